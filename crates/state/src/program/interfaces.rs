//! A program's resources, by interface (OpenGL 4.6, section 7.3.1).
//!
//! These are the lists that `reflect` answers from, so both give a resource the same index. Programs ask
//! about every interface and stage whatever the version, so those that no shader can have yet are empty.

use std::sync::atomic::Ordering::Relaxed;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_glsl::link::{Reflection, Resource, Uniform};
use vertigl_ir::shader::Stage;

use super::Programs;
use super::executable::Executable;
use super::reflect::uniform_property;
use crate::{GlError, Result, Value, ensure, invalid_operation, invalid_value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Interface {
    Uniforms,
    UniformBlocks,
    Inputs,
    Outputs,
    CapturedVaryings,
    BufferVariables,
    StorageBlocks,
    /// The buffers of atomic counters, or those that a shader declares for transform feedback.
    UnnamedBuffers,
}

/// An input or an output.
struct Variable<'a> {
    resource: &'a Resource,
    location: Option<u32>,
    /// The source of blending.
    index: Option<u32>,
    stage: Option<Stage>,
}

impl Interface {
    fn has_members(self) -> bool {
        matches!(self, Self::UniformBlocks | Self::StorageBlocks | Self::UnnamedBuffers)
    }
}

impl Executable {
    fn count(&self, interface: Interface) -> usize {
        let Reflection {
            attributes, outputs, other_inputs, other_outputs, uniforms, blocks, captured, ..
        } = &self.reflection;
        match interface {
            Interface::Uniforms => uniforms.len(),
            Interface::UniformBlocks => blocks.len(),
            Interface::Inputs => attributes.len() + other_inputs.len(),
            Interface::Outputs => outputs.len() + other_outputs.len(),
            Interface::CapturedVaryings => captured.len(),
            Interface::BufferVariables | Interface::StorageBlocks | Interface::UnnamedBuffers => 0,
        }
    }

    fn check_index(&self, interface: Interface, index: GLuint) -> Result<usize> {
        let count = self.count(interface);
        Some(index as usize)
            .filter(|&index| index < count)
            .ok_or_else(|| invalid_value!("index {index} is not below the {count} resources"))
    }

