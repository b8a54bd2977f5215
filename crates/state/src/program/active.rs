//! The code that runs: that of the program in use, or else that of the bound pipeline (OpenGL 4.6, section
//! 7.3).

use std::sync::Arc;

use vertigl_gl::GLuint;
use vertigl_ir::shader::Stage;

use super::Programs;
use super::executable::Executable;
use super::objects::InUse;
use super::stage::{LinkedStage, Stages};
use super::validation::{check_pipeline, check_program, check_samplers, check_separable, program_boundaries};
use crate::feedback::CaptureLayout;
use crate::{Result, invalid_operation};

impl Programs {
    /// Whether a program or a pipeline is.
    #[inline]
    pub(crate) fn is_in_use(&self) -> bool {
        self.current.is_some() || self.pipeline_binding != 0
    }

    /// 0 if no program is in use, whatever pipeline is bound.
    pub fn current_name(&self) -> GLuint {
        self.current.as_ref().map_or(0, |current| current.name)
    }

    #[inline]
    pub(super) fn program_for(&self, stage: Stage) -> Option<&InUse> {
        self.current.as_ref().or_else(|| self.bound_pipeline()?.programs[stage].as_ref())
    }

    /// The program that supplies a stage.
    #[inline]
    pub(crate) fn executable_for(&self, stage: Stage) -> Option<&Executable> {
        self.program_for(stage).filter(|program| program.has(stage)).map(|program| &*program.executable)
    }

    /// Whether a program, and not fixed function, supplies a stage.
    #[inline]
    pub(crate) fn has_stage(&self, stage: Stage) -> bool {
        self.executable_for(stage).is_some()
    }

    /// The program whose uniforms `glUniform*` sets.
    #[inline]
    pub(super) fn uniform_target(&self) -> Option<&Executable> {
        let program = self.current.as_ref().or_else(|| self.bound_pipeline()?.active.as_ref());
        program.map(|program| &*program.executable)
    }

    /// A stage with this context's choice of subroutines.
    fn stage(&self, stage: Stage) -> Option<Arc<LinkedStage>> {
        let linked = self.program_for(stage)?.executable.stages[stage].as_ref()?;
        Some(match &self.selections[stage] {
            Some(selection) => linked.selecting(selection.clone()),
            None => linked.clone(),
        })
    }

    /// The graphics stages that programs supply, unless they cannot draw.
    pub(crate) fn stages(&self) -> Result<Stages> {
        let mut stages = Stages::from_fn(|stage| self.stage(stage).filter(|_| stage != Stage::Compute));
        if let Some(program) = &self.current {
            check_program(&self.caps, &stages, program.separable)?;
        } else if let Some(pipeline) = self.bound_pipeline() {
            check_pipeline(&self.caps, &pipeline.programs)?;
            for [(_, producer), (stage, _)] in program_boundaries(&pipeline.programs) {
                stages[stage] = stages[stage].take().map(|consumer| consumer.fed_by(producer));
            }
        }
        Ok(stages)
    }

    /// The stage that a dispatch runs, unless there is none or it cannot run.
    pub(crate) fn compute_stage(&self) -> Result<Arc<LinkedStage>> {
        let stage = self.stage(Stage::Compute);
        let stage = stage.ok_or_else(|| invalid_operation!("no program with a compute shader is in use"))?;
        if self.current.is_none() {
            self.program_for(Stage::Compute).map_or(Ok(()), check_separable)?;
        }
        check_samplers([&stage].into_iter()).map(|()| stage)
    }

    /// What transform feedback records of the last stage before rasterization, if anything.
    pub fn capture_layout(&self) -> Option<Arc<CaptureLayout>> {
        let before_rasterization = &Stage::ALL[..Stage::Fragment as usize];
        before_rasterization.iter().rev().find_map(|&stage| self.executable_for(stage))?.feedback.clone()
    }
}
