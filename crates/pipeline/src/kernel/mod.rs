//! The code that runs for each vertex and pixel, generated for one combination of shaders and modes.
//!
//! Nothing here runs while drawing: these functions build IR, in which a value is eight lanes. A kernel is a
//! pure function of its key, its shader and its records. All that may change between draws reaches it through
//! the structures of `layout`, so that a new value never needs a new kernel.
//!
//! `vertex`, `control`, `evaluation`, `primitive`, `fragment` and `compute` are the stages, and `invocation` runs
//! a shader inside one. `fetch`, `sample`, `image` and `blend` generate the code for a format. A kernel must be
//! safe for any values in any lane, since spare lanes and helper lanes run too.

pub mod blend;
mod compute;
mod control;
mod evaluation;
mod fetch;
mod fragment;
pub mod image;
mod invocation;
mod primitive;
pub mod sample;
mod storage;
#[cfg(test)]
mod testing;
mod texel;
mod units;
mod vertex;

pub use compute::ComputeKey;
pub use fragment::{ColorKey, FragmentKey, Tests};
pub use units::{UnitKey, UnitKeys};
pub use vertex::{Destination, StageKey, VertexKey};

use vertigl_ir::{Builder, Ptr, Scalar};

/// A field of a `repr(C)` struct that a constant pointer leads to.
macro_rules! field {
    ($pointer:expr, $type:ty, $($field:tt).+) => {
        $pointer + std::mem::offset_of!($type, $($field).+)
    };
}
use field;

/// Follows an address to memory that does not change while the kernel runs.
fn follow(address: Ptr) -> Ptr {
    address.load_ptr(0).constant()
}

/// Runs `body` for `start`, `start + step` and so on below `end`, and at least once.
fn count_up<'b, T>(
    b: &'b Builder,
    start: Scalar<'b>,
    end: Scalar<'b>,
    step: usize,
    body: impl FnOnce(Scalar<'b>) -> T,
) -> T {
    let counter = b.var(start);
    b.repeat(|| {
        let built = body(counter.get());
        counter.set(counter.get() + step);
        b.break_if(counter.get().ge_unsigned(end));
        built
    })
}
