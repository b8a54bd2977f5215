//! The GLSL compiler and linker.
//!
//! Source text is preprocessed into tokens, which one pass parses and checks into a typed
//! [`hir::Module`]. The linker gives each global a home, and [`lower`] writes the result as IR.

#![forbid(unsafe_code)]

pub mod hir;
pub mod link;
pub mod lower;
mod options;
pub mod types;

pub use options::{Api, Extension, Extensions, Limits, Options, Version};

/// What compiling one shader object gives.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// `None` if the source has an error.
    pub module: Option<std::sync::Arc<hir::Module>>,
    /// Warnings and the error, a line for each.
    pub log: String,
}
