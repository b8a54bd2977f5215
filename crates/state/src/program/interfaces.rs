//! The queries of program interfaces (OpenGL 4.6, section 7.3.1).
//!
//! Programs ask about every interface whatever the version, so those that no shader can have yet are empty.
//! Each `name` closure reads the program's string, once the rest is known to be valid.

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};

use super::Programs;
use super::properties::is_property;
use super::resources::{Entry, Interface};
use super::stage_names::{SUBROUTINE, SUBROUTINE_UNIFORM};
use crate::{GlError, Result, Value, ensure, invalid_operation};

impl Programs {
    fn interface(&self, name: GLenum) -> Result<Interface> {
        self.caps.require(Feature::ProgramInterfaceQuery)?;
        let is_desktop = !self.caps.api().is_embedded();
        Ok(match name {
            gl::UNIFORM => Interface::Uniforms,
            gl::UNIFORM_BLOCK => Interface::UniformBlocks,
            gl::ATOMIC_COUNTER_BUFFER => Interface::CounterBuffers,
            gl::PROGRAM_INPUT => Interface::Inputs,
            gl::PROGRAM_OUTPUT => Interface::Outputs,
            gl::TRANSFORM_FEEDBACK_VARYING => Interface::CapturedVaryings,
            gl::TRANSFORM_FEEDBACK_BUFFER if is_desktop => Interface::CaptureBuffers,
            gl::BUFFER_VARIABLE => Interface::BufferVariables,
            gl::SHADER_STORAGE_BLOCK => Interface::StorageBlocks,
            _ if is_desktop && let Some(stage) = SUBROUTINE.stage(name) => Interface::Subroutines(stage),
            _ if is_desktop && let Some(stage) = SUBROUTINE_UNIFORM.stage(name) => {
                Interface::SubroutineUniforms(stage)
            }
            _ => return Err(GlError::bad_enum("program interface", name)),
        })
    }

    fn named_interface(&self, name: GLenum) -> Result<Interface> {
        let interface = self.interface(name)?;
        ensure!(interface.has_names(), INVALID_ENUM, "a {} has no name", gl::name(name));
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
        let lacking = || Err(invalid_operation!("{} has no {}", gl::name(name), gl::name(pname)));
        match pname {
            gl::ACTIVE_RESOURCES => Ok(executable.count(interface).into()),
            gl::MAX_NAME_LENGTH if interface.has_names() => Ok(executable.longest_name(interface).into()),
            gl::MAX_NUM_ACTIVE_VARIABLES if interface.has_members() => greatest(gl::NUM_ACTIVE_VARIABLES),
            gl::MAX_NAME_LENGTH | gl::MAX_NUM_ACTIVE_VARIABLES => lacking(),
            gl::MAX_NUM_COMPATIBLE_SUBROUTINES if !self.caps.api().is_embedded() => match interface {
                Interface::SubroutineUniforms(_) => greatest(gl::NUM_COMPATIBLE_SUBROUTINES),
                _ => lacking(),
            },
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
        self.index_in(program, self.named_interface(interface)?, name)
    }

    pub(super) fn index_in(
        &self,
        program: GLuint,
        interface: Interface,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        Ok(self.executable_for_query(program)?.index_of(interface, &name()))
    }

    /// `glGetProgramResourceName`.
    pub fn resource_name(&self, program: GLuint, interface: GLenum, index: GLuint) -> Result<String> {
        self.name_in(program, self.named_interface(interface)?, index)
    }

    pub(super) fn name_in(&self, program: GLuint, interface: Interface, index: GLuint) -> Result<String> {
        let executable = self.executable_for_query(program)?;
        Ok(executable.entry(interface, executable.check_index(interface, index)?).name().into_owned())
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
            if !is_property(&self.caps, property) {
                return Err(GlError::bad_enum("property of a resource", property));
            }
            let value = executable.property(interface, index, property);
            let value = value
                .ok_or_else(|| invalid_operation!("a {} has no {}", gl::name(name), gl::name(property)))?;
            values.extend((0..value.len().min(room - values.len())).map(|component| value.to_i32(component)));
        }
        Ok(values)
    }

    /// One property, for an older query whose `pname` stands for `property` if it is valid.
    pub(super) fn property_in(
        &self,
        program: GLuint,
        interface: Interface,
        index: GLuint,
        pname: GLenum,
        property: Option<GLenum>,
    ) -> Result<Value> {
        let executable = self.executable_for_query(program)?;
        let index = executable.check_index(interface, index)?;
        let value = property.and_then(|property| executable.property(interface, index, property));
        value.ok_or_else(|| GlError::bad_enum("parameter of that resource", pname))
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
            interface if interface.has_locations() => self.location_in(program, interface, name),
            _ => Err(GlError::bad_enum("interface with locations", interface)),
        }
    }

    pub(super) fn location_in(
        &self,
        program: GLuint,
        interface: Interface,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        let executable = self.linked_program(program)?;
        Ok(executable.element_named(interface, &name()).and_then(|(entry, element)| entry.location(element)))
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

    /// The location of a fragment output, and its index.
    pub fn output_location(
        &self,
        program: GLuint,
        name: impl FnOnce() -> String,
    ) -> Result<Option<(u32, u32)>> {
        Ok(match self.linked_program(program)?.element_named(Interface::Outputs, &name()) {
            Some((entry @ Entry::Output(output), element)) => entry.location(element).zip(output.index),
            _ => None,
        })
    }
}
