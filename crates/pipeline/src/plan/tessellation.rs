//! What follows from a draw's tessellation shaders.

use std::sync::Arc;

use vertigl_ir::shader::{Interface, PerStage, Stage, Tessellation};

use super::LazyKernel;
use crate::kernel::StageKey;
use crate::layout::PatchLayout;
use crate::simd::LANES;

/// The vertex and control shaders take about this many rows of patches at a time.
const BATCH_ROWS: usize = 1 << 14;
const MOST_BATCH_PATCHES: usize = 1024;

pub struct TessellationPlan {
    pub mode: Tessellation,
    pub layout: PatchLayout,
    /// Of each patch that the control shader makes, if there is one.
    pub control_vertices: Option<usize>,
    /// The control shader has a barrier.
    pub synchronizes: bool,
    pub(super) control: (StageKey, Arc<LazyKernel>),
    /// For the vertices of several patches, and of one.
    pub(super) evaluation: (StageKey, Arc<[LazyKernel; 2]>),
}

impl TessellationPlan {
    pub(super) fn new(
        shaders: PerStage<Option<&Interface>>,
        key: impl Fn(Stage) -> StageKey,
    ) -> Option<Self> {
        let (control, evaluation) = (shaders[Stage::TessControl], shaders[Stage::TessEvaluation]?);
        Some(Self {
            mode: evaluation.tessellation?,
            layout: PatchLayout::new(control, evaluation),
            control_vertices: control.and_then(|control| control.patch_vertices),
            synchronizes: control.is_some_and(|control| control.effects.synchronizes),
            control: (key(Stage::TessControl), Arc::default()),
            evaluation: (key(Stage::TessEvaluation), Arc::default()),
        })
    }

    pub(super) fn share_kernels(&mut self, other: &Self) {
        if self.control.0 == other.control.0 {
            self.control.1 = other.control.1.clone();
        }
        if self.evaluation.0 == other.evaluation.0 {
            self.evaluation.1 = other.evaluation.1.clone();
        }
    }

    /// How many patches of this many vertices to take through the control shader at a time.
    pub fn batch_size(&self, vertices: usize) -> u32 {
        let rows =
            vertices * self.layout.input_rows() + self.layout.rows(self.control_vertices.unwrap_or(vertices));
        (BATCH_ROWS / rows).min(MOST_BATCH_PATCHES).next_multiple_of(LANES) as u32
    }
}
