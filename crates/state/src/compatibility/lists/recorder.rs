//! The calls of immediate mode, each of which goes to the open display list, or runs, or both.
//!
//! Other commands are kept whole. These are kept as the values that they set, so that they can be baked,
//! and because a list must hold the vertices that arrays have when it is compiled, not when it is called.

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_guest::FloatMode;

use super::{ListMode, Lists, Node};
use crate::compatibility::fixed_function::{Parameter, checked_material};
use crate::compatibility::immediate::{BeginEnd, Geometry, ImmediateCall, MATERIAL_SLOT, Phase, Words};
use crate::draw::topology;
use crate::vertex::{AttributeValue, DrawRange, ValueKind, generic_slot, slot};
use crate::{ClientMemory, GlError, Result, bits, ensure_room, invalid_operation, non_negative};

/// What immediate mode puts in a list that cannot be baked into vertices.
pub enum Action {
    /// An integer or double value for a slot.
    Value(usize, AttributeValue),
    /// A bit for each material property, and their value.
    Material(u64, Words),
    Restart,
    /// These two enclose an array draw.
    SaveCurrentValues,
    RestoreCurrentValues,
    /// An invalid call of this function.
    Fail(&'static str, GlError),
}

/// Immediate mode, together with the list that may be open.
pub struct Recorder<'a, C> {
    pub(crate) lists: &'a mut Lists<C>,
    pub(crate) immediate: BeginEnd<'a>,
}

