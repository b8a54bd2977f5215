//! Buffer objects.
//!
//! A buffer's bytes are an `Arc<Memory>` that queued draws share. No queued draw writes to one, so
//! reading never waits. Writing gives the buffer fresh memory where that is cheaper than waiting.

mod bindings;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_pipeline::{Memory, MemoryRange};

pub use bindings::{Bindings, BufferRange};

pub struct Buffer {
    pub name: GLuint,
    store: Mutex<Store>,
    /// A resolved `DrawState` may hold the memory, and so must hear when it is replaced.
    in_draw_state: AtomicBool,
}

#[derive(Default)]
pub struct Store {
    /// `None` while the size is 0.
    pub memory: Option<Arc<Memory>>,
    pub usage: GLenum,
    pub immutable: bool,
    pub flags: GLbitfield,
    pub mapping: Option<Mapping>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mapping {
    pub offset: usize,
    pub len: usize,
    pub access: GLbitfield,
}

impl Store {
    fn size(&self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.len())
    }

    fn is_mapped(&self) -> bool {
        self.mapping.is_some_and(|mapping| mapping.access & gl::MAP_PERSISTENT_BIT == 0)
    }
}

impl Buffer {
    pub fn new(name: GLuint) -> Arc<Self> {
        let store = Mutex::new(Store { usage: gl::STATIC_DRAW, ..Store::default() });
        Arc::new(Self { name, store, in_draw_state: AtomicBool::new(false) })
    }

    /// The name of a binding's buffer, or 0.
    pub fn name_of(binding: &Option<Arc<Self>>) -> GLuint {
        binding.as_ref().map_or(0, |buffer| buffer.name)
    }

    pub fn size(&self) -> usize {
        self.store.lock().size()
    }

    /// Whether a mapping forbids commands to use the buffer. A persistent one does not.
    pub fn is_mapped(&self) -> bool {
        self.store.lock().is_mapped()
    }

    /// The bytes, to read now. Any write may replace them, so do not keep this.
    pub fn memory(&self) -> Option<Arc<Memory>> {
        self.store.lock().memory.clone()
    }

    /// Bytes for a uniform block or a buffer texture. Ask again whenever a draw's state is resolved.
    pub fn range_for_draw_state(&self, offset: usize, len: usize) -> Option<MemoryRange> {
        self.in_draw_state.store(true, Relaxed);
        self.memory().map(|memory| MemoryRange { memory, offset, len })
    }
}
