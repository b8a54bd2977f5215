//! `glGetInternalformat*`: what a format is and what it is good for (OpenGL 4.6, section 22.3).
//!
//! Each answer comes from the rule that the command in question applies, so the two cannot disagree.

use vertigl_caps::limits::{
    MAX_ARRAY_TEXTURE_LAYERS, MAX_RENDERBUFFER_SIZE, MAX_SAMPLES, MAX_TEXTURE_BUFFER_SIZE,
};
use vertigl_caps::{Caps, Feature};
use vertigl_format::{Component, Compression, Format};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::TextureTarget::{self, *};

use super::Textures;
use super::formats::{
    buffer_storage, can_make_mipmaps, check_can_encode, check_target_takes, image_format, internal_format,
    is_renderable, renderable_format, texture_format,
};
use super::target::Target;
use crate::{GlError, Result, Value, ensure};

/// In the order of their queries.
const COMPONENTS: [Component; 7] = {
    use Component::*;
    [Red, Green, Blue, Alpha, Depth, Stencil, SharedExponent]
};

/// An object that can exist.
#[derive(Clone, Copy)]
struct Resource<'a> {
    caps: &'a Caps,
    /// `None` for a renderbuffer.
    target: Option<&'static Target>,
    format: &'static Format,
}

fn is_property(name: GLenum) -> bool {
    // Two enumerants in this run were never given a meaning.
    matches!(name, gl::INTERNALFORMAT_SUPPORTED..=gl::VIEW_COMPATIBILITY_CLASS if !matches!(name, 0x82ab | 0x82b0))
        || matches!(
            name,
            gl::NUM_SAMPLE_COUNTS
                | gl::TEXTURE_COMPRESSED
                | gl::IMAGE_FORMAT_COMPATIBILITY_TYPE
                | gl::CLEAR_TEXTURE
        )
}

impl<'a> Resource<'a> {
    fn new(caps: &'a Caps, target: Option<&'static Target>, name: GLenum) -> Option<Self> {
        let format = match target {
            Some(target) if target.kind == Buffer => buffer_storage(caps, name).and(Format::find(name)),
            Some(target) if !target.is_multisample() => {
                texture_format(caps, name).filter(|format| check_target_takes(target, format).is_ok())
            }
            _ => renderable_format(caps, name).ok(),
        };
        Some(Self { caps, target, format: format? })
    }

    fn is(&self, kind: TextureTarget) -> bool {
        self.target.is_some_and(|target| target.kind == kind)
    }

