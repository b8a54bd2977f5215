//! The table of vertex and pixel formats, and conversions between them on the CPU.
//!
//! An internal [`Format`] keeps its texels in a [`Storage`]; a program's own pixels are in a
//! [`ClientFormat`]. Rows of either convert to and from [`Pixel`]s, and a [`Transfer`] goes
//! straight from one to the other.

#![forbid(unsafe_code)]

mod channel;
mod client;
mod compressed;
mod es;
mod field;
mod internal;
mod recode;
mod shuffle;
mod storage;
mod table;
mod transfer;
mod vertex;
mod view;

pub use channel::{linear_to_srgb, round_even, srgb_to_linear};
pub use client::*;
pub use compressed::*;
pub use es::*;
pub use internal::*;
pub use storage::*;
pub use transfer::*;
pub use vertex::*;

/// Red, green, blue and alpha; or depth, then stencil. A double holds every float and every 32-bit
/// integer exactly, so one type carries all formats.
pub type Pixel = [f64; 4];

/// What the components that a format lacks read as.
pub const DEFAULT_PIXEL: Pixel = [0.0, 0.0, 0.0, 1.0];

/// Where a [`Pixel`] keeps a depth.
pub const DEPTH_COMPONENT: usize = 0;
/// Where a [`Pixel`] keeps a stencil index.
pub const STENCIL_COMPONENT: usize = 1;

/// How many pixels a conversion holds at a time.
const BATCH: usize = 64;
