//! The compatibility profile's ways to set up vertex arrays.

use vertigl_gl::{self as gl, GLenum, GLint, GLsizei};

use super::es1::{desktop_name, es1_takes_type};
use super::fixed_function::{FixedFunction, TEXTURE_UNITS, unknown};
use crate::buffer::Buffers;
use crate::vertex::{AttributeFormat, Event, Family, VertexArrays, slot};
use crate::{GlError, Result, ensure, non_negative};

/// What the conventional arrays have beyond their place in a vertex array object.
#[derive(Default)]
pub struct ConventionalArrays {
    /// The texture unit that `glClientActiveTexture` chose, counted from 0.
    pub(super) active_texture: usize,
    /// The first element and the count that `glLockArraysEXT` gave, which only queries read.
    pub(super) locked_elements: [i32; 2],
}

impl ConventionalArrays {
    /// The slot of an array as `glEnableClientState` names it.
    pub fn slot_of(&self, array: GLenum) -> Option<usize> {
        Some(match array {
            gl::VERTEX_ARRAY => slot::POSITION,
            gl::NORMAL_ARRAY => slot::NORMAL,
            gl::COLOR_ARRAY => slot::COLOR,
            gl::SECONDARY_COLOR_ARRAY => slot::SECONDARY_COLOR,
            gl::FOG_COORD_ARRAY => slot::FOG_COORD,
            gl::INDEX_ARRAY => slot::COLOR_INDEX,
            gl::EDGE_FLAG_ARRAY => slot::EDGE_FLAG,
            gl::TEXTURE_COORD_ARRAY => slot::TEX_COORD + self.active_texture,
            _ => return None,
        })
    }
}

/// The parts of a context that the conventional arrays involve.
pub struct ClientArrays<'a> {
    pub(crate) state: &'a mut ConventionalArrays,
    pub(crate) vertex: &'a mut VertexArrays,
    pub(crate) buffers: &'a Buffers,
    pub(crate) fixed_function: &'a mut FixedFunction,
}

/// The sizes of the texture coordinate, colour, normal and position in a format of
/// `glInterleavedArrays`, and the colour's type. Everything else is a float.
fn interleaving(format: GLenum) -> Result<([GLint; 4], GLenum)> {
    let sizes = match format {
        gl::V2F => [0, 0, 0, 2],
        gl::V3F => [0, 0, 0, 3],
        gl::C4UB_V2F => [0, 4, 0, 2],
        gl::C4UB_V3F => [0, 4, 0, 3],
        gl::C3F_V3F => [0, 3, 0, 3],
        gl::N3F_V3F => [0, 0, 3, 3],
        gl::C4F_N3F_V3F => [0, 4, 3, 3],
        gl::T2F_V3F => [2, 0, 0, 3],
        gl::T4F_V4F => [4, 0, 0, 4],
        gl::T2F_C4UB_V3F => [2, 4, 0, 3],
        gl::T2F_C3F_V3F => [2, 3, 0, 3],
        gl::T2F_N3F_V3F => [2, 0, 3, 3],
        gl::T2F_C4F_N3F_V3F => [2, 4, 3, 3],
        gl::T4F_C4F_N3F_V4F => [4, 4, 3, 4],
        _ => return unknown("interleaved format", format),
    };
    let bytes = matches!(format, gl::C4UB_V2F | gl::C4UB_V3F | gl::T2F_C4UB_V3F);
    Ok((sizes, if bytes { gl::UNSIGNED_BYTE } else { gl::FLOAT }))
}

/// The index of `GL_TEXTUREi`, which must be a unit that has coordinates.
#[inline]
pub fn coordinate_set(texture: GLenum) -> Result<usize> {
    match texture.wrapping_sub(gl::TEXTURE0) as usize {
        unit @ ..TEXTURE_UNITS => Ok(unit),
        _ => unknown("texture coordinate set", texture),
    }
}

