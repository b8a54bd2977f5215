//! Runs one queue's chunks and batches, on the workers and on any thread that waits for them.
//!
//! Chunks run in any order and at any time. Batches run one at a time in order of serial, each once the
//! chunks that were added before it are done, so that two counters tell what is complete. Running
//! independent passes side by side would fill the idle end of each, but the next pass's geometry already
//! does that, and every memory would need a list of passes where it now has a number.
//!
//! Invariants, all under the one lock, which also orders the work's own reads and writes:
//!
//! - `shaded` and `completed` only grow, and are stored after the work that they count.
//! - A thread that leaves has called a worker for each unit that could run, unless enough are on their way.
//!   If no worker can be had, it stays until there is none. So submitted work completes with no further call.
//! - Every change that could end a wait or give it something to do wakes the threads that wait.

use std::collections::VecDeque;
use std::mem::take;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use vertigl_guest::FloatMode;

use super::Workspace;
use super::groups::GroupJob;
use super::pool::{self, Task, lock};
use super::tiles::TileJob;
use crate::geometry::Chunk;
use crate::plan::DispatchSetup;
use crate::resource::{Milestone, Progress};
use crate::tile::Pass;
use crate::work::Transfer;

pub enum Batch {
    Pass(Pass),
    Dispatch(Box<DispatchSetup>),
    Transfer(Transfer),
}

/// The last epoch and the last serial that are complete, with all before them.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub shaded: u64,
    pub completed: u64,
}

#[derive(Clone, Copy)]
pub struct Patience {
    pub deadline: Option<Instant>,
    /// The thread works while it waits, and so may overstay the deadline by a tile or a chunk.
    pub helps: bool,
}

impl Patience {
    pub const ENDLESS: Self = Self { deadline: None, helps: true };
}

pub struct Timeline {
    pool: pool::Id,
    shaded: AtomicU64,
    completed: AtomicU64,
    /// Counts the changes that wake waiting threads, for those that poll before they sleep.
    changes: AtomicU64,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// With their epochs, oldest first.
    waiting_chunks: VecDeque<(u64, Box<Chunk>)>,
    /// Those that a thread has taken, oldest first. Each comes back when it is done.
    taken_chunks: VecDeque<(u64, Option<Box<Chunk>>)>,
    last_epoch: u64,
    /// Each with the last epoch before it.
    waiting_batches: VecDeque<(u64, Batch)>,
    running: Option<Running>,
    submitted: u64,
    finished_passes: Vec<Pass>,
    finished_dispatches: Vec<GroupJob>,
    /// Workers that have been called, and have not yet come.
    called: usize,
    sleepers: usize,
}

/// A batch that threads share.
enum Job {
    Tiles(TileJob),
    Groups(GroupJob),
}

impl Job {
    fn threads(&self) -> usize {
        match self {
            Self::Tiles(job) => job.threads(),
            Self::Groups(job) => job.threads(),
        }
    }
}

struct Running {
    /// `None` for a transfer.
    job: Option<Arc<Job>>,
    threads: usize,
    /// Nothing of it is left to take.
    is_taken: bool,
}

/// What one thread does between two holds of the lock.
enum Unit {
    Chunk(u64, Box<Chunk>),
    Share(Arc<Job>),
    Transfer(Transfer),
}

type Locked<'a> = MutexGuard<'a, State>;

/// What the queue's own thread calls.
impl Timeline {
    pub fn new() -> Arc<Self> {
        let [shaded, completed, changes] = [0; 3].map(AtomicU64::new);
        Arc::new(Self {
            pool: pool::id(),
            shaded,
            completed,
            changes,
            state: Mutex::default(),
            changed: Condvar::new(),
        })
    }

    /// Whether it was made before a fork, of which this process is the child.
    #[inline]
    pub fn is_inherited(&self) -> bool {
        self.pool != pool::id()
    }

    /// Follow this and [`Self::submit`] by [`Self::start`] or [`Self::wait`].
    pub fn add_chunk(&self, epoch: u64, chunk: Box<Chunk>) {
        let mut state = lock(&self.state);
        state.waiting_chunks.push_back((epoch, chunk));
        state.last_epoch = epoch;
    }

    pub fn submit(&self, batch: Batch) {
        let mut state = lock(&self.state);
        let last_epoch = state.last_epoch;
        state.waiting_batches.push_back((last_epoch, batch));
        state.submitted += 1;
    }

    /// Counts an epoch as done that the caller shaded itself, after all earlier ones.
    pub fn skip_to_epoch(&self, epoch: u64) {
        self.shaded.store(epoch, Ordering::Release);
    }

