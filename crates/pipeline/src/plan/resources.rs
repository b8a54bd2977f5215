//! One stage's textures and uniform blocks, in the form that kernels read.

use std::sync::atomic::AtomicU32;

use smallvec::SmallVec;

use crate::StageState;
use crate::convert::sample;
use crate::kernel::{Bindings, UniformBlock, address};

/// Holds addresses into what the stage's state keeps alive.
#[derive(Default)]
pub struct Resources {
    pub samplers: SmallVec<[sample::Key; 2]>,
    descriptors: Vec<sample::Descriptor>,
    blocks: Vec<UniformBlock>,
}

impl Resources {
    pub fn new(stage: &StageState) -> Self {
        static UNBOUND: [u32; 4] = [0; 4];
        let interface = stage.shader.interface();
        let texture = |index: usize| stage.textures.get(index).and_then(Option::as_deref);
        let block = |index: usize| match stage.blocks.get(index) {
            Some(Some(range)) => UniformBlock {
                start: range.memory.as_ptr().expose_provenance() + range.clamped().start,
                limit: range.clamped().len().saturating_sub(size_of::<u32>() - 1) as u32,
            },
            _ => UniformBlock { start: address(&UNBOUND), limit: 0 },
        };
        Self {
            samplers: interface
                .samplers
                .iter()
                .enumerate()
                .map(|(i, &kind)| sample::Key::new(kind, texture(i)))
                .collect(),
            descriptors: (0..interface.samplers.len()).map(|i| sample::Descriptor::new(texture(i))).collect(),
            blocks: (0..interface.uniform_blocks).map(block).collect(),
        }
    }

    /// With the textures that the descriptors keep alive, whose lists of levels are about as large.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.descriptors[..]) + size_of_val(&self.blocks[..])
    }

    #[inline]
    pub fn bindings(&self, uniforms: &[u32], loop_allowance: &AtomicU32) -> Bindings {
        Bindings {
            uniforms: address(uniforms),
            textures: address(&self.descriptors),
            blocks: address(&self.blocks),
            loop_allowance: loop_allowance.as_ptr().expose_provenance(),
        }
    }
}
