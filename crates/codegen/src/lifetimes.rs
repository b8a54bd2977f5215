//! How long values live, and the sharing of memory slots between those that do not overlap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use vertigl_ir::{Function, Op, Value};

/// An index into a function's instructions.
pub type Position = u32;

/// The last position at which each value is needed. A loop needs what it takes from outside until its end.
pub fn last_uses(function: &Function, region_ends: &[Position]) -> Vec<Position> {
    let mut last: Vec<Position> = (0..function.insts.len() as Position).collect();
    let mut loops: Vec<Position> = Vec::new();
    for (inst, position) in function.insts.iter().zip(0..) {
        match inst.op {
            Op::Loop => loops.push(position),
            Op::EndLoop => drop(loops.pop()),
            _ => {}
        }
        for &Value(operand) in inst.operands() {
            let outermost = loops.iter().find(|&&start| operand < start);
            last[operand as usize] = outermost.map_or(position, |&start| region_ends[start as usize]);
        }
    }
    last
}

/// Hands out slots for intervals that arrive in order of their start.
#[derive(Default)]
pub struct SlotPool {
    taken: BinaryHeap<Reverse<(Position, u32)>>,
}

impl SlotPool {
    pub fn take(&mut self, start: Position, end: Position) -> u32 {
        if let Some(mut earliest) = self.taken.peek_mut()
            && let Reverse((free_after, slot)) = *earliest
            && free_after < start
        {
            *earliest = Reverse((end, slot));
            return slot;
        }
        let slot = self.count();
        self.taken.push(Reverse((end, slot)));
        slot
    }

    pub fn count(&self) -> u32 {
        self.taken.len() as u32
    }
}
