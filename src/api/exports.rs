//! The exported names that are not written by hand, and finding any export by its name.

use std::ffi::{CStr, c_void};
use std::sync::OnceLock;

use vertigl_guest::warn_once;
use vertigl_state::invalid_operation;

use super::call_anywhere;

include!(concat!(env!("OUT_DIR"), "/exports.rs"));

/// The body of every stub. Its zero serves as any integer or pointer result.
#[inline(never)]
fn unimplemented(name: &'static str) -> usize {
    warn_once(format_args!("{name} is not implemented"));
    call_anywhere(name, |_| Err(invalid_operation!("this function is not implemented")));
    0
}

/// The address of any `gl*`, `glX*`, `egl*` or `OSMesa*` function of this library, or null.
///
/// The loader already has a hash table of our exports. One of our own would repeat every name, and
/// need thousands of relocations at start-up.
pub fn proc_address(name: &CStr) -> *mut c_void {
    static LIBRARY: OnceLock<usize> = OnceLock::new();
    // `dlsym` goes on to our dependencies, and libc has `glob`.
    let is_ours = ["gl", "egl", "OSMesa"].iter().any(|prefix| {
        let rest = name.to_bytes().strip_prefix(prefix.as_bytes());
        rest.and_then(<[u8]>::first).is_some_and(u8::is_ascii_uppercase)
    });
    let library = *LIBRARY.get_or_init(|| own_handle() as usize);
    if !is_ours || library == 0 {
        return std::ptr::null_mut();
    }
    // SAFETY: the handle is never closed, and the name ends in a NUL.
    unsafe { libc::dlsym(library as *mut c_void, name.as_ptr()) }
}

fn own_handle() -> *mut c_void {
    // SAFETY: `Dl_info` is plain data, and `dladdr` fills it with the path of a loaded object.
    unsafe {
        let mut place: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(own_handle as *const c_void, &mut place) == 0 {
            return std::ptr::null_mut();
        }
        libc::dlopen(place.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD)
    }
}
