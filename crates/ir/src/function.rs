//! A finished kernel: one list of instructions, in which markers bracket the control flow.
//!
//! Regions are `If .. Else .. EndIf` and `Loop .. EndLoop`; only `BreakIf` leaves a loop. A value is
//! used only within the arm or loop that made it. What crosses a join does so in a variable, which
//! is a phi taken apart: its one `Get` directly follows the `EndIf`, `Loop` or `EndLoop`, and a `Set`
//! directly precedes the marker of each edge that leads there.
//!
//! `Routine .. EndRoutine` is a region that control skips, and that each `Call` runs. It is like a
//! closure: it may use the values from before it, and can be called until the scope around it ends.
//! All else passes through memory, so a `Call` has no operands. Routines do not nest, and one calls
//! only those before it. None is ever running twice, so each value needs only one place.
//!
//! `Yield` suspends the kernel, whose values and private memory stay in its frame. It is never in a routine.
//!
//! Accesses to memory that is not constant happen as often as they are written, and in that order. Only a load
//! whose result goes unused is dropped.

use std::fmt;

use crate::semantics::to_scalar;
use crate::{Bits, Class, Op, Type};

/// The result of the instruction with this index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

impl Value {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inst {
    pub op: Op,
    /// A predicate, shift count, lane pattern or width, as the operation needs.
    pub mode: u8,
    /// A load from memory that does not change while the kernel runs.
    pub constant_memory: bool,
    /// Unused ones are zero.
    pub args: [Value; 3],
    pub immediate: i32,
    /// The displacement of the upper row, in `LoadRows` and `StoreRows`.
    pub upper_immediate: i32,
}

impl Inst {
    #[inline]
    pub fn new(op: Op, operands: &[Value]) -> Self {
        let arg = |i: usize| operands.get(i).copied().unwrap_or_default();
        Self {
            op,
            mode: 0,
            constant_memory: false,
            args: [arg(0), arg(1), arg(2)],
            immediate: 0,
            upper_immediate: 0,
        }
    }

    #[inline]
    pub fn with_mode(self, mode: u8) -> Self {
        Self { mode, ..self }
    }

    #[inline]
    pub fn with_immediate(self, immediate: i32) -> Self {
        Self { immediate, ..self }
    }

    #[inline]
    pub fn operands(&self) -> &[Value] {
        &self.args[..self.op.operands().len()]
    }

    #[inline]
    pub fn operands_mut(&mut self) -> &mut [Value] {
        &mut self.args[..self.op.operands().len()]
    }

    /// Whether the result depends on the operands alone.
    #[inline]
    pub fn is_pure(&self) -> bool {
        self.constant_memory || matches!(self.op.class(), Class::Leaf | Class::Lanewise | Class::Pure)
    }

    /// Whether all lanes of the result are equal, given the same about the operands.
    #[inline]
    pub(crate) fn yields_uniform(&self, is_uniform: impl Fn(Value) -> bool) -> bool {
        let operands_are = || self.operands().iter().all(|&value| is_uniform(value));
        match self.op {
            Op::Splat => true,
            Op::Broadcast => self.mode == 4,
            Op::Gather => is_uniform(self.args[1]),
            op => op.class() == Class::Lanewise && operands_are(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    pub insts: Vec<Inst>,
    pub constants: Vec<Bits>,
    pub tables: Vec<u32>,
    pub variables: usize,
    /// A bound on their numbers.
    pub routines: usize,
    pub stack_bytes: usize,
}

impl Function {
    #[inline]
    pub fn inst(&self, value: Value) -> &Inst {
        &self.insts[value.index()]
    }

    #[inline]
    pub fn constant(&self, value: Value) -> Option<&Bits> {
        let inst = self.inst(value);
        matches!(inst.op, Op::Const | Op::ScalarConst).then(|| &self.constants[inst.immediate as usize])
    }

    /// For each marker that opens a scope, the index of the one that closes it.
    pub fn region_ends(&self) -> Vec<u32> {
        let mut ends = vec![0; self.insts.len()];
        let mut open = Vec::new();
        for (index, inst) in self.insts.iter().enumerate() {
            if inst.op.closes_scope() {
                ends[open.pop().expect("markers are balanced")] = index as u32;
            }
            if inst.op.opens_scope() {
                open.push(index);
            }
        }
        ends
    }

    fn write_operand(&self, f: &mut fmt::Formatter, value: Value) -> fmt::Result {
        match self.constant(value) {
            None => write!(f, " v{}", value.0),
            Some(bits) if self.inst(value).op == Op::ScalarConst => write!(f, " {}", to_scalar(bits) as i64),
            Some(bits) if *bits == [bits[0]; 8] => write!(f, " {:#x}", bits[0]),
            Some(bits) => write!(f, " {bits:x?}"),
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut depth = 0;
        for (index, inst) in self.insts.iter().enumerate() {
            if matches!(inst.op, Op::Const | Op::ScalarConst) {
                continue;
            }
            depth -= usize::from(inst.op.closes_scope());
            write!(f, "{:1$}", "", 2 * depth)?;
            depth += usize::from(inst.op.opens_scope());
            if inst.op.result() != Type::Void {
                write!(f, "v{index} = ")?;
            }
            write!(f, "{:?}", inst.op)?;
            if inst.mode != 0 {
                write!(f, ".{}", inst.mode)?;
            }
            if matches!(inst.op.class(), Class::Get | Class::Set) {
                write!(f, " x{}", inst.immediate)?;
            }
            if matches!(inst.op, Op::Routine | Op::Call) {
                write!(f, " r{}", inst.immediate)?;
            }
            inst.operands().iter().try_for_each(|&value| self.write_operand(f, value))?;
            if matches!(inst.op.class(), Class::Leaf | Class::Load | Class::Store | Class::Atomic) {
                write!(f, " {:+}", inst.immediate)?;
            }
            if matches!(inst.op, Op::LoadRows | Op::StoreRows) {
                write!(f, " {:+}", inst.upper_immediate)?;
            }
            writeln!(f, "{}", if inst.constant_memory { " constant" } else { "" })?;
        }
        Ok(())
    }
}
