//! The checker's view of the program: its memory, and where its calls come from.

mod sites;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use vertigl_check::Site;
use vertigl_guest::FloatMode;
use vertigl_state::checking::{self, Callers, Program};
use vertigl_state::{ClientMemory, Context};

use super::pointers::Client;

/// One of these lies on the stack for each command, always as far below its return address.
struct Caller {
    function: &'static str,
    memory: Client,
}

impl Program for Caller {
    fn memory(&self) -> &dyn ClientMemory {
        &self.memory
    }

    fn return_address(&self, known: &mut Callers) -> usize {
        sites::return_address(self.function, std::ptr::from_ref(self) as usize, known)
    }

    fn site(&self, return_address: usize) -> Site {
        sites::describe(return_address)
    }
}

/// Runs after each command of a context that is being checked.
#[cold]
#[inline(never)]
pub(super) fn review(context: &mut Context, function: &'static str) {
    static AT_EXIT: Once = Once::new();
    extern "C" fn save_last_frame() {
        super::with_current(Context::end_frame);
        let _ = catch_unwind(checking::save_last_frame);
    }
    if checking::wants_frames() {
        // SAFETY: the library is never unloaded, so the handler stays valid.
        AT_EXIT.call_once(|| _ = unsafe { libc::atexit(save_last_frame) });
    } else if !context.awaits_review() {
        return;
    }
    let _mode = FloatMode::standard();
    // SAFETY: the checker reads only what the draw that is still running was told to read.
    let caller = Caller { function, memory: unsafe { Client::vouched_for() } };
    // A panic has had its message, and leaves this context unchecked from then on.
    let _ = catch_unwind(AssertUnwindSafe(|| context.review(function, &caller)));
}
