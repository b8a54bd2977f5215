//! Queries about a program and its active resources.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_glsl::link::{Block, Program, Reflection, Resource, Uniform};
use vertigl_ir::shader::Stage;

use super::Programs;
use super::executable::Executable;
use super::objects::ObjectKind;
use crate::{GlError, Result, Value, collect_in_room, invalid_operation, invalid_value};

/// An attribute, a uniform or a recorded varying, as `glGetActive*` describes it.
pub struct ActiveVariable {
    pub name: String,
    pub size: GLint,
    pub kind: GLenum,
}

impl From<&Resource> for ActiveVariable {
    fn from(resource: &Resource) -> Self {
        Self { name: resource.listed_name(), size: resource.elements() as GLint, kind: resource.ty.gl_enum() }
    }
}

/// The room that a string needs with its terminator, or 0 if it is empty.
pub(super) fn text_length(text: &str) -> usize {
    if text.is_empty() { 0 } else { text.len() + 1 }
}

fn longest(names: impl Iterator<Item = impl AsRef<str>>) -> Value {
    names.map(|name| text_length(name.as_ref())).max().unwrap_or(0).into()
}

pub(super) fn indexed<'a, T>(list: &'a [T], index: GLuint, what: &str) -> Result<&'a T> {
    list.get(index as usize)
        .ok_or_else(|| invalid_value!("index {index} is not below the {} {what}", list.len()))
}

/// How to find a property of a uniform, which gives `None` where the answer is -1.
pub(super) fn uniform_property(pname: GLenum) -> Option<fn(&Uniform) -> Option<u32>> {
    Some(match pname {
        gl::UNIFORM_TYPE => |uniform| Some(uniform.resource.ty.gl_enum()),
        gl::UNIFORM_SIZE => |uniform| Some(uniform.resource.elements() as u32),
        gl::UNIFORM_NAME_LENGTH => |uniform| Some(uniform.resource.listed_name().len() as u32 + 1),
        gl::UNIFORM_BLOCK_INDEX => |uniform| Some(uniform.member?.block as u32),
        gl::UNIFORM_OFFSET => |uniform| Some(uniform.member?.offset),
        gl::UNIFORM_ARRAY_STRIDE => |uniform| Some(uniform.member?.array_stride),
        gl::UNIFORM_MATRIX_STRIDE => |uniform| Some(uniform.member?.matrix_stride),
        gl::UNIFORM_IS_ROW_MAJOR => {
            |uniform| Some(uniform.member.is_some_and(|member| member.row_major).into())
        }
        _ => return None,
    })
}

impl Executable {
    pub(super) fn block(&self, index: GLuint) -> Result<&Block> {
        indexed(&self.reflection.blocks, index, "active uniform blocks")
    }

    fn uniform(&self, index: GLuint) -> Result<&Uniform> {
        indexed(&self.reflection.uniforms, index, "active uniforms")
    }

    fn geometry_parameter(&self, pname: GLenum) -> Result<Value> {
        let stage = self.stages[Stage::Geometry].as_ref();
        let geometry = stage.and_then(|stage| stage.shader.interface().geometry);
        let geometry =
            geometry.ok_or_else(|| invalid_operation!("the program has no linked geometry shader"))?;
        Ok(match (pname, geometry.input_vertices, geometry.output_vertices) {
            (gl::GEOMETRY_VERTICES_OUT, ..) => return Ok(geometry.max_vertices.into()),
            (gl::GEOMETRY_INPUT_TYPE, 1, _) | (gl::GEOMETRY_OUTPUT_TYPE, _, 1) => gl::POINTS,
            (gl::GEOMETRY_INPUT_TYPE, 2, _) => gl::LINES,
            (gl::GEOMETRY_INPUT_TYPE, 3, _) => gl::TRIANGLES,
            (gl::GEOMETRY_INPUT_TYPE, 4, _) => gl::LINES_ADJACENCY,
            (gl::GEOMETRY_INPUT_TYPE, ..) => gl::TRIANGLES_ADJACENCY,
            (_, _, 2) => gl::LINE_STRIP,
            _ => gl::TRIANGLE_STRIP,
        }
        .into())
    }

