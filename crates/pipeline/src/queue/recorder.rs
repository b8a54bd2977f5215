//! The context's end of the queue: the chunk and the pass that are open, and handing them to the timeline.
//!
//! Time is counted twice. Each batch has a *serial*. The geometry stage runs ahead of the batches, and
//! counts *epochs*: one ends when the open chunk is closed, or is shaded as far as it goes. So a program that
//! rewrites its vertices after every draw pays for shading them, and neither for a pass nor for a set of bins.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use vertigl_guest::FloatMode;
use vertigl_ir::shader::Stage;

use super::backlog::Backlog;
use super::hazard::TargetUses;
use super::split::count_submitted;
use super::stores::Stores;
use super::timeline::{Batch, Patience, Position, Timeline};
use super::{Workspace, pool};
use crate::geometry::{Capture, Chunk, Part, Piece};
use crate::plan::{ComputeCache, DispatchSetup, DrawSetup, LoopAllowance, PlanCache, Purpose};
use crate::resource::{Milestone, Progress, Use};
use crate::tile::{Material, Pass};
use crate::work::{Attachments, Captured, Clear, Dispatch, Draw, Readback, Targets, Transfer, Vertices};

/// Enough to make a task worth handing over, while its vertices still fit in the level 2 cache.
pub(super) const CHUNK_PRIMITIVES: u32 = 8192;
/// How far the program may run ahead of each worker.
const CHUNKS_PER_WORKER: usize = 4;
/// What starting a draw costs, in primitives.
const DRAW_WEIGHT: u32 = 32;

pub struct Recorder {
    pub(super) timeline: Arc<Timeline>,
    /// How far the timeline had come when we last looked.
    pub(super) known: Position,
    pub(super) workspace: Workspace,
    plans: PlanCache,
    compute_kernels: ComputeCache,
    /// That of the last draw.
    setup: Option<Arc<DrawSetup>>,
    /// The epoch and the serial for which its accesses have been declared.
    pub(super) setup_declared_at: Option<(u64, u64)>,
    pub(super) stores: Stores,

    chunk: Box<Chunk>,
    /// The cost of the chunk's draws, in primitives.
    chunk_weight: u32,
    pub(super) epoch: u64,
    /// The epochs of the chunks that the timeline has, oldest first.
    chunks_in_flight: VecDeque<u64>,
    pub(super) capture: Capture,

    pub(super) pass: Pass,
    pub(super) target_uses: TargetUses,
    /// The serial that the open batch will have.
    pub(super) serial: u64,
    /// Something has been recorded since the last batch was submitted.
    pub(super) is_open: bool,

    backlog: Backlog,
    /// The weight of all the work that has ever been recorded.
    pub(super) queued: u64,
    /// When the program first asked in vain about a fence, and `queued` then.
    pub(super) polling: Option<(Instant, u64)>,
}

impl Default for Recorder {
    fn default() -> Self {
        Self {
            timeline: Timeline::new(),
            known: Position::default(),
            workspace: Workspace::default(),
            plans: PlanCache::default(),
            compute_kernels: ComputeCache::default(),
            setup: None,
            setup_declared_at: None,
            stores: Stores::default(),
            chunk: Box::default(),
            chunk_weight: 0,
            epoch: 1,
            chunks_in_flight: VecDeque::new(),
            capture: Capture::default(),
            pass: Pass::default(),
            target_uses: TargetUses::default(),
            serial: 1,
            is_open: false,
            backlog: Backlog::default(),
            queued: 0,
            polling: None,
        }
    }
}

/// Recording.
impl Recorder {
    /// `collect` takes the results as they come, so that an enormous draw's never pile up.
    pub fn draw_and_collect(
        &mut self,
        draw: Draw,
        purpose: Purpose,
        varyings: &Captured,
        mut collect: impl FnMut(&mut Capture),
    ) {
        self.draw(draw, purpose, varyings, &mut collect);
        self.wait_for(Milestone::Geometry(self.epoch));
        collect(&mut self.capture);
    }

    #[inline]
    pub fn draw(
        &mut self,
        draw: Draw,
        purpose: Purpose,
        varyings: &Captured,
        mut between_pieces: impl FnMut(&mut Capture),
    ) {
        self.follow_fork();
        let setup = match self.setup.take() {
            Some(setup) if setup.serves(&draw, purpose, varyings) => setup,
            _ => {
                let _mode = FloatMode::standard();
                self.setup_declared_at = None;
                Arc::new(DrawSetup::new(&draw, purpose, varyings, &mut self.plans))
            }
        };
        if !setup.plan.has_uniforms(&draw) {
            return crate::warn("internal error: a draw came without its uniforms".into());
        }
        if setup.has_effect() {
            let allowance = setup.plan.loops.then(Arc::default);
            // Restarts are looked for here, before anything is declared.
            if let Vertices::Indexed(indices) = &draw.vertices
                && indices.restart.is_some()
            {
                self.wait_for_access(&indices.access(), false);
            }
            if let Some(statistics) = &setup.state.statistics {
                count_submitted(&draw, statistics);
            }
            match &setup.plan.tessellation {
                Some(plan) => self.add_patches(&draw, &setup, plan, &allowance, &mut between_pieces),
                None => self.add_primitives(draw, &setup, allowance, between_pieces),
            }
        }
        self.setup = Some(setup);
    }

