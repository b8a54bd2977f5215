//! One component of any kind, so that an operation is written once for all the kinds that it takes.

use std::ops::{Add, Div, Mul, Neg, Sub};

use vertigl_ir::{Builder, Double, Float, Int, Mask};

use super::Words;
use crate::hir::Operator;
use crate::types::Kind;

/// The checker has made sure that operands are of one kind, and of one that the operation takes.
#[derive(Clone, Copy)]
pub struct Number<'b> {
    pub kind: Kind,
    /// All ones or all zeros in a boolean; the low word of a double.
    pub word: Int<'b>,
    /// The word with the sign: the same as `word` but in a double.
    pub high: Int<'b>,
}

impl<'b> From<Float<'b>> for Number<'b> {
    fn from(value: Float<'b>) -> Self {
        Self::new(Kind::Float, value.bits())
    }
}

impl<'b> From<Mask<'b>> for Number<'b> {
    fn from(value: Mask<'b>) -> Self {
        Self::new(Kind::Bool, value.bits())
    }
}

impl<'b> From<Double<'b>> for Number<'b> {
    fn from(value: Double<'b>) -> Self {
        let [word, high] = value.words();
        Self { kind: Kind::Double, word, high }
    }
}

/// Methods that `Float` and `Double` share.
macro_rules! floating {
    ($($name:ident($($operand:ident),*) -> $result:ty;)*) => {$(
        pub fn $name(self $(, $operand: Self)*) -> $result {
            match self.kind {
                Kind::Double => self.double().$name($($operand.double()),*).into(),
                _ => self.float().$name($($operand.float()),*).into(),
            }
        }
    )*};
}

/// An operation on two numbers, given its name for signed and unsigned integers too.
macro_rules! numeric {
    ($visibility:vis $name:ident, $unsigned:ident) => {
        $visibility fn $name(self, other: Self) -> Self {
            match self.kind {
                Kind::Float => self.float().$name(other.float()).into(),
                Kind::Double => self.double().$name(other.double()).into(),
                Kind::Uint => self.with(self.word.$unsigned(other.word)),
                Kind::Int | Kind::Bool => self.with(self.word.$name(other.word)),
            }
        }
    };
}

macro_rules! comparisons {
    ($($name:ident, $unsigned:ident;)*) => {$(
        pub fn $name(self, other: Self) -> Mask<'b> {
            match self.kind {
                Kind::Float => self.float().$name(other.float()),
                Kind::Double => self.double().$name(other.double()),
                Kind::Uint => self.word.$unsigned(other.word),
                Kind::Int | Kind::Bool => self.word.$name(other.word),
            }
        }
    )*};
}

impl<'b> Number<'b> {
    pub fn new(kind: Kind, word: Int<'b>) -> Self {
        Self { kind, word, high: word }
    }

    pub fn literal(b: &'b Builder, kind: Kind, value: f64) -> Self {
        match kind {
            Kind::Float => b.float(value as f32).into(),
            Kind::Double => b.double(value).into(),
            Kind::Bool => b.mask(value != 0.0).into(),
            Kind::Int | Kind::Uint => Self::new(kind, b.int(value as i32)),
        }
    }

    /// A constant of the same kind.
    pub fn like(self, value: f64) -> Self {
        Self::literal(self.word.builder(), self.kind, value)
    }

    /// Other bits of the same kind, which is not `Double`.
    pub fn with(self, word: Int<'b>) -> Self {
        Self::new(self.kind, word)
    }

