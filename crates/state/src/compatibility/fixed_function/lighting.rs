//! Lights, the light model and materials.

use glam::{Vec3, Vec4};
use vertigl_caps::limits::MAX_LIGHTS;
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::attribute;

use super::FixedFunction;
use super::parameter::{Parameter, unknown};
use super::query::color;
use crate::program::MaterialProperty;
use crate::vertex::VertexArrays;
use crate::{Result, Value, invalid_enum};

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

pub(crate) const PROPERTIES: usize = 12;

/// A bit for each property that `face` and `name` select.
fn property_mask(face: GLenum, name: GLenum) -> Result<u16> {
    let faces = match face {
        gl::FRONT => 0b01,
        gl::BACK => 0b10,
        gl::FRONT_AND_BACK => 0b11,
        _ => return unknown("face", face),
    };
    let bits = |property: MaterialProperty| faces << property.of(0);
    Ok(match name {
        gl::EMISSION => bits(MaterialProperty::Emission),
        gl::AMBIENT => bits(MaterialProperty::Ambient),
        gl::DIFFUSE => bits(MaterialProperty::Diffuse),
        gl::AMBIENT_AND_DIFFUSE => bits(MaterialProperty::Ambient) | bits(MaterialProperty::Diffuse),
        gl::SPECULAR => bits(MaterialProperty::Specular),
        gl::SHININESS => bits(MaterialProperty::Shininess),
        gl::COLOR_INDEXES => bits(MaterialProperty::ColorIndexes),
        _ => return unknown("material property", name),
    })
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
    /// Those that track the current colour are out of date here; see [`FixedFunction::material_property`].
    pub(crate) material: [Vec4; PROPERTIES],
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

pub(crate) fn is_black(color: Vec4) -> bool {
    color.truncate() == Vec3::ZERO
}

fn light_index(light: GLenum) -> Result<usize> {
    match light.wrapping_sub(gl::LIGHT0) as usize {
        index @ ..MAX_LIGHTS => Ok(index),
        _ => unknown("light", light),
    }
}

/// The properties that a `glMaterial` call sets, and their value.
pub(crate) fn checked_material(face: GLenum, parameter: Parameter) -> Result<(u16, [f32; 4])> {
    let mask = property_mask(face, parameter.name)?;
    if parameter.name == gl::SHININESS {
        parameter.within(0.0, MAX_EXPONENT)?;
    }
    Ok((mask, parameter.values))
}

impl FixedFunction {
    pub fn light(&mut self, light: GLenum, parameter: Parameter) -> Result {
        let values = Vec4::from(parameter.values);
        let modelview = self.matrices.modelview.top;
        let light = &mut self.changed().lighting.lights[light_index(light)?];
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
        let light = &self.lighting.lights[light_index(light)?];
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
        let lighting = &mut self.changed().lighting;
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
        self.lighting.shade_model = mode;
        Ok(())
    }

    pub fn color_material(&mut self, vertex: &VertexArrays, face: GLenum, mode: GLenum) -> Result {
        property_mask(face, mode)?;
        if matches!(mode, gl::SHININESS | gl::COLOR_INDEXES) {
            return unknown("material colour", mode);
        }
        self.latch_color_material(vertex);
        let lighting = &mut self.lighting;
        (lighting.color_material_face, lighting.color_material_mode) = (face, mode);
        Ok(())
    }

    pub fn get_material(&self, vertex: &VertexArrays, face: GLenum, name: GLenum) -> Result<Value> {
        let mask = property_mask(face, name)?;
        if !mask.is_power_of_two() {
            return Err(invalid_enum!("ask for one property of one face"));
        }
        let value = self.material_property(vertex, mask.trailing_zeros() as usize);
        Ok(match name {
            gl::SHININESS => value.x.into(),
            gl::COLOR_INDEXES => value.truncate().to_array().into(),
            _ => color(value),
        })
    }

    /// A bit for each material property that follows the current colour.
    pub(crate) fn tracked_material(&self) -> u16 {
        let Lighting { color_material_face: face, color_material_mode: mode, .. } = self.lighting;
        if self.enables.color_material { property_mask(face, mode).unwrap_or(0) } else { 0 }
    }

    pub(crate) fn material_property(&self, vertex: &VertexArrays, index: usize) -> Vec4 {
        if self.tracked_material() >> index & 1 != 0 {
            vertex.current.floats(attribute::COLOR).into()
        } else {
            self.lighting.material[index]
        }
    }

    /// Stores the current colour in the properties that track it, as they may be about to stop. They then
    /// keep that value (OpenGL 4.6 compatibility, section 12.2.3).
    pub(crate) fn latch_color_material(&mut self, vertex: &VertexArrays) {
        self.changed().lighting.material = std::array::from_fn(|index| self.material_property(vertex, index));
    }

    pub(crate) fn store_material(&mut self, index: usize, value: [f32; 4]) {
        let old = std::mem::replace(&mut self.changed().lighting.material[index], value.into());
        // The vertex shader leaves out the specular term of a matte material.
        if index / 2 == MaterialProperty::Specular as usize && is_black(old) != is_black(value.into()) {
            self.invalidate();
        }
    }
}
