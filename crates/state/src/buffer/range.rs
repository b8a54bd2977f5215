//! The part of a buffer that an indexed binding point or a buffer texture has.

use std::num::NonZeroUsize;
use std::sync::Arc;

use vertigl_caps::limits::{
    SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, TEXTURE_BUFFER_OFFSET_ALIGNMENT, UNIFORM_BUFFER_OFFSET_ALIGNMENT,
};
use vertigl_gl::{self as gl, GLenum};

use super::Buffer;
use crate::{Result, Value, ensure, non_negative};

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
        let range = Self::without_buffer(target, part.filter(|_| buffer.is_some()))?;
        Ok(Self { buffer, ..range })
    }

    pub(super) fn without_buffer(target: GLenum, part: Option<(isize, isize)>) -> Result<Self> {
        let Some((offset, size)) = part else { return Ok(Self::default()) };
        let offset = non_negative("the offset", offset)?;
        ensure!(size > 0, INVALID_VALUE, "the size ({size}) is not positive");
        let (alignment, takes_any_size) = match target {
            gl::UNIFORM_BUFFER => (UNIFORM_BUFFER_OFFSET_ALIGNMENT, true),
            gl::TEXTURE_BUFFER => (TEXTURE_BUFFER_OFFSET_ALIGNMENT, true),
            gl::SHADER_STORAGE_BUFFER => (SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, true),
            gl::ATOMIC_COUNTER_BUFFER => (4, true),
            _ => (4, false),
        };
        ensure!(offset % alignment == 0, INVALID_VALUE, "offset {offset} is not a multiple of {alignment}");
        ensure!(takes_any_size || size % 4 == 0, INVALID_VALUE, "size {size} is not a multiple of 4");
        Ok(Self { buffer: None, offset, size: NonZeroUsize::new(size as usize) })
    }

    /// How many of the range's bytes the buffer has now.
    pub(crate) fn available(&self) -> usize {
        let rest = self.buffer.as_ref().map_or(0, |buffer| buffer.size().saturating_sub(self.offset));
        self.size.map_or(rest, |size| size.get().min(rest))
    }

    pub(crate) fn query(&self, pname: GLenum) -> Value {
        match pname {
            gl::UNIFORM_BUFFER_START
            | gl::SHADER_STORAGE_BUFFER_START
            | gl::ATOMIC_COUNTER_BUFFER_START
            | gl::TRANSFORM_FEEDBACK_BUFFER_START => self.offset.into(),
            gl::UNIFORM_BUFFER_SIZE
            | gl::SHADER_STORAGE_BUFFER_SIZE
            | gl::ATOMIC_COUNTER_BUFFER_SIZE
            | gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => self.size.map_or(0, NonZeroUsize::get).into(),
            _ => Buffer::name_of(&self.buffer).into(),
        }
    }
}
