//! Sync objects (OpenGL 4.6, section 4.1).
//!
//! Making a fence also flushes, so no thread ever waits for work that another has yet to submit.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_pipeline::{Fence, Queue};

use crate::{GlError, Names, Result, ensure, invalid_value};

/// A fence behind all that is queued, for which any thread may wait.
pub(crate) fn flushed_fence(queue: &Queue) -> Fence {
    queue.flush();
    queue.fence()
}

/// The sync objects of a share group.
#[derive(Clone, Default)]
pub struct Syncs {
    pub(crate) names: Arc<Mutex<Names<Fence>>>,
}

impl Syncs {
    /// A sync's handle is its name.
    pub fn create(&mut self, queue: &Queue, condition: GLenum, flags: GLbitfield) -> Result<GLuint> {
        if condition != gl::SYNC_GPU_COMMANDS_COMPLETE {
            return Err(GlError::bad_enum("condition", condition));
        }
        ensure!(flags == 0, INVALID_VALUE, "the flags ({flags:#x}) are not 0");
        let fence = flushed_fence(queue);
        Ok(self.names.lock().create(|_| fence))
    }

    pub fn is_sync(&self, sync: GLuint) -> bool {
        self.names.lock().contains(sync)
    }

    fn fence(&self, sync: GLuint) -> Result<Fence> {
        self.names.lock().get(sync).cloned().ok_or_else(|| invalid_value!("that is not a sync object"))
    }

    pub fn delete(&mut self, sync: GLuint) -> Result {
        if sync != 0 {
            self.fence(sync)?;
            self.names.lock().remove(sync);
        }
        Ok(())
    }

    pub fn client_wait(
        &self,
        queue: &Queue,
        sync: GLuint,
        flags: GLbitfield,
        nanoseconds: u64,
    ) -> Result<GLenum> {
        let fence = self.fence(sync)?;
        ensure!(
            flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0,
            INVALID_VALUE,
            "the flags ({flags:#x}) are unknown"
        );
        Ok(match () {
            () if fence.is_signaled() => gl::ALREADY_SIGNALED,
            () if !queue.wait(&fence, Duration::from_nanos(nanoseconds)) => gl::TIMEOUT_EXPIRED,
            // With no time to wait, only the other two answers are allowed.
            () if nanoseconds == 0 => gl::ALREADY_SIGNALED,
            () => gl::CONDITION_SATISFIED,
        })
    }

    pub fn server_wait(&self, queue: &Queue, sync: GLuint, flags: GLbitfield, timeout: u64) -> Result {
        let fence = self.fence(sync)?;
        ensure!(flags == 0, INVALID_VALUE, "the flags ({flags:#x}) are not 0");
        ensure!(timeout == gl::TIMEOUT_IGNORED, INVALID_VALUE, "the timeout is not GL_TIMEOUT_IGNORED");
        queue.order_after(&fence);
        Ok(())
    }

    pub fn parameter(&self, queue: &Queue, sync: GLuint, pname: GLenum) -> Result<GLenum> {
        let fence = self.fence(sync)?;
        match pname {
            gl::OBJECT_TYPE => Ok(gl::SYNC_FENCE),
            gl::SYNC_STATUS if queue.wait(&fence, Duration::ZERO) => Ok(gl::SIGNALED),
            gl::SYNC_STATUS => Ok(gl::UNSIGNALED),
            gl::SYNC_CONDITION => Ok(gl::SYNC_GPU_COMMANDS_COMPLETE),
            gl::SYNC_FLAGS => Ok(0),
            _ => Err(GlError::bad_enum("sync parameter", pname)),
        }
    }
}
