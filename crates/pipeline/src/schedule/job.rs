//! The two kinds of task: a chunk of geometry, and the tiles of a pass.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError, RwLock};

use super::Workspace;
use super::pool::{self, Task, lock};
use crate::geometry::Chunk;
use crate::tile::Pass;

/// A chunk on its way through the geometry stage. The first thread to come takes it.
pub struct GeometryJob {
    waiting: Mutex<Option<Chunk>>,
    finished: Mutex<Option<Chunk>>,
    is_finished: AtomicBool,
    finish: Condvar,
}

impl GeometryJob {
    pub fn new(chunk: Chunk) -> Arc<Self> {
        Arc::new(Self {
            waiting: Mutex::new(Some(chunk)),
            finished: Mutex::new(None),
            is_finished: AtomicBool::new(false),
            finish: Condvar::new(),
        })
    }

    /// Does the job, unless another thread has taken it.
    pub fn try_run(&self, workspace: &mut Workspace) -> bool {
        let Some(mut chunk) = lock(&self.waiting).take() else { return false };
        if pool::contain(workspace, |workspace| chunk.process(&mut workspace.geometry)).is_none() {
            chunk = Chunk::default();
        }
        *lock(&self.finished) = Some(chunk);
        self.is_finished.store(true, Ordering::Release);
        self.finish.notify_one();
        true
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished.load(Ordering::Acquire)
    }

    /// Waits for the thread that took the job.
    pub fn join(&self) -> Chunk {
        pool::spin_until(|| self.is_finished());
        let finished = self.finish.wait_while(lock(&self.finished), |chunk| chunk.is_none());
        finished.unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default()
    }
}

impl Task for GeometryJob {
    fn run(&self, workspace: &mut Workspace) {
        self.try_run(workspace);
    }
}

/// A pass whose tiles are handed out one at a time. Each thread at work holds the lock for reading.
struct TileJob {
    pass: RwLock<Pass>,
    /// A thread starts on a band of its own, and then helps with the others. So tiles mostly stay in
    /// one core's cache from frame to frame, and neighbours are not pulled between cores.
    bands: Vec<Band>,
    helpers: AtomicUsize,
    tiles_done: AtomicUsize,
}

#[repr(align(64))]
struct Band {
    next: AtomicUsize,
    end: usize,
}

/// Renders every tile, with the workers' help if the pass is worth waking them for.
pub fn render_tiles(pass: Pass, workspace: &mut Workspace) -> Pass {
    let (tiles, threads) = (pass.tile_count(), pass.useful_threads().clamp(1, pool::thread_count()));
    let band = |i: usize| Band { next: (i * tiles / threads).into(), end: (i + 1) * tiles / threads };
    let bands = (0..threads).map(band).collect();
    let job = Arc::new(TileJob { pass: RwLock::new(pass), bands, helpers: 0.into(), tiles_done: 0.into() });
    pool::offer(job.clone(), threads - 1);
    job.render_from(0, workspace);
    pool::spin_until(|| job.tiles_done.load(Ordering::Relaxed) == tiles);
    std::mem::take(&mut job.pass.write().unwrap_or_else(PoisonError::into_inner))
}

impl TileJob {
    fn render_from(&self, first_band: usize, workspace: &mut Workspace) {
        let pass = self.pass.read().unwrap_or_else(PoisonError::into_inner);
        let mut done = 0;
        for band in self.bands.iter().cycle().skip(first_band).take(self.bands.len()) {
            let tiles = std::iter::repeat_with(|| band.next.fetch_add(1, Ordering::Relaxed));
            for tile in tiles.take_while(|&tile| tile < band.end) {
                pool::contain(workspace, |workspace| pass.render_tile(tile, &mut workspace.tile));
                done += 1;
            }
        }
        drop(pass);
        self.tiles_done.fetch_add(done, Ordering::Relaxed);
    }
}

impl Task for TileJob {
    fn run(&self, workspace: &mut Workspace) {
        self.render_from(1 + self.helpers.fetch_add(1, Ordering::Relaxed), workspace);
    }
}
