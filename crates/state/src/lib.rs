//! The OpenGL context, its objects and all validation.
//!
//! Every command is a safe method of [`Context`] that returns a [`Result`], and one that fails has
//! changed nothing. Draws leave this crate as immutable values for the pipeline.

#![forbid(unsafe_code)]

pub mod buffer;
pub mod checking;
pub mod debug;
pub mod draw;
pub mod feedback;
pub mod image;
pub mod legacy;

pub mod program;
pub mod query;
pub mod raster;
pub mod vertex;

mod command;
mod component;
mod context;
mod error;
mod get;
mod names;
mod sync;

pub use buffer::Buffer;
pub use command::{Command, Effect, Immediate, ListMode};
pub use component::Component;
pub use context::{ClientMemory, Context, ContextSettings, ShareGroup, WindowSystem};
pub use error::{GlError, Result, collect_in_room, ensure_room, non_negative};
pub use get::Value;
pub use names::Names;
use vertigl_caps::{Api, Caps, Version, limits};