    /// `None` if `pname` is not about what a link produces.
    fn parameter(&self, pname: GLenum) -> Option<Value> {
        let Reflection { attributes, uniforms, blocks, captured, .. } = &self.reflection;
        Some(match pname {
            gl::ACTIVE_ATTRIBUTES => attributes.len().into(),
            gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => longest(attributes.iter().map(|a| &a.resource.name)),
            gl::ACTIVE_UNIFORMS => uniforms.len().into(),
            gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(uniforms.iter().map(|u| u.resource.listed_name())),
            gl::ACTIVE_UNIFORM_BLOCKS => blocks.len().into(),
            gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => longest(blocks.iter().map(|block| &block.name)),
            gl::TRANSFORM_FEEDBACK_VARYINGS => captured.len().into(),
            gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => {
                longest(captured.iter().map(|varying| &varying.name))
            }
            _ => return None,
        })
    }
}

impl Programs {
    /// To most queries, a program that is not linked is one without resources.
    pub(super) fn executable_for_query(&self, name: GLuint) -> Result<Arc<Executable>> {
        let linked = self.shared.lock().program(name)?.executable.clone();
        let empty = || Program { stages: Default::default(), reflection: Reflection::default() };
        Ok(linked.unwrap_or_else(|| Arc::new(Executable::new(name, empty()))))
    }

    pub fn program_parameter(&self, name: GLuint, pname: GLenum) -> Result<Value> {
        let executable = self.executable_for_query(name)?;
        if let Some(value) = executable.parameter(pname) {
            return Ok(value);
        }
        let mut objects = self.shared.lock();
        let program = objects.program(name)?;
        Ok(match pname {
            gl::DELETE_STATUS => program.deleted.into(),
            gl::LINK_STATUS => program.executable.is_some().into(),
            gl::VALIDATE_STATUS => program.validated.into(),
            gl::INFO_LOG_LENGTH => text_length(&program.log).into(),
            gl::ATTACHED_SHADERS => program.shaders.len().into(),
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => program.binary_retrievable.into(),
            gl::PROGRAM_SEPARABLE if self.caps.has(Feature::SeparatePrograms) => {
                program.bindings.separable.into()
            }
            gl::PROGRAM_BINARY_LENGTH => 0.into(),
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE if program.bindings.separate_buffers => {
                gl::SEPARATE_ATTRIBS.into()
            }
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE => gl::INTERLEAVED_ATTRIBS.into(),
            gl::GEOMETRY_VERTICES_OUT | gl::GEOMETRY_INPUT_TYPE | gl::GEOMETRY_OUTPUT_TYPE
                if self.caps.has(Feature::GeometryShader) =>
            {
                executable.geometry_parameter(pname)?
            }
            _ => return Err(GlError::bad_enum("program parameter", pname)),
        })
    }

    /// The kind of a handle of ARB_shader_objects, which must exist.
    pub fn handle_kind(&self, name: GLuint) -> Result<ObjectKind> {
        self.object_kind(name).ok_or_else(|| invalid_value!("there is no shader or program {name}"))
    }

    /// A parameter of either kind of object, for ARB_shader_objects.
    pub fn object_parameter(&self, name: GLuint, pname: GLenum) -> Result<Value> {
        match (self.handle_kind(name)?, pname) {
            (ObjectKind::Shader, gl::OBJECT_TYPE_ARB) => Ok(gl::SHADER_OBJECT_ARB.into()),
            (ObjectKind::Program, gl::OBJECT_TYPE_ARB) => Ok(gl::PROGRAM_OBJECT_ARB.into()),
            (ObjectKind::Shader, _) => self.shader_parameter(name, pname),
            (ObjectKind::Program, _) => self.program_parameter(name, pname),
        }
    }

    pub fn active_attribute(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        let executable = self.executable_for_query(program)?;
        let resource = &indexed(&executable.reflection.attributes, index, "active attributes")?.resource;
        // In OpenGL 3.3, only the name of an array of uniforms ends in `[0]`.
        Ok(ActiveVariable { name: resource.name.clone(), ..resource.into() })
    }

