//! The geometry kernel: runs eight invocations of a geometry shader, one in each lane.

use vertigl_ir::shader::{Output, Shader, SystemValue, Varying};
use vertigl_ir::{Builder, Function, Int, Mask, Ptr, Var};

use super::invocation::{Outputs, StageIo, invoke};
use super::{StageKey, field, follow};
use crate::layout::{GeometryWork, Records, Row, STARTS_STRIP, synthesized};
use crate::simd::LANES;

impl StageKey {
    pub fn build_geometry(&self, shader: &dyn Shader, records: &Records) -> Function {
        let b = Builder::named("geometry");
        let mut io = GeometryIo {
            b: &b,
            work: b.parameter(1).constant(),
            key: self,
            records,
            max_vertices: shader.interface().geometry.map_or(0, |geometry| geometry.max_vertices as i32),
            count: b.var(b.int(0)),
            starts_strip: b.var(b.mask(true)),
        };
        invoke(&b, shader, &self.units, &mut io);
        field!(io.work, GeometryWork, counts).load_ptr(0).store(0, io.count.get());
        b.finish()
    }
}

struct GeometryIo<'a, 'b> {
    b: &'b Builder,
    work: Ptr<'b>,
    key: &'a StageKey,
    records: &'a Records,
    max_vertices: i32,
    count: Var<'b, Int<'b>>,
    starts_strip: Var<'b, Mask<'b>>,
}

impl<'b> StageIo<'b> for GeometryIo<'_, 'b> {
    fn input(&mut self, vertex: usize, varying: Varying) -> Option<Int<'b>> {
        let word = self.records.handed_on.iter().position(|&handed| handed == varying)?;
        let offsets = field!(self.work, GeometryWork, input_offsets).load(vertex * size_of::<[u32; LANES]>());
        Some(
            (follow(field!(self.work, GeometryWork, inputs)) + word / 4 * size_of::<Row>()).gather4(offsets)
                [word % 4],
        )
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        Some(match value {
            SystemValue::PrimitiveId => field!(self.work, GeometryWork, primitive_ids).load(0),
            SystemValue::InvocationId => field!(self.work, GeometryWork, invocation_ids).load(0),
            _ => return None,
        })
    }

    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        Some(self.b.lane_numbers().lt(field!(self.work, GeometryWork, invocation_count).broadcast(0)))
    }

    fn emit_vertex(&mut self, stream: usize, outputs: &Outputs<'b>, lanes: Mask<'b>) {
        let (b, mut outputs) = (self.b, outputs.clone());
        let emission = self.starts_strip.get().bits() & STARTS_STRIP | stream as u32;
        outputs.insert(Output::Varying(synthesized::EMISSION), emission);
        let lanes = lanes & self.count.get().lt(self.max_vertices);
        // Lanes that emit nothing write to a spare record, after all the slots.
        let slots = b.lanes(std::array::from_fn(|lane| lane as i32 * self.max_vertices));
        let vertex: Int = lanes.select(slots + self.count.get(), LANES as i32 * self.max_vertices);
        let lists = [field!(self.work, GeometryWork, kept), field!(self.work, GeometryWork, side)];
        for (list, words) in lists.into_iter().zip(self.key.records(b, &outputs, self.records)) {
            let offsets = vertex * (words.len().div_ceil(4) * size_of::<Row>()) as i32;
            super::vertex::store_records(b, &words, |lane| list.load_ptr(0) + offsets.lane(lane));
        }
        self.count.set(self.count.get() - lanes.bits());
        self.starts_strip.set(self.starts_strip.get() & !lanes);
    }

    /// Only points may go to several streams, and they make no strips.
    fn end_primitive(&mut self, _stream: usize, lanes: Mask<'b>) {
        self.starts_strip.set(self.starts_strip.get() | lanes);
    }
}
