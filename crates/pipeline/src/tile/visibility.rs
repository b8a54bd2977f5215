//! Settles which opaque face each pixel shows, and shades the pixels afterwards, once each.
//!
//! Hidden pixels then cost only a depth test, and small faces share a block's lanes.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x4, i32x8, mask32x8};

use super::cover::{BLOCK_HEIGHT, BLOCK_WIDTH, BlockVisitor, CENTRE, LANE_X, LANE_Y, Outline, Window};
use super::shade::Batch;
use super::{TILE_SIZE, Tile, Workspace};
use crate::geometry::{Bins, Primitive};
use crate::kernel::{Block, Face, Plane};
use crate::plan::Visibility;
use crate::record::{LANES, PIXEL};
use crate::simd::with_simd;
use crate::{Compare, Rect};

const BLOCK_COLUMNS: usize = (TILE_SIZE / BLOCK_WIDTH) as usize;
const BLOCKS: usize = BLOCK_COLUMNS * (TILE_SIZE / BLOCK_HEIGHT) as usize;
const NO_FACE: i32 = -1;
/// What is visible is shaded early once this many faces wait, to bound memory.
const MAX_FACES: usize = 1 << 16;
/// The lanes of the left quad of a block.
const LEFT_QUAD: u32 = 0b0011_0011;

#[repr(align(32))]
#[derive(Clone, Copy)]
struct Lanes([i32; LANES]);

/// Consecutive faces that have one material.
#[derive(Default)]
struct Group {
    material: u32,
    needs_derivatives: bool,
    /// As byte offsets.
    faces: Range<i32>,
    batch: Batch,
}

pub struct Visible {
    /// The byte offset in `faces` of what each pixel shows.
    shown: Box<[Lanes; BLOCKS]>,
    /// A bit for each block of each row of blocks that may show a face.
    touched: [u16; BLOCKS / BLOCK_COLUMNS],
    /// Each one's tag has its group's number above the flags.
    faces: Vec<Face>,
    /// Only the first `group_count` are in use. The others keep their memory.
    groups: Vec<Group>,
    group_count: usize,
}

impl Default for Visible {
    fn default() -> Self {
        let shown = Box::new([Lanes([NO_FACE; LANES]); BLOCKS]);
        Self { shown, touched: [0; _], faces: Vec::new(), groups: Vec::new(), group_count: 0 }
    }
}

impl Tile<'_> {
    pub(super) fn settle_visibility(
        &self,
        number: u32,
        mode: Visibility,
        bins: &Bins,
        entries: &[u32],
        workspace: &mut Workspace,
    ) {
        if workspace.visible.faces.len() > MAX_FACES {
            self.shade_visible(workspace);
        }
        let (material, visible) = (&self.materials[number as usize], &mut workspace.visible);
        let (plan, group) = (&*material.plan, visible.group_for(number, mode.needs_derivatives));
        let window = Window::new(plan, self.area);
        let samples_passed = with_simd!(simd => {
            let mut test = DepthTest::new(simd, self.planes.depth, mode, plan, &mut visible.shown, &mut visible.touched);
            for &entry in entries {
                let Some(outline) = Outline::new(bins, entry, &window) else { continue };
                let passed_before = test.passed;
                test.begin_face(&outline, size_of_val(&visible.faces[..]) as i32);
                outline.cover(simd, &window, &CENTRE, &mut test);
                let len = visible.faces.len();
                visible.faces.push(Face { tag: outline.face.tag | (group as u32) << Primitive::FLAG_BITS, ..outline.face });
                visible.faces.truncate(len + usize::from(mode.shades && test.passed > passed_before));
            }
            test.passed
        });
        visible.groups[group].faces.end = size_of_val(&visible.faces[..]) as i32;
        visible.group_count -= usize::from(visible.groups[group].faces.is_empty());
        self.count_samples(material, samples_passed);
    }

    pub(super) fn shade_visible(&self, Workspace { visible, scratch, .. }: &mut Workspace) {
        if visible.faces.is_empty() {
            return;
        }
        with_simd!(simd => visible.list_blocks(simd, self.area));
        for group in &mut visible.groups[..std::mem::take(&mut visible.group_count)] {
            self.shade(group.material, &mut group.batch, &visible.faces, scratch);
        }
        visible.faces.clear();
    }
}

