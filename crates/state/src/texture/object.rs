//! Texture objects, and which of their levels belong together.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use vertigl_caps::limits::MAX_TEXTURE_BUFFER_SIZE;
use vertigl_caps::{Caps, Feature};
use vertigl_format::{Format, Storage};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::{Access, TextureTarget};
use vertigl_pipeline::MemoryRange;

use super::chain::Images;
use super::compressed::Blocks;
use super::immutable::View;
use super::picture::Picture;
use super::sampler::SamplerParameters;
use super::sampling::ResolvedTexture;
use super::shape::LevelShape;
use super::target::Target;
use crate::buffer::BufferRange;

pub struct TextureObject {
    pub name: GLuint,
    pub target: &'static Target,
    state: Mutex<TextureState>,
}

impl TextureObject {
    pub fn new(name: GLuint, target: &'static Target, caps: &Caps) -> Arc<Self> {
        let state = TextureState {
            target,
            parameters: TextureParameters::new(target, caps),
            levels: Vec::new(),
            chain: Vec::new(),
            lends_chain: false,
            immutable_levels: 0,
            view: None,
            buffer: BufferRange::default(),
            buffer_format: if caps.has(Feature::LegacyFormats) { gl::LUMINANCE8 } else { gl::R8 },
            resolved: None,
        };
        Arc::new(Self { name, target, state: Mutex::new(state) })
    }

    /// For reading, or for changing nothing but texels.
    pub fn lock(&self) -> MutexGuard<'_, TextureState> {
        self.state.lock()
    }

    pub fn edit(&self) -> MutexGuard<'_, TextureState> {
        let mut state = self.state.lock();
        state.resolved = None;
        state
    }
}

/// What `glTexParameter` sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureParameters {
    pub sampler: SamplerParameters,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [GLenum; 4],
    pub depth_mode: GLenum,
    /// Which part of a depth-stencil texture is sampled.
    pub depth_stencil_mode: GLenum,
    pub generate_mipmap: bool,
    pub priority: f32,
}

impl TextureParameters {
    fn new(target: &Target, caps: &Caps) -> Self {
        let mut sampler = SamplerParameters::default();
        if target.kind == TextureTarget::Rectangle {
            (sampler.min_filter, sampler.wrap) = (gl::LINEAR, [gl::CLAMP_TO_EDGE; 3]);
        } else if target.is_multisample() {
            (sampler.min_filter, sampler.mag_filter) = (gl::NEAREST, gl::NEAREST);
            sampler.wrap = [gl::CLAMP_TO_EDGE; 3];
        }
        Self {
            sampler,
            base_level: 0,
            max_level: 1000,
            swizzle: [gl::RED, gl::GREEN, gl::BLUE, gl::ALPHA],
            depth_mode: if caps.has(Feature::LegacyFormats) { gl::LUMINANCE } else { gl::RED },
            depth_stencil_mode: gl::DEPTH_COMPONENT,
            generate_mipmap: false,
            priority: 1.0,
        }
    }
}

/// One level of one face.
#[derive(Clone)]
pub struct Level {
    pub shape: LevelShape,
    pub picture: Picture,
    /// A compressed level's blocks, which the picture has decoded.
    pub blocks: Option<Blocks>,
}

pub struct TextureState {
    pub target: &'static Target,
    pub parameters: TextureParameters,
    /// The faces of level 0, then those of level 1, and so on.
    pub(super) levels: Vec<Option<Level>>,
    /// By level, with all faces as layers.
    pub(super) chain: Vec<Option<Images>>,
    /// An EGL image shares the chain, so a level that is specified anew must not reuse it.
    pub lends_chain: bool,
    /// 0 unless `glTexStorage` or `glTextureView` made it.
    pub immutable_levels: usize,
    /// Which of its storage it shows, if that is immutable.
    pub(super) view: Option<View>,
    pub buffer: BufferRange,
    pub buffer_format: GLenum,
    /// What the last draw made of it.
    pub resolved: Option<ResolvedTexture>,
}

impl TextureState {
    pub fn level(&self, level: usize, face: usize) -> Option<&Level> {
        self.levels.get(level * self.target.faces() + face)?.as_ref()
    }

    pub fn level_mut(&mut self, level: usize, face: usize) -> Option<&mut Level> {
        self.levels.get_mut(level * self.target.faces() + face)?.as_mut()
    }

    /// A buffer texture's bytes. Never kept for the next draw, because a write may give the buffer other memory.
    pub(super) fn buffer_texels(&self, access: Access) -> Option<(MemoryRange, &'static Format, Storage)> {
        let format = Format::find(self.buffer_format)?;
        let (storage, bound) = (format.buffer_storage()?, &self.buffer);
        let len = bound.size.map_or(usize::MAX, usize::from).min(MAX_TEXTURE_BUFFER_SIZE * storage.bytes());
        Some((bound.buffer.as_ref()?.range_for_shader(bound.offset, len, access.writes)?, format, storage))
    }

    /// The shape of a level, if all its faces have the same.
    pub fn shape(&self, level: usize) -> Option<LevelShape> {
        let first = self.level(level, 0)?.shape;
        let agrees = |face| self.level(level, face).is_some_and(|other| other.shape.matches(&first));
        (1..self.target.faces()).all(agrees).then_some(first)
    }

    /// Whether it has the levels that a sampler needs, whatever their format (OpenGL 4.6, section 8.17).
    pub fn has_levels_for(&self, sampler: &SamplerParameters) -> bool {
        self.consistent_levels().is_some_and(|(_, has_all)| has_all || !sampler.uses_mipmaps())
    }

    /// An immutable texture clamps it to the levels that it has (OpenGL 4.6, section 8.14.3).
    pub fn base_level(&self) -> usize {
        let base = self.parameters.base_level as usize;
        if self.immutable_levels > 0 { base.min(self.immutable_levels - 1) } else { base }
    }

    /// The levels that mipmapping uses, given the size of the base level.
    pub fn mipmap_levels(&self, size: [u32; 3]) -> Range<usize> {
        let (base, max) = (self.base_level(), self.parameters.max_level as usize);
        let end = match self.immutable_levels {
            0 => (max + 1).min(self.target.max_levels()),
            count => (max.max(base) + 1).min(count),
        };
        base..end.min(base + self.target.levels_from(size))
    }

    /// The run of levels from the base that agree with it, and whether mipmapping needs no more.
    pub fn consistent_levels(&self) -> Option<(Range<usize>, bool)> {
        let base = self.base_level();
        let shape = self.shape(base).filter(|shape| !shape.is_empty())?;
        let wanted = self.mipmap_levels(shape.size);
        let agrees = |&level: &usize| {
            let expected = LevelShape { size: self.target.reduced(shape.size, level - base), ..shape };
            self.shape(level).is_some_and(|shape| shape.matches(&expected))
        };
        let end = base + 1 + (base + 1..wanted.end).take_while(agrees).count();
        Some((base..end, end == wanted.end))
    }
}
