//! How programs reach vertigl: GLX, EGL, OSMesa and our own headless functions.
//!
//! The four are thin. Each turns its arguments into a [`request::Request`] for a context and a
//! [`Config`] for a [`drawable::Drawable`], and binds them with [`context::make_current`].

#![allow(non_snake_case, reason = "entry points keep their C names")]

mod attributes;
mod context;
mod drawable;
mod egl;
mod fork;
mod frames;
mod glvnd;
mod glx;
mod handles;
mod headless;
mod loader;
mod native;
mod osmesa;
mod pixels;
mod request;

use std::panic::{AssertUnwindSafe, catch_unwind};

use vertigl_guest::{FloatMode, warn, warn_once};
use vertigl_state::framebuffer::SurfaceConfig as Config;

/// The depth and stencil sizes on offer, the most useful first.
const DEPTH_STENCIL: [(u32, u32); 4] = [(24, 8), (24, 0), (16, 0), (0, 0)];
/// The one sample count on offer beside none.
const SAMPLES: u32 = 4;

/// Runs the body of an entry point. A panic, which would be our fault, makes the call fail.
fn guard<T>(failure: T, body: impl FnOnce() -> T) -> T {
    fork::watch_for_forks();
    let _mode = FloatMode::standard();
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(failure)
}

/// Writes a result where the program asked for it, if it did.
///
/// # Safety
/// `place` is null or writable.
unsafe fn store<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write(value) };
    }
}
