//! The machine-code back end, for x86-64 with AVX2 and FMA.
//!
//! `lower` walks the function once, choosing instructions and registers together. `assemble` then
//! lays out the frame and encodes the result. A kernel takes one argument, its frame, which is the
//! thread's [`Scratch`]: it uses the thread's own stack only to save six registers, and for the
//! addresses that routines return to. It returns 0 at its end. At a yield it returns the offset of the code that
//! follows, which is another entry with the same argument.

mod asm;
mod assemble;
mod lower;
mod opcodes;

use memmap2::{Mmap, MmapMut};
use vertigl_guest::warn_once;
use vertigl_ir::Function;

use crate::{Continuation, Parameters, Scratch, Slot};

/// Whether the CPU has what the code needs, and the host allows generated code.
pub fn is_available() -> bool {
    is_supported() && map_executable(&[0]).is_some()
}

fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("f16c")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Copies bytes to pages that become executable only once they have stopped being writable.
fn map_executable(bytes: &[u8]) -> Option<Mmap> {
    let pages = MmapMut::map_anon(bytes.len()).and_then(|mut pages| {
        pages.copy_from_slice(bytes);
        pages.make_exec()
    });
    let complain = |error| {
        warn_once(format_args!("cannot get executable memory ({error}); using the slower portable back end"));
    };
    pages.map_err(complain).ok()
}

pub struct Code {
    pages: Mmap,
    entry: usize,
    pub frame_slots: usize,
}

impl Code {
    pub fn new(function: &Function) -> Option<Self> {
        if !is_supported() {
            return None;
        }
        let image = assemble::assemble(function, &lower::lower(function));
        let frame_slots = image.frame_bytes.div_ceil(size_of::<Slot>());
        Some(Self { pages: map_executable(&image.bytes)?, entry: image.entry, frame_slots })
    }

    pub fn instructions(&self) -> &[u8] {
        &self.pages[self.entry..]
    }

    /// # Safety
    /// As for [`Kernel::run`](crate::Kernel::run).
    #[inline]
    pub unsafe fn run(&self, parameters: &Parameters, scratch: &mut Scratch) -> Continuation {
        let frame = scratch.reserve(self.frame_slots);
        // SAFETY: the frame has the size that the code was assembled for, and begins with the
        // parameters.
        unsafe {
            frame.cast::<Parameters>().write(*parameters);
            self.enter(self.entry, frame)
        }
    }

    /// # Safety
    /// `offset` must be the entry or a continuation, and `frame` must be ready for it.
    #[inline]
    pub unsafe fn enter(&self, offset: usize, frame: *mut Slot) -> Continuation {
        type Entry = extern "sysv64" fn(*mut Slot) -> Continuation;
        // SAFETY: the code at each entry follows the System V convention.
        unsafe { std::mem::transmute::<*const u8, Entry>(self.pages.as_ptr().add(offset))(frame) }
    }
}
