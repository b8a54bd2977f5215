//! Sync objects, query objects and conditional rendering (OpenGL 4.6, chapter 4 and section 10.9).

use bytemuck::{Pod, bytes_of};
use vertigl_caps::Feature;
use vertigl_gl::*;
use vertigl_state::{Context, Result, non_negative};

use super::pointers::{QueryType, counted, counted_mut, write, write_value};
use super::{Effect, answer, call, call_hot, call_or, record, record_hot};

families! {
    /// Reads a query's result or another of its parameters, into the query buffer if one is bound.
    "glGetQueryObject{i,ui,i64,ui64}v" => get_query($name, $1, $2, $3);
    /// Stores a query's result or another of its parameters in a buffer, as 32 bits with a sign.
    "glGetQueryBufferObjectiv" => get_to_buffer::<GLint>($name, id, buffer, pname, offset);
    /// Stores a query's result or another of its parameters in a buffer, as 32 bits.
    "glGetQueryBufferObjectuiv" => get_to_buffer::<GLuint>($name, id, buffer, pname, offset);
    /// Stores a query's result or another of its parameters in a buffer, as 64 bits.
    "glGetQueryBufferObject{i,ui}64v" => get_to_buffer::<GLint64>($name, id, buffer, pname, offset);
    /// Reads which query is active for a target, or how many bits its counter has.
    "glGetQueryiv" => answer($name, $3, |gl| gl.queries.target_parameter($1, 0, $2));
    /// Reads which query is active for a target and a vertex stream, or how many bits its counter has.
    "glGetQueryIndexediv" => answer($name, $4, |gl| with_streams(gl)?.queries.target_parameter($1, $2, $3));
}

fn with_streams(gl: &mut Context) -> Result<&mut Context> {
    gl.caps().require(Feature::TransformFeedbackStreams)?;
    Ok(gl)
}

unsafe fn get_query<T: QueryType + Pod>(name: &'static str, query: GLuint, pname: GLenum, out: *mut T) {
    call_hot(name, |gl| {
        if let Some(buffer) = gl.buffers.query_buffer() {
            let answer: T = completed(gl, query, pname)?;
            return buffer.write_answer(&gl.queue, out as isize, bytes_of(&answer));
        }
        let value = gl.queries.object_parameter(&gl.queue, query, pname)?;
        // SAFETY: the caller vouches for room for one value.
        unsafe { write_value(out, &value) };
        Ok(())
    });
}

fn get_to_buffer<T: QueryType + Pod>(
    name: &'static str,
    query: GLuint,
    buffer: GLuint,
    pname: GLenum,
    offset: GLintptr,
) {
    call_hot(name, |gl| {
        gl.caps().require(Feature::QueryBuffer)?;
        let (buffer, answer) = (gl.buffers.buffer(buffer)?, completed::<T>(gl, query, pname)?);
        buffer.write_answer(&gl.queue, offset, bytes_of(&answer))
    });
}

fn completed<T: QueryType>(gl: &mut Context, query: GLuint, pname: GLenum) -> Result<T> {
    Ok(T::component(&gl.queries.completed_parameter(&gl.queue, query, pname)?, 0))
}

/// The name that a sync's handle holds. Any other address becomes a name that no sync has.
pub(super) fn sync_name(sync: *const GLvoid) -> GLuint {
    GLuint::try_from(sync as usize).unwrap_or(GLuint::MAX)
}

/// Reserves names for queries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGenQueries(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glGenQueries", |gl| gl.queries.generate(unsafe { counted_mut(names, count) }?));
}

/// Makes queries for a target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glCreateQueries(target: GLenum, count: GLsizei, names: *mut GLuint) {
    call_hot("glCreateQueries", |gl| {
        // SAFETY: the program passes `count` names.
        gl.queries.create(target, unsafe { counted_mut(names, count) }?)
    });
}

/// Deletes queries, ending any that is active.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDeleteQueries(count: GLsizei, names: *const GLuint) {
    // SAFETY: the program passes `count` names.
    call("glDeleteQueries", |gl| unsafe { counted(names, count) }.map(|names| gl.queries.delete(names)));
}

/// Says whether a name is that of a query.
#[unsafe(no_mangle)]
pub extern "C" fn glIsQuery(name: GLuint) -> GLboolean {
    call_hot("glIsQuery", |gl| Ok(gl.queries.is_query(name).into()))
}

