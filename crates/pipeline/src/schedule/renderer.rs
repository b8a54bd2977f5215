//! The queue between a context and the threads.
//!
//! Draws gather into chunks, which workers shade and bin while the program goes on. The bins
//! for one set of targets make a pass, whose tiles are rendered at a flush.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use vertigl_guest::FloatMode;
use vertigl_ir::shader::Stage;

use super::job::{GeometryJob, render_tiles};
use super::{Workspace, pool, split::split};
use crate::geometry::{Bins, Chunk, Piece, Span};
use crate::kernel::KernelCache;
use crate::plan::{Plan, Purpose};
use crate::resample::{Resampler, Resampling};
use crate::tile::Pass;
use crate::{Captured, Clear, Draw, Memory, Targets, WindowPrimitive};

/// Enough to make a task worth handing over, while its vertices still fit in the level 2 cache.
const CHUNK_PRIMITIVES: u32 = 8192;
/// How far the program may run ahead of each worker.
const CHUNKS_PER_WORKER: usize = 4;
/// What starting a draw costs, in primitives.
const DRAW_WEIGHT: u32 = 32;
/// The pass is flushed when its binned geometry and states take this much.
const PASS_BYTES: usize = 24 << 20;
/// Queued work keeps replaced and deleted objects alive, but memory can only grow by what is allocated
/// meanwhile. The work is completed when that is this much.
const ALLOCATED_BYTES: usize = 32 << 20;

#[derive(Default)]
pub struct Renderer {
    workspace: Workspace,
    kernels: KernelCache,
    last_plan: Option<Arc<Plan>>,
    resampler: Option<Resampler>,
    /// The chunk that draws are being added to, and their cost in primitives.
    open: Chunk,
    open_weight: u32,
    in_flight: VecDeque<Arc<GeometryJob>>,
    /// Kept for reuse, since their memory is already paged in. A pass takes only a chunk's bins, so
    /// there are never more chunks than can be in flight.
    spare_chunks: Vec<Chunk>,
    spare_bins: Vec<Bins>,
    pass: Pass,
    /// The addresses of the memories that the pass reads.
    read_by_pass: FxHashSet<usize>,
    /// [`Memory::allocated`] when the pass began.
    allocated_before: Option<usize>,
    captured_words: Vec<u32>,
    captured_primitives: Vec<WindowPrimitive>,
}

impl Renderer {
    pub fn draw(&mut self, draw: Draw) {
        self.queue(draw, Purpose::Draw, &[], |_| {});
    }

    /// Draws, and shows `take` the words of each vertex of each point, line or triangle before clipping,
    /// some whole primitives at a time.
    pub fn draw_and_capture(&mut self, draw: Draw, varyings: &Captured, mut take: impl FnMut(&[u32])) {
        self.queue_and_collect(draw, Purpose::Draw, varyings, |this| {
            take(&this.captured_words);
            this.captured_words.clear();
        });
    }

    /// Draws nothing, and shows `visit` what would have been rasterized.
    pub fn inspect(&mut self, draw: Draw, varyings: &Captured, mut visit: impl FnMut(WindowPrimitive)) {
        let _mode = FloatMode::standard();
        self.queue_and_collect(draw, Purpose::Inspect, varyings, |this| {
            this.captured_primitives.drain(..).for_each(&mut visit);
        });
    }

    pub fn resample(&mut self, job: Resampling) {
        let draw = self.resampler.get_or_insert_default().draw_of(job);
        self.draw(draw);
    }

    pub fn clear(&mut self, targets: &Arc<Targets>, clear: Clear) {
        self.retarget(targets);
        self.finish_geometry();
        self.pass.push_clear(clear);
        self.flush_if_full();
    }

    /// On return all is drawn, and every counter is complete.
    pub fn flush(&mut self) {
        self.finish_geometry();
        if self.pass.has_work() {
            let _mode = FloatMode::standard();
            self.pass = render_tiles(std::mem::take(&mut self.pass), &mut self.workspace);
        }
        self.spare_bins.extend(self.pass.reset().rev());
        self.trim_spare_bins();
        self.read_by_pass.clear();
        self.allocated_before = None;
        self.last_plan = None;
    }

    /// Completes what is queued, as far as it reads or writes `memory`.
    pub fn settle(&mut self, memory: &Memory) {
        if self.read_by_pass.contains(&memory.as_ptr().addr()) || self.pass.writes(memory) {
            self.flush();
        } else {
            self.finish_geometry();
        }
    }

    /// `collect` takes the results as they come, so that an enormous draw's never pile up.
    fn queue_and_collect(
        &mut self,
        draw: Draw,
        purpose: Purpose,
        varyings: &Captured,
        mut collect: impl FnMut(&mut Self),
    ) {
        self.queue(draw, purpose, varyings, &mut collect);
        self.finish_geometry();
        collect(self);
    }

