//! Recording a draw of patches, whose size is not known until its control shader has run.
//!
//! Cutting it by the worst case would leave one patch in each chunk, and a guess would not bound its memory. So
//! this thread runs the vertex and control shaders, a batch at a time, while workers tessellate the batches before.

use std::sync::Arc;

use vertigl_guest::FloatMode;

use super::pool;
use super::recorder::Recorder;
use super::split::split;
use crate::geometry::{Call, Capture, Part};
use crate::plan::{DrawSetup, LoopAllowance, TessellationPlan};
use crate::work::Draw;

impl Recorder {
    #[inline(never)]
    pub(super) fn add_patches(
        &mut self,
        draw: &Draw,
        setup: &Arc<DrawSetup>,
        plan: &TessellationPlan,
        allowance: &Option<Arc<LoopAllowance>>,
        between_pieces: &mut dyn FnMut(&mut Capture),
    ) {
        let _mode = FloatMode::standard();
        let call = Call { setup, draw, allowance };
        split(draw, plan.batch_size(setup.state.patch_vertices() as usize), |span| {
            self.declare_draw(draw, setup);
            self.open();
            let made = pool::contain(&mut self.workspace, |own| own.geometry.make_patches(call, plan, &span));
            let Some(patches) = made else { return };
            Arc::new(patches).split(Self::piece_size(setup), |span| {
                self.add_piece(draw.clone(), setup, Part::Patches(span), allowance.clone());
                between_pieces(&mut self.capture);
            });
        });
    }
}
