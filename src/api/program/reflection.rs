//! Queries about a program's attributes, uniforms, blocks and outputs (OpenGL 4.6, section 7.3.1).

use vertigl_gl::*;
use vertigl_state::program::ActiveVariable;
use vertigl_state::{Context, Result, non_negative};

use crate::api::{Effect, answer, call_hot, call_or, pointers};

families! {
    /// Returns the name, array size and type of one of a program's active attributes.
    "glGetActiveAttrib" => describe($name, |gl| gl.programs.active_attribute($1, $2), $3, $4, $5, $6, $7);
    /// Returns the name, array size and type of one of a program's active uniforms.
    "glGetActiveUniform" => describe($name, |gl| gl.programs.active_uniform($1, $2), $3, $4, $5, $6, $7);
    /// Returns the name, array size and type of one of the outputs that transform feedback records.
    "glGetTransformFeedbackVarying" => describe($name, |gl| gl.programs.feedback_varying($1, $2), $3, $4, $5, $6, $7);
    /// Returns the location of an active attribute, or -1.
    "glGetAttribLocation" => locate($name, $2, |gl, text| gl.programs.attribute_location($1, text));
    /// Returns the location of an active uniform or of one of its elements, or -1.
    "glGetUniformLocation" => locate($name, $2, |gl, text| gl.programs.uniform_location($1, text));
    /// Returns the colour number of a fragment output, or -1.
    "glGetFragDataLocation" => locate($name, $2, |gl, text| Ok(gl.programs.output_location($1, text)?.map(|place| place.0)));
    /// Returns which source of blending a fragment output is, or -1.
    "glGetFragDataIndex" => locate($name, $2, |gl, text| Ok(gl.programs.output_location($1, text)?.map(|place| place.1)));
    /// Returns the index of a uniform block, or `GL_INVALID_INDEX`.
    "glGetUniformBlockIndex" => locate($name, $2, |gl, text| gl.programs.uniform_block_index($1, text)) as GLuint;
    /// Returns the binding, size or members of a buffer of atomic counters, or whether a stage uses it.
    "glGetActiveAtomicCounterBufferiv" => answer($name, $4, |gl| gl.programs.counter_buffer_parameter($1, $2, $3));

    /// Returns how many resources an interface of a program has, or the size of the largest.
    "glGetProgramInterfaceiv" => answer($name, $4, |gl| gl.programs.interface_parameter($1, $2, $3));
    /// Returns the index of a resource, or `GL_INVALID_INDEX`.
    "glGetProgramResourceIndex" => locate($name, $3, |gl, text| gl.programs.resource_index($1, $2, text)) as GLuint;
    /// Returns the name of a resource.
    "glGetProgramResourceName" => call_hot($name, |gl| {
        pointers::write_string(gl.programs.resource_name($1, $2, $3)?.as_bytes(), $4, $5, $6) });
    /// Returns several properties of a resource.
    "glGetProgramResourceiv" => call_hot($name, |gl| gl.programs
        .resource_properties($1, $2, $3, pointers::counted($5, $4)?, non_negative("the buffer size", $6)?)
        .map(|values| write_counted(&values, $7, $8)));
    /// Returns the location of a uniform, an input or an output, or -1.
    "glGetProgramResourceLocation" => locate($name, $3, |gl, text| gl.programs.resource_location($1, $2, text));
    /// Returns which source of blending an output is, or -1.
    "glGetProgramResourceLocationIndex{,EXT}" => locate($name, $3, |gl, text| gl.programs.resource_location_index($1, $2, text));
}

unsafe fn describe(
    function: &'static str,
    find: impl FnOnce(&Context) -> Result<ActiveVariable>,
    capacity: GLsizei,
    length: *mut GLsizei,
    size: *mut GLint,
    kind: *mut GLenum,
    name: *mut GLchar,
) {
    call_hot(function, |gl| {
        let variable = find(gl)?;
        // SAFETY: the program gives room for `capacity` bytes of name and for one of each number.
        unsafe {
            pointers::write_string(variable.name.as_bytes(), capacity, length, name)?;
            pointers::write(size, variable.size);
            pointers::write(kind, variable.kind);
        }
        Ok(())
    });
}

unsafe fn write_counted(values: &[GLint], count: *mut GLsizei, out: *mut GLint) {
    // SAFETY: the caller vouches for room for the values and for their count.
    unsafe {
        pointers::write_all(out, values);
        pointers::write(count, values.len() as GLsizei);
    }
}

pub(super) unsafe fn locate(
    function: &'static str,
    name: *const GLchar,
    find: impl FnOnce(&Context, &dyn Fn() -> String) -> Result<Option<u32>>,
) -> GLint {
    // SAFETY: the name ends at a NUL.
    let name = || unsafe { pointers::string(name) };
    call_or(function, Effect::Hot, -1, |gl| Ok(find(gl, &name)?.map_or(-1, |location| location as GLint)))
}

/// Returns the index of each named uniform, or `GL_INVALID_INDEX`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetUniformIndices(
    program: GLuint,
    count: GLsizei,
    names: *const *const GLchar,
    indices: *mut GLuint,
) {
    call_hot("glGetUniformIndices", |gl| {
        // SAFETY: the program gives `count` names.
        let found = gl.programs.uniform_indices(program, || unsafe { super::strings(names, count) })?;
        // SAFETY: it gives room for as many indices.
        unsafe { pointers::write_all(indices, &found) };
        Ok(())
    });
}

/// Returns one property, such as the offset in a block, of each of several uniforms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetActiveUniformsiv(
    program: GLuint,
    count: GLsizei,
    indices: *const GLuint,
    pname: GLenum,
    params: *mut GLint,
) {
    call_hot("glGetActiveUniformsiv", |gl| {
        // SAFETY: the program gives `count` indices.
        let properties =
            gl.programs.uniform_properties(program, unsafe { pointers::counted(indices, count) }?, pname)?;
        // SAFETY: it gives room for as many results.
        unsafe { pointers::write_all(params, &properties) };
        Ok(())
    });
}

/// Returns the name of one of a program's active uniforms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetActiveUniformName(
    program: GLuint,
    index: GLuint,
    size: GLsizei,
    length: *mut GLsizei,
    name: *mut GLchar,
) {
    call_hot("glGetActiveUniformName", |gl| {
        let uniform = gl.programs.active_uniform(program, index)?;
        // SAFETY: the program gives room for `size` bytes.
        unsafe { pointers::write_string(uniform.name.as_bytes(), size, length, name) }
    });
}

/// Returns the name of a uniform block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetActiveUniformBlockName(
    program: GLuint,
    index: GLuint,
    size: GLsizei,
    length: *mut GLsizei,
    name: *mut GLchar,
) {
    call_hot("glGetActiveUniformBlockName", |gl| {
        let text = gl.programs.uniform_block_name(program, index)?;
        // SAFETY: the program gives room for `size` bytes.
        unsafe { pointers::write_string(text.as_bytes(), size, length, name) }
    });
}

/// Returns a uniform block's binding, size or members, or whether a stage uses it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetActiveUniformBlockiv(
    program: GLuint,
    index: GLuint,
    pname: GLenum,
    params: *mut GLint,
) {
    // SAFETY: the program gives room for as many values as the parameter has.
    unsafe {
        answer("glGetActiveUniformBlockiv", params, |gl| {
            gl.programs.uniform_block_parameter(program, index, pname)
        })
    }
}
