//! The code that runs for each vertex and pixel, generated for one combination of shaders and state.

pub mod blend;
mod fetch;
mod fragment;
mod invocation;
mod primitive;
pub mod sample;
#[cfg(test)]
mod testing;
mod texel;
mod vertex;

pub use fragment::{ColorKey, FragmentKey, Tests};
pub use vertex::{StageKey, VertexKey};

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
