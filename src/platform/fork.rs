//! Leaves a child process nothing half done, since the threads that would finish it are not copied.

use std::panic::catch_unwind;
use std::sync::Once;

use vertigl_guest::fork;

/// Call this before taking any lock. It is not done at load time because handlers run in reverse order,
/// and ours allocates, so it must be registered after the allocator's.
pub fn watch_for_forks() {
    static REGISTERED: Once = Once::new();
    // SAFETY: the library is never unloaded, so the handlers stay valid.
    REGISTERED.call_once(|| _ = unsafe { libc::pthread_atfork(Some(before), Some(after), Some(after)) });
}

/// Idle contexts completed their work when they were released, and other threads' are out of the child's reach.
extern "C" fn before() {
    let _ = catch_unwind(super::context::complete);
    fork::prepare();
}

extern "C" fn after() {
    fork::resume();
}
