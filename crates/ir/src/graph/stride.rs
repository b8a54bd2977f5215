//! What is known about the differences between neighbouring lanes, by which addresses choose their loads.

use super::Graph;
use crate::{Op, Value};

/// How much each lane of an integer exceeds the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    /// By this much, modulo 2^32.
    Exactly(i32),
    /// By some multiple of 2 to this power, which may differ from lane to lane.
    Aligned(u32),
}

/// How far to look into the sums that make up an address.
const DEPTH: usize = 6;

impl Stride {
    /// Whether it may be `stride`.
    pub fn allows(self, stride: i32) -> bool {
        match self {
            Self::Exactly(own) => own == stride,
            Self::Aligned(bits) => bits <= stride.trailing_zeros(),
        }
    }

    fn zero_bits(self) -> u32 {
        match self {
            Self::Exactly(stride) => stride.trailing_zeros(),
            Self::Aligned(bits) => bits,
        }
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Exactly(a), Self::Exactly(b)) => Self::Exactly(a.wrapping_add(b)),
            _ => Self::Aligned(self.zero_bits().min(other.zero_bits())),
        }
    }

    fn times(self, factor: u32) -> Self {
        match self {
            Self::Exactly(stride) => Self::Exactly(stride.wrapping_mul(factor as i32)),
            Self::Aligned(bits) => Self::Aligned(bits + factor.trailing_zeros()),
        }
    }
}

impl Graph {
    pub fn stride(&self, value: Value) -> Stride {
        self.stride_within(value, DEPTH)
    }

    fn stride_within(&self, value: Value, depth: usize) -> Stride {
        const UNKNOWN: Stride = Stride::Aligned(0);
        if self.is_uniform(value) {
            return Stride::Exactly(0);
        }
        if let Some(lanes) = self.bits(value) {
            let step = lanes[1].wrapping_sub(lanes[0]);
            let is_even = lanes.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == step);
            return if is_even { Stride::Exactly(step as i32) } else { UNKNOWN };
        }
        let inst = self.inst(value);
        let of = |operand: usize| self.stride_within(inst.args[operand], depth - 1);
        match inst.op {
            _ if depth == 0 => UNKNOWN,
            Op::Add => of(0).plus(of(1)),
            Op::Sub => of(0).plus(of(1).times(u32::MAX)),
            Op::Shl => of(0).times(1u32.unbounded_shl(inst.mode.into())),
            Op::Mul if let Some(factor) = self.word(inst.args[1]) => of(0).times(factor),
            _ => UNKNOWN,
        }
    }
}
