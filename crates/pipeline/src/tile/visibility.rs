//! Settles which opaque face each sample shows, so that pixels can be shaded afterwards, once each.
//!
//! Hidden pixels then cost only a depth test, and small faces share a block's lanes.

use std::hint::select_unpredictable;
use std::ptr::with_exposed_provenance_mut;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::cover::{BLOCK_WIDTH, BlockRows, Blocks, CENTRE, LANE_X, LANE_Y, Window};
use super::setup::{Triangles, for_each_group};
use super::stamp::Stamps;
use super::visible::{Shown, Visible};
use super::{Tile, Workspace};
use crate::layout::{Dot, Face, PIXEL, Plane, Primitive, Row, address};
use crate::plan::{DrawSetup, Visibility};
use crate::simd::{prefetch, with_simd};
use crate::{Compare, SAMPLE_POSITIONS};

impl Tile<'_> {
    /// The primitives are all alike.
    pub(super) fn settle_visibility(
        &self,
        mode: Visibility,
        rows: &[Row],
        primitives: &[Primitive],
        workspace: &mut Workspace,
    ) {
        if workspace.visible.is_full() {
            self.shade_visible(workspace);
        }
        let number = primitives[0].material();
        let (material, visible) = (&self.materials[number as usize], &mut workspace.visible);
        let (setup, test) = (&*material.setup, DepthTest::new(self.planes.depth, mode, &material.setup));
        visible.begin_group(number, mode.needs_derivatives, setup.plan.multisamples());
        let samples_passed = if primitives[0].is_dot() {
            let window = Window::new(setup, self.area, &CENTRE);
            with_simd!(|_simd| test.dots(&window, rows, primitives, visible))
        } else if setup.plan.multisamples() {
            let window = Window::new(setup, self.area, &SAMPLE_POSITIONS);
            with_simd!(|simd| test.triangles(simd, &window, rows, primitives, visible))
        } else {
            let window = Window::new(setup, self.area, &CENTRE);
            with_simd!(|simd| test.triangles(simd, &window, rows, primitives, visible))
        };
        visible.end_group();
        self.count_samples(material, samples_passed);
    }
}

#[derive(Clone, Copy)]
struct DepthTest {
    plane: Plane,
    mode: Visibility,
    scale: Option<f32>,
    limits: [f32; 2],
    /// The test passes where `incoming - stored + bias < threshold`, which can express any comparison.
    bias: i32,
    threshold: i32,
}

