//! Messages for the user.

use std::collections::BTreeSet;
use std::fmt::Arguments;
use std::fs::File;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::os::fd::FromRawFd;

use crate::Global;
use crate::signals::without_sigpipe;

/// Writes a line in one piece. Unlike `eprintln!`, it survives a stderr that is closed or has no reader,
/// and takes no lock that `fork` could leave taken.
pub fn warn(text: Arguments<'_>) {
    // SAFETY: the descriptor is only written to, and never closed.
    let mut stderr = ManuallyDrop::new(unsafe { File::from_raw_fd(libc::STDERR_FILENO) });
    let _ = without_sigpipe(|| stderr.write_all(format!("vertigl: {text}\n").as_bytes()));
}

/// For a message that a program may cause on every frame. There must be few different ones.
#[cold]
pub fn warn_once(text: Arguments<'_>) {
    static SAID: Global<BTreeSet<String>> = Global::new(BTreeSet::new());
    if SAID.lock().insert(text.to_string()) {
        warn(text);
    }
}
