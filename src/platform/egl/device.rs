//! The one device, which is the CPU.

use std::ffi::c_char;

use vertigl_winsys::egl;

use super::{Attrib, Boolean, Int, answer, call, ensure, succeeds};
use crate::platform::handles::Handle;

/// Only its address matters, which no other vendor's device can have.
static DEVICE: u8 = 0;

pub fn handle() -> Handle {
    (&raw const DEVICE).cast_mut().cast()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglQueryDevicesEXT(room: Int, devices: *mut Handle, count: *mut Int) -> Boolean {
    call(|| {
        ensure(devices.is_null() || room > 0, egl::BAD_PARAMETER)?;
        // SAFETY: the program's pointers.
        unsafe {
            answer(count, 1)?;
            crate::platform::store(devices, handle());
        }
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryDeviceStringEXT(device: Handle, name: Int) -> *const c_char {
    call(|| {
        ensure(device == handle(), egl::BAD_DEVICE_EXT)?;
        match name {
            egl::EXTENSIONS => Ok(c"EGL_EXT_device_query_name EGL_MESA_device_software".as_ptr()),
            egl::VENDOR | egl::RENDERER_EXT => Ok(c"vertigl".as_ptr()),
            _ => Err(egl::BAD_PARAMETER),
        }
    })
}

/// The device has no attributes.
#[unsafe(no_mangle)]
pub extern "C" fn eglQueryDeviceAttribEXT(device: Handle, _name: Int, _value: *mut Attrib) -> Boolean {
    call(|| Err(if device == handle() { egl::BAD_ATTRIBUTE } else { egl::BAD_DEVICE_EXT }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglQueryDisplayAttribEXT(display: Handle, name: Int, value: *mut Attrib) -> Boolean {
    succeeds(display, |_| {
        ensure(name == egl::DEVICE_EXT, egl::BAD_ATTRIBUTE)?;
        // SAFETY: the program's pointer.
        unsafe { answer(value, handle() as Attrib) }
    })
}
