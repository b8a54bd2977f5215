//! The program's signals never land on our threads, and we raise none of our own.

use std::io::{self, ErrorKind};
use std::ptr::null_mut;

use libc::sigset_t;

/// Threads started within inherit a full signal mask. Faults are left out: blocking one kills the
/// process without its crash or sandbox handler.
pub fn without_signals<T>(start: impl FnOnce() -> T) -> T {
    const FAULTS: [i32; 6] =
        [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGSYS];
    while_blocking(&set_of((1..=libc::SIGRTMAX()).filter(|signal| !FAULTS.contains(signal))), start)
}

/// Makes a write to a pipe with no reader a plain error. By default it would end the process.
pub fn without_sigpipe<T>(write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let sigpipe = set_of([libc::SIGPIPE]);
    while_blocking(&sigpipe, || {
        // Ours would merge with one that is pending already, and that one is the program's to take.
        let was_pending = is_pending(libc::SIGPIPE);
        let result = write();
        if !was_pending && result.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            // SAFETY: the set and the timeout, which is zero, are valid for the call.
            unsafe { libc::sigtimedwait(&sigpipe, null_mut(), &std::mem::zeroed()) };
        }
        result
    })
}

fn set_of(signals: impl IntoIterator<Item = i32>) -> sigset_t {
    // SAFETY: a set is plain data. `sigaddset` refuses the signals that libc keeps for itself.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        signals.into_iter().for_each(|signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

fn is_pending(signal: i32) -> bool {
    let mut pending = set_of([]);
    // SAFETY: the set is valid for both calls.
    unsafe { libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1 }
}

fn while_blocking<T>(signals: &sigset_t, body: impl FnOnce() -> T) -> T {
    let mut previous = set_of([]);
    // SAFETY: both sets are valid for the call.
    unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, signals, &mut previous) };
    let result = body();
    // SAFETY: as above.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &previous, null_mut()) };
    result
}
