//! What a context asks of the renderer: a [`Draw`], a [`Dispatch`], a [`Clear`], a [`Readback`] or a [`Transfer`].
//!
//! Each is an immutable value that keeps its resources alive, and lists the bytes that it touches as
//! [`Access`](crate::resource::Access)es. The queue orders work and the program's own accesses by those lists alone.

mod clear;
mod dispatch;
mod draw;
mod readback;
mod resample;
mod span;
mod stage;
mod statistics;
mod targets;
mod transfer;

pub use clear::*;
pub use dispatch::*;
pub use draw::*;
pub use readback::*;
pub use resample::*;
pub use span::*;
pub use stage::*;
pub use statistics::*;
pub use targets::*;
pub use transfer::*;
