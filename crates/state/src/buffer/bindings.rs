//! The targets that buffers are bound to.

use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLuint};

use super::{Buffer, BufferRange, Buffers};
use crate::{GlError, Result, Selector, Value, ensure, invalid_operation, invalid_value};

/// Every binding point for buffers, with those that other objects own.
pub struct BindingPoints<'a> {
    pub(crate) buffers: &'a mut Buffers,
    pub(crate) elements: &'a mut Option<Arc<Buffer>>,
    pub(crate) captured: &'a mut [BufferRange],
    pub(crate) is_feedback_active: bool,
}

/// Each target, and the query of its binding.
const TARGETS: [(GLenum, GLenum); 15] = [
    (gl::ARRAY_BUFFER, gl::ARRAY_BUFFER_BINDING),
    (gl::ATOMIC_COUNTER_BUFFER, gl::ATOMIC_COUNTER_BUFFER_BINDING),
    (gl::ELEMENT_ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER_BINDING),
    (gl::COPY_READ_BUFFER, gl::COPY_READ_BUFFER_BINDING),
    (gl::COPY_WRITE_BUFFER, gl::COPY_WRITE_BUFFER_BINDING),
    (gl::DISPATCH_INDIRECT_BUFFER, gl::DISPATCH_INDIRECT_BUFFER_BINDING),
    (gl::DRAW_INDIRECT_BUFFER, gl::DRAW_INDIRECT_BUFFER_BINDING),
    (gl::PARAMETER_BUFFER, gl::PARAMETER_BUFFER_BINDING),
    (gl::PIXEL_PACK_BUFFER, gl::PIXEL_PACK_BUFFER_BINDING),
    (gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_UNPACK_BUFFER_BINDING),
    (gl::QUERY_BUFFER, gl::QUERY_BUFFER_BINDING),
    (gl::SHADER_STORAGE_BUFFER, gl::SHADER_STORAGE_BUFFER_BINDING),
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
            gl::ATOMIC_COUNTER_BUFFER if bindings.caps.has(Feature::AtomicCounters) => {
                &mut bindings.atomic_counter
            }
            gl::COPY_READ_BUFFER => &mut bindings.copy_read,
            gl::COPY_WRITE_BUFFER => &mut bindings.copy_write,
            gl::DISPATCH_INDIRECT_BUFFER if bindings.caps.has(Feature::ComputeShader) => {
                &mut bindings.dispatch_indirect
            }
            gl::DRAW_INDIRECT_BUFFER if bindings.caps.has(Feature::DrawIndirect) => {
                &mut bindings.draw_indirect
            }
            gl::PARAMETER_BUFFER if bindings.caps.has(Feature::IndirectParameters) => &mut bindings.parameter,
            gl::PIXEL_PACK_BUFFER => &mut bindings.pixel_pack,
            gl::PIXEL_UNPACK_BUFFER => &mut bindings.pixel_unpack,
            gl::QUERY_BUFFER if bindings.caps.has(Feature::QueryBuffer) => &mut bindings.query,
            gl::SHADER_STORAGE_BUFFER if bindings.caps.has(Feature::StorageBuffer) => {
                &mut bindings.shader_storage
            }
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
        // ARB_shader_storage_buffer_object asks for an aligned offset even where there is no buffer.
        if let (gl::SHADER_STORAGE_BUFFER, Some((offset, _))) = (target, part) {
            BufferRange::without_buffer(target, Some((offset, 1)))?;
        }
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
        let Buffers { caps, uniform_blocks, storage_blocks, counters, .. } = &mut *self.buffers;
        match target {
            gl::UNIFORM_BUFFER => Ok(uniform_blocks),
            gl::SHADER_STORAGE_BUFFER if caps.has(Feature::StorageBuffer) => Ok(storage_blocks),
            gl::ATOMIC_COUNTER_BUFFER if caps.has(Feature::AtomicCounters) => Ok(counters),
            gl::TRANSFORM_FEEDBACK_BUFFER if self.is_feedback_active => {
                Err(invalid_operation!("transform feedback is active"))
            }
            gl::TRANSFORM_FEEDBACK_BUFFER => Ok(self.captured),
            _ => Err(GlError::bad_enum("indexed buffer target", target)),
        }
    }

    /// Frees a name, and unbinds its buffer from these points. Other contexts, and objects that are not
    /// bound, keep it (OpenGL 4.6, section 5.1.2).
    pub(crate) fn delete_buffer(&mut self, name: GLuint) -> Option<Arc<Buffer>> {
        let deleted = self.buffers.names.lock().remove(name)?;
        deleted.store.lock().mapping = None;
        let is_deleted = |buffer: &mut Arc<Buffer>| Arc::ptr_eq(buffer, &deleted);
        for (target, _) in TARGETS {
            if let Ok(binding) = self.buffer_binding(target) {
                binding.take_if(is_deleted);
            }
        }
        let Buffers { uniform_blocks, storage_blocks, counters, .. } = &mut *self.buffers;
        for range in
            [&mut uniform_blocks[..], storage_blocks, counters, &mut *self.captured].into_iter().flatten()
        {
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
        let Buffers { caps, uniform_blocks, storage_blocks, counters, .. } = &*self.buffers;
        let ranges = match pname {
            gl::UNIFORM_BUFFER_BINDING..=gl::UNIFORM_BUFFER_SIZE => &uniform_blocks[..],
            gl::SHADER_STORAGE_BUFFER_BINDING..=gl::SHADER_STORAGE_BUFFER_SIZE
                if caps.has(Feature::StorageBuffer) =>
            {
                storage_blocks
            }
            gl::ATOMIC_COUNTER_BUFFER_BINDING..=gl::ATOMIC_COUNTER_BUFFER_SIZE
                if caps.has(Feature::AtomicCounters) =>
            {
                counters
            }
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
