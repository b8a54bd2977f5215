//! Linking and validating a program, and the commands that prepare a link.

use std::sync::Arc;

use vertigl_binary::{ProgramSource, ShaderSource};
use vertigl_caps::{Feature, limits};
use vertigl_gl::{self as gl, GLenum, GLint, GLsizei, GLuint};
use vertigl_glsl::hir::Module;
use vertigl_glsl::link::{self, Bindings, LinkOptions, Program, stage_name};
use vertigl_ir::shader::Stage;

use super::Programs;
use super::executable::Executable;
use super::objects::{InUse, ObjectKind, ShaderObjects};
use super::validation::{check_program, log_of};
use crate::debug::DebugOutput;
use crate::feedback::TransformFeedback;
use crate::{GlError, Result, ensure, non_negative};

type CompiledShader = (Arc<Module>, ShaderSource);

impl ShaderObjects {
    /// The inner error is a line for the program's log.
    fn compiled(&mut self, shaders: &[GLuint]) -> Result<Result<Vec<CompiledShader>, String>> {
        let mut compiled = Vec::new();
        for &name in shaders {
            let shader = self.shader(name)?;
            let Some(both) = shader.compiled.module.clone().zip(shader.compiled_from.clone()) else {
                let stage = stage_name(shader.stage);
                let verb = if shader.spirv.is_some() { "specialized" } else { "compiled" };
                return Ok(Err(format!("error: {stage} shader {name} is not successfully {verb}\n")));
            };
            compiled.push(both);
        }
        Ok(Ok(compiled))
    }
}

/// OpenGL 4.6, section 13.3.2.
pub(super) fn ensure_replaceable(feedback: &TransformFeedback, name: GLuint) -> Result {
    ensure!(!feedback.uses_program(name), INVALID_OPERATION, "transform feedback is using program {name}");
    Ok(())
}

fn unreserved(name: String) -> Result<String> {
    ensure!(!name.starts_with("gl_"), INVALID_OPERATION, "`{name}` is reserved");
    Ok(name)
}

impl Programs {
    pub fn link_program(
        &mut self,
        feedback: &TransformFeedback,
        debug: &mut DebugOutput,
        name: GLuint,
    ) -> Result {
        let shaders = self.attached_shaders(name)?;
        ensure_replaceable(feedback, name)?;
        self.link_shaders(debug, name, &shaders)
    }

    fn link_shaders(&mut self, debug: &mut DebugOutput, name: GLuint, shaders: &[GLuint]) -> Result {
        let mut objects = self.shared.lock();
        let compiled = objects.compiled(shaders)?;
        let bindings = objects.program(name)?.bindings.clone();
        drop(objects);
        let linked = compiled.and_then(|compiled| {
            let (modules, shaders): (Vec<_>, _) = compiled.into_iter().unzip();
            let program = link::link(&modules, &LinkOptions { caps: &self.caps, bindings: &bindings })?;
            Ok((program, ProgramSource { shaders, bindings }))
        });
        self.install(debug, name, linked)
    }

    pub(super) fn install(
        &mut self,
        debug: &mut DebugOutput,
        name: GLuint,
        linked: Result<(Program, ProgramSource), String>,
    ) -> Result {
        let linked =
            linked.map(|(program, source)| (Arc::new(Executable::new(name, program)), Arc::new(source)));
        let mut objects = self.shared.lock();
        let program = objects.program(name)?;
        program.validated = false;
        (program.executable, program.linked_from) = linked.as_ref().ok().cloned().unzip();
        program.log = linked.as_ref().err().cloned().unwrap_or_default();
        if let Ok((_, source)) = &linked {
            program.last_executable = program.executable.clone();
            // A binary brings these three with it.
            program.bindings.separable = source.bindings.separable;
            program.bindings.separate_buffers = source.bindings.separate_buffers;
            program.bindings.captured.clone_from(&source.bindings.captured);
            program.linked_separable = source.bindings.separable;
            program.linked_retrievable = program.binary_retrievable;
        }
        drop(objects);
        match linked {
            Ok(_) => self.take_up_relink(name),
            Err(log) => self.report_compiler_failure(debug, &format!("program {name} does not link:\n{log}")),
        }
        Ok(())
    }

    /// Runs a program's new code wherever this context ran its old.
    fn take_up_relink(&mut self, name: GLuint) {
        for stage in Stage::ALL {
            if self.program_for(stage).is_some_and(|program| program.name == name) {
                self.selections[stage] = None;
            }
        }
        self.current.iter_mut().filter(|current| current.name == name).for_each(InUse::catch_up);
        self.catch_up_pipeline(Some(name));
    }

