//! Arithmetic, comparisons and conversions of single-precision lanes.

use super::{Float, Int, Mask, Operand};
use crate::Op;
use crate::mode::{float, round};

operators! { Float, f32:
    Add add AddAssign add_assign => |a, b| a.binary(Op::FAdd, b);
    Sub sub SubAssign sub_assign => |a, b| a.binary(Op::FSub, b);
    Mul mul MulAssign mul_assign => |a, b| a.binary(Op::FMul, b);
    Div div DivAssign div_assign => |a, b| a.binary(Op::FDiv, b);
}

impl std::ops::Neg for Float<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        (self.bits() ^ i32::MIN).as_float()
    }
}

impl<'b> Float<'b> {
    /// The number in every lane, if it is known while building.
    pub fn constant(self) -> Option<f32> {
        self.builder.graph().word(self.value).map(f32::from_bits)
    }

    /// Whether all lanes are known to be equal.
    pub fn is_uniform(self) -> bool {
        self.bits().is_uniform()
    }

    pub fn bits(self) -> Int<'b> {
        Int::new(self.builder, self.value)
    }

    binary_methods! { Float:
        /// `other` if either is a NaN.
        min => FMin,
        /// `other` if either is a NaN.
        max => FMax,
    }

    binary_methods! { Mask:
        eq => FCompare(float::EQ),
        /// The only comparison that holds for a NaN.
        ne => FCompare(float::EQ ^ float::NOT),
        lt => FCompare(float::LT),
        le => FCompare(float::LE),
        gt => FCompare(float::GT),
        ge => FCompare(float::GE),
    }

    pub fn is_nan(self) -> Mask<'b> {
        self.ne(self)
    }

    /// A NaN becomes `low`.
    pub fn clamp(self, low: impl Operand<'b, Self>, high: impl Operand<'b, Self>) -> Self {
        self.max(low).min(high)
    }

    pub fn abs(self) -> Self {
        (self.bits() & i32::MAX).as_float()
    }

    /// `self * factor + addend`, rounded once. Nothing else is ever fused.
    pub fn mul_add(self, factor: impl Operand<'b, Self>, addend: impl Operand<'b, Self>) -> Self {
        let b = self.builder;
        let (factor, addend): (Self, Self) = (factor.handle(b), addend.handle(b));
        Self::new(b, b.emit(Op::Fma, 0, &[self.value, factor.value, addend.value]))
    }

    pub fn sqrt(self) -> Self {
        self.bits().unary(Op::FSqrt, 0).as_float()
    }

    pub fn floor(self) -> Self {
        self.bits().unary(Op::FRound, round::FLOOR).as_float()
    }

    pub fn ceil(self) -> Self {
        self.bits().unary(Op::FRound, round::CEIL).as_float()
    }

    pub fn trunc(self) -> Self {
        self.bits().unary(Op::FRound, round::TRUNC).as_float()
    }

    pub fn round_even(self) -> Self {
        self.bits().unary(Op::FRound, round::EVEN).as_float()
    }

    /// Truncates. A NaN or a number out of range gives `i32::MIN`.
    pub fn to_int(self) -> Int<'b> {
        self.bits().unary(Op::FloatToInt, 0)
    }

    /// Rounds, ties to even. A NaN or a number out of range gives `i32::MIN`.
    pub fn round_to_int(self) -> Int<'b> {
        self.bits().unary(Op::RoundToInt, 0)
    }

    /// Truncates. A negative number wraps; a NaN or one from 2^32 up gives 2^31.
    pub fn to_uint(self) -> Int<'b> {
        let signed = self.to_int();
        signed | (self - 2147483648.0).to_int() & signed >> 31
    }

    /// The nearest half-precision number, in the low 16 bits of each lane.
    pub fn to_half(self) -> Int<'b> {
        let halves = self.bits().unary(Op::FloatToHalf, 0);
        halves.permute([0, 1, 0, 1, 2, 3, 2, 3]).interleave_low16(0)
    }

    /// The difference to the right, in each row of each 2x2 quad.
    pub fn ddx(self) -> Self {
        self.permute([1, 1, 3, 3, 5, 5, 7, 7]) - self.permute([0, 0, 2, 2, 4, 4, 6, 6])
    }

    /// The difference upward, in each column.
    pub fn ddy(self) -> Self {
        self.permute([4, 5, 6, 7, 4, 5, 6, 7]) - self.permute([0, 1, 2, 3, 0, 1, 2, 3])
    }
}
