//! Generators of the kernel code that touches formats: vertex fetch, sampling and blending.

pub mod blend;
pub mod fetch;
pub mod sample;
pub mod texel;

#[cfg(test)]
mod testing;
