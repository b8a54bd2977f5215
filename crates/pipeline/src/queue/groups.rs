//! Sharing out the work groups of a dispatch.
//!
//! Threads take runs of groups from one counter. So a group starts only after all those before it have, and a
//! shader that waits for an earlier group's result gets it. The runs do not depend on the number of threads.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use super::{Workspace, pool};
use crate::Statistic;
use crate::layout::Schedule;
use crate::plan::DispatchSetup;
use crate::simd::LANES;

/// A dispatch is cut into at least this many runs if it can be, so that threads end together.
const FEWEST_RUNS: u64 = 256;
/// Enough invocations that taking them costs nothing beside running them.
const LONGEST_RUN: u64 = 4096;
/// Without a loop, so many invocations take about as long as waking a thread.
const INVOCATIONS_PER_THREAD: u64 = 2048;
/// The frames of all threads together may take this much, though one thread may take more.
const FRAME_BYTES: usize = 256 << 20;

pub struct GroupJob {
    setup: Box<DispatchSetup>,
    counts: [u32; 3],
    total: u64,
    run: u64,
    threads: usize,
    next: AtomicU64,
}

impl GroupJob {
    /// # Safety
    /// All earlier work must be complete, and none that conflicts with the dispatch may run while this lives.
    pub unsafe fn new(setup: Box<DispatchSetup>) -> Self {
        // SAFETY: the counts are among the dispatch's accesses.
        let counts = unsafe { setup.dispatch.groups.read() };
        let (total, size) = (counts.into_iter().map(u64::from).product(), u64::from(setup.shape.invocations));
        if let Some(statistics) = &setup.dispatch.statistics {
            statistics.add(Statistic::ComputeInvocations, total * size);
        }
        let mut run = u64::min(total / FEWEST_RUNS, LONGEST_RUN / size).max(1);
        if setup.shape.schedule == Schedule::Packed {
            // As many as leave no lane spare.
            run = run.next_multiple_of(LANES as u64 >> size.trailing_zeros());
        }
        let total = if setup.dispatch.stage.writes().next().is_some() { total } else { 0 };
        let useful = if setup.loops() { total.div_ceil(run) } else { total * size / INVOCATIONS_PER_THREAD };
        let threads = (useful as usize).min(FRAME_BYTES / setup.thread_bytes().max(1));
        Self { setup, counts, total, run, threads: threads.clamp(1, pool::thread_count()), next: 0.into() }
    }

    /// How many threads are worth waking for it.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Runs groups until the deadline has passed. Returns whether it ran out of them first.
    pub fn run(&self, workspace: &mut Workspace, deadline: Option<Instant>) -> bool {
        let mut runs = std::iter::repeat_with(|| self.next.fetch_add(self.run, Ordering::Relaxed))
            .take_while(|&first| first < self.total);
        let is_taken = pool::contain(workspace, |workspace| {
            if !workspace.compute.prepare(&self.setup) {
                return true;
            }
            runs.all(|first| {
                let groups = first..self.total.min(first + self.run);
                // SAFETY: the workspace is prepared, and `new` was promised the rest.
                unsafe { workspace.compute.run(&self.setup, self.counts, groups) };
                deadline.is_none_or(|deadline| Instant::now() < deadline)
            })
        });
        workspace.compute.release(&self.setup);
        is_taken.unwrap_or(true)
    }
}

impl Drop for GroupJob {
    fn drop(&mut self) {
        if *self.next.get_mut() < self.total {
            crate::warn(
                "there was no memory for the variables of a compute shader, which did not run".into(),
            );
        }
    }
}
