//! What a draw needs from the current program.

use std::sync::Arc;

use vertigl_ir::shader::{PerStage, Stage};

use super::generated::{Key, cached};
use super::{Feedback, LinkedStage};
use crate::{Context, Result, legacy};

pub type Stages = PerStage<Option<Arc<LinkedStage>>>;

impl Context {
    #[inline]
    pub fn has_program(&self) -> bool {
        self.programs.current().is_some()
    }

    /// Whether the program in use, and not fixed function, supplies a stage.
    #[inline]
    pub fn has_program_stage(&self, stage: Stage) -> bool {
        self.programs.current().is_some_and(|executable| executable.stages[stage].is_some())
    }
}

/// The current program's stages. The compatibility profile fills in those that are missing with
/// fixed-function ones.
pub fn stages(context: &mut Context) -> Result<Stages> {
    let mut stages = match context.programs.current() {
        Some(executable) => executable.check_samplers().map(|()| executable.stages.clone())?,
        None => Stages::default(),
    };
    if context.is_compat() {
        if stages[Stage::Fragment].is_none() {
            let key = Key::Fragment(legacy::fragment_key(context));
            stages[Stage::Fragment] = Some(cached(context, key)?);
        }
        if let (None, Some(next)) = (&stages[Stage::Vertex], &stages[Stage::Fragment]) {
            let key = Key::Vertex(legacy::vertex_key(context, next.shader.interface()));
            stages[Stage::Vertex] = Some(cached(context, key)?);
        }
    }
    context.programs.drawing = stages;
    Ok(context.programs.drawing.clone())
}

/// The uniform words of the stages that [`stages`] last returned.
#[inline]
pub fn uniforms(context: &Context) -> PerStage<Option<Arc<[u32]>>> {
    context.programs.drawing.each_ref().map(|stage| stage.as_ref()?.uniforms(context))
}

/// What the current program records in transform feedback, if anything.
pub fn feedback(context: &Context) -> Option<Arc<Feedback>> {
    context.programs.current()?.feedback.clone()
}
