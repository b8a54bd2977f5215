//! Writing to a buffer that queued work uses, at a cost that follows the write and not the buffer.
//!
//! Most writes meet no hazard, since the queue knows which bytes each draw reads. For the others there are
//! three remedies, and the cheapest is taken:
//!
//! - *Waiting.* For vertices that means shading them now, which has to be done anyway. For what fragment
//!   shaders read it means ending the pass, which is far too dear to do at every draw.
//! - *Orphaning.* The buffer gets new memory, and the draws keep the old. That costs the whole size.
//! - *Snapshots.* Once a small write to a large buffer has met a pass, fragment shaders get copies of their
//!   uniform blocks, so later writes meet none. A write of most of the buffer ends that.
//!
//! Which is taken depends on how far the workers have come, so no program may be able to tell. Bytes that it
//! has only invalidated are therefore kept, by all three.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use vertigl_caps::limits::MAX_UNIFORM_BLOCK_SIZE;
use vertigl_pipeline::{Hazard, Memory, MemoryRange, Queue};

use super::{Buffer, Store, overlap};

/// Orphaning this many bytes costs about as much as making a draw.
const FREE_BYTES: usize = 4 << 10;
/// Orphaning this many bytes costs about as much as shading a primitive.
const BYTES_PER_PRIMITIVE: u64 = 64;
/// Up to this size, copying a buffer costs less than ending a pass.
const BYTES_PER_PASS: usize = 256 << 10;
const SNAPSHOTS_KEPT: usize = 8;

/// What a writer needs of the buffer's old bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Old {
    /// It may read those that it writes, or leave some as they are.
    Kept,
    /// It needs all but those that it writes.
    Overwritten,
    /// It may go on to write any of them unsynchronized.
    Invalidated,
    /// It overwrites all of them.
    Replaced,
    /// The program promises that no queued draw minds.
    Unsynchronized,
}

impl Old {
    fn is_whole(self) -> bool {
        matches!(self, Self::Invalidated | Self::Replaced)
    }
}

/// Copies of the parts that were last bound as uniform blocks, oldest first.
#[derive(Default)]
pub(super) struct Snapshots(Vec<(Range<usize>, Arc<Memory>)>);

impl Snapshots {
    /// `None` if there is no memory for it.
    pub fn of(&mut self, queue: &Queue, block: &MemoryRange) -> Option<MemoryRange> {
        let bytes = MemoryRange { len: block.len.min(MAX_UNIFORM_BLOCK_SIZE), ..block.clone() }.clamped();
        if let Some((_, copy)) = self.0.iter().find(|(copied, _)| *copied == bytes) {
            return Some(MemoryRange::whole(copy.clone()));
        }
        let copy = Memory::copy_of(&queue.read(&block.memory, bytes.clone()))?;
        if self.0.len() == SNAPSHOTS_KEPT {
            self.0.remove(0);
        }
        self.0.push((bytes, copy.clone()));
        Some(MemoryRange::whole(copy))
    }
}

/// The least range that covers both.
fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (_, true) => a.clone(),
        (true, _) => b.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

impl Store {
    /// From now on, shaders may write these bytes. Returns whether draws must ask again for their memory.
    pub(super) fn expose_to_shaders(&mut self, bytes: Range<usize>) -> bool {
        let covered = hull(&self.shader_target, &bytes);
        self.defined = hull(&self.defined, &covered);
        self.dirty_end = self.dirty_end.max(covered.end);
        std::mem::replace(&mut self.shader_target, covered.clone()) != covered
            && self.snapshots.take().is_some()
    }

    /// After this, no queued draw minds what is written to `range`. Returns whether draws must ask again
    /// for their memory.
    fn prepare_write(&mut self, queue: &Queue, range: &Range<usize>, old: Old) -> bool {
        let Some(memory) = &mut self.memory else { return false };
        let covers_all = old == Old::Overwritten && range.start == 0 && self.dirty_end <= range.end;
        let kept = if old == Old::Replaced || covers_all { 0 } else { self.dirty_end };
        let changed = if old.is_whole() { 0..memory.len() } else { range.clone() };
        // What orphaning costs beyond the write itself.
        let excess = memory.len().saturating_sub(2 * range.len() + FREE_BYTES);
        let (mut fresh, mut meets_pass) = (None, false);
        if old != Old::Unsynchronized && overlap(&self.defined, &changed) {
            queue.wait_to_write(memory, changed.clone(), |hazard| {
                let is_cheaper = match hazard {
                    Hazard::Geometry { primitives } => excess as u64 <= BYTES_PER_PRIMITIVE * primitives,
                    Hazard::Pass => excess <= BYTES_PER_PASS || kept == 0,
                };
                meets_pass = hazard == Hazard::Pass;
                // A program holds the address of mapped memory, so that cannot move.
                // Nor can what the very draw whose vertices are captured here may be about to write.
                let may_move = self.mapping.is_none() && (old != Old::Kept || self.shader_target.is_empty());
                fresh = (is_cheaper && may_move).then(|| Memory::zeroed(memory.len())).flatten();
                fresh.is_some()
            });
        }
        let is_orphaned = fresh.is_some();
        if let Some(fresh) = fresh {
            queue.copy_bytes(memory, 0..kept, &fresh, 0);
            *memory = fresh;
        }
        self.dirty_end =
            range.end.max(if is_orphaned { kept.max(self.shader_target.end) } else { self.dirty_end });
        if !range.is_empty() {
            self.defined = hull(if old.is_whole() { &self.shader_target } else { &self.defined }, range);
        }

        let had_snapshots = self.snapshots.is_some();
        match &mut self.snapshots {
            _ if excess == 0 => self.snapshots = None,
            Some(snapshots) => snapshots.0.retain(|(copied, _)| !overlap(copied, &changed)),
            None => self.snapshots = meets_pass.then(Snapshots::default),
        }
        is_orphaned || had_snapshots || self.snapshots.is_some()
    }
}

impl Buffer {
    /// Readies `range` to be written unordered. `None` if there is nothing to write to.
    pub(super) fn writable<'s>(
        &self,
        queue: &Queue,
        store: &'s mut Store,
        range: &Range<usize>,
        old: Old,
    ) -> Option<&'s Arc<Memory>> {
        if (!range.is_empty() || old.is_whole()) && store.prepare_write(queue, range, old) {
            self.note_new_memory();
        }
        store.memory.as_ref().filter(|_| !range.is_empty())
    }

    /// A resolved state must not go on showing the memory that a buffer has just let go of.
    pub(super) fn note_new_memory(&self) {
        if self.in_draw_state.load(Relaxed) {
            self.generation.fetch_add(1, Relaxed);
        }
    }
}