impl Visible {
    fn group_for(&mut self, material: u32, needs_derivatives: bool) -> usize {
        if self.groups[..self.group_count].last().is_none_or(|last| last.material != material) {
            if self.groups.len() == self.group_count {
                self.groups.push(Group::default());
            }
            let (group, start) = (&mut self.groups[self.group_count], size_of_val(&self.faces[..]) as i32);
            (group.material, group.needs_derivatives, group.faces) =
                (material, needs_derivatives, start..start);
            self.group_count += 1;
        }
        self.group_count - 1
    }

    /// Sorts the blocks that show anything into their groups' batches, and forgets what they show.
    #[inline(always)]
    fn list_blocks<S: Simd>(&mut self, simd: S, tile: Rect) {
        for row in 0..self.touched.len() {
            for column in crate::simd::set_bits(std::mem::take(&mut self.touched[row]).into()) {
                let Lanes(shown) =
                    std::mem::replace(&mut self.shown[row * BLOCK_COLUMNS + column], Lanes([NO_FACE; _]));
                let (x, y) = (tile.x0 + column as i32 * BLOCK_WIDTH, tile.y0 + row as i32 * BLOCK_HEIGHT);
                self.list_block(simd, Block { x: x as u16, y: y as u16, coverage: 0 }, &shown);
            }
        }
    }

    #[inline(always)]
    fn list_block<S: Simd>(&mut self, simd: S, block: Block, shown: &[i32; LANES]) {
        let first_of = |lanes: u32| shown[lanes.trailing_zeros() as usize % LANES];
        let faces = i32x8::load_array_ref(simd, shown);
        let mut waiting = bits(faces.simd_gt(NO_FACE));
        while waiting != 0 {
            let first = first_of(waiting);
            let group = match self.group_count {
                1 => &mut self.groups[0],
                _ => {
                    &mut self.groups[(self.faces[first as usize / size_of::<Face>()].tag
                        >> Primitive::FLAG_BITS) as usize]
                }
            };
            let in_group = faces.simd_ge(group.faces.start) & faces.simd_lt(group.faces.end);
            let lanes = waiting & bits(in_group);
            let (coverage, shaded_with) = if group.needs_derivatives {
                // Each quad takes one face at a time; a quad with none left follows the other.
                let face_of = |quad| if lanes & quad == 0 { first } else { first_of(lanes & quad) };
                let is_left = mask32x8::from_bitmask(simd, LEFT_QUAD.into());
                let quads = is_left
                    .select(i32x8::splat(simd, face_of(LEFT_QUAD)), i32x8::splat(simd, face_of(!LEFT_QUAD)));
                (lanes & bits(faces.simd_eq(quads)), quads)
            } else {
                (lanes, in_group.select(faces, i32x8::splat(simd, first)))
            };
            if shaded_with.simd_eq(first).all_true() {
                group.batch.blocks.push(Block { coverage, ..block });
                group.batch.end_run(first as u32);
            } else {
                group.batch.push_mixed(Block { coverage, ..block }, bytemuck::cast(shaded_with.to_array()));
            }
            waiting &= !coverage;
        }
    }
}

#[inline(always)]
fn bits<S: Simd>(mask: mask32x8<S>) -> u32 {
    mask.to_bitmask() as u32
}

