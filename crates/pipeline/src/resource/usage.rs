//! Which queued work uses a memory: the record from which hazards are found.
//!
//! Work on one timeline completes in order, so only the latest use of each kind matters. The bytes that
//! the unfinished uses touch are kept as one range that covers them all. That may claim a hazard where
//! there is none, which costs a wait, but it never misses one. A set of ranges would be exact, but every
//! draw pays for this record, and programs that append, the ones that must not wait, need only the one range.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

/// A point on a timeline. Serials count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Milestone {
    /// The geometry stage is done with the draws up to this epoch. Their pixels may be far off.
    Geometry(u64),
    /// The batch of this serial and all before it are complete.
    Batch(u64),
}

/// A timeline, as the memories that it uses see it.
pub trait Progress: Send + Sync {
    fn has_passed(&self, milestone: Milestone) -> bool;

    /// Waits for as much of the work up to `milestone` as its owner has submitted.
    fn wait_for_submitted(self: Arc<Self>, milestone: Milestone);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    GeometryRead,
    GeometryWrite,
    Read,
    Write,
}

impl Use {
    const ALL: [Self; 4] = [Self::Write, Self::GeometryWrite, Self::Read, Self::GeometryRead];

    /// The uses that a read conflicts with, or a write.
    #[inline]
    pub fn conflicting(writes: bool) -> &'static [Self] {
        if writes { &Self::ALL } else { &[Self::Write, Self::GeometryWrite] }
    }

    #[inline]
    pub fn is_geometry(self) -> bool {
        matches!(self, Self::GeometryRead | Self::GeometryWrite)
    }

    #[inline]
    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::GeometryWrite)
    }

    fn milestone(self, serial: u64) -> Milestone {
        if self.is_geometry() { Milestone::Geometry(serial) } else { Milestone::Batch(serial) }
    }
}

#[derive(Default)]
struct LastUse {
    serial: u64,
    /// Covers the bytes of every use of this kind that is not known to be complete.
    bytes: Range<usize>,
    /// What the timeline's owner had queued before the first of those.
    since: u64,
}

struct User {
    timeline: Arc<dyn Progress>,
    /// Indexed by [`Use`].
    last: [LastUse; Use::ALL.len()],
}

/// The unfinished work that an access has to wait for.
#[derive(Default)]
pub struct Blockers {
    /// On the asker's own timeline: the last epoch, with [`Stamp::queued`] of the earliest such use.
    pub geometry: Option<(u64, u64)>,
    /// On its own timeline: the last serial.
    pub batch: Option<u64>,
    pub foreign: Vec<(Arc<dyn Progress>, Milestone)>,
}

impl Blockers {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.geometry.is_none() && self.batch.is_none() && self.foreign.is_empty()
    }
}

/// When a use takes place.
#[derive(Clone, Copy)]
pub struct Stamp {
    /// The epoch of a use by the geometry stage, and the batch's serial for any other use.
    pub serial: u64,
    /// Serials of that kind up to this one are known to be complete.
    pub complete: u64,
    /// A running count of the work that has been queued, from which the cost of a wait is judged.
    pub queued: u64,
}

/// One entry for each timeline that uses the memory. Only contexts' threads touch it.
#[derive(Default)]
pub struct Usage(SmallVec<[User; 1]>);

