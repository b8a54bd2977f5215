//! Hands covered blocks to a fragment kernel.

use std::ptr::from_ref;
use std::sync::atomic::Ordering;

use vertigl_codegen::Scratch;
use vertigl_ir::shader::Stage;

use super::Tile;
use crate::layout::{Block, Face, FragmentWork, Run, address};
use crate::simd::LANES;
use crate::{ShadingRate, Statistic};

/// Blocks to shade with one material.
#[derive(Default)]
pub struct Batch {
    runs: Vec<Run>,
    pub blocks: Vec<Block>,
}

impl Batch {
    /// The blocks added since the last run belong to the face at this byte offset.
    #[inline(always)]
    pub fn end_run(&mut self, face: u32) {
        let blocks_end = size_of_val(&self.blocks[..]) as u32;
        match self.runs.last_mut() {
            Some(last) if last.faces[0] == face && last.is_mixed == 0 => last.blocks_end = blocks_end,
            _ => self.runs.push(Run { faces: [face; LANES], is_mixed: 0, blocks_end }),
        }
    }

    #[inline(always)]
    pub fn push_mixed(&mut self, block: Block, faces: [u32; LANES]) {
        self.blocks.push(block);
        self.runs.push(Run { faces, is_mixed: 1, blocks_end: size_of_val(&self.blocks[..]) as u32 });
    }

    fn fragments(&self, rate: ShadingRate) -> u64 {
        let in_block = |&Block { coverage, .. }: &Block| match rate {
            ShadingRate::Pixel => {
                coverage.to_le_bytes().iter().fold(0, |any, sample| any | sample).count_ones()
            }
            _ => coverage.count_ones(),
        };
        self.blocks.iter().map(in_block).map(u64::from).sum()
    }
}

impl Tile<'_> {
    /// Shades a batch, and empties it.
    pub(super) fn shade(
        &self,
        material: u32,
        viewport: usize,
        batch: &mut Batch,
        faces: &[Face],
        scratch: &mut Scratch,
    ) {
        if batch.runs.is_empty() {
            return;
        }
        let material = &self.materials[material as usize];
        let (setup, mut samples_passed) = (&*material.setup, 0u64);
        let mut work = FragmentWork {
            faces: address(faces),
            runs: address(&batch.runs),
            blocks: address(&batch.blocks),
            blocks_end: address(&batch.blocks) + size_of_val(&batch.blocks[..]),
            samples_passed: (&raw mut samples_passed).expose_provenance(),
            depth_limits: setup.projections[viewport].depth_limits,
            sample: 0,
        };
        let bindings = setup.bindings(Stage::Fragment, &material.uniforms, &material.allowance);
        while work.sample < setup.plan.fragment.key.calls() {
            let parameters = [
                from_ref(&bindings).cast(),
                from_ref(&work).cast(),
                from_ref(&setup.values).cast(),
                from_ref(&self.planes).cast(),
            ];
            // SAFETY: the kernel was built for this pass's targets and for the records that the faces
            // point to, which the pass keeps alive. Every run has a block, and every block lies in this
            // thread's tile and within the padded images, which have the sample.
            unsafe { setup.fragment_kernel().run(&parameters, scratch) };
            self.count_samples(material, samples_passed);
            work.sample += 1;
        }
        if let Some(statistics) = setup.state.statistics.as_ref().filter(|_| setup.state.fragment.is_some()) {
            statistics.add(Statistic::FragmentInvocations, batch.fragments(setup.plan.fragment.key.rate));
        }
        batch.runs.clear();
        batch.blocks.clear();
    }

    pub(super) fn count_samples(&self, material: &super::Material, samples: u64) {
        if let Some(counter) = material.setup.state.samples_passed.as_ref().filter(|_| samples > 0) {
            counter.fetch_add(samples, Ordering::Relaxed);
        }
    }
}
