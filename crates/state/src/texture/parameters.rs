//! Setting and querying the parameters of textures and of their levels.

use vertigl_caps::limits::{MAX_SAMPLES, MAX_TEXTURE_BUFFER_SIZE};
use vertigl_caps::{Caps, Feature};
use vertigl_format::{Component, Format};
use vertigl_gl::{self as gl, GLenum, GLint};
use vertigl_ir::shader::TextureTarget;

use super::Textures;
use super::object::TextureParameters;
use super::sampler::{SamplerParameters, TexParameter};
use super::shape::LevelShape;
use super::target::Target;
use crate::buffer::Buffer;
use crate::{GlError, Result, Selector, Value, ensure, non_negative};

/// Each component, with the queries for its size and its type in a texture level.
const COMPONENT_QUERIES: [(Component, GLenum, Option<GLenum>); 9] = [
    (Component::Red, gl::TEXTURE_RED_SIZE, Some(gl::TEXTURE_RED_TYPE)),
    (Component::Green, gl::TEXTURE_GREEN_SIZE, Some(gl::TEXTURE_GREEN_TYPE)),
    (Component::Blue, gl::TEXTURE_BLUE_SIZE, Some(gl::TEXTURE_BLUE_TYPE)),
    (Component::Alpha, gl::TEXTURE_ALPHA_SIZE, Some(gl::TEXTURE_ALPHA_TYPE)),
    (Component::Luminance, gl::TEXTURE_LUMINANCE_SIZE, Some(gl::TEXTURE_LUMINANCE_TYPE)),
    (Component::Intensity, gl::TEXTURE_INTENSITY_SIZE, Some(gl::TEXTURE_INTENSITY_TYPE)),
    (Component::Depth, gl::TEXTURE_DEPTH_SIZE, Some(gl::TEXTURE_DEPTH_TYPE)),
    (Component::Stencil, gl::TEXTURE_STENCIL_SIZE, None),
    (Component::SharedExponent, gl::TEXTURE_SHARED_SIZE, None),
];

fn has_parameters(target: &Target) -> bool {
    target.kind != TextureTarget::Buffer
}

impl TextureParameters {
    fn set(&mut self, parameter: &TexParameter, target: &Target, selector: Selector, caps: &Caps) -> Result {
        parameter.check_whole()?;

        let level =
            || non_negative("the level", parameter.values[0].round() as i32).map(|level| level as u32);
        let swizzle = |index| {
            parameter.choice(index, |source| matches!(source, gl::RED..=gl::ALPHA | gl::ZERO | gl::ONE))
        };
        match parameter.name {
            gl::TEXTURE_BASE_LEVEL => {
                let is_first = parameter.values[0].round() == 0.0;
                ensure!(
                    is_first || target.has_mipmaps(),
                    INVALID_OPERATION,
                    "a {} has only level 0",
                    gl::name(target.name)
                );
                self.base_level = level()?;
            }
            gl::TEXTURE_MAX_LEVEL => self.max_level = level()?,
            name @ gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                self.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize] = swizzle(0)?
            }
            gl::TEXTURE_SWIZZLE_RGBA if caps.has(Feature::SwizzleVector) => {
                self.swizzle = [swizzle(0)?, swizzle(1)?, swizzle(2)?, swizzle(3)?]
            }
            gl::DEPTH_TEXTURE_MODE if caps.has(Feature::LegacyFormats) => {
                self.depth_mode = parameter.one_of(&[gl::LUMINANCE, gl::INTENSITY, gl::ALPHA, gl::RED])?
            }
            gl::DEPTH_STENCIL_TEXTURE_MODE if caps.has(Feature::StencilTexturing) => {
                self.depth_stencil_mode = parameter.one_of(&[gl::DEPTH_COMPONENT, gl::STENCIL_INDEX])?
            }
            gl::GENERATE_MIPMAP if caps.has(Feature::AutomaticMipmaps) => {
                self.generate_mipmap = parameter.float() != 0.0
            }
            gl::TEXTURE_PRIORITY if caps.has(Feature::TextureResidence) => {
                self.priority = parameter.float().clamp(0.0, 1.0)
            }
            // The error depends on how the texture was named (OpenGL 4.6, section 8.10).
            name if target.is_multisample() => {
                self.sampler.get(name, false, caps)?;
                let code = if matches!(selector, Selector::Named(_)) {
                    gl::INVALID_OPERATION
                } else {
                    gl::INVALID_ENUM
                };
                return Err(GlError::new(
                    code,
                    format_args!("a multisample texture has no {}", gl::name(name)),
                ));
            }
            _ => {
                let mut sampler = self.sampler;
                sampler.set(parameter, caps)?;
                let suits_target = target.kind != TextureTarget::Rectangle || suits_rectangles(&sampler);
                ensure!(suits_target, INVALID_ENUM, "a rectangle texture neither repeats nor has mipmaps");
                self.sampler = sampler;
            }
        }
        Ok(())
    }
}

