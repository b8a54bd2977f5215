//! Arithmetic that is the same for one number, for a vector of them, and in generated code.
//!
//! A vertex or a pixel must get the same bits whichever path it takes. So a rule that several paths apply
//! is written once over [`Real`], whose operations are each exactly rounded.

use std::ops::{Add, Div, Mul};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};
use vertigl_ir::{Float, Int, Mask};

use crate::Compare;

pub trait Real: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    type Int: Copy;
    type Mask;

    /// A constant, in as many lanes as `self` has.
    fn constant_like(self, value: f32) -> Self;

    /// `self * factor + addend`, rounded once.
    fn fused(self, factor: Self, addend: Self) -> Self;

    /// A NaN becomes the lower limit.
    fn limited(self, limits: [Self; 2]) -> Self;

    /// Ties go to even. The number is in range.
    fn rounded(self) -> Self::Int;

    fn bit_pattern(self) -> Self::Int;

    /// Both numbers are below 2^30, and neither is negative.
    fn holds(comparison: Comparison, a: Self::Int, b: Self::Int) -> Self::Mask;
}

/// A comparison, also in a form that loops which are not specialized can make without a branch: it holds
/// where `a - b + bias < threshold`.
#[derive(Clone, Copy)]
pub struct Comparison {
    compare: Compare,
    bias: i32,
    threshold: i32,
}

impl Comparison {
    pub fn new(compare: Compare) -> Self {
        const ANY: i32 = 1 << 30;
        // The differences that pass, as a range that may wrap round.
        let (least, greatest) = match compare {
            Compare::Never => (0, -1),
            Compare::Less => (-ANY, -1),
            Compare::Equal => (0, 0),
            Compare::LessOrEqual => (-ANY, 0),
            Compare::Greater => (1, ANY),
            Compare::NotEqual => (1, -1),
            Compare::GreaterOrEqual => (0, ANY),
            Compare::Always => (-ANY, ANY),
        };
        let bias = i32::MIN.wrapping_sub(least);
        Self { compare, bias, threshold: bias.wrapping_add(greatest + 1) }
    }
}

impl Compare {
    /// The comparison that holds in the lanes where the given ones do.
    pub(crate) fn of_outcomes<'b>(self, less: Mask<'b>, equal: Mask<'b>, greater: Mask<'b>) -> Mask<'b> {
        match self {
            Self::Never | Self::Always => less.builder().mask(self == Self::Always),
            Self::Less => less,
            Self::Equal => equal,
            Self::LessOrEqual => !greater,
            Self::Greater => greater,
            Self::NotEqual => !equal,
            Self::GreaterOrEqual => !less,
        }
    }

    pub(crate) fn of_integers<'b>(self, a: Int<'b>, b: Int<'b>) -> Mask<'b> {
        self.of_outcomes(a.lt(b), a.eq(b), a.gt(b))
    }
}

impl Real for f32 {
    type Int = i32;
    type Mask = bool;

    #[inline(always)]
    fn constant_like(self, value: f32) -> Self {
        value
    }

    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    #[inline(always)]
    fn limited(self, [least, greatest]: [Self; 2]) -> Self {
        let raised = if self > least { self } else { least };
        if raised < greatest { raised } else { greatest }
    }

    #[inline(always)]
    fn rounded(self) -> i32 {
        // One instruction, where a cast would also saturate.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 CPU has these instructions.
        return unsafe { std::arch::x86_64::_mm_cvtss_si32(std::arch::x86_64::_mm_set_ss(self)) };
        #[cfg(not(target_arch = "x86_64"))]
        return self.round_ties_even() as i32;
    }

    #[inline(always)]
    fn bit_pattern(self) -> i32 {
        self.to_bits() as i32
    }

    #[inline(always)]
    fn holds(Comparison { bias, threshold, .. }: Comparison, a: i32, b: i32) -> bool {
        a.wrapping_sub(b).wrapping_add(bias) < threshold
    }
}

impl<S: Simd> Real for f32x8<S> {
    type Int = i32x8<S>;
    type Mask = mask32x8<S>;

    #[inline(always)]
    fn constant_like(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add_precise(factor, addend)
    }

    #[inline(always)]
    fn limited(self, [least, greatest]: [Self; 2]) -> Self {
        self.max(least).min(greatest)
    }

    #[inline(always)]
    fn rounded(self) -> Self::Int {
        self.round_ties_even().to_int()
    }

    #[inline(always)]
    fn bit_pattern(self) -> Self::Int {
        self.bitcast()
    }

    #[inline(always)]
    fn holds(Comparison { bias, threshold, .. }: Comparison, a: Self::Int, b: Self::Int) -> Self::Mask {
        (a - b + bias).simd_lt(threshold)
    }
}

impl<'b> Real for Float<'b> {
    type Int = Int<'b>;
    type Mask = Mask<'b>;

    fn constant_like(self, value: f32) -> Self {
        self.builder().float(value)
    }

    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    fn limited(self, [least, greatest]: [Self; 2]) -> Self {
        self.clamp(least, greatest)
    }

    fn rounded(self) -> Int<'b> {
        self.round_to_int()
    }

    fn bit_pattern(self) -> Int<'b> {
        self.bits()
    }

    fn holds(comparison: Comparison, a: Int<'b>, b: Int<'b>) -> Mask<'b> {
        comparison.compare.of_integers(a, b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_without_branches_follows_the_bits_of_its_enumerant() {
        use Compare::*;
        let depths = [0, 1, 0xff_ffff, 1f32.to_bits() as i32];
        for compare in [Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always] {
            for (a, b) in depths.into_iter().flat_map(|a| depths.map(|b| (a, b))) {
                let expected = compare as u8 >> (a.cmp(&b) as i8 + 1) & 1 == 1;
                assert_eq!(f32::holds(Comparison::new(compare), a, b), expected, "{a} {compare:?} {b}");
            }
        }
    }
}
