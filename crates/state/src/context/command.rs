//! What happens around every command, whether a program calls it or a display list replays it.

use super::Context;
use crate::Result;
use crate::compatibility::immediate::Phase;
use crate::compatibility::lists::{ListMode, Node};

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
        if effect != Effect::Anywhere && self.immediate.phase != Phase::Idle {
            self.leave_immediate_mode()?;
        }
        if effect == Effect::State {
            self.invalidate();
        }
        Ok(())
    }

    #[inline(never)]
    fn leave_immediate_mode(&mut self) -> Result {
        self.begin_end().leave()
    }

    /// Runs a kept command, and raises its error if it has one.
    pub(super) fn replay(&mut self, command: &Command) {
        if let Err(error) = self.prepare(command.effect).and_then(|()| (command.run)(self)) {
            self.debug.raise(command.name, &error);
        }
    }

    /// Adds a command to the open display list, and runs it too if the list's mode says so.
    pub fn record(&mut self, command: Command) {
        if self.lists.mode == Some(ListMode::CompileAndExecute) {
            self.replay(&command);
        }
        self.lists.add(Node::Command(command));
    }
}
