//! IEEE arithmetic with x86's choice of NaN, which Rust leaves open: an operation returns its first
//! NaN operand made quiet, or else the negative quiet NaN.

use std::ops::Neg;

use bytemuck::{Pod, cast};

use super::zip;
use crate::{Bits, mode};

pub(super) trait Real: Pod + PartialOrd + Neg<Output = Self> {
    const INVALID: Self;
    fn nan(self) -> bool;
    fn quiet(self) -> Self;
    fn mask(set: bool) -> Self;
    fn fma(self, factor: Self, addend: Self) -> Self;
    fn rounded(self, direction: u8) -> Self;
}

macro_rules! real {
    ($float:ty, $bits:ty) => {
        impl Real for $float {
            const INVALID: Self = Self::from_bits(!0 << (Self::MANTISSA_DIGITS - 2));

            #[inline(always)]
            fn nan(self) -> bool {
                self.is_nan()
            }

            #[inline(always)]
            fn quiet(self) -> Self {
                Self::from_bits(self.to_bits() | 1 << (Self::MANTISSA_DIGITS - 2))
            }

            #[inline(always)]
            fn mask(set: bool) -> Self {
                Self::from_bits(<$bits>::from(set).wrapping_neg())
            }

            #[inline(always)]
            fn fma(self, factor: Self, addend: Self) -> Self {
                self.mul_add(factor, addend)
            }

            #[inline(always)]
            fn rounded(self, direction: u8) -> Self {
                match direction {
                    mode::round::FLOOR => self.floor(),
                    mode::round::CEIL => self.ceil(),
                    mode::round::TRUNC => self.trunc(),
                    _ => self.round_ties_even(),
                }
            }
        }
    };
}

real!(f32, u32);
real!(f64, u64);

/// Gives each NaN in a result the bits that x86 would.
#[inline(always)]
fn with_x86_nans<T: Real, const N: usize>(result: [T; N], operands: [&Bits; 3]) -> Bits
where
    [T; N]: Pod,
{
    if result.iter().fold(false, |any, x| any | x.nan()) {
        choose_nans(result, operands)
    } else {
        cast(result)
    }
}

#[cold]
#[inline(never)]
fn choose_nans<T: Real, const N: usize>(mut result: [T; N], operands: [&Bits; 3]) -> Bits
where
    [T; N]: Pod,
{
    let operands = operands.map(|bits| cast::<Bits, [T; N]>(*bits));
    for (i, lane) in result.iter_mut().enumerate().filter(|(_, lane)| lane.nan()) {
        *lane = operands.iter().map(|operand| operand[i]).find(|x| x.nan()).map_or(T::INVALID, T::quiet);
    }
    cast(result)
}

#[inline(always)]
pub(super) fn arithmetic<T: Real, const N: usize>(a: &Bits, b: &Bits, combine: impl Fn(T, T) -> T) -> Bits
where
    [T; N]: Pod,
{
    with_x86_nans::<T, N>(cast(zip::<T, N>(a, b, combine)), [a, b, b])
}

#[inline(always)]
pub(super) fn round<T: Real, const N: usize>(direction: u8, a: &Bits) -> Bits
where
    [T; N]: Pod,
{
    use mode::round::{CEIL, EVEN, FLOOR, TRUNC};
    // A loop for each direction, so that each one vectorizes.
    match direction {
        FLOOR => arithmetic::<T, N>(a, a, |x, _| x.rounded(FLOOR)),
        CEIL => arithmetic::<T, N>(a, a, |x, _| x.rounded(CEIL)),
        TRUNC => arithmetic::<T, N>(a, a, |x, _| x.rounded(TRUNC)),
        _ => arithmetic::<T, N>(a, a, |x, _| x.rounded(EVEN)),
    }
}

#[inline(always)]
pub(super) fn fused<T: Real, const N: usize>(signs: u8, a: &Bits, b: &Bits, c: &Bits) -> Bits
where
    [T; N]: Pod,
{
    let (mut x, y, z): ([T; N], [T; N], [T; N]) = (cast(*a), cast(*b), cast(*c));
    let signed = |value: T, negate: u8| if signs & negate != 0 { -value } else { value };
    for i in 0..N {
        x[i] = signed(x[i], mode::fma::NEGATE_PRODUCT).fma(y[i], signed(z[i], mode::fma::NEGATE_ADDEND));
    }
    with_x86_nans(x, [a, b, c])
}

#[inline(always)]
pub(super) fn compare<T: Real, const N: usize>(predicate: u8, a: &Bits, b: &Bits) -> Bits
where
    [T; N]: Pod,
{
    use mode::float::{GE, GT, LE, LT, NOT};
    // x86 encodes `>=` and `>` with the bit of the complement set, and the other three without it.
    let base = if predicate & 8 == 0 { predicate & !NOT } else { predicate | NOT };
    let holds = match base {
        LT => zip::<T, N>(a, b, |x, y| T::mask(x < y)),
        LE => zip::<T, N>(a, b, |x, y| T::mask(x <= y)),
        GE => zip::<T, N>(a, b, |x, y| T::mask(x >= y)),
        GT => zip::<T, N>(a, b, |x, y| T::mask(x > y)),
        _ => zip::<T, N>(a, b, |x, y| T::mask(x == y)),
    };
    if base == predicate { holds } else { holds.map(|word| !word) }
}

/// Truncates; what does not fit becomes `i32::MIN`.
#[inline(always)]
pub(super) fn to_int(x: f32) -> u32 {
    if x.abs() < 2147483648.0 { x as i32 as u32 } else { 1 << 31 }
}

#[inline(always)]
pub(super) fn widen(bits: u32) -> u64 {
    let x = f32::from_bits(bits);
    let nan = u64::from(bits >> 31) << 63 | 0x7ff8 << 48 | u64::from(bits & 0x7f_ffff) << 29;
    if x.is_nan() { nan } else { f64::from(x).to_bits() }
}

#[inline(always)]
pub(super) fn narrow(bits: u64) -> u32 {
    let x = f64::from_bits(bits);
    let nan = ((bits >> 63) as u32) << 31 | 0x7fc0_0000 | (bits >> 29) as u32 & 0x7f_ffff;
    if x.is_nan() { nan } else { (x as f32).to_bits() }
}
