//! The table of vertex and pixel formats.

#![forbid(unsafe_code)]

mod storage;
mod vertex;

pub use storage::*;
pub use vertex::*;
