//! Keeps the last frame for the checker's report.
//!
//! Every frame is copied. It is written out twice a second, in case the program is killed, and once
//! more when the program exits.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use vertigl_check::journal::{Frame, Journal};
use vertigl_pipeline::Image;

use super::output;
use crate::debug::warn;
use crate::{Context, image};

const SAVE_INTERVAL: Duration = Duration::from_millis(500);

struct Kept {
    /// A private copy of the frame.
    image: Option<Image>,
    is_saved: bool,
    next_save: Option<Instant>,
    /// The program has presented a frame, so what it renders off screen is not the picture.
    presents: bool,
}

static KEPT: Mutex<Kept> = Mutex::new(Kept { image: None, is_saved: true, next_save: None, presents: false });

#[inline]
pub fn wants_frames() -> bool {
    static WANTED: LazyLock<bool> = LazyLock::new(|| output::journal().is_some_and(Journal::wants_pictures));
    *WANTED
}

/// Takes a frame that is being presented, if a report wants it.
pub fn keep_frame(frame: &Image) {
    if wants_frames() {
        let mut kept = KEPT.lock();
        kept.presents = true;
        kept.replace(frame);
    }
}

/// For a program that never presents, a frame ends when it waits for one or reads it.
pub(super) fn review(context: &mut Context, function: &str) {
    if matches!(function, "glFinish" | "glReadPixels" | "glReadnPixels") && !KEPT.lock().presents {
        context.flush();
        if let Some(target) =
            image::draw_targets(context).iter().find_map(|targets| targets.colors.iter().flatten().next())
        {
            KEPT.lock().replace(&target.image);
        }
    }
}

pub fn save_last_frame() {
    // Another thread may be in the middle of a frame, or may have been when the program forked.
    if let Some(mut kept) = KEPT.try_lock_for(SAVE_INTERVAL) {
        kept.save();
    }
}

impl Kept {
    fn replace(&mut self, frame: &Image) {
        let extent = vertigl_pipeline::Extent::flat(frame.extent().width, frame.extent().height);
        let reusable =
            self.image.take().filter(|own| own.extent() == extent && own.storage() == frame.storage());
        self.image = reusable.or_else(|| Image::new(frame.storage(), extent));
        if let Some(own) = &self.image {
            let (from, mut to) = (frame.memory().read(), own.memory().write());
            for y in 0..extent.height {
                to[own.row(0..extent.width, y, 0, 0)]
                    .copy_from_slice(&from[frame.row(0..extent.width, y, 0, 0)]);
            }
        }
        self.is_saved = false;
        if self.next_save.is_none_or(|due| Instant::now() >= due) {
            self.save();
            self.next_save = Some(Instant::now() + SAVE_INTERVAL);
        }
    }

    fn save(&mut self) {
        let (Some(image), Some(journal), false) = (&self.image, output::journal(), self.is_saved) else {
            return;
        };
        let (width, height, storage) =
            (image.extent().width, image.extent().height, image.storage().linear());
        let (bytes, mut pixels) =
            (image.memory().read(), Vec::with_capacity(3 * width as usize * height as usize));
        let texels =
            (0..height).rev().flat_map(|y| bytes[image.row(0..width, y, 0, 0)].chunks(storage.bytes()));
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
            warn(format_args!("cannot keep the frame for the report: {error}"));
        }
        self.is_saved = true;
    }
}
