//! What a library needs to live in another program's process, whose floating-point mode, forks,
//! signals, memory limits and stderr are not ours to choose.

mod float_mode;
pub mod fork;
pub mod headroom;
mod signals;
mod stderr;

pub use float_mode::FloatMode;
pub use fork::Global;
pub use headroom::LARGEST_ALLOCATION;
pub use signals::without_signals;
pub use stderr::{warn, warn_once};
