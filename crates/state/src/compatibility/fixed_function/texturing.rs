//! Texture environments and coordinate generation.

use glam::Vec4;
use vertigl_gl::{self as gl, GLenum};

use super::matrix::{coordinate_unit, transform_plane};
use super::parameter::{Parameter, unknown};
use super::query::color;
use super::{FixedFunction, TEXTURE_UNITS};
use crate::texture::Textures;
use crate::{Result, Value, invalid_value};

/// One half of `GL_COMBINE`: how colour, or alpha, is made from up to three arguments.
#[derive(Clone, Copy, Debug)]
pub struct Combine {
    pub function: GLenum,
    pub sources: [GLenum; 3],
    pub operands: [GLenum; 3],
    pub scale: u8,
}

#[derive(Clone, Copy, Debug)]
pub struct Generation {
    pub mode: GLenum,
    pub object_plane: Vec4,
    pub eye_plane: Vec4,
}

/// What `GL_TEXTURE_BIT` saves of a unit, but for its enables and bindings.
#[derive(Clone, Copy, Debug)]
pub struct TextureEnvironment {
    pub mode: GLenum,
    pub color: Vec4,
    /// For colour, then alpha.
    pub combine: [Combine; 2],
    /// For s, t, r and q.
    pub generation: [Generation; 4],
}

