//! Buffer objects.
//!
//! A buffer's bytes are an `Arc<Memory>` that queued draws share. Reading waits only for shaders that write
//! those bytes. `orphaning` keeps the program's writes from the work that was queued before them.
//!
//! Another context may give a buffer new storage at any time. So a range is checked under the same
//! lock that hands out its memory.

mod bindings;
mod data;
mod mapping;
mod names;
mod orphaning;
mod range;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use parking_lot::Mutex;
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLuint};
use vertigl_ir::shader::Stage;
use vertigl_pipeline::{Memory, MemoryRange, Queue, overlap};

use crate::{Result, ensure};
use orphaning::Snapshots;

pub use bindings::BindingPoints;
pub use names::Buffers;
pub(crate) use names::SharedBuffers;
pub(crate) use range::BufferRange;

pub struct Buffer {
    pub name: GLuint,
    store: Mutex<Store>,
    /// A resolved `DrawState` may hold the memory, and so must hear when it is replaced.
    in_draw_state: AtomicBool,
    /// See [`Buffers::generation`].
    generation: Arc<AtomicU64>,
}

#[derive(Default)]
struct Store {
    /// `None` while the size is 0.
    memory: Option<Arc<Memory>>,
    /// Covers every byte that was written since the buffer was last invalidated. Draws have nothing to read
    /// outside it, so appending waits for none, although nobody knows which vertices their indices name.
    defined: Range<usize>,
    /// All bytes from here on are zero.
    dirty_end: usize,
    /// Covers what has been bound for shaders to write. A resolved state may do so at any draw, without the
    /// buffer hearing of it, so `defined` and `dirty_end` always cover this, and no snapshot is taken of it.
    shader_target: Range<usize>,
    usage: GLenum,
    immutable: bool,
    flags: GLbitfield,
    mapping: Option<Mapping>,
    /// Present while fragment shaders read copies of their uniform blocks.
    snapshots: Option<Snapshots>,
}

#[derive(Clone, Debug, Default)]
struct Mapping {
    range: Range<usize>,
    access: GLbitfield,
}

impl Store {
    fn size(&self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.len())
    }

    fn is_mapped(&self) -> bool {
        self.mapping.as_ref().is_some_and(|mapping| mapping.access & gl::MAP_PERSISTENT_BIT == 0)
    }

    /// The bytes that a command names, if the buffer has them.
    fn range(&self, offset: isize, len: isize) -> Result<Range<usize>> {
        let size = self.size();
        ensure!(
            offset >= 0 && len >= 0 && offset as usize + len as usize <= size,
            INVALID_VALUE,
            "{len} bytes at offset {offset} do not lie within the buffer's {size} bytes"
        );
        Ok(offset as usize..offset as usize + len as usize)
    }

    /// The same, if no mapping that forbids their use touches them.
    fn unmapped_range(&self, offset: isize, len: isize) -> Result<Range<usize>> {
        let range = self.range(offset, len)?;
        let touched = self.mapping.as_ref().is_some_and(|mapping| overlap(&mapping.range, &range));
        ensure!(!(touched && self.is_mapped()), INVALID_OPERATION, "that part of the buffer is mapped");
        Ok(range)
    }

    /// The bytes that a pixel transfer or transform feedback comes to, if the buffer has them.
    fn transfer_range(&self, offset: usize, len: usize) -> Result<Range<usize>> {
        let (size, end) = (self.size(), offset.saturating_add(len));
        ensure!(
            len == 0 || end <= size,
            INVALID_OPERATION,
            "{len} bytes at offset {offset} pass the end of the buffer, which has {size}"
        );
        Ok(offset..end)
    }
}

impl Buffer {
    fn new(name: GLuint, generation: Arc<AtomicU64>) -> Arc<Self> {
        let store = Mutex::new(Store { usage: gl::STATIC_DRAW, ..Store::default() });
        Arc::new(Self { name, store, in_draw_state: AtomicBool::new(false), generation })
    }

    /// The name of a binding's buffer, or 0.
    pub(crate) fn name_of(binding: &Option<Arc<Self>>) -> GLuint {
        binding.as_ref().map_or(0, |buffer| buffer.name)
    }

    pub fn size(&self) -> usize {
        self.store.lock().size()
    }

    /// Whether a mapping forbids commands to use the buffer. A persistent one does not.
    pub(crate) fn is_mapped(&self) -> bool {
        self.store.lock().is_mapped()
    }

    /// The bytes, to read now. Any write may replace them, so do not keep this.
    pub fn memory(&self) -> Option<Arc<Memory>> {
        self.store.lock().memory.clone()
    }

    /// Exactly these bytes, to read now; `None` if `len` is 0.
    pub(crate) fn range_to_read(&self, offset: usize, len: usize) -> Result<Option<MemoryRange>> {
        let store = self.store.lock();
        store.transfer_range(offset, len)?;
        Ok(store.memory.clone().filter(|_| len > 0).map(|memory| MemoryRange { memory, offset, len }))
    }

    /// The bytes from `offset` on, for a draw, which must not use a mapped buffer.
    #[inline]
    pub(crate) fn range_for_draw(&self, offset: usize) -> Result<Option<MemoryRange>> {
        let store = self.store.lock();
        ensure!(
            !store.is_mapped(),
            INVALID_OPERATION,
            "the draw reads buffer {}, which is mapped",
            self.name
        );
        let tail = |memory: Arc<Memory>| {
            let offset = offset.min(memory.len());
            MemoryRange { offset, len: memory.len() - offset, memory }
        };
        Ok(store.memory.clone().map(tail))
    }

    /// Like [`Self::range_for_shader`], for a uniform block of a stage.
    pub(crate) fn uniform_block(
        &self,
        queue: &Queue,
        stage: Stage,
        offset: usize,
        len: usize,
    ) -> Option<MemoryRange> {
        self.in_draw_state.store(true, Relaxed);
        let Store { memory, mapping, snapshots, shader_target, .. } = &mut *self.store.lock();
        let range = MemoryRange { memory: memory.clone()?, offset, len };
        let snapshots = snapshots.as_mut().filter(|_| {
            stage == Stage::Fragment && mapping.is_none() && !overlap(shader_target, &range.clamped())
        });
        snapshots.and_then(|snapshots| snapshots.of(queue, &range)).or(Some(range))
    }

    /// Bytes for a storage block, counters or a buffer texture. Ask again whenever a draw's state is resolved.
    pub(crate) fn range_for_shader(
        &self,
        offset: usize,
        len: usize,
        is_written: bool,
    ) -> Option<MemoryRange> {
        self.in_draw_state.store(true, Relaxed);
        let mut store = self.store.lock();
        let range = MemoryRange { memory: store.memory.clone()?, offset, len };
        if is_written && store.expose_to_shaders(range.clamped()) {
            self.note_new_memory();
        }
        Some(range)
    }
}
