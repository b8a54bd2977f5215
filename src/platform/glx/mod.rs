//! GLX 1.4, wholly on the client side: the X server needs no GLX extension.
//!
//! Every entry point is unsafe in the same way: pointers are what the GLX specification says they are.

#![allow(clippy::missing_safety_doc, reason = "see above")]

mod choose;
mod config;
mod context;
mod current;
mod display;
mod drawable;
mod drawable_attributes;
mod font;
mod pixmap_texture;
mod query;
mod swap;
mod unsupported;

use std::ffi::c_int;

use self::display::GlxDisplay;
use super::guard;
use super::native::xlib::{self, RawDisplay, Xid};

type Bool = c_int;

/// An X error, with the resource or value that it is about.
#[derive(Clone, Copy, Debug)]
struct Error(Code, Xid);

/// The core protocol's error codes, and GLX's as offsets from its first.
#[derive(Clone, Copy, Debug)]
enum Code {
    Core(u8),
    Glx(u8),
}

impl Code {
    const BAD_VALUE: Self = Self::Core(2);
    const BAD_WINDOW: Self = Self::Core(3);
    const BAD_PIXMAP: Self = Self::Core(4);
    const BAD_FONT: Self = Self::Core(7);
    const BAD_MATCH: Self = Self::Core(8);
    const BAD_ACCESS: Self = Self::Core(10);
    const BAD_ALLOC: Self = Self::Core(11);
    const GLX_BAD_CONTEXT: Self = Self::Glx(0);
    const GLX_BAD_CONTEXT_STATE: Self = Self::Glx(1);
    const GLX_BAD_DRAWABLE: Self = Self::Glx(2);
    const GLX_BAD_PIXMAP: Self = Self::Glx(3);
    const GLX_BAD_FB_CONFIG: Self = Self::Glx(9);
    const GLX_BAD_PBUFFER: Self = Self::Glx(10);
    const GLX_BAD_WINDOW: Self = Self::Glx(12);
    const GLX_BAD_PROFILE: Self = Self::Glx(13);
}

impl From<Code> for Error {
    fn from(code: Code) -> Self {
        Self(code, 0)
    }
}

/// The minor opcodes of the requests that errors are reported against.
#[derive(Clone, Copy)]
enum Opcode {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    IsDirect = 6,
    QueryVersion = 7,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGlxPixmap = 13,
    GetVisualConfigs = 14,
    DestroyGlxPixmap = 15,
    VendorPrivate = 16,
    GetFbConfigs = 21,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    QueryContext = 25,
    MakeContextCurrent = 26,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
    CreateContextAttribs = 34,
}

/// Runs the body of an entry point, and passes its error to the program's X error handler.
///
/// # Safety
/// `display` is null or an open Xlib display.
unsafe fn request<T: Copy>(
    display: RawDisplay,
    opcode: Opcode,
    failure: T,
    body: impl FnOnce(&GlxDisplay) -> Result<T, Error>,
) -> T {
    guard(failure, || {
        // SAFETY: the caller's promise; we forget the display when it is closed.
        let Some(display) = unsafe { xlib::Display::from_raw(display) }.and_then(GlxDisplay::of) else {
            return failure;
        };
        body(&display).unwrap_or_else(|error| {
            display.raise(error, opcode);
            failure
        })
    })
}