    pub fn start(self: &Arc<Self>, workspace: &mut Workspace) {
        self.leave(lock(&self.state), workspace);
    }

    /// Waits for as much of the work up to `milestone` as has been handed over.
    pub fn wait(self: &Arc<Self>, milestone: Milestone, patience: Patience, workspace: &mut Workspace) {
        if self.is_inherited() {
            return;
        }
        let mut state = lock(&self.state);
        let milestone = match milestone {
            Milestone::Geometry(epoch) => Milestone::Geometry(epoch.min(state.last_epoch)),
            Milestone::Batch(serial) => Milestone::Batch(serial.min(state.submitted)),
        };
        let is_over = || patience.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        while !self.has_passed(milestone) {
            // Joining a pass could hold up a wait for vertices for a whole frame.
            let takes_batches = matches!(milestone, Milestone::Batch(_));
            let unit = patience.helps.then(|| self.take_unit(&mut state, takes_batches)).flatten();
            let is_attended = self.call_workers(&mut state);
            state = match unit {
                Some(unit) => self.perform(state, unit, workspace, patience.deadline),
                None if !patience.helps && (!is_attended || is_over()) => break,
                None => self.sleep(state, patience.deadline),
            };
            if is_over() {
                break;
            }
        }
        self.leave(state, workspace);
    }

    /// The chunks and the passes up to the position returned, oldest first.
    #[expect(clippy::vec_box, reason = "they come and go as boxes")]
    pub fn take_finished(&self) -> (Position, Vec<Box<Chunk>>, Vec<Pass>) {
        let mut state = lock(&self.state);
        let chunks =
            std::iter::from_fn(|| state.taken_chunks.pop_front_if(|(_, chunk)| chunk.is_some())?.1).collect();
        let [shaded, completed] = [&self.shaded, &self.completed].map(|count| count.load(Ordering::Relaxed));
        let (passes, dispatches) = (take(&mut state.finished_passes), take(&mut state.finished_dispatches));
        // Releasing a dispatch may free memory and warn, which is no work to do under the lock.
        drop((state, dispatches));
        (Position { shaded, completed }, chunks, passes)
    }
}

/// Scheduling.
impl Timeline {
    /// The oldest batch comes before any chunk, so that a frame is not shown late for the next one's sake.
    fn take_unit(&self, state: &mut State, takes_batches: bool) -> Option<Unit> {
        takes_batches.then(|| self.take_part_of_batch(state)).flatten().or_else(|| {
            let (epoch, chunk) = state.waiting_chunks.pop_front()?;
            state.taken_chunks.push_back((epoch, None));
            Some(Unit::Chunk(epoch, chunk))
        })
    }

    fn take_part_of_batch(&self, state: &mut State) -> Option<Unit> {
        if self.vacancies(state) == 0 {
            return None;
        }
        if let Some(running) = &mut state.running {
            running.threads += 1;
            return running.job.clone().map(Unit::Share);
        }
        let share = |job: Arc<Job>| (Some(job.clone()), Unit::Share(job));
        let (job, unit) = match state.waiting_batches.pop_front()?.1 {
            Batch::Pass(pass) => share(Job::Tiles(TileJob::new(pass)).into()),
            // SAFETY: batches run one at a time, and whatever else conflicts with the dispatch's declared
            // accesses either was waited for, or waits for it.
            Batch::Dispatch(setup) => share(Job::Groups(unsafe { GroupJob::new(setup) }).into()),
            Batch::Transfer(transfer) => (None, Unit::Transfer(transfer)),
        };
        state.running = Some(Running { is_taken: job.is_none(), job, threads: 1 });
        self.announce(state);
        Some(unit)
    }

    /// How many more threads the oldest batch can use now.
    fn vacancies(&self, state: &State) -> usize {
        match (&state.running, state.waiting_batches.front()) {
            (Some(Running { job: Some(job), threads, is_taken: false }), _) => job.threads() - threads,
            (None, Some(&(epoch, _))) => usize::from(self.has_passed(Milestone::Geometry(epoch))),
            _ => 0,
        }
    }

    /// Returns false if there is work to take, and no worker will come for it.
    fn call_workers(self: &Arc<Self>, state: &mut State) -> bool {
        let units = state.waiting_chunks.len() + self.vacancies(state);
        let wanted = units.min(pool::thread_count() - 1).saturating_sub(state.called);
        if wanted > 0 {
            state.called += pool::offer(self.clone(), wanted);
        }
        units == 0 || state.called > 0
    }

