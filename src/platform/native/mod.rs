//! The window systems that frames are shown on. Their libraries are loaded only when they are used.

mod presenter;
pub mod wayland;
pub mod x11;
mod x11_overlap;
pub mod xlib;
