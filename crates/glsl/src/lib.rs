//! The GLSL compiler and linker.
//!
//! Source text is preprocessed into tokens, which one pass parses and checks into a typed
//! [`hir::Module`]. The linker gives each global a home, and [`lower`] writes the result as IR.

#![forbid(unsafe_code)]

mod budget;
mod builtin;
mod check;
mod diagnostic;
mod dialect;
pub mod hir;
pub mod link;
pub mod lower;
mod operations;

mod parse;
mod preprocess;
pub mod standalone;
pub mod types;

use std::sync::Arc;

use vertigl_ir::shader::Stage;

use dialect::Extensions;
pub use dialect::Version;

pub use preprocess::text::join;
use vertigl_caps::{Caps, ShaderExtension as Extension};

/// What compiling one shader object gives.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// `None` if the source has an error.
    pub module: Option<Arc<hir::Module>>,
    /// Warnings and the error, a line for each.
    pub log: String,
}

/// Compiles the source of one shader object: its pieces joined, in any encoding that extends ASCII.
pub fn compile(stage: Stage, source: &[u8], caps: &Caps) -> Compiled {
    let mut log = String::new();
    let source = preprocess::preprocess(stage, source, caps, &mut log);
    match source.and_then(|source| parse::parse(stage, &source)) {
        Ok(module) => Compiled { module: Some(Arc::new(module)), log },
        Err(error) => Compiled { module: None, log: format!("{log}{error}\n") },
    }
}
