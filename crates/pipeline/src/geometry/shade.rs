//! Runs the vertex kernel on an assembled piece.

use std::sync::Arc;

use vertigl_codegen::{Parameters, Scratch};
use vertigl_ir::shader::Stage;

use super::assemble::Assembly;
use crate::layout::{AttributeArray, Bindings, Row, VertexWork, address};
use crate::plan::{DrawSetup, LoopAllowance};
use crate::{AttributeSource, Draw, Memory, Rate, Statistic, VertexBuffer, Vertices};

/// Stands in for a buffer that is missing or too short: every lane then reads offset 0 of this.
static NOTHING: [u8; 2 * Memory::PADDING] = [0; _];

/// What all the kernels of a draw run with.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub setup: &'a DrawSetup,
    pub draw: &'a Draw,
    pub allowance: &'a Option<Arc<LoopAllowance>>,
}

impl Call<'_> {
    #[inline(always)]
    pub(super) fn bindings(self, stage: Stage) -> Bindings {
        self.setup.bindings(stage, &self.draw.uniforms[stage], self.allowance)
    }

    #[inline(always)]
    pub(super) fn parameters<W>(self, bindings: &Bindings, work: &W) -> Parameters {
        use std::ptr::{from_ref, null};
        [from_ref(bindings).cast(), from_ref(work).cast(), self.setup.projections.as_ptr().cast(), null()]
    }

    #[inline(always)]
    pub(super) fn count(self, statistic: Statistic, amount: usize) {
        if let Some(statistics) = &self.setup.state.statistics {
            statistics.add(statistic, amount as u64);
        }
    }
}

#[derive(Default)]
pub struct Shading {
    /// The side records of the last stage's vertices.
    pub side: Vec<Row>,
    pub scratch: Scratch,
    sources: Vec<AttributeArray>,
}

impl Shading {
    /// Appends kept records to `kept` and fills `side`, each with records of so many `rows`.
    pub fn shade_vertices(&mut self, call: Call, assembly: &Assembly, kept: &mut Vec<Row>, rows: [usize; 2]) {
        let Call { setup, draw, .. } = call;
        call.count(Statistic::VertexInvocations, assembly.vertex_count);
        let instances = [assembly.instance_ids[0], assembly.instance_ids[assembly.vertex_count - 1]];
        let mut in_bounds = true;
        self.sources.clear();
        for attribute in &setup.layout.attributes {
            let source =
                locate(attribute, draw.buffers.get(usize::from(attribute.buffer)), draw.base_instance);
            let [least, greatest] = match attribute.rate {
                Rate::Vertex => assembly.id_bounds,
                Rate::Instance { divisor } => instances.map(|instance| instance / divisor.max(1)),
                Rate::Constant => [source.first; 2],
            }
            .map(|element| element.wrapping_sub(source.first));
            in_bounds &= least <= greatest && greatest < source.count;
            self.sources.push(source);
        }

        let (padded, first_row) = (assembly.vertex_ids.len(), kept.len());
        kept.reserve(padded * rows[0]);
        self.side.clear();
        // One row more, so that there is something to point at when the records are empty.
        self.side.reserve(padded * rows[1] + 1);
        let work = VertexWork {
            vertex_ids: address(&assembly.vertex_ids),
            instance_ids: address(&assembly.instance_ids),
            sources: address(&self.sources),
            kept: kept.spare_capacity_mut().as_mut_ptr().expose_provenance(),
            side: self.side.as_mut_ptr().expose_provenance(),
            id_bytes: size_of_val(&assembly.vertex_ids[..assembly.vertex_count]) as u32,
            base_vertex: match &draw.vertices {
                Vertices::Indexed(indices) => indices.base_vertex,
                Vertices::Arrays { .. } => 0,
            },
            base_instance: draw.base_instance,
            draw_id: draw.draw_id,
        };
        let bindings = call.bindings(Stage::Vertex);
        // SAFETY: the kernel was built for this plan's layout and records. It reads `padded` ids, and
        // only elements below each source's count: it checks that unless we have just done so. It
        // writes every word of `padded` records, for which there is room.
        unsafe {
            setup.vertex_kernel(in_bounds).run(&call.parameters(&bindings, &work), &mut self.scratch);
            kept.set_len(first_row + assembly.vertex_count * rows[0]);
            self.side.set_len(assembly.vertex_count * rows[1]);
        }
    }
}

/// Finds an attribute's elements, and how many lie wholly inside their buffer.
#[inline(always)]
fn locate(attribute: &AttributeSource, buffer: Option<&VertexBuffer>, base_instance: u32) -> AttributeArray {
    let missing = AttributeArray { start: address(&NOTHING), stride: 0, first: 0, count: 0 };
    let Some(VertexBuffer { range: Some(range), stride, first_element }) = buffer else { return missing };
    let bytes = range.clamped();
    let Some(spare) = bytes.len().checked_sub(attribute.offset as usize + attribute.format.bytes()) else {
        return missing;
    };
    AttributeArray {
        start: range.memory.as_ptr().expose_provenance() + bytes.start + attribute.offset as usize,
        stride: *stride,
        first: match attribute.rate {
            Rate::Instance { .. } => first_element.wrapping_sub(base_instance),
            _ => *first_element,
        },
        count: (spare as u32).checked_div(*stride).map_or(u32::MAX, |more| more + 1),
    }
}
