//! Posting a surface's buffer to its window, or to a pixmap.

use vertigl_winsys::egl;

use super::context::current;
use super::display::Native;
use super::surface::{Kind, x11_error};
use super::{Boolean, Int, ensure, succeeds};
use crate::platform::context;
use crate::platform::drawable::Output;
use crate::platform::handles::Handle;
use crate::platform::native::x11;
use crate::platform::native::xlib::Xid;

#[unsafe(no_mangle)]
pub extern "C" fn eglSwapBuffers(display: Handle, handle: Handle) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(handle)?;
        ensure(current().is_some_and(|current| current.draw == handle), egl::BAD_SURFACE)?;
        let preserves = surface.attributes.lock().preserved;
        context::with_queue(|queue| match surface.kind {
            Kind::Pbuffer => surface.buffers.observe_frame(queue),
            _ => surface.buffers.swap(queue, preserves),
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSwapInterval(display: Handle, interval: Int) -> Boolean {
    succeeds(display, |_| {
        let surface = current().ok_or(egl::BAD_CONTEXT)?.surface.ok_or(egl::BAD_SURFACE)?;
        surface.buffers.set_paced(interval > 0);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglCopyBuffers(display: Handle, surface: Handle, pixmap: Xid) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(surface)?;
        let Native::X11 { connection, .. } = &session.native else { return Err(egl::BAD_NATIVE_PIXMAP) };
        let output = connection.output(pixmap, x11::Kind::Pixmap);
        let (mut output, _) = output.map_err(|error| x11_error(error, egl::BAD_NATIVE_PIXMAP))?;
        context::with_queue(|queue| {
            output.present(&queue.rows(&surface.buffers.picture(queue).ok_or(egl::BAD_ALLOC)?).borrowed());
            Ok(())
        })
    })
}
