//! Sets triangles up for one tile, eight at a time: bounds, edge functions and depth planes.
//!
//! A sample on an edge belongs to the triangle on its right, or else above it, so triangles that
//! share an edge never overlap and leave no gap.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};

use super::cover::Window;
use crate::Rect;
use crate::layout::{Face, PIXEL, Primitive, Row, SUBPIXEL_BITS, address, depth_slopes, pixel_range};
use crate::simd::{LANES, bits, load_heads, prefetch, set_bits};

/// An edge function changes by less than this within a tile, so a larger value only needs its sign.
const FAR: i32 = 1 << 30;

pub type Lanes<T = i32> = [T; LANES];

/// Linear functions of whole pixels that are negative outside one edge of each triangle.
pub struct Edges<const SAMPLES: usize> {
    pub step_x: Lanes,
    pub step_y: Lanes,
    /// At each sample of the first pixel.
    pub values: [Lanes; SAMPLES],
}

/// Eight triangles, a lane for each.
pub struct Triangles<'a, const SAMPLES: usize> {
    /// A bit for each one that has an area, and pixels in the window.
    present: u32,
    /// The pixels to try: the first, and the one past the last.
    pub first: [Lanes; 2],
    pub end: [Lanes; 2],
    pub edges: [Edges<SAMPLES>; 3],
    /// The first vertex: its position, and its depth.
    pub origin: [Lanes; 2],
    pub depth: Lanes<f32>,
    pub depth_slopes: [Lanes<f32>; 2],
    inverse_area: Lanes<f32>,
    rows: &'a [Row],
    primitives: &'a Lanes<Primitive>,
}

/// Sets up all the triangles, and hands them on in order.
#[inline(always)]
pub fn for_each_group<S: Simd, const SAMPLES: usize>(
    simd: S,
    rows: &[Row],
    primitives: &[Primitive],
    window: &Window<SAMPLES>,
    mut visit: impl FnMut(&Triangles<SAMPLES>),
) {
    let (groups, rest) = primitives.as_chunks::<LANES>();
    // Triangles with no area pad the last group.
    let mut last = [Primitive::zeroed(); LANES];
    last[..rest.len()].copy_from_slice(rest);
    for i in 0..primitives.len().div_ceil(LANES) {
        let triangles = Triangles::new(simd, rows, groups.get(i).unwrap_or(&last), window);
        prefetch_vertices(rows, groups.get(i + 1).unwrap_or(&last));
        visit(&triangles);
    }
}

/// They were written some time ago, and often by another thread.
#[inline(always)]
pub fn prefetch_vertices(rows: &[Row], triangles: &[Primitive]) {
    for &Primitive { vertices: [a, b, c], .. } in triangles {
        prefetch(rows.as_ptr().wrapping_add(a as usize));
        prefetch(rows.as_ptr().wrapping_add(b as usize));
        prefetch(rows.as_ptr().wrapping_add(c as usize));
    }
}

impl<'a, const SAMPLES: usize> Triangles<'a, SAMPLES> {
    /// The lanes of the triangles that may cover a sample.
    #[inline(always)]
    pub fn lanes(&self) -> impl Iterator<Item = usize> + use<SAMPLES> {
        set_bits(self.present).map(|lane| lane % LANES)
    }

    /// All the pixels to try, and perhaps more.
    #[inline(always)]
    pub fn pixels<S: Simd>(&self, simd: S) -> Rect {
        let load = |lanes: &Lanes| i32x8::load_array_ref(simd, lanes);
        let is_present = mask32x8::from_bitmask(simd, self.present.into());
        let least = |lanes| is_present.select(load(lanes), i32x8::splat(simd, i32::MAX)).reduce_min();
        Rect {
            x0: least(&self.first[0]),
            y0: least(&self.first[1]),
            x1: load(&self.end[0]).reduce_max(),
            y1: load(&self.end[1]).reduce_max(),
        }
    }

