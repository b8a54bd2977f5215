//! Writes a linked stage as IR.

mod linked;

pub use linked::{BlockLayout, Home, LinkedGlobal, LinkedModule, StageCode};
