//! Which samples a triangle covers, exactly, eight pixels at a time.
//!
//! A sample is inside where none of the three edge functions is negative, so one `or` of their values is the
//! whole test. They are integers and are stepped by additions, so no rounding can open a gap.
//!
//! Testing every block of the bounding box would waste half the time on any triangle, and nearly all on a
//! sliver. Wide ones therefore find each row's span first, in floats. A span errs outwards, and the exact test
//! still decides each sample.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x4, i32x8};

use super::setup::{Lanes, Triangles};
use crate::Rect;
use crate::layout::PIXEL;
use crate::plan::DrawSetup;
use crate::simd::LANES;

pub const BLOCK_WIDTH: i32 = 4;
pub const BLOCK_HEIGHT: i32 = 2;
pub const LANE_X: Lanes = [0, 1, 2, 3, 0, 1, 2, 3];
pub const LANE_Y: Lanes = [0, 0, 0, 0, 1, 1, 1, 1];
pub const CENTRE: [[i32; 2]; 1] = [[PIXEL / 2; 2]];

/// Up to this width it is quicker to try every block of a row than to find where the triangle is.
const NARROW: i32 = 12;

/// The lower and the upper row of a block, in an image of words.
pub struct BlockRows<'a>(pub &'a mut [i32; 4], pub &'a mut [i32; 4]);

impl BlockRows<'_> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i32x8<S> {
        i32x4::load_array_ref(simd, self.0).combine(i32x4::load_array_ref(simd, self.1))
    }

    #[inline(always)]
    pub fn store<S: Simd>(self, words: i32x8<S>) {
        let (lower, upper) = words.split();
        (*self.0, *self.1) = (lower.to_array(), upper.to_array());
    }
}

/// Where a draw may write in one tile, and where its pixels have their samples.
#[derive(Clone, Copy)]
pub struct Window<const SAMPLES: usize> {
    pub area: Rect,
    /// Its sides cut through blocks.
    is_ragged: bool,
    pub samples: &'static [[i32; 2]; SAMPLES],
    pub sample_spread: i32,
}

impl<const SAMPLES: usize> Window<SAMPLES> {
    #[inline(always)]
    pub fn new(
        setup: &DrawSetup,
        viewport: usize,
        tile: Rect,
        samples: &'static [[i32; 2]; SAMPLES],
    ) -> Self {
        let area = setup.projections[viewport].bounds.intersection(tile);
        let is_ragged = (area.x0 | area.x1) % BLOCK_WIDTH != 0 || (area.y0 | area.y1) % BLOCK_HEIGHT != 0;
        Self { area, is_ragged, samples, sample_spread: setup.plan.sample_spread }
    }
}

/// The blocks of one row, from left to right. Each has its x, and for each sample a vector that is
/// negative in the lanes that are not covered.
pub struct Blocks<'a, S: Simd, const SAMPLES: usize> {
    pub x: i32,
    pub y: i32,
    end: i32,
    /// Each edge function at the first sample, what it gains in a block, and what the others add.
    values: [i32x8<S>; 3],
    steps: [i32x8<S>; 3],
    sample_shifts: &'a [[i32; 3]; SAMPLES],
    window: &'a Window<SAMPLES>,
}

impl<S: Simd, const SAMPLES: usize> Iterator for Blocks<'_, S, SAMPLES> {
    type Item = (i32, [i32x8<S>; SAMPLES]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (x, [a, b, c]) = (self.x, self.values);
        if x >= self.end {
            return None;
        }
        let mut outside = [a | b | c; SAMPLES];
        for (outside, shifts) in outside[1..].iter_mut().zip(&self.sample_shifts[1..]) {
            *outside = (a + shifts[0]) | (b + shifts[1]) | (c + shifts[2]);
        }
        if self.window.is_ragged {
            let area = self.window.area;
            let (at_x, at_y) =
                (i32x8::load_array(a.simd, LANE_X) + x, i32x8::load_array(a.simd, LANE_Y) + self.y);
            let beyond = (at_x - area.x0) | (at_y - area.y0) | !(at_x - area.x1) | !(at_y - area.y1);
            for outside in &mut outside {
                *outside |= beyond;
            }
        }
        self.values = [a + self.steps[0], b + self.steps[1], c + self.steps[2]];
        self.x += BLOCK_WIDTH;
        Some((x, outside))
    }
}

