//! What GLX keeps for each open display.

use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_guest::Global;
use x11rb::connection::RequestConnection;

use super::config::{FbConfig, Screen};
use super::context::GlxContext;
use super::drawable::GlxDrawable;
use super::{Code, Error, Opcode};
use crate::platform::guard;
use crate::platform::handles::{Handle, Handles};
use crate::platform::native::x11::Connection;
use crate::platform::native::xlib::{self, RawDisplay, VisualInfo, Xid};

pub struct GlxDisplay {
    pub xlib: xlib::Display,
    pub connection: Arc<Connection>,
    pub screens: Vec<Screen>,
    pub major_opcode: u8,
    pub first_event: u8,
    pub first_error: u8,
    pub contexts: Handles<GlxContext>,
    pub drawables: Mutex<BTreeMap<Xid, Arc<GlxDrawable>>>,
}

/// Call neither Xlib nor the server, and so drop no drawable, while this or a display's `drawables` is
/// locked: that may wait for a thread that has locked its display and is about to call us. Other displays
/// are reached only under this lock, since their threads may close them at any time.
static DISPLAYS: Global<Vec<Arc<GlxDisplay>>> = Global::new(Vec::new());

extern "C" fn display_closing(raw: RawDisplay, _codes: *mut c_void) -> c_int {
    guard(0, || {
        super::current::release_if_on(raw);
        let closing: Vec<_> = DISPLAYS.lock().extract_if(.., |display| display.xlib.raw() == raw).collect();
        drop(closing);
        0
    })
}

impl GlxDisplay {
    pub fn of(xlib: xlib::Display) -> Option<Arc<Self>> {
        let find = |displays: &[Arc<Self>]| displays.iter().find(|own| own.xlib.raw() == xlib.raw()).cloned();
        if let Some(display) = find(&DISPLAYS.lock()) {
            return Some(display);
        }
        let display = Arc::new(Self::new(xlib)?);
        xlib.on_close(display_closing);
        let mut displays = DISPLAYS.lock();
        find(&displays).or_else(|| {
            displays.push(display.clone());
            Some(display)
        })
    }

    fn new(xlib: xlib::Display) -> Option<Self> {
        let connection = Connection::of_display(xlib)?;
        // The server's own numbers let Xlib name our errors. Without them, take numbers that servers
        // hand out last.
        let extension = connection.xcb.extension_information("GLX").ok().flatten();
        let (major_opcode, first_event, first_error) =
            extension.map_or((255, 110, 240), |glx| (glx.major_opcode, glx.first_event, glx.first_error));
        let screens =
            (0..connection.screen_count()).map(|index| Screen::new(index, &connection.visuals(index)));
        Some(Self {
            xlib,
            screens: screens.collect(),
            connection,
            major_opcode,
            first_event,
            first_error,
            contexts: Handles::new(),
            drawables: Mutex::default(),
        })
    }

    /// Programs use a config on any of their connections to a server.
    pub fn config(&self, handle: Handle) -> Result<FbConfig, Error> {
        FbConfig::locate(handle)
            .and_then(|(screen, index)| self.screens.get(screen)?.configs.get(index).copied())
            .ok_or(Code::GLX_BAD_FB_CONFIG.into())
    }

    /// So too a context.
    pub fn context(&self, handle: Handle) -> Result<Arc<GlxContext>, Error> {
        DISPLAYS
            .lock()
            .iter()
            .find_map(|display| display.contexts.get(handle))
            .ok_or(Code::GLX_BAD_CONTEXT.into())
    }

    pub fn remove_context(&self, handle: Handle) -> Option<Arc<GlxContext>> {
        DISPLAYS.lock().iter().find_map(|display| display.contexts.remove(handle))
    }

    /// And a drawable, whose name is unique on its server.
    pub fn drawable(&self, id: Xid) -> Option<Arc<GlxDrawable>> {
        self.search_server(|display| display.drawables.lock().get(&id).cloned())
    }

    pub fn remove_drawable(&self, id: Xid) {
        self.search_server(|display| display.drawables.lock().remove(&id));
    }

    /// Tries this display, and then the others that lead to its server.
    fn search_server<T>(&self, find: impl Fn(&Self) -> Option<T>) -> Option<T> {
        find(self).or_else(|| {
            let displays = DISPLAYS.lock();
            let neighbours =
                displays.iter().filter(|other| other.connection.is_same_server(&self.connection));
            neighbours.map(|other| &**other).find_map(&find)
        })
    }

    pub fn screen(&self, index: c_int) -> Option<&Screen> {
        self.screens.get(usize::try_from(index).ok()?)
    }

    /// # Safety
    /// `visual` is null or an XVisualInfo.
    pub unsafe fn config_of_visual(&self, visual: *const VisualInfo) -> Option<FbConfig> {
        // SAFETY: the caller's promise.
        let visual = unsafe { visual.as_ref() }?;
        self.screen(visual.screen)?.config_of_visual(visual.id.try_into().ok()?)
    }

    /// An XVisualInfo that stands for `config` from now on, or null.
    pub fn visual_of_config(&self, config: &FbConfig) -> *mut VisualInfo {
        let Some(visual) = config.visual else { return std::ptr::null_mut() };
        self.screens[config.screen].assign(visual.id, config);
        self.xlib.visual_info(config.screen, visual.id)
    }

    pub fn raise(&self, Error(code, resource): Error, opcode: Opcode) {
        let code = match code {
            Code::Core(code) => code,
            Code::Glx(offset) => self.first_error.wrapping_add(offset),
        };
        self.xlib.raise(code, [self.major_opcode, opcode as u8], resource);
    }
}
