//! Keeps the last frame for the checker's report.
//!
//! Every frame is copied. It is written out twice a second, in case the program is killed, and once
//! more when the program exits.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vertigl_check::journal::{Frame, Journal};
use vertigl_guest::{Global, warn_once};
use vertigl_pipeline::{Image, Queue, Rows};

use super::Checker;
use super::output::journal;
use crate::compatibility::fixed_function::FixedFunction;
use crate::draw::Drawer;
use crate::vertex::Event;

const SAVE_INTERVAL: Duration = Duration::from_millis(500);

struct Kept {
    /// A private copy of the frame.
    image: Option<Image>,
    is_saved: bool,
    next_save: Option<Instant>,
}

static KEPT: Global<Kept> = Global::new(Kept { image: None, is_saved: true, next_save: None });
/// The program has presented a frame, so what it renders off screen is not the picture.
static PRESENTS: AtomicBool = AtomicBool::new(false);

#[inline]
pub fn wants_frames() -> bool {
    static WANTED: LazyLock<bool> = LazyLock::new(|| journal().is_some_and(Journal::wants_pictures));
    *WANTED
}

/// Takes a frame that is being presented, for a report that [`wants_frames`].
pub fn keep_frame(frame: &Rows<&[u8]>) {
    PRESENTS.store(true, Ordering::Relaxed);
    KEPT.lock().replace(frame);
}

impl Checker {
    /// For a program that never presents, the picture is what it drew to last before it waited or read.
    /// Returns whether the command has ended a frame.
    pub fn follow_frames(&mut self, draw: Drawer<FixedFunction>, function: &str) -> bool {
        if PRESENTS.load(Ordering::Relaxed) {
            return false;
        }
        let draws = matches!(draw.vertex.observer.events().last(), Some(Event::Draw { .. }));
        if draws
            || matches!(function, "glClear" | "glEnd" | "glCallList" | "glCallLists" | "glBlitFramebuffer")
        {
            let targets = draw.framebuffers.draw_targets(draw.queue).ok();
            let target =
                targets.and_then(|targets| Some(targets.colors.iter().flatten().next()?.image.clone()));
            self.target = target.or(self.target.take());
        }
        matches!(function, "glFinish" | "glReadPixels" | "glReadnPixels" | "glGetTexImage")
    }

    /// What a program that never presents has drawn, if that is new.
    pub fn take_frame(&mut self) -> Option<Image> {
        self.target.take().filter(|_| !PRESENTS.load(Ordering::Relaxed))
    }
}

/// Takes the frame of a program that never presents.
pub(crate) fn keep_offscreen_frame(frame: &Rows<&[u8]>) {
    KEPT.lock().replace(frame);
}

pub fn save_last_frame() {
    KEPT.lock().save();
}

impl Kept {
    fn replace(&mut self, from: &Rows<&[u8]>) {
        let frame = from.image();
        let extent = vertigl_pipeline::Extent::flat(frame.extent().width, frame.extent().height);
        let reusable =
            self.image.take().filter(|own| own.extent() == extent && own.storage() == frame.storage());
        self.image = reusable.or_else(|| Image::new(frame.storage(), extent));
        if let Some(own) = &self.image {
            let mut to = Queue::default().rows_mut(own);
            for y in 0..extent.height {
                to.row_mut(0..extent.width, y, 0, 0).copy_from_slice(from.row(0..extent.width, y, 0, 0));
            }
        }
        self.is_saved = false;
        if self.next_save.is_none_or(|due| Instant::now() >= due) {
            self.save();
            self.next_save = Some(Instant::now() + SAVE_INTERVAL);
        }
    }

    fn save(&mut self) {
        let (Some(image), Some(journal), false) = (&self.image, journal(), self.is_saved) else {
            return;
        };
        let (width, height, storage) =
            (image.extent().width, image.extent().height, image.storage().linear());
        let (bytes, mut pixels) =
            (Queue::default().rows(image), Vec::with_capacity(3 * width as usize * height as usize));
        let texels = (0..height).rev().flat_map(|y| bytes.row(0..width, y, 0, 0).chunks(storage.bytes()));
        for texel in texels {
            if storage == vertigl_format::Storage::RGBA8 {
                pixels.extend_from_slice(&texel[..3]);
            } else {
                let mut padded = [0; 16];
                padded[..texel.len()].copy_from_slice(texel);
                let color = storage.decode(u128::from_le_bytes(padded));
                pixels.extend(color[..3].iter().map(|channel| (channel * 255.0).round() as u8));
            }
        }
        if let Err(error) = journal.save_frame(&Frame { width, height, pixels }) {
            warn_once(format_args!("cannot keep the frame for the report: {error}"));
        }
        self.is_saved = true;
    }
}
