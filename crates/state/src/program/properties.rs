//! The properties of active resources (OpenGL 4.6, table 7.2).

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLint};
use vertigl_glsl::link::{BlockMember, Component, Resource, Uniform};
use vertigl_ir::shader::Stage;

use super::executable::Executable;
use super::resources::{Entry, Interface, Variable};
use super::stage_names::REFERENCED_BY;
use crate::Value;

/// Whether some interface has the property.
pub(super) fn is_property(caps: &Caps, name: GLenum) -> bool {
    // Programs ask desktop OpenGL about every stage, whatever its version.
    let knows = |feature| caps.has(feature) || !caps.api().is_embedded();
    match name {
        gl::IS_PER_PATCH
        | gl::REFERENCED_BY_TESS_CONTROL_SHADER
        | gl::REFERENCED_BY_TESS_EVALUATION_SHADER => knows(Feature::Tessellation),
        gl::REFERENCED_BY_GEOMETRY_SHADER => knows(Feature::GeometryShader),
        gl::NAME_LENGTH..=gl::LOCATION_INDEX => true,
        gl::NUM_COMPATIBLE_SUBROUTINES | gl::COMPATIBLE_SUBROUTINES => knows(Feature::Subroutines),
        gl::LOCATION_COMPONENT..=gl::TRANSFORM_FEEDBACK_BUFFER_STRIDE => knows(Feature::EnhancedLayouts),
        _ => false,
    }
}

fn or_minus_one(number: Option<u32>) -> Value {
    number.map_or(-1, |number| number as GLint).into()
}

fn members(indices: impl Iterator<Item = usize>, property: GLenum) -> Option<Value> {
    match property {
        gl::NUM_ACTIVE_VARIABLES => Some(indices.count().into()),
        gl::ACTIVE_VARIABLES => Some(Value::Integers(indices.map(|index| index as i64).collect())),
        _ => None,
    }
}

fn referenced_by(is_referenced: impl Fn(Stage) -> bool, property: GLenum) -> Option<Value> {
    Some(is_referenced(REFERENCED_BY.stage(property)?).into())
}

fn shape(resource: &Resource, property: GLenum) -> Option<Value> {
    match property {
        gl::TYPE => Some(resource.ty.gl_enum().into()),
        gl::ARRAY_SIZE => Some(resource.elements().into()),
        _ => None,
    }
}

fn layout(member: Option<BlockMember>, property: GLenum) -> Option<Value> {
    Some(or_minus_one(match property {
        gl::BLOCK_INDEX => member.map(|member| member.block as u32),
        gl::OFFSET => member.map(|member| member.offset),
        gl::ARRAY_STRIDE => member.map(|member| member.array_stride),
        gl::MATRIX_STRIDE => member.map(|member| member.matrix_stride),
        gl::IS_ROW_MAJOR => Some(member.is_some_and(|member| member.row_major).into()),
        _ => return None,
    }))
}

/// `stage` is the one that it enters or leaves.
fn variable_property(variable: Variable, stage: Option<Stage>, property: GLenum) -> Option<Value> {
    match property {
        gl::LOCATION_COMPONENT => Some(variable.component.into()),
        gl::IS_PER_PATCH => Some(variable.patch.into()),
        _ => shape(variable.resource, property).or_else(|| referenced_by(|own| Some(own) == stage, property)),
    }
}

