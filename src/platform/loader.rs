//! The library's dealings with the dynamic loader: answering to its other names, and finding its own
//! functions.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use super::guard;
use crate::api;

/// The names that programs open to find a GL. Each is a symlink beside the library.
const ALIASES: [&CStr; 15] = [
    c"libGL.so",
    c"libGLX.so.0",
    c"libGLX.so",
    c"libOpenGL.so.0",
    c"libOpenGL.so",
    c"libEGL.so.1",
    c"libEGL.so",
    c"libGLESv1_CM.so.1",
    c"libGLESv1_CM.so",
    c"libGLESv2.so.2",
    c"libGLESv2.so",
    c"libOSMesa.so.8",
    c"libOSMesa.so.6",
    c"libOSMesa.so",
    c"libGL.so.1",
];

#[used]
#[unsafe(link_section = ".init_array")]
static CONSTRUCTOR: extern "C" fn() = claim_aliases;

/// Makes later opens of an alias return this library, so that preloading it is enough.
///
/// The loader follows our RUNPATH to the symlink, sees a file that it has already loaded, and
/// remembers the name. `RTLD_NOLOAD` keeps any other library of that name out.
extern "C" fn claim_aliases() {
    // As a glvnd vendor we sit behind those names, and must leave them to glvnd.
    if own_path().is_none_or(|path| path.to_string_lossy().ends_with("_vertigl.so.0")) {
        return;
    }
    for alias in ALIASES {
        // SAFETY: the name is a C string, and nothing is loaded or run.
        unsafe { libc::dlopen(alias.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
    }
    // SAFETY: no preconditions. A missing alias must not show up as the program's own error.
    unsafe { libc::dlerror() };
}

fn own_path() -> Option<&'static CStr> {
    // SAFETY: `Dl_info` is plain data, and the name that `dladdr` stores lives as long as this code.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        let found = libc::dladdr(claim_aliases as *const c_void, &mut info) != 0;
        (found && !info.dli_fname.is_null()).then(|| CStr::from_ptr(info.dli_fname))
    }
}

/// The address of a GL, GLX, EGL or OSMesa function, or null.
///
/// # Safety
/// `name` is null or a C string.
pub unsafe fn proc_address(name: *const c_char) -> *mut c_void {
    if name.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: the caller's promise.
    guard(ptr::null_mut(), || api::proc_address(unsafe { CStr::from_ptr(name) }))
}
