//! Routines, and the variables that cross their edges.
//!
//! A phi cannot join the callers of a routine, since each must get back its own values. So a variable
//! from outside has a home in memory. A routine loads it from there on entry and stores it on leaving,
//! and a call does the reverse. Which variables a routine touches is known only once it is recorded,
//! which is why a routine comes before its calls.

use super::control::Open;
use super::{Block, Graph};
use crate::{Inst, Op, Type, Value};

/// The routine being recorded.
pub(super) struct Recording {
    outer_scope: usize,
    entry: Block,
    imports: Vec<Import>,
}

/// A variable from outside that the routine has touched.
struct Import {
    variable: usize,
    /// Its value on entry.
    loaded: Value,
    /// What it held, and where it was last touched, before the routine.
    outer: (Value, Block),
}

/// A routine that can be called.
pub(super) struct Callee {
    scope: usize,
    /// The variables that it touches, and whether it changes each.
    variables: Vec<(usize, bool)>,
}

impl Graph {
    pub fn begin_routine(&mut self) {
        assert!(self.recording.is_none(), "routines do not nest");
        let (outer_scope, before, region) = (self.scope(), self.block(), self.new_region());
        self.open.push(Open::Routine);
        // As for a loop, what does not change from call to call is computed before it.
        self.preheaders.push(before);
        self.enter(Inst::new(Op::Routine, &[]).with_immediate(self.callees.len() as i32), region);
        self.recording = Some(Recording { outer_scope, entry: self.block(), imports: Vec::new() });
    }

    /// Gives the routine's number.
    pub fn end_routine(&mut self) -> usize {
        let (Some(Open::Routine), Some(this)) = (self.open.pop(), self.recording.take()) else {
            panic!("no routine is open")
        };
        let mut variables = Vec::with_capacity(this.imports.len());
        for Import { variable, loaded, outer } in this.imports {
            let value = self.variables[variable].value;
            if value != loaded {
                self.store_variable(variable, value);
            }
            variables.push((variable, value != loaded));
            (self.variables[variable].value, self.variables[variable].touched) = outer;
        }
        self.preheaders.pop();
        let (number, region) = (self.callees.len(), self.close());
        self.mark(Inst::new(Op::EndRoutine, &[]).with_immediate(number as i32), region, this.outer_scope);
        self.callees.push(Callee { scope: this.outer_scope, variables });
        number
    }

    pub fn call(&mut self, routine: usize) {
        let Callee { scope, variables } = &self.callees[routine];
        assert!(self.scopes[*scope].open, "a routine is called after the branch or loop around it has ended");
        if self.unreachable > 0 {
            return;
        }
        let variables = variables.clone();
        for &(variable, _) in &variables {
            let value = self.read(variable);
            self.store_variable(variable, value);
        }
        self.interrupt(Inst::new(Op::Call, &[]).with_immediate(routine as i32));
        for (variable, _) in variables.into_iter().filter(|&(_, is_changed)| is_changed) {
            let value = self.load_variable(variable, self.block());
            self.write(variable, value);
        }
    }

    /// Loads a variable at the entry of the routine being recorded, if this is its first use there.
    ///
    /// The load may land after a call in that block. But that call cannot have changed the variable,
    /// or it would have been the first use.
    pub(super) fn import(&mut self, variable: usize) {
        let outer = (self.variables[variable].value, self.variables[variable].touched);
        let Some(entry) = self.recording.as_ref().map(|this| this.entry).filter(|&entry| outer.1 < entry)
        else {
            return;
        };
        let loaded = self.load_variable(variable, entry);
        (self.variables[variable].value, self.variables[variable].touched) = (loaded, entry);
        if let Some(this) = &mut self.recording {
            this.imports.push(Import { variable, loaded, outer });
        }
    }

    fn variable_home(&mut self, variable: usize) -> Value {
        let offset = *self.homes.entry(variable).or_insert_with(|| {
            self.stack_bytes += size_of::<crate::Bits>();
            self.stack_bytes - size_of::<crate::Bits>()
        });
        self.emit(Inst::new(Op::Stack, &[]).with_immediate(offset as i32))
    }

    /// The vector form of an access to a variable's home, or the scalar one.
    fn home_access(&self, variable: usize, [vector, scalar]: [Op; 2], operands: &[Value]) -> Inst {
        match self.inst(self.variables[variable].value).op.result() {
            Type::Vector => Inst::new(vector, operands),
            _ => Inst::new(scalar, operands).with_mode(size_of::<u64>() as u8),
        }
    }

    fn load_variable(&mut self, variable: usize, block: Block) -> Value {
        let home = self.variable_home(variable);
        self.push(self.home_access(variable, [Op::Load, Op::LoadScalar], &[home]), block, false)
    }

    fn store_variable(&mut self, variable: usize, value: Value) {
        let home = self.variable_home(variable);
        self.emit(self.home_access(variable, [Op::Store, Op::StoreScalar], &[home, value]));
    }
}
