//! The counts that queries take of the stages' work (OpenGL 4.6, sections 13.4 and 13.5).

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    VerticesSubmitted,
    PrimitivesSubmitted,
    VertexInvocations,
    ControlPatches,
    EvaluationInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    /// Those that leave the last shader before rasterization.
    PrimitivesGenerated {
        stream: usize,
    },
    ClippingInput,
    ClippingOutput,
    FragmentInvocations,
    ComputeInvocations,
}

/// The counts that are being taken.
pub struct Statistics(pub Vec<(Statistic, Arc<AtomicU64>)>);

impl Statistics {
    pub fn counter(&self, statistic: Statistic) -> Option<&AtomicU64> {
        self.0.iter().find(|(counted, _)| *counted == statistic).map(|(_, count)| &**count)
    }

    pub fn add(&self, statistic: Statistic, amount: u64) {
        if let Some(count) = self.counter(statistic) {
            count.fetch_add(amount, Ordering::Relaxed);
        }
    }
}
