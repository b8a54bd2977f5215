//! What one stage's shader reads and writes, in the form that kernels take it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::StageState;
use crate::kernel::{image, sample};
use crate::layout::{Bindings, STOPPED_LOOP_ALLOWANCE, StorageBuffer, UniformBlock, address};

/// How long the loops of one draw's shaders may run. A kernel that is stopped lowers it, so that the rest of
/// its draw ends soon. Each draw has its own, so that no other suffers.
pub struct LoopAllowance(AtomicU32);

/// The iterations that all the loops of eight invocations may take together. It is a count and not a time,
/// so that results repeat. A path tracer of 500 samples takes a fortieth of it.
fn full_allowance() -> u32 {
    static CHOICE: OnceLock<u32> = OnceLock::new();
    *CHOICE.get_or_init(|| {
        vertigl_options::LOOP_LIMIT.parsed().unwrap_or(1 << 26).max(STOPPED_LOOP_ALLOWANCE + 1)
    })
}

impl Default for LoopAllowance {
    fn default() -> Self {
        Self(full_allowance().into())
    }
}

impl Drop for LoopAllowance {
    fn drop(&mut self) {
        let (limit, option) = (full_allowance(), vertigl_options::LOOP_LIMIT.variable);
        if self.0.load(Ordering::Relaxed) != limit {
            crate::warn(format!(
                "a shader was stopped after looping {limit} times; its results are undefined. If it is not endless, raise {option}."
            ));
        }
    }
}

/// Holds addresses into what the stage's state keeps alive.
#[derive(Default)]
pub struct Resources {
    descriptors: Vec<sample::Descriptor>,
    blocks: Vec<UniformBlock>,
    buffers: Vec<StorageBuffer>,
    images: Vec<image::Descriptor>,
}

impl Resources {
    pub fn new(stage: &StageState) -> Self {
        static UNBOUND: [u32; 4] = [0; 4];
        let interface = stage.shader.interface();
        let block = |index: usize| match stage.blocks.get(index) {
            Some(Some(range)) => UniformBlock {
                start: range.memory.as_ptr().expose_provenance() + range.clamped().start,
                limit: range.clamped().len().saturating_sub(size_of::<u32>() - 1) as u32,
            },
            _ => UniformBlock { start: address(&UNBOUND), limit: 0 },
        };
        let buffer = |index: usize| match stage.buffers.get(index) {
            Some(Some(range)) if range.clamped().start.is_multiple_of(size_of::<u32>()) => StorageBuffer {
                start: range.memory.as_ptr().expose_provenance() + range.clamped().start,
                bytes: range.clamped().len() as u32,
            },
            _ => StorageBuffer { start: address(&UNBOUND), bytes: 0 },
        };
        Self {
            descriptors: (0..interface.samplers.len())
                .map(|i| sample::Descriptor::new(stage.texture(i)))
                .collect(),
            blocks: (0..interface.uniform_blocks).map(block).collect(),
            buffers: (0..interface.buffers.len()).map(buffer).collect(),
            images: (0..interface.images.len()).map(|i| image::Descriptor::new(stage.image(i))).collect(),
        }
    }

    /// With the textures that the descriptors keep alive, whose lists of levels are about as large.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.descriptors[..])
            + size_of_val(&self.blocks[..])
            + size_of_val(&self.buffers[..])
            + size_of_val(&self.images[..])
    }

    #[inline]
    pub fn bindings(&self, uniforms: &[u32], allowance: Option<&LoopAllowance>) -> Bindings {
        /// For a stage that declares no loop, so that the address is valid whatever its kernel does.
        static UNUSED: LoopAllowance = LoopAllowance(AtomicU32::new(STOPPED_LOOP_ALLOWANCE));
        Bindings {
            uniforms: address(uniforms),
            textures: address(&self.descriptors),
            blocks: address(&self.blocks),
            buffers: address(&self.buffers),
            images: address(&self.images),
            loop_allowance: allowance.unwrap_or(&UNUSED).0.as_ptr().expose_provenance(),
        }
    }
}
