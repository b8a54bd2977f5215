//! The window, divided into tiles, pixels and subpixels.

use std::ops::{Add, Shr};

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use crate::Extent;

pub const SUBPIXEL_BITS: u32 = 8;
/// One pixel, in window coordinates.
pub const PIXEL: i32 = 1 << SUBPIXEL_BITS;

/// Along one axis, the first pixel with a sample between two window coordinates, and the pixel after the
/// last. `spread` is how far samples lie off centre. For one pair, or for a vector of them.
#[inline(always)]
pub fn pixels_between<T>(least: T, greatest: T, spread: i32) -> (T, T)
where
    T: Add<i32, Output = T> + Shr<u32, Output = T>,
{
    ((least + (PIXEL / 2 - 1 - spread)) >> SUBPIXEL_BITS, (greatest + (PIXEL / 2 + spread)) >> SUBPIXEL_BITS)
}

/// [`pixels_between`] the corners of each triangle, within `limits`.
#[inline(always)]
pub fn pixel_range<S: Simd>([a, b, c]: [i32x8<S>; 3], spread: i32, limits: [i32; 2]) -> (i32x8<S>, i32x8<S>) {
    let (first, end) = pixels_between(a.min(b).min(c), a.max(b).max(c), spread);
    (first.max(limits[0]), end.min(limits[1]))
}

pub const TILE_BITS: u32 = 6;
pub const TILE_SIZE: i32 = 1 << TILE_BITS;

/// How tiles are numbered: by rows, and then by layers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grid {
    columns: u32,
    rows: u32,
}

impl Grid {
    pub fn over(extent: Extent) -> Self {
        Self {
            columns: extent.width.div_ceil(TILE_SIZE as u32),
            rows: extent.height.div_ceil(TILE_SIZE as u32),
        }
    }

    #[inline(always)]
    pub fn tile_at(self, column: u32, row: u32, layer: u32) -> usize {
        (layer as usize * self.rows as usize + row as usize) * self.columns as usize + column as usize
    }

    /// The grid of squares of four tiles.
    pub fn halved(self) -> Self {
        Self { columns: self.columns.div_ceil(2), rows: self.rows.div_ceil(2) }
    }

    /// A tile's column, row and layer.
    pub fn position_of(self, tile: usize) -> [u32; 3] {
        let (column, rest) = (tile % self.columns as usize, tile / self.columns as usize);
        [column, rest % self.rows as usize, rest / self.rows as usize].map(|at| at as u32)
    }
}
