//! The memory that a shader may write: storage buffers, shared variables and images.

use super::{SampleKind, TextureTarget};
use crate::Int;

/// What a stage may do to a buffer or an image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Access {
    pub writes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// One of [`super::Interface::buffers`].
    Buffer(usize),
    /// The [`super::ComputeInterface::shared_bytes`] of a work group.
    Shared,
}

/// The word at `start + offset` bytes, each a multiple of 4.
#[derive(Clone, Copy)]
pub struct Address<'b> {
    pub space: Space,
    pub start: Int<'b>,
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    Add,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
    And,
    Or,
    Xor,
    Exchange,
    CompareExchange,
}

/// Changes a word in one step, and gives what it was. Lanes take their turns in order.
#[derive(Clone, Copy)]
pub struct Atomic<'b> {
    pub op: AtomicOp,
    pub value: Int<'b>,
    /// Only [`AtomicOp::CompareExchange`] looks at it.
    pub expected: Int<'b>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageType {
    pub target: TextureTarget,
    /// Never [`SampleKind::Shadow`].
    pub kind: SampleKind,
    pub access: Access,
}

/// Coordinates are in GLSL's order, and unused ones are 0. The third of a cube or a cube array counts faces.
#[derive(Clone, Copy)]
pub struct Texel<'b> {
    pub coordinates: [Int<'b>; 3],
    pub sample: Int<'b>,
}

/// An image instruction. Texels are converted by the format of the image's unit.
#[derive(Clone, Copy)]
pub enum ImageOp<'b> {
    Load(Texel<'b>),
    Store(Texel<'b>, [Int<'b>; 4]),
    Atomic(Texel<'b>, Atomic<'b>),
    Size,
    Samples,
}
