//! Immediate mode: `glBegin`, `glEnd` and the values between them.
//!
//! Finished primitives wait in a batch, so that thousands of small ones become one draw. They were given
//! under the state that holds now, so every command that could change or observe it draws them first
//! ([`Phase::Pending`]). Only attribute values may change while they wait, since the batch records those.

mod batch;
mod evaluate;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vertigl_format::VertexFormat;
use vertigl_gl::GLenum;
use vertigl_ir::shader::{Interface, SystemValue, attribute as slots};
use vertigl_pipeline::{AttributeSource, Rate, Topology, VertexBuffer, VertexLayout, Vertices};

use super::fixed_function::{FixedFunction, MATERIAL_LOCATION, PROPERTIES};
use crate::debug::DebugOutput;
use crate::draw::{Drawer, topology};
use crate::vertex::{AttributeValue, ValueKind};
use crate::{Result, bits, ensure, invalid_operation};
use batch::{Contents, Primitive};

pub(crate) use batch::{Batch, Geometry, ImmediateCall, MATERIAL_SLOT, SLOTS, Words, own_memory};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Idle,
    /// Whole primitives wait to be drawn together with those that may follow.
    Pending,
    /// Between `glBegin` and `glEnd`.
    Open,
}

/// A batch of this size is drawn at once, so that the renderer can start while it is still in cache.
const FULL_BATCH_BYTES: usize = 256 << 10;
const MOST_LAYOUTS: usize = 256;

#[derive(Default)]
pub struct Immediate {
    pub(crate) phase: Phase,
    batch: Batch,
    /// `Some` between `glBegin` and `glEnd`.
    topology: Option<Topology>,
    layouts: FxHashMap<Contents, Arc<VertexLayout>>,
    /// A program reads the material as uniforms, so changes within a primitive wait for its end.
    deferred_material: [Words; PROPERTIES],
    /// A bit for each entry of `deferred_material` that waits.
    deferred_mask: u64,
}

/// The parts of a drawer that immediate mode involves.
pub struct BeginEnd<'a> {
    pub(crate) state: &'a mut Immediate,
    pub(crate) debug: &'a mut DebugOutput,
    pub(crate) draw: Drawer<'a, FixedFunction>,
}