    /// One triangle, as a kernel reads it.
    #[inline(always)]
    pub fn face(&self, lane: usize) -> Face {
        let Primitive { vertices: [a, b, c], tag } = self.primitives[lane];
        let record = |row: u32| address(self.rows) + row as usize * size_of::<Row>();
        Face {
            vertices: [record(a), record(b), record(c)],
            depth_slopes: [self.depth_slopes[0][lane], self.depth_slopes[1][lane]],
            inverse_area: self.inverse_area[lane],
            tag: tag & Primitive::BACK_FACE,
        }
    }

    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        rows: &'a [Row],
        primitives: &'a Lanes<Primitive>,
        window: &Window<SAMPLES>,
    ) -> Self {
        // SAFETY: binned triangles name records of their own chunk. Padding names row 0, which exists
        // because a group has at least one triangle.
        let [[x0, y0, z0], [x1, y1, z1], [x2, y2, z2]] =
            unsafe { load_heads(simd, rows, |lane, corner| primitives[lane].vertices[corner] as usize) };

        let (area, spread) = (window.area, window.sample_spread);
        let (left, right) = pixel_range([x0, x1, x2], spread, [area.x0, area.x1]);
        let (bottom, top) = pixel_range([y0, y1, y2], spread, [area.y0, area.y1]);
        let first = [left, bottom];

        let sides: [[f32x8<S>; 2]; 2] =
            [[(x1 - x0).to_float(), (y1 - y0).to_float()], [(x2 - x0).to_float(), (y2 - y0).to_float()]];
        let doubled_area = exact_cross(sides[0], sides[1]);
        let inverse_area = f32x8::splat(simd, 1.0) / doubled_area;
        let depth: f32x8<S> = z0.bitcast();
        let rises = [z1.bitcast::<f32x8<S>>() - depth, z2.bitcast::<f32x8<S>>() - depth];
        let [slope_x, slope_y] = depth_slopes(sides, rises, inverse_area);

        let clockwise = doubled_area.bitcast::<i32x8<S>>() >> 31;
        Self {
            present: bits(left.simd_lt(right) & bottom.simd_lt(top) & doubled_area.simd_ne(0.0)),
            first: [first[0].to_array(), first[1].to_array()],
            end: [right.to_array(), top.to_array()],
            edges: [
                Edges::new([x0, y0], [x1, y1], clockwise, first, window.samples),
                Edges::new([x1, y1], [x2, y2], clockwise, first, window.samples),
                Edges::new([x2, y2], [x0, y0], clockwise, first, window.samples),
            ],
            origin: [x0.to_array(), y0.to_array()],
            depth: depth.to_array(),
            depth_slopes: [slope_x.to_array(), slope_y.to_array()],
            inverse_area: inverse_area.to_array(),
            rows,
            primitives,
        }
    }
}

/// Rounded only once, so that its sign is right for any sliver.
#[inline(always)]
fn exact_cross<S: Simd>([x1, y1]: [f32x8<S>; 2], [x2, y2]: [f32x8<S>; 2]) -> f32x8<S> {
    let (x1, y1, x2, y2) = (x1.widen(), y1.widen(), x2.widen(), y2.widen());
    (x1.0 * y2.0 - x2.0 * y1.0).narrow(x1.1 * y2.1 - x2.1 * y1.1)
}

impl<const SAMPLES: usize> Edges<SAMPLES> {
    /// The triangle lies to the left of the way from `from` to `to`, or to the right where all the
    /// bits of `clockwise` are set.
    #[inline(always)]
    fn new<S: Simd>(
        from: [i32x8<S>; 2],
        to: [i32x8<S>; 2],
        clockwise: i32x8<S>,
        pixel: [i32x8<S>; 2],
        samples: &[[i32; 2]; SAMPLES],
    ) -> Self {
        let step_x = ((from[1] - to[1]) ^ clockwise) - clockwise;
        let step_y = ((to[0] - from[0]) ^ clockwise) - clockwise;
        // -1 where samples on the edge are not the triangle's.
        let tie = (step_x + step_x + step_y.min(1).max(0) - 1) >> 31;
        let mut values = [[0; LANES]; SAMPLES];
        for (value, sample) in values.iter_mut().zip(samples) {
            // The exact value takes 48 bits. Whole pixels are weighed apart from the rest: if their
            // sum overflows, a rough one in floats tells so and has the sign.
            let (x, y) = (-from[0] + (sample[0] + PIXEL / 2), -from[1] + (sample[1] + PIXEL / 2));
            let (whole_x, whole_y) = (pixel[0] + (x >> SUBPIXEL_BITS), pixel[1] + (y >> SUBPIXEL_BITS));
            let rest = step_x * ((x & (PIXEL - 1)) - PIXEL / 2) + step_y * ((y & (PIXEL - 1)) - PIXEL / 2);
            // Steps are whole pixels, so rounding down loses nothing of the sign.
            let near = step_x * whole_x + step_y * whole_y + ((rest + tie) >> SUBPIXEL_BITS);
            let rough = step_x.to_float::<f32x8<S>>() * whole_x.to_float::<f32x8<S>>()
                + step_y.to_float::<f32x8<S>>() * whole_y.to_float::<f32x8<S>>();
            let far = (rough.bitcast::<i32x8<S>>() & i32::MIN) | FAR;
            *value = rough.abs().simd_lt(FAR as f32).select(near, far).to_array();
        }
        Self { step_x: step_x.to_array(), step_y: step_y.to_array(), values }
    }
}

impl Face {
    #[inline(always)]
    pub(super) fn of_dot(rows: &[Row], primitive: Primitive) -> Self {
        let vertex = address(rows) + primitive.dot().vertex as usize * size_of::<Row>();
        let tag = primitive.tag & Primitive::BACK_FACE;
        Self { vertices: [vertex; 3], depth_slopes: [0.0; 2], inverse_area: 0.0, tag }
    }
}
