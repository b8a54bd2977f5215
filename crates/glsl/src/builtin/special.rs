//! The built-in functions that reach beyond their arguments: to memory, other invocations or the pipeline.

use vertigl_ir::shader::{AtomicOp, Stage};

use crate::Extension;
use crate::dialect::Feature;
use crate::hir::{AtomicCall, ImageCall, InterpolateCall};

#[derive(Clone, Copy)]
pub enum Special {
    /// On a buffer or shared variable. The operation is the signed one.
    Atomic(AtomicOp),
    Counter(AtomicCall),
    /// An atomic operation is the signed one.
    Image(ImageCall),
    Interpolate(InterpolateCall),
    Emit {
        ends_primitive: bool,
        takes_stream: bool,
    },
    Barrier,
    MemoryBarrier {
        /// It orders accesses for other work groups too.
        is_global: bool,
    },
}

impl Special {
    pub fn is_in(self, stage: Stage) -> bool {
        match self {
            Self::Interpolate(_) => stage == Stage::Fragment,
            Self::Emit { .. } => stage == Stage::Geometry,
            Self::Barrier => matches!(stage, Stage::TessControl | Stage::Compute),
            Self::MemoryBarrier { is_global } => is_global || stage == Stage::Compute,
            Self::Atomic(_) | Self::Counter(_) | Self::Image(_) => true,
        }
    }
}

/// How many values follow the word that an atomic function changes.
pub fn operands(op: AtomicOp) -> usize {
    if op == AtomicOp::CompareExchange { 2 } else { 1 }
}

pub fn unsigned(op: AtomicOp) -> AtomicOp {
    match op {
        AtomicOp::Min => AtomicOp::MinUnsigned,
        AtomicOp::Max => AtomicOp::MaxUnsigned,
        _ => op,
    }
}

/// A function of any version, with the feature that has it.
pub fn lookup(name: &str) -> Option<(Special, Feature)> {
    const INTERPOLATE: Feature = Feature::SAMPLE_INTERPOLATION;
    let emit = |ends_primitive, takes_stream| Special::Emit { ends_primitive, takes_stream };
    let memory_barrier = |is_global| Special::MemoryBarrier { is_global };
    Some(match name {
        "EmitVertex" => (emit(false, false), Feature::GEOMETRY),
        "EndPrimitive" => (emit(true, false), Feature::GEOMETRY),
        "EmitStreamVertex" => (emit(false, true), Feature::DESKTOP_SHADER_5),
        "EndStreamPrimitive" => (emit(true, true), Feature::DESKTOP_SHADER_5),
        "interpolateAtCentroid" => (Special::Interpolate(InterpolateCall::Centroid), INTERPOLATE),
        "interpolateAtSample" => (Special::Interpolate(InterpolateCall::Sample), INTERPOLATE),
        "interpolateAtOffset" => (Special::Interpolate(InterpolateCall::Offset), INTERPOLATE),
        "barrier" => (Special::Barrier, Feature::TESSELLATION.either(Feature::COMPUTE)),
        "memoryBarrier" => (memory_barrier(true), Feature::IMAGES.either(Feature::COMPUTE)),
        "memoryBarrierAtomicCounter" | "memoryBarrierBuffer" | "memoryBarrierImage" => {
            (memory_barrier(true), Feature::COMPUTE)
        }
        "memoryBarrierShared" | "groupMemoryBarrier" => (memory_barrier(false), Feature::COMPUTE),
        _ => return name.strip_prefix("image").map_or_else(|| atomic(name.strip_prefix("atomic")?), image),
    })
}

fn operation(name: &str) -> Option<AtomicOp> {
    Some(match name {
        "Add" => AtomicOp::Add,
        "Min" => AtomicOp::Min,
        "Max" => AtomicOp::Max,
        "And" => AtomicOp::And,
        "Or" => AtomicOp::Or,
        "Xor" => AtomicOp::Xor,
        "Exchange" => AtomicOp::Exchange,
        "CompSwap" => AtomicOp::CompareExchange,
        _ => return None,
    })
}

fn image(name: &str) -> Option<(Special, Feature)> {
    let (call, feature) = match name {
        "Load" => (ImageCall::Load, Feature::IMAGES),
        "Store" => (ImageCall::Store, Feature::IMAGES),
        "Size" => (ImageCall::Size, Feature::since(430, 310).or(Extension::ImageSize)),
        "Samples" => (ImageCall::Samples, Feature::desktop(450).or(Extension::TextureSamples)),
        _ => {
            let feature = Feature::since(420, 320).or(Extension::Images).or(Extension::OesImageAtomic);
            (ImageCall::Atomic(operation(name.strip_prefix("Atomic")?)?), feature)
        }
    };
    Some((Special::Image(call), feature))
}

fn atomic(name: &str) -> Option<(Special, Feature)> {
    let Some(name) = name.strip_prefix("Counter") else {
        return Some((Special::Atomic(operation(name)?), Feature::STORAGE_BLOCKS.either(Feature::COMPUTE)));
    };
    let (call, feature) = match name {
        "" => (AtomicCall::Read, Feature::COUNTERS),
        "Increment" => (AtomicCall::Increment, Feature::COUNTERS),
        "Decrement" => (AtomicCall::Decrement, Feature::COUNTERS),
        _ => {
            let (name, feature) = match name.strip_suffix("ARB") {
                Some(name) => (name, Feature::only(Extension::AtomicCounterOps)),
                None => (name, Feature::desktop(460)),
            };
            match name {
                "Subtract" => (AtomicCall::Subtract, feature),
                _ => (AtomicCall::Op(unsigned(operation(name)?)), feature),
            }
        }
    };
    Some((Special::Counter(call), feature))
}