    fn sample_counts(&self) -> &'static [u32] {
        let has_samples = self.target.is_none_or(Target::is_multisample)
            && (!self.format.is_integer() || self.caps.has(Feature::IntegerMultisample));
        if has_samples { &[MAX_SAMPLES] } else { &[] }
    }

    /// 0 along the axes that it lacks.
    fn max_size(&self) -> [u32; 3] {
        std::array::from_fn(|axis| match self.target {
            None if axis < 2 => MAX_RENDERBUFFER_SIZE,
            Some(target) if axis == 0 && target.kind == Buffer => MAX_TEXTURE_BUFFER_SIZE as u32,
            Some(target) if axis < target.axes => target.max_size(),
            Some(target) if axis < target.dimensions() => MAX_ARRAY_TEXTURE_LAYERS,
            _ => 0,
        })
    }

    /// Its format, if an image unit can have that.
    fn as_image(&self) -> Option<&'static Format> {
        image_format(self.caps, self.format.name)
            .filter(|_| self.target.is_some() && self.caps.has(Feature::Images))
    }

    fn is_attachable(&self) -> bool {
        is_renderable(self.format, self.caps) && !self.is(Buffer)
    }

    /// Whether it is given and returned as pixels, and sampled through filters.
    fn has_plain_levels(&self) -> bool {
        self.target.is_some_and(|target| !target.is_multisample() && target.kind != Buffer)
    }

    /// `None` unless `name` asks for the support of an operation.
    fn supports(&self, name: GLenum) -> Option<bool> {
        let (Self { caps, target, format }, base) = (*self, self.format.base);
        let (is_texture, is_filtered) = (target.is_some(), self.has_plain_levels());
        let makes_mipmaps = target.is_some_and(Target::has_mipmaps) && can_make_mipmaps(caps, format);
        let gathers = is_filtered && target.is_some_and(|target| target.axes == 2);
        Some(match name {
            gl::FRAMEBUFFER_RENDERABLE | gl::READ_PIXELS => self.is_attachable(),
            gl::FRAMEBUFFER_RENDERABLE_LAYERED => {
                self.is_attachable() && target.is_some_and(Target::is_layered)
            }
            gl::FRAMEBUFFER_BLEND => self.is_attachable() && base.is_color() && !format.is_integer(),
            gl::MANUAL_GENERATE_MIPMAP => makes_mipmaps,
            gl::AUTO_GENERATE_MIPMAP => makes_mipmaps && caps.has(Feature::AutomaticMipmaps),
            gl::SRGB_READ => format.is_srgb(),
            gl::SRGB_WRITE => format.is_srgb() && self.is_attachable(),
            gl::SRGB_DECODE_ARB => format.is_srgb() && is_texture,
            gl::FILTER => is_filtered && !format.storage.is_integer(),
            gl::VERTEX_TEXTURE | gl::GEOMETRY_TEXTURE | gl::FRAGMENT_TEXTURE => is_texture,
            gl::TESS_CONTROL_TEXTURE | gl::TESS_EVALUATION_TEXTURE => {
                is_texture && caps.has(Feature::Tessellation)
            }
            gl::COMPUTE_TEXTURE => is_texture && caps.has(Feature::ComputeShader),
            gl::TEXTURE_SHADOW => is_filtered && base.has_depth(),
            gl::TEXTURE_GATHER => gathers,
            gl::TEXTURE_GATHER_SHADOW => gathers && base.has_depth(),
            gl::SHADER_IMAGE_LOAD | gl::SHADER_IMAGE_STORE => self.as_image().is_some(),
            gl::SHADER_IMAGE_ATOMIC => {
                self.as_image().is_some() && matches!(format.name, gl::R32I | gl::R32UI)
            }
            gl::SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST => is_texture && base.has_depth(),
            gl::SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST => is_texture && base.has_stencil(),
            // Depth and stencil are two images, so one can be sampled while the other is written.
            gl::SIMULTANEOUS_TEXTURE_AND_DEPTH_WRITE | gl::SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE => {
                is_texture && base.has_depth() && base.has_stencil()
            }
            gl::CLEAR_BUFFER => self.is(Buffer),
            gl::CLEAR_TEXTURE => is_texture && !self.is(Buffer) && format.compression.is_none(),
            gl::TEXTURE_VIEW => is_texture && !self.is(Buffer) && format.is_sized(),
            _ => return None,
        })
    }

    /// `None` where the answer is that of an unsupported resource.
    fn property(&self, name: GLenum) -> Option<i64> {
        let (format, base, size) = (self.format, self.format.base, self.max_size());
        let takes_pixels = self.has_plain_levels() && check_can_encode(format).is_ok();
        let answer: u32 = match name {
            gl::NUM_SAMPLE_COUNTS => self.sample_counts().len() as u32,
            gl::INTERNALFORMAT_RED_SIZE..=gl::INTERNALFORMAT_SHARED_SIZE => {
                format.bits(COMPONENTS[(name - gl::INTERNALFORMAT_RED_SIZE) as usize])
            }
            gl::INTERNALFORMAT_RED_TYPE..=gl::INTERNALFORMAT_STENCIL_TYPE => {
                format.component_type(COMPONENTS[(name - gl::INTERNALFORMAT_RED_TYPE) as usize])
            }
            gl::MAX_WIDTH..=gl::MAX_DEPTH => size[(name - gl::MAX_WIDTH) as usize],
            gl::MAX_LAYERS if self.target?.is_array() => MAX_ARRAY_TEXTURE_LAYERS,
            gl::MAX_COMBINED_DIMENSIONS => {
                let copies =
                    self.target.map_or(1, |target| target.faces() as u32 * target.extent(size).samples);
                return Some(
                    size.iter().fold(copies.into(), |product, &length| product * i64::from(length.max(1))),
                );
            }
            gl::READ_PIXELS_FORMAT if self.is_attachable() => format.natural_format(),
            gl::READ_PIXELS_TYPE if self.is_attachable() => format.natural_type(),
            gl::TEXTURE_IMAGE_FORMAT if takes_pixels => format.natural_format(),
            gl::TEXTURE_IMAGE_TYPE if takes_pixels => format.natural_type(),
            gl::GET_TEXTURE_IMAGE_FORMAT if self.has_plain_levels() => format.natural_format(),
            gl::GET_TEXTURE_IMAGE_TYPE if self.has_plain_levels() => format.natural_type(),
            gl::MIPMAP => self.target?.has_mipmaps().into(),
            gl::COLOR_ENCODING if format.is_srgb() => gl::SRGB,
            gl::COLOR_ENCODING if base.is_color() => gl::LINEAR,
            gl::IMAGE_TEXEL_SIZE => 8 * self.as_image()?.storage.bytes() as u32,
            gl::IMAGE_COMPATIBILITY_CLASS => self.as_image()?.image_class()?,
            gl::IMAGE_PIXEL_FORMAT => self.as_image()?.natural_format(),
            gl::IMAGE_PIXEL_TYPE => self.as_image()?.natural_type(),
            // It is a texture parameter, which a buffer texture lacks.
            gl::IMAGE_FORMAT_COMPATIBILITY_TYPE if self.target?.kind != Buffer => {
                gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE
            }
            gl::TEXTURE_COMPRESSED => format.compression.is_some().into(),
            gl::TEXTURE_COMPRESSED_BLOCK_WIDTH => format.compression?.footprint()[0],
            gl::TEXTURE_COMPRESSED_BLOCK_HEIGHT => format.compression?.footprint()[1],
            gl::TEXTURE_COMPRESSED_BLOCK_SIZE => format.compression.map(Compression::block_bytes)? as u32,
            gl::VIEW_COMPATIBILITY_CLASS if self.supports(gl::TEXTURE_VIEW)? => format.view_class_name()?,
            _ => self.supports(name)?.then_some(gl::FULL_SUPPORT)?,
        };
        Some(answer.into())
    }
}

