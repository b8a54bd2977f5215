//! The commands of ARB_shader_objects that take either a shader or a program. Its others are aliases.

use vertigl_gl::*;
use vertigl_state::GlError;

use crate::api::{answer, call_hot, pointers};

families! {
    /// Returns a parameter of a shader or a program.
    "glGetObjectParameter{i,f}vARB" => answer($name, $3, |gl| gl.programs.object_parameter($1, $2));
    /// Returns the names of the shaders attached to a program.
    "glGetAttachedObjectsARB" => super::programs::glGetAttachedShaders($1, $2, $3, $4);
}

/// Deletes a shader or a program.
#[unsafe(no_mangle)]
pub extern "C" fn glDeleteObjectARB(object: GLhandleARB) {
    call_hot("glDeleteObjectARB", |gl| {
        if object == 0 { Ok(()) } else { gl.programs.delete_object(gl.programs.handle_kind(object)?, object) }
    });
}

/// Returns the program in use.
#[unsafe(no_mangle)]
pub extern "C" fn glGetHandleARB(pname: GLenum) -> GLhandleARB {
    call_hot("glGetHandleARB", |gl| match pname {
        PROGRAM_OBJECT_ARB => Ok(gl.programs.current_name()),
        _ => Err(GlError::bad_enum("kind of handle", pname)),
    })
}

/// Returns the info log of a shader or a program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetInfoLogARB(
    object: GLhandleARB,
    size: GLsizei,
    length: *mut GLsizei,
    log: *mut GLchar,
) {
    call_hot("glGetInfoLogARB", |gl| {
        let text = gl.programs.info_log(gl.programs.handle_kind(object)?, object)?;
        // SAFETY: the program gives room for `size` bytes.
        unsafe { pointers::write_string(text.as_bytes(), size, length, log) }
    });
}