/// Starts counting samples, primitives or time.
#[unsafe(no_mangle)]
pub extern "C" fn glBeginQuery(target: GLenum, query: GLuint) {
    record("glBeginQuery", move |gl| gl.queries.begin(&gl.queue, target, 0, query));
}

/// Stops the active query of a target.
#[unsafe(no_mangle)]
pub extern "C" fn glEndQuery(target: GLenum) {
    record("glEndQuery", move |gl| gl.queries.end(&gl.queue, target, 0));
}

/// Starts counting the primitives of one vertex stream.
#[unsafe(no_mangle)]
pub extern "C" fn glBeginQueryIndexed(target: GLenum, index: GLuint, query: GLuint) {
    record("glBeginQueryIndexed", move |gl| {
        with_streams(gl)?;
        gl.queries.begin(&gl.queue, target, index, query)
    });
}

/// Stops the active query of a target and a vertex stream.
#[unsafe(no_mangle)]
pub extern "C" fn glEndQueryIndexed(target: GLenum, index: GLuint) {
    record("glEndQueryIndexed", move |gl| {
        with_streams(gl)?;
        gl.queries.end(&gl.queue, target, index)
    });
}

/// Records the time at which all earlier commands are complete.
#[unsafe(no_mangle)]
pub extern "C" fn glQueryCounter(query: GLuint, target: GLenum) {
    record_hot("glQueryCounter", move |gl| gl.queries.record_timestamp(&gl.queue, query, target));
}

/// Discards the draws that follow if a query counted no samples, or in an inverted mode if it counted some.
#[unsafe(no_mangle)]
pub extern "C" fn glBeginConditionalRender(query: GLuint, mode: GLenum) {
    record_hot("glBeginConditionalRender", move |gl| {
        gl.queries.begin_conditional_render(&gl.queue, query, mode)
    });
}

/// Ends conditional rendering.
#[unsafe(no_mangle)]
pub extern "C" fn glEndConditionalRender() {
    record_hot("glEndConditionalRender", |gl| gl.queries.end_conditional_render());
}

/// Completes all drawing, and returns a sync object that is signalled.
#[unsafe(no_mangle)]
pub extern "C" fn glFenceSync(condition: GLenum, flags: GLbitfield) -> GLsync {
    call_hot("glFenceSync", |gl| gl.syncs.create(&gl.queue, condition, flags)) as usize as GLsync
}

/// Says whether a handle is that of a sync object.
#[unsafe(no_mangle)]
pub extern "C" fn glIsSync(sync: GLsync) -> GLboolean {
    call_hot("glIsSync", |gl| Ok(gl.syncs.is_sync(sync_name(sync)).into()))
}

/// Deletes a sync object.
#[unsafe(no_mangle)]
pub extern "C" fn glDeleteSync(sync: GLsync) {
    call_hot("glDeleteSync", |gl| gl.syncs.delete(sync_name(sync)));
}

/// Waits until a sync object is signalled, for at most `timeout` nanoseconds.
#[unsafe(no_mangle)]
pub extern "C" fn glClientWaitSync(sync: GLsync, flags: GLbitfield, timeout: GLuint64) -> GLenum {
    call_or("glClientWaitSync", Effect::State, WAIT_FAILED, |gl| {
        gl.syncs.client_wait(&gl.queue, sync_name(sync), flags, timeout)
    })
}

/// Makes later commands wait for a sync object.
#[unsafe(no_mangle)]
pub extern "C" fn glWaitSync(sync: GLsync, flags: GLbitfield, timeout: GLuint64) {
    call("glWaitSync", |gl| gl.syncs.server_wait(&gl.queue, sync_name(sync), flags, timeout));
}

/// Reads a parameter of a sync object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetSynciv(
    sync: GLsync,
    pname: GLenum,
    capacity: GLsizei,
    length: *mut GLsizei,
    out: *mut GLint,
) {
    call_hot("glGetSynciv", |gl| {
        let value = gl.syncs.parameter(&gl.queue, sync_name(sync), pname)?;
        let fits = non_negative("the buffer size", capacity)? > 0;
        // SAFETY: the program passes room for `capacity` values and for the length.
        unsafe {
            if fits {
                write(out, value as GLint);
            }
            write(length, fits.into());
        }
        Ok(())
    });
}
