//! Binding a pbuffer as a texture.

use std::sync::Arc;

use vertigl_winsys::egl;

use super::display::Session;
use super::surface::{EglSurface, Kind};
use super::{Boolean, Int, Result, ensure, succeeds};
use crate::api;
use crate::platform::handles::Handle;

impl Session {
    /// A pbuffer that was made to be bound as a texture.
    fn texture_surface(&self, handle: Handle, buffer: Int) -> Result<Arc<EglSurface>> {
        let surface = self.surface(handle)?;
        ensure(buffer == egl::BACK_BUFFER, egl::BAD_PARAMETER)?;
        ensure(surface.kind == Kind::Pbuffer, egl::BAD_SURFACE)?;
        ensure(surface.attributes.lock().texture_format != egl::NO_TEXTURE, egl::BAD_MATCH)?;
        Ok(surface)
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn eglBindTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean {
    succeeds(display, |session| {
        let surface = session.texture_surface(surface, buffer)?;
        let mut own = surface.attributes.lock();
        ensure(!own.is_bound_to_texture, egl::BAD_ACCESS)?;
        let with_alpha = own.texture_format == egl::TEXTURE_RGBA;
        if let Some(result) = api::with_current(|gl| {
            gl.begin_end().flush_vertices();
            gl.transfers().bind_surface_texture(&surface.buffers.surface, with_alpha)
        }) {
            result.map_err(|_| egl::BAD_ALLOC)?;
            own.is_bound_to_texture = true;
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglReleaseTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean {
    succeeds(display, |session| {
        session.texture_surface(surface, buffer)?.attributes.lock().is_bound_to_texture = false;
        Ok(())
    })
}
