//! Mapping buffers (OpenGL 4.6, section 6.3).

use vertigl_gl::*;
use vertigl_state::Selector::{Bound, Named};

use super::{answer_pointer, call_hot};

/// Maps all of the bound buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glMapBuffer(target: GLenum, access: GLenum) -> *mut GLvoid {
    call_hot("glMapBuffer", |gl| gl.buffer(Bound(target))?.map(&gl.queue, gl.caps(), access)) as _
}

/// Maps all of a buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glMapNamedBuffer(buffer: GLuint, access: GLenum) -> *mut GLvoid {
    call_hot("glMapNamedBuffer", |gl| gl.buffer(Named(buffer))?.map(&gl.queue, gl.caps(), access)) as _
}

/// Maps part of the bound buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glMapBufferRange(
    target: GLenum,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> *mut GLvoid {
    call_hot("glMapBufferRange", |gl| gl.buffer(Bound(target))?.map_range(&gl.queue, offset, length, access))
        as _
}

/// Maps part of a buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glMapNamedBufferRange(
    buffer: GLuint,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> *mut GLvoid {
    call_hot("glMapNamedBufferRange", |gl| {
        gl.buffer(Named(buffer))?.map_range(&gl.queue, offset, length, access)
    }) as _
}

/// Ends the mapping of the bound buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glUnmapBuffer(target: GLenum) -> GLboolean {
    call_hot("glUnmapBuffer", |gl| gl.buffer(Bound(target))?.unmap().map(|()| TRUE))
}

/// Ends the mapping of a buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glUnmapNamedBuffer(buffer: GLuint) -> GLboolean {
    call_hot("glUnmapNamedBuffer", |gl| gl.buffer(Named(buffer))?.unmap().map(|()| TRUE))
}

/// Announces a write to part of the bound buffer's mapping.
#[unsafe(no_mangle)]
pub extern "C" fn glFlushMappedBufferRange(target: GLenum, offset: GLintptr, length: GLsizeiptr) {
    call_hot("glFlushMappedBufferRange", |gl| gl.buffer(Bound(target))?.flush_mapped_range(offset, length));
}

/// Announces a write to part of a buffer's mapping.
#[unsafe(no_mangle)]
pub extern "C" fn glFlushMappedNamedBufferRange(buffer: GLuint, offset: GLintptr, length: GLsizeiptr) {
    call_hot("glFlushMappedNamedBufferRange", |gl| {
        gl.buffer(Named(buffer))?.flush_mapped_range(offset, length)
    });
}

/// Reads the address at which the bound buffer is mapped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetBufferPointerv(target: GLenum, pname: GLenum, out: *mut *mut GLvoid) {
    // SAFETY: the program passes room for the answer.
    unsafe { answer_pointer("glGetBufferPointerv", out, |gl| gl.buffer(Bound(target))?.pointer(pname)) }
}

/// Reads the address at which a buffer is mapped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetNamedBufferPointerv(buffer: GLuint, pname: GLenum, out: *mut *mut GLvoid) {
    // SAFETY: the program passes room for the answer.
    unsafe { answer_pointer("glGetNamedBufferPointerv", out, |gl| gl.buffer(Named(buffer))?.pointer(pname)) }
}