    pub(super) fn add_piece(
        &mut self,
        draw: Draw,
        setup: &Arc<DrawSetup>,
        part: Part,
        allowance: Option<Arc<LoopAllowance>>,
    ) {
        // Where the pattern stands is known only once all before it has been clipped and measured.
        if matches!(&part, Part::Primitives(span) if setup.plan.continues_stipple(span)) {
            self.wait_for(Milestone::Geometry(self.epoch));
        }
        self.declare_draw(&draw, setup);
        self.open();
        let mut material = 0;
        if setup.draws_pixels() {
            let allowance = allowance.as_ref().filter(|_| setup.plan.fragment.loops);
            let uniforms = draw.uniforms[Stage::Fragment].as_ref();
            material = self.pass.last_material(setup, uniforms, allowance).unwrap_or_else(|| {
                let (uniforms, allowance) = (uniforms.cloned(), allowance.cloned());
                self.pass.add_material(Material { setup: setup.clone(), uniforms, allowance })
            });
        }
        if self.chunk_weight == 0 {
            self.chunk.bins = self.backlog.spare_bins();
        }
        let weight = DRAW_WEIGHT + part.size() * setup.weight;
        (self.chunk_weight, self.queued) = (self.chunk_weight + weight, self.queued + u64::from(weight));
        self.chunk.push(setup, Piece { draw, part, material, allowance });
        if self.chunk_weight >= CHUNK_PRIMITIVES {
            self.close_chunk();
            self.keep_pace();
        }
        self.keep_within_memory();
    }

    pub fn clear(&mut self, targets: &Arc<Targets>, clear: Clear) {
        self.begin_step(targets, clear.written());
        self.pass.push_clear(clear);
        self.keep_within_memory();
    }

    pub fn read_back(&mut self, readback: Readback) {
        let open = self.pass.targets().filter(|targets| readback.fits(targets)).cloned();
        self.begin_step(&open.unwrap_or_else(|| readback.targets()), Attachments::default());
        self.pass.push_readback(readback);
    }

    /// Readies the pass for a step that is no draw, and so comes after the open chunk.
    fn begin_step(&mut self, targets: &Arc<Targets>, written: Attachments) {
        self.follow_fork();
        self.declare_step(targets, written);
        // The last draw may sample what this writes, and so need another pass.
        self.setup_declared_at = None;
        self.open();
        if self.close_chunk() {
            self.keep_pace();
        }
        self.queued += 1;
    }

    pub fn transfer(&mut self, transfer: Transfer) {
        self.follow_fork();
        self.submit();
        transfer.source.iter().for_each(|image| self.declare(image.access(), Use::Read));
        transfer.target.iter().for_each(|image| self.declare(image.access(), Use::Write));
        let bytes = transfer.bytes();
        self.submit_alone(Batch::Transfer(transfer), bytes);
    }

    /// `None` if there is no memory to run a group in.
    pub fn dispatch(&mut self, dispatch: Dispatch) -> Option<()> {
        self.follow_fork();
        let _mode = FloatMode::standard();
        let Some(setup) = DispatchSetup::new(dispatch, &mut self.compute_kernels) else {
            crate::warn("internal error: a dispatch came without its shader or its uniforms".into());
            return Some(());
        };
        setup.has_room().then(|| {
            self.submit();
            setup.dispatch.reads().for_each(|access| self.declare(access, Use::Read));
            setup.dispatch.stage.writes().for_each(|access| self.declare(access, Use::Write));
            let bytes = setup.bytes();
            self.submit_alone(Batch::Dispatch(Box::new(setup)), bytes);
        })
    }

    /// For work that is a batch by itself, and has been declared.
    fn submit_alone(&mut self, batch: Batch, bytes: usize) {
        self.setup_declared_at = None;
        self.open();
        self.queued += 1;
        self.submit_batch(batch, bytes);
        self.keep_pace();
    }

    #[inline]
    pub(super) fn open(&mut self) {
        if !std::mem::replace(&mut self.is_open, true) {
            self.backlog.open_batch();
        }
    }

    /// A child process must not touch the parent's timeline, whose lock a worker may have held. All work
    /// was completed before the fork, so nothing on it matters any more.
    #[inline]
    fn follow_fork(&mut self) {
        if self.timeline.is_inherited() {
            let plans = std::mem::take(&mut self.plans);
            std::mem::forget(std::mem::take(self));
            self.plans = plans;
        }
    }
}