    /// Here and below, `index` is below the count.
    fn variable(&self, interface: Interface, index: usize) -> Variable<'_> {
        let Reflection { attributes, outputs, other_inputs, other_outputs, .. } = &self.reflection;
        let mut stages = Stage::ALL.into_iter().filter(|&stage| self.stages[stage].is_some());
        let (resource, location, index) = match interface {
            Interface::Inputs if let Some(input) = attributes.get(index) => {
                (&input.resource, input.location, None)
            }
            Interface::Inputs => (&other_inputs[index - attributes.len()].resource, None, None),
            _ if let Some(output) = outputs.get(index) => {
                (&output.resource, Some(output.location), Some(output.index))
            }
            _ => (&other_outputs[index - outputs.len()].resource, None, None),
        };
        let stage = if interface == Interface::Inputs { stages.next() } else { stages.next_back() };
        Variable { resource, location, index, stage }
    }

    fn resource_name(&self, interface: Interface, index: usize) -> String {
        match interface {
            Interface::Uniforms => self.reflection.uniforms[index].resource.listed_name(),
            Interface::UniformBlocks => self.reflection.blocks[index].name.clone(),
            Interface::CapturedVaryings => self.reflection.captured[index].name.clone(),
            _ => self.variable(interface, index).resource.listed_name(),
        }
    }

    fn is_referenced(&self, uniform: &Uniform, stage: Stage) -> bool {
        uniform.member.map_or(uniform.offsets[stage].is_some(), |member| {
            self.reflection.blocks[member.block].referenced_by[stage]
        })
    }

    /// `None` if the interface has no such property.
    fn property(&self, interface: Interface, index: usize, property: GLenum) -> Option<Value> {
        let or_none = |number: Option<u32>| Value::from(number.map_or(-1, |number| number as GLint));
        let referenced_by = |is_referenced: &dyn Fn(Stage) -> bool| {
            let stage = match property {
                gl::REFERENCED_BY_VERTEX_SHADER => Some(Stage::Vertex),
                gl::REFERENCED_BY_GEOMETRY_SHADER => Some(Stage::Geometry),
                gl::REFERENCED_BY_FRAGMENT_SHADER => Some(Stage::Fragment),
                gl::REFERENCED_BY_TESS_CONTROL_SHADER
                | gl::REFERENCED_BY_TESS_EVALUATION_SHADER
                | gl::REFERENCED_BY_COMPUTE_SHADER => None,
                _ => return None,
            };
            Some(Value::from(stage.is_some_and(is_referenced)))
        };
        if property == gl::NAME_LENGTH {
            return Some((self.resource_name(interface, index).len() + 1).into());
        }
        Some(match interface {
            Interface::Uniforms => {
                let uniform = &self.reflection.uniforms[index];
                let older_name = match property {
                    gl::TYPE => gl::UNIFORM_TYPE,
                    gl::ARRAY_SIZE => gl::UNIFORM_SIZE,
                    gl::OFFSET => gl::UNIFORM_OFFSET,
                    gl::BLOCK_INDEX => gl::UNIFORM_BLOCK_INDEX,
                    gl::ARRAY_STRIDE => gl::UNIFORM_ARRAY_STRIDE,
                    gl::MATRIX_STRIDE => gl::UNIFORM_MATRIX_STRIDE,
                    gl::IS_ROW_MAJOR => gl::UNIFORM_IS_ROW_MAJOR,
                    gl::LOCATION => return Some(or_none(uniform.location)),
                    gl::ATOMIC_COUNTER_BUFFER_INDEX => return Some(or_none(None)),
                    _ => return referenced_by(&|stage| self.is_referenced(uniform, stage)),
                };
                or_none(uniform_property(older_name)?(uniform))
            }
            Interface::UniformBlocks => {
                let block = &self.reflection.blocks[index];
                match property {
                    gl::BUFFER_BINDING => self.bindings.uniform[index].load(Relaxed).into(),
                    gl::BUFFER_DATA_SIZE => block.bytes.into(),
                    gl::NUM_ACTIVE_VARIABLES => block.members.len().into(),
                    gl::ACTIVE_VARIABLES => Vec::from_iter(block.members.clone())[..].into(),
                    _ => referenced_by(&|stage| block.referenced_by[stage])?,
                }
            }
            Interface::CapturedVaryings => match property {
                gl::TYPE => self.reflection.captured[index].ty.map_or(gl::NONE, |ty| ty.gl_enum()).into(),
                gl::ARRAY_SIZE => self.reflection.captured[index].elements.into(),
                _ => return None,
            },
            _ => {
                let variable = self.variable(interface, index);
                match property {
                    gl::TYPE => variable.resource.ty.gl_enum().into(),
                    gl::ARRAY_SIZE => variable.resource.elements().into(),
                    gl::LOCATION => or_none(variable.location),
                    gl::LOCATION_INDEX if interface == Interface::Outputs => or_none(variable.index),
                    gl::IS_PER_PATCH => false.into(),
                    _ => referenced_by(&|stage| variable.stage == Some(stage))?,
                }
            }
        })
    }
}

fn is_property(name: GLenum) -> bool {
    matches!(name, gl::NAME_LENGTH..=gl::LOCATION_INDEX | gl::IS_PER_PATCH)
}

impl Programs {
    fn interface(&self, name: GLenum) -> Result<Interface> {
        self.caps.require(Feature::ProgramInterfaceQuery)?;
        Ok(match name {
            gl::UNIFORM => Interface::Uniforms,
            gl::UNIFORM_BLOCK => Interface::UniformBlocks,
            gl::PROGRAM_INPUT => Interface::Inputs,
            gl::PROGRAM_OUTPUT => Interface::Outputs,
            gl::TRANSFORM_FEEDBACK_VARYING => Interface::CapturedVaryings,
            gl::BUFFER_VARIABLE => Interface::BufferVariables,
            gl::SHADER_STORAGE_BLOCK => Interface::StorageBlocks,
            gl::ATOMIC_COUNTER_BUFFER | gl::TRANSFORM_FEEDBACK_BUFFER => Interface::UnnamedBuffers,
            _ => return Err(GlError::bad_enum("program interface", name)),
        })
    }

