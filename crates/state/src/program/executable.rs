//! A linked program: its stages, its reflection and the bindings of its blocks.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use vertigl_caps::{Api, Caps};
use vertigl_gl::GLuint;
use vertigl_glsl as glsl;
use vertigl_glsl::link::{self, Bindings, Block, LinkOptions, Program, Reflection, Uniform};
use vertigl_ir::shader::Stage;

use super::stage::{BlockBindings, LinkedStage, Stages};
use crate::feedback::CaptureLayout;

pub struct Executable {
    pub reflection: Reflection,
    pub(super) stages: Stages,
    pub(super) bindings: BlockBindings,
    pub(super) feedback: Option<Arc<CaptureLayout>>,
}

impl Executable {
    pub(super) fn new(name: GLuint, program: Program) -> Self {
        let Program { mut stages, reflection } = program;
        let points = |blocks: &[Block]| blocks.iter().map(|b| AtomicU8::new(b.binding as u8)).collect();
        let bindings = BlockBindings {
            uniform: points(&reflection.blocks),
            storage: points(&reflection.storage_blocks),
        };
        let stages = Stages::from_fn(|stage| {
            let program = stages[stage].take()?;
            Some(Arc::new(LinkedStage::new(stage, program, &reflection, bindings.clone())))
        });
        let feedback = CaptureLayout::new(name, &reflection.capture);
        Self { reflection, stages, bindings, feedback }
    }

    /// The stages that use a uniform, each with the uniform's offset there.
    #[inline]
    pub(super) fn homes(&self, uniform: &Uniform) -> impl Iterator<Item = (&LinkedStage, usize)> {
        let homes = self.stages.iter().zip(uniform.offsets);
        homes.filter_map(|(stage, offset)| Some((stage.as_deref()?, offset? as usize)))
    }
}

impl LinkedStage {
    /// A stage that is linked alone, and meets the others through the built-in varyings. The error is a log.
    pub(crate) fn from_source(stage: Stage, source: &str) -> Result<Arc<LinkedStage>, String> {
        let caps = Caps::complete(Api::Compat);
        let compiled = glsl::compile(stage, source.as_bytes(), &caps);
        let module = compiled.module.ok_or(compiled.log)?;
        let program = link::link(&[module], &LinkOptions { caps: &caps, bindings: &Bindings::default() })?;
        Executable::new(0, program).stages[stage].take().ok_or_else(String::new)
    }
}