    fn queue(
        &mut self,
        draw: Draw,
        purpose: Purpose,
        varyings: &Captured,
        mut between_pieces: impl FnMut(&mut Self),
    ) {
        if purpose == Purpose::Draw {
            self.retarget(&draw.state.targets);
        }
        let plan = match self.last_plan.take() {
            Some(plan) if plan.serves(&draw, purpose, varyings) => plan,
            _ => {
                let _mode = FloatMode::standard();
                Arc::new(Plan::new(&draw, purpose, varyings, &mut self.kernels))
            }
        };
        if !plan.has_uniforms(&draw) {
            return crate::warn("internal error: a draw came without its uniforms".into());
        }
        if plan.has_effect() {
            // The last span takes the draw itself, so that a small draw is never cloned.
            let mut last = None;
            split(&draw, (CHUNK_PRIMITIVES / plan.weight).max(1), |span| {
                if let Some(earlier) = last.replace(span) {
                    self.add_piece(draw.clone(), &plan, earlier);
                    between_pieces(self);
                }
            });
            if let Some(span) = last {
                self.add_piece(draw, &plan, span);
            }
        }
        self.last_plan = Some(plan);
    }

    fn retarget(&mut self, targets: &Arc<Targets>) {
        if !self.pass.renders_to(targets) {
            self.flush();
            self.pass.retarget(targets.clone());
        }
    }

    fn add_piece(&mut self, draw: Draw, plan: &Arc<Plan>, span: Span) {
        // Where the pattern stands is known only once all before it has been clipped and measured.
        if plan.continues_stipple(&span) {
            self.finish_geometry();
        }
        let uniforms = &draw.uniforms[Stage::Fragment as usize];
        let material = self.pass.last_material(plan, uniforms).unwrap_or_else(|| {
            self.read_by_pass.extend(plan.memories().map(|memory| memory.as_ptr().addr()));
            self.pass.add_material(plan, uniforms)
        });
        self.open_weight += DRAW_WEIGHT + span.primitive_count() * plan.weight;
        self.open.push(plan, Piece { draw, span, material });
        if self.open_weight >= CHUNK_PRIMITIVES {
            if let Some(job) = self.close_chunk() {
                pool::offer(job, 1);
            }
            self.collect_jobs(CHUNKS_PER_WORKER * (pool::thread_count() - 1));
        }
        self.flush_if_full();
    }

    fn flush_if_full(&mut self) {
        let allocated = Memory::allocated();
        let since = allocated.wrapping_sub(*self.allocated_before.get_or_insert(allocated));
        if self.pass.bytes() > PASS_BYTES || since > ALLOCATED_BYTES {
            self.flush();
        }
    }

    /// Keeps as much as a full pass may reserve, of the bins that will be used first.
    fn trim_spare_bins(&mut self) {
        let mut reserved = 0;
        let kept = self.spare_bins.iter().rev().take_while(|bins| {
            reserved += bins.reserved_bytes();
            reserved <= 2 * PASS_BYTES
        });
        self.spare_bins.drain(..self.spare_bins.len() - kept.count());
    }

    fn close_chunk(&mut self) -> Option<Arc<GeometryJob>> {
        (std::mem::take(&mut self.open_weight) > 0).then(|| {
            let mut chunk = std::mem::replace(&mut self.open, self.spare_chunks.pop().unwrap_or_default());
            chunk.bins = self.spare_bins.pop().unwrap_or_default();
            let job = GeometryJob::new(chunk);
            self.in_flight.push_back(job.clone());
            job
        })
    }

    fn finish_geometry(&mut self) {
        self.close_chunk();
        self.collect_jobs(0);
    }

    /// Moves the bins of finished chunks into the pass, in order, and lends a hand until few enough are left.
    fn collect_jobs(&mut self, may_remain: usize) {
        let _mode = FloatMode::standard();
        while let Some(oldest) = self.in_flight.front() {
            if !oldest.is_finished() {
                if self.in_flight.len() <= may_remain {
                    return;
                }
                if self.in_flight.iter().any(|job| job.try_run(&mut self.workspace)) {
                    continue;
                }
            }
            let mut chunk = oldest.join();
            self.in_flight.pop_front();
            // Draws are released on the thread that made them, where their counts are in cache.
            chunk.release_draws();
            self.captured_words.append(&mut chunk.captured_words);
            self.captured_primitives.append(&mut chunk.captured_primitives);
            self.open.stipple_position = chunk.stipple_position;
            match std::mem::take(&mut chunk.bins) {
                bins if bins.is_empty() => self.spare_bins.push(bins),
                bins => self.pass.push_bins(bins),
            }
            self.spare_chunks.push(chunk);
        }
    }
}

impl Drop for Renderer {
    /// Other contexts may share the targets, and expect what was drawn.
    fn drop(&mut self) {
        self.flush();
    }
}
