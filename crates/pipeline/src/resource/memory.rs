//! The bytes behind buffers and images, shared between contexts, queued draws and kernels.

use std::alloc::{self, Layout};
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use parking_lot::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard};
use vertigl_guest::{LARGEST_ALLOCATION, headroom};

use super::{Blockers, Progress, Stamp, Usage, Use, overlap};

/// At the start of a value in an `Arc`, this keeps workers' reads off the cache line of the reference
/// count. Aligning the value would too, but takes the allocator's slow path.
pub(crate) type CacheLineGap = [u64; 7];

/// A zeroed allocation that never moves or changes size.
///
/// Its bytes come from a [`Queue`](crate::Queue), which keeps them from queued work. The guards keep them
/// from the program's other threads. Queued work and mapping programs use the address.
#[repr(C)]
pub struct Memory {
    /// Every draw writes this, so the gap keeps it too from the line that workers read.
    usage: Mutex<Usage>,
    lock: RwLock<()>,
    /// Work has been queued that writes it. Until then, reading need not look at `usage`.
    was_target: AtomicBool,
    _gap: CacheLineGap,
    allocation: NonNull<u8>,
    start: NonNull<u8>,
    len: usize,
}

// SAFETY: the allocation is owned plain bytes, and safe code reaches them only under `lock`. Whoever
// uses the address instead answers for that.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);

impl Memory {
    pub const ALIGNMENT: usize = 64;
    /// Readable bytes past the end, so that a kernel may load a whole vector at any valid offset.
    pub const PADDING: usize = 32;
    pub const MAX_LEN: usize = LARGEST_ALLOCATION - Self::PADDING;

    /// `None` if that much memory is not to be had.
    pub fn zeroed(len: usize) -> Option<Arc<Self>> {
        let layout = Self::layout(len).filter(|_| headroom::STORAGE.grants(len))?;
        // SAFETY: the layout's size is never zero.
        let allocation = NonNull::new(unsafe { alloc::alloc_zeroed(layout) })?;
        // SAFETY: the layout has room for any misalignment.
        let start = unsafe { allocation.add(allocation.align_offset(Self::ALIGNMENT)) };
        ALLOCATED.fetch_add(len, Ordering::Relaxed);
        let (usage, lock, was_target, _gap) = Default::default();
        Some(Arc::new(Self { usage, lock, was_target, _gap, allocation, start, len }))
    }

    /// The size of all the memories that the process has ever made.
    #[inline]
    pub(crate) fn allocated() -> usize {
        ALLOCATED.load(Ordering::Relaxed)
    }

    pub fn copy_of(bytes: &[u8]) -> Option<Arc<Self>> {
        let memory = Self::zeroed(bytes.len())?;
        memory.write(0..bytes.len()).copy_from_slice(bytes);
        Some(memory)
    }

    /// Aligning by hand keeps the request on `calloc`, which leaves fresh pages untouched.
    fn layout(len: usize) -> Option<Layout> {
        (len <= Self::MAX_LEN).then(|| Layout::array::<u8>(len + Self::PADDING + Self::ALIGNMENT).ok())?
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn as_ptr(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    #[inline]
    pub(crate) fn read(&self, bytes: Range<usize>) -> Bytes<'_> {
        let _guard = self.lock.read_recursive();
        // SAFETY: the bytes are initialized, the guard keeps `write` out, and the queue keeps work out.
        Bytes { bytes: unsafe { &*Access { memory: self, bytes }.as_ptr() }, _guard }
    }

    /// Blocks while any other guard of this memory lives, even one on the same thread.
    #[inline]
    pub(crate) fn write(&self, bytes: Range<usize>) -> BytesMut<'_> {
        let _guard = self.lock.write();
        // SAFETY: as above, and the guard keeps every other reference out.
        BytesMut { bytes: unsafe { &mut *Access { memory: self, bytes }.as_ptr() }, _guard }
    }

    /// Guards for copying to another memory. They are taken in order of address, so that two threads
    /// that copy in opposite directions cannot deadlock. With the same memory twice, it never returns.
    pub(crate) fn read_and_write<'a>(
        &'a self,
        from: Range<usize>,
        target: &'a Self,
        to: Range<usize>,
    ) -> (Bytes<'a>, BytesMut<'a>) {
        if self.as_ptr() < target.as_ptr() {
            (self.read(from), target.write(to))
        } else {
            let written = target.write(to);
            (self.read(from), written)
        }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(layout) = Self::layout(self.len) {
            // SAFETY: `zeroed` made this allocation with this layout.
            unsafe { alloc::dealloc(self.allocation.as_ptr(), layout) }
        }
    }
}

