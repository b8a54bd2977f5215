//! Things that the user should hear of, from threads that have no context to tell.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use vertigl_guest::Global;

static WAITING: Global<VecDeque<String>> = Global::new(VecDeque::new());
static ANY_WAITING: AtomicBool = AtomicBool::new(false);

pub(crate) fn warn(message: String) {
    let mut waiting = WAITING.lock();
    if !waiting.contains(&message) {
        waiting.push_back(message);
        ANY_WAITING.store(true, Ordering::Relaxed);
    }
}

/// The oldest message that has not been taken. It is cheap when there is none.
#[inline]
pub fn take_warning() -> Option<String> {
    if !ANY_WAITING.load(Ordering::Relaxed) {
        return None;
    }
    let mut waiting = WAITING.lock();
    ANY_WAITING.store(waiting.len() > 1, Ordering::Relaxed);
    waiting.pop_front()
}
