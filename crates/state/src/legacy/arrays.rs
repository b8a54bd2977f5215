//! The compatibility profile's ways to set up and read vertex arrays.

use vertigl_gl::{self as gl, GLenum, GLint, GLsizei};
use vertigl_guest::FloatMode;

use super::parameter::unknown;
use super::{TEXTURE_UNITS, attribute, bits};
use crate::vertex::slot;
use crate::{ClientMemory, Command, Context, Effect, Immediate, Result, ensure, ensure_room, non_negative};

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

impl Context {
    pub fn set_client_state(&mut self, array: GLenum, enabled: bool) -> Result {
        if array == gl::POINT_SIZE_ARRAY_OES {
            // This array changes the vertex shader.
            self.prepare(Effect::State)?;
        }
        match self.vertex.client_state_slot(self.desktop_name(array)) {
            Some(slot) => self.vertex.array.set_enabled(slot, enabled),
            None if array == gl::PRIMITIVE_RESTART_NV => self.vertex.restart.enabled = enabled,
            None => return unknown("client array", array),
        }
        Ok(())
    }

    pub fn client_active_texture(&mut self, texture: GLenum) -> Result {
        self.vertex.client_active_texture = coordinate_set(texture)?;
        Ok(())
    }

    pub fn tex_coord_pointer(
        &mut self,
        size: GLint,
        kind: GLenum,
        stride: GLsizei,
        pointer: usize,
    ) -> Result {
        self.legacy_pointer(slot::TEX_COORD + self.vertex.client_active_texture, size, kind, stride, pointer)
    }

    pub fn interleaved_arrays(&mut self, format: GLenum, stride: GLsizei, pointer: usize) -> Result {
        non_negative("stride", stride)?;
        let (sizes, color_kind) = interleaving(format)?;
        let slots =
            [slot::TEX_COORD + self.vertex.client_active_texture, slot::COLOR, slot::NORMAL, slot::POSITION];
        let kinds = [gl::FLOAT, color_kind, gl::FLOAT, gl::FLOAT];
        let bytes = |i: usize| if kinds[i] == gl::FLOAT { 4 * sizes[i] } else { sizes[i] };
        let stride = if stride == 0 { (0..4).map(bytes).sum() } else { stride };
        // The positions go first: if any array is refused, they are, and nothing has changed yet.
        for (i, slot) in slots.into_iter().enumerate().rev() {
            if sizes[i] > 0 {
                let offset: GLint = (0..i).map(bytes).sum();
                self.legacy_pointer(slot, sizes[i], kinds[i], stride, pointer.wrapping_add(offset as usize))?;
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
        ensure!(self.legacy.locked_elements == [0; 2], INVALID_OPERATION, "the arrays are already locked");
        self.legacy.locked_elements = [first, count];
        Ok(())
    }

    pub fn unlock_arrays(&mut self) -> Result {
        ensure!(self.legacy.locked_elements != [0; 2], INVALID_OPERATION, "the arrays are not locked");
        self.legacy.locked_elements = [0; 2];
        Ok(())
    }

    /// `glArrayElement`. A list keeps the values that the arrays have now.
    pub fn array_element(&mut self, index: GLint, client: &dyn ClientMemory) -> Result {
        let index = index as u32;
        if self.vertex.restart.index_for(4) == Some(index) {
            return self.restart_call();
        }
        non_negative("the index", index as GLint)?;
        self.emit_element(index, client);
        Ok(())
    }

    fn emit_element(&mut self, index: u32, client: &dyn ClientMemory) {
        let enabled = self.vertex.array.enabled();
        for slot in bits(enabled & !(1 | 1 << slot::POSITION)) {
            attribute(self, slot, self.read_element(slot, index, client));
        }
        if let Some(slot) = bits(enabled & (1 | 1 << slot::POSITION)).next() {
            attribute(self, 0, self.read_element(slot, index, client));
        }
    }

    /// Puts an array draw in the open list as the vertices that it has now. `None` restarts the primitive.
    pub fn compile_array_draw(
        &mut self,
        mode: GLenum,
        elements: &mut dyn Iterator<Item = Option<u32>>,
        client: &dyn ClientMemory,
    ) -> Result {
        let attributes = self.vertex.array.enabled().count_ones().max(1) as usize;
        // Each attribute is kept as a call, and then baked.
        ensure_room(elements.size_hint().0 * attributes * 3 * size_of::<super::bake::Call>())?;
        let _mode = FloatMode::standard();
        // Unlike the calls that stand for it, a draw leaves the current values alone.
        let hot = |run: fn(&mut Context) -> Result| Command {
            name: "glDraw",
            effect: Effect::Hot,
            run: Box::new(run),
        };
        self.record(hot(|context| {
            context.legacy.stacks.values_before_draw.clone_from(&context.vertex.current);
            Ok(())
        }));
        // A draw that fails to run now is kept whole all the same.
        let mut outcome = self.begin_call(mode);
        for element in elements {
            match element {
                Some(index) => self.emit_element(index, client),
                None => outcome = outcome.and(self.end_call()).and(self.begin_call(mode)),
            }
        }
        outcome = outcome.and(self.end_call());
        self.record(hot(|context| {
            context.vertex.current.clone_from(&context.legacy.stacks.values_before_draw);
            Ok(())
        }));
        outcome
    }

    /// `glPrimitiveRestartNV`, kept or run.
    pub fn restart_call(&mut self) -> Result {
        if self.list_mode.is_none() {
            return self.restart_primitive();
        }
        let run = Box::new(Self::restart_primitive);
        self.record(Command { name: "glPrimitiveRestartNV", effect: Effect::Anywhere, run });
        Ok(())
    }

    /// `glRect`, kept or run.
    pub fn rect_call(&mut self, [x1, y1, x2, y2]: [f32; 4]) -> Result {
        if self.is_compiling_primitive() || self.list_mode.is_none() && self.immediate == Immediate::Open {
            return self.fail_when_run("glRect", crate::invalid_operation!("glEnd must come first"));
        }
        // One that fails to run now is kept whole all the same.
        let begun = self.begin_call(gl::QUADS);
        for [x, y] in [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] {
            self.vertex_call([x, y, 0.0, 1.0]);
        }
        begun.and(self.end_call())
    }
}
