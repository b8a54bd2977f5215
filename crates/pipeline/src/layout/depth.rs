//! Depth across a face, and as it is stored.

use std::ops::{Mul, Sub};

use vertigl_format::Storage;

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
    #[inline(always)]
    pub fn scale(self) -> Option<f32> {
        match self {
            Self::Unorm16 => Some(0xffff as f32),
            Self::Unorm24 => Some(0xff_ffff as f32),
            Self::Float => None,
        }
    }

    /// The least difference in depth that is sure to survive rasterization.
    pub fn resolution_at(self, depth: f32) -> f32 {
        match self {
            Self::Unorm16 => 1.0 / 0xffff as f32,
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
