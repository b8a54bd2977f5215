//! Program objects (OpenGL 4.6, section 7.3), and the bindings that a link follows.

use vertigl_gl::*;
use vertigl_state::non_negative;
use vertigl_state::program::ObjectKind;

use crate::api::{answer, call, call_hot, pointers, record};

/// Creates a program, and returns its name.
#[unsafe(no_mangle)]
pub extern "C" fn glCreateProgram() -> GLuint {
    call_hot("glCreateProgram", |gl| Ok(gl.programs.create_program()))
}

/// Deletes a program, as soon as no context uses it.
#[unsafe(no_mangle)]
pub extern "C" fn glDeleteProgram(program: GLuint) {
    call_hot("glDeleteProgram", |gl| gl.programs.delete_object(ObjectKind::Program, program));
}

/// Tells whether a name is that of a program.
#[unsafe(no_mangle)]
pub extern "C" fn glIsProgram(program: GLuint) -> GLboolean {
    call_hot("glIsProgram", |gl| Ok((gl.programs.object_kind(program) == Some(ObjectKind::Program)).into()))
}

/// Adds a shader to those that a program's next link uses.
#[unsafe(no_mangle)]
pub extern "C" fn glAttachShader(program: GLuint, shader: GLuint) {
    call_hot("glAttachShader", |gl| gl.programs.attach_shader(program, shader));
}

/// Takes a shader from a program. What is already linked stays.
#[unsafe(no_mangle)]
pub extern "C" fn glDetachShader(program: GLuint, shader: GLuint) {
    call_hot("glDetachShader", |gl| gl.programs.detach_shader(program, shader));
}

/// Links a program's shaders. `GL_LINK_STATUS` and the info log tell how it went.
#[unsafe(no_mangle)]
pub extern "C" fn glLinkProgram(program: GLuint) {
    call("glLinkProgram", |gl| gl.programs.link_program(&gl.feedback, &mut gl.debug, program));
}

/// Makes a linked program the one that draws; 0 means none.
#[unsafe(no_mangle)]
pub extern "C" fn glUseProgram(program: GLuint) {
    record("glUseProgram", move |gl| gl.programs.use_program(&gl.feedback, program));
}

/// Checks whether a program could draw. `GL_VALIDATE_STATUS` and the info log tell the result.
#[unsafe(no_mangle)]
pub extern "C" fn glValidateProgram(program: GLuint) {
    call_hot("glValidateProgram", |gl| gl.programs.validate_program(program));
}

/// Sets `GL_PROGRAM_SEPARABLE` or `GL_PROGRAM_BINARY_RETRIEVABLE_HINT`, for the next link.
#[unsafe(no_mangle)]
pub extern "C" fn glProgramParameteri(program: GLuint, pname: GLenum, value: GLint) {
    call_hot("glProgramParameteri", |gl| gl.programs.set_program_parameter(program, pname, value));
}

/// Chooses the location that an attribute gets at the next link, unless the shader gives one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBindAttribLocation(program: GLuint, index: GLuint, name: *const GLchar) {
    // SAFETY: the name ends at a NUL.
    let name = || unsafe { pointers::string(name) };
    call_hot("glBindAttribLocation", |gl| gl.programs.bind_attrib_location(program, index, name));
}

/// Chooses the colour number that a fragment output gets at the next link, unless the shader gives one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBindFragDataLocation(program: GLuint, color: GLuint, name: *const GLchar) {
    // SAFETY: the name ends at a NUL.
    let name = || unsafe { pointers::string(name) };
    call_hot("glBindFragDataLocation", |gl| gl.programs.bind_frag_data_location(program, color, 0, name));
}

/// As `glBindFragDataLocation`; index 1 makes the output the second source of blending.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBindFragDataLocationIndexed(
    program: GLuint,
    color: GLuint,
    index: GLuint,
    name: *const GLchar,
) {
    // SAFETY: the name ends at a NUL.
    let name = || unsafe { pointers::string(name) };
    call_hot("glBindFragDataLocationIndexed", |gl| {
        gl.programs.bind_frag_data_location(program, color, index, name)
    });
}

/// Chooses the outputs that transform feedback records after the next link.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glTransformFeedbackVaryings(
    program: GLuint,
    count: GLsizei,
    varyings: *const *const GLchar,
    buffer_mode: GLenum,
) {
    call_hot("glTransformFeedbackVaryings", |gl| {
        // SAFETY: the program gives `count` names.
        let names = || unsafe { super::strings(varyings, count) };
        gl.programs.set_feedback_varyings(&gl.feedback, program, count, buffer_mode, names)
    });
}

/// Returns a program's status, or a count or length of its resources.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetProgramiv(program: GLuint, pname: GLenum, params: *mut GLint) {
    // SAFETY: the program gives room for one value.
    unsafe { answer("glGetProgramiv", params, |gl| gl.programs.program_parameter(program, pname)) }
}

/// Returns the messages from a program's last link or validation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetProgramInfoLog(
    program: GLuint,
    size: GLsizei,
    length: *mut GLsizei,
    log: *mut GLchar,
) {
    call_hot("glGetProgramInfoLog", |gl| {
        let text = gl.programs.info_log(ObjectKind::Program, program)?;
        // SAFETY: the program gives room for `size` bytes.
        unsafe { pointers::write_string(text.as_bytes(), size, length, log) }
    });
}

/// Returns the names of the shaders attached to a program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetAttachedShaders(
    program: GLuint,
    max_count: GLsizei,
    count: *mut GLsizei,
    shaders: *mut GLuint,
) {
    call_hot("glGetAttachedShaders", |gl| {
        let room = non_negative("the count", max_count)?;
        let mut attached = gl.programs.attached_shaders(program)?;
        attached.truncate(room);
        // SAFETY: the program gives room for `max_count` names and for one count.
        unsafe {
            pointers::write_all(shaders, &attached);
            pointers::write(count, attached.len() as GLsizei);
        }
        Ok(())
    });
}
