//! The visibility pass: the depth test of opaque faces, with no shading.
//!
//! Shading fragments as they come wastes work twice: on pixels that are covered later, and on the empty lanes
//! of small triangles. Sorting draws would mend only the first, and would change ties in depth. So each sample
//! that passes only notes its face in a visibility buffer, which `deferred` shades.
//!
//! This is plain Rust and not a kernel, since it is the same for every shader. It must store the depths
//! that a kernel would, or a second pass with `GL_EQUAL` would fail, so both use [`DepthTest`].

use std::hint::select_unpredictable;
use std::ptr::with_exposed_provenance_mut;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};

use super::cover::{BLOCK_WIDTH, BlockRows, Blocks, CENTRE, LANE_X, LANE_Y, Window};
use super::deferred::{Deferred, VisibilityBuffer};
use super::setup::{Triangles, for_each_group};
use super::stamp::Stamps;
use super::{Tile, Workspace};
use crate::SAMPLE_POSITIONS;
use crate::layout::{DepthTest, Dot, Face, PIXEL, Plane, Primitive, Row, address, depth_at};
use crate::plan::{DrawSetup, Visibility};
use crate::simd::{prefetch, with_simd};

impl Tile<'_> {
    /// The primitives are all alike.
    pub(super) fn test_visibility(
        &self,
        mode: Visibility,
        rows: &[Row],
        primitives: &[Primitive],
        workspace: &mut Workspace,
    ) {
        if workspace.deferred.is_full() {
            self.shade_deferred(workspace);
        }
        let (number, viewport) = (primitives[0].material(), primitives[0].viewport());
        let (material, deferred) = (&self.materials[number as usize], &mut workspace.deferred);
        let (setup, pass) =
            (&*material.setup, VisibilityPass::new(self.planes.depth, mode, &material.setup, viewport));
        deferred.begin_group(number, mode.needs_derivatives, setup.plan.multisamples());
        let samples_passed = if primitives[0].is_dot() {
            let window = Window::new(setup, viewport, self.area, &CENTRE);
            with_simd!(|_simd| pass.dots(&window, rows, primitives, deferred))
        } else if setup.plan.multisamples() {
            let window = Window::new(setup, viewport, self.area, &SAMPLE_POSITIONS);
            with_simd!(|simd| pass.triangles(simd, &window, rows, primitives, deferred))
        } else {
            let window = Window::new(setup, viewport, self.area, &CENTRE);
            with_simd!(|simd| pass.triangles(simd, &window, rows, primitives, deferred))
        };
        deferred.end_group();
        self.count_samples(material, samples_passed);
    }
}

#[derive(Clone, Copy)]
struct VisibilityPass {
    plane: Plane,
    mode: Visibility,
    test: DepthTest<f32>,
}

impl VisibilityPass {
    fn new(plane: Plane, mode: Visibility, setup: &DrawSetup, viewport: usize) -> Self {
        Self {
            plane,
            mode,
            test: DepthTest::new(
                setup.plan.depth_format,
                mode.compare,
                setup.projections[viewport].depth_limits,
            ),
        }
    }

    #[inline(always)]
    fn address(&self, x: usize, y: usize) -> usize {
        self.plane.start + y * self.plane.row_stride + x * size_of::<i32>()
    }

