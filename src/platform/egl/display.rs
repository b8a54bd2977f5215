//! Displays, and the window systems behind them.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;

use once_cell::sync::Lazy;
use vertigl_guest::Global;
use vertigl_winsys::egl;

use super::config::EglConfig;
use super::context::EglContext;
use super::image::EglImage;
use super::surface::EglSurface;
use super::sync::Fence;
use super::{
    Attrib, AttributeList, Boolean, Int, Result, attrib_pairs, call, call_on, device, ensure, int_pairs,
};
use crate::platform::handles::{Handle, Handles};
use crate::platform::native::{wayland, x11, xlib};
use crate::platform::store;

pub const PLATFORM_EXTENSIONS: &CStr = c"EGL_EXT_platform_device EGL_EXT_platform_wayland \
    EGL_EXT_platform_x11 EGL_EXT_platform_xcb EGL_KHR_platform_wayland EGL_KHR_platform_x11 \
    EGL_MESA_platform_surfaceless";

const OTHER_CLIENT_EXTENSIONS: &str = "EGL_EXT_client_extensions EGL_EXT_device_base \
    EGL_EXT_device_enumeration EGL_EXT_device_query EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses";

const DISPLAY_EXTENSIONS: &CStr = c"EGL_EXT_create_context_robustness EGL_KHR_config_attribs \
    EGL_KHR_create_context EGL_KHR_create_context_no_error EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses \
    EGL_KHR_gl_colorspace EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image \
    EGL_KHR_gl_texture_cubemap_image EGL_KHR_image_base EGL_KHR_no_config_context EGL_KHR_surfaceless_context \
    EGL_KHR_wait_sync EGL_MESA_configless_context";

/// What the program named. Asking again gives the same display.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Address {
    platform: Int,
    native: usize,
    screen: Option<Int>,
}

pub struct EglDisplay {
    address: Address,
    session: Global<Option<Arc<Session>>>,
}

/// A display from eglInitialize to eglTerminate. Contexts and surfaces that are current outlive it.
pub struct Session {
    pub native: Native,
    pub configs: Vec<EglConfig>,
    pub contexts: Handles<EglContext>,
    pub surfaces: Handles<EglSurface>,
    pub fences: Handles<Fence>,
    pub images: Handles<EglImage>,
}

pub enum Native {
    None,
    X11 { connection: Arc<x11::Connection>, screen: usize, has_wide_ids: bool },
    Wayland(wayland::Connection),
}

impl Native {
    /// Whether the program has closed it without eglTerminate. Its next display may have the same address.
    fn is_closed(&self) -> bool {
        matches!(self, Self::X11 { connection, .. } if connection.is_closed())
    }
}

/// A display's handle is its address, and stays valid for the life of the process.
static DISPLAYS: Global<Vec<&'static EglDisplay>> = Global::new(Vec::new());

static DEFAULT_X_DISPLAY: Lazy<Option<xlib::Display>> = Lazy::new(xlib::Display::open_default);

pub fn find(handle: Handle) -> Result<&'static EglDisplay> {
    DISPLAYS.lock().iter().copied().find(|display| display.handle() == handle).ok_or(egl::BAD_DISPLAY)
}

fn display_at(address: Address) -> Handle {
    let mut displays = DISPLAYS.lock();
    if let Some(display) = displays.iter().find(|display| display.address == address) {
        return display.handle();
    }
    let display = Box::leak(Box::new(EglDisplay { address, session: Global::new(None) }));
    displays.push(display);
    display.handle()
}

impl EglDisplay {
    fn handle(&self) -> Handle {
        std::ptr::from_ref(self).cast_mut().cast()
    }

    pub fn session(&self) -> Result<Arc<Session>> {
        self.session.lock().clone().ok_or(egl::NOT_INITIALIZED)
    }

    /// # Safety
    /// As for [`Self::connect`].
    unsafe fn initialize(&self) -> Result {
        let is_live =
            |session: &Option<Arc<Session>>| session.as_ref().is_some_and(|own| !own.native.is_closed());
        if is_live(&self.session.lock()) {
            return Ok(());
        }
        // SAFETY: the caller's promise. Connecting may wait for Xlib, so no lock is held.
        let native = unsafe { self.connect() }.ok_or(egl::NOT_INITIALIZED)?;
        let mut new = Some(Arc::new(Session {
            configs: EglConfig::all(&native),
            native,
            contexts: Handles::new(),
            surfaces: Handles::new(),
            fences: Handles::new(),
            images: Handles::new(),
        }));
        let mut session = self.session.lock();
        if !is_live(&session) {
            std::mem::swap(&mut *session, &mut new);
        }
        Ok(())
    }

