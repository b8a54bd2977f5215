//! Creating and destroying surfaces: windows, pixmaps and pbuffers.

use std::ffi::c_void;
use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_winsys::egl;

use super::config::EglConfig;
use super::display::{Native, Session};
use super::surface_attributes::Attributes;
use super::{
    Attrib, AttributeList, Boolean, Int, Result, attrib_pairs, call_on, ensure, int_pairs, succeeds,
};
use crate::platform::drawable::{Drawable, Output};
use crate::platform::handles::Handle;
use crate::platform::native::x11::{self, AttachError};
use crate::platform::native::xlib::Xid;
use crate::platform::{Config, context};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Window,
    Pixmap,
    Pbuffer,
}

pub struct EglSurface {
    pub buffers: Arc<Drawable>,
    pub kind: Kind,
    pub config: EglConfig,
    /// The window or pixmap, which may have only one surface.
    native: usize,
    pub attributes: Mutex<Attributes>,
}

/// `missing` is the error for a window or pixmap that does not exist.
pub fn x11_error(error: AttachError, missing: Int) -> Int {
    match error {
        AttachError::NoSuchDrawable => missing,
        AttachError::UnsupportedDepth => egl::BAD_MATCH,
        AttachError::OutOfMemory => egl::BAD_ALLOC,
    }
}

impl Session {
    pub fn surface(&self, handle: Handle) -> Result<Arc<EglSurface>> {
        self.surfaces.get(handle).ok_or(egl::BAD_SURFACE)
    }

    /// The platform calls take a pointer to an XID where the older ones take the XID.
    unsafe fn native_behind(&self, pointer: *mut c_void) -> usize {
        // SAFETY: the program's pointer, to a Window with Xlib and to an xcb_window_t with XCB.
        unsafe {
            match self.native {
                Native::X11 { has_wide_ids: true, .. } => {
                    pointer.cast::<Xid>().as_ref().map_or(0, |&id| id as usize)
                }
                Native::X11 { .. } => pointer.cast::<u32>().as_ref().map_or(0, |&id| id as usize),
                _ => pointer as usize,
            }
        }
    }

    /// # Safety
    /// On Wayland, a window's `native` is null or a `wl_egl_window`.
    unsafe fn create_surface(
        &self,
        kind: Kind,
        config: Handle,
        native: usize,
        pairs: impl AttributeList,
    ) -> Result<Handle> {
        let (type_bit, missing) = match kind {
            Kind::Window => (egl::WINDOW_BIT, egl::BAD_NATIVE_WINDOW),
            Kind::Pixmap => (egl::PIXMAP_BIT, egl::BAD_NATIVE_PIXMAP),
            Kind::Pbuffer => (egl::PBUFFER_BIT, egl::BAD_MATCH),
        };
        ensure(kind == Kind::Pbuffer || !matches!(self.native, Native::None), missing)?;
        let config = self.config(config)?;
        ensure(kind == Kind::Pbuffer || native != 0, missing)?;
        ensure(config.surface_types & type_bit != 0, egl::BAD_MATCH)?;
        ensure(native == 0 || !self.surfaces.any(|surface| surface.native == native), egl::BAD_ALLOC)?;
        let attributes = Attributes::parse(kind, pairs)?;

        let layout =
            Config { double_buffered: kind != Kind::Pixmap, srgb: attributes.srgb, ..config.buffers };
        let buffers = match (kind, &self.native) {
            (Kind::Window | Kind::Pixmap, Native::X11 { connection, .. }) => {
                let kind = if kind == Kind::Window { x11::Kind::Window } else { x11::Kind::Pixmap };
                connection.attach(native as Xid, kind, layout).map_err(|error| x11_error(error, missing))?
            }
            (Kind::Window, Native::Wayland(connection)) => {
                // SAFETY: the caller's promise.
                let mut output = unsafe { connection.output(native as *mut _) }.ok_or(missing)?;
                let size = output.size().ok_or(missing)?;
                Drawable::new(layout, size, Some(Box::new(output))).ok_or(egl::BAD_ALLOC)?
            }
            _ => Drawable::pbuffer(layout, attributes.size, attributes.largest).ok_or(egl::BAD_ALLOC)?,
        };
        Ok(self.surfaces.insert(EglSurface {
            buffers,
            kind,
            config,
            native,
            attributes: Mutex::new(attributes),
        }))
    }
}

/// Declares the functions that make a surface on a window or pixmap, which differ in how they name it
/// and in the type of their attributes.
macro_rules! native_surface_functions {
    ($($name:ident($kind:ident, by_pointer: $by_pointer:literal, $word:ty, $pairs:ident);)*) => {$(
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(display: Handle, config: Handle, native: *mut c_void, list: *const $word) -> Handle {
            // SAFETY: the program's pointers.
            call_on(display, |session| unsafe {
                let native = if $by_pointer { session.native_behind(native) } else { native as usize };
                session.create_surface(Kind::$kind, config, native, $pairs(list))
            })
        }
    )*};
}

native_surface_functions! {
    eglCreateWindowSurface(Window, by_pointer: false, Int, int_pairs);
    eglCreatePlatformWindowSurface(Window, by_pointer: true, Attrib, attrib_pairs);
    eglCreatePlatformWindowSurfaceEXT(Window, by_pointer: true, Int, int_pairs);
    eglCreatePixmapSurface(Pixmap, by_pointer: false, Int, int_pairs);
    eglCreatePlatformPixmapSurface(Pixmap, by_pointer: true, Attrib, attrib_pairs);
    eglCreatePlatformPixmapSurfaceEXT(Pixmap, by_pointer: true, Int, int_pairs);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglCreatePbufferSurface(
    display: Handle,
    config: Handle,
    list: *const Int,
) -> Handle {
    // SAFETY: the program's list.
    call_on(display, |session| unsafe { session.create_surface(Kind::Pbuffer, config, 0, int_pairs(list)) })
}

/// The only client buffers are OpenVG's.
#[unsafe(no_mangle)]
pub extern "C" fn eglCreatePbufferFromClientBuffer(
    display: Handle,
    _: Int,
    _: Handle,
    _: Handle,
    _: *const Int,
) -> Handle {
    call_on(display, |_| Err(egl::BAD_PARAMETER))
}

/// A surface that is current lives on until it is released, but is no longer shown.
#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySurface(display: Handle, surface: Handle) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surfaces.remove(surface).ok_or(egl::BAD_SURFACE)?;
        if surface.kind == Kind::Pixmap {
            context::finish();
        }
        surface.buffers.detach();
        Ok(())
    })
}
