//! Versions, strings and function addresses.

use crate::platform::request::highest_version;
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr;

use vertigl_caps::{Api, Version};
use vertigl_winsys::glx;

use super::current::current;
use super::{Bool, Opcode, request};
use crate::platform::native::xlib::RawDisplay;
use crate::platform::{guard, loader, store};

const EXTENSIONS: &CStr = c"GLX_ARB_create_context GLX_ARB_create_context_no_error \
    GLX_ARB_create_context_profile GLX_ARB_create_context_robustness GLX_ARB_framebuffer_sRGB \
    GLX_ARB_get_proc_address GLX_ARB_multisample GLX_EXT_create_context_es2_profile \
    GLX_EXT_create_context_es_profile GLX_EXT_framebuffer_sRGB GLX_EXT_no_config_context \
    GLX_EXT_swap_control GLX_EXT_texture_from_pixmap GLX_EXT_visual_info GLX_EXT_visual_rating \
    GLX_MESA_query_renderer GLX_MESA_swap_control GLX_SGI_make_current_read GLX_SGI_swap_control ";

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXQueryExtension(
    display: RawDisplay,
    first_error: *mut c_int,
    first_event: *mut c_int,
) -> Bool {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::QueryVersion, 0, |display| {
            store(first_error, display.first_error.into());
            store(first_event, display.first_event.into());
            Ok(1)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXQueryVersion(_display: RawDisplay, major: *mut c_int, minor: *mut c_int) -> Bool {
    // SAFETY: the program's pointers.
    unsafe {
        store(major, 1);
        store(minor, 4);
    }
    1
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetClientString(_display: RawDisplay, name: c_int) -> *const c_char {
    match name {
        glx::VENDOR => c"vertigl".as_ptr(),
        glx::VERSION => c"1.4".as_ptr(),
        glx::EXTENSIONS => EXTENSIONS.as_ptr(),
        _ => ptr::null(),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryServerString(display: RawDisplay, _screen: c_int, name: c_int) -> *const c_char {
    glXGetClientString(display, name)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryExtensionsString(_display: RawDisplay, _screen: c_int) -> *const c_char {
    EXTENSIONS.as_ptr()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetProcAddress(name: *const c_char) -> *mut c_void {
    // SAFETY: the program's string.
    unsafe { loader::proc_address(name) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetProcAddressARB(name: *const c_char) -> *mut c_void {
    // SAFETY: the program's string.
    unsafe { glXGetProcAddress(name) }
}

fn renderer_integers(name: c_int) -> Option<Vec<c_uint>> {
    let pair = |Version(major, minor)| vec![major.into(), minor.into()];
    Some(match name {
        // We are not a PCI device.
        glx::RENDERER_VENDOR_ID_MESA | glx::RENDERER_DEVICE_ID_MESA => vec![c_uint::MAX],
        glx::RENDERER_VERSION_MESA => {
            env!("CARGO_PKG_VERSION").split('.').take(3).map(|part| part.parse().unwrap_or(0)).collect()
        }
        glx::RENDERER_ACCELERATED_MESA => vec![0],
        glx::RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => vec![1],
        glx::RENDERER_VIDEO_MEMORY_MESA => {
            // SAFETY: no preconditions.
            let [pages, page_size] =
                [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
            vec![((pages as u64 * page_size as u64) >> 20) as c_uint]
        }
        glx::RENDERER_PREFERRED_PROFILE_MESA => vec![glx::CONTEXT_CORE_PROFILE_BIT_ARB as c_uint],
        glx::RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA
        | glx::RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => pair(highest_version(Api::Core)),
        glx::RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => vec![1, 1],
        glx::RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => pair(highest_version(Api::Es)),
        _ => return None,
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXQueryRendererIntegerMESA(
    _display: RawDisplay,
    _screen: c_int,
    renderer: c_int,
    name: c_int,
    values: *mut c_uint,
) -> Bool {
    let answer = guard(None, || renderer_integers(name)).filter(|_| renderer == 0 && !values.is_null());
    // SAFETY: the program has room for as many values as the attribute has.
    answer.map(|answer| unsafe { values.copy_from(answer.as_ptr(), answer.len()) }).is_some().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXQueryCurrentRendererIntegerMESA(name: c_int, values: *mut c_uint) -> Bool {
    // SAFETY: the program's pointer.
    current().map_or(0, |current| unsafe { glXQueryRendererIntegerMESA(current.display, 0, 0, name, values) })
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryRendererStringMESA(
    _display: RawDisplay,
    _screen: c_int,
    renderer: c_int,
    name: c_int,
) -> *const c_char {
    match (renderer, name) {
        (0, glx::RENDERER_VENDOR_ID_MESA | glx::RENDERER_DEVICE_ID_MESA) => c"vertigl".as_ptr(),
        _ => ptr::null(),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXQueryCurrentRendererStringMESA(name: c_int) -> *const c_char {
    current().map_or(ptr::null(), |current| glXQueryRendererStringMESA(current.display, 0, 0, name))
}
