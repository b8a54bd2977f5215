//! One shader with all that is bound for it, and the bytes that it may touch.

use std::sync::Arc;

use vertigl_ir::shader::Shader;

use crate::resource::Access;
use crate::{MemoryRange, StorageImage, Texture};

#[derive(Clone)]
pub struct StageState {
    pub shader: Arc<dyn Shader>,
    /// One for each of the shader's samplers. `None` samples as (0, 0, 0, 1).
    pub textures: Vec<Option<Arc<Texture>>>,
    /// One for each of the shader's uniform blocks. `None` reads as zeros.
    pub blocks: Vec<Option<MemoryRange>>,
    /// One for each of the shader's storage blocks and buffers of counters. `None` has no bytes.
    pub buffers: Vec<Option<MemoryRange>>,
    /// One for each of the shader's images. `None` reads as zeros.
    pub images: Vec<Option<StorageImage>>,
}

impl StageState {
    pub fn new(shader: Arc<dyn Shader>) -> Self {
        Self { shader, textures: Vec::new(), blocks: Vec::new(), buffers: Vec::new(), images: Vec::new() }
    }

    pub(crate) fn texture(&self, sampler: usize) -> Option<&Texture> {
        self.textures.get(sampler)?.as_deref()
    }

    pub(crate) fn image(&self, index: usize) -> Option<&StorageImage> {
        self.images.get(index)?.as_ref()
    }

    /// What it reads and does not write.
    pub(crate) fn reads(&self) -> impl Iterator<Item = Access<'_>> {
        let textures = self.textures.iter().flatten().filter_map(|texture| texture.access());
        textures.chain(self.blocks.iter().flatten().map(MemoryRange::access)).chain(self.storage(false))
    }

    /// What it may write, and read too.
    pub(crate) fn writes(&self) -> impl Iterator<Item = Access<'_>> {
        self.storage(true)
    }

    /// The buffers and images that it writes, or those that it only reads.
    fn storage(&self, is_written: bool) -> impl Iterator<Item = Access<'_>> {
        let buffers = self.buffers.iter().enumerate().filter_map(move |(index, range)| {
            let declared = self.shader.interface().buffers.get(index)?;
            range.as_ref().filter(|_| declared.writes == is_written).map(MemoryRange::access)
        });
        buffers.chain(self.images.iter().enumerate().filter_map(move |(index, image)| {
            let declared = self.shader.interface().images.get(index)?;
            image.as_ref().filter(|_| declared.access.writes == is_written)?.access()
        }))
    }
}
