//! Windows, pixmaps and pbuffers, and posting their buffers.

use std::ffi::c_void;
use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_winsys::egl;

use super::config::EglConfig;
use super::context::current;
use super::display::{Native, Session};
use super::{
    Attrib, AttributeList, Boolean, Int, Result, answer, attrib_pairs, call_on, ensure, int_pairs, succeeds,
};
use crate::api;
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
    config: EglConfig,
    /// The window or pixmap, which may have only one surface.
    native: usize,
    attributes: Mutex<Attributes>,
}

#[derive(Clone, Copy)]
struct Attributes {
    size: [Int; 2],
    largest: bool,
    srgb: bool,
    render_buffer: Int,
    texture_format: Int,
    texture_target: Int,
    mipmap_texture: bool,
    mipmap_level: Int,
    preserved: bool,
    is_bound_to_texture: bool,
}

impl Attributes {
    fn parse(kind: Kind, pairs: impl AttributeList) -> Result<Self> {
        let mut own = Self {
            size: [0; 2],
            largest: false,
            srgb: false,
            render_buffer: if kind == Kind::Pixmap { egl::SINGLE_BUFFER } else { egl::BACK_BUFFER },
            texture_format: egl::NO_TEXTURE,
            texture_target: egl::NO_TEXTURE,
            mipmap_texture: false,
            mipmap_level: 0,
            preserved: kind != Kind::Window,
            is_bound_to_texture: false,
        };
        for (name, value) in pairs {
            match (kind, name, value) {
                (_, egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB) => own.srgb = true,
                (_, egl::GL_COLORSPACE, egl::GL_COLORSPACE_LINEAR) => own.srgb = false,
                (_, egl::VG_COLORSPACE, egl::VG_COLORSPACE_sRGB)
                | (_, egl::VG_ALPHA_FORMAT, egl::VG_ALPHA_FORMAT_NONPRE) => {}
                (_, egl::VG_COLORSPACE, egl::VG_COLORSPACE_LINEAR)
                | (_, egl::VG_ALPHA_FORMAT, egl::VG_ALPHA_FORMAT_PRE) => {
                    return Err(egl::BAD_MATCH);
                }
                (Kind::Window, egl::RENDER_BUFFER, egl::BACK_BUFFER | egl::SINGLE_BUFFER) => {
                    own.render_buffer = value
                }
                (Kind::Pbuffer, egl::WIDTH | egl::HEIGHT, ..0) => return Err(egl::BAD_PARAMETER),
                (Kind::Pbuffer, egl::WIDTH, _) => own.size[0] = value,
                (Kind::Pbuffer, egl::HEIGHT, _) => own.size[1] = value,
                (Kind::Pbuffer, egl::LARGEST_PBUFFER, _) => own.largest = value != 0,
                (Kind::Pbuffer, egl::MIPMAP_TEXTURE, _) => own.mipmap_texture = value != 0,
                (
                    Kind::Pbuffer,
                    egl::TEXTURE_FORMAT,
                    egl::NO_TEXTURE | egl::TEXTURE_RGB | egl::TEXTURE_RGBA,
                ) => {
                    own.texture_format = value;
                }
                (Kind::Pbuffer, egl::TEXTURE_TARGET, egl::NO_TEXTURE | egl::TEXTURE_2D) => {
                    own.texture_target = value
                }
                _ => return Err(egl::BAD_ATTRIBUTE),
            }
        }
        ensure(
            (own.texture_format == egl::NO_TEXTURE) == (own.texture_target == egl::NO_TEXTURE),
            egl::BAD_MATCH,
        )?;
        Ok(own)
    }
}