impl Default for TextureEnvironment {
    fn default() -> Self {
        let combine = |operand| Combine {
            function: gl::MODULATE,
            sources: [gl::TEXTURE, gl::PREVIOUS, gl::CONSTANT],
            operands: [operand, operand, gl::SRC_ALPHA],
            scale: 1,
        };
        let generation = |plane| Generation { mode: gl::EYE_LINEAR, object_plane: plane, eye_plane: plane };
        Self {
            mode: gl::MODULATE,
            color: Vec4::ZERO,
            combine: [gl::SRC_COLOR, gl::SRC_ALPHA].map(combine),
            generation: [Vec4::X, Vec4::Y, Vec4::ZERO, Vec4::ZERO].map(generation),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Texturing {
    pub units: [TextureEnvironment; TEXTURE_UNITS],
}

const MODES: [GLenum; 7] =
    [gl::MODULATE, gl::REPLACE, gl::REPLACE_EXT, gl::DECAL, gl::BLEND, gl::ADD, gl::COMBINE];
/// Alpha takes all but the last four.
const FUNCTIONS: [GLenum; 10] = [
    gl::REPLACE,
    gl::MODULATE,
    gl::ADD,
    gl::ADD_SIGNED,
    gl::INTERPOLATE,
    gl::SUBTRACT,
    gl::DOT3_RGB,
    gl::DOT3_RGBA,
    gl::DOT3_RGB_EXT,
    gl::DOT3_RGBA_EXT,
];
/// Alpha takes all but the last two.
const OPERANDS: [GLenum; 4] =
    [gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA, gl::SRC_COLOR, gl::ONE_MINUS_SRC_COLOR];
/// s and t take all of them, r the first four, and q the first two.
const GENERATION_MODES: [GLenum; 5] =
    [gl::OBJECT_LINEAR, gl::EYE_LINEAR, gl::REFLECTION_MAP, gl::NORMAL_MAP, gl::SPHERE_MAP];

/// A member of [`Combine`].
enum CombineField {
    Function,
    Scale,
    Source(usize),
    Operand(usize),
}

/// The half of `GL_COMBINE` that `name` belongs to, and the member that it names.
fn combine_field(name: GLenum) -> Result<(usize, CombineField)> {
    let argument = name as usize & 3;
    Ok(match name {
        gl::COMBINE_RGB => (0, CombineField::Function),
        gl::COMBINE_ALPHA => (1, CombineField::Function),
        gl::RGB_SCALE => (0, CombineField::Scale),
        gl::ALPHA_SCALE => (1, CombineField::Scale),
        gl::SOURCE0_RGB..=gl::SOURCE2_RGB => (0, CombineField::Source(argument)),
        gl::SOURCE0_ALPHA..=gl::SOURCE2_ALPHA => (1, CombineField::Source(argument)),
        gl::OPERAND0_RGB..=gl::OPERAND2_RGB => (0, CombineField::Operand(argument)),
        gl::OPERAND0_ALPHA..=gl::OPERAND2_ALPHA => (1, CombineField::Operand(argument)),
        _ => return unknown("texture environment parameter", name),
    })
}

impl TextureEnvironment {
    fn set_combine(&mut self, parameter: Parameter) -> Result {
        let (half, field) = combine_field(parameter.name)?;
        let combine = &mut self.combine[half];
        let value = parameter.value();
        match field {
            CombineField::Function => combine.function = parameter.one_of(&FUNCTIONS[..10 - 4 * half])?,
            CombineField::Operand(i) => combine.operands[i] = parameter.one_of(&OPERANDS[..4 - 2 * half])?,
            CombineField::Scale if [1.0, 2.0, 4.0].contains(&value) => combine.scale = value as u8,
            CombineField::Scale => return Err(invalid_value!("the scale {value} is not 1, 2 or 4")),
            CombineField::Source(i)
                if (value as GLenum).wrapping_sub(gl::TEXTURE0) < TEXTURE_UNITS as GLenum =>
            {
                combine.sources[i] = value as GLenum;
            }
            CombineField::Source(i) => {
                let sources = [gl::TEXTURE, gl::CONSTANT, gl::PRIMARY_COLOR, gl::PREVIOUS];
                combine.sources[i] = parameter.one_of(&sources)?;
            }
        }
        Ok(())
    }
}

fn coordinate_index(coordinate: GLenum) -> Result<usize> {
    match coordinate {
        gl::S..=gl::Q => Ok((coordinate - gl::S) as usize),
        _ => unknown("texture coordinate", coordinate),
    }
}

impl FixedFunction {
    pub fn tex_env(&mut self, textures: &mut Textures, target: GLenum, parameter: Parameter) -> Result {
        // Programs reset the environment of every unit that a shader could use. Only the fixed-function
        // units keep theirs.
        let index = textures.active_unit;
        let mut unkept = TextureEnvironment::default();
        let unit = self.texture.units.get_mut(index).unwrap_or(&mut unkept);
        match (target, parameter.name) {
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => unit.mode = parameter.one_of(&MODES)?,
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => {
                unit.color = parameter.values.into();
                self.changed();
            }
            (gl::TEXTURE_ENV, _) => unit.set_combine(parameter)?,
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => {
                textures.units[index].lod_bias = parameter.value()
            }
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => {
                let index = coordinate_unit(textures)?;
                let value = parameter.value();
                if value != 0.0 && value != 1.0 {
                    return Err(invalid_value!("GL_COORD_REPLACE is true or false, not {value}"));
                }
                self.coord_replace[index] = value != 0.0;
            }
            (gl::TEXTURE_FILTER_CONTROL | gl::POINT_SPRITE, name) => {
                return unknown("parameter of this target", name);
            }
            _ => return unknown("texture environment target", target),
        }
        Ok(())
    }

    pub(crate) fn tex_env_value(&self, textures: &Textures, target: GLenum, name: GLenum) -> Result<Value> {
        let unit = self.texture.units.get(textures.active_unit).copied().unwrap_or_default();
        Ok(match (target, name) {
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE) => unit.mode.into(),
            (gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR) => color(self.fragment_constant(unit.color)),
            (gl::TEXTURE_ENV, _) => match combine_field(name)? {
                (half, CombineField::Function) => unit.combine[half].function.into(),
                (half, CombineField::Scale) => f32::from(unit.combine[half].scale).into(),
                (half, CombineField::Source(i)) => unit.combine[half].sources[i].into(),
                (half, CombineField::Operand(i)) => unit.combine[half].operands[i].into(),
            },
            (gl::TEXTURE_FILTER_CONTROL, gl::TEXTURE_LOD_BIAS) => {
                textures.units[textures.active_unit].lod_bias.into()
            }
            (gl::POINT_SPRITE, gl::COORD_REPLACE) => self.coord_replace[coordinate_unit(textures)?].into(),
            (gl::TEXTURE_FILTER_CONTROL | gl::POINT_SPRITE, _) => {
                return unknown("parameter of this target", name);
            }
            _ => return unknown("texture environment target", target),
        })
    }

    pub fn tex_gen(&mut self, textures: &Textures, coordinate: GLenum, parameter: Parameter) -> Result {
        let (unit, axis) = (coordinate_unit(textures)?, coordinate_index(coordinate)?);
        let plane = parameter.values.into();
        let modelview = self.matrices.modelview.top;
        let generation = &mut self.changed().texture.units[unit].generation[axis];
        match parameter.name {
            gl::TEXTURE_GEN_MODE => {
                generation.mode = parameter.one_of(&GENERATION_MODES[..[5, 5, 4, 2][axis]])?
            }
            gl::OBJECT_PLANE => generation.object_plane = plane,
            gl::EYE_PLANE => generation.eye_plane = transform_plane(&modelview, plane),
            name => return unknown("coordinate generation parameter", name),
        }
        Ok(())
    }

    pub fn get_tex_gen(&self, textures: &Textures, coordinate: GLenum, name: GLenum) -> Result<Value> {
        let unit = &self.texture.units[coordinate_unit(textures)?];
        let generation = &unit.generation[coordinate_index(coordinate)?];
        match name {
            gl::TEXTURE_GEN_MODE => Ok(generation.mode.into()),
            gl::OBJECT_PLANE => Ok(generation.object_plane.to_array().into()),
            gl::EYE_PLANE => Ok(generation.eye_plane.to_array().into()),
            _ => unknown("coordinate generation parameter", name),
        }
    }
}
