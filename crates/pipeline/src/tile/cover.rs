//! Which samples a primitive covers, exactly, eight pixels at a time.
//!
//! A sample on an edge belongs to the triangle on its right, or else above it, so triangles that
//! share an edge never overlap and leave no gap.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::DepthPlane;
use crate::Rect;
use crate::geometry::{Bins, Primitive};
use crate::kernel::{Face, address};
use crate::record::{Head, PIXEL, SUBPIXEL_BITS};

pub const BLOCK_WIDTH: i32 = 4;
pub const BLOCK_HEIGHT: i32 = 2;
pub const LANE_X: [i32; 8] = [0, 1, 2, 3, 0, 1, 2, 3];
pub const LANE_Y: [i32; 8] = [0, 0, 0, 0, 1, 1, 1, 1];
pub const CENTRE: [[i32; 2]; 1] = [[PIXEL / 2; 2]];

/// Up to this width it is quicker to try every block of a row than to find where the triangle is.
const NARROW: i32 = 16;
/// An edge function changes by less than this within a tile, so a larger value only needs its sign.
const FAR: i64 = 1 << 30;

#[inline(always)]
pub fn doubled_area([a, b, c]: &[Head; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}

/// The pixels that have a sample inside the bounding box. `spread` is how far samples lie off centre.
#[inline(always)]
pub fn pixel_bounds([a, b, c]: &[Head; 3], spread: i32) -> Rect {
    let first = |least: i32| (least + PIXEL / 2 - 1 - spread) >> SUBPIXEL_BITS;
    let end = |greatest: i32| (greatest + PIXEL / 2 + spread) >> SUBPIXEL_BITS;
    Rect {
        x0: first(a.x.min(b.x).min(c.x)),
        y0: first(a.y.min(b.y).min(c.y)),
        x1: end(a.x.max(b.x).max(c.x)),
        y1: end(a.y.max(b.y).max(c.y)),
    }
}

/// On a pixel's border a sprite goes by the rule for edges, and an aliased point by truncation.
#[inline(always)]
pub fn dot_pixel(head: Head, is_sprite: bool) -> [i32; 2] {
    [(head.x - i32::from(is_sprite)) >> SUBPIXEL_BITS, (head.y - i32::from(is_sprite)) >> SUBPIXEL_BITS]
}

/// Where a draw may write in one tile.
#[derive(Clone, Copy)]
pub struct Window {
    area: Rect,
    /// Its sides cut through blocks.
    is_ragged: bool,
    sample_spread: i32,
    has_sprites: bool,
}

impl Window {
    pub fn new(plan: &crate::plan::Plan, tile: Rect) -> Self {
        let area = plan.bounds.intersection(tile);
        Self {
            area,
            is_ragged: (area.x0 | area.x1) % BLOCK_WIDTH != 0 || (area.y0 | area.y1) % BLOCK_HEIGHT != 0,
            sample_spread: plan.sample_spread,
            has_sprites: plan.raster.modes.point_sprite,
        }
    }
}

/// Receives blocks. For each sample, the lanes that are not covered are negative.
pub trait BlockVisitor<S: Simd, const SAMPLES: usize> {
    fn visit(&mut self, x: i32, y: i32, outside: [i32x8<S>; SAMPLES]);
}

/// A primitive, set up for one tile.
pub struct Outline {
    pub heads: [Head; 3],
    pub face: Face,
    pub pixels: Rect,
    doubled_area: i64,
}

impl Outline {
    /// `None` if it plainly covers nothing.
    #[inline(always)]
    pub fn new(bins: &Bins, entry: u32, window: &Window) -> Option<Self> {
        let Primitive { vertices: [a, b, c], tag } = bins.primitives[entry as usize];
        let (a, b, c) = (&bins.rows[a as usize], &bins.rows[b as usize], &bins.rows[c as usize]);
        let heads: [Head; 3] = [bytemuck::cast(*a), bytemuck::cast(*b), bytemuck::cast(*c)];
        let doubled_area = doubled_area(&heads);
        let pixels = if doubled_area != 0 {
            pixel_bounds(&heads, window.sample_spread)
        } else if tag & Primitive::DOT != 0 {
            let [x, y] = dot_pixel(heads[0], window.has_sprites);
            Rect { x0: x, y0: y, x1: x + 1, y1: y + 1 }
        } else {
            return None;
        };
        let DepthPlane { slopes, inverse_area } = DepthPlane::new(&heads, doubled_area);
        let vertices = [address(a), address(b), address(c)];
        let face = Face { vertices, depth_slopes: slopes, inverse_area, tag: tag & Primitive::BACK_FACE };
        let pixels = pixels.intersection(window.area);
        (!pixels.is_empty()).then_some(Self { heads, face, pixels, doubled_area })
    }

    /// Visits at least the blocks that have a covered sample, and none outside the window.
    #[inline(always)]
    pub fn cover<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        window: &Window,
        samples: &[[i32; 2]; SAMPLES],
        visitor: &mut impl BlockVisitor<S, SAMPLES>,
    ) {
        let (lane_x, lane_y) = (i32x8::load_array(simd, LANE_X), i32x8::load_array(simd, LANE_Y));
        let pixels = self.pixels;
        let (left, bottom) = (pixels.x0 & -BLOCK_WIDTH, pixels.y0 & -BLOCK_HEIGHT);
        if self.doubled_area == 0 {
            let distance = (lane_x ^ (pixels.x0 - left)) | (lane_y ^ (pixels.y0 - bottom));
            return visitor.visit(left, bottom, [-distance; SAMPLES]);
        }

        let [a, mut b, mut c] = self.heads;
        if self.doubled_area < 0 {
            std::mem::swap(&mut b, &mut c);
        }
        let corner = [left, bottom];
        let edges = [
            Edge::new(a, b, corner, samples),
            Edge::new(b, c, corner, samples),
            Edge::new(c, a, corner, samples),
        ];
        let mut row_start = [lane_x; 3];
        for (start, edge) in row_start.iter_mut().zip(&edges) {
            *start = lane_x * edge.step_x + lane_y * edge.step_y + edge.values[0];
        }
        let is_narrow = pixels.x1 - left <= NARROW;
        let mut y = bottom;
        while y < pixels.y1 {
            let (mut x, mut end, mut values) = (left, pixels.x1, row_start);
            if !is_narrow {
                let (skipped, width) = span(&edges, y - bottom, pixels.x1 - left);
                (x, end) = (left + skipped, left + width);
                for (value, edge) in values.iter_mut().zip(&edges) {
                    *value += edge.step_x * skipped;
                }
            }
            while x < end {
                let mut outside = [values[0] | values[1] | values[2]; SAMPLES];
                for (sample, outside) in outside.iter_mut().enumerate().skip(1) {
                    let shift = |edge: usize| edges[edge].values[sample] - edges[edge].values[0];
                    *outside = (values[0] + shift(0)) | (values[1] + shift(1)) | (values[2] + shift(2));
                }
                if window.is_ragged {
                    let (area, at_x, at_y) = (window.area, lane_x + x, lane_y + y);
                    let beyond = (at_x - area.x0) | (at_y - area.y0) | !(at_x - area.x1) | !(at_y - area.y1);
                    for outside in &mut outside {
                        *outside |= beyond;
                    }
                }
                visitor.visit(x, y, outside);
                for (value, edge) in values.iter_mut().zip(&edges) {
                    *value += edge.step_x * BLOCK_WIDTH;
                }
                x += BLOCK_WIDTH;
            }
            for (start, edge) in row_start.iter_mut().zip(&edges) {
                *start += edge.step_y * BLOCK_HEIGHT;
            }
            y += BLOCK_HEIGHT;
        }
    }
}

