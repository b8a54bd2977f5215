//! Doubles are kept as words, so that they mask, load and store like everything else. Arithmetic
//! interleaves the words into two vectors of four doubles; the builder cancels the round trips.

use super::{Float, Handle, Int, Mask, Operand};
use crate::mode::{float, round};
use crate::{Builder, Op, Value};

/// Eight IEEE double-precision numbers. Its methods match those of [`Float`].
#[derive(Clone, Copy, Debug)]
pub struct Double<'b> {
    pub low: Int<'b>,
    pub high: Int<'b>,
}

impl<'b> Handle<'b> for Double<'b> {
    const PARTS: usize = 2;

    fn part(self, index: usize) -> Value {
        [self.low, self.high][index].value
    }

    fn with_parts(self, mut part: impl FnMut(usize) -> Value) -> Self {
        Self::from_words(Int::new(self.builder(), part(0)), Int::new(self.builder(), part(1)))
    }
}

operators! { Double, f64:
    Add add AddAssign add_assign => |a, b| a.binary(Op::DAdd, 0, b);
    Sub sub SubAssign sub_assign => |a, b| a.binary(Op::DSub, 0, b);
    Mul mul MulAssign mul_assign => |a, b| a.binary(Op::DMul, 0, b);
    Div div DivAssign div_assign => |a, b| a.binary(Op::DDiv, 0, b);
}

impl std::ops::Neg for Double<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::from_words(self.low, self.high ^ i32::MIN)
    }
}

macro_rules! comparisons {
    ($($name:ident => $predicate:expr,)*) => {$(
        pub fn $name(self, other: impl Operand<'b, Self>) -> Mask<'b> {
            self.binary(Op::DCompare, $predicate, other).low.as_mask()
        }
    )*};
}

impl<'b> Float<'b> {
    pub fn to_double(self) -> Double<'b> {
        Double::widen(self.bits(), Op::FloatToDouble)
    }
}

impl<'b> Double<'b> {
    pub fn from_words(low: Int<'b>, high: Int<'b>) -> Self {
        Self { low, high }
    }

    /// The low word, then the high one.
    pub fn words(self) -> [Int<'b>; 2] {
        [self.low, self.high]
    }

    pub fn builder(self) -> &'b Builder {
        self.low.builder
    }

    pub fn constant(self) -> Option<f64> {
        let [low, high] = [self.low.constant()?, self.high.constant()?].map(|word| u64::from(word as u32));
        Some(f64::from_bits(high << 32 | low))
    }

    /// Lanes 0, 1, 4 and 5 as whole doubles, then lanes 2, 3, 6 and 7.
    fn quads(self) -> [Int<'b>; 2] {
        [self.low.interleave_low32(self.high), self.low.interleave_high32(self.high)]
    }

    fn from_quads([first, second]: [Int<'b>; 2]) -> Self {
        Self::from_words(first.shuffle(second, [0, 2, 0, 2]), first.shuffle(second, [1, 3, 1, 3]))
    }

    pub(super) fn widen(words: Int<'b>, op: Op) -> Self {
        let order = [[0, 1, 4, 5, 0, 1, 4, 5], [2, 3, 6, 7, 2, 3, 6, 7]];
        Self::from_quads(order.map(|lanes| words.permute(lanes).unary(op, 0)))
    }

    fn narrow(self, op: Op) -> Int<'b> {
        let [first, second] = self.quads().map(|quad| quad.unary(op, 0));
        first.interleave_low64(second).join_halves(first.interleave_high64(second), [0, 2])
    }

    fn unary(self, op: Op, mode: u8) -> Self {
        Self::from_quads(self.quads().map(|quad| quad.unary(op, mode)))
    }

    fn binary(self, op: Op, mode: u8, other: impl Operand<'b, Self>) -> Self {
        let (a, b) = (self.quads(), other.handle(self.builder()).quads());
        Self::from_quads([0, 1].map(|i| a[i].binary_with(op, mode, b[i])))
    }

    comparisons! {
        eq => float::EQ,
        ne => float::EQ ^ float::NOT,
        lt => float::LT,
        le => float::LE,
        gt => float::GT,
        ge => float::GE,
    }

    pub fn is_nan(self) -> Mask<'b> {
        self.ne(self)
    }

    pub fn min(self, other: impl Operand<'b, Self>) -> Self {
        self.binary(Op::DMin, 0, other)
    }

    pub fn max(self, other: impl Operand<'b, Self>) -> Self {
        self.binary(Op::DMax, 0, other)
    }

    pub fn clamp(self, low: impl Operand<'b, Self>, high: impl Operand<'b, Self>) -> Self {
        self.max(low).min(high)
    }

    pub fn abs(self) -> Self {
        Self::from_words(self.low, self.high & i32::MAX)
    }

    pub fn mul_add(self, factor: impl Operand<'b, Self>, addend: impl Operand<'b, Self>) -> Self {
        let b = self.builder();
        let operands = [self, factor.handle(b), addend.handle(b)].map(Self::quads);
        Self::from_quads(
            [0, 1].map(|i| Int::new(b, b.emit(Op::DFma, 0, &operands.map(|quads| quads[i].value)))),
        )
    }

    pub fn sqrt(self) -> Self {
        self.unary(Op::DSqrt, 0)
    }

    pub fn floor(self) -> Self {
        self.unary(Op::DRound, round::FLOOR)
    }

    pub fn ceil(self) -> Self {
        self.unary(Op::DRound, round::CEIL)
    }

    pub fn trunc(self) -> Self {
        self.unary(Op::DRound, round::TRUNC)
    }

    pub fn round_even(self) -> Self {
        self.unary(Op::DRound, round::EVEN)
    }

    pub fn to_float(self) -> Float<'b> {
        self.narrow(Op::DoubleToFloat).as_float()
    }

    /// Truncates. A NaN or a number out of range gives `i32::MIN`.
    pub fn to_int(self) -> Int<'b> {
        self.narrow(Op::DoubleToInt)
    }

    /// Truncates. A NaN or a number out of range gives zero.
    pub fn to_uint(self) -> Int<'b> {
        (self.trunc() - 2147483648.0).to_int() ^ i32::MIN
    }
}
