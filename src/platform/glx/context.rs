//! Creating, copying, querying and destroying contexts.

use std::ffi::{c_int, c_ulong};
use std::ptr;
use std::sync::Arc;

use vertigl_caps::Api;
use vertigl_winsys::glx;

use super::config::FbConfig;
use super::current::current;
use super::display::GlxDisplay;
use super::{Bool, Code, Error, Opcode, request};
use crate::platform::attributes::{DONT_CARE, Pairs};
use crate::platform::context::ContextSlot;
use crate::platform::handles::Handle;
use crate::platform::native::xlib::{RawDisplay, VisualInfo, Xid};
use crate::platform::request::{Refusal, Request};
use crate::platform::store;

pub struct GlxContext {
    pub slot: Arc<ContextSlot>,
    pub config: Option<FbConfig>,
    screen: usize,
}

fn create(
    display: &GlxDisplay,
    request: Request,
    config: Option<FbConfig>,
    screen: usize,
    share: Handle,
) -> Result<Handle, Error> {
    let share = (!share.is_null()).then(|| display.context(share)).transpose()?;
    let settings = request.grant().map_err(|refusal| match refusal {
        Refusal::Undefined if request.api == Api::Es && !request.forward_compatible => Code::GLX_BAD_PROFILE,
        Refusal::Undefined => Code::BAD_MATCH,
        Refusal::Unsupported => Code::GLX_BAD_FB_CONFIG,
    })?;
    if share.as_ref().is_some_and(|share| !share.slot.can_share_with(&settings)) {
        return Err(Code::BAD_MATCH.into());
    }
    let slot = ContextSlot::new(settings, share.as_ref().map(|share| &*share.slot));
    Ok(display.contexts.insert(GlxContext { slot, config, screen }))
}

fn check_render_type(render_type: c_int) -> Result<(), Error> {
    match render_type {
        glx::RGBA_TYPE => Ok(()),
        glx::COLOR_INDEX_TYPE => Err(Code::BAD_MATCH.into()),
        _ => Err(Error(Code::BAD_VALUE, render_type as Xid)),
    }
}

