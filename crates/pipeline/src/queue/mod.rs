//! The queue between a context and the rendering threads.
//!
//! The context's thread *records* work. Draws gather into chunks, which go to the geometry stage as they
//! fill. Draws and clears of one set of targets make a pass. A pass, a dispatch or a transfer is *submitted* as
//! a batch with the next serial, and the [`timeline`] runs batches in order while the program goes on.
//!
//! Three invariants make that invisible:
//!
//! - Work declares what it reads and writes before it is recorded, and the memories remember it.
//! - The host gets bytes only from a [`Queue`], which first waits for the work that conflicts, and for no
//!   other. Another context's work counts once that context has submitted it.
//! - Tiles of a pass run in any order, so a pass never both samples and writes an image across two draws.
//!   It is submitted early instead. [`stores`] has the rules for what shaders write.
//!
//! Submitted work depends on nothing that a context has yet to do, and takes no lock that one may hold.
//! So a wait always ends, and the thread that waits does the work if no other will.

mod backlog;
mod fence;
mod groups;
mod hazard;
mod pieces;
mod pool;
mod recorder;
mod split;
mod stores;
mod tiles;
mod timeline;

use std::cell::{OnceCell, RefCell, RefMut};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

pub use fence::Fence;
pub use hazard::Hazard;
pub use pool::thread_count;
use vertigl_guest::FloatMode;

use self::recorder::Recorder;
use crate::plan::Purpose;
use crate::resource::{Access, Bytes, BytesMut, Image, Memory, Rows};
use crate::work::{
    Captured, Clear, Dispatch, Draw, Readback, Resampler, Resampling, Targets, Transfer, WindowPrimitive,
};

/// One thread's working memory, kept between tasks.
#[derive(Default)]
struct Workspace {
    geometry: crate::geometry::Workspace,
    compute: crate::compute::Workspace,
    /// Made when the thread renders its first tile.
    tile: Option<crate::tile::Workspace>,
    /// The band of a pass that the thread starts on.
    home_band: usize,
}

/// A context's way to the renderer, and to the bytes of buffers and images.
///
/// Reading takes `&self`, although it may submit work, because that changes no result.
#[derive(Default)]
pub struct Queue {
    recorder: RefCell<Recorder>,
    resampler: OnceCell<Resampler>,
    /// Writes captured words while the recorder is busy with their draw. It never has work of its own.
    capture_writer: OnceCell<Box<Self>>,
}

/// Adding work.
impl Queue {
    #[inline]
    pub fn draw(&mut self, draw: Draw) {
        self.recorder.get_mut().draw(draw, Purpose::Draw, &[], |_| {});
    }

    /// Draws, and shows `take` a vertex stream and the words of each vertex of its points, lines or triangles before
    /// clipping, some whole primitives at a time. It may write them through the queue that it is given.
    pub fn draw_and_capture(
        &mut self,
        draw: Draw,
        varyings: &Captured,
        mut take: impl FnMut(&Self, usize, &[u32]),
    ) {
        let writer = self.capture_writer.get_or_init(Box::default);
        self.recorder.get_mut().draw_and_collect(draw, Purpose::Draw, varyings, |captured| {
            for (stream, words) in
                captured.words.iter_mut().enumerate().filter(|(_, words)| !words.is_empty())
            {
                take(writer, stream, words);
                words.clear();
            }
        });
    }

    /// Draws nothing, and shows `visit` what would have been rasterized.
    pub fn inspect(&mut self, draw: Draw, varyings: &Captured, mut visit: impl FnMut(WindowPrimitive)) {
        let _mode = FloatMode::standard();
        self.recorder.get_mut().draw_and_collect(draw, Purpose::Inspect, varyings, |captured| {
            captured.primitives.drain(..).for_each(&mut visit);
        });
    }

    pub fn clear(&mut self, targets: &Arc<Targets>, clear: Clear) {
        self.recorder.get_mut().clear(targets, clear);
    }

    /// `None` if there is no memory to run a work group in.
    pub fn dispatch(&mut self, dispatch: Dispatch) -> Option<()> {
        self.recorder.get_mut().dispatch(dispatch)
    }

    /// Makes later shaders' accesses come after earlier ones'. All else is in order without it.
    pub fn memory_barrier(&mut self) {
        self.recorder.get_mut().memory_barrier();
    }

    pub fn resample(&self, job: Resampling) {
        let draw = self.resampler.get_or_init(Resampler::default).draw_of(job);
        self.recorder().draw(draw, Purpose::Draw, &[], |_| {});
    }

