//! Lights, the light model and materials.

use glam::{Vec3, Vec4};
use vertigl_caps::limits::MAX_LIGHTS;
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::attribute;

use super::Parameter;
use super::parameter::unknown;
use super::query::color;
use crate::{Context, Result, Value};

pub const MAX_EXPONENT: f32 = 128.0;

#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub ambient: Vec4,
    pub diffuse: Vec4,
    pub specular: Vec4,
    /// In eye coordinates, like the spot's direction.
    pub position: Vec4,
    pub spot_direction: Vec3,
    pub spot_exponent: f32,
    pub spot_cutoff: f32,
    /// Constant, linear and quadratic.
    pub attenuation: [f32; 3],
}

impl Light {
    fn new(color: Vec4) -> Self {
        Self {
            ambient: Vec4::W,
            diffuse: color,
            specular: color,
            position: Vec4::Z,
            spot_direction: Vec3::NEG_Z,
            spot_exponent: 0.0,
            spot_cutoff: 180.0,
            attenuation: [1.0, 0.0, 0.0],
        }
    }
}

/// A material's properties. Each face's are numbered [`Property::of`] that face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Property {
    Emission,
    Ambient,
    Diffuse,
    Specular,
    Shininess,
    ColorIndexes,
}

pub(super) const PROPERTIES: usize = 12;

impl Property {
    /// `face` is 0 for the front and 1 for the back.
    pub const fn of(self, face: usize) -> usize {
        2 * self as usize + face
    }

    /// A bit for each property that `face` and `name` select.
    pub fn mask(face: GLenum, name: GLenum) -> Result<u16> {
        let faces = match face {
            gl::FRONT => 0b01,
            gl::BACK => 0b10,
            gl::FRONT_AND_BACK => 0b11,
            _ => return unknown("face", face),
        };
        let bits = |property: Self| faces << property.of(0);
        Ok(match name {
            gl::EMISSION => bits(Self::Emission),
            gl::AMBIENT => bits(Self::Ambient),
            gl::DIFFUSE => bits(Self::Diffuse),
            gl::AMBIENT_AND_DIFFUSE => bits(Self::Ambient) | bits(Self::Diffuse),
            gl::SPECULAR => bits(Self::Specular),
            gl::SHININESS => bits(Self::Shininess),
            gl::COLOR_INDEXES => bits(Self::ColorIndexes),
            _ => return unknown("material property", name),
        })
    }
}

/// What `GL_LIGHTING_BIT` saves, but for the enables.
#[derive(Clone, Debug)]
pub struct Lighting {
    pub lights: [Light; MAX_LIGHTS],
    pub ambient: Vec4,
    pub local_viewer: bool,
    pub two_sided: bool,
    pub color_control: GLenum,
    pub shade_model: GLenum,
    /// Those that track the current colour are out of date here; see [`Context::material_property`].
    pub(super) material: [Vec4; PROPERTIES],
    pub color_material_face: GLenum,
    pub color_material_mode: GLenum,
}

impl Default for Lighting {
    fn default() -> Self {
        let grey = |level| Vec3::splat(level).extend(1.0);
        let material =
            [grey(0.0), grey(0.2), grey(0.8), grey(0.0), Vec4::ZERO, Vec4::new(0.0, 1.0, 1.0, 0.0)];
        Self {
            lights: std::array::from_fn(|i| Light::new(if i == 0 { Vec4::ONE } else { Vec4::W })),
            ambient: grey(0.2),
            local_viewer: false,
            two_sided: false,
            color_control: gl::SINGLE_COLOR,
            shade_model: gl::SMOOTH,
            material: std::array::from_fn(|i| material[i / 2]),
            color_material_face: gl::FRONT_AND_BACK,
            color_material_mode: gl::AMBIENT_AND_DIFFUSE,
        }
    }
}

pub(super) fn is_black(color: Vec4) -> bool {
    color.truncate() == Vec3::ZERO
}

fn light_index(light: GLenum) -> Result<usize> {
    match light.wrapping_sub(gl::LIGHT0) as usize {
        index @ ..MAX_LIGHTS => Ok(index),
        _ => unknown("light", light),
    }
}

/// The properties that a `glMaterial` call sets, and their value.
pub(super) fn checked_material(face: GLenum, parameter: Parameter) -> Result<(u16, [f32; 4])> {
    let mask = Property::mask(face, parameter.name)?;
    if parameter.name == gl::SHININESS {
        parameter.within(0.0, MAX_EXPONENT)?;
    }
    Ok((mask, parameter.values))
}

