//! The tessellation evaluation kernel: runs the shader on tessellated vertices, and writes their records.

use vertigl_ir::shader::{Domain, Shader, SystemValue, Varying};
use vertigl_ir::{Builder, Function, Int, Mask, Ptr};

use super::invocation::{StageIo, invoke};
use super::vertex::{Destination, lanes_below};
use super::{StageKey, count_up, field, follow};
use crate::layout::{EvaluationWork, PatchLayout, Row};
use crate::simd::LANES;

impl StageKey {
    /// With `one_patch`, all vertices belong to the first one's patch. Its words are then broadcast and not
    /// gathered, and what depends on them alone leaves the loop.
    pub fn build_evaluation(
        &self,
        shader: &dyn Shader,
        layout: &PatchLayout,
        destination: Destination,
        one_patch: bool,
    ) -> Function {
        let builder = Builder::named("evaluation");
        let b = &builder;
        let work = b.parameter(1).constant();
        let end = field!(work, EvaluationWork, list_bytes).load_u32(0);
        count_up(b, b.scalar(0), end, LANES * 4, |offset| {
            let coordinate = |axis: usize| {
                let list = follow(field!(work, EvaluationWork, coordinates) + axis * size_of::<usize>());
                (list + offset).load(0).as_float()
            };
            let (u, v) = (coordinate(0), coordinate(1));
            let is_triangle = shader.interface().tessellation.is_some_and(|t| t.domain == Domain::Triangles);
            let w = if is_triangle { 1.0 - u - v } else { b.float(0.0) };
            let offsets = follow(field!(work, EvaluationWork, patch_offsets));
            let mut io = EvaluationIo {
                work,
                layout,
                coordinates: [u, v, w].map(|coordinate| coordinate.bits()),
                patch_offsets: if one_patch { offsets.broadcast(0) } else { (offsets + offset).load(0) },
                live: lanes_below(offset, end),
            };
            let outputs = invoke(b, shader, &self.units, &mut io);
            let lists = [field!(work, EvaluationWork, kept), field!(work, EvaluationWork, side)];
            self.store_vertices(&outputs, destination, lists, offset);
        });
        builder.finish()
    }
}

struct EvaluationIo<'a, 'b> {
    work: Ptr<'b>,
    layout: &'a PatchLayout,
    coordinates: [Int<'b>; 3],
    patch_offsets: Int<'b>,
    live: Mask<'b>,
}

impl<'b> EvaluationIo<'_, 'b> {
    fn patch_vertices(&self) -> Int<'b> {
        field!(self.work, EvaluationWork, patch_vertices).broadcast(0)
    }

    /// A word of each lane's record, so many bytes further on.
    fn word(&self, word: usize, further: Int<'b>) -> Int<'b> {
        let row = follow(field!(self.work, EvaluationWork, patches)) + word / 4 * size_of::<Row>();
        let words = match further.is_uniform() {
            true => (row + further.lane(0)).gather4(self.patch_offsets),
            false => row.gather4(self.patch_offsets + further),
        };
        words[word % 4]
    }
}

impl<'b> StageIo<'b> for EvaluationIo<'_, 'b> {
    fn patch_input(&mut self, vertex: Int<'b>, varying: Varying) -> Option<Int<'b>> {
        let (word, stride) = self.layout.place(varying)?;
        Some(self.word(word, vertex.min_unsigned(self.patch_vertices() - 1) * (4 * stride) as i32))
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        Some(match value {
            SystemValue::TessCoord(axis) => self.coordinates[usize::from(axis)],
            SystemValue::PrimitiveId => self.word(PatchLayout::ID_WORD, self.work.builder().int(0)),
            SystemValue::PatchVertices => self.patch_vertices(),
            _ => return None,
        })
    }

    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        Some(self.live)
    }
}