    /// Tests one pixel of the window, and returns whether it passed.
    #[inline(always)]
    fn pixel(&self, [x, y]: [usize; 2], depth: f32, face: i32, shown: &mut VisibilityBuffer) -> bool {
        // SAFETY: the pixel lies in this thread's tile, and within the depth image.
        let stored = unsafe { &mut *with_exposed_provenance_mut::<i32>(self.address(x, y)) };
        let (incoming, passes) = self.test.run(depth, *stored);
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
    fn dots(self, window: &Window<1>, rows: &[Row], dots: &[Primitive], deferred: &mut Deferred) -> u64 {
        let mut passed = 0;
        deferred.touch(window.area);
        for &primitive in dots {
            let Dot { x, y, depth, .. } = primitive.dot();
            if window.area.contains(x.into(), y.into()) {
                let passes =
                    self.pixel([x.into(), y.into()], depth, deferred.next_face(), &mut deferred.shown);
                let face = Face::of_dot(rows, primitive);
                // Its vertex lies far from any other in this tile.
                prefetch(select_unpredictable(passes, face.vertices[0], address(rows)) as *const Row);
                deferred.push_face(face, passes & self.mode.shades);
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
        deferred: &mut Deferred,
    ) -> u64 {
        let mut passed = 0;
        for_each_group(
            simd,
            rows,
            primitives,
            window,
            #[inline(always)]
            |triangles| {
                deferred.touch(triangles.pixels(simd));
                let stamps = Stamps::new(simd, triangles);
                for lane in triangles.lanes() {
                    let (face, shown) = (deferred.next_face(), &mut deferred.shown);
                    let passes = match stamps.of(lane) {
                        Some(pixels) => self.stamp(triangles, lane, pixels, face, shown),
                        None => simd.vectorize(
                            #[inline(always)]
                            || self.blocks(triangles, lane, window, i32x8::splat(simd, face), shown),
                        ),
                    };
                    deferred.push_face(triangles.face(lane), self.mode.shades & (passes > 0));
                    passed += u64::from(passes);
                }
            },
        );
        passed
    }

    #[inline(always)]
    fn stamp<const SAMPLES: usize>(
        &self,
        triangles: &Triangles<SAMPLES>,
        lane: usize,
        mut pixels: u64,
        face: i32,
        shown: &mut VisibilityBuffer,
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
            let depth = depth_at(
                triangles.depth[lane],
                [slope_x, slope_y],
                [across + STEPS[column], up + STEPS[row]],
            );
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
        shown: &mut VisibilityBuffer,
    ) -> u32 {
        let simd = face.simd;
        let (lane_x, lane_y) = (i32x8::load_array(simd, LANE_X), i32x8::load_array(simd, LANE_Y));
        let first = f32x8::splat(simd, triangles.depth[lane]);
        let slopes = [
            f32x8::splat(simd, triangles.depth_slopes[0][lane]),
            f32x8::splat(simd, triangles.depth_slopes[1][lane]),
        ];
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
                let mut offsets = [[f32x8::splat(simd, 0.0); 2]; SAMPLES];
                for (offset, [x, y]) in offsets.iter_mut().zip(origins) {
                    *offset = [(x + blocks.x * PIXEL).to_float(), (y + blocks.y * PIXEL).to_float()];
                }
                passed += self.row(blocks, offsets, (first, slopes), face, shown);
            },
        );
        passed.reduce_sum() as u32
    }

    /// Tests a row of blocks. `offsets` lead from the face's first vertex to each sample of the first block,
    /// in whole subpixels, so stepping them along the row is exact.
    #[inline(always)]
    fn row<S: Simd, const SAMPLES: usize>(
        &self,
        blocks: Blocks<S, SAMPLES>,
        mut offsets: [[f32x8<S>; 2]; SAMPLES],
        (first, slopes): (f32x8<S>, [f32x8<S>; 2]),
        face: i32x8<S>,
        shown: &mut VisibilityBuffer,
    ) -> i32x8<S> {
        let (simd, y) = (face.simd, blocks.y);
        let test = self.test.map(
            #[inline(always)]
            |limit| f32x8::splat(simd, limit),
        );
        let mut passed = i32x8::splat(simd, 0);
        for (x, outside) in blocks {
            for (sample, offset) in offsets.iter_mut().enumerate() {
                let depth = depth_at(first, slopes, *offset);
                offset[0] += (BLOCK_WIDTH * PIXEL) as f32;
                let lower = self.address(x as usize, y as usize) + sample * self.plane.sample_stride;
                // SAFETY: the block lies in this thread's tile, and within the depth image's padded rows.
                let depths = unsafe {
                    BlockRows(
                        &mut *with_exposed_provenance_mut(lower),
                        &mut *with_exposed_provenance_mut(lower + self.plane.row_stride),
                    )
                };
                let stored = depths.load(simd);
                let (incoming, passes) = test.run(depth, stored);
                let passes = passes & outside[sample].simd_gt(-1);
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
