//! Querying a drawable, and its mask of events.

use std::ffi::{c_int, c_uint, c_ulong};
use std::sync::atomic::Ordering::Relaxed;

use vertigl_winsys::glx;

use super::config::FbConfig;
use super::display::GlxDisplay;
use super::drawable::Origin;
use super::{Code, Error, Opcode, request};
use crate::platform::drawable::Size;
use crate::platform::native::xlib::{RawDisplay, Xid};
use crate::platform::store;

impl GlxDisplay {
    fn drawable_attribute(&self, id: Xid, name: c_int) -> Result<Option<c_uint>, Error> {
        let Some(drawable) = self.known_drawable(id) else {
            // A query must not settle a plain window's buffers before a context has.
            let config = self.config_of_window(id)?;
            let size = self.connection.size(id).ok_or(Error(Code::GLX_BAD_DRAWABLE, id))?;
            return Ok(common_attribute(name, &config, || size, 1));
        };
        Ok(match (name, drawable.origin) {
            (glx::PRESERVED_CONTENTS, Origin::Pbuffer { preserved, .. }) => Some(preserved.into()),
            (glx::LARGEST_PBUFFER, Origin::Pbuffer { largest, .. }) => Some(largest.into()),
            (glx::TEXTURE_FORMAT_EXT, Origin::Pixmap { texture_format }) => Some(texture_format as c_uint),
            (glx::TEXTURE_TARGET_EXT, Origin::Pixmap { .. }) => Some(glx::TEXTURE_2D_EXT as c_uint),
            (glx::EVENT_MASK, _) => Some(drawable.event_mask.load(Relaxed)),
            _ => {
                let interval = drawable.swap_interval.load(Relaxed);
                common_attribute(name, &drawable.config, || drawable.buffers.window_size(), interval)
            }
        })
    }
}

fn common_attribute(
    name: c_int,
    config: &FbConfig,
    size: impl Fn() -> Size,
    interval: u32,
) -> Option<c_uint> {
    Some(match name {
        glx::WIDTH => size().width,
        glx::HEIGHT => size().height,
        glx::FBCONFIG_ID | glx::SCREEN | glx::Y_INVERTED_EXT => config.attribute(name)? as c_uint,
        glx::SWAP_INTERVAL_EXT => interval,
        glx::MAX_SWAP_INTERVAL_EXT => i32::MAX as c_uint,
        glx::MIPMAP_TEXTURE_EXT | glx::EVENT_MASK => 0,
        _ => return None,
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXQueryDrawable(
    display: RawDisplay,
    drawable: Xid,
    name: c_int,
    value: *mut c_uint,
) {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::GetDrawableAttributes, (), |display| {
            display.drawable_attribute(drawable, name)?.inspect(|&answer| store(value, answer));
            Ok(())
        });
    }
}

/// The only event is a pbuffer losing its contents, which ours never do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXSelectEvent(display: RawDisplay, drawable: Xid, mask: c_ulong) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::ChangeDrawableAttributes, (), |display| {
            display.any_drawable(drawable)?.event_mask.store(mask as u32, Relaxed);
            Ok(())
        });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetSelectedEvent(display: RawDisplay, drawable: Xid, mask: *mut c_ulong) {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::GetDrawableAttributes, (), |display| {
            store(mask, display.drawable_attribute(drawable, glx::EVENT_MASK)?.unwrap_or(0).into());
            Ok(())
        });
    }
}
