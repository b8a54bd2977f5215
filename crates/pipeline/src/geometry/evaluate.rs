//! The second half of tessellation: cuts a span of patches into primitives, and shades their vertices.

use std::ops::Range;

use vertigl_ir::shader::Stage;

use super::assemble::{Assembly, Details};
use super::control::PatchSpan;
use super::shade::{Call, Shading};
use super::tessellator::Tessellator;
use crate::layout::{EvaluationWork, PatchLayout, Row, address};
use crate::plan::TessellationPlan;
use crate::simd::LANES;
use crate::{Statistic, Topology};

/// Patches with this many vertices are shaded one at a time. Smaller ones would leave too many lanes empty.
const LARGE_PATCH: usize = 4 * LANES;

#[derive(Default)]
pub struct Evaluation {
    tessellator: Tessellator,
    /// These have an entry for each vertex, and a vector's worth more.
    coordinates: [Vec<f32>; 2],
    patch_offsets: Vec<u32>,
    /// The vertices of each patch.
    patches: Vec<Range<usize>>,
}

impl Evaluation {
    /// Fills the assembly's corners, details and count of vertices.
    #[inline(always)]
    pub fn tessellate(
        &mut self,
        span: &PatchSpan,
        plan: &TessellationPlan,
        wants_details: bool,
        assembly: &mut Assembly,
    ) {
        let (rows, shape) =
            (plan.layout.rows(span.patches.vertices), Topology::tessellated(plan.mode).shape() as usize);
        self.coordinates.iter_mut().for_each(Vec::clear);
        self.patch_offsets.clear();
        self.patches.clear();
        assembly.corners.clear();
        assembly.details.clear();
        for patch in span.range.clone() {
            let pattern = self.tessellator.pattern(&span.patches.subdivisions[patch]);
            let (mut corners, mut used) = (&pattern.corners[..], 0..pattern.coordinates[0].len());
            if let Some(primitives) = &span.primitives {
                corners = &corners[primitives.start as usize * shape..primitives.end as usize * shape];
                let vertices = corners.iter().map(|&corner| usize::from(corner));
                used = vertices.clone().min().unwrap_or(0)..vertices.max().map_or(0, |last| last + 1);
            }
            let vertices = self.patch_offsets.len()..self.patch_offsets.len() + used.len();
            let shift = vertices.start.wrapping_sub(used.start) as u32;
            assembly.corners.extend(corners.iter().map(|&corner| u32::from(corner).wrapping_add(shift)));
            if wants_details {
                let id = span.patches.records[patch * rows..].as_flattened()[PatchLayout::ID_WORD];
                assembly.details.resize(assembly.corners.len() / shape, Details { id, ..Details::default() });
            }
            for (list, all) in self.coordinates.iter_mut().zip(&pattern.coordinates) {
                list.extend_from_slice(&all[used.clone()]);
            }
            self.patch_offsets.resize(vertices.end, (patch * rows * size_of::<Row>()) as u32);
            self.patches.push(vertices);
        }
        // Spare lanes repeat the last vertex.
        assembly.vertex_count = self.patch_offsets.len();
        let (last, padded) = (assembly.vertex_count - 1, assembly.vertex_count + LANES);
        self.coordinates.iter_mut().for_each(|list| list.resize(padded, list[last]));
        self.patch_offsets.resize(padded, self.patch_offsets[last]);
    }

    /// Appends kept records to `kept` and fills the side ones.
    pub fn shade(&self, call: Call, span: &PatchSpan, shading: &mut Shading, kept: &mut Vec<Row>) {
        let count = self.patch_offsets.len() - LANES;
        call.count(Statistic::EvaluationInvocations, count);
        let one_patch = count >= LARGE_PATCH * self.patches.len();
        let kernel =
            call.setup.evaluation_kernel(one_patch).expect("a draw of patches has an evaluation shader");
        let (bindings, rows) = (call.bindings(Stage::TessEvaluation), call.setup.plan.destination_rows());
        let first_row = kept.len();
        kept.reserve((count + LANES) * rows[0]);
        shading.side.clear();
        shading.side.reserve((count + LANES) * rows[1] + 1);
        let all = 0..count;
        for vertices in if one_patch { &self.patches } else { std::slice::from_ref(&all) } {
            let work = EvaluationWork {
                coordinates: self.coordinates.each_ref().map(|list| address(&list[vertices.start..])),
                patch_offsets: address(&self.patch_offsets[vertices.start..]),
                patches: address(&span.patches.records),
                kept: kept.spare_capacity_mut()[vertices.start * rows[0]..].as_mut_ptr().expose_provenance(),
                side: shading.side.spare_capacity_mut()[vertices.start * rows[1]..]
                    .as_mut_ptr()
                    .expose_provenance(),
                list_bytes: (vertices.len() * size_of::<u32>()) as u32,
                patch_vertices: span.patches.vertices as u32,
            };
            // SAFETY: the offsets name records, within which the kernel stays. It runs less than a vector past
            // the last vertex, for which the lists have room, and the next call writes over those records.
            unsafe { kernel.run(&call.parameters(&bindings, &work), &mut shading.scratch) };
        }
        // SAFETY: the kernel has written every word of them.
        unsafe {
            kept.set_len(first_row + count * rows[0]);
            shading.side.set_len(count * rows[1]);
        }
    }
}
