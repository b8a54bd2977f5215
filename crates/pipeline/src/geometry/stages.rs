//! Takes part of a draw through its shaders, up to the primitives that are captured and clipped.

use super::Capture;
use super::assemble::Assembly;
use super::control::{Control, PatchSpan, Patches};
use super::emit::Emission;
use super::evaluate::Evaluation;
use super::shade::{Call, Shading};
use crate::Statistic;
use crate::layout::Row;
use crate::plan::TessellationPlan;
use crate::simd::with_simd;
use crate::work::Span;

pub enum Part {
    Primitives(Span),
    /// They have been through the vertex and control shaders.
    Patches(PatchSpan),
}

impl Part {
    /// In primitives, before any geometry shader.
    #[inline]
    pub fn size(&self) -> u32 {
        match self {
            Self::Primitives(span) => span.primitive_count(),
            Self::Patches(span) => span.size,
        }
    }
}

/// Each stage's working memory.
#[derive(Default)]
pub struct Stages {
    pub assembly: Assembly,
    pub shading: Shading,
    control: Control,
    evaluation: Box<Evaluation>,
    emission: Emission,
}

impl Stages {
    pub fn make_patches(&mut self, call: Call, plan: &TessellationPlan, span: &Span) -> Patches {
        self.assemble(call, span);
        self.control.make_patches(call, plan, &self.assembly, &mut self.shading)
    }

    /// Appends kept records to `kept`. Afterwards the assembly's corners and details describe the primitives to
    /// rasterize, and the shading has their side records.
    #[inline]
    pub fn shade(&mut self, call: Call, part: &Part, kept: &mut Vec<Row>) {
        let plan = &*call.setup.plan;
        match part {
            Part::Primitives(span) => {
                self.assemble(call, span);
                self.shading.shade_vertices(call, &self.assembly, kept, plan.destination_rows());
            }
            Part::Patches(span) => {
                let tessellation = plan.tessellation.as_ref().expect("patches were made with this plan");
                let (evaluation, assembly) = (&mut *self.evaluation, &mut self.assembly);
                with_simd!(|_simd| evaluation.tessellate(
                    span,
                    tessellation,
                    plan.assembly.wants_details,
                    assembly
                ));
                evaluation.shade(call, span, &mut self.shading, kept);
            }
        }
        if let Some(interface) = plan.geometry_interface {
            self.emission.shade(call, interface, &mut self.assembly, &mut self.shading, kept);
        }
    }

    fn assemble(&mut self, call: Call, span: &Span) {
        with_simd!(|_simd| self.assembly.assemble(call.draw, span, &call.setup.plan.assembly));
    }

    /// Counts the primitives that were just shaded, and captures their vertices.
    pub fn report(&self, call: Call, capture: &mut Capture) {
        let (plan, side) = (&*call.setup.plan, self.shading.side.as_flattened());
        let others = self.emission.other_streams.iter().filter(|_| plan.geometry_interface.is_some());
        for (stream, corners) in [&self.assembly.corners].into_iter().chain(others).enumerate() {
            call.count(Statistic::PrimitivesGenerated { stream }, corners.len() / plan.shape as usize);
            for &corner in corners {
                let record = &side[corner as usize * plan.records.side_rows() * 4..];
                capture.words[stream].extend(plan.records.captured.iter().map(|&word| record[word]));
            }
        }
        if !call.setup.raster.modes.discard {
            // A primitive that is clipped away may count as having come out (OpenGL 4.6, section 13.7.3).
            for statistic in [Statistic::ClippingInput, Statistic::ClippingOutput] {
                call.count(statistic, self.assembly.corners.len() / plan.shape as usize);
            }
        }
    }
}
