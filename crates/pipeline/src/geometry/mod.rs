//! The geometry stage: assembles, shades, tessellates, clips, culls and bins one chunk of draws.
//!
//! Lines, large points and outlined polygons all leave it as triangles, so tiles know only those
//! and one-pixel dots.

mod assemble;
mod binner;
mod clip;
mod control;
mod cull;
mod emit;
mod evaluate;
mod indices;
mod lines;
mod points;
mod polygons;
mod shade;
mod stages;
mod tessellator;

use std::sync::{Arc, OnceLock};

pub use indices::IndexList;
pub use shade::Call;
pub use stages::Part;

use self::assemble::Details;
use self::binner::Binner;
use self::control::Patches;
use self::stages::Stages;
use crate::MAX_STREAMS;
use crate::layout::{Bins, Grid, Shape, Unsorted};
use crate::plan::{DrawSetup, LoopAllowance, TessellationPlan};
use crate::work::{Draw, Span, WindowPrimitive};

pub struct Piece {
    pub draw: Draw,
    pub part: Part,
    pub material: u32,
    pub allowance: Option<Arc<LoopAllowance>>,
}

/// What draws return to the context.
#[derive(Default)]
pub struct Capture {
    /// For each vertex stream.
    pub words: [Vec<u32>; MAX_STREAMS],
    pub primitives: Vec<WindowPrimitive>,
}

impl Capture {
    pub fn append(&mut self, later: &mut Self) {
        self.words.iter_mut().zip(&mut later.words).for_each(|(words, later)| words.append(later));
        self.primitives.append(&mut later.primitives);
    }
}

/// Consecutive pieces of draws, and then what became of them.
#[derive(Default)]
pub struct Chunk {
    /// The batch that it belongs to.
    pub serial: u64,
    /// Each piece, with its setup's position in `setups`.
    pieces: Vec<(Piece, usize)>,
    setups: Vec<Arc<DrawSetup>>,
    grid: Grid,
    /// The primitives of pieces that were shaded before the chunk was complete.
    early: Unsorted,
    /// Where a stipple pattern stands before the first piece, and afterwards where the last one left it.
    pub stipple_position: f32,
    pub bins: Bins,
    /// Where the pass expects the bins.
    promised: Option<Arc<OnceLock<Bins>>>,
    /// What the bins that went there count for.
    pub binned_bytes: usize,
    pub capture: Capture,
}

#[derive(Default)]
pub struct Workspace {
    stages: Stages,
    unsorted: Unsorted,
}

impl Workspace {
    /// Runs the vertex and control shaders of a span of patches.
    pub fn make_patches(&mut self, call: Call, plan: &TessellationPlan, span: &Span) -> Patches {
        self.stages.make_patches(call, plan, span)
    }
}

impl Chunk {
    #[inline]
    pub fn push(&mut self, setup: &Arc<DrawSetup>, piece: Piece) {
        if !self.setups.last().is_some_and(|last| Arc::ptr_eq(last, setup)) {
            self.setups.push(setup.clone());
            if setup.draws_pixels() {
                self.grid = setup.grid;
            }
        }
        self.pieces.push((piece, self.setups.len() - 1));
    }

    /// The place that [`Self::finish`] fills, unless no primitive reaches a tile.
    pub fn promise_bins(&mut self) -> Arc<OnceLock<Bins>> {
        self.promised.insert(Arc::default()).clone()
    }

    pub fn release_draws(&mut self) {
        self.pieces.clear();
        self.setups.clear();
    }

    /// Empties a chunk that went wrong, which then draws nothing.
    pub fn abandon(&mut self) {
        *self = Self { serial: self.serial, ..Self::default() };
    }

    /// Has done with the buffers of the pieces so far. More may be added.
    pub fn shade_so_far(&mut self, Workspace { stages, .. }: &mut Workspace) {
        let mut early = std::mem::take(&mut self.early);
        self.shade(stages, &mut early);
        self.early = early;
        self.release_draws();
    }

    pub fn finish(&mut self, Workspace { stages, unsorted }: &mut Workspace) {
        // The thread's own list is in its cache.
        if self.early.len() > 0 {
            std::mem::swap(&mut self.early, unsorted);
        }
        self.shade(stages, unsorted);
        self.bins.sort(unsorted, self.grid);
        unsorted.clear();
        if let Some(promised) = self.promised.take().filter(|_| !self.bins.is_empty()) {
            // Bins that are reused may be far larger than what they hold now.
            self.binned_bytes = self.bins.used_bytes().max(self.bins.reserved_bytes() / 2);
            promised.get_or_init(|| std::mem::take(&mut self.bins));
        }
    }

    fn shade(&mut self, stages: &mut Stages, unsorted: &mut Unsorted) {
        for (piece, setup) in &self.pieces {
            let (setup, rows) = (&*self.setups[*setup], &mut self.bins.rows);
            let (plan, call) = (&*setup.plan, Call { setup, draw: &piece.draw, allowance: &piece.allowance });
            let (first_row, first_primitive) = (rows.len(), unsorted.len());
            stages.shade(call, &piece.part, rows);
            if !plan.records.captured.is_empty() || setup.state.statistics.is_some() {
                stages.report(call, &mut self.capture);
            }

            let (corners, details) = (&stages.assembly.corners[..], &stages.assembly.details[..]);
            let mut binner =
                Binner::new(setup, piece.material, first_row, rows, &mut stages.shading.side, unsorted);
            binner.stipple_position = self.stipple_position;
            if setup.rasterizes {
                match plan.shape {
                    Shape::Point => binner.points(corners, details),
                    Shape::Line => binner.lines(corners.as_chunks().0, details),
                    Shape::Triangle => binner.triangles(corners.as_chunks().0, details),
                }
            }
            self.stipple_position = binner.stipple_position;
            self.capture.primitives.append(&mut binner.inspected);
            if unsorted.len() == first_primitive {
                self.bins.rows.truncate(first_row);
            }
        }
    }
}

/// The details of primitive `i`, for a draw that may not have asked for any.
#[inline(always)]
fn details_of(details: &[Details], i: usize) -> Details {
    details.get(i).copied().unwrap_or_default()
}
