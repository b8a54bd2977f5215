//! Arithmetic, comparisons and conversions of 32-bit integer lanes.

use super::{Double, Float, Int, Mask, Operand};
use crate::{Op, Stride};

// Shifts by 32 or more, counts being unsigned, shift everything out. Division never traps: by zero
// it gives `i32::MIN`.
operators! { Int, i32:
    Add add AddAssign add_assign => |a, b| a.binary(Op::Add, b);
    Sub sub SubAssign sub_assign => |a, b| a.binary(Op::Sub, b);
    Mul mul MulAssign mul_assign => |a, b| a.binary(Op::Mul, b);
    Div div DivAssign div_assign => Int::quotient;
    Rem rem RemAssign rem_assign => Int::remainder;
    BitAnd bitand BitAndAssign bitand_assign => |a, b| a.binary(Op::And, b);
    BitOr bitor BitOrAssign bitor_assign => |a, b| a.binary(Op::Or, b);
    BitXor bitxor BitXorAssign bitxor_assign => |a, b| a.binary(Op::Xor, b);
    Shl shl ShlAssign shl_assign => |a, b| a.binary(Op::ShlBy, b);
    Shr shr ShrAssign shr_assign => |a, b| a.binary(Op::SarBy, b);
}

impl std::ops::Neg for Int<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        0 - self
    }
}

impl std::ops::Not for Int<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ -1
    }
}

impl<'b> Int<'b> {
    /// The number in every lane, if it is known while building.
    pub fn constant(self) -> Option<i32> {
        self.builder.graph().word(self.value).map(|word| word as i32)
    }

    /// Whether all lanes are known to be equal.
    pub fn is_uniform(self) -> bool {
        self.builder.graph().is_uniform(self.value)
    }

    /// What is known about the differences between neighbouring lanes.
    pub fn stride(self) -> Stride {
        self.builder.graph().stride(self.value)
    }

    pub fn as_float(self) -> Float<'b> {
        Float::new(self.builder, self.value)
    }

    /// Each lane must be 0 or -1.
    pub fn as_mask(self) -> Mask<'b> {
        Mask::new(self.builder, self.value)
    }

    pub(super) fn unary(self, op: Op, mode: u8) -> Self {
        Self::new(self.builder, self.builder.emit(op, mode, &[self.value]))
    }

    pub(super) fn binary_with(self, op: Op, mode: u8, other: Self) -> Self {
        Self::new(self.builder, self.builder.emit(op, mode, &[self.value, other.value]))
    }

    binary_methods! { Int:
        min => Min,
        max => Max,
        min_unsigned => MinU,
        max_unsigned => MaxU,
        shr_logical => ShrBy,
    }

    binary_methods! { Mask:
        eq => Eq,
        gt => Gt,
    }

    pub fn ne(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        !self.eq(other)
    }

    pub fn lt(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        self.builder.int(other).gt(self)
    }

    pub fn le(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        !self.gt(other)
    }

    pub fn ge(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        !self.lt(other)
    }

    pub fn lt_unsigned(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        (self ^ i32::MIN).lt(self.builder.int(other) ^ i32::MIN)
    }

    pub fn gt_unsigned(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        self.builder.int(other).lt_unsigned(self)
    }

    pub fn le_unsigned(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        self.min_unsigned(other).eq(self)
    }

    pub fn ge_unsigned(self, other: impl Operand<'b, Self>) -> Mask<'b> {
        self.max_unsigned(other).eq(self)
    }

    /// The lanes whose top bit is set.
    pub fn is_negative(self) -> Mask<'b> {
        (self >> 31).as_mask()
    }

    pub fn clamp(self, low: impl Operand<'b, Self>, high: impl Operand<'b, Self>) -> Self {
        self.max(low).min(high)
    }

    pub fn abs(self) -> Self {
        self.unary(Op::Abs, 0)
    }

    /// The upper 32 bits of the unsigned product.
    pub fn mul_high_unsigned(self, other: impl Operand<'b, Self>) -> Self {
        let other = self.builder.int(other);
        let odd = |x: Self| x.permute([1, 1, 3, 3, 5, 5, 7, 7]);
        odd(self.binary(Op::MulEven, other)).blend(odd(self).binary(Op::MulEven, odd(other)), 0xaa)
    }

    /// The upper 32 bits of the signed product.
    pub fn mul_high(self, other: impl Operand<'b, Self>) -> Self {
        let other = self.builder.int(other);
        self.mul_high_unsigned(other) - (self >> 31 & other) - (other >> 31 & self)
    }

    /// A double holds the quotient of two 32-bit integers closely enough to truncate it.
    fn quotient(self, divisor: Self) -> Self {
        match divisor.constant() {
            Some(1) => self,
            Some(power @ 2..) if power.count_ones() == 1 => {
                (self + (self >> 31 & (power - 1))) >> power.trailing_zeros()
            }
            _ => (self.to_double() / divisor.to_double()).to_int(),
        }
    }

    fn remainder(self, divisor: Self) -> Self {
        self - self / divisor * divisor
    }

    /// Division by zero gives zero.
    pub fn div_unsigned(self, divisor: impl Operand<'b, Self>) -> Self {
        let divisor = self.builder.int(divisor);
        match divisor.constant().map(|constant| constant as u32) {
            Some(power) if power.is_power_of_two() => self.shr_logical(power.trailing_zeros()),
            _ => (self.uint_to_double() / divisor.uint_to_double()).to_uint(),
        }
    }

    pub fn rem_unsigned(self, divisor: impl Operand<'b, Self>) -> Self {
        let divisor = self.builder.int(divisor);
        match divisor.constant().map(|constant| constant as u32) {
            Some(power) if power.is_power_of_two() => self & (power - 1),
            _ => self - self.div_unsigned(divisor) * divisor,
        }
    }

    pub fn to_float(self) -> Float<'b> {
        self.unary(Op::IntToFloat, 0).as_float()
    }

    pub fn uint_to_float(self) -> Float<'b> {
        self.shr_logical(16).to_float().mul_add(65536.0, (self & 0xffff).to_float())
    }

    /// Reads the low 16 bits of each lane as a half-precision number.
    pub fn half_to_float(self) -> Float<'b> {
        let halves = self.shuffle_bytes([0, 1, 4, 5, 8, 9, 12, 13, 0, 1, 4, 5, 8, 9, 12, 13]);
        halves.permute([0, 1, 4, 5, 0, 1, 4, 5]).unary(Op::HalfToFloat, 0).as_float()
    }

    pub fn to_double(self) -> Double<'b> {
        Double::widen(self, Op::IntToDouble)
    }

    pub fn uint_to_double(self) -> Double<'b> {
        // As the low word of a double from 2^52, an integer counts in units.
        Double::from_words(self, self.builder.int(0x4330_0000)) - 4503599627370496.0
    }
}
