//! Entry points that move pixels, and the pointers that they take.

mod egl_images;
mod images;
mod pixels;
mod pointers;

pub use pointers::{Destination, Kept, pixels, record_data, record_pixels};
