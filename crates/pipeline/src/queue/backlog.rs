//! Bounds the memory that unfinished work holds, and keeps its containers for reuse.

use std::collections::VecDeque;

use crate::geometry::Chunk;
use crate::layout::Bins;
use crate::resource::Memory;
use crate::tile::Pass;

/// A pass is submitted when its binned geometry and states take this much.
const PASS_BYTES: usize = 24 << 20;
/// All unfinished passes together may take this much. The rest lets a pass fill while a full one renders.
const TOTAL_BYTES: usize = 32 << 20;
/// Queued work keeps replaced and deleted objects alive, but memory can only grow by what is allocated
/// meanwhile. Work is completed when that is this much.
const ALLOCATED_BYTES: usize = 32 << 20;
/// Enough for a frame with many changes of target, and few enough that none is left far behind the program.
const MAX_BATCHES: usize = 64;

struct Unfinished {
    bytes: usize,
    /// [`Memory::allocated`] when it was opened.
    allocated_before: usize,
}

#[derive(Default)]
pub struct Backlog {
    /// Oldest first. The last is the open one, if one is open.
    batches: VecDeque<Unfinished>,
    /// The sum over `batches`. The open pass's own states are counted only when it is closed.
    bytes: usize,
    /// Their memory is already paged in. The bins that will be used first are the last.
    spare_bins: Vec<Bins>,
    #[expect(clippy::vec_box, reason = "they come and go as boxes")]
    spare_chunks: Vec<Box<Chunk>>,
    spare_pass: Option<Pass>,
}

impl Backlog {
    pub fn open_batch(&mut self) {
        self.batches.push_back(Unfinished { bytes: 0, allocated_before: Memory::allocated() });
    }

    pub fn close_batch(&mut self, bytes: usize) {
        self.count(self.batches.len() - 1, bytes);
    }

    fn count(&mut self, batch: usize, bytes: usize) {
        self.batches[batch].bytes += bytes;
        self.bytes += bytes;
    }

    /// A quick test, which holds whenever one of the next two does. `open` is what the open pass's states take.
    #[inline]
    pub fn is_over_limit(&self, open: usize) -> bool {
        self.bytes + open > PASS_BYTES || has_outlived_much(self.batches.front())
    }

    pub fn is_pass_full(&self, open: usize) -> bool {
        let last = self.batches.back();
        last.map_or(0, |batch| batch.bytes) + open > PASS_BYTES || has_outlived_much(last)
    }

    /// Whether the oldest batch must be completed before more is recorded.
    pub fn must_wait(&self, open: usize) -> bool {
        self.bytes + open > TOTAL_BYTES
            || self.batches.len() > MAX_BATCHES
            || has_outlived_much(self.batches.front())
    }

    /// `batch` counts from the oldest.
    pub fn retire_chunk(&mut self, mut chunk: Box<Chunk>, batch: usize) {
        self.count(batch, std::mem::take(&mut chunk.binned_bytes));
        chunk.release_draws();
        // The bins of a chunk that reaches no tile are free at once.
        self.spare_bins
            .extend(Some(std::mem::take(&mut chunk.bins)).filter(|bins| bins.reserved_bytes() > 0));
        self.spare_chunks.push(chunk);
    }

    /// `passes` are those among the `count` oldest batches.
    pub fn retire_batches(&mut self, count: usize, passes: Vec<Pass>) {
        self.bytes -= self.batches.drain(..count).map(|batch| batch.bytes).sum::<usize>();
        for mut pass in passes.into_iter().rev() {
            self.spare_bins.extend(pass.reset().rev());
            self.spare_pass = Some(pass);
        }
        if count > 0 {
            self.trim_spare_bins();
        }
    }

    /// Bins count for at least half of what they reserve. Those in use and those kept stay within that.
    fn trim_spare_bins(&mut self) {
        let mut reserved = 2 * self.bytes;
        let kept = self.spare_bins.iter().rev().take_while(|bins| {
            reserved += bins.reserved_bytes();
            reserved <= 2 * TOTAL_BYTES
        });
        self.spare_bins.drain(..self.spare_bins.len() - kept.count());
    }

    pub fn spare_bins(&mut self) -> Bins {
        let mut bins = self.spare_bins.pop().unwrap_or_default();
        bins.clear();
        bins
    }

    pub fn spare_chunk(&mut self) -> Box<Chunk> {
        self.spare_chunks.pop().unwrap_or_default()
    }

    pub fn spare_pass(&mut self) -> Pass {
        self.spare_pass.take().unwrap_or_default()
    }
}

#[inline]
fn has_outlived_much(batch: Option<&Unfinished>) -> bool {
    batch.is_some_and(|batch| Memory::allocated().wrapping_sub(batch.allocated_before) > ALLOCATED_BYTES)
}