    fn leave<'a>(self: &'a Arc<Self>, mut state: Locked<'a>, workspace: &mut Workspace) {
        while !self.call_workers(&mut state)
            && let Some(unit) = self.take_unit(&mut state, true)
        {
            state = self.perform(state, unit, workspace, None);
        }
    }

    fn perform<'a>(
        &'a self,
        state: Locked<'a>,
        unit: Unit,
        workspace: &mut Workspace,
        deadline: Option<Instant>,
    ) -> Locked<'a> {
        drop(state);
        let _mode = FloatMode::standard();
        match unit {
            Unit::Chunk(epoch, mut chunk) => {
                if pool::contain(workspace, |workspace| chunk.finish(&mut workspace.geometry)).is_none() {
                    chunk.abandon();
                }
                self.return_chunk(epoch, chunk)
            }
            Unit::Share(job) => {
                let is_taken = match &*job {
                    Job::Tiles(job) => job.render(workspace, deadline),
                    Job::Groups(job) => job.run(workspace, deadline),
                };
                drop(job);
                self.leave_batch(is_taken)
            }
            Unit::Transfer(transfer) => {
                // SAFETY: batches run one at a time, and whatever else conflicts with the transfer's
                // declared accesses either was waited for, or waits for it.
                pool::contain(workspace, |_| unsafe { transfer.run() });
                self.leave_batch(true)
            }
        }
    }

    fn return_chunk(&self, epoch: u64, chunk: Box<Chunk>) -> Locked<'_> {
        let mut state = lock(&self.state);
        let position = state.taken_chunks.partition_point(|&(taken, _)| taken < epoch);
        state.taken_chunks[position].1 = Some(chunk);
        if let Some(&(epoch, _)) = state.taken_chunks.iter().take_while(|(_, chunk)| chunk.is_some()).last() {
            self.shaded.store(epoch, Ordering::Release);
            self.announce(&state);
        }
        state
    }

    fn leave_batch(&self, is_taken: bool) -> Locked<'_> {
        let mut state = lock(&self.state);
        let is_complete = |running: &mut Running| {
            (running.threads, running.is_taken) = (running.threads - 1, running.is_taken || is_taken);
            running.threads == 0 && running.is_taken
        };
        if let Some(Running { job, .. }) = state.running.take_if(is_complete) {
            match job.and_then(Arc::into_inner) {
                Some(Job::Tiles(job)) => state.finished_passes.push(job.pass),
                Some(Job::Groups(job)) => state.finished_dispatches.push(job),
                None => {}
            }
            self.completed.fetch_add(1, Ordering::Release);
        }
        self.announce(&state);
        state
    }

    fn announce(&self, state: &State) {
        self.changes.fetch_add(1, Ordering::Relaxed);
        if state.sleepers > 0 {
            self.changed.notify_all();
        }
    }

    /// Returns after the next change, or at the deadline.
    fn sleep<'a>(&'a self, state: Locked<'a>, deadline: Option<Instant>) -> Locked<'a> {
        let seen = self.changes.load(Ordering::Relaxed);
        let is_unchanged = || self.changes.load(Ordering::Relaxed) == seen;
        drop(state);
        pool::spin_until(|| !is_unchanged());
        let mut state = lock(&self.state);
        state.sleepers += 1;
        let mut state = match deadline {
            None => {
                self.changed.wait_while(state, |_| is_unchanged()).unwrap_or_else(PoisonError::into_inner)
            }
            Some(deadline) => {
                let left = deadline.saturating_duration_since(Instant::now());
                self.changed
                    .wait_timeout_while(state, left, |_| is_unchanged())
                    .unwrap_or_else(PoisonError::into_inner)
                    .0
            }
        };
        state.sleepers -= 1;
        state
    }
}

impl Task for Timeline {
    /// Works until there is nothing to take, or another timeline needs a worker.
    fn run(self: Arc<Self>, workspace: &mut Workspace) {
        let mut state = lock(&self.state);
        state.called -= 1;
        while let Some(unit) = self.take_unit(&mut state, true) {
            self.call_workers(&mut state);
            state = self.perform(state, unit, workspace, None);
            if pool::waiting_tasks() > state.called {
                break;
            }
        }
        self.leave(state, workspace);
    }
}

impl Progress for Timeline {
    #[inline]
    fn has_passed(&self, milestone: Milestone) -> bool {
        match milestone {
            Milestone::Geometry(epoch) => self.shaded.load(Ordering::Acquire) >= epoch,
            Milestone::Batch(serial) => self.completed.load(Ordering::Acquire) >= serial,
        }
    }

    fn wait_for_submitted(self: Arc<Self>, milestone: Milestone) {
        if !self.has_passed(milestone) {
            self.wait(milestone, Patience::ENDLESS, &mut Workspace::default());
        }
    }
}