fn suits_rectangles(sampler: &SamplerParameters) -> bool {
    !sampler.uses_mipmaps()
        && !sampler
            .wrap
            .iter()
            .any(|&mode| matches!(mode, gl::REPEAT | gl::MIRRORED_REPEAT | gl::MIRROR_CLAMP_TO_EDGE))
}

impl Textures {
    pub fn texture_parameter(&mut self, selector: Selector, parameter: &TexParameter) -> Result {
        let object = self.texture(selector, has_parameters)?;
        let mut parameters = object.lock().parameters;
        parameters.set(parameter, object.target, selector, &self.caps)?;
        // OpenGL ES reports an immutable texture's levels as given, and clamps them only in use.
        if let Some(last) = (object.lock().immutable_levels as u32)
            .checked_sub(1)
            .filter(|_| self.caps.has(Feature::ClampedLevelParameters))
        {
            match parameter.name {
                gl::TEXTURE_BASE_LEVEL => parameters.base_level = parameters.base_level.min(last),
                gl::TEXTURE_MAX_LEVEL => {
                    parameters.max_level = parameters.max_level.max(parameters.base_level).min(last)
                }
                _ => {}
            }
        }
        // Many programs set the same parameters before every draw.
        if parameters != object.lock().parameters {
            object.edit().parameters = parameters;
        }
        Ok(())
    }

