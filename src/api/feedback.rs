//! Transform feedback (OpenGL 4.6, section 13.3).

use vertigl_gl::*;

use super::pointers::{counted, counted_mut};
use super::{answer, call_hot, record_hot};

const EXTENT: [GLenum; 2] = [TRANSFORM_FEEDBACK_BUFFER_START, TRANSFORM_FEEDBACK_BUFFER_SIZE];

families! {
    /// Reads whether a transform feedback object is active or paused.
    "glGetTransformFeedbackiv" => answer($name, $3, |gl| gl.feedback.parameter($1, $2));
    /// Reads which buffer a binding point of a transform feedback object has.
    "glGetTransformFeedbacki_v" =>
        answer($name, $4, |gl| gl.feedback.binding_parameter($1, $2, $3, &[TRANSFORM_FEEDBACK_BUFFER_BINDING]));
    /// Reads the offset or size of a binding point of a transform feedback object.
    "glGetTransformFeedbacki64_v" => answer($name, $4, |gl| gl.feedback.binding_parameter($1, $2, $3, &EXTENT));
}

/// Reserves names for transform feedback objects.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGenTransformFeedbacks(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glGenTransformFeedbacks", |gl| gl.feedback.generate(unsafe { counted_mut(names, count) }?));
}

/// Makes transform feedback objects, ready for use without being bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glCreateTransformFeedbacks(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glCreateTransformFeedbacks", |gl| gl.feedback.create(unsafe { counted_mut(names, count) }?));
}

/// Deletes transform feedback objects, unless one of them is active.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDeleteTransformFeedbacks(count: GLsizei, names: *const GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glDeleteTransformFeedbacks", |gl| gl.feedback.delete(unsafe { counted(names, count) }?));
}

/// Says whether a name is that of a transform feedback object.
#[unsafe(no_mangle)]
pub extern "C" fn glIsTransformFeedback(name: GLuint) -> GLboolean {
    call_hot("glIsTransformFeedback", |gl| Ok(gl.feedback.is_object(name).into()))
}

/// Chooses the transform feedback object that holds the buffers and the progress.
#[unsafe(no_mangle)]
pub extern "C" fn glBindTransformFeedback(target: GLenum, object: GLuint) {
    record_hot("glBindTransformFeedback", move |gl| gl.feedback.bind(target, object));
}

/// Starts writing the vertices of each primitive to the bound buffers.
#[unsafe(no_mangle)]
pub extern "C" fn glBeginTransformFeedback(mode: GLenum) {
    record_hot("glBeginTransformFeedback", move |gl| gl.feedback.begin(mode, gl.programs.capture_layout()));
}

/// Stops transform feedback.
#[unsafe(no_mangle)]
pub extern "C" fn glEndTransformFeedback() {
    record_hot("glEndTransformFeedback", |gl| gl.feedback.end());
}

/// Suspends transform feedback, keeping its place in the buffers.
#[unsafe(no_mangle)]
pub extern "C" fn glPauseTransformFeedback() {
    record_hot("glPauseTransformFeedback", |gl| gl.feedback.pause());
}

/// Goes on with transform feedback where it was paused.
#[unsafe(no_mangle)]
pub extern "C" fn glResumeTransformFeedback() {
    record_hot("glResumeTransformFeedback", |gl| gl.feedback.resume(gl.programs.capture_layout()));
}

/// Binds a whole buffer to a binding point of a transform feedback object.
#[unsafe(no_mangle)]
pub extern "C" fn glTransformFeedbackBufferBase(object: GLuint, index: GLuint, buffer: GLuint) {
    call_hot("glTransformFeedbackBufferBase", |gl| {
        gl.feedback.bind_buffer(&gl.buffers, object, index, buffer, None)
    });
}

/// Binds part of a buffer to a binding point of a transform feedback object.
#[unsafe(no_mangle)]
pub extern "C" fn glTransformFeedbackBufferRange(
    object: GLuint,
    index: GLuint,
    buffer: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) {
    call_hot("glTransformFeedbackBufferRange", |gl| {
        gl.feedback.bind_buffer(&gl.buffers, object, index, buffer, Some((offset, size)))
    });
}
