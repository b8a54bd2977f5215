//! From what is bound to a unit to the texture that a draw samples (OpenGL 4.6, section 8.17).

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use vertigl_caps::limits::MAX_TEXTURE_LOD_BIAS;
use vertigl_caps::{Caps, Feature};
use vertigl_format::{BaseFormat, Encoding, Format, Swizzle};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::{Access, SamplerType, TextureTarget};
use vertigl_pipeline::{Compare, Filter, Queue, Sampler, Texels, Texture, Wrap};

use super::chain::Images;
use super::object::TextureState;
use super::sampler::SamplerParameters;
use super::{Textures, no_memory};
use crate::{Result, compare};

/// What decides how a texture is sampled, apart from the texture.
#[derive(Clone, Copy, PartialEq)]
struct SamplingState {
    parameters: SamplerParameters,
    unit_bias: f32,
    seamless_cube: bool,
}

pub struct ResolvedTexture {
    setting: SamplingState,
    texture: Option<Arc<Texture>>,
}

/// What fixed-function texturing needs to know of a complete texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureInfo {
    /// For a depth texture, its depth texture mode.
    pub base_format: GLenum,
    pub shadow: bool,
}

impl Textures {
    /// The texture that a shader's sampler reads from a unit; `None` if it is incomplete.
    ///
    /// This may move the texture's levels, so ask for the draw's targets afterwards.
    pub(crate) fn texture_for(
        &self,
        queue: &Queue,
        unit: usize,
        sampler: SamplerType,
    ) -> Result<Option<Arc<Texture>>> {
        if unit >= self.units.len() {
            return Ok(None);
        }
        let mut state = self.bound(unit, sampler.target).lock();
        let setting = SamplingState::of(self, unit, &state);
        if sampler.target == TextureTarget::Buffer {
            return Ok(buffer_texture(&state, &setting).map(Arc::new));
        }
        if let Some(resolved) = state.resolved.as_ref().filter(|resolved| resolved.setting == setting) {
            return Ok(resolved.texture.clone());
        }
        let mut texture = None;
        if let Some((levels, format)) = usable_levels(&state, &setting.parameters) {
            let (planes, moved) = state.consolidate(levels, queue).ok_or_else(no_memory)?;
            if moved {
                self.generation.advance();
            }
            // Integers are either the only plane, or the stencil after the depth.
            let sampled = |mut planes: Images| {
                if format.is_integer() { planes.pop() } else { planes.into_iter().next() }
            };
            let mut levels = Vec::from_iter(planes.into_iter().filter_map(sampled));
            if setting.parameters.srgb_decode == gl::SKIP_DECODE_EXT {
                levels =
                    levels.iter().filter_map(|level| level.reinterpreted(format.storage.linear())).collect();
            }
            let base = sampled_base(&state, format, &self.caps).swizzle();
            let swizzle = state.parameters.swizzle.map(|source| swizzle(source).after(base));
            texture = Some(Arc::new(Texture {
                texels: Texels::Levels(levels),
                swizzle,
                sampler: setting.sampler(format),
            }));
        }
        Ok(state.resolved.insert(ResolvedTexture { setting, texture }).texture.clone())
    }

    /// Describes the texture bound to a target of a unit, if it is complete.
    pub(crate) fn complete_texture(&self, unit: usize, target: TextureTarget) -> Option<TextureInfo> {
        self.units.get(unit)?;
        let state = self.bound(unit, target).lock();
        let setting = SamplingState::of(self, unit, &state);
        let (_, format) = usable_levels(&state, &setting.parameters)?;
        let base_format = sampled_base(&state, format, &self.caps).to_gl();
        Some(TextureInfo { base_format, shadow: setting.compare(format).is_some() })
    }
}

fn buffer_texture(state: &TextureState, setting: &SamplingState) -> Option<Texture> {
    let (range, format, storage) = state.buffer_texels(Access::default())?;
    Some(Texture {
        texels: Texels::Buffer(range, storage),
        swizzle: format.base.swizzle(),
        sampler: setting.sampler(format),
    })
}

