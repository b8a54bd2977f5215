//! Buffer names, and the targets that buffers are bound to.

use std::sync::Arc;

use vertigl_gl::GLuint;

use super::Buffer;
use crate::limits::MAX_UNIFORM_BUFFER_BINDINGS;
use crate::{Context, Result, invalid_operation};

/// The element buffer is not here, but in the vertex array object.
pub struct Bindings {
    pub array: Option<Arc<Buffer>>,
    pub copy_read: Option<Arc<Buffer>>,
    pub copy_write: Option<Arc<Buffer>>,
    pub draw_indirect: Option<Arc<Buffer>>,
    pub pixel_pack: Option<Arc<Buffer>>,
    pub pixel_unpack: Option<Arc<Buffer>>,
    pub texture: Option<Arc<Buffer>>,
    pub transform_feedback: Option<Arc<Buffer>>,
    pub uniform: Option<Arc<Buffer>>,
    pub uniform_blocks: [BufferRange; MAX_UNIFORM_BUFFER_BINDINGS],
}

impl Default for Bindings {
    fn default() -> Self {
        Self {
            array: None,
            copy_read: None,
            copy_write: None,
            draw_indirect: None,
            pixel_pack: None,
            pixel_unpack: None,
            texture: None,
            transform_feedback: None,
            uniform: None,
            uniform_blocks: std::array::from_fn(|_| BufferRange::default()),
        }
    }
}

/// An indexed binding point.
#[derive(Clone, Default)]
pub struct BufferRange {
    pub buffer: Option<Arc<Buffer>>,
    pub offset: usize,
    /// `None` for the whole buffer, whatever size it comes to have.
    pub size: Option<usize>,
}

impl Context {
    /// The buffer that a name stands for, or `GL_INVALID_OPERATION`.
    pub fn buffer(&self, name: GLuint) -> Result<Arc<Buffer>> {
        let buffer = self.shared.buffers.lock().get(name).cloned();
        buffer.ok_or_else(|| invalid_operation!("{name} is not the name of a buffer"))
    }
}