struct DepthTest<'a, S: Simd> {
    simd: S,
    plane: Plane,
    mode: Visibility,
    scale: Option<f32>,
    limits: [f32; 2],
    /// The test passes where `incoming - stored + bias < threshold`, which can express any comparison.
    bias: i32,
    threshold: i32,
    shown: &'a mut [Lanes; BLOCKS],
    touched: &'a mut [u16; BLOCKS / BLOCK_COLUMNS],
    passed: u64,
    /// The current face: its offset, its depth plane, and each lane's centre from its first vertex.
    face: i32,
    depth: [f32; 3],
    origin: [i32x8<S>; 2],
}

impl<'a, S: Simd> DepthTest<'a, S> {
    #[inline(always)]
    fn new(
        simd: S,
        plane: Plane,
        mode: Visibility,
        plan: &crate::plan::Plan,
        shown: &'a mut [Lanes; BLOCKS],
        touched: &'a mut [u16; BLOCKS / BLOCK_COLUMNS],
    ) -> Self {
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
        Self {
            simd,
            plane,
            mode,
            scale: plan.depth_format.scale(),
            limits: plan.depth_limits,
            bias,
            threshold: bias.wrapping_add(greatest + 1),
            shown,
            touched,
            passed: 0,
            face: NO_FACE,
            depth: [0.0; 3],
            origin: [i32x8::splat(simd, 0); 2],
        }
    }

    #[inline(always)]
    fn begin_face(&mut self, outline: &Outline, offset: i32) {
        let (first, [slope_x, slope_y]) = (outline.heads[0], outline.face.depth_slopes);
        let (lane_x, lane_y) = (i32x8::load_array(self.simd, LANE_X), i32x8::load_array(self.simd, LANE_Y));
        self.origin = [lane_x * PIXEL + (PIXEL / 2 - first.x), lane_y * PIXEL + (PIXEL / 2 - first.y)];
        (self.face, self.depth) = (offset, [first.z, slope_x, slope_y]);
    }
}

impl<S: Simd> BlockVisitor<S, 1> for DepthTest<'_, S> {
    #[inline(always)]
    fn visit(&mut self, x: i32, y: i32, [outside]: [i32x8<S>; 1]) {
        let simd = self.simd;
        let (dx, dy): (f32x8<S>, f32x8<S>) =
            ((self.origin[0] + x * PIXEL).to_float(), (self.origin[1] + y * PIXEL).to_float());
        let depth = ((dy * self.depth[2] + self.depth[0]) + dx * self.depth[1])
            .max(self.limits[0])
            .min(self.limits[1]);
        let incoming: i32x8<S> = match self.scale {
            Some(scale) => (depth * scale).round_ties_even().to_int(),
            None => depth.bitcast(),
        };
        let lower = self.plane.start + y as usize * self.plane.row_stride + x as usize * size_of::<i32>();
        // SAFETY: the block lies in this thread's tile, and within the depth image's padded rows.
        let (lower, upper) = unsafe {
            let row = std::ptr::with_exposed_provenance_mut::<[i32; 4]>;
            (&mut *row(lower), &mut *row(lower + self.plane.row_stride))
        };
        let stored = i32x4::load_array_ref(simd, lower).combine(i32x4::load_array_ref(simd, upper));
        let passes = (incoming - stored + self.bias).simd_lt(self.threshold) & outside.simd_gt(-1);
        self.passed += u64::from(bits(passes).count_ones());
        if self.mode.writes_depth {
            let (new_lower, new_upper) = passes.select(incoming, stored).split();
            (*lower, *upper) = (new_lower.to_array(), new_upper.to_array());
        }
        if self.mode.shades {
            let (column, row) = (
                x as usize / BLOCK_WIDTH as usize % BLOCK_COLUMNS,
                y as usize / BLOCK_HEIGHT as usize % self.touched.len(),
            );
            let Lanes(shown) = &mut self.shown[row * BLOCK_COLUMNS + column];
            *shown =
                passes.select(i32x8::splat(simd, self.face), i32x8::load_array_ref(simd, shown)).to_array();
            self.touched[row] |= 1 << column;
        }
    }
}
