//! Sampling parameters, and the sampler objects that hold them apart from any texture.

use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_caps::limits::MAX_TEXTURE_MAX_ANISOTROPY;
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_guest::FloatMode;

use super::Textures;
use crate::{Component, GlError, Result, Value, ensure, invalid_operation};

/// The name and value given to `glTexParameter` or `glSamplerParameter`.
#[derive(Clone, Copy, Debug)]
pub struct TexParameter {
    pub(crate) name: GLenum,
    pub(crate) values: [f64; 4],
    /// The values as a border colour: floats, or integers if they came through `glTexParameterI`.
    color: [u32; 4],
    is_whole: bool,
}

impl TexParameter {
    /// How many values a parameter has.
    pub fn count(name: GLenum) -> usize {
        if matches!(name, gl::TEXTURE_BORDER_COLOR | gl::TEXTURE_SWIZZLE_RGBA) { 4 } else { 1 }
    }

    pub fn new<T: Component>(name: GLenum, given: &[T]) -> Self {
        // No wrapper has set the floating-point mode yet.
        let widen = |given: &[T]| std::array::from_fn(|i| given.get(i).map_or(0.0, |value| value.to_f64()));
        let values = FloatMode::apply(given, widen);
        let color = std::array::from_fn(|i| given.get(i).map_or(0, |value| value.normalized().to_bits()));
        Self { name, values, color, is_whole: given.len() >= Self::count(name) }
    }

    /// From `glTexParameterI`, whose border colour stays in integers.
    pub fn integers<T: Component>(name: GLenum, given: &[T]) -> Self {
        let parameter = Self::new(name, given);
        Self { color: parameter.values.map(|value| value as i64 as u32), ..parameter }
    }

    pub(crate) fn check_whole(&self) -> Result {
        ensure!(self.is_whole, INVALID_ENUM, "{} needs a vector of values", gl::name(self.name));
        Ok(())
    }

    pub(crate) fn float(&self) -> f32 {
        self.values[0] as f32
    }

    /// The value, if it is a valid enumerant.
    pub(crate) fn choice(&self, index: usize, is_valid: impl Fn(GLenum) -> bool) -> Result<GLenum> {
        let value = self.values[index].round() as i64 as GLenum;
        ensure!(is_valid(value), INVALID_ENUM, "{} cannot be {}", gl::name(self.name), gl::name(value));
        Ok(value)
    }

