//! The entry points through which glvnd, the system's GL dispatcher, loads vertigl as a vendor.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr;

use once_cell::sync::OnceCell;
use vertigl_winsys::egl;

use super::egl::{PLATFORM_EXTENSIONS, eglGetDisplay, eglGetPlatformDisplay};
use super::loader;

type Lookup = unsafe extern "C" fn(*const c_char) -> *mut c_void;

/// The members that begin `__GLXapiImports`; those after them are optional.
#[repr(C)]
struct GlxImports {
    is_screen_supported: extern "C" fn(*mut c_void, c_int) -> c_int,
    get_proc_address: Lookup,
    get_dispatch_address: Lookup,
    set_dispatch_index: extern "C" fn(*const c_char, c_int),
}

/// The members that begin `__EGLapiImports`; those after them are optional.
#[repr(C)]
struct EglImports {
    get_platform_display: unsafe extern "C" fn(i32, *mut c_void, *const isize) -> *mut c_void,
    supports_api: extern "C" fn(i32) -> c_uint,
    get_vendor_string: extern "C" fn(c_int) -> *const c_char,
    get_proc_address: Lookup,
    get_dispatch_address: Lookup,
    set_dispatch_index: extern "C" fn(*const c_char, c_int),
}

/// The members that begin `__EGLapiExports`.
#[repr(C)]
struct EglExports {
    thread_init: usize,
    get_current_api: extern "C" fn() -> i32,
}

static EGL_EXPORTS: OnceCell<&'static EglExports> = OnceCell::new();

/// Under glvnd, it is the dispatcher that hears eglBindAPI.
pub fn bound_egl_api() -> Option<i32> {
    EGL_EXPORTS.get().map(|exports| (exports.get_current_api)())
}

unsafe extern "C" fn proc_address(name: *const c_char) -> *mut c_void {
    // SAFETY: glvnd passes a C string.
    unsafe { loader::proc_address(name) }
}

/// glvnd asks for a function that finds the right vendor for an extension's call. A user who selects
/// vertigl has no other vendor, so our own function serves.
unsafe extern "C" fn dispatch_address(name: *const c_char) -> *mut c_void {
    // SAFETY: glvnd passes a C string.
    unsafe {
        let is_winsys =
            [b"glX", b"egl"].iter().any(|prefix| CStr::from_ptr(name).to_bytes().starts_with(*prefix));
        if is_winsys { loader::proc_address(name) } else { ptr::null_mut() }
    }
}

/// Of glvnd's interface to its vendors.
fn major_version(version: u32) -> u32 {
    version >> 16
}

extern "C" fn ignore_dispatch_index(_name: *const c_char, _index: c_int) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn __glx_Main(
    version: u32,
    _exports: *const c_void,
    _vendor: *mut c_void,
    imports: *mut GlxImports,
) -> c_int {
    extern "C" fn is_screen_supported(_display: *mut c_void, _screen: c_int) -> c_int {
        1
    }
    if major_version(version) != 1 {
        return 0;
    }
    let ours = GlxImports {
        is_screen_supported,
        get_proc_address: proc_address,
        get_dispatch_address: dispatch_address,
        set_dispatch_index: ignore_dispatch_index,
    };
    // SAFETY: every table of this major version starts so.
    unsafe { imports.write(ours) };
    1
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __egl_Main(
    version: u32,
    exports: &'static EglExports,
    _vendor: *mut c_void,
    imports: *mut EglImports,
) -> c_uint {
    unsafe extern "C" fn get_platform_display(
        platform: i32,
        native: *mut c_void,
        list: *const isize,
    ) -> *mut c_void {
        // SAFETY: the program's arguments.
        unsafe {
            if platform == egl::NONE {
                eglGetDisplay(native)
            } else {
                eglGetPlatformDisplay(platform, native, list)
            }
        }
    }
    extern "C" fn supports_api(api: i32) -> c_uint {
        matches!(api, egl::OPENGL_API | egl::OPENGL_ES_API).into()
    }
    extern "C" fn get_vendor_string(name: c_int) -> *const c_char {
        const PLATFORM_EXTENSIONS_NAME: c_int = 0;
        if name == PLATFORM_EXTENSIONS_NAME { PLATFORM_EXTENSIONS.as_ptr() } else { ptr::null() }
    }
    if major_version(version) != 0 {
        return 0;
    }
    let ours = EglImports {
        get_platform_display,
        supports_api,
        get_vendor_string,
        get_proc_address: proc_address,
        get_dispatch_address: dispatch_address,
        set_dispatch_index: ignore_dispatch_index,
    };
    EGL_EXPORTS.get_or_init(|| exports);
    // SAFETY: every table of this major version starts so.
    unsafe { imports.write(ours) };
    1
}
