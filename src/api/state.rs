//! Capabilities, hints, flushing and the general queries (OpenGL 4.6, chapters 2, 21 and 22).

use vertigl_gl::*;
use vertigl_state::strings::{indexed_string, string};

use super::{answer, answer_pointer, call_hot, record};

families! {
    /// Reads the state or limit called `pname`.
    "glGet{Boolean,Integer,Integer64,Float,Double}v" => answer($name, $2, |gl| gl.get($1));
    /// Reads one element of indexed state.
    "glGet{Boolean,Integer,Integer64,Float,Double}i_v" => answer($name, $3, |gl| gl.get_indexed($1, $2));
}

/// Turns a capability on.
#[unsafe(no_mangle)]
pub extern "C" fn glEnable(cap: GLenum) {
    record("glEnable", move |gl| gl.set_enabled(cap, true));
}

/// Turns a capability off.
#[unsafe(no_mangle)]
pub extern "C" fn glDisable(cap: GLenum) {
    record("glDisable", move |gl| gl.set_enabled(cap, false));
}

/// Says whether a capability is on.
#[unsafe(no_mangle)]
pub extern "C" fn glIsEnabled(cap: GLenum) -> GLboolean {
    call_hot("glIsEnabled", |gl| gl.is_enabled(cap)).into()
}

/// Turns a capability on for one draw buffer or viewport.
#[unsafe(no_mangle)]
pub extern "C" fn glEnablei(cap: GLenum, index: GLuint) {
    record("glEnablei", move |gl| gl.raster.set_enabled_at(cap, index, true));
}

/// Turns a capability off for one draw buffer or viewport.
#[unsafe(no_mangle)]
pub extern "C" fn glDisablei(cap: GLenum, index: GLuint) {
    record("glDisablei", move |gl| gl.raster.set_enabled_at(cap, index, false));
}

/// Says whether a capability is on for one draw buffer or viewport.
#[unsafe(no_mangle)]
pub extern "C" fn glIsEnabledi(cap: GLenum, index: GLuint) -> GLboolean {
    call_hot("glIsEnabledi", |gl| gl.raster.is_enabled_at(cap, index)).into()
}

/// States a preference between speed and quality. It is kept, and changes no result.
#[unsafe(no_mangle)]
pub extern "C" fn glHint(target: GLenum, mode: GLenum) {
    record("glHint", move |gl| gl.raster.hint(target, mode));
}

/// Reads an address that the program gave earlier.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetPointerv(pname: GLenum, out: *mut *mut GLvoid) {
    // SAFETY: the program passes room for the answer.
    unsafe { answer_pointer("glGetPointerv", out, |gl| gl.get_pointer(pname)) }
}

/// Returns the vendor, renderer, version or extensions. The string stays valid for ever.
#[unsafe(no_mangle)]
pub extern "C" fn glGetString(name: GLenum) -> *const GLubyte {
    call_hot("glGetString", |gl| Ok(string(gl.caps(), name)?.as_ptr().cast()))
}

/// Returns the name of one extension or shading language version.
#[unsafe(no_mangle)]
pub extern "C" fn glGetStringi(name: GLenum, index: GLuint) -> *const GLubyte {
    call_hot("glGetStringi", |gl| Ok(indexed_string(gl.caps(), name, index)?.as_ptr().cast()))
}

/// Starts all drawing. It waits only if there is a front buffer to show.
#[unsafe(no_mangle)]
pub extern "C" fn glFlush() {
    call_hot("glFlush", |gl| {
        gl.flush();
        Ok(())
    });
}

/// Returns when all drawing is complete.
#[unsafe(no_mangle)]
pub extern "C" fn glFinish() {
    call_hot("glFinish", |gl| {
        gl.finish();
        Ok(())
    });
}
