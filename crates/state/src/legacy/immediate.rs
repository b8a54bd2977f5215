//! Immediate mode. Primitives wait in a batch until some other command needs them drawn.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vertigl_format::VertexFormat;
use vertigl_gl::GLenum;
use vertigl_ir::shader::{SystemValue, attribute as slots};
use vertigl_pipeline::{AttributeSource, Rate, Topology, VertexBuffer, VertexLayout, Vertices};

use super::bake::Call;
use super::batch::{Batch, Contents, Geometry, MATERIAL_SLOT, Primitive, Words};
use super::lighting::{PROPERTIES, checked_material};
use super::shader::MATERIAL_LOCATION;
use super::{Parameter, bits};
use crate::vertex::{AttributeValue, ValueKind};
use crate::{Command, Context, Effect, Immediate, Result, ensure};

/// A batch of this size is drawn at once, so that the renderer can start while it is still in cache.
const FULL_BATCH_BYTES: usize = 256 << 10;
const MOST_LAYOUTS: usize = 256;

#[derive(Default)]
pub struct Assembly {
    batch: Batch,
    /// `Some` between `glBegin` and `glEnd`.
    topology: Option<Topology>,
    layouts: FxHashMap<Contents, Arc<VertexLayout>>,
    /// A program reads the material as uniforms, so changes within a primitive wait for its end.
    deferred_material: [Words; PROPERTIES],
    /// A bit for each entry of `deferred_material` that waits.
    deferred_mask: u64,
}

/// Draws the vertices that are pending, and sets [`Context::immediate`] to idle.
pub fn flush_vertices(context: &mut Context) {
    context.immediate = Immediate::Idle;
    if !context.legacy.assembly.batch.has_primitives() {
        // One that was too short to draw has left values there, which need not stay current.
        context.legacy.assembly.batch.forget_attributes();
        return;
    }
    let finished = context.legacy.assembly.batch.take();
    let geometry = finished.store(&mut |bytes| context.stream(bytes));
    context.legacy.assembly.batch.recycle(finished);
    if let Err(error) = geometry.and_then(|geometry| context.draw_batch(&geometry)) {
        context.raise("glEnd", &error);
    }
}

