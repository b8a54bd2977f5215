//! How data lies in memory between the stages, and the rules that more than one stage applies.
//!
//! The geometry stage writes vertices as [`Records`] and sorts primitives into [`Bins`] over a [`Grid`] of
//! tiles, which the tile stage reads. Both pass work to generated code through the structures of `abi`.
//! Nothing here does any rendering, so every stage may depend on it and none on another.

mod abi;
mod arithmetic;
mod bins;
mod depth;
mod grid;
mod groups;
mod patches;
mod projection;
mod records;
mod topology;

pub use abi::*;
pub use arithmetic::*;
pub use bins::*;
pub use depth::*;
pub use grid::*;
pub use groups::*;
pub use patches::*;
pub use projection::*;
pub use records::*;
pub use topology::*;
