//! A drop-in libGL that runs OpenGL on the CPU.

pub mod api;

mod platform;