impl Textures {
    pub fn get_internal_format(&self, target: GLenum, format: GLenum, name: GLenum) -> Result<Value> {
        let caps = &self.caps;
        let texture = (target != gl::RENDERBUFFER).then(|| self.texture_target(target)).transpose()?;
        if !caps.has(Feature::InternalFormatProperties) {
            ensure!(
                texture.is_none_or(Target::is_multisample),
                INVALID_ENUM,
                "{} is not a target with samples",
                gl::name(target)
            );
            renderable_format(caps, format)?;
            ensure!(
                matches!(name, gl::SAMPLES | gl::NUM_SAMPLE_COUNTS),
                INVALID_ENUM,
                "only a format's samples can be asked for, and not {}",
                gl::name(name)
            );
        }
        let (known, resource) = (internal_format(caps, format), Resource::new(caps, texture, format));
        let is = |quality: &dyn Fn(&'static Format) -> bool| known.is_some_and(quality).into();
        Ok(match name {
            gl::INTERNALFORMAT_SUPPORTED => known.is_some().into(),
            gl::INTERNALFORMAT_PREFERRED => known.map_or(gl::NONE, |_| format).into(),
            gl::COLOR_COMPONENTS => is(&|format| format.base.is_color()),
            gl::COLOR_RENDERABLE => is(&|format| format.base.is_color() && is_renderable(format, caps)),
            gl::DEPTH_COMPONENTS | gl::DEPTH_RENDERABLE => is(&|format| format.base.has_depth()),
            gl::STENCIL_COMPONENTS | gl::STENCIL_RENDERABLE => is(&|format| format.base.has_stencil()),
            gl::SAMPLES => resource.map_or(&[][..], |resource| resource.sample_counts()).into(),
            _ if is_property(name) => {
                resource.and_then(|resource| resource.property(name)).unwrap_or(0).into()
            }
            _ => return Err(GlError::bad_enum("format parameter", name)),
        })
    }
}
