//! Windows on a Wayland compositor.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;

use raw_window_handle::{WaylandDisplayHandle, WaylandWindowHandle};
use vertigl_pipeline::Image;

use super::presenter::{Presenter, Server};
use crate::platform::drawable::{Output, Size};

/// `struct wl_egl_window`, which libwayland-egl shares with drivers, in version 3 of its layout.
#[repr(C)]
pub struct EglWindow {
    version: isize,
    size: [c_int; 2],
    offset: [c_int; 2],
    attached_size: [c_int; 2],
    driver_private: *mut c_void,
    on_resize: Option<unsafe extern "C" fn(*mut EglWindow, *mut c_void)>,
    on_destroy: Option<unsafe extern "C" fn(*mut c_void)>,
    surface: *mut c_void,
}

/// Whether a native display of unknown kind is a `wl_display`, which starts with its interface.
///
/// # Safety
/// `display` points to at least one readable pointer.
pub unsafe fn is_display(display: *mut c_void) -> bool {
    // SAFETY: the names are C strings, and nothing is loaded; the read is the caller's promise.
    unsafe {
        let library = libc::dlopen(c"libwayland-client.so.0".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        !library.is_null()
            && *display.cast::<*mut c_void>() == libc::dlsym(library, c"wl_display_interface".as_ptr())
    }
}

pub struct Connection(Server);

impl Connection {
    /// # Safety
    /// `display` is a `wl_display` that outlives this and its outputs.
    pub unsafe fn new(display: *mut c_void) -> Option<Self> {
        // SAFETY: the caller's promise.
        unsafe { Server::new(WaylandDisplayHandle::new(NonNull::new(display)?).into()) }.map(Self)
    }

    /// # Safety
    /// `window` is null or a `wl_egl_window`.
    pub unsafe fn output(&self, window: *mut EglWindow) -> Option<WaylandOutput> {
        // SAFETY: the caller's promise. `forget_window` ends our use of the window, and `drop` its use of us.
        unsafe {
            let window = window.as_mut().filter(|window| window.version >= 3)?;
            let presenter =
                self.0.presenter(WaylandWindowHandle::new(NonNull::new(window.surface)?).into())?;
            let slot = Box::into_raw(Box::new(&raw mut *window));
            window.driver_private = slot.cast();
            window.on_destroy = Some(forget_window);
            Some(WaylandOutput { presenter, window: slot })
        }
    }
}

unsafe extern "C" fn forget_window(slot: *mut c_void) {
    // SAFETY: this is the slot of a live output, which removes the callback when it is dropped.
    unsafe { *slot.cast::<*mut EglWindow>() = std::ptr::null_mut() };
}

pub struct WaylandOutput {
    presenter: Presenter,
    /// An owned slot, which becomes null when the program destroys the window first.
    window: *mut *mut EglWindow,
}

// SAFETY: the window is plain data, which EGL lets one thread use at a time.
unsafe impl Send for WaylandOutput {}

impl WaylandOutput {
    fn window(&mut self) -> Option<&mut EglWindow> {
        // SAFETY: the slot is ours, and holds null or a live window.
        unsafe { (*self.window).as_mut() }
    }
}

impl Output for WaylandOutput {
    fn size(&mut self) -> Option<Size> {
        let [width, height] = self.window()?.size.map(|side| side.max(1) as u32);
        Some(Size { width, height })
    }

    fn present(&mut self, image: &Image) -> Option<Size> {
        self.window()?.attached_size = [image.extent().width as c_int, image.extent().height as c_int];
        self.presenter.present(image).ok()?;
        self.size()
    }
}

impl Drop for WaylandOutput {
    fn drop(&mut self) {
        if let Some(window) = self.window() {
            window.driver_private = std::ptr::null_mut();
            window.on_destroy = None;
        }
        // SAFETY: the slot came from a box, and the window no longer refers to it.
        drop(unsafe { Box::from_raw(self.window) });
    }
}
