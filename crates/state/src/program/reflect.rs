//! The older queries about attributes, uniforms, blocks and recorded varyings, which OpenGL 4.6 defines by
//! those of program interfaces (sections 7.6 and 11.1).

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_glsl::link::Resource;

use super::Programs;
use super::resources::{Entry, Interface};
use super::stage_names::{BLOCK_REFERENCED_BY, COUNTERS_REFERENCED_BY, REFERENCED_BY};
use crate::{GlError, Result, Value, collect_in_room, invalid_value};

/// An attribute, a uniform or a recorded varying, as `glGetActive*` describes it.
pub struct ActiveVariable {
    pub name: String,
    pub size: GLint,
    pub kind: GLenum,
}

impl ActiveVariable {
    fn new(name: String, resource: &Resource) -> Self {
        Self { name, size: resource.elements() as GLint, kind: resource.ty.gl_enum() }
    }
}

pub(super) fn indexed<'a, T>(list: &'a [T], index: GLuint, what: &str) -> Result<&'a T> {
    list.get(index as usize)
        .ok_or_else(|| invalid_value!("index {index} is not below the {} {what}", list.len()))
}

impl Programs {
    pub fn active_attribute(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        let executable = self.executable_for_query(program)?;
        let resource = &indexed(&executable.reflection.attributes, index, "active attributes")?.resource;
        // Programs expect only the name of an array of uniforms to end in `[0]`, as in OpenGL 3.3.
        Ok(ActiveVariable::new(resource.name.clone(), resource))
    }

    pub fn active_uniform(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        let executable = self.executable_for_query(program)?;
        let uniform = indexed(&executable.reflection.uniforms, index, "active uniforms")?;
        Ok(ActiveVariable::new(Entry::Uniform(uniform).name().into_owned(), &uniform.resource))
    }

    pub fn feedback_varying(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        let executable = self.executable_for_query(program)?;
        let varying = indexed(&executable.reflection.captured, index, "recorded varyings")?;
        Ok(ActiveVariable {
            name: varying.name.clone(),
            size: varying.elements as GLint,
            kind: varying.ty.map_or(gl::NONE, |ty| ty.gl_enum()),
        })
    }

    /// Here and below, `name` reads the program's string once the rest is known to be valid.
    pub fn attribute_location(&self, program: GLuint, name: impl FnOnce() -> String) -> Result<Option<u32>> {
        let has_attributes = !self.linked_program(program)?.reflection.attributes.is_empty();
        if has_attributes { self.location_in(program, Interface::Inputs, name) } else { Ok(None) }
    }

    pub fn uniform_location(&self, program: GLuint, name: impl FnOnce() -> String) -> Result<Option<u32>> {
        self.location_in(program, Interface::Uniforms, name)
    }

    pub fn uniform_indices(
        &self,
        program: GLuint,
        names: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<Vec<GLuint>> {
        let executable = self.executable_for_query(program)?;
        let index = |name: &String| executable.index_of(Interface::Uniforms, name);
        collect_in_room(names()?.iter().map(|name| index(name).unwrap_or(gl::INVALID_INDEX)))
    }

    /// One property of each of several uniforms.
    pub fn uniform_properties(
        &self,
        program: GLuint,
        indices: &[GLuint],
        pname: GLenum,
    ) -> Result<Vec<GLint>> {
        let executable = self.executable_for_query(program)?;
        let property = match pname {
            gl::UNIFORM_TYPE => gl::TYPE,
            gl::UNIFORM_SIZE => gl::ARRAY_SIZE,
            gl::UNIFORM_NAME_LENGTH => gl::NAME_LENGTH,
            gl::UNIFORM_BLOCK_INDEX => gl::BLOCK_INDEX,
            gl::UNIFORM_OFFSET => gl::OFFSET,
            gl::UNIFORM_ARRAY_STRIDE => gl::ARRAY_STRIDE,
            gl::UNIFORM_MATRIX_STRIDE => gl::MATRIX_STRIDE,
            gl::UNIFORM_IS_ROW_MAJOR => gl::IS_ROW_MAJOR,
            gl::UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX if self.caps.has(Feature::AtomicCounters) => {
                gl::ATOMIC_COUNTER_BUFFER_INDEX
            }
            _ => return Err(GlError::bad_enum("uniform property", pname)),
        };
        indices.iter().try_for_each(|&index| executable.check_index(Interface::Uniforms, index).map(drop))?;
        let values =
            indices.iter().map(|&at| executable.property(Interface::Uniforms, at as usize, property));
        collect_in_room(values.map(|value| value.map_or(-1, |value| value.to_i32(0))))
    }

    pub fn uniform_block_index(&self, program: GLuint, name: impl FnOnce() -> String) -> Result<Option<u32>> {
        self.index_in(program, Interface::UniformBlocks, name)
    }

    pub fn uniform_block_name(&self, program: GLuint, index: GLuint) -> Result<String> {
        self.name_in(program, Interface::UniformBlocks, index)
    }

    pub fn uniform_block_parameter(&self, program: GLuint, index: GLuint, pname: GLenum) -> Result<Value> {
        let property = match pname {
            gl::UNIFORM_BLOCK_BINDING => Some(gl::BUFFER_BINDING),
            gl::UNIFORM_BLOCK_DATA_SIZE => Some(gl::BUFFER_DATA_SIZE),
            gl::UNIFORM_BLOCK_NAME_LENGTH => Some(gl::NAME_LENGTH),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS => Some(gl::NUM_ACTIVE_VARIABLES),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => Some(gl::ACTIVE_VARIABLES),
            _ => BLOCK_REFERENCED_BY.offered(&self.caps, pname).map(|stage| REFERENCED_BY.name(stage)),
        };
        self.property_in(program, Interface::UniformBlocks, index, pname, property)
    }

    pub fn counter_buffer_parameter(&self, program: GLuint, index: GLuint, pname: GLenum) -> Result<Value> {
        self.caps.require(Feature::AtomicCounters)?;
        let property = match pname {
            gl::ATOMIC_COUNTER_BUFFER_BINDING => Some(gl::BUFFER_BINDING),
            gl::ATOMIC_COUNTER_BUFFER_DATA_SIZE => Some(gl::BUFFER_DATA_SIZE),
            gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS => Some(gl::NUM_ACTIVE_VARIABLES),
            gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES => Some(gl::ACTIVE_VARIABLES),
            _ => COUNTERS_REFERENCED_BY.offered(&self.caps, pname).map(|stage| REFERENCED_BY.name(stage)),
        };
        self.property_in(program, Interface::CounterBuffers, index, pname, property)
    }
}
