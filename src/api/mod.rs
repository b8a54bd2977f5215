//! The `gl*` entry points. Each turns pointers into slices and calls one safe method of the context, or of one of its parts.
//!
//! Only the function with the core name is written here. The build script checks its signature
//! against the Khronos XML, and generates its aliases and a stub for every name that is left.

#![allow(non_snake_case, reason = "entry points have their C names")]
#![allow(clippy::missing_safety_doc, reason = "the OpenGL specification says what each pointer must be")]
#![allow(clippy::too_many_arguments, reason = "the OpenGL specification fixes each signature")]

/// Declares families of entry points, at most once in a file. The build script reads the
/// declarations and writes the functions; `build/families.rs` describes the notation.
macro_rules! families {
    ($($declarations:tt)*) => {
        include!(concat!(env!("OUT_DIR"), "/", module_path!(), ".rs"));
    };
}

pub mod dispatch;
pub mod pointers;

mod buffer_mapping;
mod buffers;
mod check;
mod compatibility;
mod compute;
#[cfg(test)]
mod coverage;
mod debug;
mod draws;
mod exports;
mod feedback;
mod fragment;
mod framebuffers;
mod names;
mod program;
mod queries;
mod raster;
mod state;
mod texture;
mod transfer;
mod vertex_arrays;
mod vertex_values;

pub use dispatch::*;
pub use exports::proc_address;
