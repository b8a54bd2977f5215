//! The fixed-function stages: their state, and the shaders and uniforms that it becomes.
//!
//! State reaches a draw in one of three ways. What changes a shader's text goes into a key (`shader/`).
//! What is only a number becomes a built-in uniform, read again when its group's serial has moved. The rest
//! is added to the pipeline's own settings. So every change must either advance a serial
//! ([`FixedFunction::changed`]) or make the draw state stale.

mod evaluator;
mod lighting;
mod matrix;
mod parameter;
mod query;
mod render_mode;
mod settings;
mod shader;
mod texturing;
mod uniforms;

use glam::Mat4;
use vertigl_caps::limits::MAX_TEXTURE_COORDS;
use vertigl_gl as gl;
use vertigl_ir::shader::{Interface, Stage};
use vertigl_pipeline::{Draw, FragmentOps, Queue, RasterState};

use crate::Result;
use crate::draw::{CoreState, Profile};
use crate::program::{BuiltInUniform, GROUPS, OTHER_GROUP, Stages};
use evaluator::Maps;
use matrix::Matrices;
use render_mode::RenderMode;
use shader::{StageCache, StageKey, fragment_key, vertex_key};

pub(crate) use evaluator::Grids;
pub use evaluator::{GridAxis, Map, MapAxis};
pub(crate) use lighting::{Lighting, PROPERTIES, checked_material};
pub use matrix::MatrixStack;
pub(crate) use matrix::TransformGroup;
pub(crate) use parameter::unknown;
pub use parameter::{Parameter, ParameterCommand};
pub(crate) use query::check_active_unit;
pub(crate) use settings::{AlphaTest, Enables, Fog, Indexes, Stipples};
pub(crate) use shader::MATERIAL_LOCATION;
pub(crate) use texturing::Texturing;

/// The units that have coordinates, a matrix and an environment.
pub const TEXTURE_UNITS: usize = MAX_TEXTURE_COORDS;

/// A context that is not of the compatibility profile has one too, whose initial values old shaders read.
#[derive(Default)]
pub struct FixedFunction {
    serials: [u64; GROUPS],
    is_stale: bool,
    matrices: Matrices,
    pub(super) enables: Enables,
    pub(super) transform: TransformGroup,
    pub(super) lighting: Lighting,
    pub(super) texture: Texturing,
    pub(super) fog: Fog,
    pub(super) alpha_test: AlphaTest,
    pub(super) stipples: Stipples,
    pub(super) indexes: Indexes,
    pub(super) coord_replace: [bool; TEXTURE_UNITS],
    pub(super) grids: Grids,
    pub(super) render_mode: RenderMode,
    maps: Maps,
    stages: StageCache,
    /// A bit for each material property that the geometry being drawn has at each vertex.
    per_vertex_material: u16,
    clamps_fragments: bool,
    /// The resolved draw state has clip planes, which may be held in clip coordinates.
    has_clip_planes: bool,
    /// The raster position is being transformed.
    placing_raster: bool,
    /// Until a texture coordinate's q has been other than 1, fragments need not divide by it.
    pub(super) has_used_q: bool,
}

impl FixedFunction {
    /// Notes that a built-in uniform may change.
    pub(super) fn changed(&mut self) -> &mut Self {
        self.serials[OTHER_GROUP] += 1;
        self
    }

    /// Makes the next draw resolve its state afresh.
    pub(super) fn invalidate(&mut self) {
        self.is_stale = true;
    }

    #[cold]
    pub(crate) fn enable_projective_texturing(&mut self) {
        self.is_stale |= !std::mem::replace(&mut self.has_used_q, true);
    }

    pub(super) fn set_per_vertex_material(&mut self, mask: u16) {
        self.is_stale |= std::mem::replace(&mut self.per_vertex_material, mask) != mask;
    }

    pub(super) fn set_placing_raster(&mut self, is_placing: bool) {
        (self.placing_raster, self.is_stale) = (is_placing, true);
    }

    /// Whether fragment colours are clamped may depend on the framebuffer's formats, so the caller finds out.
    pub(crate) fn set_clamping(&mut self, clamps_fragments: bool) {
        if self.clamps_fragments != clamps_fragments {
            self.changed().clamps_fragments = clamps_fragments;
        }
    }

    pub(super) fn modelview(&self) -> Mat4 {
        self.matrices.modelview.top
    }
}

impl Profile for FixedFunction {
    #[inline]
    fn is_stale(&self) -> bool {
        self.is_stale
    }

    fn mark_resolved(&mut self) {
        self.is_stale = false;
    }

    fn complete_stages(&mut self, core: &CoreState, clamps_fragments: bool, stages: &mut Stages) -> Result {
        self.set_clamping(clamps_fragments);
        if stages[Stage::Fragment].is_none() {
            stages[Stage::Fragment] = Some(self.stages.get(StageKey::Fragment(fragment_key(self, core)))?);
        }
        if let (None, Some(next)) = (&stages[Stage::Vertex], &stages[Stage::Fragment]) {
            stages[Stage::Vertex] =
                Some(self.stages.get(StageKey::Vertex(vertex_key(self, core, next.shader.interface())))?);
        }
        Ok(())
    }

    fn apply_settings(
        &mut self,
        core: &CoreState,
        geometry: &Interface,
        raster: &mut RasterState,
        ops: &mut FragmentOps,
    ) {
        self.has_clip_planes = raster.modes.clip_planes != 0;
        self.amend(core, geometry, raster, ops);
    }

    #[inline]
    fn serials(&self) -> [u64; GROUPS] {
        self.serials
    }

    fn write_built_in(&self, core: &CoreState, uniform: &BuiltInUniform, words: &mut [u32]) {
        self.write_uniform(core, uniform, words);
    }

    #[inline]
    fn intercept(&mut self, queue: &mut Queue, draw: Draw) -> Option<Draw> {
        if self.render_mode.mode == gl::RENDER {
            return Some(draw);
        }
        self.report_draw(queue, draw);
        None
    }
}
