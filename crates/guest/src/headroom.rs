//! Keeps some of a limited address space free.
//!
//! Rust aborts the process when an ordinary allocation fails. So those whose size a program chooses
//! are refused a little before memory is gone, and what is left serves the queue and the compiler.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Kernels address memory with 32-bit lanes.
pub const LARGEST_ALLOCATION: usize = i32::MAX as usize;

const HEADROOM: usize = 96 << 20;
/// Draws need small allocations of their own, so those may use a part of the headroom.
const SMALL: usize = 128 << 10;
/// Asking the kernel takes microseconds, which is nothing beside touching this much memory.
const ASK_AFTER: usize = 4 << 20;

/// A kind of allocation, with its own last share of memory.
pub struct Allowance {
    headroom_after_small: usize,
    since_asking: AtomicUsize,
}

/// Buffers and images.
pub static STORAGE: Allowance = Allowance::leaving(64 << 20);
/// Names, texts and lists. They are refused later, so that a program whose storage has filled the memory
/// can still make a shader to draw it with.
pub static RECORDS: Allowance = Allowance::leaving(48 << 20);

impl Allowance {
    const fn leaving(headroom_after_small: usize) -> Self {
        Self { headroom_after_small, since_asking: AtomicUsize::new(0) }
    }

    /// Whether enough memory would be left after taking `bytes`.
    pub fn grants(&self, bytes: usize) -> bool {
        if bytes > LARGEST_ALLOCATION {
            return false;
        }
        // Threads that race lose a little of the count, which matters less than a locked instruction.
        let taken = self.since_asking.load(Ordering::Relaxed) + bytes;
        let headroom = if bytes <= SMALL { self.headroom_after_small } else { HEADROOM };
        let is_granted = taken < ASK_AFTER || can_map(bytes + headroom);
        let has_asked = is_granted && taken >= ASK_AFTER;
        self.since_asking.store(if has_asked { 0 } else { taken.min(ASK_AFTER) }, Ordering::Relaxed);
        is_granted
    }
}

/// What `ulimit -v` allows, if it is set.
pub fn address_limit() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the structure is ours, and is left as it is on failure.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
}

/// Whether this much address space can be taken without touching the headroom.
pub fn has_room(bytes: usize) -> bool {
    can_map(bytes + HEADROOM)
}

fn can_map(bytes: usize) -> bool {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the mapping is new, and is removed untouched.
    unsafe {
        let start = libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, bytes) == 0
    }
}
