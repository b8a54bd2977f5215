//! Recording a draw as pieces, each of which at most fills a chunk.
//!
//! The size of a draw of patches is not known until its control shader has run. Cutting it by the worst case would
//! leave one patch in each chunk, and a guess would not bound its memory. So this thread runs the vertex and control
//! shaders, a batch at a time, while workers tessellate the batches before.

use std::sync::Arc;

use vertigl_guest::FloatMode;

use super::pool;
use super::recorder::{CHUNK_PRIMITIVES, Recorder};
use super::split::split;
use crate::geometry::{Call, Capture, Part};
use crate::plan::{DrawSetup, LoopAllowance, TessellationPlan};
use crate::work::Draw;

/// How many primitives of a draw fill a chunk.
#[inline]
fn piece_size(setup: &DrawSetup) -> u32 {
    (CHUNK_PRIMITIVES / setup.weight).max(1)
}

impl Recorder {
    #[inline(always)]
    pub(super) fn add_primitives(
        &mut self,
        draw: Draw,
        setup: &Arc<DrawSetup>,
        allowance: Option<Arc<LoopAllowance>>,
        mut between_pieces: impl FnMut(&mut Capture),
    ) {
        // The last span takes the draw itself, so that a small draw is never cloned.
        let mut last = None;
        split(&draw, piece_size(setup), |span| {
            if let Some(earlier) = last.replace(span) {
                self.add_piece(draw.clone(), setup, Part::Primitives(earlier), allowance.clone());
                between_pieces(&mut self.capture);
            }
        });
        if let Some(span) = last {
            self.add_piece(draw, setup, Part::Primitives(span), allowance);
        }
    }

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
            Arc::new(patches).split(piece_size(setup), |span| {
                self.add_piece(draw.clone(), setup, Part::Patches(span), allowance.clone());
                between_pieces(&mut self.capture);
            });
        });
    }
}
