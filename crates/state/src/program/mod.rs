//! Shaders, programs and uniforms.
//!
//! A successful link makes an [`Executable`], which holds the values of the uniforms. A context keeps
//! the one that it uses, so drawing and `glUniform*` never look at the table of names.

mod draw;
mod executable;
mod generated;

mod link;
mod objects;
mod reflect;
mod shader;
mod uniform;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use draw::{Stages, feedback, stages, uniforms};
pub use executable::{Executable, Feedback, LinkedStage};

pub use objects::{ObjectKind, Shared};
pub use reflect::ActiveVariable;
pub use uniform::{Component, UniformCall};
use vertigl_gl::{self as gl, GLenum, GLuint};

use crate::{Context, Value};

/// What each context has of its own.
pub struct State {
    current: Option<Current>,
    /// The stages that [`stages`] last resolved.
    drawing: Stages,
    generated: generated::Cache,
    /// Tells this context's built-in uniforms from those of another that shares a program.
    id: u64,
}

/// The program in use. Its executable outlives a failed relink.
struct Current {
    object: objects::InUse,
    executable: Arc<Executable>,
}

impl Default for State {
    fn default() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { current: None, drawing: Stages::default(), generated: generated::Cache::default(), id }
    }
}

impl State {
    #[inline]
    pub fn current(&self) -> Option<&Arc<Executable>> {
        self.current.as_ref().map(|current| &current.executable)
    }

    /// 0 if no program is in use.
    pub fn current_name(&self) -> GLuint {
        self.current.as_ref().map_or(0, |current| current.object.name)
    }
}

/// Shows `visit` the label of an object (`GL_SHADER`, `GL_PROGRAM`), and says whether it exists.
pub fn with_label(
    context: &mut Context,
    identifier: GLenum,
    name: GLuint,
    visit: &mut dyn FnMut(&mut String),
) -> bool {
    let kind = match identifier {
        gl::SHADER => ObjectKind::Shader,
        gl::PROGRAM => ObjectKind::Program,
        _ => return false,
    };
    let mut objects = context.shared.programs.lock();
    objects.kind(name) == Some(kind) && objects.names.label_mut(name).map(visit).is_some()
}

/// The state that `glGet*` calls `pname`, if it is this module's.
pub fn query(context: &Context, pname: GLenum) -> Option<Value> {
    Some(match pname {
        gl::CURRENT_PROGRAM => context.programs.current_name().into(),
        gl::SHADER_COMPILER => true.into(),
        gl::NUM_SHADER_BINARY_FORMATS | gl::NUM_PROGRAM_BINARY_FORMATS => 0.into(),
        gl::SHADER_BINARY_FORMATS | gl::PROGRAM_BINARY_FORMATS => [0_u32; 0].into(),
        _ => return None,
    })
}
