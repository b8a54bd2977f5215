//! The calls of immediate mode, each of which goes to the open display list, or runs, or both.

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_guest::FloatMode;

use super::Context;
use super::command::{Command, Effect};
use crate::compatibility::fixed_function::{Parameter, checked_material};
use crate::compatibility::immediate::{ImmediateCall, MATERIAL_SLOT, Phase};
use crate::draw::topology;
use crate::vertex::{AttributeValue, DrawRange, ValueKind, generic_slot, slot};
use crate::{ClientMemory, Result, bits, ensure_room, invalid_operation, non_negative};

impl Context {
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
            self.set_attribute_value(slot, self.vertex.read_element(&self.queue, slot, index, client));
        }
        if let Some(slot) = bits(enabled & (1 | 1 << slot::POSITION)).next() {
            self.set_attribute_value(0, self.vertex.read_element(&self.queue, slot, index, client));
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
        ensure_room(elements.size_hint().0 * attributes * 3 * size_of::<ImmediateCall>())?;
        let _mode = FloatMode::standard();
        // Unlike the calls that stand for it, a draw leaves the current values alone.
        let hot = |run: fn(&mut Context) -> Result| Command {
            name: "glDraw",
            effect: Effect::Hot,
            run: Box::new(run),
        };
        self.record(hot(|context| {
            context.lists.values_before_draw.clone_from(&context.vertex.current);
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
            context.vertex.current.clone_from(&context.lists.values_before_draw);
            Ok(())
        }));
        outcome
    }

    /// `glPrimitiveRestartNV`, kept or run.
    pub fn restart_call(&mut self) -> Result {
        if !self.lists.is_open() {
            return self.begin_end().restart_primitive();
        }
        let run = Box::new(|context: &mut Context| context.begin_end().restart_primitive());
        self.record(Command { name: "glPrimitiveRestartNV", effect: Effect::Anywhere, run });
        Ok(())
    }

    /// `glRect`, kept or run.
    pub fn rect_call(&mut self, [x1, y1, x2, y2]: [f32; 4]) -> Result {
        if self.lists.is_compiling_primitive() || !self.lists.is_open() && self.immediate.phase == Phase::Open
        {
            return self.fail_when_run("glRect", invalid_operation!("glEnd must come first"));
        }
        // One that fails to run now is kept whole all the same.
        let begun = self.begin_call(gl::QUADS);
        for [x, y] in [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] {
            self.vertex_call([x, y, 0.0, 1.0]);
        }
        begun.and(self.end_call())
    }

    /// `glVertexAttrib*` in a compatibility context, with a valid index, whether or not a list is open.
    #[inline]
    pub fn set_attribute_value(&mut self, slot: usize, value: AttributeValue) {
        if value.kind == ValueKind::Float {
            self.set_attribute(slot, value.as_floats());
        } else if self.lists.is_open() {
            let run = Box::new(move |context: &mut Context| {
                context.begin_end().apply_value(slot, value);
                Ok(())
            });
            self.record(Command { name: "glVertexAttrib", effect: Effect::Anywhere, run });
        } else {
            self.begin_end().apply_value(slot, value);
        }
    }

    /// `glBegin`, kept or run.
    pub fn begin_call(&mut self, mode: GLenum) -> Result {
        match topology(&self.caps, mode) {
            Ok(topology) if self.lists.is_open() => self.record_call(ImmediateCall::Begin(topology)),
            Ok(topology) => self.begin_end().begin_topology(topology),
            Err(error) => self.fail_when_run("glBegin", error),
        }
    }

    /// `glEnd`, kept or run.
    pub fn end_call(&mut self) -> Result {
        if self.lists.is_open() { self.record_call(ImmediateCall::End) } else { self.begin_end().end() }
    }

    /// `glVertex`, kept or run.
    #[inline]
    pub fn vertex_call(&mut self, position: [f32; 4]) {
        let position = position.map(f32::to_bits);
        if self.lists.is_open() {
            self.record_value(ImmediateCall::Vertex(position));
        } else if self.immediate.phase == Phase::Open {
            self.immediate.add_vertex(position);
        }
    }

    /// `glColor` and its kin, kept or run.
    #[inline]
    pub fn set_attribute(&mut self, slot: usize, value: [f32; 4]) {
        let value = value.map(f32::to_bits);
        match slot {
            _ if !self.lists.is_open() => self.begin_end().apply_attribute(slot, value),
            0 => self.record_value(ImmediateCall::Vertex(value)),
            _ => self.record_value(ImmediateCall::Attribute(slot as u8, value)),
        }
    }

    /// `glMaterial`, kept or run.
    pub fn material_call(&mut self, face: GLenum, parameter: Parameter) -> Result {
        let (mask, value) = match checked_material(face, parameter) {
            Ok((mask, value)) => (u64::from(mask), value.map(f32::to_bits)),
            Err(error) => return self.fail_when_run("glMaterial", error),
        };
        let apply = move |context: &mut Context| {
            bits(mask).for_each(|index| context.begin_end().apply_material(index, value));
            Ok(())
        };
        if !self.lists.is_open() {
            return apply(self);
        } else if self.lists.is_compiling_primitive() {
            bits(mask).for_each(|index| {
                self.record_value(ImmediateCall::Attribute((MATERIAL_SLOT + index) as u8, value))
            });
        } else {
            self.record(Command { name: "glMaterial", effect: Effect::Anywhere, run: Box::new(apply) });
        }
        Ok(())
    }

    /// `glVertexAttrib*`.
    #[inline]
    pub fn vertex_attrib(&mut self, index: GLuint, value: AttributeValue) -> Result {
        let slot = generic_slot(index)?;
        if self.caps.has(Feature::Compatibility) {
            self.set_attribute_value(slot, value);
        } else {
            self.vertex.current.set(slot, value);
        }
        Ok(())
    }

    /// Gives the open display list the vertices of a draw, as if by `glArrayElement`.
    #[inline(never)]
    pub(super) fn compile_draw(
        &mut self,
        mode: GLenum,
        index_type: Option<GLenum>,
        ranges: &[DrawRange],
        client: &dyn ClientMemory,
    ) -> Result {
        let (_, index_bytes) = self.drawer().check_ranges(mode, index_type, ranges)?;
        for range in ranges {
            let Some(index_bytes) = index_bytes else {
                let mut elements = (0..range.count as u32).map(|i| Some(range.start as u32 + i));
                self.compile_array_draw(mode, &mut elements, client)?;
                continue;
            };
            if let Some(mut elements) = self.drawer().elements(index_bytes, range, client)? {
                self.compile_array_draw(mode, &mut elements, client)?;
            }
        }
        Ok(())
    }
}
