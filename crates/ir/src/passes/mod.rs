//! What needs a whole function: a second look at loops, scheduling, and verification.

mod interleave;
mod loops;
mod schedule;
mod verify;

pub use verify::verify;

use crate::Function;

pub(crate) fn optimize(function: Function) -> Function {
    let function = interleave::interleave(schedule::schedule(loops::refine(function)));
    if cfg!(debug_assertions)
        && let Err(fault) = verify(&function)
    {
        panic!("{fault}, in:\n{function}");
    }
    function
}
