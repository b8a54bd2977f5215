//! SPIR-V shaders and program binaries (OpenGL 4.6, sections 7.2 and 7.5).

use vertigl_gl::*;
use vertigl_state::{collect_in_room, ensure, non_negative};

use crate::api::{call, call_hot, pointers};

/// Gives shaders a SPIR-V module, in place of a source.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glShaderBinary(
    count: GLsizei,
    shaders: *const GLuint,
    binary_format: GLenum,
    binary: *const GLvoid,
    length: GLsizei,
) {
    call_hot("glShaderBinary", |gl| {
        non_negative("the count", count)?;
        non_negative("the length", length)?;
        // SAFETY: the program gives `count` names.
        let shaders = || unsafe { pointers::counted(shaders, count) };
        // SAFETY: the program gives `length` bytes.
        let binary = || unsafe { pointers::counted(binary.cast(), length) };
        gl.programs.set_shader_binary(binary_format, shaders, binary)
    });
}

/// Compiles one entry point of a shader's SPIR-V module, with values for some of its specialization
/// constants. `GL_COMPILE_STATUS` and the info log tell how it went.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glSpecializeShader(
    shader: GLuint,
    entry_point: *const GLchar,
    count: GLuint,
    indices: *const GLuint,
    values: *const GLuint,
) {
    call_hot("glSpecializeShader", |gl| {
        gl.programs.specialize_shader(&mut gl.debug, shader, || {
            ensure!(!entry_point.is_null(), INVALID_VALUE, "the entry point is null");
            let count = count as GLsizei;
            // SAFETY: the program gives a string that ends at a NUL, and `count` indices and values.
            let (entry_point, indices, values) = unsafe {
                (
                    pointers::bytes(entry_point, -1),
                    pointers::counted(indices, count)?,
                    pointers::counted(values, count)?,
                )
            };
            Ok((entry_point.into(), collect_in_room(indices.iter().copied().zip(values.iter().copied()))?))
        })
    });
}

/// Links a program from what `glGetProgramBinary` returned, in this release or an earlier one.
/// `GL_LINK_STATUS` and the info log tell how it went.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glProgramBinary(
    program: GLuint,
    binary_format: GLenum,
    binary: *const GLvoid,
    length: GLsizei,
) {
    call("glProgramBinary", |gl| {
        // SAFETY: the program gives `length` bytes.
        let binary = || unsafe { pointers::counted(binary.cast(), length) };
        gl.programs.load_program_binary(&gl.feedback, &mut gl.debug, program, binary_format, binary)
    });
}

/// Returns a linked program as `GL_PROGRAM_BINARY_LENGTH` bytes. If it has none to give, the length is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetProgramBinary(
    program: GLuint,
    size: GLsizei,
    length: *mut GLsizei,
    binary_format: *mut GLenum,
    binary: *mut GLvoid,
) {
    call_hot("glGetProgramBinary", |gl| {
        // A wrong name is refused before any pointer is followed.
        gl.programs.program_parameter(program, LINK_STATUS)?;
        let outcome = gl.programs.program_binary(program, size);
        // SAFETY: the program gives room for one value, or null.
        unsafe { pointers::write(length, outcome.as_ref().map_or(0, |(_, bytes)| bytes.len() as GLsizei)) };
        let (format, bytes) = outcome?;
        // SAFETY: the program gives room for one value and for `size` bytes, which are enough.
        unsafe {
            pointers::write(binary_format, format);
            pointers::write_all(binary.cast(), &bytes);
        }
        Ok(())
    });
}
