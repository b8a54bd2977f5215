//! The bytes that work reads and writes.
//!
//! A [`Memory`] is one allocation, which buffers and [`Image`]s are views of. It remembers which queued
//! work last read and wrote it, and where. Outside this crate only the queue gives out its bytes, after
//! looking at that record.

mod image;
mod memory;
mod storage_image;
mod texture;
mod usage;

pub use image::*;
pub use memory::*;
pub use storage_image::*;
pub use texture::*;
pub use usage::*;
