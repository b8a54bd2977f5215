//! What happens around every command, whether a program calls it or a display list replays it.

use crate::{Context, Result, invalid_operation, legacy};

/// How much of the context a command may disturb.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Any state. The next draw resolves its `DrawState` afresh.
    State,
    /// Nothing in a `DrawState`, unless the command calls [`Context::invalidate`] itself.
    Hot,
    /// As `Hot`, but it is legal between `glBegin` and `glEnd`, and pending vertices stay pending.
    Anywhere,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Immediate {
    #[default]
    Idle,
    /// Whole primitives wait to be drawn together with those that may follow.
    Pending,
    /// Between `glBegin` and `glEnd`.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListMode {
    Compile,
    CompileAndExecute,
}

type Run = dyn Fn(&mut Context) -> Result + Send + Sync;

/// A call that a display list keeps, with its arguments.
pub struct Command {
    pub name: &'static str,
    pub effect: Effect,
    pub run: Box<Run>,
}

impl Context {
    /// Readies the context for a command, or refuses the command.
    #[inline]
    pub fn prepare(&mut self, effect: Effect) -> Result {
        if effect != Effect::Anywhere && self.immediate != Immediate::Idle {
            self.leave_immediate_mode()?;
        }
        if effect == Effect::State {
            self.invalidate();
        }
        Ok(())
    }

    fn leave_immediate_mode(&mut self) -> Result {
        if self.immediate == Immediate::Open {
            return Err(invalid_operation!("this call is not allowed between glBegin and glEnd"));
        }
        legacy::flush_vertices(self);
        Ok(())
    }

    /// Runs a kept command, and raises its error if it has one.
    pub fn replay(&mut self, command: &Command) {
        if let Err(error) = self.prepare(command.effect).and_then(|()| (command.run)(self)) {
            self.raise(command.name, &error);
        }
    }

    /// Adds a command to the open display list, and runs it too if the list's mode says so.
    pub fn record(&mut self, command: Command) {
        if self.list_mode == Some(ListMode::CompileAndExecute) {
            self.replay(&command);
        }
        legacy::keep(self, command);
    }
}
