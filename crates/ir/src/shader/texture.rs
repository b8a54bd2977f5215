//! Samplers, and what a shader may ask of one.

use crate::{Float, Int};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureTarget {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
    D1Array,
    D2Array,
    CubeArray,
    Buffer,
    D2Multisample,
    D2MultisampleArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SampleKind {
    Float,
    Int,
    Uint,
    Shadow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerType {
    pub target: TextureTarget,
    pub kind: SampleKind,
}

#[derive(Clone, Copy)]
pub enum Lod<'b> {
    /// From the coordinates' derivatives in a fragment shader, and 0 elsewhere.
    Implicit,
    Bias(Float<'b>),
    Explicit(Float<'b>),
    Gradients {
        dx: [Float<'b>; 3],
        dy: [Float<'b>; 3],
    },
}

/// A texture instruction. Coordinates are in GLSL's order, so a layer follows the last axis;
/// projection is already applied, and unused ones are 0.
#[derive(Clone, Copy)]
pub enum TextureOp<'b> {
    Sample {
        coordinates: [Float<'b>; 4],
        lod: Lod<'b>,
        reference: Option<Float<'b>>,
        offset: [i32; 3],
        /// The shader takes a comparison as one number, which a swizzle must not move to alpha alone.
        is_scalar: bool,
    },
    /// `level` is the sample's number in a multisample texture. Offsets are already added.
    Fetch {
        coordinates: [Int<'b>; 3],
        level: Int<'b>,
    },
    /// One swizzled component of four texels of the base level, or four comparisons.
    Gather {
        coordinates: [Float<'b>; 4],
        reference: Option<Float<'b>>,
        /// Where each texel lies from the lower left one of those that a linear filter would weigh.
        offsets: [[Int<'b>; 2]; 4],
        component: usize,
    },
    Size {
        level: Int<'b>,
    },
    /// The level that sampling here would read, and the level of detail before it is clamped.
    QueryLod {
        coordinates: [Float<'b>; 4],
    },
    /// How many levels can be sampled.
    Levels,
    /// How many samples each texel has.
    Samples,
}
