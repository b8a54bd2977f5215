//! Creating, finding and destroying drawables: windows, pixmaps and pbuffers.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use vertigl_winsys::glx;
use x11rb::connection::Connection;

use super::config::FbConfig;
use super::display::GlxDisplay;
use super::{Code, Error, Opcode, request};
use crate::platform::drawable::Drawable;
use crate::platform::handles::Handle;
use crate::platform::native::x11::{AttachError, Kind};
use crate::platform::native::xlib::{RawDisplay, VisualInfo, Xid};
use crate::platform::{Config, attributes::Pairs};

pub struct GlxDrawable {
    pub buffers: Arc<Drawable>,
    pub config: FbConfig,
    pub origin: Origin,
    /// Only kept for queries: there is no vertical blank to wait for.
    pub swap_interval: AtomicU32,
    pub event_mask: AtomicU32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// An X window used without glXCreateWindow.
    PlainWindow,
    Window(Xid),
    /// With its format for GLX_EXT_texture_from_pixmap.
    Pixmap {
        texture_format: c_int,
    },
    Pbuffer {
        preserved: bool,
        largest: bool,
    },
}

impl GlxDisplay {
    /// If another thread has just registered the same window, its drawable serves both.
    fn register(
        &self,
        id: Xid,
        buffers: Arc<Drawable>,
        config: FbConfig,
        origin: Origin,
    ) -> Arc<GlxDrawable> {
        let (swap_interval, event_mask) = (AtomicU32::new(1), AtomicU32::new(0));
        let drawable = Arc::new(GlxDrawable { buffers, config, origin, swap_interval, event_mask });
        self.drawables.lock().entry(id).or_insert_with(|| drawable.clone()).clone()
    }

    /// Gives the drawable an XID that nothing else on the server has.
    fn name(&self, buffers: Arc<Drawable>, config: FbConfig, origin: Origin) -> Result<Xid, Error> {
        let id = self.connection.xcb.generate_id().map_err(|_| Code::BAD_ALLOC)?.into();
        self.register(id, buffers, config, origin);
        Ok(id)
    }

    fn attach(&self, id: Xid, kind: Kind, buffers: Config, missing: Code) -> Result<Arc<Drawable>, Error> {
        if kind == Kind::Window {
            self.forget_destroyed_windows();
        }
        self.connection.attach(id, kind, buffers).map_err(|error| match error {
            AttachError::NoSuchDrawable => Error(missing, id),
            AttachError::UnsupportedDepth => Error(Code::BAD_MATCH, id),
            AttachError::OutOfMemory => Error(Code::BAD_ALLOC, id),
        })
    }

    /// We are not told when an X window ends, and a GLX window ends with it.
    fn forget_destroyed_windows(&self) {
        let with_window = |(&id, drawable): (&Xid, &Arc<GlxDrawable>)| match drawable.origin {
            Origin::PlainWindow => Some((id, id)),
            Origin::Window(window) => Some((id, window)),
            _ => None,
        };
        let windows: Vec<_> = self.drawables.lock().iter().filter_map(with_window).collect();
        for (id, _) in windows.into_iter().filter(|&(_, window)| self.connection.geometry(window).is_none()) {
            self.remove_drawable(id);
        }
    }

    /// The drawable `id`, or the GLX window made on the X window `id`: programs mix the two names.
    pub fn known_drawable(&self, id: Xid) -> Option<Arc<GlxDrawable>> {
        let on_window =
            || self.drawables.lock().values().find(|own| own.origin == Origin::Window(id)).cloned();
        self.drawable(id).or_else(on_window)
    }

    pub fn config_of_window(&self, window: Xid) -> Result<FbConfig, Error> {
        let visual = self.connection.window_visual(window).ok_or(Error(Code::GLX_BAD_DRAWABLE, window))?;
        self.screens
            .iter()
            .find_map(|screen| screen.config_of_visual(visual))
            .ok_or(Error(Code::BAD_MATCH, window))
    }

    /// A plain X window gets the buffers of the first context that draws to it.
    pub fn drawable_for_context(&self, id: Xid, config: Option<FbConfig>) -> Result<Arc<GlxDrawable>, Error> {
        if let Some(drawable) = self.known_drawable(id) {
            return Ok(drawable);
        }
        let config = config.map_or_else(|| self.config_of_window(id), Ok)?;
        let buffers = self.attach(id, Kind::Window, config.buffers, Code::GLX_BAD_DRAWABLE)?;
        Ok(self.register(id, buffers, config, Origin::PlainWindow))
    }

    pub fn any_drawable(&self, id: Xid) -> Result<Arc<GlxDrawable>, Error> {
        self.drawable_for_context(id, None)
    }