/// `glVertexAttrib*` in a compatibility context, with a valid index, whether or not a list is open.
#[inline]
pub fn attribute(context: &mut Context, slot: usize, value: AttributeValue) {
    if value.kind == ValueKind::Float {
        context.set_attribute(slot, value.as_floats());
    } else if context.list_mode.is_some() {
        let run = Box::new(move |context: &mut Context| {
            context.apply_value(slot, value);
            Ok(())
        });
        context.record(Command { name: "glVertexAttrib", effect: Effect::Anywhere, run });
    } else {
        context.apply_value(slot, value);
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
pub(super) fn has_q(slot: usize, value: Words) -> bool {
    value[3] != 1f32.to_bits() && (slots::TEX_COORD..slots::COUNT).contains(&slot)
}

impl Context {
    /// `glBegin`, kept or run.
    pub fn begin_call(&mut self, mode: GLenum) -> Result {
        match self.topology(mode) {
            Ok(topology) if self.list_mode.is_some() => self.keep_call(Call::Begin(topology)),
            Ok(topology) => self.begin_topology(topology),
            Err(error) => self.fail_when_run("glBegin", error),
        }
    }

    /// `glEnd`, kept or run.
    pub fn end_call(&mut self) -> Result {
        if self.list_mode.is_some() { self.keep_call(Call::End) } else { self.end() }
    }

    /// `glPrimitiveRestartNV`.
    pub fn restart_primitive(&mut self) -> Result {
        let topology = self.legacy.assembly.topology;
        let ended = self.end();
        ended.and(topology.map_or(Ok(()), |topology| self.begin_topology(topology)))
    }

    /// `glVertex`, kept or run.
    #[inline]
    pub fn vertex_call(&mut self, position: [f32; 4]) {
        let position = position.map(f32::to_bits);
        if self.list_mode.is_some() {
            self.keep_value(Call::Vertex(position));
        } else if self.immediate == Immediate::Open {
            self.legacy.assembly.batch.vertex(position);
        }
    }

    /// `glColor` and its kin, kept or run.
    #[inline]
    pub fn set_attribute(&mut self, slot: usize, value: [f32; 4]) {
        let value = value.map(f32::to_bits);
        match slot {
            _ if self.list_mode.is_none() => self.apply_attribute(slot, value),
            0 => self.keep_value(Call::Vertex(value)),
            _ => self.keep_value(Call::Attribute(slot as u8, value)),
        }
    }

    /// `glMaterial`, kept or run.
    pub fn material_call(&mut self, face: GLenum, parameter: Parameter) -> Result {
        let (mask, value) = match checked_material(face, parameter) {
            Ok((mask, value)) => (u64::from(mask), value.map(f32::to_bits)),
            Err(error) => return self.fail_when_run("glMaterial", error),
        };
        let apply = move |context: &mut Context| {
            bits(mask).for_each(|index| context.apply_material(index, value));
            Ok(())
        };
        if self.list_mode.is_none() {
            return apply(self);
        } else if self.is_compiling_primitive() {
            bits(mask)
                .for_each(|index| self.keep_value(Call::Attribute((MATERIAL_SLOT + index) as u8, value)));
        } else {
            self.record(Command { name: "glMaterial", effect: Effect::Anywhere, run: Box::new(apply) });
        }
        Ok(())
    }

    pub(super) fn begin(&mut self, mode: GLenum) -> Result {
        self.begin_topology(self.topology(mode)?)
    }

    fn begin_topology(&mut self, topology: Topology) -> Result {
        ensure!(self.immediate != Immediate::Open, INVALID_OPERATION, "glBegin was called twice");
        self.check_draw(topology)?;
        self.legacy.assembly.topology = Some(topology);
        self.immediate = Immediate::Open;
        Ok(())
    }

    pub(super) fn end(&mut self) -> Result {
        let assembly = &mut self.legacy.assembly;
        let topology =
            assembly.topology.take().ok_or_else(|| crate::invalid_operation!("glBegin was not called"))?;
        let ended = assembly.batch.end(topology);
        self.immediate = Immediate::Pending;
        if assembly.batch.bytes() >= FULL_BATCH_BYTES {
            flush_vertices(self);
        }
        for index in bits(std::mem::take(&mut self.legacy.assembly.deferred_mask)) {
            self.apply_material(index, self.legacy.assembly.deferred_material[index]);
        }
        ended
    }

    pub(super) fn run_call(&mut self, call: Call) -> Result {
        match call {
            Call::Begin(topology) => return self.begin_topology(topology),
            Call::End => return self.end(),
            Call::Vertex(position) => self.apply_attribute(0, position),
            Call::Attribute(slot, value) => match usize::from(slot).checked_sub(MATERIAL_SLOT) {
                Some(index) => self.apply_material(index, value),
                None => self.apply_attribute(slot.into(), value),
            },
        }
        Ok(())
    }

    pub(super) fn current_attribute(&self, slot: usize) -> [f32; 4] {
        self.vertex.current.get(slot).as_floats()
    }

    #[inline]
    pub(super) fn apply_attribute(&mut self, slot: usize, value: Words) {
        if slot == 0 && self.immediate == Immediate::Open {
            return self.legacy.assembly.batch.vertex(value);
        }
        if slot == slots::COLOR && self.legacy.enables.color_material {
            self.note_tracked_color();
        } else if !self.legacy.has_used_q && has_q(slot, value) {
            self.note_q();
        }
        if slot != 0 {
            self.legacy.assembly.batch.change(slot, self.current_attribute(slot).map(f32::to_bits), value);
        }
        self.vertex.current.set(slot, AttributeValue::from_words(ValueKind::Float, value));
    }

    /// An integer or double value.
    fn apply_value(&mut self, slot: usize, value: AttributeValue) {
        let is_vertex = slot == 0 && self.immediate == Immediate::Open;
        let [old, new] =
            [self.vertex.current.get(slot), &value].map(|value| bytemuck::cast::<_, [Words; 2]>(value.words));
        if value.kind == ValueKind::Double && (slot != 0 || is_vertex) {
            self.legacy.assembly.batch.change_doubles(slot, old, new);
        }
        self.apply_attribute(slot, new[0]);
        if !is_vertex {
            self.vertex.current.set(slot, value);
        }
    }

    /// The fixed-function stage reads a tracked colour as an attribute, but a program as a uniform.
    fn note_tracked_color(&mut self) {
        if self.has_program() {
            if self.immediate == Immediate::Pending {
                flush_vertices(self);
            }
            self.legacy.changed();
        }
    }

    #[cold]
    pub(crate) fn note_q(&mut self) {
        if !std::mem::replace(&mut self.legacy.has_used_q, true) {
            self.invalidate();
        }
    }

    fn apply_material(&mut self, index: usize, value: Words) {
        if self.immediate == Immediate::Open && self.has_program() {
            self.legacy.assembly.deferred_material[index] = value;
            self.legacy.assembly.deferred_mask |= 1 << index;
            return;
        }
        let old = self.legacy.lighting.material[index].to_array().map(f32::to_bits);
        if old == value || self.tracked_material() >> index & 1 != 0 {
            return;
        }
        if self.immediate == Immediate::Pending {
            flush_vertices(self);
        }
        self.legacy.assembly.batch.change(MATERIAL_SLOT + index, old, value);
        self.store_material(index, value.map(f32::from_bits));
    }

    pub(super) fn draw_batch(&mut self, geometry: &Geometry) -> Result {
        let layouts = &mut self.legacy.assembly.layouts;
        if layouts.len() > MOST_LAYOUTS {
            layouts.clear();
        }
        let layout =
            layouts.entry(geometry.contents).or_insert_with(|| Arc::new(layout(geometry.contents))).clone();
        let stride = geometry.contents.bytes() as u32;
        let draw = |context: &mut Self, topology, vertices| {
            // A list's geometry has not been through `begin_topology`.
            context.check_draw(topology)?;
            let buffer = VertexBuffer { range: Some(geometry.range.clone()), stride, first_element: 0 };
            let draw = context.make_draw(&layout, buffer, topology, vertices)?;
            context.submit(draw);
            Ok(())
        };
        self.set_per_vertex_material((geometry.contents.slots >> MATERIAL_SLOT) as u16);
        let result = if self.has_program() && self.numbers_primitives() {
            let mut primitives = geometry.primitives.iter();
            primitives.try_for_each(|&Primitive { topology, first, count }| {
                draw(self, topology, Vertices::Arrays { first, count })
            })
        } else {
            geometry
                .merged
                .iter()
                .try_for_each(|(topology, vertices)| draw(self, *topology, vertices.clone()))
        };
        self.set_per_vertex_material(0);
        result
    }

    fn set_per_vertex_material(&mut self, mask: u16) {
        if std::mem::replace(&mut self.legacy.per_vertex_material, mask) != mask {
            self.invalidate();
        }
    }

    /// Whether a shader could tell that several primitives were drawn as one.
    fn numbers_primitives(&mut self) -> bool {
        self.draw_state().is_ok_and(|state| {
            let stages = [Some(&state.vertex), state.geometry.as_ref(), state.fragment.as_ref()];
            let mut values =
                stages.into_iter().flatten().flat_map(|stage| &stage.shader.interface().system_values);
            values.any(|value| matches!(value, SystemValue::PrimitiveId | SystemValue::VertexId))
        })
    }
}