impl<const SAMPLES: usize> Triangles<'_, SAMPLES> {
    /// Visits at least the blocks where one triangle covers a sample, and none outside the window.
    #[inline(always)]
    pub fn cover<S: Simd>(
        &self,
        simd: S,
        lane: usize,
        window: &Window<SAMPLES>,
        mut visit: impl FnMut(Blocks<S, SAMPLES>),
    ) {
        let (first_x, first_y) = (self.first[0][lane], self.first[1][lane]);
        let (left, mut y) = (first_x & -BLOCK_WIDTH, first_y & -BLOCK_HEIGHT);
        let (width, top) = (self.end[0][lane] - left, self.end[1][lane]);
        let lane_x = i32x8::load_array(simd, LANE_X) + (left - first_x);
        let lane_y = i32x8::load_array(simd, LANE_Y) + (y - first_y);
        let (mut row_start, mut steps, mut climbs) = ([lane_x; 3], [lane_x; 3], [lane_x; 3]);
        let mut sample_shifts = [[0; 3]; SAMPLES];
        for (i, edges) in self.edges.iter().enumerate() {
            let (step_x, step_y) =
                (i32x8::splat(simd, edges.step_x[lane]), i32x8::splat(simd, edges.step_y[lane]));
            row_start[i] = lane_x * step_x + lane_y * step_y + edges.values[0][lane];
            (steps[i], climbs[i]) = (step_x * BLOCK_WIDTH, step_y * BLOCK_HEIGHT);
            for (shifts, values) in sample_shifts.iter_mut().zip(&edges.values) {
                shifts[i] = values[lane].wrapping_sub(edges.values[0][lane]);
            }
        }

        while y < top {
            let [skips, ends] = match width {
                ..=NARROW => [[0; LANES], [width; LANES]],
                _ => self.spans(simd, lane, [left - first_x, y - first_y], width),
            };
            let mut row = 0;
            while row < LANES && y < top {
                let (skipped, [a, b, c]) = (skips[row], row_start);
                let values = [a + steps[0] * skipped, b + steps[1] * skipped, c + steps[2] * skipped];
                let (x, end) = (left + skipped * BLOCK_WIDTH, left + ends[row]);
                visit(Blocks { x, y, end, values, steps, sample_shifts: &sample_shifts, window });
                row_start = [a + climbs[0], b + climbs[1], c + climbs[2]];
                (y, row) = (y + BLOCK_HEIGHT, row + 1);
            }
        }
    }

    /// For eight rows of blocks, from a corner that is measured from the first pixel: how many blocks
    /// to skip, and at which pixel to stop. Both err outwards.
    #[inline(always)]
    fn spans<S: Simd>(&self, simd: S, lane: usize, [x, y]: [i32; 2], width: i32) -> [Lanes; 2] {
        const ROWS: Lanes = [0, 2, 4, 6, 8, 10, 12, 14];
        let rows = i32x8::load_array(simd, ROWS) + y;
        let (zero, width) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, width as f32));
        let (mut start, mut end) = (zero, width);
        for edges in &self.edges {
            let (step_x, step_y) = (edges.step_x[lane], edges.step_y[lane]);
            let best = edges.values.iter().fold(i32::MIN, |best, values| best.max(values[lane]));
            let best: f32x8<S> = (rows * step_y + (best + step_x * x + step_y.max(0))).to_float();
            // A level edge counts as barely rising, which puts its crossing far to one side.
            let step_x = f32x8::splat(simd, step_x as f32 + 1e-9);
            let (crossing, rises) = (-best / step_x, step_x.simd_gt(0.0));
            start = start.max(rises.select(crossing, zero));
            // One past the crossing, and a little for its rounding.
            end = end.min(rises.select(width, crossing + 1.01));
        }
        let skipped: i32x8<S> = (start.min(width) * (1.0 / BLOCK_WIDTH as f32)).to_int();
        [skipped.to_array(), start.simd_lt(end).select(end, zero).to_int::<i32x8<S>>().to_array()]
    }
}

#[cfg(test)]
mod tests;
