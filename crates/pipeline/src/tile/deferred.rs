//! The visibility buffer, which holds the face that each sample of a tile shows, and the shading of it.
//!
//! The colours of the samples that show a face are stale until then. So the buffer is shaded before anything
//! else reads or writes a colour of the tile, and when the tile ends.
//!
//! Faces are numbered in drawing order, and those of one material are consecutive. A block is listed once for
//! each material that shows in it, with a face for each lane. Derivatives need all four pixels of a quad on
//! one face, so a shader that takes them gets one face for each quad, with helper lanes.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};

use super::cover::{BLOCK_HEIGHT, BLOCK_WIDTH, BlockRows};
use super::shade::Batch;
use super::{TILE_SIZE, Tile, Workspace};
use crate::layout::{Block, Face, Primitive};
use crate::simd::{LANES, bits, with_simd};
use crate::{Rect, SAMPLE_POSITIONS};

const SIDE: usize = TILE_SIZE as usize;
const MAX_SAMPLES: usize = SAMPLE_POSITIONS.len();
/// Faces are counted from 1, so that memory which is never used is never touched.
const NO_FACE: i32 = 0;
/// What is visible is shaded early once this many faces wait, to bound memory.
const MAX_FACES: usize = 1 << 16;
/// The lanes of the left quad of a block.
const LEFT_QUAD: u32 = 0b0011_0011;

/// For each sample, the byte offset of its face in [`Deferred::faces`]: by sample, row and column.
#[repr(align(64))]
#[derive(Zeroable)]
pub struct VisibilityBuffer([[[i32; SIDE]; SIDE]; MAX_SAMPLES]);

impl VisibilityBuffer {
    #[inline(always)]
    pub fn pixel(&mut self, x: usize, y: usize) -> &mut i32 {
        &mut self.0[0][y % SIDE][x % SIDE]
    }

    /// The lower and the upper row of a block.
    #[inline(always)]
    pub fn block(&mut self, x: i32, y: i32, sample: usize) -> BlockRows<'_> {
        let [lower, upper] = &mut self.0[sample].as_chunks_mut().0[y as usize % SIDE / BLOCK_HEIGHT as usize];
        let column = x as usize % SIDE / BLOCK_WIDTH as usize;
        BlockRows(&mut lower.as_chunks_mut().0[column], &mut upper.as_chunks_mut().0[column])
    }
}

/// Consecutive faces that have one material.
#[derive(Default)]
struct Group {
    material: u32,
    needs_derivatives: bool,
    /// As byte offsets.
    faces: Range<i32>,
    batch: Batch,
}

pub struct Deferred {
    pub shown: Box<VisibilityBuffer>,
    /// No pixel outside shows a face.
    touched: Rect,
    multisamples: bool,
    /// Each one's tag has its group's number above the flags.
    faces: Vec<Face>,
    /// Only the first `group_count` are in use. The others keep their memory.
    groups: Vec<Group>,
    group_count: usize,
}

impl Default for Deferred {
    fn default() -> Self {
        Self {
            shown: bytemuck::zeroed_box(),
            touched: Rect::NOTHING,
            multisamples: false,
            faces: vec![Face::zeroed()],
            groups: Vec::new(),
            group_count: 0,
        }
    }
}

impl Tile<'_> {
    pub(super) fn shade_deferred(&self, Workspace { deferred, scratch, .. }: &mut Workspace) {
        let touched = std::mem::replace(&mut deferred.touched, Rect::NOTHING);
        if deferred.group_count == 0 {
            return;
        }
        match deferred.multisamples {
            true => with_simd!(|simd| deferred.list_blocks::<_, MAX_SAMPLES>(simd, touched)),
            false => with_simd!(|simd| deferred.list_blocks::<_, 1>(simd, touched)),
        }
        for group in &mut deferred.groups[..std::mem::take(&mut deferred.group_count)] {
            // Only the depth test, which has been made, depends on the viewport.
            self.shade(group.material, 0, &mut group.batch, &deferred.faces, scratch);
        }
        deferred.faces.truncate(1);
    }
}

impl Deferred {
    pub fn is_full(&self) -> bool {
        self.faces.len() > MAX_FACES
    }