    /// Runs `routine` on two images: at once if no queued work is in the way, and otherwise after it. The
    /// source reads as it was, even if the target overlaps it. `None` if there is no memory for that.
    pub fn copy(
        &self,
        source: &Image,
        target: &Image,
        routine: impl FnOnce(Rows<&[u8]>, Rows<&mut [u8]>) + Send + 'static,
    ) -> Option<()> {
        let (transfer, mut recorder) = (Transfer::between(source, target, routine)?, self.recorder());
        match recorder.blockers(&source.access(), false).is_empty()
            && recorder.blockers(&target.access(), true).is_empty()
        {
            true => transfer.run_locked(),
            false => recorder.transfer(transfer),
        }
        Some(())
    }

    /// Shows `visit` every texel of an image's first plane once it is drawn: part of a row at a time, with the
    /// position of its first pixel, in any order and on several threads at once.
    pub fn read_later(&self, image: &Image, visit: impl Fn([usize; 2], &[u8]) + Send + Sync + 'static) {
        self.recorder().read_back(Readback { image: image.clone(), visit: Box::new(visit) });
    }

    /// Runs `routine` once all that is queued is complete, and before any later pass.
    pub fn when_complete(&self, routine: impl FnOnce() + Send + 'static) {
        match self.fence().is_signaled() {
            true => routine(),
            false => self.recorder().transfer(Transfer::marker(routine)),
        }
    }

    fn recorder(&self) -> RefMut<'_, Recorder> {
        self.recorder.borrow_mut()
    }
}

/// Keeping track of work.
impl Queue {
    /// Starts all that is queued, without waiting for it. Other contexts' accesses then wait for it.
    pub fn flush(&self) {
        let mut recorder = self.recorder();
        recorder.flush();
        recorder.setup_declared_at = None;
    }

    /// Completes all that is queued, and lets go of everything that it used.
    pub fn finish(&self) {
        self.recorder().finish();
    }

    /// A fence behind all that is queued. Until a flush, only this queue can wait for it.
    pub fn fence(&self) -> Fence {
        self.recorder().fence()
    }

    /// Whether a fence of any queue is signalled within `timeout`. One of this queue is flushed first.
    pub fn wait(&self, fence: &Fence, timeout: Duration) -> bool {
        self.recorder().wait_for_fence(fence, timeout)
    }

    /// Makes later work come after a fence of any queue.
    pub fn order_after(&self, fence: &Fence) {
        if !self.recorder().owns(fence) {
            self.wait(fence, Duration::MAX);
        }
    }
}

/// The host's access to bytes. A guard keeps the program's other threads out, as a `RwLock`'s does. Queue
/// no work that conflicts while holding one. A range outside its memory panics.
impl Queue {
    /// Waits as [`Self::write`] would, unless `avoids`, which is told for what, finds another way.
    #[inline]
    pub fn wait_to_write(&self, memory: &Memory, bytes: Range<usize>, avoids: impl FnOnce(Hazard) -> bool) {
        let blockers = self.recorder().blockers(&Access { memory, bytes }, true);
        let hazard = self.recorder().hazard(&blockers);
        if hazard.is_some_and(|hazard| !avoids(hazard)) {
            self.recorder().wait_for_blockers(blockers);
        }
    }

    #[inline]
    pub fn read<'m>(&self, memory: &'m Memory, bytes: Range<usize>) -> Bytes<'m> {
        self.recorder().wait_for_access(&Access { memory, bytes: bytes.clone() }, false);
        memory.read(bytes)
    }

    #[inline]
    pub fn write<'m>(&self, memory: &'m Memory, bytes: Range<usize>) -> BytesMut<'m> {
        self.recorder().wait_for_access(&Access { memory, bytes: bytes.clone() }, true);
        memory.write(bytes)
    }

    /// Writes without waiting for the work that reads, which may then see the old bytes or the new.
    #[inline]
    pub fn write_unordered<'m>(&self, memory: &'m Memory, bytes: Range<usize>) -> BytesMut<'m> {
        self.recorder().wait_for_access(&Access { memory, bytes: bytes.clone() }, false);
        memory.write(bytes)
    }

    /// Copies bytes to `offset` in the same memory or another.
    pub fn copy_bytes(&self, source: &Memory, bytes: Range<usize>, target: &Memory, offset: usize) {
        let written = offset..offset + bytes.len();
        self.recorder().wait_for_access(&Access { memory: source, bytes: bytes.clone() }, false);
        self.recorder().wait_for_access(&Access { memory: target, bytes: written.clone() }, true);
        if std::ptr::eq(source, target) {
            target.write(0..target.len()).copy_within(bytes, offset);
        } else {
            let (from, mut to) = source.read_and_write(bytes, target, written);
            to.copy_from_slice(&from);
        }
    }

    pub fn rows<'i>(&self, image: &'i Image) -> Rows<'i, Bytes<'i>> {
        Rows::new(image, self.read(image.memory(), image.access().bytes))
    }

    pub fn rows_mut<'i>(&self, image: &'i Image) -> Rows<'i, BytesMut<'i>> {
        Rows::new(image, self.write(image.memory(), image.access().bytes))
    }
}
