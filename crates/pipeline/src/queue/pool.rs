//! The process's worker threads. A thread that waits for work also does it, so there is one fewer
//! worker than [`thread_count`], and nothing depends on a worker existing.
//!
//! Workers start when there is work for them, and end when there has been none for a while. So they
//! hold no memory in a program that has stopped drawing, nor keep one alive whose threads have all ended.
//!
//! A worker takes far more address space than memory: its stack, and the arena that glibc reserves for each
//! thread that allocates, and never gives back. The number of arenas is the host's to set. So under an
//! address limit, workers take only a share of it, and none starts without room for all that it will reserve.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use vertigl_guest::{FloatMode, headroom, warn_once, without_signals};

use super::Workspace;

const MAX_THREADS: usize = 256;
/// Waking a sleeper takes about this long, so looking out for work this long costs no more.
const SPIN_TIME: Duration = Duration::from_micros(60);
const RETRY_INTERVAL: Duration = Duration::from_millis(100);
const LONGEST_SLEEP: Duration = Duration::from_secs(2);
const WORKER_STACK_BYTES: usize = 8 << 20;
const ARENA_BYTES: usize = 64 << 20;
/// The workers may take one part in this many of a limited address space.
const SHARE_OF_LIMIT: usize = 4;

pub trait Task: Send + Sync {
    /// Does whatever part of the task no other thread has taken.
    fn run(self: Arc<Self>, workspace: &mut Workspace);
}

/// How many threads render: `VERTIGL_THREADS`, or as many as CPU affinity and quota allow.
pub fn thread_count() -> usize {
    Pool::current().most_workers + 1
}

fn choose_thread_count() -> usize {
    let asked = vertigl_options::THREADS.parsed();
    asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS))
}

/// Differs between a process and the children that it forks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Id(usize);

#[inline]
pub fn id() -> Id {
    Id(FORKS.load(Ordering::Relaxed))
}

/// Has up to `workers` workers run a task, each once. Returns how many will.
pub fn offer(task: Arc<dyn Task>, workers: usize) -> usize {
    let pool = Pool::current();
    let mut queue = lock(&pool.queue);
    let unserved = (queue.tasks.len() + workers).saturating_sub(pool.idle.load(Ordering::Relaxed));
    for _ in 0..unserved.min(pool.most_workers - queue.workers) {
        if !pool.start_worker(&mut queue) {
            break;
        }
    }
    let workers = workers.min(queue.workers);
    queue.tasks.extend(std::iter::repeat_n(task, workers));
    pool.queued.store(queue.tasks.len(), Ordering::Relaxed);
    let wakes = queue.sleepers.min(workers);
    drop(queue);
    (0..wakes).for_each(|_| pool.wake.notify_one());
    workers
}

/// How many offers no worker has taken up yet.
pub fn waiting_tasks() -> usize {
    Pool::current().queued.load(Ordering::Relaxed)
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
        *workspace = Workspace { home_band: workspace.home_band, ..Workspace::default() };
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
    /// Workers that may not have made their arenas yet.
    starting: usize,
    /// No worker is started before this, since one could not be.
    next_attempt: Option<Instant>,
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
static FORKS: AtomicUsize = AtomicUsize::new(0);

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
            FORKS.fetch_add(1, Ordering::Relaxed);
        }
        static REGISTERED: Once = Once::new();
        // SAFETY: the handler lives as long as the library, which is never unloaded.
        REGISTERED.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(abandon)) });
        let pool =
            Box::into_raw(Box::new(Self { most_workers: choose_thread_count() - 1, ..Self::default() }));
        let _ = CURRENT.compare_exchange(std::ptr::null_mut(), pool, Ordering::AcqRel, Ordering::Acquire);
        Self::current()
    }

    fn start_worker(&'static self, queue: &mut Queue) -> bool {
        if queue.next_attempt.is_some_and(|due| Instant::now() < due) {
            return false;
        }
        let number = queue.workers + 1;
        let is_started = has_room_for_worker(queue) && {
            let thread = std::thread::Builder::new().name("vertigl".into()).stack_size(WORKER_STACK_BYTES);
            let started = without_signals(|| thread.spawn(move || self.work(number)));
            started.map_err(|error| warn_once(format_args!("rendering on fewer threads: {error}"))).is_ok()
        };
        match is_started {
            true => (queue.workers, queue.starting) = (number, queue.starting + 1),
            false => queue.next_attempt = Some(Instant::now() + RETRY_INTERVAL),
        }
        is_started
    }

    fn work(&self, number: usize) {
        let _mode = FloatMode::standard();
        // Its first allocation makes the thread's arena.
        let mut workspace =
            std::hint::black_box(Box::new(Workspace { home_band: number, ..Workspace::default() }));
        lock(&self.queue).starting -= 1;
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

fn has_room_for_worker(queue: &Queue) -> bool {
    let Some(limit) = headroom::address_limit() else { return true };
    // To align an arena, glibc first reserves twice its size.
    (queue.workers + 1) * (WORKER_STACK_BYTES + ARENA_BYTES) <= limit / SHARE_OF_LIMIT
        && headroom::has_room((queue.starting + 1) * (WORKER_STACK_BYTES + 2 * ARENA_BYTES))
}