impl<C> Recorder<'_, C> {
    /// As [`BeginEnd::reborrow`].
    #[inline(always)]
    fn reborrow(&mut self) -> Recorder<'_, C> {
        Recorder { lists: self.lists, immediate: self.immediate.reborrow() }
    }

    #[inline(always)]
    pub fn begin(&mut self, mode: GLenum) -> Result {
        match topology(self.immediate.draw.caps, mode) {
            Ok(topology) if self.lists.is_open() => self.record_call(ImmediateCall::Begin(topology)),
            Ok(topology) => self.immediate.begin_topology(topology),
            Err(error) => self.reborrow().fail_when_run("glBegin", error),
        }
    }

    #[inline(always)]
    pub fn end(&mut self) -> Result {
        if self.lists.is_open() { self.record_call(ImmediateCall::End) } else { self.immediate.end() }
    }

    #[inline(always)]
    pub fn vertex(&mut self, position: [f32; 4]) {
        let position = position.map(f32::to_bits);
        if self.lists.is_open() {
            self.record_value(ImmediateCall::Vertex(position));
        } else {
            self.immediate.vertex(position);
        }
    }

    /// `glColor` and its kin.
    #[inline(always)]
    pub fn attribute(&mut self, slot: usize, value: [f32; 4]) {
        let value = value.map(f32::to_bits);
        match slot {
            _ if !self.lists.is_open() => self.immediate.apply_attribute(slot, value),
            0 => self.record_value(ImmediateCall::Vertex(value)),
            _ => self.record_value(ImmediateCall::Attribute(slot as u8, value)),
        }
    }

    /// `glVertexAttrib*`, in any profile.
    #[inline(always)]
    pub fn generic_attribute(&mut self, index: GLuint, value: AttributeValue) -> Result {
        let slot = generic_slot(index)?;
        if self.immediate.draw.caps.has(Feature::ImmediateMode) {
            self.attribute_of_any_kind(slot, value);
        } else {
            self.immediate.draw.vertex.current.set(slot, value);
        }
        Ok(())
    }

    #[inline(always)]
    fn attribute_of_any_kind(&mut self, slot: usize, value: AttributeValue) {
        if value.kind == ValueKind::Float {
            self.attribute(slot, value.as_floats());
        } else {
            self.reborrow().record_or_run(Action::Value(slot, value));
        }
    }

    pub fn material(&mut self, face: GLenum, parameter: Parameter) -> Result {
        let (mask, value) = match checked_material(face, parameter) {
            Ok((mask, value)) => (u64::from(mask), value.map(f32::to_bits)),
            Err(error) => return self.fail_when_run("glMaterial", error),
        };
        if self.lists.is_open() && self.lists.is_compiling_primitive() {
            for index in bits(mask) {
                self.record_value(ImmediateCall::Attribute((MATERIAL_SLOT + index) as u8, value));
            }
        } else {
            self.record_or_run(Action::Material(mask, value));
        }
        Ok(())
    }

    /// `glPrimitiveRestartNV`.
    pub fn restart(&mut self) -> Result {
        if !self.lists.is_open() {
            return self.immediate.restart_primitive();
        }
        self.record_or_run(Action::Restart);
        Ok(())
    }

    pub fn rect(&mut self, [x1, y1, x2, y2]: [f32; 4]) -> Result {
        let is_running_primitive = !self.lists.is_open() && self.immediate.state.phase == Phase::Open;
        if self.lists.is_compiling_primitive() || is_running_primitive {
            return self.fail_when_run("glRect", invalid_operation!("glEnd must come first"));
        }
        // One that fails to run now is kept whole all the same.
        let begun = self.begin(gl::QUADS);
        for [x, y] in [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] {
            self.vertex([x, y, 0.0, 1.0]);
        }
        begun.and(self.end())
    }
    /// A list keeps the values that the arrays have now (OpenGL 4.6 compatibility, section 21.4).
    pub fn array_element(&mut self, index: GLint, client: &dyn ClientMemory) -> Result {
        if self.immediate.draw.vertex.restart.index_for(4) == Some(index as u32) {
            return self.restart();
        }
        non_negative("the index", index)?;
        self.emit_element(index as u32, client);
        Ok(())
    }

    /// The position comes last, since it is what completes a vertex.
    fn emit_element(&mut self, index: u32, client: &dyn ClientMemory) {
        let (enabled, positions) = (self.immediate.draw.vertex.array.enabled(), 1 | 1 << slot::POSITION);
        let position = bits(enabled & positions).next().map(|array| (array, 0));
        for (array, slot) in bits(enabled & !positions).map(|array| (array, array)).chain(position) {
            let draw = &self.immediate.draw;
            let value = draw.vertex.read_element(draw.queue, array, index, client);
            self.attribute_of_any_kind(slot, value);
        }
    }

    /// Gives the open list the vertices of a draw, as if by `glArrayElement`.
    #[inline(never)]
    pub(crate) fn compile_draw(
        &mut self,
        mode: GLenum,
        index_type: Option<GLenum>,
        ranges: &[DrawRange],
        client: &dyn ClientMemory,
    ) -> Result {
        let (_, index_bytes) = self.immediate.draw.check_ranges(mode, index_type, ranges)?;
        for range in ranges {
            let Some(index_bytes) = index_bytes else {
                let mut elements = (0..range.count as u32).map(|i| Some(range.start as u32 + i));
                self.compile_elements(mode, &mut elements, client)?;
                continue;
            };
            if let Some(mut elements) = self.immediate.draw.elements(index_bytes, range, client)? {
                self.compile_elements(mode, &mut elements, client)?;
            }
        }
        Ok(())
    }

    /// `None` restarts the primitive.
    fn compile_elements(
        &mut self,
        mode: GLenum,
        elements: &mut dyn Iterator<Item = Option<u32>>,
        client: &dyn ClientMemory,
    ) -> Result {
        let attributes = self.immediate.draw.vertex.array.enabled().count_ones().max(1) as usize;
        // Each attribute is kept as a call, and then baked.
        ensure_room(elements.size_hint().0 * attributes * 3 * size_of::<ImmediateCall>())?;
        let _mode = FloatMode::standard();
        // Unlike the calls that stand for it, a draw leaves the current values alone.
        self.record_or_run(Action::SaveCurrentValues);
        // A draw that fails to run now is kept whole all the same.
        let mut outcome = self.begin(mode);
        for element in elements {
            match element {
                Some(index) => self.emit_element(index, client),
                None => outcome = outcome.and(self.end()).and(self.begin(mode)),
            }
        }
        outcome = outcome.and(self.end());
        self.record_or_run(Action::RestoreCurrentValues);
        outcome
    }

    /// Fails now, or whenever the open list is called.
    #[cold]
    pub fn fail_when_run(&mut self, function: &'static str, error: GlError) -> Result {
        if !self.lists.is_open() {
            return Err(error);
        }
        self.record_or_run(Action::Fail(function, error));
        Ok(())
    }

    /// Adds a call to the open list, and runs it too if the list's mode says so.
    #[inline(always)]
    fn record_call(&mut self, call: ImmediateCall) -> Result {
        self.lists.add_call(call);
        if self.lists.mode == Some(ListMode::Compile) {
            Ok(())
        } else {
            self.immediate.reborrow().run_call(call)
        }
    }

    /// The same for a vertex or an attribute, which cannot fail.
    #[inline(always)]
    fn record_value(&mut self, call: ImmediateCall) {
        let _ = self.record_call(call);
    }

    #[inline(never)]
    fn record_or_run(&mut self, action: Action) {
        if self.lists.mode != Some(ListMode::Compile) {
            self.run_action(&action);
        }
        if self.lists.is_open() {
            self.lists.add(Node::Action(action));
        }
    }

    /// Raises its error, if it has one.
    pub(crate) fn run_action(&mut self, action: &Action) {
        let (immediate, saved) = (&mut self.immediate, &mut self.lists.values_before_draw);
        let (function, outcome) = match *action {
            Action::Value(slot, value) => return immediate.apply_value(slot, value),
            Action::Material(mask, value) => {
                return bits(mask).for_each(|index| immediate.apply_material(index, value));
            }
            Action::Restart => ("glPrimitiveRestartNV", immediate.restart_primitive()),
            Action::SaveCurrentValues => {
                ("glDraw", immediate.leave().map(|()| saved.clone_from(&immediate.draw.vertex.current)))
            }
            Action::RestoreCurrentValues => {
                ("glDraw", immediate.leave().map(|()| immediate.draw.vertex.current.clone_from(saved)))
            }
            Action::Fail(function, ref error) => (function, Err(error.clone())),
        };
        if let Err(error) = outcome {
            immediate.debug.raise(function, &error);
        }
    }

    /// Draws baked primitives, and raises their error if they have one.
    pub(crate) fn run_geometry(&mut self, geometry: &Geometry) {
        if let Err(error) = self.immediate.leave().and_then(|()| self.immediate.draw_batch(geometry)) {
            self.immediate.debug.raise("glBegin", &error);
        }
    }
}
