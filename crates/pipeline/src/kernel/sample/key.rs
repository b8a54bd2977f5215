//! The state that sampling code is specialized on.

use vertigl_format::{Encoding, Storage, Swizzle};
use vertigl_ir::shader::{SampleKind, SamplerType, TextureTarget};

use super::{axes, is_cubic, is_multisample};
use crate::{Compare, Filter, Texels, Texture, Wrap};

/// A larger texture does not stay in the level 2 cache.
const LARGE_BYTES: usize = 512 << 10;

/// State that cannot affect the result is left out, so that more textures share a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub(super) sampler: SamplerType,
    /// `None` without a texture.
    pub(super) modes: Option<Modes>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Modes {
    pub storage: Storage,
    pub swizzle: [Swizzle; 4],
    pub magnify: Filter,
    pub minify: Filter,
    pub mipmap: Option<Filter>,
    pub wrap: [Wrap; 3],
    pub compare: Option<Compare>,
    /// A linear filter or a gather crosses the edges of a cube's faces.
    pub seamless: bool,
    pub anisotropic: bool,
    /// Its texels are worth prefetching.
    pub is_large: bool,
}

impl Key {
    pub fn new(sampler: SamplerType, texture: Option<&Texture>) -> Self {
        Self { sampler, modes: texture.and_then(|texture| Modes::new(sampler, texture)) }
    }

    /// Whether sampling it with an implicit level of detail looks at neighbouring fragments.
    pub fn needs_derivatives(&self) -> bool {
        self.modes.is_some_and(|modes| modes.needs_lod())
    }
}

impl Modes {
    fn new(SamplerType { target, kind }: SamplerType, texture: &Texture) -> Option<Self> {
        let (storage, levels) = match &texture.texels {
            Texels::Levels(levels) => {
                let least_layers = if is_cubic(target) { 6 } else { 1 };
                let mut extents = levels.iter().map(|level| level.extent());
                if extents
                    .any(|extent| extent.width == 0 || extent.height == 0 || extent.layers < least_layers)
                {
                    return None;
                }
                (levels.first()?.storage(), levels.len())
            }
            Texels::Buffer(_, storage) if target == TextureTarget::Buffer => (*storage, 1),
            Texels::Buffer(..) => return None,
        };
        let sampler = &texture.sampler;
        let is_fetched = target == TextureTarget::Buffer || is_multisample(target);
        let filter = |filter| if is_fetched || storage.is_integer() { Filter::Nearest } else { filter };
        let (magnify, minify) = (filter(sampler.magnify), filter(sampler.minify));
        let mipmap = sampler.mipmap.filter(|_| levels > 1).map(filter);
        let is_nearest = magnify == Filter::Nearest && minify == Filter::Nearest;
        let seamless = is_cubic(target) && sampler.seamless_cube;
        let wrap =
            std::array::from_fn(|axis| match if seamless { Wrap::Clamp } else { sampler.wrap[axis] } {
                _ if is_fetched || axis >= axes(target) => Wrap::ClampToEdge,
                Wrap::Repeat | Wrap::MirroredRepeat | Wrap::MirrorClampToEdge
                    if target == TextureTarget::Rectangle =>
                {
                    Wrap::ClampToEdge
                }
                wrap => wrap,
            });
        Some(Self {
            storage,
            swizzle: texture.swizzle,
            magnify,
            minify,
            mipmap,
            wrap,
            compare: sampler.compare.filter(|_| kind == SampleKind::Shadow),
            seamless,
            is_large: !is_nearest && texture.memory().is_some_and(|memory| memory.len() > LARGE_BYTES),
            anisotropic: sampler.max_anisotropy >= 2.0
                && minify == Filter::Linear
                && mipmap.is_some()
                && matches!(target, TextureTarget::D2 | TextureTarget::D2Array),
        })
    }

    pub fn needs_lod(&self) -> bool {
        self.mipmap.is_some() || self.magnify != self.minify
    }

    pub fn is_nearest(&self) -> bool {
        self.magnify == Filter::Nearest && self.minify == Filter::Nearest
    }

    /// Whether the integer filter applies.
    pub fn filters_bytes(&self) -> bool {
        let is_bytes =
            matches!(self.storage.encoding, Encoding::Unorm | Encoding::Srgb) && self.storage.bits[0] == 8;
        // A border is a linear colour, which has no exact sRGB byte.
        let curves_border = self.storage.encoding == Encoding::Srgb
            && !self.seamless
            && self.wrap.iter().any(|wrap| matches!(wrap, Wrap::Clamp | Wrap::ClampToBorder));
        is_bytes && !self.is_nearest() && self.compare.is_none() && !curves_border
    }
}
