//! Locks that a child process never inherits in the taken state.
//!
//! `fork` copies one thread, so a lock that another thread held would stay taken in the child for ever.
//! All [`Global`] locks count their holders together, and a fork waits for a moment when there are none.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The number of guards, and [`FORKING`].
static HOLDERS: AtomicUsize = AtomicUsize::new(0);
const FORKING: usize = 1 << (usize::BITS - 1);
/// A signal handler may fork on top of a holder, which then cannot let go.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

thread_local! {
    static IS_FORKING: Cell<bool> = const { Cell::new(false) };
}

/// A mutex for what all of the process's contexts share. Hold it only briefly.
#[derive(Default)]
pub struct Global<T>(Mutex<T>);

pub struct Guard<'a, T> {
    value: MutexGuard<'a, T>,
    _holder: Holder,
}

impl<T> Global<T> {
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn lock(&self) -> Guard<'_, T> {
        let _holder = Holder::new();
        Guard { value: self.0.lock().unwrap_or_else(PoisonError::into_inner), _holder }
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

struct Holder;

impl Holder {
    fn new() -> Self {
        // The program's own fork handlers may call us.
        let join = |holders| (holders & FORKING == 0 || IS_FORKING.get()).then_some(holders + 1);
        while HOLDERS.fetch_update(Ordering::Acquire, Ordering::Relaxed, join).is_err() {
            std::thread::yield_now();
        }
        Self
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        HOLDERS.fetch_sub(1, Ordering::Release);
    }
}

/// Before a fork: waits until no [`Global`] is locked, and keeps other threads from locking one.
pub fn prepare() {
    let start = Instant::now();
    while !IS_FORKING.get() && start.elapsed() < LONGEST_WAIT {
        match HOLDERS.compare_exchange(0, FORKING, Ordering::Acquire, Ordering::Relaxed) {
            Ok(_) => IS_FORKING.set(true),
            Err(_) => std::thread::yield_now(),
        }
    }
}

/// After a fork, in both processes.
pub fn resume() {
    if IS_FORKING.replace(false) {
        HOLDERS.fetch_and(!FORKING, Ordering::Release);
    }
}
