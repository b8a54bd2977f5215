//! Shaders, programs and uniforms.
//!
//! A successful link makes an [`Executable`], which holds the values of the uniforms. A context keeps the
//! one that it uses, so drawing and `glUniform*` never look at the table of names. The table's lock is never
//! held while compiling or linking.
//!
//! Queued draws share a stage's uniform words, and a change copies them first. So a draw keeps the values
//! that it was made with.

mod built_in;
mod executable;
mod interfaces;
mod link;
mod objects;
mod reflect;
mod shader;
mod stage;
mod uniform;
mod validation;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use vertigl_caps::Caps;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::Stage;

use crate::feedback::CaptureLayout;
use crate::{Result, Value, invalid_operation};
use executable::Executable;
use objects::InUse;
use validation::check_samplers;

pub(crate) use built_in::{
    BuiltInState, BuiltInUniform, GROUPS, LightMember, MATRIX_GROUP, MaterialProperty, Matrix, OTHER_GROUP,
    Quantity, Serials,
};
pub use objects::ObjectKind;
pub(crate) use objects::SharedPrograms;
pub use reflect::ActiveVariable;
pub(crate) use stage::{BufferBinding, LinkedStage, Stages};
pub use uniform::UniformCall;
pub use vertigl_glsl::link::Component;

/// A context's view of the shaders and programs of its share group.
pub struct Programs {
    caps: Caps,
    shared: SharedPrograms,
    current: Option<Current>,
    /// Tells this context's built-in uniforms from those of another that shares a program.
    pub(crate) id: u64,
}

/// The program in use. Its executable outlives a failed relink (OpenGL 4.6, section 7.3).
struct Current {
    object: InUse,
    executable: Arc<Executable>,
}

impl Programs {
    pub(crate) fn new(caps: Caps, shared: SharedPrograms) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { caps, shared, current: None, id }
    }

    #[inline]
    pub fn current(&self) -> Option<&Arc<Executable>> {
        self.current.as_ref().map(|current| &current.executable)
    }

    #[inline]
    pub(crate) fn is_in_use(&self) -> bool {
        self.current.is_some()
    }

    /// Whether the program in use, and not fixed function, supplies a stage.
    #[inline]
    pub(crate) fn has_stage(&self, stage: Stage) -> bool {
        self.current().is_some_and(|executable| executable.stages[stage].is_some())
    }

    /// The graphics stages of the program in use, unless they cannot draw.
    pub(crate) fn stages(&self) -> Result<Stages> {
        let Some(executable) = self.current() else { return Ok(Stages::default()) };
        let stages = executable.stages.clone().with(Stage::Compute, None);
        check_samplers(stages.iter().flatten()).map(|()| stages)
    }

    /// The stage that a dispatch runs, unless there is none or it cannot run.
    pub(crate) fn compute_stage(&self) -> Result<Arc<LinkedStage>> {
        let stage = self.current().and_then(|executable| executable.stages[Stage::Compute].clone());
        let stage = stage.ok_or_else(|| invalid_operation!("no program with a compute shader is in use"))?;
        check_samplers([&stage].into_iter()).map(|()| stage)
    }

    /// What the program in use records in transform feedback, if anything.
    pub fn capture_layout(&self) -> Option<Arc<CaptureLayout>> {
        self.current()?.feedback.clone()
    }

    /// 0 if no program is in use.
    pub fn current_name(&self) -> GLuint {
        self.current.as_ref().map_or(0, |current| current.object.name)
    }

    /// Shows `visit` the label of an object (`GL_SHADER`, `GL_PROGRAM`), and says whether it exists.
    pub(crate) fn with_label(
        &self,
        identifier: GLenum,
        name: GLuint,
        visit: &mut dyn FnMut(&mut String),
    ) -> bool {
        let kind = match identifier {
            gl::SHADER => ObjectKind::Shader,
            gl::PROGRAM => ObjectKind::Program,
            _ => return false,
        };
        let mut objects = self.shared.lock();
        objects.kind(name) == Some(kind) && objects.names.label_mut(name).map(visit).is_some()
    }

    /// The state that `glGet*` calls `pname`, if it is this module's.
    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::CURRENT_PROGRAM => self.current_name().into(),
            gl::SHADER_COMPILER => true.into(),
            gl::NUM_SHADER_BINARY_FORMATS | gl::NUM_PROGRAM_BINARY_FORMATS => 0.into(),
            gl::SHADER_BINARY_FORMATS | gl::PROGRAM_BINARY_FORMATS => [0_u32; 0].into(),
            _ => return None,
        })
    }
}
