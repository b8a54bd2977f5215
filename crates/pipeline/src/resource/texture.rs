//! A complete texture with its sampling state, as a draw sees it.

use vertigl_format::{Storage, Swizzle};

use super::{Access, Image, Memory, MemoryRange};
use crate::Compare;

#[derive(Clone, Debug)]
pub struct Texture {
    pub texels: Texels,
    /// From stored channels to the shader's result: the base format, the depth texture mode and
    /// `GL_TEXTURE_SWIZZLE_*` in one.
    pub swizzle: [Swizzle; 4],
    pub sampler: Sampler,
}

impl Texture {
    pub(crate) fn memory(&self) -> Option<&Memory> {
        self.access().map(|access| access.memory)
    }

    /// All that sampling may read.
    pub(crate) fn access(&self) -> Option<Access<'_>> {
        match &self.texels {
            Texels::Levels(levels) => {
                let (first, last) = (levels.first()?.access(), levels.last()?.access());
                Some(Access { bytes: first.bytes.start..last.bytes.end, ..first })
            }
            Texels::Buffer(range, _) => Some(range.access()),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Texels {
    /// From the base level to the last one that may be sampled, all of one [`Image::chain`].
    /// The layers of a 1D array are layers here too, each one row high.
    Levels(Vec<Image>),
    Buffer(MemoryRange, Storage),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub magnify: Filter,
    pub minify: Filter,
    pub mipmap: Option<Filter>,
    pub wrap: [Wrap; 3],
    pub compare: Option<Compare>,
    pub seamless_cube: bool,
    pub lod_bias: f32,
    pub lod_range: [f32; 2],
    pub max_anisotropy: f32,
    /// By stored channel, as floats or integers like the texels, and already clamped to their range.
    pub border: [u32; 4],
}

impl Sampler {
    /// One level, clamped to its edges.
    pub fn plain(filter: Filter) -> Self {
        Self {
            magnify: filter,
            minify: filter,
            mipmap: None,
            wrap: [Wrap::ClampToEdge; 3],
            compare: None,
            seamless_cube: false,
            lod_bias: 0.0,
            lod_range: [0.0; 2],
            max_anisotropy: 1.0,
            border: [0; 4],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    MirrorClampToEdge,
    /// `GL_CLAMP`, whose linear filter blends the edge with the border.
    Clamp,
}
