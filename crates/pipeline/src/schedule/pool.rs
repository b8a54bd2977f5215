//! The process's worker threads. A thread that waits for work also does it, so there is one fewer
//! worker than [`thread_count`], and nothing depends on a worker existing.
//!
//! Workers start when there is work for them, and end when there has been none for a while. So they
//! hold no memory in a program that has stopped drawing, nor keep one alive whose threads have all ended.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use vertigl_guest::{FloatMode, warn_once, without_signals};

use super::Workspace;

const MAX_THREADS: usize = 256;
/// Waking a sleeper takes about this long, so looking out for work this long costs no more.
const SPIN_TIME: Duration = Duration::from_micros(60);
const LONGEST_SLEEP: Duration = Duration::from_secs(2);
const WORKER_STACK_BYTES: usize = 8 << 20;

pub trait Task: Send + Sync {
    /// Does whatever part of the task no other thread has taken.
    fn run(&self, workspace: &mut Workspace);
}

/// How many threads render: `VERTIGL_THREADS`, or as many as CPU affinity and quota allow.
pub fn thread_count() -> usize {
    Pool::current().most_workers + 1
}

fn choose_thread_count() -> usize {
    let asked = vertigl_options::THREADS.parsed();
    asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS))
}

/// Offers a task to up to `workers` workers.
pub fn offer(task: Arc<dyn Task>, workers: usize) {
    let pool = Pool::current();
    let workers = workers.min(pool.most_workers);
    if workers == 0 {
        return;
    }
    let mut queue = lock(&pool.queue);
    let unserved = (queue.tasks.len() + workers).saturating_sub(pool.idle.load(Ordering::Relaxed));
    for _ in 0..unserved.min(pool.most_workers - queue.workers) {
        queue.workers += usize::from(pool.start_worker());
    }
    let workers = workers.min(queue.workers);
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
    workers: usize,
    sleepers: usize,
}

#[derive(Default)]
struct Pool {
    most_workers: usize,
    queue: Mutex<Queue>,
    /// The queue's length, for polling without its lock.
    queued: AtomicUsize,
    /// Workers that poll or sleep.
    idle: AtomicUsize,
    wake: Condvar,
}

static CURRENT: AtomicPtr<Pool> = AtomicPtr::new(std::ptr::null_mut());

impl Pool {
    #[inline]
    fn current() -> &'static Self {
        // SAFETY: the pointer is null or comes from `Box::into_raw`, and is never freed.
        unsafe { CURRENT.load(Ordering::Acquire).as_ref() }.unwrap_or_else(Self::install)
    }

    #[cold]
    fn install() -> &'static Self {
        /// Threads do not survive `fork`, so a child makes its own pool, for its own share of CPUs.
        extern "C" fn abandon() {
            CURRENT.store(std::ptr::null_mut(), Ordering::Relaxed);
        }
        static REGISTERED: Once = Once::new();
        // SAFETY: the handler lives as long as the library, which is never unloaded.
        REGISTERED.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(abandon)) });
        let pool =
            Box::into_raw(Box::new(Self { most_workers: choose_thread_count() - 1, ..Self::default() }));
        let _ = CURRENT.compare_exchange(std::ptr::null_mut(), pool, Ordering::AcqRel, Ordering::Acquire);
        Self::current()
    }

    fn start_worker(&'static self) -> bool {
        let thread = std::thread::Builder::new().name("vertigl".into()).stack_size(WORKER_STACK_BYTES);
        let started = without_signals(|| thread.spawn(|| self.work()));
        started.map_err(|error| warn_once(format_args!("rendering on fewer threads: {error}"))).is_ok()
    }

    fn work(&self) {
        let _mode = FloatMode::standard();
        let mut workspace = Workspace::default();
        while let Some(task) = self.next_task() {
            task.run(&mut workspace);
        }
    }

    /// `None` when the worker is to end.
    fn next_task(&self) -> Option<Arc<dyn Task>> {
        self.idle.fetch_add(1, Ordering::Relaxed);
        spin_until(|| self.queued.load(Ordering::Relaxed) > 0);
        let mut queue = lock(&self.queue);
        queue.sleepers += 1;
        let woken = self.wake.wait_timeout_while(queue, LONGEST_SLEEP, |queue| queue.tasks.is_empty());
        let mut queue = woken.unwrap_or_else(PoisonError::into_inner).0;
        let task = queue.tasks.pop_front();
        queue.sleepers -= 1;
        queue.workers -= usize::from(task.is_none());
        self.idle.fetch_sub(1, Ordering::Relaxed);
        self.queued.store(queue.tasks.len(), Ordering::Relaxed);
        task
    }
}
