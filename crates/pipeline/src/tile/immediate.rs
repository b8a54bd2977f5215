//! Shades primitives in order, for draws whose result depends on what is already there.

use fearless_simd::prelude::*;

use super::cover::{BLOCK_HEIGHT, BLOCK_WIDTH, Blocks, CENTRE, Window};
use super::setup::for_each_group;
use super::{Tile, Workspace};
use crate::SAMPLE_POSITIONS;
use crate::layout::{Block, Face, Primitive, Row};
use crate::simd::{LANES, bits, with_simd};

/// Lists this long are shaded before more is added, to keep them in the level 1 cache.
const BATCH_BLOCKS: usize = 512;
const BLOCKS_IN_ROW: usize = (super::TILE_SIZE / BLOCK_WIDTH) as usize;

impl Tile<'_> {
    /// The primitives are all alike.
    pub(super) fn shade_immediately(
        &self,
        rows: &[Row],
        primitives: &[Primitive],
        workspace: &mut Workspace,
    ) {
        let (setup, viewport) =
            (&self.materials[primitives[0].material() as usize].setup, primitives[0].viewport());
        if primitives[0].is_dot() {
            self.list_dots(&Window::new(setup, viewport, self.area, &CENTRE), rows, primitives, workspace);
        } else if setup.plan.multisamples() {
            let window = Window::new(setup, viewport, self.area, &SAMPLE_POSITIONS);
            with_simd!(|simd| self.list_triangles(simd, &window, rows, primitives, workspace));
        } else {
            let window = Window::new(setup, viewport, self.area, &CENTRE);
            with_simd!(|simd| self.list_triangles(simd, &window, rows, primitives, workspace));
        }
        self.shade_listed(&primitives[0], workspace);
    }

    fn list_dots(&self, window: &Window<1>, rows: &[Row], dots: &[Primitive], workspace: &mut Workspace) {
        for primitive in dots {
            let (x, y) = (i32::from(primitive.dot().x), i32::from(primitive.dot().y));
            if window.area.contains(x, y) {
                let coverage = 1 << (y % BLOCK_HEIGHT * BLOCK_WIDTH + x % BLOCK_WIDTH);
                let (x, y) = ((x & -BLOCK_WIDTH) as u16, (y & -BLOCK_HEIGHT) as u16);
                workspace.batch.blocks.push(Block { x, y, coverage });
                self.end_face(primitive, Face::of_dot(rows, *primitive), workspace);
            }
        }
    }

    #[inline(always)]
    fn list_triangles<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        window: &Window<SAMPLES>,
        rows: &[Row],
        primitives: &[Primitive],
        workspace: &mut Workspace,
    ) {
        for_each_group(
            simd,
            rows,
            primitives,
            window,
            #[inline(always)]
            |triangles| {
                for lane in triangles.lanes() {
                    let list = &mut workspace.batch.blocks;
                    let blocks_before = list.len();
                    triangles.cover(
                        simd,
                        lane,
                        window,
                        #[inline(always)]
                        |blocks| list_covered(blocks, list),
                    );
                    if list.len() > blocks_before {
                        self.end_face(&primitives[0], triangles.face(lane), workspace);
                    }
                }
            },
        );
    }

    /// The blocks that were listed last are this face's.
    #[inline(always)]
    fn end_face(&self, like: &Primitive, face: Face, workspace: &mut Workspace) {
        workspace.batch.end_run(size_of_val(&workspace.faces[..]) as u32);
        workspace.faces.push(face);
        if workspace.batch.blocks.len() >= BATCH_BLOCKS {
            self.shade_listed(like, workspace);
        }
    }

    fn shade_listed(&self, like: &Primitive, Workspace { faces, batch, scratch, .. }: &mut Workspace) {
        self.shade(like.material(), like.viewport(), batch, faces, scratch);
        faces.clear();
    }
}

/// Adds the blocks of a row that have a covered sample.
#[inline(always)]
pub(super) fn list_covered<S: Simd, const SAMPLES: usize>(blocks: Blocks<S, SAMPLES>, list: &mut Vec<Block>) {
    list.reserve(BLOCKS_IN_ROW);
    let y = blocks.y as u16;
    let (spare, mut added) = (&mut list.spare_capacity_mut()[..BLOCKS_IN_ROW], 0);
    for (x, outside) in blocks {
        let mut coverage = 0;
        for (sample, outside) in outside.into_iter().enumerate() {
            coverage |= bits(outside.simd_gt(-1)) << (LANES * sample);
        }
        // Writing over an empty block costs less than a branch that guesses wrong.
        spare[added].write(Block { x: x as u16, y, coverage });
        added += usize::from(coverage != 0);
    }

    // SAFETY: that many blocks have just been written.
    unsafe { list.set_len(list.len() + added) };
}
