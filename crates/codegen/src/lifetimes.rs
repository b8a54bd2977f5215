//! How long values live, and the sharing of memory slots between those that do not overlap.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::ops::Range;

use vertigl_ir::{Function, Op, Value};

/// An index into a function's instructions.
pub type Position = u32;

/// The last position at which each value is needed. A loop needs what it takes from outside until its
/// end, and a routine for as long as it can be called.
pub fn last_uses(function: &Function, region_ends: &[Position]) -> Vec<Position> {
    let mut last: Vec<Position> = (0..function.insts.len() as Position).collect();
    let mut scope_ends = vec![last.last().copied().unwrap_or(0)];
    // Where each open loop or routine starts, and until when it may run.
    let mut repeated: Vec<(Position, Position)> = Vec::new();
    for (inst, position) in function.insts.iter().zip(0..) {
        match inst.op {
            Op::Loop => repeated.push((position, region_ends[position as usize])),
            Op::Routine => repeated.extend(scope_ends.last().map(|&end| (position, end))),
            Op::EndLoop | Op::EndRoutine => drop(repeated.pop()),
            _ => {}
        }
        scope_ends.truncate(scope_ends.len() - usize::from(inst.op.closes_scope()));
        scope_ends.extend(inst.op.opens_scope().then(|| region_ends[position as usize]));
        for &Value(operand) in inst.operands() {
            let outermost = repeated.iter().find(|&&(start, _)| operand < start);
            last[operand as usize] = last[operand as usize].max(outermost.map_or(position, |&(_, end)| end));
        }
    }
    last
}

/// Hands out slots for intervals that arrive in order of their start.
///
/// A routine runs at its calls, which come after its own position. So the slots of its values are never
/// handed out again once it has ended. Those that were alive across it are still taken, and safe.
pub struct SlotPool {
    taken: BinaryHeap<Reverse<(Position, u32)>>,
    count: u32,
    routines: Vec<Range<Position>>,
}

impl SlotPool {
    pub fn new(function: &Function) -> Self {
        let mut routines = Vec::new();
        if function.routines > 0 {
            let markers = function.insts.iter().zip(0..).filter(|(inst, _)| inst.op == Op::Routine);
            let ends = function.region_ends();
            routines.extend(markers.map(|(_, start)| start..ends[start as usize]));
        }
        Self { taken: BinaryHeap::new(), count: 0, routines }
    }

    pub fn take(&mut self, start: Position, end: Position) -> u32 {
        let slot = self.free_before(start).unwrap_or(self.count);
        self.count = self.count.max(slot + 1);
        self.taken.push(Reverse((end, slot)));
        slot
    }

    fn free_before(&mut self, start: Position) -> Option<u32> {
        loop {
            let earliest = self.taken.peek_mut().filter(|earliest| earliest.0.0 < start)?;
            let Reverse((last_use, slot)) = PeekMut::pop(earliest);
            let routine = self.routines.get(self.routines.partition_point(|routine| routine.end < last_use));
            if routine.is_none_or(|routine| last_use <= routine.start || start <= routine.end) {
                return Some(slot);
            }
        }
    }

    pub fn count(&self) -> u32 {
        self.count
    }
}
