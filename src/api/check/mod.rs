//! The checker's view of the program: its memory, and where its calls come from.

mod sites;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use vertigl_check::Site;
use vertigl_state::checking::{self, Program};
use vertigl_state::{ClientMemory, Context, GlError};

use super::pointers::slice;

struct Caller(&'static str);

impl ClientMemory for Caller {
    fn bytes(&self, address: usize, len: usize) -> &[u8] {
        // SAFETY: the checker reads only what the draw that is still running was told to read.
        unsafe { slice(address as *const u8, len) }
    }
}

impl Program for Caller {
    fn return_address(&self) -> usize {
        sites::return_address(self.0)
    }

    fn site(&self, return_address: usize) -> Site {
        sites::describe(return_address)
    }
}

/// Runs after each command of a context that is being checked.
#[cold]
#[inline(never)]
pub(super) fn review(context: &mut Context, function: &'static str, error: Option<&GlError>) {
    static AT_EXIT: Once = Once::new();
    extern "C" fn save_last_frame() {
        let _ = catch_unwind(checking::save_last_frame);
    }
    if checking::wants_frames() {
        // SAFETY: the C library runs the handler no later than it unloads this library.
        AT_EXIT.call_once(|| _ = unsafe { libc::atexit(save_last_frame) });
    }
    let _mode = vertigl_guest::FloatMode::standard();
    // A panic has had its message, and leaves this context unchecked from then on.
    let _ = catch_unwind(AssertUnwindSafe(|| checking::review(context, function, error, &Caller(function))));
}
