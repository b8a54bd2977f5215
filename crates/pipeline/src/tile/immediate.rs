//! Shades primitives in order, for draws whose result depends on what is already there.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::cover::{BlockVisitor, CENTRE, Outline, Window};
use super::{Tile, Workspace};
use crate::SAMPLE_POSITIONS;
use crate::geometry::Bins;
use crate::kernel::Block;
use crate::record::LANES;
use crate::simd::with_simd;

/// Lists this long are shaded before more is added, to keep them in the level 1 cache.
const BATCH_BLOCKS: usize = 512;

impl Tile<'_> {
    pub(super) fn shade_immediately(
        &self,
        material: u32,
        bins: &Bins,
        entries: &[u32],
        workspace: &mut Workspace,
    ) {
        match self.materials[material as usize].plan.multisamples() {
            true => {
                with_simd!(simd => self.list_and_shade(simd, &SAMPLE_POSITIONS, material, bins, entries, workspace))
            }
            false => {
                with_simd!(simd => self.list_and_shade(simd, &CENTRE, material, bins, entries, workspace))
            }
        }
    }

    #[inline(always)]
    fn list_and_shade<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        samples: &[[i32; 2]; SAMPLES],
        material: u32,
        bins: &Bins,
        entries: &[u32],
        Workspace { faces, batch, scratch, .. }: &mut Workspace,
    ) {
        let window = Window::new(&self.materials[material as usize].plan, self.area);
        faces.clear();
        for &entry in entries {
            let Some(outline) = Outline::new(bins, entry, &window) else { continue };
            let blocks_before = batch.blocks.len();
            outline.cover(simd, &window, samples, &mut batch.blocks);
            if batch.blocks.len() > blocks_before {
                batch.end_run(size_of_val(&faces[..]) as u32);
                faces.push(outline.face);
            }
            if batch.blocks.len() >= BATCH_BLOCKS {
                self.shade(material, batch, faces, scratch);
                faces.clear();
            }
        }
        self.shade(material, batch, faces, scratch);
    }
}

impl<S: Simd, const SAMPLES: usize> BlockVisitor<S, SAMPLES> for Vec<Block> {
    #[inline(always)]
    fn visit(&mut self, x: i32, y: i32, outside: [i32x8<S>; SAMPLES]) {
        let mut coverage = 0;
        for (sample, outside) in outside.into_iter().enumerate() {
            coverage |= (outside.simd_gt(-1).to_bitmask() as u32) << (LANES * sample);
        }
        // Taking an empty block off again costs less than a branch that guesses wrong.
        let len = self.len();
        self.push(Block { x: x as u16, y: y as u16, coverage });
        self.truncate(len + usize::from(coverage != 0));
    }
}
