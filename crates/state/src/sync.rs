//! Sync objects (OpenGL 4.6, section 4.1).
//!
//! Making a fence also flushes, so no thread ever waits for work that another has yet to submit.

use std::time::Duration;

use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_pipeline::Fence;

use crate::{Context, GlError, Result, ensure, invalid_value};

impl Context {
    /// A sync's handle is its name.
    pub fn fence_sync(&mut self, condition: GLenum, flags: GLbitfield) -> Result<GLuint> {
        if condition != gl::SYNC_GPU_COMMANDS_COMPLETE {
            return Err(GlError::bad_enum("condition", condition));
        }
        ensure!(flags == 0, INVALID_VALUE, "the flags ({flags:#x}) are not 0");
        let fence = self.flushed_fence();
        Ok(self.shared.syncs.lock().create(|_| fence))
    }

    /// A fence behind all commands so far, for which any thread may wait.
    pub fn flushed_fence(&mut self) -> Fence {
        self.flush_vertices();
        self.queue.flush();
        self.queue.fence()
    }

    pub fn is_sync(&self, sync: GLuint) -> bool {
        self.shared.syncs.lock().contains(sync)
    }

    fn fence(&self, sync: GLuint) -> Result<Fence> {
        self.shared.syncs.lock().get(sync).cloned().ok_or_else(|| invalid_value!("that is not a sync object"))
    }

    pub fn delete_sync(&mut self, sync: GLuint) -> Result {
        if sync != 0 {
            self.fence(sync)?;
            self.shared.syncs.lock().remove(sync);
        }
        Ok(())
    }

    pub fn client_wait_sync(&self, sync: GLuint, flags: GLbitfield, nanoseconds: u64) -> Result<GLenum> {
        let fence = self.fence(sync)?;
        ensure!(
            flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0,
            INVALID_VALUE,
            "the flags ({flags:#x}) are unknown"
        );
        Ok(match () {
            () if fence.is_signaled() => gl::ALREADY_SIGNALED,
            () if !self.queue.wait(&fence, Duration::from_nanos(nanoseconds)) => gl::TIMEOUT_EXPIRED,
            // With no time to wait, only the other two answers are allowed.
            () if nanoseconds == 0 => gl::ALREADY_SIGNALED,
            () => gl::CONDITION_SATISFIED,
        })
    }

    pub fn wait_sync(&self, sync: GLuint, flags: GLbitfield, timeout: u64) -> Result {
        let fence = self.fence(sync)?;
        ensure!(flags == 0, INVALID_VALUE, "the flags ({flags:#x}) are not 0");
        ensure!(timeout == gl::TIMEOUT_IGNORED, INVALID_VALUE, "the timeout is not GL_TIMEOUT_IGNORED");
        self.queue.order_after(&fence);
        Ok(())
    }

    pub fn sync_parameter(&self, sync: GLuint, pname: GLenum) -> Result<GLenum> {
        let fence = self.fence(sync)?;
        match pname {
            gl::OBJECT_TYPE => Ok(gl::SYNC_FENCE),
            gl::SYNC_STATUS if self.queue.wait(&fence, Duration::ZERO) => Ok(gl::SIGNALED),
            gl::SYNC_STATUS => Ok(gl::UNSIGNALED),
            gl::SYNC_CONDITION => Ok(gl::SYNC_GPU_COMMANDS_COMPLETE),
            gl::SYNC_FLAGS => Ok(0),
            _ => Err(GlError::bad_enum("sync parameter", pname)),
        }
    }
}