    /// # Safety
    /// The native display is still open, and stays so until eglTerminate.
    unsafe fn connect(&self) -> Option<Native> {
        let Address { platform, native, screen } = self.address;
        let native = native as *mut c_void;
        let on_x11 = |connection: Arc<x11::Connection>, default_screen, has_wide_ids| {
            let screen = screen.map_or(Some(default_screen), |screen| screen.try_into().ok())?;
            (screen < connection.screen_count()).then_some(Native::X11 { connection, screen, has_wide_ids })
        };
        let on_xlib = |display: xlib::Display, has_wide_ids| {
            on_x11(x11::Connection::of_display(display)?, display.default_screen(), has_wide_ids)
        };
        // SAFETY: the caller's promise.
        unsafe {
            match (platform, native.is_null()) {
                (egl::PLATFORM_X11_KHR, true) => on_xlib((*DEFAULT_X_DISPLAY)?, true),
                (egl::PLATFORM_X11_KHR, false) => on_xlib(xlib::Display::from_raw(native)?, true),
                (egl::PLATFORM_XCB_EXT, true) => on_xlib((*DEFAULT_X_DISPLAY)?, false),
                (egl::PLATFORM_XCB_EXT, false) => on_x11(x11::Connection::of_xcb(native)?, 0, false),
                (egl::PLATFORM_WAYLAND_KHR, false) => wayland::Connection::new(native).map(Native::Wayland),
                // A program cannot make windows on a Wayland connection that it does not have.
                (egl::PLATFORM_WAYLAND_KHR, true) => wayland::has_compositor().then_some(Native::None),
                _ => Some(Native::None),
            }
        }
    }
}

fn platform_display(platform: Int, native: *mut c_void, pairs: impl AttributeList) -> Result<Handle> {
    match platform {
        egl::PLATFORM_X11_KHR | egl::PLATFORM_XCB_EXT | egl::PLATFORM_WAYLAND_KHR => {}
        egl::PLATFORM_SURFACELESS_MESA => ensure(native.is_null(), egl::BAD_PARAMETER)?,
        egl::PLATFORM_DEVICE_EXT => ensure(native == device::handle(), egl::BAD_PARAMETER)?,
        _ => return Err(egl::BAD_PARAMETER),
    }
    let mut screen = None;
    for (name, value) in pairs {
        match (platform, name) {
            (egl::PLATFORM_X11_KHR, egl::PLATFORM_X11_SCREEN_KHR)
            | (egl::PLATFORM_XCB_EXT, egl::PLATFORM_XCB_SCREEN_EXT) => screen = Some(value),
            _ => return Err(egl::BAD_ATTRIBUTE),
        }
    }
    Ok(display_at(Address { platform, native: native as usize, screen }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetDisplay(native: *mut c_void) -> Handle {
    call(|| {
        if native.is_null() {
            // X11 if there is a server, unless the variable that other EGLs read says otherwise.
            let is_off_screen = std::env::var_os("EGL_PLATFORM")
                .is_some_and(|name| name == "surfaceless" || name == "device")
                || DEFAULT_X_DISPLAY.is_none();
            let platform = if is_off_screen { egl::PLATFORM_SURFACELESS_MESA } else { egl::PLATFORM_X11_KHR };
            return Ok(display_at(Address { platform, native: 0, screen: None }));
        }
        // SAFETY: the program's display, and every kind is larger than a pointer.
        let is_wayland = unsafe { wayland::is_display(native) };
        platform_display(
            if is_wayland { egl::PLATFORM_WAYLAND_KHR } else { egl::PLATFORM_X11_KHR },
            native,
            std::iter::empty(),
        )
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetPlatformDisplay(
    platform: Int,
    native: *mut c_void,
    list: *const Attrib,
) -> Handle {
    // SAFETY: the program's list.
    call(|| platform_display(platform, native, unsafe { attrib_pairs(list) }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetPlatformDisplayEXT(
    platform: Int,
    native: *mut c_void,
    list: *const Int,
) -> Handle {
    // SAFETY: the program's list.
    call(|| platform_display(platform, native, unsafe { int_pairs(list) }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglInitialize(display: Handle, major: *mut Int, minor: *mut Int) -> Boolean {
    call(|| {
        // SAFETY: the program's display.
        unsafe { find(display)?.initialize() }?;
        // SAFETY: the program's pointers.
        unsafe {
            store(major, 1);
            store(minor, 5);
        }
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglTerminate(display: Handle) -> Boolean {
    call(|| {
        let session = find(display)?.session.lock().take();
        // The program may now close the native display, even with a surface still current.
        for surface in session.iter().flat_map(|session| session.surfaces.take_all()) {
            surface.buffers.detach();
        }
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryString(display: Handle, name: Int) -> *const c_char {
    static CLIENT_EXTENSIONS: Lazy<String> =
        Lazy::new(|| format!("{OTHER_CLIENT_EXTENSIONS} {}\0", PLATFORM_EXTENSIONS.to_string_lossy()));
    const VERSION: &CStr = c"1.5";
    match (display.is_null(), name) {
        (true, egl::EXTENSIONS) => call(|| Ok(CLIENT_EXTENSIONS.as_ptr().cast())),
        (true, egl::VERSION) => call(|| Ok(VERSION.as_ptr())),
        _ => call_on(display, |_| match name {
            egl::VENDOR => Ok(c"vertigl".as_ptr()),
            egl::VERSION => Ok(VERSION.as_ptr()),
            egl::CLIENT_APIS => Ok(c"OpenGL OpenGL_ES".as_ptr()),
            egl::EXTENSIONS => Ok(DISPLAY_EXTENSIONS.as_ptr()),
            _ => Err(egl::BAD_PARAMETER),
        }),
    }
}
