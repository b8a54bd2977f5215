//! Sync objects (OpenGL 4.6, section 4.1).
//!
//! Making a fence completes all drawing. So every sync is signalled, and no thread ever has to wait
//! for a queue that belongs to another.

use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};

use crate::{Context, GlError, Result, ensure};

impl Context {
    /// A sync's handle is its name.
    pub fn fence_sync(&mut self, condition: GLenum, flags: GLbitfield) -> Result<GLuint> {
        if condition != gl::SYNC_GPU_COMMANDS_COMPLETE {
            return Err(GlError::bad_enum("condition", condition));
        }
        ensure!(flags == 0, INVALID_VALUE, "the flags ({flags:#x}) are not 0");
        self.flush();
        Ok(self.shared.syncs.lock().create(|_| ()))
    }

    pub fn is_sync(&self, sync: GLuint) -> bool {
        self.shared.syncs.lock().contains(sync)
    }

    fn check_sync(&self, sync: GLuint) -> Result {
        ensure!(self.is_sync(sync), INVALID_VALUE, "that is not a sync object");
        Ok(())
    }

    pub fn delete_sync(&mut self, sync: GLuint) -> Result {
        if sync != 0 {
            self.check_sync(sync)?;
            self.shared.syncs.lock().remove(sync);
        }
        Ok(())
    }

    pub fn client_wait_sync(&self, sync: GLuint, flags: GLbitfield) -> Result<GLenum> {
        self.check_sync(sync)?;
        ensure!(
            flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0,
            INVALID_VALUE,
            "the flags ({flags:#x}) are unknown"
        );
        Ok(gl::ALREADY_SIGNALED)
    }

    pub fn wait_sync(&self, sync: GLuint, flags: GLbitfield, timeout: u64) -> Result {
        self.check_sync(sync)?;
        ensure!(flags == 0, INVALID_VALUE, "the flags ({flags:#x}) are not 0");
        ensure!(timeout == gl::TIMEOUT_IGNORED, INVALID_VALUE, "the timeout is not GL_TIMEOUT_IGNORED");
        Ok(())
    }

    pub fn sync_parameter(&self, sync: GLuint, pname: GLenum) -> Result<GLenum> {
        self.check_sync(sync)?;
        match pname {
            gl::OBJECT_TYPE => Ok(gl::SYNC_FENCE),
            gl::SYNC_STATUS => Ok(gl::SIGNALED),
            gl::SYNC_CONDITION => Ok(gl::SYNC_GPU_COMMANDS_COMPLETE),
            gl::SYNC_FLAGS => Ok(0),
            _ => Err(GlError::bad_enum("sync parameter", pname)),
        }
    }
}
