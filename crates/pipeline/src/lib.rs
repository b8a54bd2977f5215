//! The renderer: from a resolved draw to pixels. It knows nothing of contexts or object names.
//!
//! A context hands `work` to its [`Queue`]. A draw's state becomes a `plan`, which names its `kernel`s. The
//! `queue` cuts draws into chunks for the `geometry` stage, and hands each pass of binned primitives to the
//! `tile` stage. What passes between them is in `layout`, and the bytes that they touch are a `resource`.

mod cache;
mod compute;
mod geometry;
mod kernel;
mod layout;
mod plan;
mod queue;
mod resource;
mod settings;
mod simd;
mod tile;
mod warning;
mod work;

pub use cache::VariantCache;
pub use layout::Topology;
pub use queue::{Fence, Hazard, Queue, thread_count};
pub use resource::{
    Bytes, BytesMut, Extent, Filter, Image, MAX_IMAGE_SIZE, Memory, MemoryRange, Rows, SAMPLE_POSITIONS,
    Sampler, StorageImage, Texels, Texture, Wrap, overlap, zeroed_vec,
};
pub use settings::*;
pub use warning::take_warning;
use warning::warn;
pub use work::{
    AttributeSource, Captured, Clear, ColorTarget, Dispatch, Draw, DrawState, Fill, GroupCounts, Indices,
    MAX_GROUP_COUNT, Rate, Resampling, StageState, Statistic, Statistics, Targets, TessellationState,
    VertexBuffer, VertexLayout, Vertices, WindowPrimitive, WindowVertex,
};

/// The name of the back end that runs this process's kernels.
pub fn backend_name() -> &'static str {
    vertigl_codegen::backend().name()
}