fn x11_error(error: AttachError, missing: Int) -> Int {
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
        ensure(kind == Kind::Pbuffer || (native != 0 && !matches!(self.native, Native::None)), missing)?;
        let config = self.config(config)?;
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

    /// A pbuffer that was made to be bound as a texture.
    fn texture_surface(&self, handle: Handle, buffer: Int) -> Result<Arc<EglSurface>> {
        let surface = self.surface(handle)?;
        ensure(buffer == egl::BACK_BUFFER, egl::BAD_PARAMETER)?;
        ensure(surface.kind == Kind::Pbuffer, egl::BAD_SURFACE)?;
        ensure(surface.attributes.lock().texture_format != egl::NO_TEXTURE, egl::BAD_MATCH)?;
        Ok(surface)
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

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglQuerySurface(
    display: Handle,
    surface: Handle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(surface)?;
        let own = *surface.attributes.lock();
        let of_pbuffer = |value| (surface.kind == Kind::Pbuffer).then_some(value);
        let attribute = match name {
            egl::WIDTH => Some(surface.buffers.window_size().width as Int),
            egl::HEIGHT => Some(surface.buffers.window_size().height as Int),
            egl::CONFIG_ID => Some(surface.config.id),
            egl::RENDER_BUFFER => Some(own.render_buffer),
            egl::GL_COLORSPACE => {
                Some(if own.srgb { egl::GL_COLORSPACE_SRGB } else { egl::GL_COLORSPACE_LINEAR })
            }
            egl::SWAP_BEHAVIOR => {
                Some(if own.preserved { egl::BUFFER_PRESERVED } else { egl::BUFFER_DESTROYED })
            }
            egl::MULTISAMPLE_RESOLVE => Some(egl::MULTISAMPLE_RESOLVE_DEFAULT),
            egl::HORIZONTAL_RESOLUTION | egl::VERTICAL_RESOLUTION | egl::PIXEL_ASPECT_RATIO => {
                Some(egl::UNKNOWN)
            }
            egl::VG_COLORSPACE => Some(egl::VG_COLORSPACE_sRGB),
            egl::VG_ALPHA_FORMAT => Some(egl::VG_ALPHA_FORMAT_NONPRE),
            egl::LARGEST_PBUFFER => of_pbuffer(own.largest.into()),
            egl::TEXTURE_FORMAT => of_pbuffer(own.texture_format),
            egl::TEXTURE_TARGET => of_pbuffer(own.texture_target),
            egl::MIPMAP_TEXTURE => of_pbuffer(own.mipmap_texture.into()),
            egl::MIPMAP_LEVEL => of_pbuffer(own.mipmap_level),
            _ => return Err(egl::BAD_ATTRIBUTE),
        };
        // SAFETY: the program's pointer.
        attribute.map_or(Ok(()), |attribute| unsafe { answer(value, attribute) })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSurfaceAttrib(display: Handle, surface: Handle, name: Int, value: Int) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(surface)?;
        let mut own = surface.attributes.lock();
        match (name, value) {
            (egl::MIPMAP_LEVEL, _) => own.mipmap_level = value,
            (egl::SWAP_BEHAVIOR, egl::BUFFER_PRESERVED) => own.preserved = true,
            (egl::SWAP_BEHAVIOR, egl::BUFFER_DESTROYED) => own.preserved = false,
            (egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_BOX) => return Err(egl::BAD_MATCH),
            (egl::SWAP_BEHAVIOR | egl::MULTISAMPLE_RESOLVE, _) => return Err(egl::BAD_PARAMETER),
            _ => return Err(egl::BAD_ATTRIBUTE),
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSwapBuffers(display: Handle, handle: Handle) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(handle)?;
        ensure(current().is_some_and(|current| current.draw == handle), egl::BAD_SURFACE)?;
        context::flush();
        match surface.kind {
            Kind::Pbuffer => surface.buffers.observe_frame(),
            _ => surface.buffers.swap(surface.attributes.lock().preserved),
        }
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
        context::flush();
        output.present(&surface.buffers.picture().ok_or(egl::BAD_ALLOC)?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglBindTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean {
    succeeds(display, |session| {
        let surface = session.texture_surface(surface, buffer)?;
        let mut own = surface.attributes.lock();
        ensure(!own.is_bound_to_texture, egl::BAD_ACCESS)?;
        context::flush();
        let with_alpha = own.texture_format == egl::TEXTURE_RGBA;
        if let Some(result) =
            api::with_current(|gl| gl.bind_surface_texture(&surface.buffers.surface, with_alpha))
        {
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
