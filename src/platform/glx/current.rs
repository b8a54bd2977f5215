//! Making a context current, and what is current on this thread.

use std::ptr;
use std::sync::Arc;

use super::context::GlxContext;
use super::display::GlxDisplay;
use super::drawable::GlxDrawable;
use super::{Bool, Code, Error, Opcode, request};
use crate::platform::context::{self, Drawables};
use crate::platform::guard;
use crate::platform::handles::Handle;
use crate::platform::native::xlib::{RawDisplay, Xid};

/// What is current, as the program named it.
#[derive(Clone)]
pub struct Current {
    pub display: RawDisplay,
    pub context: Handle,
    found: Arc<GlxContext>,
    pub draw: Xid,
    read: Xid,
    pub drawable: Option<Arc<GlxDrawable>>,
}

pub fn current() -> Option<Current> {
    guard(None, context::current)
}

/// A display that is closing takes this thread's context with it.
pub fn release_if_on(display: RawDisplay) {
    if current().is_some_and(|current| current.display == display) {
        context::release();
    }
}

fn make_current(display: &GlxDisplay, draw: Xid, read: Xid, handle: Handle) -> Result<Bool, Error> {
    if handle.is_null() {
        // The specification wants no drawable here, but drivers accept one and programs pass it.
        context::release_own::<Current>();
        return Ok(1);
    }
    // A destroyed context can still be given other drawables while it is current.
    let still_current = || current().filter(|current| current.context == handle).map(|current| current.found);
    let found = display.context(handle).or_else(|error| still_current().ok_or(error))?;
    let (drawable, drawables) = match (draw, read) {
        (0, 0) => (None, None),
        (0, _) | (_, 0) => return Err(Code::BAD_MATCH.into()),
        _ => {
            let draw = display.drawable_for_context(draw, found.config)?;
            let read = display.drawable_for_context(read, found.config)?;
            let drawables = Drawables { draw: draw.buffers.clone(), read: read.buffers.clone() };
            (Some(draw), Some(drawables))
        }
    };
    let current =
        Current { display: display.xlib.raw(), context: handle, found: found.clone(), draw, read, drawable };
    context::make_current(&found.slot, drawables, current).map_err(|_| Code::BAD_ACCESS)?;
    Ok(1)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXMakeCurrent(display: RawDisplay, drawable: Xid, context: Handle) -> Bool {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::MakeCurrent, 0, |display| make_current(display, drawable, drawable, context))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXMakeContextCurrent(
    display: RawDisplay,
    draw: Xid,
    read: Xid,
    context: Handle,
) -> Bool {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::MakeContextCurrent, 0, |display| make_current(display, draw, read, context))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXMakeCurrentReadSGI(
    display: RawDisplay,
    draw: Xid,
    read: Xid,
    context: Handle,
) -> Bool {
    // SAFETY: the program's display.
    unsafe { glXMakeContextCurrent(display, draw, read, context) }
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentContext() -> Handle {
    current().map_or(ptr::null_mut(), |current| current.context)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentDisplay() -> RawDisplay {
    current().map_or(ptr::null_mut(), |current| current.display)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentDisplayEXT() -> RawDisplay {
    glXGetCurrentDisplay()
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentDrawable() -> Xid {
    current().map_or(0, |current| current.draw)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentReadDrawable() -> Xid {
    current().map_or(0, |current| current.read)
}

#[unsafe(no_mangle)]
pub extern "C" fn glXGetCurrentReadDrawableSGI() -> Xid {
    glXGetCurrentReadDrawable()
}

#[unsafe(no_mangle)]
pub extern "C" fn glXWaitGL() {
    guard((), context::finish);
}

#[unsafe(no_mangle)]
pub extern "C" fn glXWaitX() {
    guard((), context::take_in_native_drawing);
}
