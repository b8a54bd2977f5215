//! The OpenGL context, its objects and all validation.
//!
//! A [`Context`] is a set of parts, each in a module of its own. Every command is a safe method of the part
//! that it concerns. It returns a [`Result`], and one that fails has changed nothing. Draws leave this crate
//! as immutable values for the pipeline. `docs/architecture.md` has the order of the modules.

#![forbid(unsafe_code)]

pub mod buffer;
pub mod checking;
pub mod compatibility;
pub mod debug;
pub mod draw;
pub mod feedback;
pub mod framebuffer;
pub mod program;
pub mod query;
pub mod raster;
pub mod strings;
pub mod sync;
pub mod texture;
pub mod transfer;
pub mod vertex;

mod bits;
mod client_memory;
mod comparison;
mod component;
mod context;
mod error;
mod names;
mod selector;
mod value;

use bits::{bits, mask_of};
pub use client_memory::ClientMemory;
use client_memory::LOWEST_ADDRESS;
pub use comparison::compare;
pub use component::Component;
pub use context::{Command, Context, ContextSettings, Effect, ShareGroup, WindowSystem};
pub use error::{GlError, Result, collect_in_room, ensure_room, non_negative};
use names::{Names, table_bytes};
pub use selector::Selector;
pub use value::Value;
