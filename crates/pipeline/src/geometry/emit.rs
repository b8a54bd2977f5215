//! Runs the geometry kernel on shaded primitives, and lists those that it emits.

use std::ops::Range;

use vertigl_ir::shader::{GeometryInterface, Stage};

use super::assemble::{Assembly, Details};
use super::shade::{Call, Shading};
use crate::layout::{GeometryWork, Row, STARTS_STRIP, address, synthesized};
use crate::plan::DrawSetup;
use crate::simd::LANES;
use crate::{MAX_STREAMS, Statistic, Topology};

#[derive(Default)]
pub struct Emission {
    /// The words, the corners and the details of the primitives that go in.
    inputs: Vec<Row>,
    corners: Vec<u32>,
    details: Vec<Details>,
    /// What eight invocations emit, each in a slot of the largest size, and a spare record.
    kept: Vec<Row>,
    side: Vec<Row>,
    /// The points of each stream but the first, which is the only one that is rasterized.
    pub other_streams: [Vec<u32>; MAX_STREAMS - 1],
}

impl Emission {
    /// Replaces the assembly's primitives and the side records with those emitted, and appends to `kept`.
    pub fn shade(
        &mut self,
        call: Call,
        interface: GeometryInterface,
        assembly: &mut Assembly,
        shading: &mut Shading,
        kept: &mut Vec<Row>,
    ) {
        let Some(kernel) = call.setup.geometry_kernel() else { return };
        let (records, bindings) = (&call.setup.plan.records, call.bindings(Stage::Geometry));
        let (kept_rows, side_rows, slot) = (records.kept_rows(), records.side_rows(), interface.max_vertices);
        self.kept.resize((LANES * slot + 1) * kept_rows, [0; 4]);
        self.side.resize((LANES * slot + 1) * side_rows, [0; 4]);
        take_over(&mut self.inputs, &mut shading.side);
        take_over(&mut self.corners, &mut assembly.corners);
        take_over(&mut self.details, &mut assembly.details);
        self.other_streams.iter_mut().for_each(Vec::clear);

        let (inputs, record_bytes) =
            (interface.input_vertices, (records.handed_on_rows() * size_of::<Row>()) as u32);
        let (each, total) = (interface.invocations as u32, self.details.len() * interface.invocations);
        for first in (0..total).step_by(LANES) {
            let (lanes, mut counts) = (LANES.min(total - first), [0u32; LANES]);
            let numbers: [u32; LANES] = std::array::from_fn(|lane| (first + lane.min(lanes - 1)) as u32);
            let primitives = numbers.map(|number| (number / each) as usize);
            let work = GeometryWork {
                input_offsets: std::array::from_fn(|corner| {
                    primitives.map(|primitive| {
                        self.corners[primitive * inputs + corner.min(inputs - 1)] * record_bytes
                    })
                }),
                primitive_ids: primitives.map(|primitive| self.details[primitive].id),
                invocation_ids: numbers.map(|number| number % each),
                inputs: address(&self.inputs),
                kept: self.kept.as_mut_ptr().expose_provenance(),
                side: self.side.as_mut_ptr().expose_provenance(),
                counts: counts.as_mut_ptr().expose_provenance(),
                invocation_count: lanes as u32,
            };
            // SAFETY: the offsets name records that the stage before wrote, and the kernel lets no
            // lane emit more than the `slot` vertices that it has room for.
            unsafe { kernel.run(&call.parameters(&bindings, &work), &mut shading.scratch) };
            for (lane, &count) in counts.iter().enumerate().take(lanes) {
                let first = (shading.side.len() / side_rows) as u32;
                kept.extend_from_slice(&self.kept[lane * slot * kept_rows..][..count as usize * kept_rows]);
                shading
                    .side
                    .extend_from_slice(&self.side[lane * slot * side_rows..][..count as usize * side_rows]);
                self.list_primitives(call.setup, &shading.side, first..first + count, assembly);
            }
        }
        let other_points: usize = self.other_streams.iter().map(Vec::len).sum();
        call.count(Statistic::GeometryInvocations, total);
        call.count(Statistic::GeometryPrimitives, assembly.details.len() + other_points);
    }

    /// Adds those that one invocation's vertices make.
    fn list_primitives(
        &mut self,
        setup: &DrawSetup,
        side: &[Row],
        mut vertices: Range<u32>,
        assembly: &mut Assembly,
    ) {
        let (records, shape) = (&setup.plan.records, setup.plan.shape as usize);
        let word =
            records.side.iter().position(|&varying| varying == synthesized::EMISSION).unwrap_or_default();
        let emission = |vertex: u32| side.as_flattened()[vertex as usize * records.side_rows() * 4 + word];
        let topology = [Topology::Points, Topology::LineStrip, Topology::TriangleStrip][shape - 1];
        if topology == Topology::Points {
            for vertex in vertices {
                let other = ((emission(vertex) & !STARTS_STRIP) as usize).checked_sub(1);
                other.map_or(&mut assembly.corners, |stream| &mut self.other_streams[stream]).push(vertex);
            }
            return assembly.details.resize(assembly.corners.len(), Details::default());
        }
        while let Some(start) = vertices.next() {
            let next_start = vertices.clone().find(|&vertex| emission(vertex) & STARTS_STRIP != 0);
            vertices.start = next_start.unwrap_or(vertices.end);
            let len = vertices.start - start;
            for i in 0..topology.primitive_count(len) {
                let positions = topology.corners(i, len, setup.raster.modes.first_vertex_provokes).positions;
                assembly.corners.extend(positions[..shape].iter().map(|position| start + position));
                assembly.details.push(Details { continues: topology.continues(i), ..Details::default() });
            }
        }
    }
}

/// Moves the items, and leaves `from` empty with the other's allocation.
fn take_over<T>(to: &mut Vec<T>, from: &mut Vec<T>) {
    std::mem::swap(to, from);
    from.clear();
}