    /// The faces that follow have this material.
    pub fn begin_group(&mut self, material: u32, needs_derivatives: bool, multisamples: bool) {
        self.multisamples = multisamples;
        if self.groups[..self.group_count].last().is_none_or(|last| last.material != material) {
            if self.groups.len() == self.group_count {
                self.groups.push(Group::default());
            }
            let start = self.next_face();
            let group = &mut self.groups[self.group_count];
            (group.material, group.needs_derivatives, group.faces) =
                (material, needs_derivatives, start..start);
            self.group_count += 1;
        }
    }

    pub fn end_group(&mut self) {
        let end = self.next_face();
        let faces = &mut self.groups[self.group_count - 1].faces;
        faces.end = end;
        self.group_count -= usize::from(faces.start == end);
    }

    #[inline(always)]
    pub fn next_face(&self) -> i32 {
        size_of_val(&self.faces[..]) as i32
    }

    /// Taking a face off again costs less than a branch that guesses wrong.
    #[inline(always)]
    pub fn push_face(&mut self, face: Face, is_shown: bool) {
        let (len, group) = (self.faces.len(), self.group_count as u32 - 1);
        self.faces.push(Face { tag: face.tag | group << Primitive::FLAG_BITS, ..face });
        self.faces.truncate(len + usize::from(is_shown));
    }

    #[inline(always)]
    pub fn touch(&mut self, pixels: Rect) {
        self.touched = self.touched.union(pixels);
    }

    /// Sorts the blocks that show anything into their groups' batches, and forgets what they show.
    #[inline(always)]
    fn list_blocks<S: Simd, const SAMPLES: usize>(&mut self, simd: S, area: Rect) {
        let nothing = i32x8::splat(simd, NO_FACE);
        for y in (area.y0 & -BLOCK_HEIGHT..area.y1).step_by(BLOCK_HEIGHT as usize) {
            let mut x = area.x0 & -BLOCK_WIDTH;
            while x < area.x1 {
                let mut shown = [nothing; SAMPLES];
                for (sample, shown) in shown.iter_mut().enumerate() {
                    let block = self.shown.block(x, y, sample);
                    *shown = block.load(simd);
                    block.store(nothing);
                }
                self.list_block(Block { x: x as u16, y: y as u16, coverage: 0 }, shown);
                x += BLOCK_WIDTH;
            }
        }
    }

    /// Lists a block as often as it takes to shade each of its samples with the right face.
    #[inline(always)]
    fn list_block<S: Simd, const SAMPLES: usize>(&mut self, block: Block, mut shown: [i32x8<S>; SAMPLES]) {
        let simd = shown[0].simd;
        loop {
            // Each pixel takes the latest of its faces first.
            let mut faces = shown[0];
            for &more in &shown[1..] {
                faces = faces.max(more);
            }
            let waiting = bits(faces.simd_gt(NO_FACE));
            if waiting == 0 {
                return;
            }
            let first_of = |lanes: u32| faces[lanes.trailing_zeros() as usize % LANES];
            let first = first_of(waiting);
            let group = match self.group_count {
                1 => 0,
                _ => self.faces[first as usize / size_of::<Face>()].tag >> Primitive::FLAG_BITS,
            };
            let group = &mut self.groups[group as usize];
            let is_mixed = bits(faces.simd_eq(first)) != waiting;
            let mut shaded_with = i32x8::splat(simd, first);
            if is_mixed {
                let in_group = faces.simd_ge(group.faces.start) & faces.simd_lt(group.faces.end);
                shaded_with = if group.needs_derivatives {
                    // Each quad takes one face at a time; a quad with none left follows the other.
                    let face_of = |lanes| if lanes == 0 { first } else { first_of(lanes) };
                    let (left, right) =
                        (face_of(bits(in_group) & LEFT_QUAD), face_of(bits(in_group) & !LEFT_QUAD));
                    mask32x8::from_bitmask(simd, LEFT_QUAD.into())
                        .select(i32x8::splat(simd, left), i32x8::splat(simd, right))
                } else {
                    in_group.select(faces, shaded_with)
                };
            }
            let mut coverage = 0;
            for (sample, shown) in shown.iter_mut().enumerate() {
                let taken = shown.simd_eq(shaded_with);
                coverage |= bits(taken) << (LANES * sample);
                *shown = taken.select(i32x8::splat(simd, NO_FACE), *shown);
            }
            if is_mixed && !shaded_with.simd_eq(first).all_true() {
                group.batch.push_mixed(Block { coverage, ..block }, bytemuck::cast(shaded_with.to_array()));
            } else {
                group.batch.blocks.push(Block { coverage, ..block });
                group.batch.end_run(first as u32);
            }
        }
    }
}
