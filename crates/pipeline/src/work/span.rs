//! The parts into which a draw is cut.

use std::ops::Range;

use smallvec::SmallVec;

/// Some primitives of some instances of a draw.
pub struct Span {
    pub strips: SmallVec<[Strip; 1]>,
    pub instances: Range<u32>,
}

impl Span {
    pub fn primitive_count(&self) -> u32 {
        let each: u32 = self.strips.iter().map(|strip| strip.primitives.len() as u32).sum();
        each * self.instances.len() as u32
    }
}

/// A stretch of vertices between restarts, and which of its primitives are meant.
#[derive(Clone)]
pub struct Strip {
    pub start: u32,
    pub len: u32,
    pub primitives: Range<u32>,
    pub first_id: u32,
}
