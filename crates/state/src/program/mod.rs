//! Shaders, programs, program pipelines and uniforms.
//!
//! A successful link makes an [`executable::Executable`], which holds the values of the uniforms. A context
//! or a pipeline keeps the ones that it uses, so drawing and `glUniform*` never look at the shared table of
//! names. The table's lock is never held while compiling or linking.
//!
//! Queued draws share a stage's uniform words, and a change copies them first. So a draw keeps the values
//! that it was made with.

mod active;
mod binary;
mod built_in;
mod executable;
mod interfaces;
mod link;
mod objects;
mod parameters;
mod pipeline;
mod properties;
mod reflect;
mod resources;
mod shader;
mod spirv;
mod stage;
mod stage_names;
mod subroutines;
mod uniform;
mod validation;

use std::sync::atomic::{AtomicU64, Ordering};

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::PerStage;

use crate::{Names, Value};
use objects::InUse;
use pipeline::Pipeline;
use subroutines::Selection;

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
    current: Option<InUse>,
    pipelines: Names<Pipeline>,
    pipeline_binding: GLuint,
    /// The subroutines chosen since a stage's program last changed.
    selections: PerStage<Option<Selection>>,
    /// Tells this context's built-in uniforms from those of another that shares a program.
    pub(crate) id: u64,
}

impl Programs {
    pub(crate) fn new(caps: Caps, shared: SharedPrograms) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self {
            caps,
            shared,
            current: None,
            pipelines: Names::default(),
            pipeline_binding: 0,
            selections: PerStage::default(),
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
        }
    }

    /// Shows `visit` the label of an object of one of this module's kinds, and says whether it exists.
    pub(crate) fn with_label(
        &mut self,
        identifier: GLenum,
        name: GLuint,
        visit: &mut dyn FnMut(&mut String),
    ) -> bool {
        let kind = match identifier {
            gl::SHADER => ObjectKind::Shader,
            gl::PROGRAM => ObjectKind::Program,
            _ => return self.pipelines.label_mut(name).map(visit).is_some(),
        };
        let mut objects = self.shared.lock();
        objects.kind(name) == Some(kind) && objects.names.label_mut(name).map(visit).is_some()
    }

    /// The state that `glGet*` calls `pname`, if it is this module's.
    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::CURRENT_PROGRAM => self.current_name().into(),
            gl::PROGRAM_PIPELINE_BINDING if self.caps.has(Feature::SeparatePrograms) => {
                self.pipeline_binding.into()
            }
            gl::SHADER_COMPILER => true.into(),
            gl::NUM_SHADER_BINARY_FORMATS => self.shader_binary_formats().len().into(),
            gl::SHADER_BINARY_FORMATS => self.shader_binary_formats().into(),
            gl::NUM_SPIR_V_EXTENSIONS if self.caps.has(Feature::Spirv) => {
                vertigl_spirv::EXTENSIONS.len().into()
            }
            gl::NUM_PROGRAM_BINARY_FORMATS => self.program_binary_formats().len().into(),
            gl::PROGRAM_BINARY_FORMATS => self.program_binary_formats().into(),
            _ => return None,
        })
    }
}