    fn create_pixmap(&self, config: FbConfig, pixmap: Xid, pairs: Pairs<c_int>) -> Result<Xid, Error> {
        let mut texture_format = glx::TEXTURE_FORMAT_NONE_EXT;
        for (name, value) in pairs {
            match name {
                glx::TEXTURE_FORMAT_EXT => texture_format = value,
                glx::TEXTURE_TARGET_EXT if value != glx::TEXTURE_2D_EXT => return Err(Code::BAD_MATCH.into()),
                _ => {}
            }
        }
        // A pixmap is never swapped, so drawing must land in the buffer that is shown.
        let buffers = Config { double_buffered: false, ..config.buffers };
        let buffers = self.attach(pixmap, Kind::Pixmap, buffers, Code::BAD_PIXMAP)?;
        self.name(buffers, config, Origin::Pixmap { texture_format })
    }

    /// A drawable that is current lives on until it is released.
    fn destroy(&self, id: Xid, is_right_kind: impl Fn(Origin) -> bool, wrong: Code) -> Result<(), Error> {
        self.drawable(id).filter(|drawable| is_right_kind(drawable.origin)).ok_or(Error(wrong, id))?;
        self.remove_drawable(id);
        Ok(())
    }

    fn destroy_window(&self, id: Xid) -> Result<(), Error> {
        let origin = self.drawable(id).map(|drawable| drawable.origin);
        let Some(Origin::Window(window)) = origin else { return Err(Error(Code::GLX_BAD_WINDOW, id)) };
        self.remove_drawable(id);
        // A GLX window ends with its X window.
        self.connection.geometry(window).map(drop).ok_or(Error(Code::GLX_BAD_WINDOW, id))
    }

    fn destroy_pixmap(&self, id: Xid) -> Result<(), Error> {
        self.destroy(id, |origin| matches!(origin, Origin::Pixmap { .. }), Code::GLX_BAD_PIXMAP)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreateWindow(
    display: RawDisplay,
    config: Handle,
    window: Xid,
    _: *const c_int,
) -> Xid {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::CreateWindow, 0, |display| {
            let config = display.config(config)?;
            if display.known_drawable(window).is_some_and(|known| known.origin == Origin::Window(window)) {
                return Err(Error(Code::BAD_ALLOC, window));
            }
            let buffers = display.attach(window, Kind::Window, config.buffers, Code::BAD_WINDOW)?;
            display.name(buffers, config, Origin::Window(window))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXDestroyWindow(display: RawDisplay, window: Xid) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::DestroyWindow, (), |display| match window {
            0 => Ok(()),
            _ => display.destroy_window(window),
        });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreatePixmap(
    display: RawDisplay,
    config: Handle,
    pixmap: Xid,
    list: *const c_int,
) -> Xid {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::CreatePixmap, 0, |display| {
            display.create_pixmap(display.config(config)?, pixmap, Pairs::new(list, 0))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreateGLXPixmap(
    display: RawDisplay,
    visual: *const VisualInfo,
    pixmap: Xid,
) -> Xid {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::CreateGlxPixmap, 0, |display| {
            display.create_pixmap(
                display.config_of_visual(visual).ok_or(Code::BAD_VALUE)?,
                pixmap,
                Pairs::new(std::ptr::null(), 0),
            )
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXDestroyPixmap(display: RawDisplay, pixmap: Xid) {
    // SAFETY: the program's display.
    unsafe { request(display, Opcode::DestroyPixmap, (), |display| display.destroy_pixmap(pixmap)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXDestroyGLXPixmap(display: RawDisplay, pixmap: Xid) {
    // SAFETY: the program's display.
    unsafe { request(display, Opcode::DestroyGlxPixmap, (), |display| display.destroy_pixmap(pixmap)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreatePbuffer(display: RawDisplay, config: Handle, list: *const c_int) -> Xid {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::CreatePbuffer, 0, |display| {
            let config = display.config(config)?;
            let (mut width, mut height, mut preserved, mut largest) = (0, 0, true, false);
            for (name, value) in Pairs::new(list, 0) {
                match name {
                    glx::PBUFFER_WIDTH => width = value,
                    glx::PBUFFER_HEIGHT => height = value,
                    glx::PRESERVED_CONTENTS => preserved = value != 0,
                    glx::LARGEST_PBUFFER => largest = value != 0,
                    _ => {}
                }
            }
            let buffers =
                Drawable::pbuffer(config.buffers, [width, height], largest).ok_or(Code::BAD_ALLOC)?;
            display.name(buffers, config, Origin::Pbuffer { preserved, largest })
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXDestroyPbuffer(display: RawDisplay, pbuffer: Xid) {
    let is_pbuffer = |origin| matches!(origin, Origin::Pbuffer { .. });
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::DestroyPbuffer, (), |display| {
            display.destroy(pbuffer, is_pbuffer, Code::GLX_BAD_PBUFFER)
        });
    }
}