    /// `glCreateShaderProgramv`. `source` reads the program's strings, once the rest is known to be valid.
    pub fn create_shader_program<'a>(
        &mut self,
        debug: &mut DebugOutput,
        kind: GLenum,
        source: impl FnOnce() -> Result<Vec<&'a [u8]>>,
    ) -> Result<GLuint> {
        self.caps.require(Feature::SeparatePrograms)?;
        let shader = self.create_shader(kind)?;
        let program = source()
            .and_then(|pieces| self.set_shader_source(shader, &pieces))
            .and_then(|()| self.build_alone(debug, shader));
        self.delete_object(ObjectKind::Shader, shader).and(program)
    }

    fn build_alone(&mut self, debug: &mut DebugOutput, shader: GLuint) -> Result<GLuint> {
        self.compile_shader(debug, shader)?;
        let compiled = self.shared.lock().shader(shader)?.compiled.clone();
        let name = self.create_program();
        self.set_program_parameter(name, gl::PROGRAM_SEPARABLE, 1)?;
        if compiled.module.is_some() {
            self.link_shaders(debug, name, &[shader])?;
        }
        self.shared.lock().program(name)?.log += &compiled.log;
        Ok(name)
    }

    pub fn validate_program(&mut self, name: GLuint) -> Result {
        let mut objects = self.shared.lock();
        let program = objects.program(name)?;
        let outcome =
            program.linked(name).and_then(|executable| check_program(&self.caps, &executable.stages, false));
        program.validated = outcome.is_ok();
        // The log of a failed link says more than ours would.
        if program.executable.is_some() || program.log.is_empty() {
            program.log = log_of(outcome);
        }
        Ok(())
    }

    pub fn set_program_parameter(&mut self, name: GLuint, pname: GLenum, value: GLint) -> Result {
        let mut objects = self.shared.lock();
        let program = objects.program(name)?;
        let flag = match pname {
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => &mut program.binary_retrievable,
            gl::PROGRAM_SEPARABLE if self.caps.has(Feature::SeparatePrograms) => {
                &mut program.bindings.separable
            }
            _ => return Err(GlError::bad_enum("program parameter", pname)),
        };
        ensure!(matches!(value, 0 | 1), INVALID_VALUE, "{value} is neither GL_TRUE nor GL_FALSE");
        *flag = value == 1;
        Ok(())
    }

    fn edit_bindings(&mut self, program: GLuint, edit: impl FnOnce(&mut Bindings) -> Result) -> Result {
        edit(&mut self.shared.lock().program(program)?.bindings)
    }

    /// `name` reads the program's string, once the rest is known to be valid.
    pub fn bind_attrib_location(
        &mut self,
        program: GLuint,
        index: GLuint,
        name: impl FnOnce() -> String,
    ) -> Result {
        self.edit_bindings(program, |bindings| {
            let limit = limits::MAX_VERTEX_ATTRIBS as u32;
            ensure!(
                index < limit,
                INVALID_VALUE,
                "index {index} is not below GL_MAX_VERTEX_ATTRIBS ({limit})"
            );
            bindings.attributes.insert(unreserved(name())?, index);
            Ok(())
        })
    }

    pub fn bind_frag_data_location(
        &mut self,
        program: GLuint,
        color: GLuint,
        index: GLuint,
        name: impl FnOnce() -> String,
    ) -> Result {
        self.edit_bindings(program, |bindings| {
            ensure!(index <= 1, INVALID_VALUE, "index {index} is neither 0 nor 1");
            let limit = if index == 0 {
                limits::MAX_DRAW_BUFFERS as u32
            } else {
                limits::MAX_DUAL_SOURCE_DRAW_BUFFERS as u32
            };
            ensure!(
                color < limit,
                INVALID_VALUE,
                "colour number {color} is not below {limit}, the limit for index {index}"
            );
            bindings.outputs.insert(unreserved(name())?, (color, index));
            Ok(())
        })
    }

    /// `names` reads the program's `count` strings, once the rest is known to be valid.
    pub fn set_feedback_varyings(
        &mut self,
        feedback: &TransformFeedback,
        program: GLuint,
        count: GLsizei,
        mode: GLenum,
        names: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result {
        if !matches!(mode, gl::INTERLEAVED_ATTRIBS | gl::SEPARATE_ATTRIBS) {
            return Err(GlError::bad_enum("buffer mode", mode));
        }
        ensure!(!feedback.is_active(), INVALID_OPERATION, "transform feedback is active");
        let count = non_negative("the count", count)?;
        let separate = mode == gl::SEPARATE_ATTRIBS;
        let limit = limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
        ensure!(
            !separate || count <= limit,
            INVALID_VALUE,
            "only {limit} varyings can be recorded separately"
        );
        let has_gaps = self.caps.has(Feature::TransformFeedbackStreams);
        self.edit_bindings(program, |bindings| {
            let names = names()?;
            let gaps = || names.iter().filter_map(|name| link::gap_named(name)).filter(|_| has_gaps);
            ensure!(
                !separate || gaps().count() == 0,
                INVALID_OPERATION,
                "the special names need GL_INTERLEAVED_ATTRIBS"
            );
            let buffers = 1 + gaps().filter(|&words| words == 0).count();
            ensure!(buffers <= limit, INVALID_OPERATION, "gl_NextBuffer leads past the {limit} buffers");
            (bindings.captured, bindings.separate_buffers) = (names, separate);
            Ok(())
        })
    }
}