    fn named_interface(&self, name: GLenum) -> Result<Interface> {
        let interface = self.interface(name)?;
        ensure!(interface != Interface::UnnamedBuffers, INVALID_ENUM, "a {} has no name", gl::name(name));
        Ok(interface)
    }

    /// `glGetProgramInterfaceiv`.
    pub fn interface_parameter(&self, program: GLuint, name: GLenum, pname: GLenum) -> Result<Value> {
        let (executable, interface) = (self.executable_for_query(program)?, self.interface(name)?);
        let greatest = |property| {
            let each = (0..executable.count(interface))
                .filter_map(|index| executable.property(interface, index, property));
            Ok(each.map(|value| value.to_i64(0)).max().unwrap_or(0).into())
        };
        match pname {
            gl::ACTIVE_RESOURCES => Ok(executable.count(interface).into()),
            gl::MAX_NAME_LENGTH if interface != Interface::UnnamedBuffers => greatest(gl::NAME_LENGTH),
            gl::MAX_NUM_ACTIVE_VARIABLES if interface.has_members() => greatest(gl::NUM_ACTIVE_VARIABLES),
            gl::MAX_NAME_LENGTH..=gl::MAX_NUM_COMPATIBLE_SUBROUTINES => {
                Err(invalid_operation!("{} has no {}", gl::name(name), gl::name(pname)))
            }
            _ => Err(GlError::bad_enum("interface parameter", pname)),
        }
    }

    /// `glGetProgramResourceIndex`.
    pub fn resource_index(
        &self,
        program: GLuint,
        interface: GLenum,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        let (executable, interface, name) =
            (self.executable_for_query(program)?, self.named_interface(interface)?, name());
        let is_named = |index| {
            matches!(executable.resource_name(interface, index).strip_prefix(&name), Some("" | "[0]"))
        };
        Ok((0..executable.count(interface)).position(is_named).map(|index| index as u32))
    }

    /// `glGetProgramResourceName`.
    pub fn resource_name(&self, program: GLuint, interface: GLenum, index: GLuint) -> Result<String> {
        let (executable, interface) = (self.executable_for_query(program)?, self.named_interface(interface)?);
        Ok(executable.resource_name(interface, executable.check_index(interface, index)?))
    }

    /// `glGetProgramResourceiv`: as many of the values of these properties as there is `room` for.
    pub fn resource_properties(
        &self,
        program: GLuint,
        name: GLenum,
        index: GLuint,
        properties: &[GLenum],
        room: usize,
    ) -> Result<Vec<GLint>> {
        let (executable, interface) = (self.executable_for_query(program)?, self.interface(name)?);
        let index = executable.check_index(interface, index)?;
        ensure!(!properties.is_empty(), INVALID_VALUE, "no property is asked for");
        let mut values = Vec::new();
        for &property in properties {
            ensure!(
                is_property(property),
                INVALID_ENUM,
                "{} is not a property of a resource",
                gl::name(property)
            );
            let value = executable.property(interface, index, property);
            let value = value
                .ok_or_else(|| invalid_operation!("a {} has no {}", gl::name(name), gl::name(property)))?;
            values.extend((0..value.len().min(room - values.len())).map(|component| value.to_i32(component)));
        }
        Ok(values)
    }

    /// `glGetProgramResourceLocation`.
    pub fn resource_location(
        &self,
        program: GLuint,
        interface: GLenum,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        self.linked_program(program)?;
        match self.interface(interface)? {
            Interface::Uniforms => self.uniform_location(program, name),
            Interface::Inputs => self.attribute_location(program, name),
            Interface::Outputs => Ok(self.output_location(program, name)?.map(|(location, _)| location)),
            _ => Err(GlError::bad_enum("interface with locations", interface)),
        }
    }

    /// `glGetProgramResourceLocationIndex`.
    pub fn resource_location_index(
        &self,
        program: GLuint,
        interface: GLenum,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        self.linked_program(program)?;
        ensure!(
            self.interface(interface)? == Interface::Outputs,
            INVALID_ENUM,
            "only GL_PROGRAM_OUTPUT has an index"
        );
        Ok(self.output_location(program, name)?.map(|(_, index)| index))
    }
}