    pub fn float(self) -> Float<'b> {
        self.word.as_float()
    }

    pub fn double(self) -> Double<'b> {
        Double::from_words(self.word, self.high)
    }

    pub fn mask(self) -> Mask<'b> {
        self.word.as_mask()
    }

    pub fn is_constant(self) -> bool {
        self.word.constant().is_some() && self.high.constant().is_some()
    }

    pub fn append_to(self, words: &mut Words<'b>) {
        words.extend([self.word, self.high].into_iter().take(self.kind.words()));
    }

    pub fn select(mask: Mask<'b>, set: Self, clear: Self) -> Self {
        let word = mask.select(set.word, clear.word);
        let high = if set.kind == Kind::Double { mask.select(set.high, clear.high) } else { word };
        Self { kind: set.kind, word, high }
    }

    floating! {
        sqrt() -> Self;
        floor() -> Self;
        ceil() -> Self;
        trunc() -> Self;
        round_even() -> Self;
        is_nan() -> Mask<'b>;
        mul_add(factor, addend) -> Self;
    }

    numeric!(pub min, min_unsigned);
    numeric!(pub max, max_unsigned);

    comparisons! {
        eq, eq;
        ne, ne;
        lt, lt_unsigned;
        le, le_unsigned;
    }

    pub fn abs(self) -> Self {
        match self.kind {
            Kind::Float => self.float().abs().into(),
            Kind::Double => self.double().abs().into(),
            _ => self.with(self.word.abs()),
        }
    }

    pub fn convert(self, kind: Kind) -> Self {
        let integer = |word| Self::new(kind, word);
        match (self.kind, kind) {
            (from, to) if from == to => self,
            (_, Kind::Bool) => self.ne(self.like(0.0)).into(),
            (Kind::Bool, _) => {
                let literal = |value| Self::literal(self.word.builder(), kind, value);
                Self::select(self.mask(), literal(1.0), literal(0.0))
            }
            (Kind::Int, Kind::Float) => self.word.to_float().into(),
            (Kind::Int, Kind::Double) => self.word.to_double().into(),
            (Kind::Uint, Kind::Float) => self.word.uint_to_float().into(),
            (Kind::Uint, Kind::Double) => self.word.uint_to_double().into(),
            (Kind::Int | Kind::Uint, _) => integer(self.word),
            (Kind::Float, Kind::Int) => integer(self.float().to_int()),
            (Kind::Float, Kind::Uint) => integer(self.float().to_uint()),
            (Kind::Float, _) => self.float().to_double().into(),
            (Kind::Double, Kind::Int) => integer(self.double().to_int()),
            (Kind::Double, Kind::Uint) => integer(self.double().to_uint()),
            (Kind::Double, _) => self.double().to_float().into(),
        }
    }

    pub fn apply(self, operator: Operator, other: Self) -> Self {
        let (left, right, is_signed) = (self.word, other.word, self.kind == Kind::Int);
        match operator {
            Operator::Multiply => self * other,
            Operator::Divide => self / other,
            Operator::Add => self + other,
            Operator::Subtract => self - other,
            Operator::Remainder => self.with(if is_signed { left % right } else { left.rem_unsigned(right) }),
            // A count past 31 is undefined; GPUs wrap it, and hash functions rely on that.
            Operator::ShiftLeft => self.with(left << (right & 31)),
            Operator::ShiftRight if is_signed => self.with(left >> (right & 31)),
            Operator::ShiftRight => self.with(left.shr_logical(right & 31)),
            Operator::Less => self.lt(other).into(),
            Operator::Greater => other.lt(self).into(),
            Operator::LessEqual => self.le(other).into(),
            Operator::GreaterEqual => other.le(self).into(),
            Operator::Equal => self.eq(other).into(),
            Operator::NotEqual => self.ne(other).into(),
            Operator::BitAnd | Operator::And => self.with(left & right),
            Operator::BitXor | Operator::Xor => self.with(left ^ right),
            Operator::BitOr | Operator::Or => self.with(left | right),
            Operator::Comma => other,
        }
    }
}

impl Add for Number<'_> {
    type Output = Self;
    numeric!(add, add);
}

impl Sub for Number<'_> {
    type Output = Self;
    numeric!(sub, sub);
}

impl Mul for Number<'_> {
    type Output = Self;
    numeric!(mul, mul);
}

impl Div for Number<'_> {
    type Output = Self;
    numeric!(div, div_unsigned);
}

impl Neg for Number<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        match self.kind {
            Kind::Float => (-self.float()).into(),
            Kind::Double => (-self.double()).into(),
            _ => self.with(-self.word),
        }
    }
}
