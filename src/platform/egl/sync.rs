//! Fences. Making one also flushes, so any thread may wait for it.

use std::sync::Arc;
use std::time::Duration;

pub use vertigl_pipeline::Fence;
use vertigl_pipeline::Queue;
use vertigl_winsys::egl;

use super::context::current;
use super::display::Session;
use super::{
    Attrib, AttributeList, Boolean, Int, Result, answer, attrib_pairs, call_on, ensure, int_pairs, succeeds,
};
use crate::api;
use crate::platform::handles::Handle;

/// Waits through the current context's queue, if there is one, which knows whether the program is polling.
fn is_signaled_within(fence: &Fence, timeout: Duration) -> bool {
    fence.is_signaled()
        || api::with_current(|gl| gl.queue.wait(fence, timeout))
            .unwrap_or_else(|| Queue::default().wait(fence, timeout))
}

fn create(display: Handle, kind: Int, mut pairs: impl AttributeList, bad_kind: Int) -> Handle {
    call_on(display, |session| {
        ensure(kind == egl::SYNC_FENCE, bad_kind)?;
        ensure(pairs.next().is_none(), egl::BAD_ATTRIBUTE)?;
        ensure(current().is_some_and(|current| current.display == display), egl::BAD_MATCH)?;
        Ok(session.fences.insert(api::with_current(|gl| gl.flushed_fence()).ok_or(egl::BAD_MATCH)?))
    })
}

impl Session {
    fn fence(&self, fence: Handle) -> Result<Arc<Fence>> {
        self.fences.get(fence).ok_or(egl::BAD_PARAMETER)
    }

    fn fence_attribute(&self, fence: Handle, name: Int) -> Result<Int> {
        let fence = self.fence(fence)?;
        match name {
            egl::SYNC_TYPE => Ok(egl::SYNC_FENCE),
            egl::SYNC_STATUS if is_signaled_within(&fence, Duration::ZERO) => Ok(egl::SIGNALED),
            egl::SYNC_STATUS => Ok(egl::UNSIGNALED),
            egl::SYNC_CONDITION => Ok(egl::SYNC_PRIOR_COMMANDS_COMPLETE),
            _ => Err(egl::BAD_ATTRIBUTE),
        }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglCreateSync(display: Handle, kind: Int, list: *const Attrib) -> Handle {
    // SAFETY: the program's list.
    create(display, kind, unsafe { attrib_pairs(list) }, egl::BAD_PARAMETER)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglCreateSyncKHR(display: Handle, kind: Int, list: *const Int) -> Handle {
    // SAFETY: the program's list.
    create(display, kind, unsafe { int_pairs(list) }, egl::BAD_ATTRIBUTE)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySync(display: Handle, fence: Handle) -> Boolean {
    succeeds(display, |session| session.fences.remove(fence).map(drop).ok_or(egl::BAD_PARAMETER))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroySyncKHR(display: Handle, fence: Handle) -> Boolean {
    eglDestroySync(display, fence)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglClientWaitSync(display: Handle, fence: Handle, _flags: Int, timeout: u64) -> Int {
    call_on(display, |session| {
        let is_signaled = is_signaled_within(&*session.fence(fence)?, Duration::from_nanos(timeout));
        Ok(if is_signaled { egl::CONDITION_SATISFIED } else { egl::TIMEOUT_EXPIRED })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglClientWaitSyncKHR(display: Handle, fence: Handle, flags: Int, timeout: u64) -> Int {
    eglClientWaitSync(display, fence, flags, timeout)
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitSync(display: Handle, fence: Handle, flags: Int) -> Boolean {
    succeeds(display, |session| {
        let fence = session.fence(fence)?;
        ensure(current().is_some(), egl::BAD_MATCH)?;
        ensure(flags == 0, egl::BAD_PARAMETER)?;
        api::with_current(|gl| gl.queue.order_after(&fence));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglWaitSyncKHR(display: Handle, fence: Handle, flags: Int) -> Boolean {
    eglWaitSync(display, fence, flags)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetSyncAttrib(
    display: Handle,
    fence: Handle,
    name: Int,
    value: *mut Attrib,
) -> Boolean {
    // SAFETY: the program's pointer.
    succeeds(display, |session| unsafe { answer(value, session.fence_attribute(fence, name)? as Attrib) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetSyncAttribKHR(
    display: Handle,
    fence: Handle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    // SAFETY: the program's pointer.
    succeeds(display, |session| unsafe { answer(value, session.fence_attribute(fence, name)?) })
}