impl Context {
    pub fn light(&mut self, light: GLenum, parameter: Parameter) -> Result {
        let values = Vec4::from(parameter.values);
        let modelview = self.legacy.matrices.modelview.top;
        let light = &mut self.legacy.changed().lighting.lights[light_index(light)?];
        match parameter.name {
            gl::AMBIENT => light.ambient = values,
            gl::DIFFUSE => light.diffuse = values,
            gl::SPECULAR => light.specular = values,
            gl::POSITION => light.position = modelview * values,
            gl::SPOT_DIRECTION => light.spot_direction = (modelview * values.with_w(0.0)).truncate(),
            gl::SPOT_EXPONENT => light.spot_exponent = parameter.within(0.0, MAX_EXPONENT)?,
            gl::SPOT_CUTOFF if values.x == 180.0 => light.spot_cutoff = 180.0,
            gl::SPOT_CUTOFF => light.spot_cutoff = parameter.within(0.0, 90.0)?,
            name @ gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                let term = (name - gl::CONSTANT_ATTENUATION) as usize;
                light.attenuation[term] = parameter.within(0.0, f32::INFINITY)?;
            }
            name => return unknown("light parameter", name),
        }
        Ok(())
    }

    pub fn get_light(&self, light: GLenum, name: GLenum) -> Result<Value> {
        let light = &self.legacy.lighting.lights[light_index(light)?];
        Ok(match name {
            gl::AMBIENT => color(light.ambient),
            gl::DIFFUSE => color(light.diffuse),
            gl::SPECULAR => color(light.specular),
            gl::POSITION => light.position.to_array().into(),
            gl::SPOT_DIRECTION => light.spot_direction.to_array().into(),
            gl::SPOT_EXPONENT => light.spot_exponent.into(),
            gl::SPOT_CUTOFF => light.spot_cutoff.into(),
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize].into()
            }
            _ => return unknown("light parameter", name),
        })
    }

    pub fn light_model(&mut self, parameter: Parameter) -> Result {
        let lighting = &mut self.legacy.changed().lighting;
        match parameter.name {
            gl::LIGHT_MODEL_AMBIENT => lighting.ambient = parameter.values.into(),
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer = parameter.value() != 0.0,
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided = parameter.value() != 0.0,
            gl::LIGHT_MODEL_COLOR_CONTROL => {
                lighting.color_control =
                    parameter.one_of(&[gl::SINGLE_COLOR, gl::SEPARATE_SPECULAR_COLOR])?;
            }
            name => return unknown("light model parameter", name),
        }
        Ok(())
    }

    pub fn shade_model(&mut self, mode: GLenum) -> Result {
        if !matches!(mode, gl::FLAT | gl::SMOOTH) {
            return unknown("shade model", mode);
        }
        self.legacy.lighting.shade_model = mode;
        Ok(())
    }

    pub fn color_material(&mut self, face: GLenum, mode: GLenum) -> Result {
        Property::mask(face, mode)?;
        if matches!(mode, gl::SHININESS | gl::COLOR_INDEXES) {
            return unknown("material colour", mode);
        }
        self.settle_tracked_material();
        let lighting = &mut self.legacy.lighting;
        (lighting.color_material_face, lighting.color_material_mode) = (face, mode);
        Ok(())
    }

    pub fn get_material(&self, face: GLenum, name: GLenum) -> Result<Value> {
        let mask = Property::mask(face, name)?;
        if !mask.is_power_of_two() {
            return Err(crate::invalid_enum!("ask for one property of one face"));
        }
        let value = self.material_property(mask.trailing_zeros() as usize);
        Ok(match name {
            gl::SHININESS => value.x.into(),
            gl::COLOR_INDEXES => value.truncate().to_array().into(),
            _ => color(value),
        })
    }

    /// A bit for each material property that follows the current colour.
    pub(super) fn tracked_material(&self) -> u16 {
        let Lighting { color_material_face: face, color_material_mode: mode, .. } = self.legacy.lighting;
        if self.legacy.enables.color_material { Property::mask(face, mode).unwrap_or(0) } else { 0 }
    }

    pub(super) fn material_property(&self, index: usize) -> Vec4 {
        if self.tracked_material() >> index & 1 != 0 {
            self.current_attribute(attribute::COLOR).into()
        } else {
            self.legacy.lighting.material[index]
        }
    }

    /// Stores the current colour in the properties that track it, as they may be about to stop.
    pub(super) fn settle_tracked_material(&mut self) {
        self.legacy.changed().lighting.material = std::array::from_fn(|index| self.material_property(index));
    }

    pub(super) fn store_material(&mut self, index: usize, value: [f32; 4]) {
        let old = std::mem::replace(&mut self.legacy.changed().lighting.material[index], value.into());
        // The vertex shader leaves out the specular term of a matte material.
        if index / 2 == Property::Specular as usize && is_black(old) != is_black(value.into()) {
            self.invalidate();
        }
    }
}
