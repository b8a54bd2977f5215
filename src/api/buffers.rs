//! Buffer objects: names, bindings and contents (OpenGL 4.6, chapter 6).

use vertigl_gl::*;
use vertigl_state::GlError;
use vertigl_state::Selector::{self, Bound, Named};
use vertigl_state::non_negative;

use super::pointers::{Client, counted, counted_mut, slice, slice_mut};
use super::{Effect, answer, call, call_frequent, call_hot};

/// Reserves names for buffers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGenBuffers(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glGenBuffers", |gl| gl.buffers.generate(unsafe { counted_mut(names, count) }?));
}

/// Makes buffers, ready for use without being bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glCreateBuffers(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glCreateBuffers", |gl| gl.buffers.create(unsafe { counted_mut(names, count) }?));
}

/// Deletes buffers. A vertex array that is not bound keeps the ones that it uses alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDeleteBuffers(count: GLsizei, names: *const GLuint) {
    // SAFETY: the program passes `count` names.
    call("glDeleteBuffers", |gl| unsafe { counted(names, count) }.map(|names| gl.delete_buffers(names)));
}

/// Says whether a name is that of a buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glIsBuffer(name: GLuint) -> GLboolean {
    call_hot("glIsBuffer", |gl| Ok(gl.buffers.is_buffer(name).into()))
}

/// Binds a buffer to a target. `GL_ELEMENT_ARRAY_BUFFER` is part of the bound vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glBindBuffer(target: GLenum, buffer: GLuint) {
    call_frequent("glBindBuffer", Effect::Hot, |gl| gl.bind_buffer(target, buffer));
}

/// Binds a whole buffer to an indexed binding point, and to its target.
#[unsafe(no_mangle)]
pub extern "C" fn glBindBufferBase(target: GLenum, index: GLuint, buffer: GLuint) {
    call("glBindBufferBase", |gl| gl.binding_points().bind_buffer_range(target, index, buffer, None));
}

/// Binds part of a buffer to an indexed binding point, and the buffer to its target.
#[unsafe(no_mangle)]
pub extern "C" fn glBindBufferRange(
    target: GLenum,
    index: GLuint,
    buffer: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) {
    call("glBindBufferRange", |gl| {
        gl.binding_points().bind_buffer_range(target, index, buffer, Some((offset, size)))
    });
}

/// Binds a buffer from an offset on to a transform feedback binding point.
#[unsafe(no_mangle)]
pub extern "C" fn glBindBufferOffsetEXT(target: GLenum, index: GLuint, buffer: GLuint, offset: GLintptr) {
    call("glBindBufferOffsetEXT", |gl| gl.binding_points().bind_buffer_offset(target, index, buffer, offset));
}

/// Binds whole buffers to consecutive binding points; null unbinds them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBindBuffersBase(
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    buffers: *const GLuint,
) {
    // SAFETY: the program passes `count` names, or null.
    let buffers = unsafe { slice(buffers, count) };
    call("glBindBuffersBase", |gl| {
        let binding = |index| (buffers.get(index).copied().unwrap_or(0), None);
        gl.binding_points().bind_buffer_ranges(target, first, non_negative("the count", count)?, binding)
    });
}

/// Binds parts of buffers to consecutive binding points; null unbinds them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBindBuffersRange(
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    buffers: *const GLuint,
    offsets: *const GLintptr,
    sizes: *const GLsizeiptr,
) {
    call("glBindBuffersRange", |gl| {
        let binding = |index| {
            // SAFETY: the program passes `count` of each, or null buffers.
            unsafe {
                let buffer = *slice(buffers, count).get(index)?;
                Some((buffer, Some((*slice(offsets, count).get(index)?, *slice(sizes, count).get(index)?))))
            }
        };
        gl.binding_points().bind_buffer_ranges(target, first, non_negative("the count", count)?, |index| {
            binding(index).unwrap_or((0, None))
        })
    });
}

/// Gives the bound buffer new storage, filled from `data` unless that is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBufferData(target: GLenum, size: GLsizeiptr, data: *const GLvoid, usage: GLenum) {
    call_hot("glBufferData", |gl| {
        // SAFETY: the program passes `size` bytes, or null.
        gl.buffer(Bound(target))?.set_data(&gl.queue, size, unsafe { slice(data.cast(), size) }, usage)
    });
}

/// Gives a buffer new storage, filled from `data` unless that is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glNamedBufferData(
    buffer: GLuint,
    size: GLsizeiptr,
    data: *const GLvoid,
    usage: GLenum,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let data = unsafe { slice(data.cast(), size) };
    call_hot("glNamedBufferData", |gl| gl.buffer(Named(buffer))?.set_data(&gl.queue, size, data, usage));
}

/// Gives the bound buffer storage whose size and flags never change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBufferStorage(
    target: GLenum,
    size: GLsizeiptr,
    data: *const GLvoid,
    flags: GLbitfield,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let data = unsafe { slice(data.cast(), size) };
    call_hot("glBufferStorage", |gl| gl.buffer(Bound(target))?.set_storage(&gl.queue, size, data, flags));
}

