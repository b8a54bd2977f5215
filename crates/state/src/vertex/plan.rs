//! How draws fetch from an array object. It is kept with the object, and dropped when a format changes.

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_pipeline::VertexLayout;

/// Which input slots arrays feed, and which take current values. A bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inputs {
    pub arrays: u64,
    pub values: u64,
    /// Those of `values` that hold doubles.
    pub doubles: u64,
}

/// How to fetch some inputs from an array object.
#[derive(Clone)]
pub(crate) struct FetchPlan {
    pub inputs: Inputs,
    pub layout: Arc<VertexLayout>,
    /// The binding behind each buffer of the layout. The current values follow in one more buffer.
    pub bindings: SmallVec<[PlannedBinding; 4]>,
    /// The bindings of enabled arrays that the shader does not read.
    pub unread: SmallVec<[u8; 8]>,
}

#[derive(Clone, Copy)]
pub(crate) struct PlannedBinding {
    pub index: u8,
    /// How far into an element its attributes reach.
    pub reach: u32,
}
