//! Entry points for textures, framebuffers and pixels.

mod egl_images;
mod framebuffers;
mod parameters;
mod pixels;
mod pointers;
mod texture_images;
mod textures;

pub use pointers::{Destination, pixels, record_pixels};