/// Gives a buffer storage whose size and flags never change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glNamedBufferStorage(
    buffer: GLuint,
    size: GLsizeiptr,
    data: *const GLvoid,
    flags: GLbitfield,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let data = unsafe { slice(data.cast(), size) };
    call_hot("glNamedBufferStorage", |gl| {
        gl.buffer(Named(buffer))?.set_storage(&gl.queue, size, data, flags)
    });
}

/// Writes part of the bound buffer. Earlier draws do not see the change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glBufferSubData(
    target: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    data: *const GLvoid,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let data = unsafe { slice(data.cast(), size) };
    call_frequent("glBufferSubData", Effect::Hot, |gl| {
        gl.buffer(Bound(target))?.write(&gl.queue, offset, size, data)
    });
}

/// Writes part of a buffer. Earlier draws do not see the change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glNamedBufferSubData(
    buffer: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: *const GLvoid,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let data = unsafe { slice(data.cast(), size) };
    call_hot("glNamedBufferSubData", |gl| gl.buffer(Named(buffer))?.write(&gl.queue, offset, size, data));
}

/// Reads part of the bound buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetBufferSubData(
    target: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    data: *mut GLvoid,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let out = unsafe { slice_mut(data.cast(), size) };
    call_hot("glGetBufferSubData", |gl| gl.buffer(Bound(target))?.read(&gl.queue, offset, size, out));
}

/// Reads part of a buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetNamedBufferSubData(
    buffer: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: *mut GLvoid,
) {
    // SAFETY: the program passes `size` bytes, or null.
    let out = unsafe { slice_mut(data.cast(), size) };
    call_hot("glGetNamedBufferSubData", |gl| gl.buffer(Named(buffer))?.read(&gl.queue, offset, size, out));
}

/// Copies bytes between the buffers bound to two targets.
#[unsafe(no_mangle)]
pub extern "C" fn glCopyBufferSubData(
    source: GLenum,
    destination: GLenum,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) {
    call_hot("glCopyBufferSubData", |gl| {
        let (source, destination) = (gl.buffer(Bound(source))?, gl.buffer(Bound(destination))?);
        source.copy_to(&gl.queue, &destination, [from, to], size)
    });
}

/// Copies bytes between two buffers, or within one.
#[unsafe(no_mangle)]
pub extern "C" fn glCopyNamedBufferSubData(
    source: GLuint,
    destination: GLuint,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) {
    call_hot("glCopyNamedBufferSubData", |gl| {
        let (source, destination) = (gl.buffer(Named(source))?, gl.buffer(Named(destination))?);
        source.copy_to(&gl.queue, &destination, [from, to], size)
    });
}

/// Says that a buffer's contents are no longer needed.
#[unsafe(no_mangle)]
pub extern "C" fn glInvalidateBufferData(buffer: GLuint) {
    call_hot("glInvalidateBufferData", |gl| {
        gl.buffers.buffer(buffer).map_err(GlError::into_invalid_value)?.invalidate(&gl.queue, None)
    });
}

/// Says that part of a buffer's contents is no longer needed.
#[unsafe(no_mangle)]
pub extern "C" fn glInvalidateBufferSubData(buffer: GLuint, offset: GLintptr, size: GLsizeiptr) {
    call_hot("glInvalidateBufferSubData", |gl| {
        gl.buffers
            .buffer(buffer)
            .map_err(GlError::into_invalid_value)?
            .invalidate(&gl.queue, Some((offset, size)))
    });
}

families! {
    /// Fills the bound buffer with one value, or with zeros if `data` is null.
    "glClearBufferData" => clear($name, Bound($1), None, [$2, $3, $4], $5);
    /// Fills a buffer with one value, or with zeros if `data` is null.
    "glClearNamedBufferData" => clear($name, Named($1), None, [$2, $3, $4], $5);
    /// Fills part of the bound buffer with one value, or with zeros if `data` is null.
    "glClearBufferSubData" => clear($name, Bound($1), Some(($3, $4)), [$2, $5, $6], $7);
    /// Fills part of a buffer with one value, or with zeros if `data` is null.
    "glClearNamedBufferSubData" => clear($name, Named($1), Some(($3, $4)), [$2, $5, $6], $7);
    /// Reads a parameter of the bound buffer.
    "glGetBufferParameter{i,i64}v" => answer($name, $3, |gl| gl.buffer(Bound($1))?.parameter(gl.caps(), $2));
    /// Reads a parameter of a buffer.
    "glGetNamedBufferParameter{i,i64}v" => answer($name, $3, |gl| gl.buffer(Named($1))?.parameter(gl.caps(), $2));
}

unsafe fn clear(
    name: &'static str,
    selector: Selector,
    part: Option<(isize, isize)>,
    formats: [GLenum; 3],
    data: *const GLvoid,
) {
    // SAFETY: the program passes one pixel in the format that it names, or null.
    let client = unsafe { Client::vouched_for() };
    call_hot(name, |gl| {
        // Here alone, an empty binding point is a bad value (OpenGL 4.6, section 6.2.1).
        let buffer = gl.buffer(selector).map_err(|error| match (selector, error.code()) {
            (Bound(_), INVALID_OPERATION) => error.into_invalid_value(),
            _ => error,
        })?;
        buffer.clear(&gl.queue, part, formats, data as usize, &client)
    });
}
