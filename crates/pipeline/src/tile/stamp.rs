//! The pixels that small triangles cover. Finding them for eight at once costs less than starting on
//! the blocks of one.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::setup::{Edges, Lanes, Triangles};
use crate::simd::bits;

#[derive(Default)]
pub struct Stamps {
    /// A bit for each triangle that is small enough.
    small: u32,
    /// A byte for each row of pixels from the first: the lower four, and the upper four.
    pixels: [Lanes; 2],
}

impl Stamps {
    pub const SIZE: usize = 8;

    #[inline(always)]
    pub fn new<S: Simd, const SAMPLES: usize>(simd: S, triangles: &Triangles<SAMPLES>) -> Self {
        if SAMPLES > 1 {
            return Self::default();
        }
        let load = |lanes: &Lanes| i32x8::load_array_ref(simd, lanes);
        let (zero, one) = (i32x8::splat(simd, 0), i32x8::splat(simd, 1));
        let width = load(&triangles.end[0]) - load(&triangles.first[0]);
        let height = load(&triangles.end[1]) - load(&triangles.first[1]);
        let is_small = width.max(height).simd_le(Self::SIZE as i32) & width.min(height).simd_gt(0);
        let (width, height) = (is_small.select(width, zero), is_small.select(height, zero));
        let (columns, rows) = (width.reduce_max(), height.reduce_max());

        let [a, b, c] = &triangles.edges;
        let last_column =
            |edges: &Edges<SAMPLES>| load(&edges.values[0]) + load(&edges.step_x) * (columns - 1);
        let mut row_end = [last_column(a), last_column(b), last_column(c)];
        let (in_width, mut pixels) = ((one << width) - 1, [zero; 2]);
        for row in 0..rows {
            // From right to left, so that each verdict can be shifted in at the bottom.
            let ([mut u, mut v, mut w], mut outside) = (row_end, zero);
            for _ in 0..columns {
                outside = outside + outside - ((u | v | w) >> 31);
                (u, v, w) = (u - load(&a.step_x), v - load(&b.step_x), w - load(&c.step_x));
            }
            let covered = height.simd_gt(row).select(!outside & in_width, zero);
            pixels[row as usize / 4 % 2] |= covered << (row as u32 % 4 * 8);
            let [u, v, w] = row_end;
            row_end = [u + load(&a.step_y), v + load(&b.step_y), w + load(&c.step_y)];
        }
        Self { small: bits(is_small), pixels: [pixels[0].to_array(), pixels[1].to_array()] }
    }

    /// If the triangle is small, a bit for each pixel of the square at its first.
    #[inline(always)]
    pub fn of(&self, lane: usize) -> Option<u64> {
        let [lower, upper] = [self.pixels[0][lane] as u32, self.pixels[1][lane] as u32];
        (self.small >> lane & 1 == 1).then_some(u64::from(lower) | u64::from(upper) << 32)
    }
}
