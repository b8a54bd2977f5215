//! The process's worker threads. A thread that waits for work also does it, so there is one fewer
//! worker than [`thread_count`], and nothing depends on a worker existing.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::{FloatMode, Workspace};

const MAX_THREADS: usize = 256;
/// Waking a sleeper takes about this long, so looking out for work this long costs no more.
const SPIN_TIME: Duration = Duration::from_micros(60);
const WORKER_STACK_BYTES: usize = 8 << 20;

pub trait Task: Send + Sync {
    /// Does whatever part of the task no other thread has taken.
    fn run(&self, workspace: &mut Workspace);
}

/// How many threads render: `VERTIGL_THREADS`, or as many as CPU affinity and quota allow.
pub fn thread_count() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| {
        let available = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let Some(text) = std::env::var_os("VERTIGL_THREADS").filter(|text| !text.is_empty()) else {
            return available();
        };
        match text.to_str().and_then(|text| text.trim().parse().ok()) {
            Some(count @ 1..=MAX_THREADS) => count,
            _ => {
                crate::warn(format!(
                    "VERTIGL_THREADS is {text:?}; it must be a number from 1 to {MAX_THREADS}"
                ));
                available()
            }
        }
    })
}

/// Offers a task to up to `workers` workers.
pub fn offer(task: Arc<dyn Task>, workers: usize) {
    let workers = workers.min(thread_count() - 1);
    if workers == 0 {
        return;
    }
    let pool = Pool::current();
    let mut queue = lock(&pool.queue);
    queue.tasks.extend(std::iter::repeat_n(task, workers));
    pool.queued.store(queue.tasks.len(), Ordering::Relaxed);
    let wakes = queue.sleepers.min(workers);
    drop(queue);
    (0..wakes).for_each(|_| pool.wake.notify_one());
}

/// Polls `ready` for a moment. Returns whether it came true.
pub fn spin_until(ready: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !ready() {
        if start.elapsed() > SPIN_TIME {
            return false;
        }
        (0..8).for_each(|_| std::hint::spin_loop());
    }
    true
}

/// Runs part of a task. A panic loses that part and is reported; whoever waits for it goes on.
pub fn contain<T>(workspace: &mut Workspace, work: impl FnOnce(&mut Workspace) -> T) -> Option<T> {
    let result = catch_unwind(AssertUnwindSafe(|| work(workspace))).ok();
    if result.is_none() {
        *workspace = Workspace::default();
        crate::warn("internal error while rendering; part of the picture is missing".into());
    }
    result
}

/// The standard locks are bare futexes, with no global table that `fork` could leave locked.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Queue {
    tasks: VecDeque<Arc<dyn Task>>,
    sleepers: usize,
}

#[derive(Default)]
struct Pool {
    process: u32,
    queue: Mutex<Queue>,
    /// The queue's length, for polling without its lock.
    queued: AtomicUsize,
    wake: Condvar,
}

impl Pool {
    /// Threads do not survive `fork`, so a child abandons its parent's pool and starts its own.
    fn current() -> &'static Self {
        static CURRENT: AtomicPtr<Pool> = AtomicPtr::new(std::ptr::null_mut());
        let process = std::process::id();
        loop {
            let seen = CURRENT.load(Ordering::Acquire);
            // SAFETY: the pointer is null or comes from `Box::leak` below, and is never freed.
            if let Some(pool) = unsafe { seen.as_ref() }.filter(|pool| pool.process == process) {
                return pool;
            }
            let pool: &'static Self = Box::leak(Box::new(Self { process, ..Self::default() }));
            let pointer = std::ptr::from_ref(pool).cast_mut();
            if CURRENT.compare_exchange(seen, pointer, Ordering::AcqRel, Ordering::Acquire).is_ok() {
                without_signals(|| pool.start_workers());
            }
        }
    }

    fn start_workers(&'static self) {
        for number in 1..thread_count() {
            let thread = std::thread::Builder::new().name(format!("vertigl-{number}"));
            if let Err(error) = thread.stack_size(WORKER_STACK_BYTES).spawn(|| self.work()) {
                return crate::warn(format!(
                    "rendering on {number} threads, as no more would start: {error}"
                ));
            }
        }
    }

    fn work(&self) {
        let _mode = FloatMode::standard();
        let mut workspace = Workspace::default();
        loop {
            self.next_task().run(&mut workspace);
        }
    }

    fn next_task(&self) -> Arc<dyn Task> {
        spin_until(|| self.queued.load(Ordering::Relaxed) > 0);
        let mut queue = lock(&self.queue);
        loop {
            if let Some(task) = queue.tasks.pop_front() {
                self.queued.store(queue.tasks.len(), Ordering::Relaxed);
                return task;
            }
            queue.sleepers += 1;
            queue = self.wake.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.sleepers -= 1;
        }
    }
}

/// Threads started within inherit a full signal mask, so the program's signals never land on them.
fn without_signals(start: impl FnOnce()) {
    // SAFETY: both sets are valid for the calls, and the caller's mask is put back.
    unsafe {
        let (mut all, mut previous) = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut previous);
        start();
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut());
    }
}
