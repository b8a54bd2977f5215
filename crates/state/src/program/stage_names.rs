//! The enumerants that name a stage, of which each family of commands has its own.

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::Stage;

use crate::{GlError, Result};

/// In the order of [`Stage::ALL`].
pub(super) struct StageNames([GLenum; Stage::COUNT]);

impl StageNames {
    pub fn name(&self, stage: Stage) -> GLenum {
        self.0[stage as usize]
    }

    pub fn stage(&self, name: GLenum) -> Option<Stage> {
        Stage::ALL.into_iter().find(|&stage| self.name(stage) == name)
    }

    /// The stage, if the context has it.
    pub fn offered(&self, caps: &Caps, name: GLenum) -> Option<Stage> {
        self.stage(name).filter(|&stage| is_offered(caps, stage))
    }
}

pub(super) fn is_offered(caps: &Caps, stage: Stage) -> bool {
    caps.has(match stage {
        Stage::Vertex | Stage::Fragment => Feature::Shaders,
        Stage::TessControl | Stage::TessEvaluation => Feature::Tessellation,
        Stage::Geometry => Feature::GeometryShader,
        Stage::Compute => Feature::ComputeShader,
    })
}

/// The stage of a type of shader.
pub(super) fn shader_stage(caps: &Caps, kind: GLenum) -> Result<Stage> {
    SHADER_TYPE.offered(caps, kind).ok_or_else(|| GlError::bad_enum("shader type", kind))
}

pub(super) const SHADER_TYPE: StageNames = StageNames([
    gl::VERTEX_SHADER,
    gl::TESS_CONTROL_SHADER,
    gl::TESS_EVALUATION_SHADER,
    gl::GEOMETRY_SHADER,
    gl::FRAGMENT_SHADER,
    gl::COMPUTE_SHADER,
]);

pub(super) const SHADER_BIT: StageNames = StageNames([
    gl::VERTEX_SHADER_BIT,
    gl::TESS_CONTROL_SHADER_BIT,
    gl::TESS_EVALUATION_SHADER_BIT,
    gl::GEOMETRY_SHADER_BIT,
    gl::FRAGMENT_SHADER_BIT,
    gl::COMPUTE_SHADER_BIT,
]);

pub(super) const SUBROUTINE: StageNames = StageNames([
    gl::VERTEX_SUBROUTINE,
    gl::TESS_CONTROL_SUBROUTINE,
    gl::TESS_EVALUATION_SUBROUTINE,
    gl::GEOMETRY_SUBROUTINE,
    gl::FRAGMENT_SUBROUTINE,
    gl::COMPUTE_SUBROUTINE,
]);

pub(super) const SUBROUTINE_UNIFORM: StageNames = StageNames([
    gl::VERTEX_SUBROUTINE_UNIFORM,
    gl::TESS_CONTROL_SUBROUTINE_UNIFORM,
    gl::TESS_EVALUATION_SUBROUTINE_UNIFORM,
    gl::GEOMETRY_SUBROUTINE_UNIFORM,
    gl::FRAGMENT_SUBROUTINE_UNIFORM,
    gl::COMPUTE_SUBROUTINE_UNIFORM,
]);

pub(super) const REFERENCED_BY: StageNames = StageNames([
    gl::REFERENCED_BY_VERTEX_SHADER,
    gl::REFERENCED_BY_TESS_CONTROL_SHADER,
    gl::REFERENCED_BY_TESS_EVALUATION_SHADER,
    gl::REFERENCED_BY_GEOMETRY_SHADER,
    gl::REFERENCED_BY_FRAGMENT_SHADER,
    gl::REFERENCED_BY_COMPUTE_SHADER,
]);

pub(super) const BLOCK_REFERENCED_BY: StageNames = StageNames([
    gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER,
]);

pub(super) const COUNTERS_REFERENCED_BY: StageNames = StageNames([
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER,
]);
