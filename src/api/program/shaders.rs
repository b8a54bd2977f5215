//! Shader objects (OpenGL 4.6, section 7.1).

use vertigl_gl::*;
use vertigl_state::program::ObjectKind;
use vertigl_state::{collect_in_room, ensure};

use crate::api::{answer, call_hot, pointers};

/// Creates a shader for one of the stages, and returns its name.
#[unsafe(no_mangle)]
pub extern "C" fn glCreateShader(kind: GLenum) -> GLuint {
    call_hot("glCreateShader", |gl| gl.programs.create_shader(kind))
}

/// Deletes a shader, as soon as it is attached to no program.
#[unsafe(no_mangle)]
pub extern "C" fn glDeleteShader(shader: GLuint) {
    call_hot("glDeleteShader", |gl| gl.programs.delete_object(ObjectKind::Shader, shader));
}

/// Tells whether a name is that of a shader.
#[unsafe(no_mangle)]
pub extern "C" fn glIsShader(shader: GLuint) -> GLboolean {
    call_hot("glIsShader", |gl| Ok((gl.programs.object_kind(shader) == Some(ObjectKind::Shader)).into()))
}

/// Replaces a shader's source with the given strings, joined.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glShaderSource(
    shader: GLuint,
    count: GLsizei,
    string: *const *const GLchar,
    length: *const GLint,
) {
    call_hot("glShaderSource", |gl| {
        // A call that is bound to fail must not follow its pointers.
        gl.programs.shader_source(shader)?;
        // SAFETY: the program gives `count` strings, and as many lengths or none.
        let (texts, lengths) = unsafe { (pointers::counted(string, count)?, pointers::slice(length, count)) };
        ensure!(!texts.iter().any(|text| text.is_null()), INVALID_OPERATION, "one of the strings is null");
        // SAFETY: each string has its length, or a NUL if that is negative or not given.
        let piece = |index: usize| unsafe {
            pointers::bytes(texts[index], lengths.get(index).copied().unwrap_or(-1))
        };
        gl.programs.set_shader_source(shader, &collect_in_room((0..texts.len()).map(piece))?)
    });
}

/// Compiles a shader's source. `GL_COMPILE_STATUS` and the info log tell how it went.
#[unsafe(no_mangle)]
pub extern "C" fn glCompileShader(shader: GLuint) {
    call_hot("glCompileShader", |gl| gl.programs.compile_shader(&mut gl.debug, shader));
}

/// Does nothing: the compiler holds no memory between calls.
#[unsafe(no_mangle)]
pub extern "C" fn glReleaseShaderCompiler() {
    call_hot("glReleaseShaderCompiler", |_| Ok(()));
}

/// Returns a shader's type, status, or the length of its source or log.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetShaderiv(shader: GLuint, pname: GLenum, params: *mut GLint) {
    // SAFETY: the program gives room for one value.
    unsafe { answer("glGetShaderiv", params, |gl| gl.programs.shader_parameter(shader, pname)) }
}

/// Returns the messages from a shader's last compile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetShaderInfoLog(
    shader: GLuint,
    size: GLsizei,
    length: *mut GLsizei,
    log: *mut GLchar,
) {
    call_hot("glGetShaderInfoLog", |gl| {
        let text = gl.programs.info_log(ObjectKind::Shader, shader)?;
        // SAFETY: the program gives room for `size` bytes.
        unsafe { pointers::write_string(text.as_bytes(), size, length, log) }
    });
}

/// Returns a shader's source as one string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetShaderSource(
    shader: GLuint,
    size: GLsizei,
    length: *mut GLsizei,
    source: *mut GLchar,
) {
    call_hot("glGetShaderSource", |gl| {
        let text = gl.programs.shader_source(shader)?;
        // SAFETY: the program gives room for `size` bytes.
        unsafe { pointers::write_string(&text, size, length, source) }
    });
}

/// Returns the range and precision of a numeric type, which has 32 bits whatever its qualifier.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetShaderPrecisionFormat(
    shader_type: GLenum,
    precision_type: GLenum,
    range: *mut GLint,
    precision: *mut GLint,
) {
    call_hot("glGetShaderPrecisionFormat", |gl| {
        let (limits, bits) = gl.programs.shader_precision(shader_type, precision_type)?;
        // SAFETY: the program gives room for two values and for one.
        unsafe {
            pointers::write(range.cast(), limits);
            pointers::write(precision, bits);
        }
        Ok(())
    });
}
