//! Typed SSA over SIMD lanes, with its builder and passes.