impl ClientArrays<'_> {
    pub fn set_client_state(&mut self, array: GLenum, enabled: bool) -> Result {
        if array == gl::POINT_SIZE_ARRAY_OES {
            // This array changes the vertex shader.
            self.fixed_function.invalidate();
        }
        match self.state.slot_of(desktop_name(&self.vertex.caps, array)) {
            Some(slot) => self.vertex.array.set_enabled(slot, enabled),
            None if array == gl::PRIMITIVE_RESTART_NV => self.vertex.restart.enabled = enabled,
            None => return unknown("client array", array),
        }
        Ok(())
    }

    pub fn client_active_texture(&mut self, texture: GLenum) -> Result {
        self.state.active_texture = coordinate_set(texture)?;
        Ok(())
    }

    pub fn tex_coord_pointer(
        &mut self,
        size: GLint,
        kind: GLenum,
        stride: GLsizei,
        pointer: usize,
    ) -> Result {
        self.pointer(slot::TEX_COORD + self.state.active_texture, size, kind, stride, pointer)
    }

    pub fn interleaved_arrays(&mut self, format: GLenum, stride: GLsizei, pointer: usize) -> Result {
        non_negative("stride", stride)?;
        let (sizes, color_kind) = interleaving(format)?;
        let slots = [slot::TEX_COORD + self.state.active_texture, slot::COLOR, slot::NORMAL, slot::POSITION];
        let kinds = [gl::FLOAT, color_kind, gl::FLOAT, gl::FLOAT];
        let bytes = |i: usize| if kinds[i] == gl::FLOAT { 4 * sizes[i] } else { sizes[i] };
        let stride = if stride == 0 { (0..4).map(bytes).sum() } else { stride };
        // The positions go first: if any array is refused, they are, and nothing has changed yet.
        for (i, slot) in slots.into_iter().enumerate().rev() {
            if sizes[i] > 0 {
                let offset: GLint = (0..i).map(bytes).sum();
                self.pointer(slot, sizes[i], kinds[i], stride, pointer.wrapping_add(offset as usize))?;
            }
            self.vertex.array.set_enabled(slot, sizes[i] > 0);
        }
        for slot in [slot::EDGE_FLAG, slot::COLOR_INDEX, slot::SECONDARY_COLOR, slot::FOG_COORD] {
            self.vertex.array.set_enabled(slot, false);
        }
        Ok(())
    }

    pub fn lock_arrays(&mut self, first: GLint, count: GLsizei) -> Result {
        non_negative("the first element", first)?;
        ensure!(count > 0, INVALID_VALUE, "the count ({count}) is not positive");
        ensure!(self.state.locked_elements == [0; 2], INVALID_OPERATION, "the arrays are already locked");
        self.state.locked_elements = [first, count];
        Ok(())
    }

    pub fn unlock_arrays(&mut self) -> Result {
        ensure!(self.state.locked_elements != [0; 2], INVALID_OPERATION, "the arrays are not locked");
        self.state.locked_elements = [0; 2];
        Ok(())
    }

    /// `glVertexPointer` and its kin. Calls that take no size pass their fixed one.
    pub fn pointer(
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
        if !takes_kind && !es1_takes_type(&self.vertex.caps, slot, kind) {
            return Err(GlError::bad_enum("type for this array", kind));
        }
        let takes_size = sizes.contains(&size) || (is_color && size == gl::BGRA as GLint);
        ensure!(takes_size, INVALID_VALUE, "size {size} is not {} to {}", sizes.start(), sizes.end());
        let size = if is_packed && slot == slot::NORMAL { 4 } else { size };
        let format = AttributeFormat::new(Family::Float, size, kind, is_color || slot == slot::NORMAL)?;
        self.vertex.set_pointer(self.buffers, slot, format, stride, pointer)?;
        if size == 4 && (slot::TEX_COORD..slot::COUNT).contains(&slot) {
            self.fixed_function.enable_projective_texturing();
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
        let slot = self.state.slot_of(array).ok_or_else(|| GlError::bad_enum("array", array))?;
        let count = non_negative("the count", count)?;
        self.pointer(slot, size, kind, stride, pointer)?;
        self.vertex.array.set_given_count(slot, count as u32);
        Ok(())
    }
}