impl Executable {
    /// `index` is below the count. `None` if the interface has no such property.
    pub(super) fn property(&self, interface: Interface, index: usize, property: GLenum) -> Option<Value> {
        let mut stages = Stage::ALL.into_iter().filter(|&stage| self.stages[stage].is_some());
        Some(match (self.entry(interface, index), property) {
            (entry, gl::NAME_LENGTH) if interface.has_names() => (entry.name().len() + 1).into(),
            (entry, gl::LOCATION) if interface.has_locations() => or_minus_one(entry.location(0)),
            (Entry::Uniform(uniform), _) => self.uniform_property(uniform, index, property)?,

            (Entry::Block { binding, .. }, gl::BUFFER_BINDING) => binding.into(),
            (Entry::Block { block, .. }, gl::BUFFER_DATA_SIZE) => block.bytes.into(),
            (Entry::Block { block, .. }, _) => members(block.members.clone(), property)
                .or_else(|| referenced_by(|stage| block.referenced_by[stage], property))?,

            (Entry::CounterBuffer(buffer), gl::BUFFER_BINDING) => buffer.binding.into(),
            (Entry::CounterBuffer(buffer), gl::BUFFER_DATA_SIZE) => buffer.bytes.into(),
            (Entry::CounterBuffer(buffer), _) => members(buffer.uniforms.iter().copied(), property)
                .or_else(|| referenced_by(|stage| buffer.referenced_by[stage], property))?,

            (Entry::Input(variable), _) => variable_property(variable, stages.next(), property)?,
            (Entry::Output(variable), gl::LOCATION_INDEX) => or_minus_one(variable.index),
            (Entry::Output(variable), _) => variable_property(variable, stages.next_back(), property)?,

            (Entry::CapturedVarying(varying), _) => match property {
                gl::TYPE => varying.ty.map_or(gl::NONE, |ty| ty.gl_enum()).into(),
                gl::ARRAY_SIZE => varying.elements.into(),
                gl::OFFSET => or_minus_one(varying.place.map(|(_, offset)| offset)),
                gl::TRANSFORM_FEEDBACK_BUFFER_INDEX => or_minus_one(varying.place.map(|(at, _)| at as u32)),
                _ => return None,
            },

            (Entry::CaptureBuffer(buffer), gl::BUFFER_BINDING) => buffer.binding.into(),
            (Entry::CaptureBuffer(buffer), gl::TRANSFORM_FEEDBACK_BUFFER_STRIDE) => {
                (4 * buffer.words.len()).into()
            }
            (Entry::CaptureBuffer(_), _) => {
                let captured = &self.reflection.captured;
                let is_own = |&varying: &usize| captured[varying].place.is_some_and(|(at, _)| at == index);
                members((0..captured.len()).filter(is_own), property)?
            }

            (Entry::BufferVariable(variable), gl::TOP_LEVEL_ARRAY_SIZE) => variable.top_level_size.into(),
            (Entry::BufferVariable(variable), gl::TOP_LEVEL_ARRAY_STRIDE) => variable.top_level_stride.into(),
            (Entry::BufferVariable(variable), _) => shape(&variable.resource, property)
                .or_else(|| layout(Some(variable.member), property))
                .or_else(|| referenced_by(|stage| variable.referenced_by[stage], property))?,

            (Entry::Subroutine(_), _) => return None,
            (Entry::SubroutineUniform(uniform), _) => match property {
                gl::ARRAY_SIZE => uniform.length.unwrap_or(1).into(),
                gl::NUM_COMPATIBLE_SUBROUTINES => uniform.compatible.len().into(),
                gl::COMPATIBLE_SUBROUTINES => uniform.compatible[..].into(),
                _ => return None,
            },
        })
    }

    fn uniform_property(&self, uniform: &Uniform, index: usize, property: GLenum) -> Option<Value> {
        let is_counter = uniform.resource.ty.component == Component::Counter;
        let is_referenced = |stage| match uniform.member {
            Some(_) if !is_counter => (self.reflection.blocks.iter())
                .any(|block| block.referenced_by[stage] && block.members.contains(&index)),
            _ => uniform.offsets[stage].is_some(),
        };
        match property {
            gl::ATOMIC_COUNTER_BUFFER_INDEX => layout(uniform.member.filter(|_| is_counter), gl::BLOCK_INDEX),
            gl::BLOCK_INDEX if is_counter => layout(None, property),
            _ => shape(&uniform.resource, property)
                .or_else(|| layout(uniform.member, property))
                .or_else(|| referenced_by(is_referenced, property)),
        }
    }
}
