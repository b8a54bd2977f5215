//! Arithmetic and comparisons of the one value that all lanes share: counts, addresses and conditions.

use super::{Int, Operand, Scalar};
use crate::Op;
use crate::mode::scalar::{BELOW, BELOW_OR_EQ, EQ, LE, LT, NE, NOT};

// `>>` is arithmetic. Shift counts are taken modulo 64.
operators! { Scalar, i64:
    Add add AddAssign add_assign => |a, b| a.binary(Op::SAdd, b);
    Sub sub SubAssign sub_assign => |a, b| a.binary(Op::SSub, b);
    Mul mul MulAssign mul_assign => |a, b| a.binary(Op::SMul, b);
    BitAnd bitand BitAndAssign bitand_assign => |a, b| a.binary(Op::SAnd, b);
    BitOr bitor BitOrAssign bitor_assign => |a, b| a.binary(Op::SOr, b);
    BitXor bitxor BitXorAssign bitxor_assign => |a, b| a.binary(Op::SXor, b);
    Shl shl ShlAssign shl_assign => |a, b| a.binary(Op::SShl, b);
    Shr shr ShrAssign shr_assign => |a, b| a.binary(Op::SSar, b);
}

impl std::ops::Neg for Scalar<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        0 - self
    }
}

/// Flips every bit. The opposite of a condition is `condition.eq(0)`.
impl std::ops::Not for Scalar<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ -1
    }
}

impl<'b> Scalar<'b> {
    /// The number, if it is known while building.
    pub fn constant(self) -> Option<i64> {
        self.builder.graph().scalar(self.value).map(|number| number as i64)
    }

    // Comparisons give 0 or 1.
    binary_methods! { Scalar:
        eq => SCompare(EQ),
        ne => SCompare(NE),
        lt => SCompare(LT),
        le => SCompare(LE),
        gt => SCompare(LE ^ NOT),
        ge => SCompare(LT ^ NOT),
        lt_unsigned => SCompare(BELOW),
        le_unsigned => SCompare(BELOW_OR_EQ),
        gt_unsigned => SCompare(BELOW_OR_EQ ^ NOT),
        ge_unsigned => SCompare(BELOW ^ NOT),
        shr_logical => SShr,
    }

    /// `nonzero` or `zero`, without a branch.
    pub fn select(self, nonzero: impl Operand<'b, Self>, zero: impl Operand<'b, Self>) -> Self {
        let b = self.builder;
        Self::new(b, b.emit(Op::SSelect, 0, &[self.value, b.scalar(nonzero).value, b.scalar(zero).value]))
    }

    pub fn min(self, other: impl Operand<'b, Self>) -> Self {
        let other = self.builder.scalar(other);
        self.lt(other).select(self, other)
    }

    pub fn max(self, other: impl Operand<'b, Self>) -> Self {
        let other = self.builder.scalar(other);
        self.gt(other).select(self, other)
    }

    pub fn count_ones(self) -> Self {
        Self::new(self.builder, self.builder.emit(Op::CountOnes, 0, &[self.value]))
    }

    /// 64 for zero.
    pub fn trailing_zeros(self) -> Self {
        Self::new(self.builder, self.builder.emit(Op::TrailingZeros, 0, &[self.value]))
    }

    /// The low 32 bits, in every lane.
    pub fn splat(self) -> Int<'b> {
        Int::new(self.builder, self.builder.emit(Op::Splat, 0, &[self.value]))
    }
}
