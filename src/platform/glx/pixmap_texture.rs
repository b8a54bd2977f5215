//! GLX_EXT_texture_from_pixmap.

use std::ffi::c_int;

use vertigl_winsys::glx;

use super::drawable::Origin;
use super::{Code, Error, Opcode, request};
use crate::api;
use crate::platform::context;
use crate::platform::native::xlib::{RawDisplay, Xid};

/// Copies the pixmap as it is now, which GLX_EXT_texture_from_pixmap allows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXBindTexImageEXT(
    display: RawDisplay,
    pixmap: Xid,
    buffer: c_int,
    _: *const c_int,
) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::VendorPrivate, (), |display| {
            let drawable = display.drawable(pixmap).ok_or(Error(Code::GLX_BAD_PIXMAP, pixmap))?;
            let Origin::Pixmap { texture_format } = drawable.origin else {
                return Err(Error(Code::GLX_BAD_PIXMAP, pixmap));
            };
            if buffer != glx::FRONT_LEFT_EXT {
                return Err(Error(Code::BAD_VALUE, buffer as Xid));
            }
            if texture_format == glx::TEXTURE_FORMAT_NONE_EXT {
                return Err(Error(Code::BAD_MATCH, pixmap));
            }
            context::finish();
            context::with_queue(|queue| drawable.buffers.load_front(queue));
            // Programs expect the top row first, as GLX_Y_INVERTED_EXT says.
            let copy = context::with_queue(|queue| drawable.buffers.flipped_front(queue))
                .ok_or(Error(Code::BAD_ALLOC, pixmap))?;
            let with_alpha = texture_format == glx::TEXTURE_FORMAT_RGBA_EXT;
            let bind =
                |gl: &mut vertigl_state::Context| gl.transfers().bind_surface_texture(&copy, with_alpha);
            api::with_current(bind)
                .ok_or(Code::GLX_BAD_CONTEXT_STATE)?
                .map_err(|_| Error(Code::BAD_ALLOC, pixmap))
        });
    }
}

/// The texture holds a copy, so there is nothing to give back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXReleaseTexImageEXT(display: RawDisplay, pixmap: Xid, _buffer: c_int) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::VendorPrivate, (), |display| {
            display.drawable(pixmap).map(drop).ok_or(Error(Code::GLX_BAD_PIXMAP, pixmap))
        });
    }
}
