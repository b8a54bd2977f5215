//! Creating contexts and making them current.

use std::cell::Cell;
use std::sync::Arc;

use vertigl_caps::{Api, Version};
use vertigl_winsys::egl;

use super::config::EglConfig;
use super::display::{self, Session};
use super::surface::{EglSurface, Kind};
use super::{AttributeList, Boolean, Int, Result, answer, call, call_on, ensure, int_pairs, succeeds};
use crate::platform::context::{self, ContextSlot, Drawables};
use crate::platform::handles::Handle;
use crate::platform::request::Request;

pub struct EglContext {
    pub slot: Arc<ContextSlot>,
    config: Option<EglConfig>,
}

/// What is current, as the program named it.
#[derive(Clone)]
pub struct Current {
    pub display: Handle,
    context: Handle,
    pub draw: Handle,
    read: Handle,
    pub surface: Option<Arc<EglSurface>>,
}

thread_local! {
    static BOUND_API: Cell<Int> = const { Cell::new(egl::OPENGL_ES_API) };
}

pub fn current() -> Option<Current> {
    context::current()
}

impl Session {
    pub fn context(&self, handle: Handle) -> Result<Arc<EglContext>> {
        self.contexts.get(handle).ok_or(egl::BAD_CONTEXT)
    }
}