/// The levels that may be sampled, and the format that they are sampled as, if the texture is complete.
fn usable_levels(
    state: &TextureState,
    sampler: &SamplerParameters,
) -> Option<(Range<usize>, &'static Format)> {
    let (levels, has_all_mipmaps) = state.consistent_levels()?;
    let format = match state.level(levels.start, 0)?.shape.format {
        format if !format.base.has_stencil() => format,
        format if format.base.has_depth() && state.parameters.depth_stencil_mode != gl::STENCIL_INDEX => {
            format
        }
        _ => Format::find(gl::R8UI)?,
    };
    // A texture of integers is incomplete if any filter would mix its texels.
    let is_unfiltered = sampler.mag_filter == gl::NEAREST
        && matches!(sampler.min_filter, gl::NEAREST | gl::NEAREST_MIPMAP_NEAREST);
    let is_complete = (has_all_mipmaps || !sampler.uses_mipmaps()) && (is_unfiltered || !format.is_integer());
    (is_complete || state.target.is_multisample()).then_some((levels, format))
}

/// The base format as a shader sees it.
fn sampled_base(state: &TextureState, format: &Format, caps: &Caps) -> BaseFormat {
    match state.parameters.depth_mode {
        _ if !format.base.has_depth() => format.base,

        _ if caps.has(Feature::LuminanceDepthTextures) && !format.is_sized() => BaseFormat::Luminance,
        gl::LUMINANCE => BaseFormat::Luminance,
        gl::INTENSITY => BaseFormat::Intensity,
        gl::ALPHA => BaseFormat::Alpha,
        _ => BaseFormat::Red,
    }
}

impl SamplingState {
    fn of(textures: &Textures, unit: usize, texture: &TextureState) -> Self {
        let unit = &textures.units[unit];
        let parameters =
            unit.sampler.as_ref().map_or(texture.parameters.sampler, |sampler| *sampler.parameters.lock());
        Self { parameters, unit_bias: unit.lod_bias, seamless_cube: textures.seamless_cube_maps }
    }

    fn compare(&self, format: &Format) -> Option<Compare> {
        let compares = format.base.has_depth() && self.parameters.compare_mode != gl::NONE;
        compare(self.parameters.compare_function).ok().filter(|_| compares)
    }

    fn sampler(&self, format: &Format) -> Sampler {
        let parameters = &self.parameters;
        // Bit 0 of a filter's enumerant is the filter within a level, and bit 1 that between levels.
        let filter = |bit: GLenum| if bit == 0 { Filter::Nearest } else { Filter::Linear };
        let border = parameters.border_color.map(|word| match format.storage.encoding {
            Encoding::Uint => f64::from(word),
            Encoding::Sint => f64::from(word as i32),
            _ => f64::from(f32::from_bits(word)),
        });
        Sampler {
            magnify: filter(parameters.mag_filter & 1),
            minify: filter(parameters.min_filter & 1),
            mipmap: parameters.uses_mipmaps().then(|| filter(parameters.min_filter & 2)),
            wrap: parameters.wrap.map(wrap),
            compare: self.compare(format),
            seamless_cube: self.seamless_cube,
            lod_bias: (parameters.lod_bias + self.unit_bias)
                .clamp(-MAX_TEXTURE_LOD_BIAS, MAX_TEXTURE_LOD_BIAS),
            lod_range: parameters.lod_range,
            max_anisotropy: parameters.max_anisotropy,
            border: format.border(border),
        }
    }
}

fn wrap(mode: GLenum) -> Wrap {
    match mode {
        gl::MIRRORED_REPEAT => Wrap::MirroredRepeat,
        gl::CLAMP_TO_EDGE => Wrap::ClampToEdge,
        gl::CLAMP_TO_BORDER => Wrap::ClampToBorder,
        gl::MIRROR_CLAMP_TO_EDGE => Wrap::MirrorClampToEdge,
        gl::CLAMP => Wrap::Clamp,
        _ => Wrap::Repeat,
    }
}

fn swizzle(source: GLenum) -> Swizzle {
    match source {
        gl::RED..=gl::ALPHA => Swizzle::Channel((source - gl::RED) as u8),
        gl::ONE => Swizzle::One,
        _ => Swizzle::Zero,
    }
}