    /// `as_integers` is for `glGetTexParameterI`. `clamps` says whether fragment colours are clamped.
    pub(crate) fn texture_parameter_value(
        &self,
        selector: Selector,
        name: GLenum,
        as_integers: bool,
        clamps: bool,
    ) -> Result<Value> {
        let object = self.texture(selector, has_parameters)?;

        let state = object.lock();
        let parameters = &state.parameters;
        Ok(match name {
            gl::TEXTURE_BASE_LEVEL => parameters.base_level.into(),
            gl::TEXTURE_MAX_LEVEL => parameters.max_level.into(),
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                parameters.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize].into()
            }
            gl::TEXTURE_SWIZZLE_RGBA if self.caps.has(Feature::SwizzleVector) => parameters.swizzle.into(),
            gl::TEXTURE_IMMUTABLE_FORMAT => (state.immutable_levels > 0).into(),
            gl::TEXTURE_IMMUTABLE_LEVELS => state.view_parameter(name),
            gl::TEXTURE_VIEW_MIN_LEVEL..=gl::TEXTURE_VIEW_NUM_LAYERS
                if self.caps.has(Feature::TextureView) =>
            {
                state.view_parameter(name)
            }
            gl::DEPTH_STENCIL_TEXTURE_MODE if self.caps.has(Feature::StencilTexturing) => {
                parameters.depth_stencil_mode.into()
            }
            gl::IMAGE_FORMAT_COMPATIBILITY_TYPE if self.caps.has(Feature::Images) => {
                gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE.into()
            }
            gl::TEXTURE_TARGET if self.caps.has(Feature::DirectStateAccess) => object.target.name.into(),
            gl::DEPTH_TEXTURE_MODE if self.caps.has(Feature::LegacyFormats) => parameters.depth_mode.into(),
            gl::GENERATE_MIPMAP if self.caps.has(Feature::AutomaticMipmaps) => {
                parameters.generate_mipmap.into()
            }
            gl::TEXTURE_PRIORITY if self.caps.has(Feature::TextureResidence) => {
                Value::normalized(&[parameters.priority])
            }
            gl::TEXTURE_RESIDENT if self.caps.has(Feature::TextureResidence) => true.into(),
            gl::TEXTURE_BORDER_COLOR if clamps && !as_integers => Value::normalized(
                &parameters.sampler.border_color.map(|word| f32::from_bits(word).clamp(0.0, 1.0)),
            ),
            _ => parameters.sampler.get(name, as_integers, &self.caps)?,
        })
    }

    pub fn get_texture_level_parameter(
        &self,
        selector: Selector,
        level: GLint,
        name: GLenum,
    ) -> Result<Value> {
        if let Some(target) = self.proxy_target(selector, |_| true) {
            ensure!(
                name != gl::TEXTURE_COMPRESSED_IMAGE_SIZE,
                INVALID_OPERATION,
                "a proxy has no compressed image"
            );
            let shape = self.proxies.get(&(target.kind, target.level(level)?));
            return self.describe_level(target, shape.copied(), name);
        }
        let selected = self.texture_face(selector, |_| true)?;
        let (target, state) = (selected.object.target, selected.object.lock());
        let level = target.level(level)?;
        let (range, has_ranges) = (&state.buffer, self.caps.has(Feature::TextureBufferRange));
        match name {
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING => return Ok(Buffer::name_of(&range.buffer).into()),
            gl::TEXTURE_BUFFER_OFFSET if has_ranges => return Ok(range.offset.into()),
            gl::TEXTURE_BUFFER_SIZE if has_ranges => {
                return Ok(range.size.map_or(range.available(), usize::from).into());
            }
            _ => {}
        }
        let shape = match (target.kind, &range.buffer) {
            (TextureTarget::Buffer, None) if name == gl::TEXTURE_INTERNAL_FORMAT => {
                return Ok(state.buffer_format.into());
            }
            (_, Some(_)) => Format::find(state.buffer_format).and_then(|format| {
                let texels =
                    (range.available() / format.buffer_storage()?.bytes()).min(MAX_TEXTURE_BUFFER_SIZE);
                Some(LevelShape::new(format, [texels as u32, 1, 1]))
            }),
            _ => state.level(level, selected.face.unwrap_or(0)).map(|level| level.shape),
        };
        self.describe_level(target, shape, name)
    }

    fn describe_level(&self, target: &Target, shape: Option<LevelShape>, name: GLenum) -> Result<Value> {
        let (format, size) =
            (shape.map(|shape| shape.format), shape.map_or([0; 3], |shape| shape.size_with_border(target)));
        let is_compressed = format.is_some_and(|format| format.compression.is_some());
        Ok(match name {
            gl::TEXTURE_WIDTH => size[0].into(),
            gl::TEXTURE_HEIGHT => size[1].into(),
            gl::TEXTURE_DEPTH => size[2].into(),
            gl::TEXTURE_BORDER if self.caps.has(Feature::TextureBorder) => {
                shape.map_or(0, |shape| shape.border).into()
            }
            gl::TEXTURE_INTERNAL_FORMAT => format.map_or(gl::RGBA, Format::reported_name).into(),
            gl::TEXTURE_SAMPLES => {
                if shape.is_some() && target.is_multisample() { MAX_SAMPLES } else { 0 }.into()
            }
            gl::TEXTURE_FIXED_SAMPLE_LOCATIONS => {
                shape.is_none_or(|shape| shape.fixed_sample_locations).into()
            }
            gl::TEXTURE_COMPRESSED => is_compressed.into(),
            gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
                ensure!(is_compressed, INVALID_OPERATION, "the level is not compressed");
                shape.map_or(0, |shape| shape.compressed_bytes()).into()
            }
            _ => {
                let found = COMPONENT_QUERIES.iter().find(|query| query.1 == name || query.2 == Some(name));
                let found = found.filter(|query| {
                    self.caps.has(Feature::LegacyFormats)
                        || !matches!(query.0, Component::Luminance | Component::Intensity)
                });
                let &(component, size_query, _) =
                    found.ok_or_else(|| GlError::bad_enum("level parameter", name))?;
                let answer = if name == size_query { Format::bits } else { Format::component_type };
                format.map_or(0, |format| answer(format, component)).into()
            }
        })
    }
}