impl std::fmt::Debug for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Memory({} bytes)", self.len)
    }
}

pub struct Bytes<'a> {
    bytes: &'a [u8],
    _guard: RwLockReadGuard<'a, ()>,
}

impl Deref for Bytes<'_> {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        self.bytes
    }
}

pub struct BytesMut<'a> {
    bytes: &'a mut [u8],
    _guard: RwLockWriteGuard<'a, ()>,
}

impl Deref for BytesMut<'_> {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        self.bytes
    }
}

impl DerefMut for BytesMut<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.bytes
    }
}

/// A vector whose size a program chose, so that failing to get it must not abort.
pub fn zeroed_vec(len: usize) -> Option<Vec<u8>> {
    headroom::STORAGE.grants(len).then(|| bytemuck::try_zeroed_vec(len).ok())?
}

/// Part of a [`Memory`]. Whatever lies past the memory's end is treated as absent.
#[derive(Clone, Debug)]
pub struct MemoryRange {
    pub memory: Arc<Memory>,
    pub offset: usize,
    pub len: usize,
}

impl MemoryRange {
    pub fn whole(memory: Arc<Memory>) -> Self {
        Self { offset: 0, len: memory.len(), memory }
    }

    /// The part that exists, as offsets into the memory.
    #[inline]
    pub fn clamped(&self) -> Range<usize> {
        let end = self.offset.saturating_add(self.len).min(self.memory.len());
        self.offset.min(end)..end
    }

    #[inline]
    pub(crate) fn access(&self) -> Access<'_> {
        Access { memory: &self.memory, bytes: self.clamped() }
    }
}

/// Bytes that some work or the host touches.
pub struct Access<'a> {
    pub memory: &'a Memory,
    pub bytes: Range<usize>,
}

impl Access<'_> {
    #[inline]
    pub fn overlaps(&self, other: &Access) -> bool {
        std::ptr::eq(self.memory, other.memory) && overlap(&self.bytes, &other.bytes)
    }

    /// The work that must be complete before the bytes are read, or written if `writes`.
    #[inline]
    pub fn blockers<T>(&self, asker: &Arc<T>, writes: bool) -> Blockers {
        match writes || self.memory.was_target.load(Ordering::Relaxed) {
            true => self.users(asker, Use::conflicting(writes)),
            false => Blockers::default(),
        }
    }

    /// The unfinished work that uses the bytes in one of these ways.
    #[inline]
    pub fn users<T>(&self, asker: &Arc<T>, kinds: &[Use]) -> Blockers {
        self.memory.usage.lock().blockers(asker, &self.bytes, kinds)
    }

    /// Notes that work on a timeline uses the bytes, and returns the earlier work that it conflicts with.
    #[inline]
    pub fn record<T: Progress + 'static>(self, timeline: &Arc<T>, kind: Use, stamp: Stamp) -> Blockers {
        let (mut usage, writes) = (self.memory.usage.lock(), kind.writes());
        if writes {
            self.memory.was_target.store(true, Ordering::Relaxed);
        }
        let may_conflict = self.memory.was_target.load(Ordering::Relaxed);
        let blockers = if may_conflict {
            usage.blockers(timeline, &self.bytes, Use::conflicting(writes))
        } else {
            Blockers::default()
        };
        usage.record(timeline, kind, self.bytes, stamp);
        blockers
    }

    #[inline]
    pub fn as_ptr(&self) -> *mut [u8] {
        let Range { start, end } = self.bytes;
        assert!(start <= end && end <= self.memory.len(), "the bytes lie in their memory");
        std::ptr::slice_from_raw_parts_mut(self.memory.as_ptr().wrapping_add(start), end - start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Or two copies in opposite directions could each hold what the other waits for.
    #[test]
    fn a_copy_holds_nothing_while_it_waits_for_the_lower_address() {
        let mut pair = [(); 2].map(|()| Memory::zeroed(1).unwrap());
        pair.sort_by_key(|memory| memory.as_ptr());
        let [lower, higher] = &pair;
        for (source, target) in [(lower, higher), (higher, lower)] {
            std::thread::scope(|scope| {
                let _held = lower.write(0..1);
                scope.spawn(|| drop(source.read_and_write(0..1, target, 0..1)));
                std::thread::sleep(std::time::Duration::from_millis(200));
                assert!(!higher.lock.is_locked());
            });
        }
    }
}
