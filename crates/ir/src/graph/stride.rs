//! What is known about the differences between neighbouring lanes, by which addresses choose their loads.

use super::Graph;
use crate::{Op, Value};

/// How much each lane of an integer exceeds the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    /// By this much, modulo 2^32.
    Exactly(i32),
    /// The same, unless a clamp takes hold or a term of which nothing is known differs between lanes. Never 0.
    Probably(i32),
    /// By some multiple of 2 to this power, which may differ from lane to lane.
    Aligned(u32),
}

/// How far to look into the sums that make up an address.
const DEPTH: usize = 8;

impl Stride {
    fn guess(stride: i32) -> Self {
        if stride == 0 { Self::Aligned(0) } else { Self::Probably(stride) }
    }

    fn plus(self, other: Self) -> Self {
        use Stride::*;
        match (self, other) {
            (Exactly(0), other) | (other, Exactly(0)) => other,
            (Exactly(a), Exactly(b)) => Exactly(a.wrapping_add(b)),
            (Exactly(a) | Probably(a), Exactly(b) | Probably(b)) => Self::guess(a.wrapping_add(b)),
            (Exactly(known) | Probably(known), _) | (_, Exactly(known) | Probably(known)) => Probably(known),
            (Aligned(a), Aligned(b)) => Aligned(a.min(b)),
        }
    }

    fn times(self, factor: u32) -> Self {
        match self {
            Self::Exactly(stride) => Self::Exactly(stride.wrapping_mul(factor as i32)),
            Self::Probably(stride) => Self::guess(stride.wrapping_mul(factor as i32)),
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
            Op::Min | Op::MinU | Op::Max if self.is_uniform(inst.args[1]) => match of(0) {
                Stride::Exactly(stride) | Stride::Probably(stride) => Stride::guess(stride),
                Stride::Aligned(_) => UNKNOWN,
            },
            _ => UNKNOWN,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Stride::*;
    use crate::Builder;

    #[test]
    fn only_sums_and_multiples_of_known_strides_are_exact() {
        let b = Builder::new();
        let (uniform, unknown, lanes) =
            (b.parameter(0).broadcast(0), b.parameter(0).load(0), b.lane_numbers());
        assert_eq!(((uniform + lanes) * 12 + 4).stride(), Exactly(12));
        assert_eq!((uniform - (lanes << 2)).stride(), Exactly(-4));
        assert_eq!(((uniform + lanes).min_unsigned(99) * 16).stride(), Probably(16));
        assert_eq!(((unknown + lanes) * 4).stride(), Probably(4));
        assert_eq!((unknown * 24 + uniform).stride(), Aligned(3));
        assert_eq!((lanes * lanes).stride(), Aligned(0));
    }
}
