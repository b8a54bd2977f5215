//! Windows on a Wayland compositor.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;

use raw_window_handle::{WaylandDisplayHandle, WaylandWindowHandle};
use wayland_client::backend::{Backend, ObjectId};
use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Dispatch, EventQueue, Proxy, QueueHandle};

use super::presenter::{Presenter, Server};
use crate::platform::drawable::{Output, Size};
use crate::platform::pixels::Frame;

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

pub fn has_compositor() -> bool {
    wayland_client::Connection::connect_to_env().is_ok()
}

pub struct Connection {
    server: Server,
    client: wayland_client::Connection,
}

impl Connection {
    /// # Safety
    /// `display` is a `wl_display` that outlives this and its outputs.
    pub unsafe fn new(display: *mut c_void) -> Option<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let server = Server::new(WaylandDisplayHandle::new(NonNull::new(display)?).into())?;
            let client =
                wayland_client::Connection::from_backend(Backend::from_foreign_display(display.cast()));
            Some(Self { server, client })
        }
    }

    /// # Safety
    /// `window` is null or a `wl_egl_window`.
    pub unsafe fn output(&self, window: *mut EglWindow) -> Option<WaylandOutput> {
        // SAFETY: the caller's promise. `forget_window` ends our use of the window, and `drop` its use of us.
        unsafe {
            let window = window.as_mut().filter(|window| window.version >= 3)?;
            let presenter =
                self.server.presenter(WaylandWindowHandle::new(NonNull::new(window.surface)?).into())?;
            let id = ObjectId::from_ptr(WlSurface::interface(), window.surface.cast()).ok()?;
            let pace = Pace {
                surface: WlSurface::from_id(&self.client, id).ok()?,
                queue: self.client.new_event_queue(),
                turn: Turn { is_awaited: false },
                is_on: true,
            };
            let slot = Box::into_raw(Box::new(&raw mut *window));
            window.driver_private = slot.cast();
            window.on_destroy = Some(forget_window);
            Some(WaylandOutput { presenter, pace, window: slot })
        }
    }
}

/// Holds each frame back until the compositor has used the one before. Its answers also wake programs
/// that sleep on the connection between frames.
struct Pace {
    surface: WlSurface,
    /// Our own, so that waiting runs none of the program's handlers.
    queue: EventQueue<Turn>,
    turn: Turn,
    is_on: bool,
}

struct Turn {
    is_awaited: bool,
}

impl Dispatch<WlCallback, ()> for Turn {
    fn event(
        turn: &mut Self,
        _: &WlCallback,
        _: wl_callback::Event,
        _: &(),
        _: &wayland_client::Connection,
        _: &QueueHandle<Self>,
    ) {
        turn.is_awaited = false;
    }
}

impl Pace {
    /// Call it before each commit. `None` if the connection is lost.
    fn take_turn(&mut self) -> Option<()> {
        self.queue.dispatch_pending(&mut self.turn).ok()?;
        while self.is_on && self.turn.is_awaited {
            self.queue.blocking_dispatch(&mut self.turn).ok()?;
        }
        if !std::mem::replace(&mut self.turn.is_awaited, true) {
            self.surface.frame(&self.queue.handle(), ());
        }
        Some(())
    }
}

unsafe extern "C" fn forget_window(slot: *mut c_void) {
    // SAFETY: this is the slot of a live output, which removes the callback when it is dropped.
    unsafe { *slot.cast::<*mut EglWindow>() = std::ptr::null_mut() };
}

pub struct WaylandOutput {
    presenter: Presenter,
    pace: Pace,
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

    fn present(&mut self, frame: &Frame) -> Option<Size> {
        let image = frame.image();
        self.window()?.attached_size = [image.extent().width as c_int, image.extent().height as c_int];
        self.pace.take_turn()?;
        self.presenter.present(frame).ok()?;
        self.size()
    }

    fn set_paced(&mut self, is_paced: bool) {
        self.pace.is_on = is_paced;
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
