//! Swapping buffers, and the three extensions that set the swap interval.

use std::ffi::{c_int, c_uint};
use std::sync::atomic::Ordering::Relaxed;

use vertigl_winsys::glx;

use super::current::current;
use super::{Code, Error, Opcode, request};
use crate::platform::context;
use crate::platform::native::xlib::{RawDisplay, Xid};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXSwapBuffers(display: RawDisplay, drawable: Xid) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::SwapBuffers, (), |display| {
            let still_current = || current().filter(|current| current.draw == drawable)?.drawable;
            match display.known_drawable(drawable).or_else(still_current) {
                Some(drawable) => context::with_queue(|queue| drawable.buffers.swap(queue, false)),
                // Nothing has been drawn, so there is nothing to show.
                None => drop(display.config_of_window(drawable)?),
            }
            Ok(())
        });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXSwapIntervalEXT(display: RawDisplay, drawable: Xid, interval: c_int) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::VendorPrivate, (), |display| {
            let interval = interval.try_into().map_err(|_| Error(Code::BAD_VALUE, interval as Xid))?;
            let drawable =
                display.any_drawable(drawable).map_err(|_| Error(Code::GLX_BAD_WINDOW, drawable))?;
            drawable.swap_interval.store(interval, Relaxed);
            Ok(())
        });
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSwapIntervalMESA(interval: c_uint) -> c_int {
    let Some(drawable) = current().and_then(|current| current.drawable) else { return glx::BAD_CONTEXT };
    if interval > i32::MAX as c_uint {
        return glx::BAD_VALUE;
    }
    drawable.swap_interval.store(interval, Relaxed);
    0
}

#[unsafe(no_mangle)]
pub extern "C" fn glXSwapIntervalSGI(interval: c_int) -> c_int {
    if interval > 0 { glXSwapIntervalMESA(interval as c_uint) } else { glx::BAD_VALUE }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetSwapIntervalMESA() -> c_int {
    current()
        .and_then(|current| current.drawable)
        .map_or(0, |drawable| drawable.swap_interval.load(Relaxed) as c_int)
}
