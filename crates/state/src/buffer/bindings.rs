//! Buffer names, and the targets that buffers are bound to.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use vertigl_caps::limits::{MAX_UNIFORM_BUFFER_BINDINGS, UNIFORM_BUFFER_OFFSET_ALIGNMENT};
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};

use super::Buffer;
use crate::{
    GlError, Names, Result, Selector, Value, ensure, invalid_operation, invalid_value, non_negative,
};

/// What the contexts of a share group have in common.
#[derive(Clone, Default)]
pub struct SharedBuffers {
    names: Arc<Mutex<Names<Arc<Buffer>>>>,
    generation: Arc<AtomicU64>,
}

/// A context's bindings, and its view of the share group's buffers. The element buffer is bound to the
/// vertex array object, and the buffers that capture to the transform feedback object.
pub struct Buffers {
    caps: Caps,
    pub(crate) names: Arc<Mutex<Names<Arc<Buffer>>>>,
    generation: Arc<AtomicU64>,
    pub(crate) array: Option<Arc<Buffer>>,
    copy_read: Option<Arc<Buffer>>,
    copy_write: Option<Arc<Buffer>>,
    pub(crate) draw_indirect: Option<Arc<Buffer>>,
    pub(crate) pixel_pack: Option<Arc<Buffer>>,
    pub(crate) pixel_unpack: Option<Arc<Buffer>>,
    texture: Option<Arc<Buffer>>,
    transform_feedback: Option<Arc<Buffer>>,
    uniform: Option<Arc<Buffer>>,
    pub(crate) uniform_blocks: [BufferRange; MAX_UNIFORM_BUFFER_BINDINGS],
}