    pub fn active_uniform(&self, program: GLuint, index: GLuint) -> Result<ActiveVariable> {
        Ok((&self.executable_for_query(program)?.uniform(index)?.resource).into())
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
        let (executable, name) = (self.linked_program(program)?, &name());
        Ok(executable.reflection.attributes.iter().find_map(|attribute| {
            let element = attribute.resource.element_named(name)? as u32;
            Some(attribute.location? + element * u32::from(attribute.resource.ty.columns))
        }))
    }

    pub fn uniform_location(&self, program: GLuint, name: impl FnOnce() -> String) -> Result<Option<u32>> {
        let (executable, name) = (self.linked_program(program)?, &name());
        let mut uniforms = executable.reflection.uniforms.iter();
        Ok(uniforms
            .find_map(|uniform| Some(uniform.resource.element_named(name)? as u32 + uniform.location?)))
    }

    /// The location of a fragment output, and its index.
    pub fn output_location(
        &self,
        program: GLuint,
        name: impl FnOnce() -> String,
    ) -> Result<Option<(u32, u32)>> {
        let (executable, name) = (self.linked_program(program)?, &name());
        let mut outputs = executable.reflection.outputs.iter();
        Ok(outputs.find_map(|output| {
            Some((output.location + output.resource.element_named(name)? as u32, output.index))
        }))
    }

    pub fn uniform_indices(
        &self,
        program: GLuint,
        names: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result<Vec<GLuint>> {
        let executable = self.executable_for_query(program)?;
        let index = |name: &String| {
            let found =
                executable.reflection.uniforms.iter().position(|u| u.resource.element_named(name) == Some(0));
            found.map_or(gl::INVALID_INDEX, |index| index as GLuint)
        };
        collect_in_room(names()?.iter().map(index))
    }

    /// One property of each of several uniforms.
    pub fn uniform_properties(
        &self,
        program: GLuint,
        indices: &[GLuint],
        pname: GLenum,
    ) -> Result<Vec<GLint>> {
        let executable = self.executable_for_query(program)?;
        let property = uniform_property(pname).ok_or_else(|| GlError::bad_enum("uniform property", pname))?;
        indices.iter().try_for_each(|&index| executable.uniform(index).map(drop))?;
        let uniforms = indices.iter().map(|&index| &executable.reflection.uniforms[index as usize]);
        collect_in_room(uniforms.map(|uniform| property(uniform).map_or(-1, |value| value as GLint)))
    }

    pub fn uniform_block_index(&self, program: GLuint, name: impl FnOnce() -> String) -> Result<GLuint> {
        let (executable, name) = (self.executable_for_query(program)?, &name());
        let is_named = |block: &Block| matches!(block.name.strip_prefix(name), Some("" | "[0]"));
        Ok(executable
            .reflection
            .blocks
            .iter()
            .position(is_named)
            .map_or(gl::INVALID_INDEX, |index| index as GLuint))
    }

    pub fn uniform_block_name(&self, program: GLuint, index: GLuint) -> Result<String> {
        Ok(self.executable_for_query(program)?.block(index)?.name.clone())
    }

    pub fn uniform_block_parameter(&self, program: GLuint, index: GLuint, pname: GLenum) -> Result<Value> {
        let executable = self.executable_for_query(program)?;
        let block = executable.block(index)?;
        let referenced_by = |stage: Stage| block.referenced_by[stage].into();
        Ok(match pname {
            gl::UNIFORM_BLOCK_BINDING => executable.bindings.uniform[index as usize].load(Relaxed).into(),
            gl::UNIFORM_BLOCK_DATA_SIZE => block.bytes.into(),
            gl::UNIFORM_BLOCK_NAME_LENGTH => text_length(&block.name).into(),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS => block.members.len().into(),
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => block.members.clone().collect::<Vec<_>>()[..].into(),
            gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER => referenced_by(Stage::Vertex),
            gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER if self.caps.has(Feature::GeometryShader) => {
                referenced_by(Stage::Geometry)
            }
            gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER => referenced_by(Stage::Fragment),
            _ => return Err(GlError::bad_enum("uniform block parameter", pname)),
        })
    }
}
