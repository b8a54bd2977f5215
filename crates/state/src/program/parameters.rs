//! The parameters of a program as a whole (OpenGL 4.6, section 7.14).

use std::sync::Arc;

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_glsl::link::{Program, Reflection, stage_name};
use vertigl_ir::shader::{self, Domain, GeometryInterface, Spacing, Stage, Tessellation};

use super::Programs;
use super::executable::Executable;
use super::objects::ObjectKind;
use super::resources::Interface;
use super::stage_names::is_offered;
use crate::{GlError, Result, Value, invalid_operation, invalid_value};

/// The room that a string needs with its terminator, or 0 if it is empty.
pub(super) fn text_length(text: &str) -> usize {
    if text.is_empty() { 0 } else { text.len() + 1 }
}

/// The stage whose layout qualifiers a parameter shows.
fn layout_stage(caps: &Caps, pname: GLenum) -> Option<Stage> {
    let stage = match pname {
        gl::TESS_CONTROL_OUTPUT_VERTICES => Stage::TessControl,
        gl::TESS_GEN_MODE..=gl::TESS_GEN_POINT_MODE => Stage::TessEvaluation,
        gl::GEOMETRY_VERTICES_OUT..=gl::GEOMETRY_OUTPUT_TYPE => Stage::Geometry,
        gl::GEOMETRY_SHADER_INVOCATIONS if caps.has(Feature::GeometryInvocations) => Stage::Geometry,
        gl::COMPUTE_WORK_GROUP_SIZE => Stage::Compute,
        _ => return None,
    };
    is_offered(caps, stage).then_some(stage)
}

fn layout_parameter(stage: Stage, interface: &shader::Interface, pname: GLenum) -> Option<Value> {
    Some(match stage {
        Stage::TessControl => interface.patch_vertices?.into(),
        Stage::TessEvaluation => tessellation_parameter(interface.tessellation?, pname).into(),
        Stage::Geometry => geometry_parameter(interface.geometry?, pname).into(),
        _ => interface.compute?.group_size.into(),
    })
}

fn tessellation_parameter(tessellation: Tessellation, pname: GLenum) -> GLenum {
    match pname {
        gl::TESS_GEN_MODE => match tessellation.domain {
            Domain::Triangles => gl::TRIANGLES,
            Domain::Quads => gl::QUADS,
            Domain::Isolines => gl::ISOLINES,
        },
        gl::TESS_GEN_SPACING => match tessellation.spacing {
            Spacing::Equal => gl::EQUAL,
            Spacing::FractionalEven => gl::FRACTIONAL_EVEN,
            Spacing::FractionalOdd => gl::FRACTIONAL_ODD,
        },
        gl::TESS_GEN_VERTEX_ORDER if tessellation.clockwise => gl::CW,
        gl::TESS_GEN_VERTEX_ORDER => gl::CCW,
        _ => tessellation.point_mode.into(),
    }
}

fn geometry_parameter(geometry: GeometryInterface, pname: GLenum) -> u32 {
    match (pname, geometry.input_vertices, geometry.output_vertices) {
        (gl::GEOMETRY_VERTICES_OUT, ..) => geometry.max_vertices as u32,
        (gl::GEOMETRY_SHADER_INVOCATIONS, ..) => geometry.invocations as u32,
        (gl::GEOMETRY_INPUT_TYPE, 1, _) | (gl::GEOMETRY_OUTPUT_TYPE, _, 1) => gl::POINTS,
        (gl::GEOMETRY_INPUT_TYPE, 2, _) => gl::LINES,
        (gl::GEOMETRY_INPUT_TYPE, 3, _) => gl::TRIANGLES,
        (gl::GEOMETRY_INPUT_TYPE, 4, _) => gl::LINES_ADJACENCY,
        (gl::GEOMETRY_INPUT_TYPE, ..) => gl::TRIANGLES_ADJACENCY,
        (_, _, 2) => gl::LINE_STRIP,
        _ => gl::TRIANGLE_STRIP,
    }
}

impl Executable {
    /// `None` if `pname` is not about the number of resources or their names.
    fn resource_parameter(&self, caps: &Caps, pname: GLenum) -> Option<usize> {
        let attributes = &self.reflection.attributes;
        Some(match pname {
            gl::ACTIVE_ATTRIBUTES => attributes.len(),
            gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => {
                attributes.iter().map(|attribute| attribute.resource.name.len() + 1).max().unwrap_or(0)
            }
            gl::ACTIVE_UNIFORMS => self.count(Interface::Uniforms),
            gl::ACTIVE_UNIFORM_MAX_LENGTH => self.longest_name(Interface::Uniforms),
            gl::ACTIVE_UNIFORM_BLOCKS => self.count(Interface::UniformBlocks),
            gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => self.longest_name(Interface::UniformBlocks),
            gl::TRANSFORM_FEEDBACK_VARYINGS => self.count(Interface::CapturedVaryings),
            gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => self.longest_name(Interface::CapturedVaryings),
            gl::ACTIVE_ATOMIC_COUNTER_BUFFERS if caps.has(Feature::AtomicCounters) => {
                self.count(Interface::CounterBuffers)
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
        if let Some(value) = executable.resource_parameter(&self.caps, pname) {
            return Ok(value.into());
        }
        if let Some(stage) = layout_stage(&self.caps, pname) {
            let linked = executable.stages[stage].as_ref();
            return linked
                .and_then(|linked| layout_parameter(stage, linked.shader.interface(), pname))
                .ok_or_else(|| {
                    invalid_operation!("program {name} has no linked {} shader", stage_name(stage))
                });
        }
        let mut objects = self.shared.lock();
        let program = objects.program(name)?;
        Ok(match pname {
            gl::DELETE_STATUS => program.deleted.into(),
            gl::LINK_STATUS => program.executable.is_some().into(),
            gl::VALIDATE_STATUS => program.validated.into(),
            gl::INFO_LOG_LENGTH => text_length(&program.log).into(),
            gl::ATTACHED_SHADERS => program.shaders.len().into(),
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => program.linked_retrievable.into(),
            // Section 7.14 has it both as flagged and as in effect, and programs rely on either.
            gl::PROGRAM_SEPARABLE if self.caps.has(Feature::SeparatePrograms) => {
                (program.bindings.separable && program.linked_separable && program.executable.is_some())
                    .into()
            }
            gl::PROGRAM_BINARY_LENGTH if !self.caps.has(Feature::ProgramBinary) => 0.into(),
            gl::PROGRAM_BINARY_LENGTH => {
                program.linked_from.as_ref().map_or(0, |source| source.to_binary().len()).into()
            }
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE if program.bindings.separate_buffers => {
                gl::SEPARATE_ATTRIBS.into()
            }
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE => gl::INTERLEAVED_ATTRIBS.into(),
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
}
