//! When each value is next and last needed.

use std::ops::Range;

use vertigl_ir::{Class, Function, Op, Type, Value};

use crate::lifetimes::{Position, last_uses};

pub struct Uses {
    pub region_ends: Vec<Position>,
    /// The `Get` of each variable.
    pub phis: Vec<Value>,
    last: Vec<Position>,
    /// Each value's next use, as of the instruction being lowered.
    next: Vec<Position>,
    /// For each operand of each instruction, the use after that one.
    after: Vec<[Position; 3]>,
    /// The variable that each value is assigned to, whose register it would like.
    destination: Vec<Option<u32>>,
    /// The value whose spill slot each one uses: its own, or for the result of an arm, its phi's.
    pub slot_owners: Vec<Value>,
    /// How many vectors and how many scalars are alive after each position, leaves aside.
    pressure: Vec<[i32; 2]>,
}

/// For each `Else` and `EndIf`, the position of the marker that begins its arm.
fn arm_starts(function: &Function, region_ends: &[Position]) -> Vec<Option<u32>> {
    let mut starts = vec![None; region_ends.len()];
    for (_, position) in
        function.insts.iter().zip(0..).filter(|(inst, _)| matches!(inst.op, Op::If | Op::Else))
    {
        starts[region_ends[position as usize] as usize] = Some(position);
    }
    starts
}

impl Uses {
    pub fn new(function: &Function) -> Self {
        let count = function.insts.len();
        let region_ends = function.region_ends();
        let mut last = last_uses(function, &region_ends);
        let mut phis = vec![Value::default(); function.variables];
        // After its last use in a loop, a value waits for the next turn.
        let mut next = last.clone();
        let mut after = vec![[0; 3]; count];
        let mut destination = vec![None; count];
        let mut pressure = vec![[0; 2]; count];
        let mut slot_owners: Vec<Value> = (0..count as u32).map(Value).collect();
        let mut marker = 0;
        let starts = arm_starts(function, &region_ends);
        for (index, inst) in function.insts.iter().enumerate().rev() {
            for (operand, after) in inst.operands().iter().zip(&mut after[index]).rev() {
                *after = std::mem::replace(&mut next[operand.index()], index as Position);
            }
            match inst.op.class() {
                Class::Control => marker = index as Position,
                Class::Get => phis[inst.immediate as usize] = Value(index as u32),
                Class::Set => {
                    let source = inst.args[0].index();
                    last[source] = last[source].max(marker);
                    destination[source].get_or_insert(inst.immediate as u32);
                    if starts[marker as usize].is_some_and(|start| (start as usize) < source)
                        && function.insts[source].op.class() != Class::Get
                    {
                        slot_owners[source] = phis[inst.immediate as usize];
                    }
                }
                _ => {}
            }
            if inst.op.class() != Class::Leaf && inst.op.result() != Type::Void {
                let class = usize::from(inst.op.result() == Type::Scalar);
                pressure[index][class] += 1;
                pressure[last[index] as usize][class] -= 1;
            }
        }
        let mut alive = [0; 2];
        for change in &mut pressure {
            alive = [alive[0] + change[0], alive[1] + change[1]];
            *change = alive;
        }
        Self { region_ends, phis, last, next, after, destination, slot_owners, pressure }
    }

    pub fn last(&self, value: Value) -> Position {
        self.last[value.index()]
    }

    pub fn next(&self, value: Value) -> Position {
        self.next[value.index()]
    }

    pub fn destination(&self, value: Value) -> Option<usize> {
        self.destination[value.index()].map(|variable| variable as usize)
    }

    /// Steps past the uses at `position`.
    #[inline]
    pub fn advance(&mut self, function: &Function, position: Position) {
        let index = position as usize;
        for (operand, &after) in function.insts[index].operands().iter().zip(&self.after[index]) {
            self.next[operand.index()] = after;
        }
    }

    /// The most values of a type that are alive at once among those made in a loop.
    pub fn pressure_within(&self, function: &Function, body: Range<Position>, ty: Type) -> i32 {
        debug_assert_eq!(function.insts[body.start as usize].op, Op::Loop);
        let alive = |position: Position| self.pressure[position as usize][usize::from(ty == Type::Scalar)];
        body.clone().map(alive).max().unwrap_or(0) - alive(body.start)
    }
}
