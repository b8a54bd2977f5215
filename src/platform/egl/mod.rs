//! EGL 1.5, on X11, on Wayland, and with no window system.
//!
//! Every entry point is unsafe in the same way: pointers are what the EGL specification says they are.

#![allow(clippy::missing_safety_doc, reason = "see above")]

mod config;
mod context;
mod device;
mod display;
mod image;
mod pbuffer_texture;
mod surface;
mod surface_attributes;
mod swap;
mod sync;

use std::cell::Cell;
use std::ffi::{c_char, c_uint, c_void};

use vertigl_winsys::egl;

use self::display::Session;
pub use self::display::{PLATFORM_EXTENSIONS, eglGetDisplay, eglGetPlatformDisplay};
use super::handles::Handle;
use super::{attributes::Pairs, guard, loader};

type Boolean = c_uint;
/// EGLint and EGLenum.
type Int = i32;
/// EGLAttrib.
type Attrib = isize;

/// The error is what eglGetError will return.
type Result<T = ()> = std::result::Result<T, Int>;

thread_local! {
    static LAST_ERROR: Cell<Int> = const { Cell::new(egl::SUCCESS) };
}

/// Runs the body of an entry point, and keeps its status. If it fails, the result is zero or null.
fn call<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    let result = guard(Err(egl::BAD_ALLOC), body);
    LAST_ERROR.set(result.as_ref().err().copied().unwrap_or(egl::SUCCESS));
    result.unwrap_or_default()
}

/// Like [`call`], for a function that needs an initialized display.
fn call_on<T: Default>(display: Handle, body: impl FnOnce(&Session) -> Result<T>) -> T {
    call(|| body(&*display::find(display)?.session()?))
}

/// Like [`call_on`], for a function that returns whether it succeeded.
fn succeeds(display: Handle, body: impl FnOnce(&Session) -> Result) -> Boolean {
    call_on(display, |session| body(session).map(|()| egl::TRUE as Boolean))
}

fn ensure(condition: bool, error: Int) -> Result {
    if condition { Ok(()) } else { Err(error) }
}

/// Writes the answer to a query.
unsafe fn answer<T>(place: *mut T, value: T) -> Result {
    ensure(!place.is_null(), egl::BAD_PARAMETER)?;
    // SAFETY: the program's pointer.
    unsafe { place.write(value) };
    Ok(())
}

/// The names and values of either kind of list.
trait AttributeList: Iterator<Item = (Int, Int)> {}

impl<T: Iterator<Item = (Int, Int)>> AttributeList for T {}

unsafe fn int_pairs(list: *const Int) -> impl AttributeList {
    // SAFETY: the program's list.
    unsafe { Pairs::new(list, egl::NONE) }
}

/// Reads a list of EGLAttrib whose values are all integers.
unsafe fn attrib_pairs(list: *const Attrib) -> impl AttributeList {
    // SAFETY: the program's list.
    let pairs = unsafe { Pairs::new(list, egl::NONE as Attrib) };
    pairs.map(|(name, value)| (name as Int, value as Int))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetError() -> Int {
    LAST_ERROR.replace(egl::SUCCESS)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetProcAddress(name: *const c_char) -> *mut c_void {
    // SAFETY: the program's string.
    call(|| Ok(unsafe { loader::proc_address(name) }))
}