fn parse(is_es: bool, pairs: impl AttributeList) -> Result<Request> {
    const DESKTOP_FLAGS: Int =
        egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR | egl::CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let flags = egl::CONTEXT_OPENGL_DEBUG_BIT_KHR | if is_es { 0 } else { DESKTOP_FLAGS };
    let mut request = Request::new(if is_es { Api::Es } else { Api::Core }, (1, 0));
    let mut profile = egl::CONTEXT_OPENGL_CORE_PROFILE_BIT;
    for (name, value) in pairs {
        match name {
            egl::CONTEXT_MAJOR_VERSION => request.version.0 = value,
            egl::CONTEXT_MINOR_VERSION => request.version.1 = value,
            egl::CONTEXT_FLAGS_KHR if value & !flags == 0 => {
                request.debug |= value & egl::CONTEXT_OPENGL_DEBUG_BIT_KHR != 0;
                request.forward_compatible |= value & egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR != 0;
                request.robust |= value & egl::CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR != 0;
            }
            egl::CONTEXT_OPENGL_PROFILE_MASK if !is_es => profile = value,
            egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE if !is_es => request.forward_compatible = value != 0,
            egl::CONTEXT_OPENGL_DEBUG => request.debug = value != 0,
            egl::CONTEXT_OPENGL_ROBUST_ACCESS | egl::CONTEXT_OPENGL_ROBUST_ACCESS_EXT => {
                request.robust = value != 0
            }
            egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
            | egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => {
                ensure(
                    matches!(value, egl::NO_RESET_NOTIFICATION | egl::LOSE_CONTEXT_ON_RESET),
                    egl::BAD_ATTRIBUTE,
                )?;
                request.lose_on_reset = value == egl::LOSE_CONTEXT_ON_RESET;
            }
            egl::CONTEXT_OPENGL_NO_ERROR_KHR => request.no_error = value != 0,
            _ => return Err(egl::BAD_ATTRIBUTE),
        }
    }
    match profile {
        egl::CONTEXT_OPENGL_CORE_PROFILE_BIT => {}
        egl::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT => request.api = Api::Compat,
        _ => ensure(request.version < (3, 2), egl::BAD_MATCH)?,
    }
    Ok(request)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglBindAPI(api: Int) -> Boolean {
    call(|| {
        ensure(matches!(api, egl::OPENGL_API | egl::OPENGL_ES_API), egl::BAD_PARAMETER)?;
        BOUND_API.set(api);
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglQueryAPI() -> Int {
    call(|| Ok(BOUND_API.get()))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglCreateContext(
    display: Handle,
    config: Handle,
    share: Handle,
    list: *const Int,
) -> Handle {
    call_on(display, |session| {
        let config = (!config.is_null()).then(|| session.config(config)).transpose()?;
        let share = (!share.is_null()).then(|| session.context(share)).transpose()?;
        let share = share.as_ref().map(|share| &*share.slot);
        let api = crate::platform::glvnd::bound_egl_api().unwrap_or(BOUND_API.get());
        // SAFETY: the program's list.
        let request = parse(api == egl::OPENGL_ES_API, unsafe { int_pairs(list) })?;
        let mut settings = request.grant().map_err(|_| egl::BAD_MATCH)?;
        if (settings.caps.api(), request.version) == (Api::Compat, (3, 1)) {
            // EGL_KHR_create_context lets only a core profile stand in for 3.1, and programs want the rest.
            settings.caps = settings.caps.reporting(Version(3, 1));
        }
        ensure(share.is_none_or(|share| share.can_share_with(&settings)), egl::BAD_MATCH)?;
        Ok(session.contexts.insert(EglContext { slot: ContextSlot::new(settings, share), config }))
    })
}

/// A context that is current lives on until it is released.
#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyContext(display: Handle, context: Handle) -> Boolean {
    succeeds(display, |session| session.contexts.remove(context).map(drop).ok_or(egl::BAD_CONTEXT))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglMakeCurrent(display: Handle, draw: Handle, read: Handle, context: Handle) -> Boolean {
    if context.is_null() && draw.is_null() && read.is_null() {
        // This alone is allowed on a terminated display.
        return call(|| display::find(display).map(|_| context::release_own::<Current>()).map(|()| 1));
    }
    succeeds(display, |session| {
        ensure(!context.is_null(), egl::BAD_MATCH)?;
        let found = session.context(context)?;
        ensure(draw.is_null() == read.is_null(), egl::BAD_MATCH)?;
        let surfaces = (!draw.is_null())
            .then(|| Ok::<_, Int>((session.surface(draw)?, session.surface(read)?)))
            .transpose()?;
        let drawables = surfaces
            .as_ref()
            .map(|(draw, read)| Drawables { draw: draw.buffers.clone(), read: read.buffers.clone() });
        let current = Current { display, context, draw, read, surface: surfaces.map(|(draw, _)| draw) };
        context::make_current(&found.slot, drawables, current).map_err(|_| egl::BAD_ACCESS)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglReleaseThread() -> Boolean {
    call(|| {
        context::release_own::<Current>();
        BOUND_API.set(egl::OPENGL_ES_API);
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglQueryContext(
    display: Handle,
    context: Handle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    succeeds(display, |session| {
        let found = session.context(context)?;
        let attribute = match name {
            egl::CONFIG_ID => found.config.map_or(0, |config| config.id),
            egl::CONTEXT_CLIENT_TYPE if found.slot.is_es() => egl::OPENGL_ES_API,
            egl::CONTEXT_CLIENT_TYPE => egl::OPENGL_API,
            egl::CONTEXT_CLIENT_VERSION if found.slot.settings.caps.api() == Api::Es1 => 1,
            egl::CONTEXT_CLIENT_VERSION => found.slot.settings.caps.version().0.into(),
            egl::RENDER_BUFFER => {
                match current().filter(|own| own.context == context).and_then(|own| own.surface) {
                    Some(surface) if surface.kind == Kind::Pixmap => egl::SINGLE_BUFFER,
                    Some(_) => egl::BACK_BUFFER,
                    None => egl::NONE,
                }
            }
            _ => return Err(egl::BAD_ATTRIBUTE),
        };
        // SAFETY: the program's pointer.
        unsafe { answer(value, attribute) }
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentContext() -> Handle {
    call(|| Ok(current().map(|current| current.context).unwrap_or_default()))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentDisplay() -> Handle {
    call(|| Ok(current().map(|current| current.display).unwrap_or_default()))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglGetCurrentSurface(which: Int) -> Handle {
    call(|| {
        ensure(matches!(which, egl::DRAW | egl::READ), egl::BAD_PARAMETER)?;
        Ok(current()
            .map(|current| if which == egl::DRAW { current.draw } else { current.read })
            .unwrap_or_default())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitClient() -> Boolean {
    call(|| {
        context::finish();
        Ok(1)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitGL() -> Boolean {
    eglWaitClient()
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitNative(engine: Int) -> Boolean {
    call(|| {
        ensure(engine == egl::CORE_NATIVE_ENGINE, egl::BAD_PARAMETER)?;
        context::take_in_native_drawing();
        Ok(1)
    })
}
