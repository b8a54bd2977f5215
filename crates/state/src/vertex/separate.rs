//! The calls that set one part of an array object each, with their DSA and multi-bind forms.
//!
//! `array` is the name that a DSA call gives, and `None` for the bound object.

use vertigl_gl::{GLsizei, GLuint};

use super::{Format, generic_slot};
use crate::checking::{Change, Event};
use crate::{Context, Result, ensure, non_negative};
use vertigl_caps::limits::{MAX_VERTEX_ATTRIB_BINDINGS, MAX_VERTEX_ATTRIB_RELATIVE_OFFSET};

/// The stride of a binding that nothing has set: four floats.
const DEFAULT_STRIDE: GLsizei = 16;

#[inline]
pub(super) fn binding_index(index: GLuint) -> Result<usize> {
    ensure!(
        (index as usize) < MAX_VERTEX_ATTRIB_BINDINGS,
        INVALID_VALUE,
        "binding index {index} is not below GL_MAX_VERTEX_ATTRIB_BINDINGS ({MAX_VERTEX_ATTRIB_BINDINGS})"
    );
    Ok(index as usize)
}

impl Context {
    pub fn enable_vertex_attrib(&mut self, array: Option<GLuint>, index: GLuint, enabled: bool) -> Result {
        self.vertex.observer.set(array, index, if enabled { Change::Enable } else { Change::Disable });
        self.vertex_array(array)?.set_enabled(generic_slot(index)?, enabled);
        Ok(())
    }

    pub fn vertex_attrib_format(
        &mut self,
        array: Option<GLuint>,
        index: GLuint,
        format: Result<Format>,
        relative_offset: GLuint,
    ) -> Result {
        self.vertex.observer.set(array, index, Change::Format);
        self.vertex_array(array)?;
        let (slot, format) = (generic_slot(index)?, self.check_format(format?)?);
        ensure!(
            relative_offset <= MAX_VERTEX_ATTRIB_RELATIVE_OFFSET,
            INVALID_VALUE,
            "relative offset {relative_offset} is above the limit of {MAX_VERTEX_ATTRIB_RELATIVE_OFFSET}"
        );
        self.vertex_array(array)?.set_format(slot, format, relative_offset);
        Ok(())
    }

    pub fn vertex_attrib_binding(&mut self, array: Option<GLuint>, index: GLuint, binding: GLuint) -> Result {
        self.vertex.observer.set(array, index, Change::Binding(binding));
        self.vertex_array(array)?.set_binding(generic_slot(index)?, binding_index(binding)?);
        Ok(())
    }

    pub fn vertex_binding_divisor(
        &mut self,
        array: Option<GLuint>,
        binding: GLuint,
        divisor: GLuint,
    ) -> Result {
        self.vertex.observer.set(array, binding, Change::Divisor);
        self.vertex_array(array)?.set_divisor(binding_index(binding)?, divisor);
        Ok(())
    }

    /// `glVertexAttribDivisor`, which also ties the attribute to the binding of the same number.
    pub fn vertex_attrib_divisor(&mut self, index: GLuint, divisor: GLuint) -> Result {
        generic_slot(index)?;
        self.vertex_attrib_binding(None, index, index)?;
        self.vertex_binding_divisor(None, index, divisor)
    }

    pub fn vertex_array_element_buffer(&mut self, array: GLuint, buffer: GLuint) -> Result {
        self.vertex.observer.note(Event::SetElements { array: Some(array), buffer });
        self.vertex_array(Some(array))?.element_buffer = self.buffer_or_none(buffer)?;
        Ok(())
    }

    pub fn bind_vertex_buffer(
        &mut self,
        array: Option<GLuint>,
        binding: GLuint,
        buffer: GLuint,
        offset: isize,
        stride: GLsizei,
    ) -> Result {
        self.vertex.observer.set(array, binding, Change::Buffer);
        self.vertex_array(array)?;
        let binding = binding_index(binding)?;
        let (offset, stride) = (non_negative("the offset", offset)?, self.check_stride(stride)?);
        let buffer = self.buffer_to_bind(buffer, false)?;
        self.vertex_array(array)?.set_buffer(binding, buffer, offset, stride);
        Ok(())
    }

    /// `glBindVertexBuffers`. `source` gives each buffer, offset and stride, or `None` to reset the
    /// binding. An error spoils only its own binding.
    pub fn bind_vertex_buffers(
        &mut self,
        array: Option<GLuint>,
        first: GLuint,
        count: GLsizei,
        source: impl Fn(usize) -> Option<(GLuint, isize, GLsizei)>,
    ) -> Result {
        self.vertex.observer.note(Event::SetBuffers { array });
        self.vertex_array(array)?;
        let count = non_negative("the count", count)?;
        ensure!(
            first as usize + count <= MAX_VERTEX_ATTRIB_BINDINGS,
            INVALID_OPERATION,
            "{count} bindings from {first} on pass GL_MAX_VERTEX_ATTRIB_BINDINGS ({MAX_VERTEX_ATTRIB_BINDINGS})"
        );
        let mut result = Ok(());
        for index in 0..count {
            let (buffer, offset, stride) = source(index).unwrap_or((0, 0, DEFAULT_STRIDE));
            // Unlike the single call, this one does not make a buffer for a name that has none yet.
            let bound = self.buffer_or_none(buffer).and_then(|_| {
                self.bind_vertex_buffer(array, first + index as GLuint, buffer, offset, stride)
            });
            result = result.and(bound);
        }
        result
    }
}
