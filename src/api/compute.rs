//! Compute shaders and memory barriers (OpenGL 4.6, chapter 19 and section 7.13.2).

use vertigl_gl::*;
use vertigl_state::ensure;

use super::{call, record, record_hot};

/// Runs the compute shader for a block of work groups.
#[unsafe(no_mangle)]
pub extern "C" fn glDispatchCompute(num_groups_x: GLuint, num_groups_y: GLuint, num_groups_z: GLuint) {
    record("glDispatchCompute", move |gl| gl.dispatch_compute([num_groups_x, num_groups_y, num_groups_z]));
}

/// Runs the compute shader for as many work groups as three words of a buffer say.
#[unsafe(no_mangle)]
pub extern "C" fn glDispatchComputeIndirect(indirect: GLintptr) {
    call("glDispatchComputeIndirect", |gl| {
        // OpenGL 4.6 compatibility, section 21.4.1.
        ensure!(!gl.lists.is_open(), INVALID_OPERATION, "a display list cannot hold an indirect dispatch");
        gl.dispatch_compute_indirect(indirect)
    });
}

/// Makes later commands come after what earlier shaders read and write.
#[unsafe(no_mangle)]
pub extern "C" fn glMemoryBarrier(barriers: GLbitfield) {
    record_hot("glMemoryBarrier", move |gl| gl.memory_barrier(barriers, false));
}

/// Makes later fragment shaders come after what earlier ones read and write.
#[unsafe(no_mangle)]
pub extern "C" fn glMemoryBarrierByRegion(barriers: GLbitfield) {
    record_hot("glMemoryBarrierByRegion", move |gl| gl.memory_barrier(barriers, true));
}
