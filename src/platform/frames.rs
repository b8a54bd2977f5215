//! What users may ask for at each finished frame: the frame rate, and a PNG file.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use once_cell::sync::Lazy;
use parking_lot::Mutex;
use vertigl_options::{FPS, SAVE_EVERY, SAVE_FRAMES};
use vertigl_pipeline::{Image, Queue};
use vertigl_state::checking;

use super::{pixels, warn};

struct Observer {
    /// When the current period began, and the frames since.
    rate: Option<Mutex<(Instant, u32)>>,
    folder: Option<PathBuf>,
    save_every: u64,
    frames: AtomicU64,
    saving_failed: AtomicBool,
}

static OBSERVER: Lazy<Observer> = Lazy::new(|| Observer {
    rate: FPS.value().filter(|value| value == "1").map(|_| Mutex::new((Instant::now(), 0))),
    folder: SAVE_FRAMES.value().map(PathBuf::from),
    save_every: SAVE_EVERY.parsed().unwrap_or(1),
    frames: AtomicU64::new(0),
    saving_failed: AtomicBool::new(false),
});

pub fn is_observed() -> bool {
    OBSERVER.rate.is_some() || OBSERVER.folder.is_some() || checking::wants_frames()
}

pub fn observe(queue: &Queue, image: &Image) {
    if checking::wants_frames() {
        checking::keep_frame(&queue.rows(image).borrowed());
    }
    let observer = &*OBSERVER;
    let number = observer.frames.fetch_add(1, Ordering::Relaxed);
    if let Some(rate) = &observer.rate
        && number > 0
    {
        let (start, frames) = &mut *rate.lock();
        *frames += 1;
        let elapsed = start.elapsed();
        if elapsed >= Duration::from_secs(1) {
            let per_second = f64::from(*frames) / elapsed.as_secs_f64();
            warn(format_args!("{per_second:.1} frames a second ({:.2} ms each)", 1000.0 / per_second));
            (*start, *frames) = (Instant::now(), 0);
        }
    }
    if let Some(folder) = &observer.folder
        && number.is_multiple_of(observer.save_every)
        && !observer.saving_failed.load(Ordering::Relaxed)
    {
        let path = folder.join(format!("frame-{number:06}.png"));
        // A program that is killed mid-frame leaves no half-written picture under the final name.
        let partial = path.with_extension("partial");
        let save = || -> Result<(), png::EncodingError> {
            std::fs::create_dir_all(folder)?;
            pixels::save_png(&queue.rows(image).borrowed(), &partial)?;
            Ok(std::fs::rename(&partial, &path)?)
        };
        if let Err(error) = save() {
            observer.saving_failed.store(true, Ordering::Relaxed);
            warn(format_args!("cannot save {}, so no more frames are saved: {error}", path.display()));
        }
    }
}