/// Handing work over, and taking it back.
impl Recorder {
    pub fn flush(&mut self) {
        if self.is_open {
            self.submit();
            self.keep_pace();
        }
    }

    pub fn finish(&mut self) {
        self.wait_for(Milestone::Batch(self.serial));
        self.setup = None;
    }

    /// No worker is called yet, since this thread may be about to do the work itself.
    pub(super) fn submit(&mut self) {
        if self.is_open {
            self.close_chunk();
            let pass = std::mem::replace(&mut self.pass, self.backlog.spare_pass());
            let bytes = pass.bytes();
            self.submit_batch(Batch::Pass(pass), bytes);
        }
    }

    fn submit_batch(&mut self, batch: Batch, bytes: usize) {
        self.timeline.submit(batch);
        self.backlog.close_batch(bytes);
        (self.serial, self.is_open, self.target_uses) = (self.serial + 1, false, TargetUses::default());
    }

    /// Returns whether there was anything in it.
    fn close_chunk(&mut self) -> bool {
        if std::mem::take(&mut self.chunk_weight) == 0 {
            return false;
        }
        let mut chunk = std::mem::replace(&mut self.chunk, self.backlog.spare_chunk());
        chunk.serial = self.serial;
        self.pass.push_bins(chunk.promise_bins());
        self.timeline.add_chunk(self.epoch, chunk);
        self.chunks_in_flight.push_back(self.epoch);
        self.epoch += 1;
        true
    }

    /// Sets the workers to what has been handed over, and lends a hand if they are far behind.
    fn keep_pace(&mut self) {
        self.timeline.start(&mut self.workspace);
        self.retire();
        let too_many =
            self.chunks_in_flight.len().checked_sub(CHUNKS_PER_WORKER * (pool::thread_count() - 1) + 1);
        if let Some(&epoch) = too_many.map(|excess| &self.chunks_in_flight[excess]) {
            self.wait_for(Milestone::Geometry(epoch));
        }
        self.shorten_backlog();
    }

    #[inline]
    fn keep_within_memory(&mut self) {
        if self.backlog.is_over_limit(self.pass.bytes()) {
            self.shorten_backlog();
            if self.backlog.is_pass_full(self.pass.bytes()) {
                self.flush();
            }
        }
    }

    fn shorten_backlog(&mut self) {
        while self.known.completed + 1 < self.serial && self.backlog.must_wait(self.pass.bytes()) {
            self.wait_for(Milestone::Batch(self.known.completed + 1));
        }
    }

    /// Brings the timeline to one of our milestones, first handing over the open work that leads to it.
    pub(super) fn wait_for(&mut self, milestone: Milestone) {
        self.follow_fork();
        let is_open = match milestone {
            Milestone::Geometry(epoch) => epoch >= self.epoch,
            Milestone::Batch(serial) => serial >= self.serial,
        };
        if is_open && matches!(milestone, Milestone::Batch(_)) {
            self.submit();
        }
        if !self.chunks_in_flight.is_empty() || self.known.completed + 1 < self.serial {
            if !self.timeline.has_passed(milestone) {
                self.timeline.wait(milestone, Patience::ENDLESS, &mut self.workspace);
            }
            self.retire();
        }
        if is_open && matches!(milestone, Milestone::Geometry(_)) {
            self.shade_open_chunk();
        }
    }

    /// All closed chunks have been retired.
    fn shade_open_chunk(&mut self) {
        let _mode = FloatMode::standard();
        if pool::contain(&mut self.workspace, |workspace| self.chunk.shade_so_far(&mut workspace.geometry))
            .is_none()
        {
            self.chunk.abandon();
        }
        self.capture.append(&mut self.chunk.capture);
        self.timeline.skip_to_epoch(self.epoch);
        (self.known.shaded, self.epoch) = (self.epoch, self.epoch + 1);
    }

    /// Takes back what is complete. Draws are released on the thread that made them, where their counts
    /// are in cache.
    pub(super) fn retire(&mut self) {
        self.follow_fork();
        let (position, chunks, passes) = self.timeline.take_finished();
        for mut chunk in chunks {
            self.chunks_in_flight.pop_front();
            self.capture.append(&mut chunk.capture);
            self.chunk.stipple_position = chunk.stipple_position;
            let age = (chunk.serial - self.known.completed - 1) as usize;
            self.backlog.retire_chunk(chunk, age);
        }
        self.backlog.retire_batches((position.completed - self.known.completed) as usize, passes);
        self.known = position;
    }
}

impl Drop for Recorder {
    /// Other contexts may share the targets, and expect what was drawn.
    fn drop(&mut self) {
        self.finish();
    }
}
