//! Depth across a face, as it is stored, and its test. The visibility pass and the kernels share all three.

use std::ops::{Mul, Sub};

use vertigl_format::Storage;

use super::{Comparison, Real};
use crate::Compare;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DepthFormat {
    Unorm16,
    Unorm24,
    Float,
}

impl DepthFormat {
    pub fn of(storage: Storage) -> Self {
        match storage {
            Storage::DEPTH16 => Self::Unorm16,
            Storage::DEPTH32F => Self::Float,
            _ => Self::Unorm24,
        }
    }

    /// What a depth of 1 is stored as, unless depths are stored as floats.
    fn scale(self) -> Option<f32> {
        match self {
            Self::Unorm16 => Some(0xffff as f32),
            Self::Unorm24 => Some(0xff_ffff as f32),
            Self::Float => None,
        }
    }

    /// The least difference in depth that is sure to survive rasterization.
    pub fn resolution_at(self, depth: f32) -> f32 {
        match self {
            // Two depths just one step apart can both be ties, and round to the same even number.
            Self::Unorm16 => 1.125 / 0xffff as f32,
            // Near 1, single precision is no finer than the format, and rounds once more.
            Self::Unorm24 => f32::EPSILON,
            Self::Float => f32::from_bits(depth.to_bits() & f32::INFINITY.to_bits()) * f32::EPSILON,
        }
    }
}

/// How depth changes with each subpixel in x and in y, given two sides of a triangle from one corner
/// and how it changes along each. For one triangle, or for a vector of them.
#[inline(always)]
pub fn depth_slopes<T>([[x1, y1], [x2, y2]]: [[T; 2]; 2], [z1, z2]: [T; 2], inverse_area: T) -> [T; 2]
where
    T: Copy + Mul<Output = T> + Sub<Output = T>,
{
    [(z1 * y2 - z2 * y1) * inverse_area, (z2 * x1 - z1 * x2) * inverse_area]
}

/// The depth at an offset in subpixels from a face's first vertex. The rows' term comes first, so that a
/// loop along a row computes it once.
#[inline(always)]
pub fn depth_at<T: Real>(first: T, [slope_x, slope_y]: [T; 2], [x, y]: [T; 2]) -> T {
    (first + y * slope_y) + x * slope_x
}

/// OpenGL 4.6, section 17.3.4. Every format stores a word that orders like an integer.
#[derive(Clone, Copy)]
pub struct DepthTest<T> {
    /// The least and the greatest depth that is stored: numbers from 0 to 1.
    limits: [T; 2],
    scale: Option<f32>,
    comparison: Comparison,
}

impl<T: Real> DepthTest<T> {
    #[inline(always)]
    pub fn new(format: DepthFormat, compare: Compare, limits: [T; 2]) -> Self {
        Self { limits, scale: format.scale(), comparison: Comparison::new(compare) }
    }

    /// The same test for another kind of number.
    #[inline(always)]
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> DepthTest<U> {
        let Self { limits: [least, greatest], scale, comparison } = self;
        DepthTest { limits: [convert(least), convert(greatest)], scale, comparison }
    }

    /// The word that a fragment would store, and whether it passes.
    #[inline(always)]
    pub fn run(&self, depth: T, stored: T::Int) -> (T::Int, T::Mask) {
        let depth = depth.limited(self.limits);
        let incoming = match self.scale {
            Some(scale) => (depth * depth.constant_like(scale)).rounded(),
            None => depth.bit_pattern(),
        };
        (incoming, T::holds(self.comparison, incoming, stored))
    }
}
