//! The pointer calls, which set a format and a binding at once.

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_VERTEX_ATTRIB_STRIDE;
use vertigl_check::Change;
use vertigl_gl::{self as gl, GLsizei, GLuint};

use super::format::AttributeFormat;
use super::{VertexArrays, generic_slot};
use crate::buffer::Buffers;
use crate::{GlError, Result, Selector, ensure, non_negative};

impl VertexArrays {
    /// `glVertexAttribPointer`, and its I and L forms.
    pub fn attrib_pointer(
        &mut self,
        buffers: &Buffers,
        index: GLuint,
        format: Result<AttributeFormat>,
        stride: GLsizei,
        pointer: usize,
    ) -> Result {
        self.observer.set(Selector::CURRENT, index, Change::Pointer);
        let slot = generic_slot(index)?;
        self.vertex_array(Selector::CURRENT)?;
        self.set_pointer(buffers, slot, self.check_format(format?)?, stride, pointer)
    }

    /// Refuses the formats that this context lacks.
    pub(super) fn check_format(&self, format: AttributeFormat) -> Result<AttributeFormat> {
        let feature = match format.kind {
            gl::DOUBLE => Feature::DoubleArrays,
            gl::UNSIGNED_INT_10F_11F_11F_REV => Feature::PackedFloatArrays,
            gl::HALF_FLOAT_OES => Feature::HalfFloatOes,
            _ => Feature::VertexArrays,
        };
        if !self.caps.has(feature) {
            return Err(GlError::bad_enum("attribute type in this API", format.kind));
        }
        ensure!(
            !format.vertex.bgra || self.caps.has(Feature::BgraArrays),
            INVALID_VALUE,
            "OpenGL ES has no size GL_BGRA"
        );
        Ok(format)
    }

    #[inline]
    pub(crate) fn set_pointer(
        &mut self,
        buffers: &Buffers,
        slot: usize,
        format: AttributeFormat,
        stride: GLsizei,
        pointer: usize,
    ) -> Result {
        let stride = self.check_stride(stride)?;
        let array = &mut self.array;
        ensure!(
            pointer == 0 || array.name == 0 || buffers.array.is_some(),
            INVALID_OPERATION,
            "no buffer is bound to GL_ARRAY_BUFFER, and vertex array {} cannot read client memory",
            array.name
        );
        array.set_pointer(slot, format, stride, buffers.array.clone(), pointer);
        Ok(())
    }

    #[inline]
    pub(super) fn check_stride(&self, stride: GLsizei) -> Result<u32> {
        let stride = non_negative("stride", stride)?;
        ensure!(
            stride <= MAX_VERTEX_ATTRIB_STRIDE || !self.caps.has(Feature::VertexStrideLimit),
            INVALID_VALUE,
            "stride {stride} is above GL_MAX_VERTEX_ATTRIB_STRIDE ({MAX_VERTEX_ATTRIB_STRIDE})"
        );
        Ok(stride as u32)
    }
}
