//! Errors and the debug output (OpenGL 4.6, chapter 20).

use vertigl_gl::*;
use vertigl_state::debug::Message;
use vertigl_state::{Result, non_negative};

use super::pointers::{bytes, counted, write, write_string};
use super::queries::sync_name;
use super::{call_hot, with_current};

/// Hands waiting messages to the program's callback, which is free to call OpenGL meanwhile.
#[cold]
pub(super) fn deliver_messages() {
    let waiting = with_current(|gl| {
        (std::mem::take(&mut gl.debug.undelivered), gl.debug.callback, gl.debug.user_param)
    });
    let Some((messages, Some(callback), user_param)) = waiting else { return };
    for Message { source, kind, id, severity, mut text } in messages {
        let length = text.len() as GLsizei;
        text.push(0);
        // SAFETY: the program registered this function for these arguments.
        unsafe { callback(source, kind, id, severity, length, text.as_ptr().cast(), user_param as _) }
    }
}

/// Returns the first error since the last call, and clears it.
#[unsafe(no_mangle)]
pub extern "C" fn glGetError() -> GLenum {
    call_hot("glGetError", |gl| Ok(gl.debug.take_error()))
}

/// Reports whether the context was lost, which never happens.
#[unsafe(no_mangle)]
pub extern "C" fn glGetGraphicsResetStatus() -> GLenum {
    call_hot("glGetGraphicsResetStatus", |_| Ok(NO_ERROR))
}

/// `glGetGraphicsResetStatus` under its older name, which the Khronos XML does not call an alias.
#[unsafe(no_mangle)]
pub extern "C" fn glGetGraphicsResetStatusARB() -> GLenum {
    glGetGraphicsResetStatus()
}

/// Sends debug messages to a function instead of the log.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDebugMessageCallback(callback: GLDEBUGPROC, user_param: *const GLvoid) {
    call_hot("glDebugMessageCallback", |gl| {
        (gl.debug.callback, gl.debug.user_param) = (callback, user_param as usize);
        Ok(())
    });
}

/// Turns debug messages on or off by source, type and severity, or by id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDebugMessageControl(
    source: GLenum,
    kind: GLenum,
    severity: GLenum,
    count: GLsizei,
    ids: *const GLuint,
    enabled: GLboolean,
) {
    call_hot("glDebugMessageControl", |gl| {
        // SAFETY: the program passes `count` ids.
        gl.debug.control([source, kind, severity], unsafe { counted(ids, count) }?, enabled != 0)
    });
}

/// Adds a message of the program's own to the debug output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDebugMessageInsert(
    source: GLenum,
    kind: GLenum,
    id: GLuint,
    severity: GLenum,
    length: GLsizei,
    text: *const GLchar,
) {
    // SAFETY: the program passes a string of this length.
    let text = || unsafe { bytes(text, length) };
    call_hot("glDebugMessageInsert", |gl| gl.debug.insert([source, kind, severity], id, text));
}

/// Takes up to `count` messages from the log, and returns how many it took.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetDebugMessageLog(
    count: GLuint,
    capacity: GLsizei,
    sources: *mut GLenum,
    kinds: *mut GLenum,
    ids: *mut GLuint,
    severities: *mut GLenum,
    lengths: *mut GLsizei,
    texts: *mut GLchar,
) -> GLuint {
    call_hot("glGetDebugMessageLog", |gl| {
        let capacity = if texts.is_null() { usize::MAX } else { non_negative("the buffer size", capacity)? };
        let (mut taken, mut used) = (0, 0);
        while taken < count as usize
            && let Some(mut message) = gl.debug.log.pop_front_if(|next| next.text.len() < capacity - used)
        {
            message.text.push(0);
            let length = message.text.len();
            let fields = [message.source, message.kind, message.id, message.severity, length as u32];
            for (array, field) in [sources, kinds, ids, severities, lengths.cast()].into_iter().zip(fields) {
                if !array.is_null() {
                    // SAFETY: each array that is given has `count` elements.
                    unsafe { write(array.add(taken), field) };
                }
            }
            if !texts.is_null() {
                // SAFETY: the text fits in what is left of `capacity`.
                unsafe { texts.add(used).copy_from(message.text.as_ptr().cast(), length) };
            }
            (taken, used) = (taken + 1, used + length);
        }
        Ok(taken as GLuint)
    })
}

/// Opens a named group of commands, with a message filter of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glPushDebugGroup(source: GLenum, id: GLuint, length: GLsizei, text: *const GLchar) {
    // SAFETY: the program passes a string of this length.
    call_hot("glPushDebugGroup", |gl| gl.debug.push_group(source, id, || unsafe { bytes(text, length) }));
}

/// Closes the innermost debug group.
#[unsafe(no_mangle)]
pub extern "C" fn glPopDebugGroup() {
    call_hot("glPopDebugGroup", |gl| gl.debug.pop_group());
}

/// Gives an object a name for debug messages, or with null takes it away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glObjectLabel(kind: GLenum, name: GLuint, length: GLsizei, label: *const GLchar) {
    // SAFETY: the program passes a string of this length.
    let label = || unsafe { bytes(label, length) };
    call_hot("glObjectLabel", |gl| gl.set_label(Some(kind), name, label));
}

/// Gives a sync object a name for debug messages, or with null takes it away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glObjectPtrLabel(sync: *const GLvoid, length: GLsizei, label: *const GLchar) {
    // SAFETY: the program passes a string of this length.
    let label = || unsafe { bytes(label, length) };
    call_hot("glObjectPtrLabel", |gl| gl.set_label(None, sync_name(sync), label));
}

/// Reads an object's label. With a null `out`, `length` receives its whole length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetObjectLabel(
    kind: GLenum,
    name: GLuint,
    capacity: GLsizei,
    length: *mut GLsizei,
    out: *mut GLchar,
) {
    // SAFETY: the program passes room for `capacity` bytes.
    call_hot("glGetObjectLabel", |gl| unsafe {
        write_label(&gl.label(Some(kind), name)?, capacity, length, out)
    });
}

/// Reads a sync object's label. With a null `out`, `length` receives its whole length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetObjectPtrLabel(
    sync: *const GLvoid,
    capacity: GLsizei,
    length: *mut GLsizei,
    out: *mut GLchar,
) {
    // SAFETY: the program passes room for `capacity` bytes.
    call_hot("glGetObjectPtrLabel", |gl| unsafe {
        write_label(&gl.label(None, sync_name(sync))?, capacity, length, out)
    });
}

unsafe fn write_label(label: &str, capacity: GLsizei, length: *mut GLsizei, out: *mut GLchar) -> Result {
    // SAFETY: the caller vouches for both pointers.
    unsafe {
        write_string(label.as_bytes(), capacity, length, out)?;
        if out.is_null() || capacity == 0 {
            write(length, label.len() as GLsizei);
        }
    }
    Ok(())
}