impl BeginEnd<'_> {
    /// As [`Drawer::reborrow`].
    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> BeginEnd<'_> {
        BeginEnd { state: self.state, debug: self.debug, draw: self.draw.reborrow() }
    }

    /// Before any command but those of immediate mode: refuses it within a primitive, or else draws what waits.
    #[inline]
    pub(crate) fn leave(&mut self) -> Result {
        ensure!(
            self.state.phase != Phase::Open,
            INVALID_OPERATION,
            "this call is not allowed between glBegin and glEnd"
        );
        if self.state.phase == Phase::Pending {
            self.flush_vertices();
        }
        Ok(())
    }

    /// A vertex outside a primitive is ignored.
    #[inline(always)]
    pub(crate) fn vertex(&mut self, position: Words) {
        if self.state.phase == Phase::Open {
            self.state.batch.vertex(position);
        }
    }

    /// Draws the vertices that are pending, and sets the phase to idle.
    pub fn flush_vertices(&mut self) {
        self.state.phase = Phase::Idle;
        if !self.state.batch.has_primitives() {
            // One that was too short to draw has left values there, which need not stay current.
            self.state.batch.forget_attributes();
            return;
        }
        let finished = self.state.batch.take();
        let geometry = finished.store(&mut |bytes| self.draw.stream(bytes));
        self.state.batch.recycle(finished);
        if let Err(error) = geometry.and_then(|geometry| self.draw_batch(&geometry)) {
            self.debug.raise("glEnd", &error);
        }
    }

    /// `glPrimitiveRestartNV`.
    pub(super) fn restart_primitive(&mut self) -> Result {
        let topology = self.state.topology;
        let ended = self.end();
        ended.and(topology.map_or(Ok(()), |topology| self.begin_topology(topology)))
    }

    pub(crate) fn begin(&mut self, mode: GLenum) -> Result {
        self.begin_topology(topology(self.draw.caps, mode)?)
    }

    #[inline(always)]
    pub(super) fn begin_topology(&mut self, topology: Topology) -> Result {
        ensure!(self.state.phase != Phase::Open, INVALID_OPERATION, "glBegin was called twice");
        self.draw.check_draw(topology)?;
        self.state.topology = Some(topology);
        self.state.phase = Phase::Open;
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn end(&mut self) -> Result {
        let state = &mut *self.state;
        let topology = state.topology.take().ok_or_else(|| invalid_operation!("glBegin was not called"))?;
        let ended = state.batch.end(topology);
        state.phase = Phase::Pending;
        if state.batch.bytes() >= FULL_BATCH_BYTES {
            self.reborrow().flush_vertices();
        }
        for index in bits(std::mem::take(&mut self.state.deferred_mask)) {
            let value = self.state.deferred_material[index];
            self.reborrow().apply_material(index, value);
        }
        ended
    }

    pub(super) fn run_call(&mut self, call: ImmediateCall) -> Result {
        match call {
            ImmediateCall::Begin(topology) => return self.begin_topology(topology),
            ImmediateCall::End => return self.end(),
            ImmediateCall::Vertex(position) => self.apply_attribute(0, position),
            ImmediateCall::Attribute(slot, value) => match usize::from(slot).checked_sub(MATERIAL_SLOT) {
                Some(index) => self.apply_material(index, value),
                None => self.apply_attribute(slot.into(), value),
            },
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn apply_attribute(&mut self, slot: usize, value: Words) {
        if slot == 0 && self.state.phase == Phase::Open {
            return self.state.batch.vertex(value);
        }
        if slot == slots::COLOR && self.draw.profile.enables.color_material {
            self.note_tracked_color();
        } else if !self.draw.profile.has_used_q && has_q(slot, value) {
            self.draw.profile.enable_projective_texturing();
        }
        if slot != 0 {
            self.state.batch.change(slot, self.draw.vertex.current.floats(slot).map(f32::to_bits), value);
        }
        self.draw.vertex.current.set(slot, AttributeValue::from_words(ValueKind::Float, value));
    }

    /// An integer or double value.
    pub(super) fn apply_value(&mut self, slot: usize, value: AttributeValue) {
        let is_vertex = slot == 0 && self.state.phase == Phase::Open;
        let [old, new] = [self.draw.vertex.current.get(slot), &value]
            .map(|value| bytemuck::cast::<_, [Words; 2]>(value.words));
        if value.kind == ValueKind::Double && (slot != 0 || is_vertex) {
            self.state.batch.change_doubles(slot, old, new);
        }
        self.apply_attribute(slot, new[0]);
        if !is_vertex {
            self.draw.vertex.current.set(slot, value);
        }
    }

    /// The fixed-function stage reads a tracked colour as an attribute, but a program as a uniform.
    #[inline(always)]
    fn note_tracked_color(&mut self) {
        if self.draw.programs.is_in_use() {
            if self.state.phase == Phase::Pending {
                self.reborrow().flush_vertices();
            }
            self.draw.profile.changed();
        }
    }

    pub(super) fn apply_material(&mut self, index: usize, value: Words) {
        if self.state.phase == Phase::Open && self.draw.programs.is_in_use() {
            self.state.deferred_material[index] = value;
            self.state.deferred_mask |= 1 << index;
            return;
        }
        let old = self.draw.profile.lighting.material[index].to_array().map(f32::to_bits);
        if old == value || self.draw.profile.tracked_material() >> index & 1 != 0 {
            return;
        }
        if self.state.phase == Phase::Pending {
            self.reborrow().flush_vertices();
        }
        self.state.batch.change(MATERIAL_SLOT + index, old, value);
        self.draw.profile.store_material(index, value.map(f32::from_bits));
    }

    pub(super) fn draw_batch(&mut self, geometry: &Geometry) -> Result {
        let layouts = &mut self.state.layouts;
        if layouts.len() > MOST_LAYOUTS {
            layouts.clear();
        }
        let layout =
            layouts.entry(geometry.contents).or_insert_with(|| Arc::new(layout(geometry.contents))).clone();
        let stride = geometry.contents.bytes() as u32;
        let draw = |drawer: &mut Drawer<FixedFunction>, topology, vertices| {
            // A list's geometry has not been through `begin_topology`.
            drawer.check_draw(topology)?;
            let buffer = VertexBuffer { range: Some(geometry.range.clone()), stride, first_element: 0 };
            let draw = drawer.make_draw(&layout, buffer, topology, vertices)?;
            drawer.submit(draw);
            Ok(())
        };
        self.draw.profile.set_per_vertex_material((geometry.contents.slots >> MATERIAL_SLOT) as u16);
        let result = if self.draw.programs.is_in_use() && self.tells_draws_apart() {
            let mut primitives = geometry.primitives.iter();
            primitives.try_for_each(|&Primitive { topology, first, count }| {
                draw(&mut self.draw, topology, Vertices::Arrays { first, count })
            })
        } else {
            geometry
                .merged
                .iter()
                .try_for_each(|(topology, vertices)| draw(&mut self.draw, *topology, vertices.clone()))
        };
        self.draw.profile.set_per_vertex_material(0);
        result
    }

    /// Whether a program could tell that several primitives were drawn as one: by their numbers, or because
    /// a shader that runs away in one of them cuts the others short.
    fn tells_draws_apart(&mut self) -> bool {
        let tells = |interface: &Interface| {
            let is_number = |value| matches!(value, &SystemValue::PrimitiveId | &SystemValue::VertexId);
            interface.effects.loops || interface.system_values.iter().any(is_number)
        };
        let state = self.draw.draw_state();
        state.is_ok_and(|state| state.stages().iter().flatten().any(|stage| tells(stage.shader.interface())))
    }

    pub(crate) fn run_calls(&mut self, calls: &[ImmediateCall]) {
        for &call in calls {
            if let Err(error) = self.run_call(call) {
                self.debug.raise(if call == ImmediateCall::End { "glEnd" } else { "glBegin" }, &error);
            }
        }
    }
}

fn layout(contents: Contents) -> VertexLayout {
    let materials = contents.slots >> MATERIAL_SLOT != 0;
    let source = |slot: usize| {
        let offset = (contents.place(slot) * size_of::<Words>()) as u32;
        let format =
            if contents.doubles >> slot & 1 != 0 { VertexFormat::DOUBLES } else { VertexFormat::floats(4) };
        let slot = match slot {
            MATERIAL_SLOT.. => slot - MATERIAL_SLOT + MATERIAL_LOCATION,
            MATERIAL_LOCATION..slots::GENERIC_COUNT if materials => return None,
            _ => slot,
        };
        Some(AttributeSource { slot: slot as u8, buffer: 0, format, offset, rate: Rate::Vertex })
    };
    VertexLayout { attributes: bits(contents.slots).filter_map(source).collect() }
}

/// Whether a value makes a texture coordinate projective.
#[inline]
pub(crate) fn has_q(slot: usize, value: Words) -> bool {
    value[3] != 1f32.to_bits() && (slots::TEX_COORD..slots::COUNT).contains(&slot)
}
