//! The linker.

mod reflection;

use std::collections::BTreeMap;

pub use reflection::*;
use vertigl_ir::shader::Stage;

/// For each stage.
pub const MAX_UNIFORM_BLOCKS: usize = 16;
pub const MAX_UNIFORM_BLOCK_BYTES: usize = 65536;
pub const MAX_INTERLEAVED_COMPONENTS: usize = 128;
pub const MAX_SEPARATE_COMPONENTS: usize = 64;
pub const MAX_SEPARATE_VARYINGS: usize = 4;

/// What the API has been told about a program before it is linked.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub attributes: BTreeMap<String, u32>,
    /// A location and an index for each.
    pub outputs: BTreeMap<String, (u32, u32)>,
    /// The varyings that transform feedback records.
    pub captured: Vec<String>,
    /// Each of them goes to a buffer of its own.
    pub separate_buffers: bool,
}

/// A stage's name in messages.
pub const fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "vertex",
        Stage::Geometry => "geometry",
        Stage::Fragment => "fragment",
    }
}
