//! The first half of tessellation: the vertex and control shaders turn a span of a draw into patches.
//!
//! A patch may become no primitive or 8,192, and only its control shader knows. So this half runs ahead of the
//! chunks, which can then be cut by the true amount of work and memory.

use std::ops::Range;
use std::sync::Arc;

use vertigl_codegen::{Kernel, Scratch};
use vertigl_ir::shader::Stage;

use super::assemble::Assembly;
use super::shade::{Call, Shading};
use super::tessellator::Subdivision;
use crate::Statistic;
use crate::layout::{ControlWork, PatchLayout, Row, address};
use crate::plan::TessellationPlan;
use crate::simd::LANES;

/// Those that their levels do not discard.
pub struct Patches {
    /// Records, as the plan's [`PatchLayout`] has them.
    pub(super) records: Vec<Row>,
    /// In each record.
    pub(super) vertices: usize,
    pub(super) subdivisions: Vec<Subdivision>,
}

/// Some whole patches, or some of the primitives of one.
pub struct PatchSpan {
    pub(super) patches: Arc<Patches>,
    pub(super) range: Range<usize>,
    pub(super) primitives: Option<Range<u32>>,
    /// In primitives. It counts the records too, since the span keeps them alive.
    pub size: u32,
}

impl Patches {
    /// Calls `emit` with spans of about `most` primitives at most, in drawing order.
    pub fn split(self: Arc<Self>, most: u32, mut emit: impl FnMut(PatchSpan)) {
        let record_size = (self.records.len() / self.subdivisions.len().max(1) / LANES) as u32;
        let span = |range, primitives, size| PatchSpan { patches: self.clone(), range, primitives, size };
        let (mut first, mut size) = (0, 0);
        for (patch, count) in self.subdivisions.iter().map(Subdivision::primitive_count).enumerate() {
            if size > 0 && size + count > most {
                emit(span(first..patch, None, size));
                (first, size) = (patch, 0);
            }
            if count <= most {
                size += count + record_size;
                continue;
            }
            for start in (0..count).step_by(most as usize) {
                let end = count.min(start + most);
                emit(span(patch..patch + 1, Some(start..end), end - start));
            }
            first = patch + 1;
        }
        if size > 0 {
            emit(span(first..self.subdivisions.len(), None, size));
        }
    }
}

#[derive(Default)]
pub struct Control {
    input_offsets: Vec<[u32; LANES]>,
    /// Eight records, with a vector for each word.
    outputs: Vec<[u32; LANES]>,
    /// One for each invocation.
    work: Vec<ControlWork>,
    frames: Vec<Scratch>,
}

impl Control {
    pub fn make_patches(
        &mut self,
        call: Call,
        plan: &TessellationPlan,
        assembly: &Assembly,
        shading: &mut Shading,
    ) -> Patches {
        let layout = &plan.layout;
        shading.shade_vertices(call, assembly, &mut Vec::new(), [0, layout.input_rows()]);
        let (inputs, state) = (&shading.side, &call.setup.state);
        let input_vertices = state.patch_vertices() as usize;
        let vertices = plan.control_vertices.unwrap_or(input_vertices);
        let (count, rows) = (assembly.details.len(), layout.rows(vertices));
        let (mut records, mut subdivisions) = (Vec::with_capacity(count * rows), Vec::with_capacity(count));
        let groups = assembly.corners.chunks(LANES * input_vertices).zip(assembly.details.chunks(LANES));
        for (corners, details) in groups {
            let kernel = call.setup.control_kernel();
            if let Some(kernel) = kernel {
                let ids = std::array::from_fn(|lane| details[lane.min(details.len() - 1)].id);
                self.prepare(layout, inputs, corners, ids, [input_vertices, vertices]);
                self.run(call, kernel, plan.synchronizes);
                call.count(Statistic::ControlPatches, details.len());
            }
            for (lane, (corners, details)) in corners.chunks(input_vertices).zip(details).enumerate() {
                let levels = match state.tessellation.as_ref().filter(|_| kernel.is_none()) {
                    Some(tessellation) => tessellation.default_levels,
                    None => std::array::from_fn(|level| f32::from_bits(self.outputs[level][lane])),
                };
                let Some(subdivision) = Subdivision::new(plan.mode, levels) else { continue };
                let first = records.len();
                if kernel.is_some() {
                    let rows = self.outputs.as_chunks::<4>().0.iter();
                    records.extend(rows.map(|row| [row[0][lane], row[1][lane], row[2][lane], row[3][lane]]));
                } else {
                    let rows = layout.input_rows();
                    records.resize(first + layout.rows(0), [0; 4]);
                    corners
                        .iter()
                        .for_each(|&corner| records.extend(&inputs[corner as usize * rows..][..rows]));
                }
                let words = records[first..].as_flattened_mut();
                words[..PatchLayout::LEVELS].copy_from_slice(&levels.map(f32::to_bits));
                words[PatchLayout::ID_WORD] = details.id;
                subdivisions.push(subdivision);
            }
        }
        if records.len() < records.capacity() / 2 {
            records.shrink_to_fit();
            subdivisions.shrink_to_fit();
        }
        Patches { records, vertices, subdivisions }
    }

    /// Describes the work of up to eight patches.
    fn prepare(
        &mut self,
        layout: &PatchLayout,
        inputs: &[Row],
        corners: &[u32],
        primitive_ids: [u32; LANES],
        [input_vertices, output_vertices]: [usize; 2],
    ) {
        let (patch_count, input_bytes) =
            (corners.len() / input_vertices, layout.input_rows() * size_of::<Row>());
        self.input_offsets.clear();
        self.input_offsets.extend((0..input_vertices).map(|vertex| {
            std::array::from_fn(|lane| {
                corners[lane.min(patch_count - 1) * input_vertices + vertex] * input_bytes as u32
            })
        }));
        // What no invocation writes must not depend on what this thread did before.
        self.outputs.clear();
        self.outputs.resize(4 * layout.rows(output_vertices), [0; LANES]);
        let outputs = self.outputs.as_mut_ptr().expose_provenance();
        self.work.clear();
        self.work.extend((0..output_vertices as u32).map(|invocation| ControlWork {
            primitive_ids,
            input_offsets: address(&self.input_offsets),
            inputs: address(inputs),
            outputs,
            input_vertices: input_vertices as u32,
            invocation,
            patch_count: patch_count as u32,
        }));
    }

    /// Takes every invocation to its first barrier, then every one to its second, and so on.
    fn run(&mut self, call: Call, kernel: &Kernel, synchronizes: bool) {
        let (bindings, frame_count) =
            (call.bindings(Stage::TessControl), if synchronizes { self.work.len() } else { 1 });
        if self.frames.len() < frame_count {
            self.frames.resize_with(frame_count, Scratch::default);
        }
        let frames = &mut self.frames[..frame_count];
        for (invocation, work) in self.work.iter().enumerate() {
            // SAFETY: the offsets name words that the vertex kernel wrote. The kernel clamps the numbers of
            // vertices to those of the offsets and the outputs.
            unsafe {
                kernel.run(&call.parameters(&bindings, work), &mut frames[invocation.min(frame_count - 1)])
            };
        }
        while frames.iter().any(Scratch::is_suspended) {
            // SAFETY: this kernel has just run in each frame, with work that is still there.
            frames.iter_mut().for_each(|frame| unsafe { kernel.resume(frame) });
        }
    }
}
