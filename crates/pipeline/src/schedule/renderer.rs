//! The queue between a context and the threads.
//!
//! Draws gather into chunks, which workers shade and bin while the program goes on. The binned
//! chunks of one set of targets make a pass, whose tiles are rendered at a flush.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use vertigl_ir::shader::Stage;

use super::job::{GeometryJob, render_tiles};
use super::{FloatMode, Workspace, pool, split::split};
use crate::geometry::{Chunk, Piece, Span};
use crate::kernel::KernelCache;
use crate::plan::{Plan, Purpose};
use crate::tile::Pass;
use crate::{Captured, Clear, Draw, Memory, Targets, Vertices, WindowPrimitive};

/// Enough to make a task worth handing over, while its vertices still fit in the level 2 cache.
const CHUNK_PRIMITIVES: u32 = 8192;
/// What starting a draw costs, in primitives.
const DRAW_WEIGHT: u32 = 32;
/// The pass is flushed when its binned geometry and states take this much.
const PASS_BYTES: usize = 24 << 20;
/// Queued work keeps replaced buffers and textures alive. It is completed when it holds this much.
const HELD_BYTES: usize = 256 << 20;
/// Vertex data this small is bounded by the number of draws in flight, and is not worth tracking.
const SMALL_BUFFER_BYTES: usize = 16 << 10;

#[derive(Default)]
pub struct Renderer {
    workspace: Workspace,
    kernels: KernelCache,
    last_plan: Option<Arc<Plan>>,
    /// The chunk that draws are being added to, and their cost in primitives.
    open: Chunk,
    open_weight: u32,
    in_flight: VecDeque<Arc<GeometryJob>>,
    /// Emptied chunks, whose memory is already paged in.
    spare: Vec<Chunk>,
    pass: Pass,
    held_by_geometry: Held,
    held_by_pass: Held,
    captured_words: Vec<u32>,
    captured_primitives: Vec<WindowPrimitive>,
}

impl Renderer {
    pub fn draw(&mut self, draw: Draw) {
        self.queue(draw, Purpose::Draw, &[]);
    }

    /// Draws, and returns the words of each vertex of each point, line or triangle, before clipping.
    pub fn draw_and_capture(&mut self, draw: Draw, varyings: &Captured) -> Vec<u32> {
        self.queue(draw, Purpose::Draw, varyings);
        self.finish_geometry();
        std::mem::take(&mut self.captured_words)
    }

    /// Draws nothing, and returns what would have been rasterized.
    pub fn window_primitives(&mut self, draw: Draw, varyings: &Captured) -> Vec<WindowPrimitive> {
        self.queue(draw, Purpose::Inspect, varyings);
        self.finish_geometry();
        std::mem::take(&mut self.captured_primitives)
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
        self.spare.extend(self.pass.reset().rev());
        let mut reserved = 0;
        let kept = self.spare.iter().rev().take_while(|chunk| {
            reserved += chunk.bins.reserved_bytes();
            reserved <= 2 * PASS_BYTES
        });
        self.spare.drain(..self.spare.len() - kept.count());
        self.held_by_pass.clear();
        self.last_plan = None;
    }

    /// Completes what is queued, as far as it reads or writes `memory`.
    pub fn settle(&mut self, memory: &Memory) {
        if self.held_by_pass.contains(memory) || self.pass.writes(memory) {
            self.flush();
        } else {
            self.finish_geometry();
        }
    }

    fn queue(&mut self, draw: Draw, purpose: Purpose, varyings: &Captured) {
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
            self.hold_vertex_data(&draw);
            // The last span takes the draw itself, so that a small draw is never cloned.
            let mut last = None;
            split(&draw, plan.span_limit(CHUNK_PRIMITIVES), |span| {
                if let Some(earlier) = last.replace(span) {
                    self.add_piece(draw.clone(), &plan, earlier);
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

    fn hold_vertex_data(&mut self, draw: &Draw) {
        if self.held_by_geometry.bytes > HELD_BYTES {
            self.finish_geometry();
        }
        let indices = match &draw.vertices {
            Vertices::Indexed(indices) => Some(&indices.range),
            Vertices::Arrays { .. } => None,
        };
        for range in draw.buffers.iter().flat_map(|buffer| &buffer.range).chain(indices) {
            if range.memory.len() > SMALL_BUFFER_BYTES {
                self.held_by_geometry.insert(&range.memory);
            }
        }
    }

    fn add_piece(&mut self, draw: Draw, plan: &Arc<Plan>, span: Span) {
        let uniforms = &draw.uniforms[Stage::Fragment as usize];
        let material = self.pass.last_material(plan, uniforms).unwrap_or_else(|| {
            plan.memories().for_each(|memory| self.held_by_pass.insert(memory));
            self.pass.add_material(plan, uniforms)
        });
        self.open_weight += DRAW_WEIGHT + span.primitive_count().saturating_mul(plan.amplification());
        self.open.push(plan, Piece { draw, span, material });
        if self.open_weight >= CHUNK_PRIMITIVES {
            if let Some(job) = self.close_chunk() {
                pool::offer(job, 1);
            }
            self.collect_jobs(4 * (pool::thread_count() - 1));
        }
        self.flush_if_full();
    }

    fn flush_if_full(&mut self) {
        if self.pass.bytes() > PASS_BYTES || self.held_by_pass.bytes > HELD_BYTES {
            self.flush();
        }
    }

    fn close_chunk(&mut self) -> Option<Arc<GeometryJob>> {
        (std::mem::take(&mut self.open_weight) > 0).then(|| {
            let job =
                GeometryJob::new(std::mem::replace(&mut self.open, self.spare.pop().unwrap_or_default()));
            self.in_flight.push_back(job.clone());
            job
        })
    }

    fn finish_geometry(&mut self) {
        self.close_chunk();
        self.collect_jobs(0);
        self.held_by_geometry.clear();
    }

    /// Moves finished chunks into the pass, in order, and lends a hand until few enough are left.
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
            if chunk.bins.is_empty() {
                self.spare.push(chunk);
            } else {
                self.pass.push_chunk(chunk);
            }
        }
    }
}

impl Drop for Renderer {
    /// Other contexts may share the targets, and expect what was drawn.
    fn drop(&mut self) {
        self.flush();
    }
}

/// A set of allocations, by identity, and their total size.
#[derive(Default)]
struct Held {
    addresses: FxHashSet<usize>,
    bytes: usize,
}

impl Held {
    fn insert(&mut self, memory: &Memory) {
        if self.addresses.insert(std::ptr::from_ref(memory).addr()) {
            self.bytes += memory.len();
        }
    }

    fn contains(&self, memory: &Memory) -> bool {
        self.addresses.contains(&std::ptr::from_ref(memory).addr())
    }

    fn clear(&mut self) {
        self.addresses.clear();
        self.bytes = 0;
    }
}