impl DepthTest {
    fn new(plane: Plane, mode: Visibility, setup: &DrawSetup) -> Self {
        // Depths are below 2^30 and never negative. These are the differences that pass.
        const ANY: i32 = 1 << 30;
        let (least, greatest) = match mode.compare {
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
        let threshold = bias.wrapping_add(greatest + 1);
        Self {
            plane,
            mode,
            scale: setup.plan.depth_format.scale(),
            limits: setup.values.depth_limits,
            bias,
            threshold,
        }
    }

    #[inline(always)]
    fn address(&self, x: usize, y: usize) -> usize {
        self.plane.start + y * self.plane.row_stride + x * size_of::<i32>()
    }

    /// Tests one pixel of the window, and returns whether it passed.
    #[inline(always)]
    fn pixel(&self, [x, y]: [usize; 2], depth: f32, face: i32, shown: &mut Shown) -> bool {
        let depth = if depth > self.limits[0] { depth } else { self.limits[0] };
        let depth = if depth < self.limits[1] { depth } else { self.limits[1] };
        let incoming = match self.scale {
            // SAFETY: the limits lie between 0 and 1, and no NaN gets past them.
            Some(scale) => unsafe { (depth * scale).round_ties_even().to_int_unchecked() },
            None => depth.to_bits() as i32,
        };
        // SAFETY: the pixel lies in this thread's tile, and within the depth image.
        let stored = unsafe { &mut *with_exposed_provenance_mut::<i32>(self.address(x, y)) };
        let passes = incoming.wrapping_sub(*stored).wrapping_add(self.bias) < self.threshold;
        if self.mode.writes_depth {
            *stored = select_unpredictable(passes, incoming, *stored);
        }
        if self.mode.shades {
            let shown = shown.pixel(x, y);
            *shown = select_unpredictable(passes, face, *shown);
        }
        passes
    }

    /// Returns how many samples passed, as do the functions that follow.
    #[inline(always)]
    fn dots(self, window: &Window<1>, rows: &[Row], dots: &[Primitive], visible: &mut Visible) -> u64 {
        let mut passed = 0;
        visible.touch(window.area);
        for &primitive in dots {
            let Dot { x, y, depth, .. } = primitive.dot();
            if window.area.contains(x.into(), y.into()) {
                let passes = self.pixel([x.into(), y.into()], depth, visible.next_face(), &mut visible.shown);
                let face = Face::of_dot(rows, primitive);
                // Its vertex lies far from any other in this tile.
                prefetch(select_unpredictable(passes, face.vertices[0], address(rows)) as *const Row);
                visible.push_face(face, passes & self.mode.shades);
                passed += u64::from(passes);
            }
        }
        passed
    }

    #[inline(always)]
    fn triangles<S: Simd, const SAMPLES: usize>(
        self,
        simd: S,
        window: &Window<SAMPLES>,
        rows: &[Row],
        primitives: &[Primitive],
        visible: &mut Visible,
    ) -> u64 {
        let mut passed = 0;
        for_each_group(
            simd,
            rows,
            primitives,
            window,
            #[inline(always)]
            |triangles| {
                visible.touch(triangles.pixels(simd));
                let stamps = Stamps::new(simd, triangles);
                for lane in triangles.lanes() {
                    let (face, shown) = (visible.next_face(), &mut visible.shown);
                    let passes = match stamps.of(lane) {
                        Some(pixels) => self.stamp(triangles, lane, pixels, face, shown),
                        None => simd.vectorize(
                            #[inline(always)]
                            || self.blocks(triangles, lane, window, i32x8::splat(simd, face), shown),
                        ),
                    };
                    visible.push_face(triangles.face(lane), self.mode.shades & (passes > 0));
                    passed += u64::from(passes);
                }
            },
        );
        passed
    }

    /// Depths are rounded as fragment kernels round them, here and in [`Self::row`].
    #[inline(always)]
    fn stamp<const SAMPLES: usize>(
        &self,
        triangles: &Triangles<SAMPLES>,
        lane: usize,
        mut pixels: u64,
        face: i32,
        shown: &mut Shown,
    ) -> u32 {
        // Looking these up is quicker than converting.
        const STEPS: [f32; Stamps::SIZE] = {
            const P: f32 = PIXEL as f32;
            [0.0, P, 2.0 * P, 3.0 * P, 4.0 * P, 5.0 * P, 6.0 * P, 7.0 * P]
        };
        let (left, bottom) = (triangles.first[0][lane], triangles.first[1][lane]);
        let across = (left * PIXEL + PIXEL / 2 - triangles.origin[0][lane]) as f32;
        let up = (bottom * PIXEL + PIXEL / 2 - triangles.origin[1][lane]) as f32;
        let (slope_x, slope_y) = (triangles.depth_slopes[0][lane], triangles.depth_slopes[1][lane]);
        let mut passed = 0;
        while pixels != 0 {
            let bit = pixels.trailing_zeros() as usize;
            let (column, row) = (bit % Stamps::SIZE, bit / Stamps::SIZE % Stamps::SIZE);
            let depth =
                ((up + STEPS[row]) * slope_y + triangles.depth[lane]) + (across + STEPS[column]) * slope_x;
            passed +=
                u32::from(self.pixel([left as usize + column, bottom as usize + row], depth, face, shown));
            pixels &= pixels - 1;
        }
        passed
    }

    #[inline(always)]
    fn blocks<S: Simd, const SAMPLES: usize>(
        self,
        triangles: &Triangles<SAMPLES>,
        lane: usize,
        window: &Window<SAMPLES>,
        face: i32x8<S>,
        shown: &mut Shown,
    ) -> u32 {
        let simd = face.simd;
        let (lane_x, lane_y) = (i32x8::load_array(simd, LANE_X), i32x8::load_array(simd, LANE_Y));
        let (slope_x, slope_y) = (triangles.depth_slopes[0][lane], triangles.depth_slopes[1][lane]);
        // From the first vertex to each sample of a block at the window's origin.
        let mut origins = [[lane_x; 2]; SAMPLES];
        for (origin, [x, y]) in origins.iter_mut().zip(window.samples) {
            *origin = [
                lane_x * PIXEL + (x - triangles.origin[0][lane]),
                lane_y * PIXEL + (y - triangles.origin[1][lane]),
            ];
        }
        let mut passed = i32x8::splat(simd, 0);
        triangles.cover(
            simd,
            lane,
            window,
            #[inline(always)]
            |blocks| {
                let mut ramps = [[f32x8::splat(simd, 0.0); 2]; SAMPLES];
                for (ramp, [x, y]) in ramps.iter_mut().zip(origins) {
                    let up: f32x8<S> = (y + blocks.y * PIXEL).to_float();
                    *ramp = [up * slope_y + triangles.depth[lane], (x + blocks.x * PIXEL).to_float()];
                }
                passed += self.row(blocks, ramps, slope_x, face, shown);
            },
        );
        passed.reduce_sum() as u32
    }

    /// Each sample's ramp is its depth level with the first vertex, and how far across from it the
    /// first block lies.
    #[inline(always)]
    fn row<S: Simd, const SAMPLES: usize>(
        &self,
        blocks: Blocks<S, SAMPLES>,
        mut ramps: [[f32x8<S>; 2]; SAMPLES],
        slope: f32,
        face: i32x8<S>,
        shown: &mut Shown,
    ) -> i32x8<S> {
        let (simd, y) = (face.simd, blocks.y);
        let mut passed = i32x8::splat(simd, 0);
        for (x, outside) in blocks {
            for (sample, [level, across]) in ramps.iter_mut().enumerate() {
                let depth = (*level + *across * slope).max(self.limits[0]).min(self.limits[1]);
                *across += (BLOCK_WIDTH * PIXEL) as f32;
                let incoming: i32x8<S> = match self.scale {
                    Some(scale) => (depth * scale).round_ties_even().to_int(),
                    None => depth.bitcast(),
                };
                let lower = self.address(x as usize, y as usize) + sample * self.plane.sample_stride;
                // SAFETY: the block lies in this thread's tile, and within the depth image's padded rows.
                let depths = unsafe {
                    BlockRows(
                        &mut *with_exposed_provenance_mut(lower),
                        &mut *with_exposed_provenance_mut(lower + self.plane.row_stride),
                    )
                };
                let stored = depths.load(simd);
                let passes =
                    (incoming - stored + self.bias).simd_lt(self.threshold) & outside[sample].simd_gt(-1);

                passed -= passes.select(i32x8::splat(simd, -1), i32x8::splat(simd, 0));
                if self.mode.writes_depth {
                    depths.store(passes.select(incoming, stored));
                }
                if self.mode.shades {
                    let faces = shown.block(x, y, sample);
                    let merged = passes.select(face, faces.load(simd));
                    faces.store(merged);
                }
            }
        }
        passed
    }
}