impl Usage {
    #[inline]
    pub fn record<T: Progress + 'static>(
        &mut self,
        timeline: &Arc<T>,
        kind: Use,
        bytes: Range<usize>,
        stamp: Stamp,
    ) {
        let index = self.0.iter().position(|user| is_same(&user.timeline, timeline));
        let index = index.unwrap_or_else(|| self.add_user(timeline.clone()));
        let last = &mut self.0[index].last[kind as usize];
        if last.serial <= stamp.complete {
            (last.bytes, last.since) = (bytes, stamp.queued);
        } else {
            last.bytes = last.bytes.start.min(bytes.start)..last.bytes.end.max(bytes.end);
        }
        last.serial = stamp.serial;
    }

    #[cold]
    fn add_user(&mut self, timeline: Arc<dyn Progress>) -> usize {
        self.0.retain(|user| Use::ALL.into_iter().any(|kind| user.is_unfinished(kind)));
        self.0.push(User { timeline, last: Default::default() });
        self.0.len() - 1
    }

    /// The unfinished work that uses `bytes` in one of these ways.
    #[inline]
    pub fn blockers<T>(&self, asker: &Arc<T>, bytes: &Range<usize>, kinds: &[Use]) -> Blockers {
        let mut found = Blockers::default();
        for user in &self.0 {
            for &kind in kinds {
                let last = &user.last[kind as usize];
                if !overlap(&last.bytes, bytes) || !user.is_unfinished(kind) {
                    continue;
                }
                match (is_same(&user.timeline, asker), kind.is_geometry()) {
                    (true, true) => {
                        let (epoch, since) = found.geometry.unwrap_or((0, u64::MAX));
                        found.geometry = Some((epoch.max(last.serial), since.min(last.since)));
                    }
                    (true, _) => found.batch = found.batch.max(Some(last.serial)),
                    (false, _) => found.foreign.push((user.timeline.clone(), kind.milestone(last.serial))),
                }
            }
        }
        found
    }
}

impl User {
    fn is_unfinished(&self, kind: Use) -> bool {
        !self.timeline.has_passed(kind.milestone(self.last[kind as usize].serial))
    }
}

#[inline]
fn is_same<T>(a: &Arc<dyn Progress>, b: &Arc<T>) -> bool {
    std::ptr::addr_eq(Arc::as_ptr(a), Arc::as_ptr(b))
}

/// Whether two ranges have a byte in common.
#[inline]
pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Everything up to one serial is complete.
    struct At(u64);

    impl Progress for At {
        fn has_passed(&self, (Milestone::Geometry(serial) | Milestone::Batch(serial)): Milestone) -> bool {
            serial <= self.0
        }

        fn wait_for_submitted(self: Arc<Self>, _: Milestone) {}
    }

    fn blockers(usage: &Usage, bytes: Range<usize>, writes: bool) -> Vec<Milestone> {
        let found = usage.blockers(&Arc::new(At(0)), &bytes, Use::conflicting(writes));
        found.foreign.iter().map(|&(_, milestone)| milestone).collect()
    }

    #[test]
    fn only_unfinished_uses_of_the_same_bytes_block() {
        let (mut usage, timeline) = (Usage::default(), Arc::new(At(1)));
        let at = |serial| Stamp { serial, complete: 1, queued: 0 };
        usage.record(&timeline, Use::GeometryRead, 0..100, at(1));
        usage.record(&timeline, Use::GeometryRead, 10..20, at(2));
        usage.record(&timeline, Use::GeometryRead, 20..30, at(3));
        usage.record(&timeline, Use::Write, 50..60, at(4));
        assert_eq!(blockers(&usage, 30..50, true), []);
        assert_eq!(blockers(&usage, 0..11, true), [Milestone::Geometry(3)]);
        assert_eq!(blockers(&usage, 0..50, false), []);
        assert_eq!(blockers(&usage, 0..51, false), [Milestone::Batch(4)]);
        let own = usage.blockers(&timeline, &(0..100), &Use::ALL);
        assert_eq!((own.geometry, own.batch, own.foreign.len()), (Some((3, 0)), Some(4), 0));
    }

    #[test]
    fn a_timeline_that_is_done_with_a_memory_is_forgotten() {
        let (mut usage, done, busy) = (Usage::default(), Arc::new(At(1)), Arc::new(At(0)));
        let stamp = Stamp { serial: 1, complete: 0, queued: 0 };
        for timeline in [&busy, &done, &Arc::new(At(1))] {
            usage.record(timeline, Use::Read, 0..1, stamp);
        }
        assert_eq!([&busy, &done].map(Arc::strong_count), [2, 1]);
    }
}
