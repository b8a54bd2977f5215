//! The tessellation control kernel: one invocation of each of eight patches.
//!
//! Lanes are patches, and not the invocations of one. So they are full whatever a patch's size, a branch on
//! `gl_InvocationID` does not diverge, and an output is a plain vector. At a barrier the kernel yields.

use vertigl_ir::shader::{Shader, SystemValue, Varying};
use vertigl_ir::{Builder, Function, Int, Mask, Ptr};

use super::invocation::{StageIo, invoke};
use super::{StageKey, field, follow};
use crate::layout::{ControlWork, PatchLayout, Row};
use crate::simd::LANES;

const VECTOR_BYTES: usize = size_of::<[u32; LANES]>();

impl StageKey {
    pub fn build_control(&self, shader: &dyn Shader, layout: &PatchLayout) -> Function {
        let b = Builder::named("control");
        let last_output = shader.interface().patch_vertices.map_or(0, |vertices| vertices as u32 - 1);
        let mut io = ControlIo { b: &b, work: b.parameter(1).constant(), layout, last_output };
        invoke(&b, shader, &self.units, &mut io);
        b.finish()
    }
}

struct ControlIo<'a, 'b> {
    b: &'b Builder,
    work: Ptr<'b>,
    layout: &'a PatchLayout,
    last_output: u32,
}

/// For each lane, its own word of one vector of an array.
struct Element<'b> {
    array: Ptr<'b>,
    /// The vector's byte offset.
    offset: Int<'b>,
}

impl<'b> Element<'b> {
    fn lane_offsets(&self) -> Int<'b> {
        self.offset + self.array.builder().lane_numbers() * 4
    }

    fn load(&self) -> Int<'b> {
        match self.offset.is_uniform() {
            true => (self.array + self.offset.lane(0)).load(0),
            false => self.array.gather(self.lane_offsets()),
        }
    }

    fn store(&self, value: Int<'b>, lanes: Mask<'b>) {
        match self.offset.is_uniform() {
            true => (self.array + self.offset.lane(0)).store(0, lanes.select(value, self.load())),
            false => self.array.scatter(self.lane_offsets(), value, lanes),
        }
    }
}

impl<'b> ControlIo<'_, 'b> {
    fn output(&self, vertex: Int<'b>, varying: Varying) -> Option<Element<'b>> {
        let (word, stride) = self.layout.place(varying)?;
        let vertex = if stride == 0 { self.b.int(0) } else { vertex.min_unsigned(self.last_output) };
        Some(Element {
            array: field!(self.work, ControlWork, outputs).load_ptr(0) + word * VECTOR_BYTES,
            offset: vertex * (stride * VECTOR_BYTES) as i32,
        })
    }

    fn input_vertices(&self) -> Int<'b> {
        field!(self.work, ControlWork, input_vertices).broadcast(0)
    }
}

impl<'b> StageIo<'b> for ControlIo<'_, 'b> {
    fn patch_input(&mut self, vertex: Int<'b>, varying: Varying) -> Option<Int<'b>> {
        let word = self.layout.inputs.iter().position(|&input| input == varying)?;
        let offsets = Element {
            array: follow(field!(self.work, ControlWork, input_offsets)),
            offset: vertex.min_unsigned(self.input_vertices() - 1) * VECTOR_BYTES as i32,
        };
        let row = follow(field!(self.work, ControlWork, inputs)) + word / 4 * size_of::<Row>();
        Some(row.gather4(offsets.load())[word % 4])
    }

    fn patch_output(&mut self, vertex: Int<'b>, varying: Varying) -> Option<Int<'b>> {
        Some(self.output(vertex, varying)?.load())
    }

    fn set_patch_output(&mut self, vertex: Int<'b>, varying: Varying, value: Int<'b>, lanes: Mask<'b>) {
        if let Some(output) = self.output(vertex, varying) {
            output.store(value, lanes);
        }
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        Some(match value {
            SystemValue::InvocationId => field!(self.work, ControlWork, invocation).broadcast(0),
            SystemValue::PrimitiveId => field!(self.work, ControlWork, primitive_ids).load(0),
            SystemValue::PatchVertices => self.input_vertices(),
            _ => return None,
        })
    }

    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        Some(self.b.lane_numbers().lt(field!(self.work, ControlWork, patch_count).broadcast(0)))
    }

    fn barrier(&mut self) {
        self.b.suspend();
    }
}