/// A linear function of whole pixels that is negative outside one edge of a triangle.
struct Edge<const SAMPLES: usize> {
    step_x: i32,
    step_y: i32,
    /// At each sample of the first pixel.
    values: [i32; SAMPLES],
}

impl<const SAMPLES: usize> Edge<SAMPLES> {
    /// The triangle lies to the left of the way from `from` to `to`.
    #[inline(always)]
    fn new(from: Head, to: Head, pixel: [i32; 2], samples: &[[i32; 2]; SAMPLES]) -> Self {
        let (step_x, step_y) = (from.y - to.y, to.x - from.x);
        let owns_edge = (i64::from(step_x) << 32) + i64::from(step_y) > 0;
        let mut values = [0; SAMPLES];
        for (value, sample) in values.iter_mut().zip(samples) {
            let (x, y) = (pixel[0] * PIXEL + sample[0] - from.x, pixel[1] * PIXEL + sample[1] - from.y);
            let exact =
                i64::from(step_x) * i64::from(x) + i64::from(step_y) * i64::from(y) - i64::from(!owns_edge);
            // Steps are whole pixels, so rounding down by one loses nothing of the sign.
            *value = (exact >> SUBPIXEL_BITS).clamp(-FAR, FAR) as i32;
        }
        Self { step_x, step_y, values }
    }
}

/// Where to start and stop in a row of blocks, counted in pixels from the first, erring outwards.
#[inline(always)]
fn span<const SAMPLES: usize>(edges: &[Edge<SAMPLES>; 3], row: i32, width: i32) -> (i32, i32) {
    let (mut start, mut end) = (0f32, width as f32);
    for edge in edges {
        let best = edge.values.into_iter().fold(i32::MIN, i32::max) + edge.step_y * row + edge.step_y.max(0);
        let crossing = best as f32 * (-1.0 / edge.step_x as f32);
        if edge.step_x > 0 {
            start = if crossing > start { crossing } else { start };
        } else if edge.step_x < 0 {
            end = if crossing + 1.01 < end { crossing + 1.01 } else { end };
        } else if best < 0 {
            end = 0.0;
        }
    }
    ((start as i32).min(width) & -BLOCK_WIDTH, end as i32)
}

#[cfg(test)]
mod tests;
