//! The renderer: from a resolved draw to pixels. It knows nothing of contexts or object names.

pub mod convert;
mod image;
mod memory;
mod settings;
mod texture;

pub use image::*;
pub use memory::*;
pub use settings::*;
pub use texture::*;
