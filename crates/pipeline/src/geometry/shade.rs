//! Runs the vertex kernel, and the geometry kernel if there is one, on an assembled piece.

use vertigl_codegen::Scratch;
use vertigl_ir::shader::{GeometryInterface, Stage};

use super::Piece;
use super::assemble::{Assembly, Details};
use crate::layout::{AttributeArray, GeometryWork, Row, VertexWork, address, synthesized};
use crate::plan::DrawSetup;
use crate::simd::LANES;
use crate::{AttributeSource, Memory, Rate, Topology, VertexBuffer, Vertices};

/// Stands in for a buffer that is missing or too short: every lane then reads offset 0 of this.
static NOTHING: [u8; 2 * Memory::PADDING] = [0; _];

#[derive(Default)]
pub struct Shading {
    /// The side records of the piece's vertices.
    pub side: Vec<Row>,
    sources: Vec<AttributeArray>,
    scratch: Scratch,
    handed_on: Vec<Row>,
    /// What eight geometry shader invocations emit, each in a slot of the largest size, and a spare record.
    emitted_kept: Vec<Row>,
    emitted_side: Vec<Row>,
}

impl Shading {
    /// Appends kept records to `kept` and fills `side`. Afterwards the assembly's corners and details
    /// describe the primitives to rasterize.
    pub fn shade(&mut self, setup: &DrawSetup, piece: &Piece, assembly: &mut Assembly, kept: &mut Vec<Row>) {
        let records = &setup.plan.records;
        self.side.clear();
        match setup.plan.geometry_interface {
            None => {
                self.shade_vertices(setup, piece, assembly, kept, [records.kept_rows(), records.side_rows()])
            }
            Some(interface) => {
                self.shade_vertices(setup, piece, assembly, kept, [0, records.handed_on_rows()]);
                std::mem::swap(&mut self.side, &mut self.handed_on);
                self.side.clear();
                self.shade_primitives(setup, piece, interface, assembly, kept);
            }
        }
    }

    fn shade_vertices(
        &mut self,
        setup: &DrawSetup,
        piece: &Piece,
        assembly: &Assembly,
        kept: &mut Vec<Row>,
        rows: [usize; 2],
    ) {
        let draw = &piece.draw;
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
        // One row more, so that there is something to point at when the records are empty.
        self.side.reserve(padded * rows[1] + 1);
        let work = VertexWork {
            vertex_ids: address(&assembly.vertex_ids),
            instance_ids: address(&assembly.instance_ids),
            sources: address(&self.sources),
            kept: kept.spare_capacity_mut().as_mut_ptr().expose_provenance(),
            side: self.side.as_mut_ptr().expose_provenance(),
            id_bytes: size_of_val(&assembly.vertex_ids[..]) as u32,
            base_vertex: match &draw.vertices {
                Vertices::Indexed(indices) => indices.base_vertex,
                Vertices::Arrays { .. } => 0,
            },
            base_instance: draw.base_instance,
            draw_id: draw.draw_id,
        };
        let bindings = setup.bindings(Stage::Vertex, &draw.uniforms[Stage::Vertex], &piece.allowance);
        // SAFETY: the kernel was built for this plan's layout and records. It reads `padded` ids, and
        // only elements below each source's count: it checks that unless we have just done so. It
        // writes every word of `padded` records, for which there is room.
        unsafe {
            setup.vertex_kernel(in_bounds).run(&parameters(&bindings, &work, setup), &mut self.scratch);
            kept.set_len(first_row + assembly.vertex_count * rows[0]);
            self.side.set_len(assembly.vertex_count * rows[1]);
        }
    }

    fn shade_primitives(
        &mut self,
        setup: &DrawSetup,
        piece: &Piece,
        interface: GeometryInterface,
        assembly: &mut Assembly,
        kept: &mut Vec<Row>,
    ) {
        let records = &setup.plan.records;
        let Some(kernel) = setup.geometry_kernel() else { return };
        let (kept_rows, side_rows, slot) = (records.kept_rows(), records.side_rows(), interface.max_vertices);
        self.emitted_kept.resize((LANES * slot + 1) * kept_rows, [0; 4]);
        self.emitted_side.resize((LANES * slot + 1) * side_rows, [0; 4]);
        let (corners, details) =
            (std::mem::take(&mut assembly.corners), std::mem::take(&mut assembly.details));
        let bindings =
            setup.bindings(Stage::Geometry, &piece.draw.uniforms[Stage::Geometry], &piece.allowance);
        let inputs = interface.input_vertices;
        for (corners, details) in corners.chunks(LANES * inputs).zip(details.chunks(LANES)) {
            let mut counts = [0u32; LANES];
            let primitive = |lane: usize| lane.min(details.len() - 1);
            let record_bytes = (records.handed_on_rows() * size_of::<Row>()) as u32;
            let work = GeometryWork {
                input_offsets: std::array::from_fn(|corner| {
                    std::array::from_fn(|lane| {
                        corners[primitive(lane) * inputs + corner % inputs] * record_bytes
                    })
                }),
                primitive_ids: std::array::from_fn(|lane| details[primitive(lane)].id),
                inputs: address(&self.handed_on),
                kept: self.emitted_kept.as_mut_ptr().expose_provenance(),
                side: self.emitted_side.as_mut_ptr().expose_provenance(),
                counts: counts.as_mut_ptr().expose_provenance(),
            };
            // SAFETY: the offsets name records that the vertex kernel wrote, and the kernel lets no
            // lane emit more than the `slot` vertices that it has room for.
            unsafe { kernel.run(&parameters(&bindings, &work, setup), &mut self.scratch) };
            for (lane, &count) in counts.iter().enumerate().take(details.len()) {
                let first = (self.side.len() / side_rows) as u32;
                kept.extend_from_slice(
                    &self.emitted_kept[lane * slot * kept_rows..][..count as usize * kept_rows],
                );
                self.side.extend_from_slice(
                    &self.emitted_side[lane * slot * side_rows..][..count as usize * side_rows],
                );
                self.list_strips(setup, first..first + count, assembly);
            }
        }
    }

    /// Adds the primitives that one invocation's vertices make.
    fn list_strips(&self, setup: &DrawSetup, mut vertices: std::ops::Range<u32>, assembly: &mut Assembly) {
        let records = &setup.plan.records;
        let topology =
            [Topology::Points, Topology::LineStrip, Topology::TriangleStrip][setup.plan.shape as usize - 1];
        let flag =
            records.side.iter().position(|&varying| varying == synthesized::STARTS_STRIP).unwrap_or_default();
        let starts_strip =
            |vertex: u32| self.side.as_flattened()[vertex as usize * records.side_rows() * 4 + flag] != 0;
        while let Some(start) = vertices.next() {
            vertices.start = vertices.clone().find(|&vertex| starts_strip(vertex)).unwrap_or(vertices.end);
            let len = vertices.start - start;
            for i in 0..topology.primitive_count(len) {
                let positions = topology.corners(i, len, setup.raster.modes.first_vertex_provokes).positions;
                assembly
                    .corners
                    .extend(positions[..setup.plan.shape as usize].iter().map(|position| start + position));
                assembly.details.push(Details { continues: topology.continues(i), ..Details::default() });
            }
        }
    }
}

fn parameters<B, W>(bindings: &B, work: &W, setup: &DrawSetup) -> [*const u8; 4] {
    use std::ptr::{from_ref, null};
    [from_ref(bindings).cast(), from_ref(work).cast(), setup.projections.as_ptr().cast(), null()]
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
