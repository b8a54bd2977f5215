//! The pointer calls, which set a format and a binding at once.

use vertigl_gl::{self as gl, GLenum, GLint, GLsizei, GLuint};

use super::{Family, Format, generic_slot, slot};
use crate::checking::{Change, Event};
use crate::{Context, GlError, Result, Version, ensure, non_negative};
use vertigl_caps::limits::MAX_VERTEX_ATTRIB_STRIDE;

impl Context {
    /// `glVertexAttribPointer`, and its I and L forms.
    pub fn vertex_attrib_pointer(
        &mut self,
        index: GLuint,
        format: Result<Format>,
        stride: GLsizei,
        pointer: usize,
    ) -> Result {
        self.vertex.observer.set(None, index, Change::Pointer);
        let slot = generic_slot(index)?;
        self.vertex_array(None)?;
        self.set_pointer(slot, self.check_format(format?)?, stride, pointer)
    }

    /// Refuses the formats that this context's API lacks.
    pub(super) fn check_format(&self, format: Format) -> Result<Format> {
        let (desktop_only, es_only) = ([gl::DOUBLE, gl::UNSIGNED_INT_10F_11F_11F_REV], [gl::HALF_FLOAT_OES]);
        if (if self.is_es() { &desktop_only[..] } else { &es_only }).contains(&format.kind) {
            return Err(GlError::bad_enum("attribute type in this API", format.kind));
        }
        ensure!(!(self.is_es() && format.vertex.bgra), INVALID_VALUE, "OpenGL ES has no size GL_BGRA");
        Ok(format)
    }

    /// `glVertexPointer` and its kin. Calls that take no size pass their fixed one.
    pub fn legacy_pointer(
        &mut self,
        slot: usize,
        size: GLint,
        kind: GLenum,
        stride: GLsizei,
        pointer: usize,
    ) -> Result {
        self.vertex.observer.note(Event::SetBuiltIn { slot });
        non_negative("stride", stride)?;
        let is_color = matches!(slot, slot::COLOR | slot::SECONDARY_COLOR);
        let is_packed = matches!(kind, gl::INT_2_10_10_10_REV | gl::UNSIGNED_INT_2_10_10_10_REV);
        let is_real = matches!(kind, gl::HALF_FLOAT | gl::FLOAT | gl::DOUBLE);
        let is_coordinate = is_real || is_packed || matches!(kind, gl::SHORT | gl::INT);
        let (sizes, takes_kind) = match slot {
            slot::POSITION => (2..=4, is_coordinate),
            slot::NORMAL => (3..=3, is_coordinate || kind == gl::BYTE),
            _ if is_color => (3..=4, is_coordinate || matches!(kind, gl::BYTE..=gl::UNSIGNED_INT)),
            slot::FOG_COORD => (1..=1, is_real),
            slot::COLOR_INDEX => {
                (1..=1, matches!(kind, gl::UNSIGNED_BYTE | gl::SHORT | gl::INT | gl::FLOAT | gl::DOUBLE))
            }
            slot::EDGE_FLAG => (1..=1, kind == gl::UNSIGNED_BYTE),
            _ => (1..=4, is_coordinate),
        };
        if !takes_kind && !self.es1_takes(slot, kind) {
            return Err(GlError::bad_enum("type for this array", kind));
        }
        let takes_size = sizes.contains(&size) || (is_color && size == gl::BGRA as GLint);
        ensure!(takes_size, INVALID_VALUE, "size {size} is not {} to {}", sizes.start(), sizes.end());
        let size = if is_packed && slot == slot::NORMAL { 4 } else { size };
        let format = Format::new(Family::Float, size, kind, is_color || slot == slot::NORMAL)?;
        self.set_pointer(slot, format, stride, pointer)?;
        if size == 4 && (slot::TEX_COORD..slot::COUNT).contains(&slot) {
            self.note_q();
        }
        Ok(())
    }

    /// The pointer calls of EXT_vertex_array, which also say how many elements will not change.
    pub fn counted_pointer(
        &mut self,
        array: GLenum,
        size: GLint,
        kind: GLenum,
        [stride, count]: [GLsizei; 2],
        pointer: usize,
    ) -> Result {
        let slot = self.vertex.client_state_slot(array).ok_or_else(|| GlError::bad_enum("array", array))?;
        let count = non_negative("the count", count)?;
        self.legacy_pointer(slot, size, kind, stride, pointer)?;
        self.vertex.array.set_given_count(slot, count as u32);
        Ok(())
    }

    #[inline]
    fn set_pointer(&mut self, slot: usize, format: Format, stride: GLsizei, pointer: usize) -> Result {
        let stride = self.check_stride(stride)?;
        let array = &mut self.vertex.array;
        ensure!(
            pointer == 0 || array.name == 0 || self.buffers.array.is_some(),
            INVALID_OPERATION,
            "no buffer is bound to GL_ARRAY_BUFFER, and vertex array {} cannot read client memory",
            array.name
        );
        array.set_pointer(slot, format, stride, self.buffers.array.clone(), pointer);
        Ok(())
    }

    /// Strides have had a limit only since OpenGL 4.4.
    #[inline]
    pub(super) fn check_stride(&self, stride: GLsizei) -> Result<u32> {
        let stride = non_negative("stride", stride)?;
        ensure!(
            stride <= MAX_VERTEX_ATTRIB_STRIDE || self.version < Version(4, 4),
            INVALID_VALUE,
            "stride {stride} is above GL_MAX_VERTEX_ATTRIB_STRIDE ({MAX_VERTEX_ATTRIB_STRIDE})"
        );
        Ok(stride as u32)
    }
}
