//! The renderer: from a resolved draw to pixels. It knows nothing of contexts or object names.
//!
//! A [`Draw`] becomes a `plan`, which names its `kernel`s. `schedule` cuts it into chunks for the
//! `geometry` stage, and at a flush hands the binned primitives to the `tile` stage.

mod convert;
mod draw;
mod geometry;
mod image;
mod kernel;
mod memory;
mod plan;
mod projection;
mod record;
mod resample;
mod schedule;
mod settings;
mod simd;
mod texture;
mod tile;
mod warning;

pub use draw::*;
pub use image::*;
pub use memory::*;
pub use resample::Resampling;
pub use schedule::{Renderer, thread_count};
pub use settings::*;
pub use texture::*;
pub use warning::take_warning;
use warning::warn;

/// The name of the back end that runs this process's kernels.
pub fn backend_name() -> &'static str {
    vertigl_codegen::backend().name()
}
