//! The little that needs Xlib itself. Everything else goes through the XCB connection beneath it,
//! where our own errors do not reach the program's handler.

use std::ffi::{c_char, c_int, c_long, c_ulong, c_void};
use std::ptr::{self, NonNull};

use libloading::Library;
use once_cell::sync::Lazy;
use vertigl_guest::Global;

use crate::platform::warn;

pub type Xid = c_ulong;
pub type RawDisplay = *mut c_void;
pub type CloseHook = extern "C" fn(RawDisplay, *mut c_void) -> c_int;
type ErrorHandler = Option<unsafe extern "C" fn(RawDisplay, *mut ErrorEvent) -> c_int>;

/// XVisualInfo.
#[repr(C)]
pub struct VisualInfo {
    visual: *mut c_void,
    pub id: Xid,
    pub screen: c_int,
    depth_and_class: [c_int; 2],
    masks: [c_ulong; 3],
    colormap_size_and_bits: [c_int; 2],
}

/// XErrorEvent.
#[repr(C)]
struct ErrorEvent {
    kind: c_int,
    display: RawDisplay,
    resource: Xid,
    serial: c_ulong,
    code: u8,
    major_opcode: u8,
    minor_opcode: u8,
    /// Handlers may copy a whole XEvent.
    padding: [c_long; 24],
}

struct Xlib {
    open_display: unsafe extern "C" fn(*const c_char) -> RawDisplay,
    default_screen: unsafe extern "C" fn(RawDisplay) -> c_int,
    get_visual_info: unsafe extern "C" fn(RawDisplay, c_long, *mut VisualInfo, *mut c_int) -> *mut VisualInfo,
    set_error_handler: unsafe extern "C" fn(ErrorHandler) -> ErrorHandler,
    next_request: unsafe extern "C" fn(RawDisplay) -> c_ulong,
    no_op: unsafe extern "C" fn(RawDisplay) -> c_int,
    /// Returns an XExtCodes, which starts with the extension's number.
    add_extension: unsafe extern "C" fn(RawDisplay) -> *mut c_int,
    set_close_display: unsafe extern "C" fn(RawDisplay, c_int, CloseHook) -> *mut c_void,
    get_xcb_connection: unsafe extern "C" fn(RawDisplay) -> *mut c_void,
    _libraries: [Library; 2],
}

static XLIB: Lazy<Option<Xlib>> = Lazy::new(|| {
    // SAFETY: these are the system's libraries, and each field has the signature of its function.
    let load = || unsafe {
        let (x11, x11_xcb) = (Library::new("libX11.so.6")?, Library::new("libX11-xcb.so.1")?);
        Ok(Xlib {
            open_display: *x11.get(b"XOpenDisplay")?,
            default_screen: *x11.get(b"XDefaultScreen")?,
            get_visual_info: *x11.get(b"XGetVisualInfo")?,
            set_error_handler: *x11.get(b"XSetErrorHandler")?,
            next_request: *x11.get(b"XNextRequest")?,
            no_op: *x11.get(b"XNoOp")?,
            add_extension: *x11.get(b"XAddExtension")?,
            set_close_display: *x11.get(b"XESetCloseDisplay")?,
            get_xcb_connection: *x11_xcb.get(b"XGetXCBConnection")?,
            _libraries: [x11, x11_xcb],
        })
    };
    let explain =
        |error: libloading::Error| warn(format_args!("X11 windows need libX11 and libX11-xcb: {error}"));
    load().map_err(explain).ok()
});

/// An open Xlib display.
#[derive(Clone, Copy)]
pub struct Display {
    raw: NonNull<c_void>,
    xlib: &'static Xlib,
}

// SAFETY: a program that shares a display between threads must make Xlib lock it.
unsafe impl Send for Display {}
// SAFETY: as above.
unsafe impl Sync for Display {}

impl Display {
    /// # Safety
    /// `raw` is null or an Xlib display that stays open while the result is used.
    pub unsafe fn from_raw(raw: RawDisplay) -> Option<Self> {
        Some(Self { raw: NonNull::new(raw)?, xlib: XLIB.as_ref()? })
    }

    /// Connects to the server that DISPLAY names, for the rest of the process's life.
    pub fn open_default() -> Option<Self> {
        std::env::var_os("DISPLAY").filter(|name| !name.is_empty())?;
        // SAFETY: null asks for the default display, and nothing closes the result.
        unsafe { Self::from_raw((XLIB.as_ref()?.open_display)(ptr::null())) }
    }

    pub fn raw(self) -> RawDisplay {
        self.raw.as_ptr()
    }

    pub fn default_screen(self) -> usize {
        // SAFETY: the display is open.
        unsafe { (self.xlib.default_screen)(self.raw()) as usize }
    }

    pub fn xcb_connection(self) -> *mut c_void {
        // SAFETY: the display is open.
        unsafe { (self.xlib.get_xcb_connection)(self.raw()) }
    }

    /// An XVisualInfo for the program to free, or null.
    pub fn visual_info(self, screen: usize, visual: u32) -> *mut VisualInfo {
        const BY_ID_AND_SCREEN: c_long = 3;
        // SAFETY: the display is open, and the template is plain data.
        unsafe {
            let mut template =
                VisualInfo { id: visual.into(), screen: screen as c_int, ..std::mem::zeroed() };
            (self.xlib.get_visual_info)(self.raw(), BY_ID_AND_SCREEN, &mut template, &mut 0)
        }
    }

    /// Has XCloseDisplay call `hook` while the connection still works. Later hooks run first.
    pub fn on_close(self, hook: CloseHook) {
        // SAFETY: the display is open, and owns the record that `add_extension` returns.
        unsafe {
            if let Some(&number) = (self.xlib.add_extension)(self.raw()).as_ref() {
                (self.xlib.set_close_display)(self.raw(), number, hook);
            }
        }
    }

    /// Calls the program's error handler as if the server had refused a request.
    /// The handler may call back into us, so hold no lock.
    pub fn raise(self, code: u8, [major_opcode, minor_opcode]: [u8; 2], resource: Xid) {
        /// The handler can be read only by replacing it for a moment.
        static READING: Global<()> = Global::new(());
        let display = self.raw();
        // SAFETY: the display is open, and the event is laid out as handlers expect.
        unsafe {
            let handler = {
                let _guard = READING.lock();
                let handler = (self.xlib.set_error_handler)(None);
                (self.xlib.set_error_handler)(handler);
                handler
            };
            // Toolkits trap errors by serial number, so the error needs a request of its own.
            let serial = (self.xlib.next_request)(display);
            (self.xlib.no_op)(display);
            let mut event = ErrorEvent {
                kind: 0,
                display,
                resource,
                serial,
                code,
                major_opcode,
                minor_opcode,
                padding: [0; 24],
            };
            if let Some(handler) = handler {
                handler(display, &mut event);
            }
        }
    }
}
