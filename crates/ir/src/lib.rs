//! Typed SSA over SIMD lanes, with its builder and passes.
//!
//! A kernel is written as arithmetic on handles ([`Float`], [`Int`], [`Mask`], [`Double`],
//! [`Scalar`], [`Ptr`]) that a [`Builder`] records. Vectors are eight lanes of 32 bits, and scalars
//! are 64 bits. Control flow is structured and scalar; lanes diverge through masks.
//!
//! Every operation has one result for every input, which [`semantics`] defines. Constant folding
//! and the portable back end call it, and the machine code must match it.

#![forbid(unsafe_code)]

mod builder;
mod function;
mod graph;
mod handle;
pub mod math;
mod op;
mod passes;
pub mod semantics;
pub mod shader;

pub use builder::{Builder, Routine, Var};
pub use function::{Function, Inst, Value};
pub use graph::Stride;
pub use handle::{Double, Float, Handle, Int, Mask, Operand, Ptr, Scalar, Vector, transpose4};
pub use op::{Class, Op, Type, mode};
pub use passes::verify;

/// The lanes of a vector.
pub const LANES: usize = 8;

/// The bits of a value. A scalar is the first two words, the low one first.
pub type Bits = [u32; LANES];