    pub(crate) fn one_of(&self, choices: &[GLenum]) -> Result<GLenum> {
        self.choice(0, |value| choices.contains(&value))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerParameters {
    pub min_filter: GLenum,
    pub mag_filter: GLenum,
    pub wrap: [GLenum; 3],
    pub lod_range: [f32; 2],
    pub lod_bias: f32,
    pub compare_mode: GLenum,
    pub compare_function: GLenum,
    pub max_anisotropy: f32,
    pub srgb_decode: GLenum,
    /// Floats or integers, as the texture's format decides.
    pub border_color: [u32; 4],
}

impl Default for SamplerParameters {
    fn default() -> Self {
        Self {
            min_filter: gl::NEAREST_MIPMAP_LINEAR,
            mag_filter: gl::LINEAR,
            wrap: [gl::REPEAT; 3],
            lod_range: [-1000.0, 1000.0],
            lod_bias: 0.0,
            compare_mode: gl::NONE,
            compare_function: gl::LEQUAL,
            max_anisotropy: 1.0,
            srgb_decode: gl::DECODE_EXT,
            border_color: [0; 4],
        }
    }
}

impl SamplerParameters {
    pub fn uses_mipmaps(&self) -> bool {
        !matches!(self.min_filter, gl::NEAREST | gl::LINEAR)
    }

    pub fn set(&mut self, parameter: &TexParameter, caps: &Caps) -> Result {
        parameter.check_whole()?;
        let wrap = || {
            parameter.choice(0, |mode| match mode {
                gl::CLAMP => caps.has(Feature::ClampWrap),
                gl::CLAMP_TO_BORDER => caps.has(Feature::ClampToBorder),
                gl::MIRROR_CLAMP_TO_EDGE => caps.has(Feature::MirrorClampToEdge),
                _ => matches!(mode, gl::REPEAT | gl::MIRRORED_REPEAT | gl::CLAMP_TO_EDGE),
            })
        };
        let is_minifier = |filter| {
            matches!(filter, gl::NEAREST | gl::LINEAR | gl::NEAREST_MIPMAP_NEAREST..=gl::LINEAR_MIPMAP_LINEAR)
        };
        match parameter.name {
            gl::TEXTURE_MIN_FILTER => self.min_filter = parameter.choice(0, is_minifier)?,
            gl::TEXTURE_MAG_FILTER => self.mag_filter = parameter.one_of(&[gl::NEAREST, gl::LINEAR])?,
            gl::TEXTURE_WRAP_S => self.wrap[0] = wrap()?,
            gl::TEXTURE_WRAP_T => self.wrap[1] = wrap()?,
            gl::TEXTURE_WRAP_R => self.wrap[2] = wrap()?,
            gl::TEXTURE_MIN_LOD => self.lod_range[0] = parameter.float(),
            gl::TEXTURE_MAX_LOD => self.lod_range[1] = parameter.float(),
            gl::TEXTURE_LOD_BIAS if caps.has(Feature::LodBias) => self.lod_bias = parameter.float(),
            gl::TEXTURE_COMPARE_MODE => {
                self.compare_mode = parameter.one_of(&[gl::NONE, gl::COMPARE_REF_TO_TEXTURE])?
            }
            gl::TEXTURE_COMPARE_FUNC => {
                self.compare_function =
                    parameter.choice(0, |function| matches!(function, gl::NEVER..=gl::ALWAYS))?
            }
            gl::TEXTURE_MAX_ANISOTROPY => {
                let degree = parameter.float();
                ensure!(degree >= 1.0, INVALID_VALUE, "the anisotropy {degree} is less than 1");
                self.max_anisotropy = degree.min(MAX_TEXTURE_MAX_ANISOTROPY);
            }
            gl::TEXTURE_SRGB_DECODE_EXT => {
                self.srgb_decode = parameter.one_of(&[gl::DECODE_EXT, gl::SKIP_DECODE_EXT])?
            }
            gl::TEXTURE_BORDER_COLOR if caps.has(Feature::ClampToBorder) => {
                self.border_color = parameter.color
            }
            name => return Err(GlError::bad_enum("parameter", name)),
        }
        Ok(())
    }

    /// `as_integers` is for `glGetTexParameterI`.
    pub fn get(&self, name: GLenum, as_integers: bool, caps: &Caps) -> Result<Value> {
        Ok(match name {
            gl::TEXTURE_MIN_FILTER => self.min_filter.into(),
            gl::TEXTURE_MAG_FILTER => self.mag_filter.into(),
            gl::TEXTURE_WRAP_S => self.wrap[0].into(),
            gl::TEXTURE_WRAP_T => self.wrap[1].into(),
            gl::TEXTURE_WRAP_R => self.wrap[2].into(),
            gl::TEXTURE_MIN_LOD => self.lod_range[0].into(),
            gl::TEXTURE_MAX_LOD => self.lod_range[1].into(),
            gl::TEXTURE_LOD_BIAS if caps.has(Feature::LodBias) => self.lod_bias.into(),
            gl::TEXTURE_COMPARE_MODE => self.compare_mode.into(),
            gl::TEXTURE_COMPARE_FUNC => self.compare_function.into(),
            gl::TEXTURE_MAX_ANISOTROPY => self.max_anisotropy.into(),
            gl::TEXTURE_SRGB_DECODE_EXT => self.srgb_decode.into(),
            gl::TEXTURE_BORDER_COLOR if as_integers => self.border_color.into(),
            gl::TEXTURE_BORDER_COLOR if caps.has(Feature::ClampToBorder) => {
                Value::normalized(&self.border_color.map(f32::from_bits))
            }
            _ => return Err(GlError::bad_enum("parameter", name)),
        })
    }
}

pub struct SamplerObject {
    pub name: GLuint,
    pub parameters: Mutex<SamplerParameters>,
}

impl Textures {
    fn sampler(&self, name: GLuint) -> Result<Arc<SamplerObject>> {
        let sampler = self.shared.samplers.lock().get(name).cloned();
        sampler.ok_or_else(|| invalid_operation!("{name} is not the name of a sampler"))
    }

    pub fn create_samplers(&mut self, names: &mut [GLuint]) -> Result {
        let make = |name| Arc::new(SamplerObject { name, parameters: Mutex::default() });
        self.shared.samplers.lock().create_all(names, size_of::<SamplerObject>(), make)
    }

    pub fn delete_samplers(&mut self, names: &[GLuint]) {
        let mut samplers = self.shared.samplers.lock();
        for deleted in names.iter().filter_map(|&name| samplers.remove(name)) {
            for unit in &mut self.units {
                unit.sampler.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            }
        }
    }

    pub fn is_sampler(&self, name: GLuint) -> bool {
        self.shared.samplers.lock().contains(name)
    }

    pub fn bind_sampler(&mut self, unit: GLuint, name: GLuint) -> Result {
        let count = self.units.len();
        ensure!((unit as usize) < count, INVALID_VALUE, "unit {unit} is not below {count}");
        self.units[unit as usize].sampler = (name != 0).then(|| self.sampler(name)).transpose()?;
        Ok(())
    }

    pub fn sampler_parameter(&mut self, name: GLuint, parameter: &TexParameter) -> Result {
        self.sampler(name)?.parameters.lock().set(parameter, &self.caps)
    }

    pub fn get_sampler_parameter(&self, name: GLuint, pname: GLenum, as_integers: bool) -> Result<Value> {
        self.sampler(name)?.parameters.lock().get(pname, as_integers, &self.caps)
    }
}
