//! Atomic operations on words.
//!
//! The IR has only the three that every CPU has: add, exchange, and compare-and-exchange, each on one word. The
//! others are loops around the last, and a vector's lanes take turns.

use super::{Int, Mask, Ptr, Scalar};
use crate::shader::{Atomic, AtomicOp};
use crate::{LANES, Op};

/// Changes one word by an operation, its value and its expected word, and gives what the word was.
type Step<'b> = fn(Ptr<'b>, AtomicOp, Scalar<'b>, Scalar<'b>) -> Scalar<'b>;

impl<'b> Ptr<'b> {
    /// Applies an operation to the word at each lane's unsigned offset, lowest lane first, and gives what each
    /// found there. Words must be aligned. Outside `lanes`, offsets may be anything and the result is 0.
    pub fn atomic(self, offsets: Int<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b> {
        self.update(offsets, atomic, lanes, Self::locked_step)
    }

    /// Like [`Self::atomic`], but faster, for memory that no other thread touches.
    pub fn exclusive_atomic(self, offsets: Int<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b> {
        self.update(offsets, atomic, lanes, Self::plain_step)
    }

    fn update(self, offsets: Int<'b>, atomic: Atomic<'b>, lanes: Mask<'b>, step: Step<'b>) -> Int<'b> {
        let (b, Atomic { op, value, expected }) = (self.builder(), atomic);
        let found = b.var(b.int(0));
        match identity(op).filter(|_| offsets.is_uniform()) {
            // One step does for all lanes, and each finds the old word combined with the lanes before it.
            Some(identity) => b.when(lanes.any(), || {
                let shifted = |x: Int<'b>, by: u8| {
                    let from = std::array::from_fn(|lane| (lane as u8).saturating_sub(by));
                    x.permute(from).blend(b.int(identity), (1 << by) - 1)
                };
                let own = lanes.select(value, identity);
                let sums = [1, 2, 4].into_iter().fold(own, |sums, by| combine(op, sums, shifted(sums, by)));
                let old = step(self + offsets.lane(0), op, sums.lane(LANES - 1), b.scalar(0));
                found.set(combine(op, old.splat(), shifted(sums, 1)) & lanes.bits());
            }),
            None => lanes.for_each(|lane| {
                let old = step(self + offsets.lane_at(lane), op, value.lane_at(lane), expected.lane_at(lane));
                found.set(b.lane_numbers().eq(lane.splat()).select::<Int>(old.splat(), found.get()));
            }),
        }
        found.get()
    }

    fn locked_step(self, op: AtomicOp, value: Scalar<'b>, expected: Scalar<'b>) -> Scalar<'b> {
        let b = self.builder();
        let locked = |op, operands: &[_]| Scalar::new(b, self.access(op, 0, 0, operands));
        match op {
            AtomicOp::Add => locked(Op::AtomicAdd, &[value.value]),
            AtomicOp::Exchange => locked(Op::AtomicExchange, &[value.value]),
            AtomicOp::CompareExchange => locked(Op::AtomicCompareExchange, &[expected.value, value.value]),
            _ => {
                let seen = b.var(self.load_u32(0));
                b.repeat(|| {
                    let (old, new) = (seen.get(), updated(op, seen.get(), value, expected));
                    // Most minima and maxima change nothing, and need not own the cache line.
                    b.break_if(new.eq(old));
                    seen.set(locked(Op::AtomicCompareExchange, &[old.value, new.value]));
                    b.break_if(seen.get().eq(old));
                });
                seen.get()
            }
        }
    }

    fn plain_step(self, op: AtomicOp, value: Scalar<'b>, expected: Scalar<'b>) -> Scalar<'b> {
        let old = self.load_u32(0);
        self.store_u32(0, updated(op, old, value, expected));
        old
    }
}

/// The value that changes nothing, for an operation that is associative.
fn identity(op: AtomicOp) -> Option<i32> {
    match op {
        AtomicOp::Add | AtomicOp::MaxUnsigned | AtomicOp::Or | AtomicOp::Xor => Some(0),
        AtomicOp::MinUnsigned | AtomicOp::And => Some(-1),
        AtomicOp::Min => Some(i32::MAX),
        AtomicOp::Max => Some(i32::MIN),
        AtomicOp::Exchange | AtomicOp::CompareExchange => None,
    }
}

fn combine<'b>(op: AtomicOp, x: Int<'b>, y: Int<'b>) -> Int<'b> {
    match op {
        AtomicOp::Add => x + y,
        AtomicOp::Min => x.min(y),
        AtomicOp::Max => x.max(y),
        AtomicOp::MinUnsigned => x.min_unsigned(y),
        AtomicOp::MaxUnsigned => x.max_unsigned(y),
        AtomicOp::And => x & y,
        AtomicOp::Or => x | y,
        AtomicOp::Xor => x ^ y,
        AtomicOp::Exchange | AtomicOp::CompareExchange => unreachable!("{op:?} has no identity"),
    }
}

/// What a word becomes. The operands are zero-extended.
fn updated<'b>(op: AtomicOp, old: Scalar<'b>, value: Scalar<'b>, expected: Scalar<'b>) -> Scalar<'b> {
    let is_less = || (old << 32).lt(value << 32);
    match op {
        AtomicOp::Add => old + value,
        AtomicOp::Min => is_less().select(old, value),
        AtomicOp::Max => is_less().select(value, old),
        AtomicOp::MinUnsigned => old.min(value),
        AtomicOp::MaxUnsigned => old.max(value),
        AtomicOp::And => old & value,
        AtomicOp::Or => old | value,
        AtomicOp::Xor => old ^ value,
        AtomicOp::Exchange => value,
        AtomicOp::CompareExchange => old.eq(expected).select(value, old),
    }
}
