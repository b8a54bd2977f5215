//! The names of buffers, and the bindings that a context has of its own.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use vertigl_caps::limits::{
    MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, MAX_SHADER_STORAGE_BUFFER_BINDINGS, MAX_UNIFORM_BUFFER_BINDINGS,
};
use vertigl_caps::{Caps, Feature};
use vertigl_gl::GLuint;

use super::{Buffer, BufferRange};
use crate::{Names, Result, invalid_operation};

/// What the contexts of a share group have in common.
#[derive(Clone, Default)]
pub struct SharedBuffers {
    names: Arc<Mutex<Names<Arc<Buffer>>>>,
    generation: Arc<AtomicU64>,
}

/// A context's bindings, and its view of the share group's buffers. The element buffer is bound to the
/// vertex array object, and the buffers that capture to the transform feedback object.
pub struct Buffers {
    pub(super) caps: Caps,
    pub(crate) names: Arc<Mutex<Names<Arc<Buffer>>>>,
    generation: Arc<AtomicU64>,
    pub(crate) array: Option<Arc<Buffer>>,
    pub(super) atomic_counter: Option<Arc<Buffer>>,
    pub(super) copy_read: Option<Arc<Buffer>>,
    pub(super) copy_write: Option<Arc<Buffer>>,
    pub(crate) dispatch_indirect: Option<Arc<Buffer>>,
    pub(crate) draw_indirect: Option<Arc<Buffer>>,
    pub(crate) parameter: Option<Arc<Buffer>>,
    pub(crate) pixel_pack: Option<Arc<Buffer>>,
    pub(crate) pixel_unpack: Option<Arc<Buffer>>,
    pub(super) query: Option<Arc<Buffer>>,
    pub(super) shader_storage: Option<Arc<Buffer>>,
    pub(super) texture: Option<Arc<Buffer>>,
    pub(super) transform_feedback: Option<Arc<Buffer>>,
    pub(super) uniform: Option<Arc<Buffer>>,
    pub(crate) uniform_blocks: [BufferRange; MAX_UNIFORM_BUFFER_BINDINGS],
    pub(crate) storage_blocks: [BufferRange; MAX_SHADER_STORAGE_BUFFER_BINDINGS],
    pub(crate) counters: [BufferRange; MAX_ATOMIC_COUNTER_BUFFER_BINDINGS],
}

impl Buffers {
    pub(crate) fn new(caps: Caps, SharedBuffers { names, generation }: SharedBuffers) -> Self {
        Self {
            caps,
            names,
            generation,
            array: None,
            atomic_counter: None,
            copy_read: None,
            copy_write: None,
            dispatch_indirect: None,
            draw_indirect: None,
            parameter: None,
            pixel_pack: None,
            pixel_unpack: None,
            query: None,
            shader_storage: None,
            texture: None,
            transform_feedback: None,
            uniform: None,
            uniform_blocks: std::array::from_fn(|_| BufferRange::default()),
            storage_blocks: std::array::from_fn(|_| BufferRange::default()),
            counters: std::array::from_fn(|_| BufferRange::default()),
        }
    }

    /// Grows whenever a buffer gets other memory than some context's resolved draw state may hold.
    #[inline]
    pub(crate) fn generation(&self) -> u64 {
        self.generation.load(Relaxed)
    }

    /// The buffer that takes the answers of `glGetQueryObject*`, if one is bound.
    pub fn query_buffer(&self) -> Option<Arc<Buffer>> {
        self.query.clone()
    }

    pub fn is_buffer(&self, name: GLuint) -> bool {
        self.names.lock().contains(name)
    }

    pub fn generate(&mut self, names: &mut [GLuint]) -> Result {
        self.names.lock().generate(names)
    }

    pub fn create(&mut self, names: &mut [GLuint]) -> Result {
        self.names
            .lock()
            .create_all(names, size_of::<Buffer>(), |name| Buffer::new(name, self.generation.clone()))
    }

    /// The buffer that a name stands for, or `GL_INVALID_OPERATION`.
    pub fn buffer(&self, name: GLuint) -> Result<Arc<Buffer>> {
        let buffer = self.names.lock().get(name).cloned();
        buffer.ok_or_else(|| invalid_operation!("{name} is not the name of a buffer"))
    }

    /// The same, but name 0 stands for no buffer.
    pub(crate) fn buffer_or_none(&self, name: GLuint) -> Result<Option<Arc<Buffer>>> {
        (name != 0).then(|| self.buffer(name)).transpose()
    }

    /// The buffer for `glBindBuffer` and its kin, made now if the name has none yet.
    #[inline]
    pub(super) fn buffer_to_bind(&self, name: GLuint) -> Result<Option<Arc<Buffer>>> {
        self.on_first_use(name, self.caps.has(Feature::UserNames))
    }

    /// The same for `glBindVertexBuffer`, which takes no name of the program's own in any profile.
    #[inline]
    pub(crate) fn generated_buffer(&self, name: GLuint) -> Result<Option<Arc<Buffer>>> {
        self.on_first_use(name, false)
    }

    #[inline]
    fn on_first_use(&self, name: GLuint, takes_any_name: bool) -> Result<Option<Arc<Buffer>>> {
        if name == 0 {
            return Ok(None);
        }
        let mut names = self.names.lock();
        if let Some(buffer) = names.get(name) {
            return Ok(Some(buffer.clone()));
        }
        let make = || Buffer::new(name, self.generation.clone());
        Ok(Some(names.on_first_use(name, takes_any_name, "glGenBuffers", make)?.clone()))
    }
}
