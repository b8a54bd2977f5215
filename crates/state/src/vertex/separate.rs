//! The calls that set one part of an array object each, with their DSA and multi-bind forms.

use vertigl_caps::Feature;
use vertigl_caps::limits::{MAX_VERTEX_ATTRIB_BINDINGS, MAX_VERTEX_ATTRIB_RELATIVE_OFFSET};
use vertigl_check::Change;
use vertigl_gl::{GLsizei, GLuint};

use super::format::AttributeFormat;
use super::observer::Event;
use super::{VertexArrays, generic_slot};
use crate::buffer::Buffers;
use crate::{Result, Selector, ensure, non_negative};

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

impl VertexArrays {
    /// OpenGL ES keeps its default array object for the pointer calls alone (OpenGL ES 3.2, section 10.3.1).
    #[inline]
    fn check_separable(&mut self, array: Selector) -> Result {
        let is_default = self.vertex_array(array)?.name == 0;
        ensure!(
            !is_default || self.caps.has(Feature::Compatibility),
            INVALID_OPERATION,
            "no vertex array object is bound, and this call needs one"
        );
        Ok(())
    }

    pub fn enable_attrib(&mut self, array: Selector, index: GLuint, enabled: bool) -> Result {
        self.observer.set(array, index, if enabled { Change::Enable } else { Change::Disable });
        self.vertex_array(array)?.set_enabled(generic_slot(index)?, enabled);
        Ok(())
    }

    pub fn attrib_format(
        &mut self,
        array: Selector,
        index: GLuint,
        format: Result<AttributeFormat>,
        relative_offset: GLuint,
    ) -> Result {
        self.observer.set(array, index, Change::Format);
        self.check_separable(array)?;
        let (slot, format) = (generic_slot(index)?, self.check_format(format?)?);
        ensure!(
            relative_offset <= MAX_VERTEX_ATTRIB_RELATIVE_OFFSET,
            INVALID_VALUE,
            "relative offset {relative_offset} is above the limit of {MAX_VERTEX_ATTRIB_RELATIVE_OFFSET}"
        );
        self.vertex_array(array)?.set_format(slot, format, relative_offset);
        Ok(())
    }

    pub fn attrib_binding(&mut self, array: Selector, index: GLuint, binding: GLuint) -> Result {
        self.observer.set(array, index, Change::Binding(binding));
        self.check_separable(array)?;
        self.vertex_array(array)?.set_binding(generic_slot(index)?, binding_index(binding)?);
        Ok(())
    }

    pub fn binding_divisor(&mut self, array: Selector, binding: GLuint, divisor: GLuint) -> Result {
        self.observer.set(array, binding, Change::Divisor);
        self.check_separable(array)?;
        self.vertex_array(array)?.set_divisor(binding_index(binding)?, divisor);
        Ok(())
    }

    /// `glVertexAttribDivisor`, which also ties the attribute to the binding of the same number.
    pub fn attrib_divisor(&mut self, index: GLuint, divisor: GLuint) -> Result {
        let slot = generic_slot(index)?;
        self.observer.set(Selector::CURRENT, index, Change::Binding(index));
        self.vertex_array(Selector::CURRENT)?.set_binding(slot, slot);
        self.observer.set(Selector::CURRENT, index, Change::Divisor);
        self.array.set_divisor(slot, divisor);
        Ok(())
    }

    pub fn set_element_buffer(&mut self, buffers: &Buffers, array: GLuint, buffer: GLuint) -> Result {
        self.observer.note(Event::SetElements { array: Some(array), buffer });
        self.vertex_array(Selector::Named(array))?.element_buffer = buffers.buffer_or_none(buffer)?;
        Ok(())
    }

    pub fn bind_vertex_buffer(
        &mut self,
        buffers: &Buffers,
        array: Selector,
        binding: GLuint,
        buffer: GLuint,
        offset: isize,
        stride: GLsizei,
    ) -> Result {
        self.observer.set(array, binding, Change::Buffer);
        self.check_separable(array)?;
        let binding = binding_index(binding)?;
        let (offset, stride) = (non_negative("the offset", offset)?, self.check_stride(stride)?);
        let buffer = buffers.generated_buffer(buffer)?;
        self.vertex_array(array)?.set_buffer(binding, buffer, offset, stride);
        Ok(())
    }

    /// `glBindVertexBuffers`. `source` gives each buffer, offset and stride, or `None` to reset the
    /// binding. An error spoils only its own binding.
    pub fn bind_vertex_buffers(
        &mut self,
        buffers: &Buffers,
        array: Selector,
        first: GLuint,
        count: GLsizei,
        source: impl Fn(usize) -> Option<(GLuint, isize, GLsizei)>,
    ) -> Result {
        self.observer.note(Event::SetBuffers { array: array.name() });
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
            let bound = buffers.buffer_or_none(buffer).and_then(|_| {
                self.bind_vertex_buffer(buffers, array, first + index as GLuint, buffer, offset, stride)
            });
            result = result.and(bound);
        }
        result
    }
}