/// Reads the attributes of GLX_ARB_create_context and its kin: the request, and the screen if it is given.
fn parse(pairs: Pairs<c_int>, has_config: bool) -> Result<(Request, Option<c_int>), Error> {
    const FLAGS: c_int = glx::CONTEXT_DEBUG_BIT_ARB
        | glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB
        | glx::CONTEXT_ROBUST_ACCESS_BIT_ARB;
    let mut request = Request::new(Api::Core, (1, 0));
    let mut screen = None;
    for (name, value) in pairs {
        match (name, value) {
            (glx::CONTEXT_MAJOR_VERSION_ARB, _) => request.version.0 = value,
            (glx::CONTEXT_MINOR_VERSION_ARB, _) => request.version.1 = value,
            (glx::CONTEXT_FLAGS_ARB, _) if value & !FLAGS == 0 => {
                request.debug = value & glx::CONTEXT_DEBUG_BIT_ARB != 0;
                request.forward_compatible = value & glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0;
                request.robust = value & glx::CONTEXT_ROBUST_ACCESS_BIT_ARB != 0;
            }
            (glx::CONTEXT_PROFILE_MASK_ARB, glx::CONTEXT_CORE_PROFILE_BIT_ARB) => request.api = Api::Core,
            (glx::CONTEXT_PROFILE_MASK_ARB, glx::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB) => {
                request.api = Api::Compat
            }
            (glx::CONTEXT_PROFILE_MASK_ARB, glx::CONTEXT_ES_PROFILE_BIT_EXT) => request.api = Api::Es,
            (glx::CONTEXT_PROFILE_MASK_ARB, _) => return Err(Error(Code::GLX_BAD_PROFILE, value as Xid)),
            (glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, glx::NO_RESET_NOTIFICATION_ARB) => {
                request.lose_on_reset = false;
            }
            (glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, glx::LOSE_CONTEXT_ON_RESET_ARB) => {
                request.lose_on_reset = true;
            }
            (glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, _) => return Err(Code::BAD_MATCH.into()),
            (glx::CONTEXT_OPENGL_NO_ERROR_ARB, _) => request.no_error = value != 0,
            (glx::RENDER_TYPE, _) if has_config => check_render_type(value)?,
            (glx::SCREEN, _) => screen = Some(value),
            _ => return Err(Error(Code::BAD_VALUE, name as Xid)),
        }
    }
    Ok((request, screen))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreateContext(
    display: RawDisplay,
    visual: *const VisualInfo,
    share: Handle,
    _direct: Bool,
) -> Handle {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::CreateContext, ptr::null_mut(), |display| {
            let config = display.config_of_visual(visual).ok_or(Code::BAD_VALUE)?;
            create(display, Request::legacy(), Some(config), config.screen, share)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreateNewContext(
    display: RawDisplay,
    config: Handle,
    render_type: c_int,
    share: Handle,
    _direct: Bool,
) -> Handle {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::CreateNewContext, ptr::null_mut(), |display| {
            let config = display.config(config)?;
            check_render_type(render_type)?;
            create(display, Request::legacy(), Some(config), config.screen, share)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCreateContextAttribsARB(
    display: RawDisplay,
    config: Handle,
    share: Handle,
    _direct: Bool,
    list: *const c_int,
) -> Handle {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::CreateContextAttribs, ptr::null_mut(), |display| {
            let (request, screen) = parse(Pairs::new(list, 0), !config.is_null())?;
            // GLX_EXT_no_config_context names a screen in place of a config.
            let (config, screen) = match screen {
                Some(screen) if config.is_null() => {
                    display.screen(screen).ok_or(Error(Code::BAD_VALUE, screen as Xid))?;
                    (None, screen as usize)
                }
                None if config.is_null() => return Err(Code::BAD_VALUE.into()),
                _ => display.config(config).map(|config| (Some(config), config.screen))?,
            };
            create(display, request, config, screen, share)
        })
    }
}

/// A context that is current lives on until it is released.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXDestroyContext(display: RawDisplay, context: Handle) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::DestroyContext, (), |display| {
            let is_current = current().is_some_and(|current| current.context == context);
            if display.remove_context(context).is_none() && !context.is_null() && !is_current {
                return Err(Code::GLX_BAD_CONTEXT.into());
            }
            Ok(())
        });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXCopyContext(display: RawDisplay, source: Handle, target: Handle, mask: c_ulong) {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::CopyContext, (), |display| {
            let (source, target) = (display.context(source)?, display.context(target)?);
            if target.slot.is_current() {
                return Err(Code::BAD_ACCESS.into());
            }
            let saved = source
                .slot
                .with(|gl| gl.attribute_groups().copy_attributes(mask as u32))
                .map_err(|_| Code::BAD_ACCESS)?;
            target
                .slot
                .with(|gl| gl.attribute_groups().restore_attributes(saved))
                .map_err(|_| Code::BAD_ACCESS.into())
        });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXIsDirect(display: RawDisplay, context: Handle) -> Bool {
    // SAFETY: the program's display.
    unsafe { request(display, Opcode::IsDirect, 0, |display| display.context(context).map(|_| 1)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXQueryContext(
    display: RawDisplay,
    context: Handle,
    name: c_int,
    value: *mut c_int,
) -> c_int {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::QueryContext, glx::BAD_CONTEXT, |display| {
            let context = display.context(context)?;
            let answer = match name {
                glx::SCREEN => context.screen as i32,
                glx::RENDER_TYPE => context.config.map_or(DONT_CARE, |_| glx::RGBA_TYPE),
                glx::FBCONFIG_ID | glx::VISUAL_ID => {
                    context.config.and_then(|config| config.attribute(name)).unwrap_or(0)
                }
                _ => return Ok(glx::BAD_ATTRIBUTE),
            };
            store(value, answer);
            Ok(0)
        })
    }
}