impl Buffers {
    pub(crate) fn new(caps: Caps, SharedBuffers { names, generation }: SharedBuffers) -> Self {
        Self {
            caps,
            names,
            generation,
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

    /// Grows whenever a buffer gets other memory than some context's resolved draw state may hold.
    #[inline]
    pub(crate) fn generation(&self) -> u64 {
        self.generation.load(Relaxed)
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
    fn buffer_to_bind(&self, name: GLuint) -> Result<Option<Arc<Buffer>>> {
        if name == 0 {
            return Ok(None);
        }
        let mut names = self.names.lock();
        if let Some(buffer) = names.get(name) {
            return Ok(Some(buffer.clone()));
        }
        let make = || Buffer::new(name, self.generation.clone());
        Ok(Some(names.on_first_use(&self.caps, name, "glGenBuffers", make)?.clone()))
    }

    /// The same for `glBindVertexBuffer`, which takes no name of the program's own in any profile.
    #[inline]
    pub(crate) fn generated_buffer(&self, name: GLuint) -> Result<Option<Arc<Buffer>>> {
        if name == 0 {
            return Ok(None);
        }
        let mut names = self.names.lock();
        if let Some(buffer) = names.get(name) {
            return Ok(Some(buffer.clone()));
        }
        ensure!(names.is_used(name), INVALID_OPERATION, "{name} did not come from glGenBuffers");
        Ok(Some(names.get_or_insert_with(name, || Buffer::new(name, self.generation.clone())).clone()))
    }
}

/// Every binding point for buffers, with those that other objects own.
pub struct BindingPoints<'a> {
    pub(crate) buffers: &'a mut Buffers,
    pub(crate) elements: &'a mut Option<Arc<Buffer>>,
    pub(crate) captured: &'a mut [BufferRange],
    pub(crate) is_feedback_active: bool,
}

/// An indexed binding point.
#[derive(Clone, Default)]
pub struct BufferRange {
    pub buffer: Option<Arc<Buffer>>,
    pub offset: usize,
    /// `None` for the whole buffer, whatever size it comes to have.
    pub size: Option<NonZeroUsize>,
}

impl BufferRange {
    /// Checks the offset and size that a program gave for a binding point of `target`.
    pub(crate) fn new(
        target: GLenum,
        buffer: Option<Arc<Buffer>>,
        part: Option<(isize, isize)>,
    ) -> Result<Self> {
        let place = Self::without_buffer(target, part.filter(|_| buffer.is_some()))?;
        Ok(Self { buffer, ..place })
    }

    fn without_buffer(target: GLenum, part: Option<(isize, isize)>) -> Result<Self> {
        let Some((offset, size)) = part else { return Ok(Self::default()) };
        let offset = non_negative("the offset", offset)?;
        ensure!(size > 0, INVALID_VALUE, "the size ({size}) is not positive");
        let is_uniform = target == gl::UNIFORM_BUFFER;
        let alignment = if is_uniform { UNIFORM_BUFFER_OFFSET_ALIGNMENT } else { 4 };
        ensure!(offset % alignment == 0, INVALID_VALUE, "offset {offset} is not a multiple of {alignment}");
        ensure!(is_uniform || size % 4 == 0, INVALID_VALUE, "size {size} is not a multiple of 4");
        Ok(Self { buffer: None, offset, size: NonZeroUsize::new(size as usize) })
    }

    /// How many of the range's bytes the buffer has now.
    pub(crate) fn available(&self) -> usize {
        let rest = self.buffer.as_ref().map_or(0, |buffer| buffer.size().saturating_sub(self.offset));
        self.size.map_or(rest, |size| size.get().min(rest))
    }

    pub(crate) fn query(&self, pname: GLenum) -> Value {
        match pname {
            gl::UNIFORM_BUFFER_START | gl::TRANSFORM_FEEDBACK_BUFFER_START => self.offset.into(),
            gl::UNIFORM_BUFFER_SIZE | gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => {
                self.size.map_or(0, NonZeroUsize::get).into()
            }
            _ => Buffer::name_of(&self.buffer).into(),
        }
    }
}

/// Each target, and the query of its binding.
const TARGETS: [(GLenum, GLenum); 10] = [
    (gl::ARRAY_BUFFER, gl::ARRAY_BUFFER_BINDING),
    (gl::ELEMENT_ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER_BINDING),
    (gl::COPY_READ_BUFFER, gl::COPY_READ_BUFFER_BINDING),
    (gl::COPY_WRITE_BUFFER, gl::COPY_WRITE_BUFFER_BINDING),
    (gl::DRAW_INDIRECT_BUFFER, gl::DRAW_INDIRECT_BUFFER_BINDING),
    (gl::PIXEL_PACK_BUFFER, gl::PIXEL_PACK_BUFFER_BINDING),
    (gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_UNPACK_BUFFER_BINDING),
    (gl::TEXTURE_BUFFER, gl::TEXTURE_BUFFER_BINDING),
    (gl::TRANSFORM_FEEDBACK_BUFFER, gl::TRANSFORM_FEEDBACK_BUFFER_BINDING),
    (gl::UNIFORM_BUFFER, gl::UNIFORM_BUFFER_BINDING),
];

impl BindingPoints<'_> {
    #[inline]
    pub fn find(&mut self, selector: Selector) -> Result<Arc<Buffer>> {
        match selector {
            Selector::Named(name) => self.buffers.buffer(name),
            Selector::Bound(target) => (self.buffer_binding(target)?.clone())
                .ok_or_else(|| invalid_operation!("no buffer is bound to {}", gl::name(target))),
        }
    }

    #[inline]
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Option<Arc<Buffer>>> {
        let bindings = &mut *self.buffers;
        Ok(match target {
            gl::ARRAY_BUFFER => &mut bindings.array,
            gl::ELEMENT_ARRAY_BUFFER => self.elements,
            gl::COPY_READ_BUFFER => &mut bindings.copy_read,
            gl::COPY_WRITE_BUFFER => &mut bindings.copy_write,
            gl::DRAW_INDIRECT_BUFFER if bindings.caps.has(Feature::DrawIndirect) => {
                &mut bindings.draw_indirect
            }
            gl::PIXEL_PACK_BUFFER => &mut bindings.pixel_pack,
            gl::PIXEL_UNPACK_BUFFER => &mut bindings.pixel_unpack,
            gl::TEXTURE_BUFFER if bindings.caps.has(Feature::TextureBuffer) => &mut bindings.texture,
            gl::TRANSFORM_FEEDBACK_BUFFER => &mut bindings.transform_feedback,
            gl::UNIFORM_BUFFER => &mut bindings.uniform,
            _ => return Err(GlError::bad_enum("buffer target", target)),
        })
    }

    #[inline]
    pub(crate) fn bind_to_target(&mut self, target: GLenum, name: GLuint) -> Result {
        self.buffer_binding(target)?;
        *self.buffer_binding(target)? = self.buffers.buffer_to_bind(name)?;

        Ok(())
    }

    /// `glBindBufferRange`, or `glBindBufferBase` if there is no offset and size.
    pub fn bind_buffer_range(
        &mut self,
        target: GLenum,
        index: GLuint,
        name: GLuint,
        part: Option<(isize, isize)>,
    ) -> Result {
        let count = self.indexed_bindings(target)?.len();
        ensure!((index as usize) < count, INVALID_VALUE, "{} has no binding point {index}", gl::name(target));
        // Finding the buffer may make it, so that comes after every other check.
        let mut range = BufferRange::without_buffer(target, part.filter(|_| name != 0))?;
        range.buffer = self.buffers.buffer_to_bind(name)?;
        self.buffer_binding(target)?.clone_from(&range.buffer);
        self.indexed_bindings(target)?[index as usize] = range;
        Ok(())
    }

    /// `glBindBufferOffsetEXT`.
    pub fn bind_buffer_offset(
        &mut self,
        target: GLenum,
        index: GLuint,
        name: GLuint,
        offset: isize,
    ) -> Result {
        if target != gl::TRANSFORM_FEEDBACK_BUFFER {
            return Err(GlError::bad_enum("target for this call", target));
        }
        self.bind_buffer_range(target, index, name, Some((offset, 4)))?;
        self.captured[index as usize].size = None;
        Ok(())
    }

    /// `glBindBuffersRange` and `glBindBuffersBase`. An error spoils only its own binding point.
    pub fn bind_buffer_ranges(
        &mut self,
        target: GLenum,
        first: GLuint,
        count: usize,
        binding: impl Fn(usize) -> (GLuint, Option<(isize, isize)>),
    ) -> Result {
        let (first, limit) = (first as usize, self.indexed_bindings(target)?.len());
        ensure!(first + count <= limit, INVALID_OPERATION, "{} has {limit} binding points", gl::name(target));
        let mut result = Ok(());
        for index in 0..count {
            let (name, part) = binding(index);
            match self.buffers.buffer_or_none(name).and_then(|buffer| BufferRange::new(target, buffer, part))
            {
                Ok(range) => self.indexed_bindings(target)?[first + index] = range,
                Err(error) => result = result.and(Err(error)),
            }
        }
        result
    }

    fn indexed_bindings(&mut self, target: GLenum) -> Result<&mut [BufferRange]> {
        match target {
            gl::UNIFORM_BUFFER => Ok(&mut self.buffers.uniform_blocks),
            gl::TRANSFORM_FEEDBACK_BUFFER if self.is_feedback_active => {
                Err(invalid_operation!("transform feedback is active"))
            }
            gl::TRANSFORM_FEEDBACK_BUFFER => Ok(self.captured),
            _ => Err(GlError::bad_enum("indexed buffer target", target)),
        }
    }

    /// Frees a name, and unbinds its buffer from these points. Whatever else holds it keeps it alive.
    pub(crate) fn delete_buffer(&mut self, name: GLuint) -> Option<Arc<Buffer>> {
        let deleted = self.buffers.names.lock().remove(name)?;
        deleted.store.lock().mapping = None;
        let is_deleted = |buffer: &mut Arc<Buffer>| Arc::ptr_eq(buffer, &deleted);
        for (target, _) in TARGETS {
            if let Ok(binding) = self.buffer_binding(target) {
                binding.take_if(is_deleted);
            }
        }
        for range in self.buffers.uniform_blocks.iter_mut().chain(&mut *self.captured) {
            if range.buffer.take_if(is_deleted).is_some() {
                *range = BufferRange::default();
            }
        }
        Some(deleted)
    }

    pub(crate) fn state(&mut self, pname: GLenum) -> Option<Value> {
        let (target, _) = TARGETS.into_iter().find(|&(_, binding)| binding == pname)?;
        Some(Buffer::name_of(self.buffer_binding(target).ok()?).into())
    }

    pub(crate) fn indexed_state(&self, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
        let ranges = match pname {
            gl::UNIFORM_BUFFER_BINDING..=gl::UNIFORM_BUFFER_SIZE => &self.buffers.uniform_blocks[..],
            gl::TRANSFORM_FEEDBACK_BUFFER_BINDING
            | gl::TRANSFORM_FEEDBACK_BUFFER_START
            | gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => &*self.captured,
            _ => return None,
        };
        let range =
            ranges.get(index as usize).ok_or_else(|| invalid_value!("there is no binding point {index}"));
        Some(range.map(|range| range.query(pname)))
    }
}
