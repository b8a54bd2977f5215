//! Program pipeline objects, which take each stage from a separable program (OpenGL 4.6, section 7.4).
//!
//! Contexts do not share them.

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_ir::shader::{PerStage, Stage};

use super::Programs;
use super::objects::{InUse, SharedPrograms};
use super::parameters::text_length;
use super::stage_names::{SHADER_BIT, SHADER_TYPE, is_offered};
use super::validation::{check_pipeline, log_of};
use crate::feedback::TransformFeedback;
use crate::{GlError, Result, Value, ensure, invalid_value};

#[derive(Default)]
pub(super) struct Pipeline {
    pub programs: PerStage<Option<InUse>>,
    /// The one whose uniforms `glUniform*` sets.
    pub active: Option<InUse>,
    validated: bool,
    log: String,
}

impl Pipeline {
    /// Takes up the last successful link, in any context, of one of its programs or of all.
    fn catch_up(&mut self, only: Option<GLuint>) {
        let catch_up = |program: &mut Option<InUse>| {
            program
                .iter_mut()
                .filter(|own| only.is_none_or(|name| name == own.name))
                .for_each(InUse::catch_up)
        };
        Stage::ALL.into_iter().for_each(|stage| catch_up(&mut self.programs[stage]));
        catch_up(&mut self.active);
    }
}

fn name_of(program: &Option<InUse>) -> GLuint {
    program.as_ref().map_or(0, |program| program.name)
}

/// The program for each of `stages`, or `None` where it has no code.
fn hold_stages(shared: &SharedPrograms, name: GLuint, stages: &[Stage]) -> Result<PerStage<Option<InUse>>> {
    let Some(program) = shared.hold(name)? else { return Ok(PerStage::default()) };
    ensure!(program.separable, INVALID_OPERATION, "program {name} was not linked as GL_PROGRAM_SEPARABLE");
    Ok(PerStage::from_fn(|stage| (stages.contains(&stage) && program.has(stage)).then(|| program.clone())))
}

impl Programs {
    #[inline]
    pub(super) fn bound_pipeline(&self) -> Option<&Pipeline> {
        self.pipelines.get(self.pipeline_binding)
    }

    /// Any use of a reserved name makes its object.
    fn pipeline(&mut self, name: GLuint) -> Result<&mut Pipeline> {
        self.caps.require(Feature::SeparatePrograms)?;
        self.pipelines.on_first_use(name, false, "glGenProgramPipelines", Pipeline::default)
    }

    /// Whether a pipeline supplies the stages that run.
    fn is_running(&self, pipeline: GLuint) -> bool {
        self.current.is_none() && self.pipeline_binding == pipeline
    }

    pub fn generate_pipelines(&mut self, names: &mut [GLuint]) -> Result {
        self.caps.require(Feature::SeparatePrograms)?;
        self.pipelines.generate(names)
    }

    pub fn create_pipelines(&mut self, names: &mut [GLuint]) -> Result {
        self.caps.require(Feature::SeparatePrograms)?;
        self.pipelines.create_all(names, 0, |_| Pipeline::default())
    }

    pub fn is_pipeline(&self, name: GLuint) -> bool {
        self.pipelines.contains(name)
    }

    pub fn delete_pipelines(&mut self, names: &[GLuint]) {
        for &name in names {
            if self.pipelines.remove(name).is_some() && name == self.pipeline_binding {
                self.set_pipeline_binding(0);
            }
        }
    }

    pub fn bind_pipeline(&mut self, feedback: &TransformFeedback, name: GLuint) -> Result {
        self.caps.require(Feature::SeparatePrograms)?;
        ensure!(!feedback.is_capturing(), INVALID_OPERATION, "transform feedback is active and not paused");
        if name != 0 {
            self.pipeline(name)?;
        }
        self.set_pipeline_binding(name);
        Ok(())
    }

    fn set_pipeline_binding(&mut self, name: GLuint) {
        self.pipeline_binding = name;
        self.catch_up_pipeline(None);
        if self.current.is_none() {
            self.selections = PerStage::default();
        }
    }

    /// A pipeline that is not bound catches up when it next is.
    pub(super) fn catch_up_pipeline(&mut self, only: Option<GLuint>) {
        self.pipelines
            .get_mut(self.pipeline_binding)
            .into_iter()
            .for_each(|pipeline| pipeline.catch_up(only));
    }

    pub fn use_program_stages(
        &mut self,
        feedback: &TransformFeedback,
        pipeline: GLuint,
        bits: GLbitfield,
        program: GLuint,
    ) -> Result {
        self.pipeline(pipeline)?;
        let is_named = |&stage: &Stage| bits & SHADER_BIT.name(stage) != 0 && is_offered(&self.caps, stage);
        let stages: smallvec::SmallVec<[_; Stage::COUNT]> = Stage::ALL.into_iter().filter(is_named).collect();
        ensure!(
            bits == gl::ALL_SHADER_BITS || bits.count_ones() as usize == stages.len(),
            INVALID_VALUE,
            "{bits:#x} has a bit that is not that of a stage"
        );
        let is_running = self.is_running(pipeline);
        ensure!(
            !(is_running && feedback.is_capturing()),
            INVALID_OPERATION,
            "transform feedback is active and not paused"
        );
        let mut programs = hold_stages(&self.shared, program, &stages)?;
        for stage in stages {
            self.pipeline(pipeline)?.programs[stage] = programs[stage].take();
            if is_running {
                self.selections[stage] = None;
            }
        }
        Ok(())
    }

    /// `glActiveShaderProgram`.
    pub fn set_active_program(&mut self, pipeline: GLuint, program: GLuint) -> Result {
        self.pipeline(pipeline)?;
        let program = self.shared.hold(program)?;
        self.pipeline(pipeline)?.active = program;
        Ok(())
    }

    pub fn validate_pipeline(&mut self, name: GLuint) -> Result {
        let (caps, is_bound) = (self.caps, name == self.pipeline_binding);
        let pipeline = self.pipeline(name)?;
        if !is_bound {
            pipeline.catch_up(None);
        }
        let outcome = check_pipeline(&caps, &pipeline.programs);
        (pipeline.validated, pipeline.log) = (outcome.is_ok(), log_of(outcome));
        Ok(())
    }

    pub fn pipeline_parameter(&mut self, name: GLuint, pname: GLenum) -> Result<Value> {
        let stage = SHADER_TYPE.offered(&self.caps, pname);
        let pipeline = self.pipeline(name)?;
        Ok(match (pname, stage) {
            (_, Some(stage)) => name_of(&pipeline.programs[stage]).into(),
            (gl::ACTIVE_PROGRAM, _) => name_of(&pipeline.active).into(),
            (gl::VALIDATE_STATUS, _) => pipeline.validated.into(),
            (gl::INFO_LOG_LENGTH, _) => text_length(&pipeline.log).into(),
            _ => return Err(GlError::bad_enum("pipeline parameter", pname)),
        })
    }

    pub fn pipeline_log(&self, name: GLuint) -> Result<String> {
        match self.pipelines.get(name) {
            Some(pipeline) => Ok(pipeline.log.clone()),
            None if self.pipelines.is_used(name) => Ok(String::new()),
            None => Err(invalid_value!("there is no program pipeline {name}")),
        }
    }
}
