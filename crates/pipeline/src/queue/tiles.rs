//! Sharing out the tiles of a pass.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::{Workspace, pool};
use crate::tile::Pass;

/// A pass whose tiles are handed out one at a time.
pub struct TileJob {
    pub pass: Pass,
    /// A thread starts on a band of its own, and then helps with the others. So tiles mostly stay in
    /// one core's cache from frame to frame, and neighbours are not pulled between cores.
    bands: Vec<Band>,
}

#[repr(align(64))]
struct Band {
    next: AtomicUsize,
    end: usize,
}

impl TileJob {
    /// All of the pass's geometry has been binned.
    pub fn new(pass: Pass) -> Self {
        let (tiles, threads) = (pass.tile_count(), pass.useful_threads().clamp(1, pool::thread_count()));
        let band = |i: usize| Band { next: (i * tiles / threads).into(), end: (i + 1) * tiles / threads };
        Self { pass, bands: (0..threads).map(band).collect() }
    }

    /// How many threads are worth waking for it.
    pub fn threads(&self) -> usize {
        self.bands.len()
    }

    /// Renders tiles until the deadline has passed. Returns whether it ran out of them first.
    pub fn render(&self, workspace: &mut Workspace, deadline: Option<Instant>) -> bool {
        let home = workspace.home_band % self.bands.len();
        for band in self.bands[home..].iter().chain(&self.bands[..home]) {
            let tiles = std::iter::repeat_with(|| band.next.fetch_add(1, Ordering::Relaxed));
            for tile in tiles.take_while(|&tile| tile < band.end) {
                pool::contain(workspace, |workspace| {
                    self.pass.render_tile(tile, workspace.tile.get_or_insert_default())
                });
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    return false;
                }
            }
        }
        true
    }
}
