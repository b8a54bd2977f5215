//! The `pname, params` pair that `glLight`, `glMaterial`, `glFog`, `glTexEnv` and their kin take.

use vertigl_gl::{self as gl, GLenum};

use crate::{Component, GlError, Result, invalid_enum, invalid_value};

/// A named value of up to four floats. Every enumerant that is a value fits in a float exactly.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: GLenum,
    pub(crate) values: [f32; 4],
}

/// The commands that take a vector of values.
#[derive(Clone, Copy, Debug)]
pub enum ParameterCommand {
    Light,
    LightModel,
    Material,
    Fog,
    TexEnv,
    TexGen,
    PointParameter,
}

impl ParameterCommand {
    /// How many values to read. A name that belongs to another command gets one, which every caller has.
    pub fn count(self, name: GLenum) -> usize {
        match (self, name) {
            (Self::Light | Self::Material, gl::AMBIENT | gl::DIFFUSE | gl::SPECULAR)
            | (Self::Light, gl::POSITION)
            | (Self::LightModel, gl::LIGHT_MODEL_AMBIENT)
            | (Self::Material, gl::EMISSION | gl::AMBIENT_AND_DIFFUSE)
            | (Self::Fog, gl::FOG_COLOR)
            | (Self::TexEnv, gl::TEXTURE_ENV_COLOR)
            | (Self::TexGen, gl::OBJECT_PLANE | gl::EYE_PLANE) => 4,
            (Self::Light, gl::SPOT_DIRECTION)
            | (Self::Material, gl::COLOR_INDEXES)
            | (Self::PointParameter, gl::POINT_DISTANCE_ATTENUATION) => 3,
            _ => 1,
        }
    }
}

impl Parameter {
    fn is_color(name: GLenum) -> bool {
        matches!(
            name,
            gl::AMBIENT
                | gl::DIFFUSE
                | gl::SPECULAR
                | gl::EMISSION
                | gl::AMBIENT_AND_DIFFUSE
                | gl::LIGHT_MODEL_AMBIENT
                | gl::FOG_COLOR
                | gl::TEXTURE_ENV_COLOR
        )
    }

    /// Programs pass a single value for a vector, and other implementations fill it out with zeros.
    pub fn scalar(name: GLenum, value: impl Component) -> Self {
        Self { name, values: [value.to_f32(), 0.0, 0.0, 0.0] }
    }

    pub fn vector<T: Component>(name: GLenum, given: &[T]) -> Self {
        let convert = if Self::is_color(name) { T::normalized } else { T::to_f32 };
        let values = std::array::from_fn(|i| given.get(i).copied().map_or(0.0, convert));
        Self { name, values }
    }

    pub(crate) fn value(&self) -> f32 {
        self.values[0]
    }

    /// The value, which must be one of the `allowed` enumerants.
    pub(crate) fn one_of(&self, allowed: &[GLenum]) -> Result<GLenum> {
        let value = self.values[0] as GLenum;
        if !allowed.contains(&value) {
            return Err(invalid_enum!("{} is not a value of {}", gl::name(value), gl::name(self.name)));
        }
        Ok(value)
    }

    /// The value, which must lie from `low` to `high`.
    pub(crate) fn within(&self, low: f32, high: f32) -> Result<f32> {
        let value = self.values[0];
        if !(low..=high).contains(&value) {
            return Err(invalid_value!("{} of {value} is not in [{low}, {high}]", gl::name(self.name)));
        }
        Ok(value)
    }
}

pub(crate) fn unknown<T>(what: &str, name: GLenum) -> Result<T> {
    Err(GlError::bad_enum(what, name))
}
