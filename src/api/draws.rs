//! Drawing (OpenGL 4.6, section 10.4).

use vertigl_gl::*;
use vertigl_state::draw::Indirect;
use vertigl_state::vertex::{DrawRange, patch_level_count};
use vertigl_state::{Context, Result, collect_in_room, ensure, invalid_operation};

use super::pointers::{Client, counted, slice};
use super::{Effect, call_frequent, record, record_hot, record_slice};

/// Whether a display list can keep a draw. An instanced one it cannot.
#[derive(Clone, Copy, PartialEq)]
enum Listed {
    Yes,
    No,
}

/// Runs a draw, which may read arrays in the program's memory.
#[inline]
fn with_arrays(name: &'static str, body: impl FnOnce(&mut Context, &Client) -> Result) {
    // SAFETY: by drawing, the program vouches for the pointers that it has given.
    let client = unsafe { Client::vouched_for() };
    call_frequent(name, Effect::Anywhere, |gl| {
        if gl.lists.is_compiling_primitive() {
            return gl.recorder().fail_when_run(name, invalid_operation!("glEnd must come first"));
        }
        gl.prepare(Effect::Hot)?;
        body(gl, &client)
    });
}

fn draw(name: &'static str, mode: GLenum, index_type: Option<GLenum>, range: DrawRange, listed: Listed) {
    with_arrays(name, |gl, client| {
        let is_allowed = listed == Listed::Yes || !gl.lists.is_open();
        ensure!(is_allowed, INVALID_OPERATION, "a display list cannot hold an instanced draw");
        gl.draw(mode, index_type, &[range], client)
    });
}

/// Programs often get the range wrong, and nothing here needs it.
fn draw_range(name: &'static str, mode: GLenum, [start, end]: [GLuint; 2], kind: GLenum, range: DrawRange) {
    with_arrays(name, |gl, client| {
        ensure!(start <= end, INVALID_VALUE, "the range ends at {end}, before its start at {start}");
        gl.draw(mode, Some(kind), &[range], client)
    });
}

fn draw_indirect(name: &'static str, mode: GLenum, index_type: Option<GLenum>, commands: Indirect) {
    with_arrays(name, |gl, client| {
        // OpenGL 4.6 compatibility, section 21.4.1.
        ensure!(!gl.lists.is_open(), INVALID_OPERATION, "a display list cannot hold an indirect draw");
        gl.draw_indirect(mode, index_type, commands, client)
    });
}

/// Sets how many vertices make a patch.
#[unsafe(no_mangle)]
pub extern "C" fn glPatchParameteri(pname: GLenum, value: GLint) {
    record("glPatchParameteri", move |gl| gl.vertex.set_patch_size(pname, value));
}

/// Sets the tessellation levels that serve when there is no control shader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glPatchParameterfv(pname: GLenum, values: *const GLfloat) {
    // SAFETY: the program passes as many levels as `pname` has.
    let levels = unsafe { slice(values, patch_level_count(pname)) };
    record_slice("glPatchParameterfv", Effect::State, levels, move |gl, levels| {
        gl.vertex.set_patch_levels(pname, levels)
    });
}

/// Draws `count` consecutive vertices.
#[unsafe(no_mangle)]
pub extern "C" fn glDrawArrays(mode: GLenum, first: GLint, count: GLsizei) {
    draw("glDrawArrays", mode, None, DrawRange::new(first as isize, count), Listed::Yes);
}

/// Draws consecutive vertices several times.
#[unsafe(no_mangle)]
pub extern "C" fn glDrawArraysInstanced(mode: GLenum, first: GLint, count: GLsizei, instances: GLsizei) {
    draw(
        "glDrawArraysInstanced",
        mode,
        None,
        DrawRange { instances, ..DrawRange::new(first as isize, count) },
        Listed::No,
    );
}

/// Draws consecutive vertices several times; instanced arrays start at element `base_instance`.
#[unsafe(no_mangle)]
pub extern "C" fn glDrawArraysInstancedBaseInstance(
    mode: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
    base_instance: GLuint,
) {
    draw(
        "glDrawArraysInstancedBaseInstance",
        mode,
        None,
        DrawRange { instances, base_instance, ..DrawRange::new(first as isize, count) },
        Listed::No,
    );
}

/// Draws the vertices that `count` indices name. `indices` is an offset if there is an element buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElements(mode: GLenum, count: GLsizei, kind: GLenum, indices: *const GLvoid) {
    draw("glDrawElements", mode, Some(kind), DrawRange::new(indices as isize, count), Listed::Yes);
}

/// Draws by index, adding `base_vertex` to each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElementsBaseVertex(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
    base_vertex: GLint,
) {
    draw(
        "glDrawElementsBaseVertex",
        mode,
        Some(kind),
        DrawRange { base_vertex, ..DrawRange::new(indices as isize, count) },
        Listed::Yes,
    );
}

/// Draws by index several times.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElementsInstanced(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
    instances: GLsizei,
) {
    draw(
        "glDrawElementsInstanced",
        mode,
        Some(kind),
        DrawRange { instances, ..DrawRange::new(indices as isize, count) },
        Listed::No,
    );
}

/// Draws by index several times, adding `base_vertex` to each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElementsInstancedBaseVertex(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
    instances: GLsizei,
    base_vertex: GLint,
) {
    draw(
        "glDrawElementsInstancedBaseVertex",
        mode,
        Some(kind),
        DrawRange { instances, base_vertex, ..DrawRange::new(indices as isize, count) },
        Listed::No,
    );
}

/// Draws by index several times; instanced arrays start at element `base_instance`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElementsInstancedBaseInstance(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
    instances: GLsizei,
    base_instance: GLuint,
) {
    draw(
        "glDrawElementsInstancedBaseInstance",
        mode,
        Some(kind),
        DrawRange { instances, base_instance, ..DrawRange::new(indices as isize, count) },
        Listed::No,
    );
}

/// Draws by index several times, with both a base vertex and a base instance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElementsInstancedBaseVertexBaseInstance(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
    instances: GLsizei,
    base_vertex: GLint,
    base_instance: GLuint,
) {
    draw(
        "glDrawElementsInstancedBaseVertexBaseInstance",
        mode,
        Some(kind),
        DrawRange { start: indices as isize, count, instances, base_vertex, base_instance },
        Listed::No,
    );
}

/// Draws by indices that lie from `start` to `end`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawRangeElements(
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
) {
    draw_range("glDrawRangeElements", mode, [start, end], kind, DrawRange::new(indices as isize, count));
}

/// Draws by indices that lie from `start` to `end`, adding `base_vertex` to each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawRangeElementsBaseVertex(
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: *const GLvoid,
    base_vertex: GLint,
) {
    draw_range(
        "glDrawRangeElementsBaseVertex",
        mode,
        [start, end],
        kind,
        DrawRange { base_vertex, ..DrawRange::new(indices as isize, count) },
    );
}

/// Draws several runs of consecutive vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glMultiDrawArrays(
    mode: GLenum,
    firsts: *const GLint,
    counts: *const GLsizei,
    draws: GLsizei,
) {
    with_arrays("glMultiDrawArrays", |gl, client| {
        gl.check_draw_modes(mode, None)?;
        // SAFETY: the program passes `draws` of each.
        let runs = unsafe { counted(firsts, draws)?.iter().zip(counted(counts, draws)?) };
        let ranges = collect_in_room(runs.map(|(&first, &count)| DrawRange::new(first as isize, count)))?;
        gl.draw(mode, None, &ranges, client)
    });
}

/// Draws several runs of indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glMultiDrawElements(
    mode: GLenum,
    counts: *const GLsizei,
    kind: GLenum,
    indices: *const *const GLvoid,
    draws: GLsizei,
) {
    with_arrays("glMultiDrawElements", |gl, client| {
        gl.check_draw_modes(mode, Some(kind))?;
        // SAFETY: the program passes `draws` of each.
        gl.draw(mode, Some(kind), &unsafe { index_runs(indices, counts, draws) }?, client)
    });
}

/// Draws several runs of indices, each with a base vertex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glMultiDrawElementsBaseVertex(
    mode: GLenum,
    counts: *const GLsizei,
    kind: GLenum,
    indices: *const *const GLvoid,
    draws: GLsizei,
    base_vertices: *const GLint,
) {
    with_arrays("glMultiDrawElementsBaseVertex", |gl, client| {
        gl.check_draw_modes(mode, Some(kind))?;
        // SAFETY: the program passes `draws` of each.
        let (mut ranges, bases) =
            unsafe { (index_runs(indices, counts, draws)?, counted(base_vertices, draws)?) };
        ranges.iter_mut().zip(bases).for_each(|(range, &base)| range.base_vertex = base);
        gl.draw(mode, Some(kind), &ranges, client)
    });
}

/// Draws consecutive vertices, as a command in the indirect buffer says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawArraysIndirect(mode: GLenum, command: *const GLvoid) {
    draw_indirect("glDrawArraysIndirect", mode, None, Indirect::new(command as usize, 1, 0));
}

/// Draws by index, as a command in the indirect buffer says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDrawElementsIndirect(mode: GLenum, kind: GLenum, command: *const GLvoid) {
    draw_indirect("glDrawElementsIndirect", mode, Some(kind), Indirect::new(command as usize, 1, 0));
}

/// Draws consecutive vertices, as several commands in the indirect buffer say.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glMultiDrawArraysIndirect(
    mode: GLenum,
    commands: *const GLvoid,
    count: GLsizei,
    stride: GLsizei,
) {
    draw_indirect("glMultiDrawArraysIndirect", mode, None, Indirect::new(commands as usize, count, stride));
}

/// Draws by index, as several commands in the indirect buffer say.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glMultiDrawElementsIndirect(
    mode: GLenum,
    kind: GLenum,
    commands: *const GLvoid,
    count: GLsizei,
    stride: GLsizei,
) {
    draw_indirect(
        "glMultiDrawElementsIndirect",
        mode,
        Some(kind),
        Indirect::new(commands as usize, count, stride),
    );
}

families! {
    /// Draws consecutive vertices, by as many commands in the indirect buffer as the parameter buffer says.
    "glMultiDrawArraysIndirectCount" => draw_indirect($name, mode, None, with_count(indirect, $3, $4, stride));
    /// Draws by index, by as many commands in the indirect buffer as the parameter buffer says.
    "glMultiDrawElementsIndirectCount" => draw_indirect($name, mode, Some(kind), with_count(indirect, $4, $5, stride));
    /// Draws as many vertices as a transform feedback object last captured.
    "glDrawTransformFeedback" => draw_captured($name, mode, id, 0, None);
    /// Draws as many vertices as a transform feedback object last captured from a vertex stream.
    "glDrawTransformFeedbackStream" => draw_captured($name, mode, id, stream, None);
    /// Draws as many vertices as a transform feedback object last captured, several times.
    "glDrawTransformFeedbackInstanced" => draw_captured($name, mode, id, 0, Some(instancecount));
    /// Draws as many vertices as a transform feedback object last captured from a vertex stream, several times.
    "glDrawTransformFeedbackStreamInstanced" => draw_captured($name, mode, id, stream, Some(instancecount));
}

fn with_count(commands: *const GLvoid, count_offset: GLintptr, most: GLsizei, stride: GLsizei) -> Indirect {
    Indirect { count_offset: Some(count_offset), ..Indirect::new(commands as usize, most, stride) }
}

fn draw_captured(
    name: &'static str,
    mode: GLenum,
    object: GLuint,
    stream: GLuint,
    instances: Option<GLsizei>,
) {
    record_hot(name, move |gl| {
        // SAFETY: by drawing, the program vouches for the pointers that it has given.
        gl.draw_transform_feedback(mode, object, stream, instances, &unsafe { Client::vouched_for() })
    });
}

unsafe fn index_runs(
    indices: *const *const GLvoid,
    counts: *const GLsizei,
    draws: GLsizei,
) -> Result<Vec<DrawRange>> {
    // SAFETY: the caller vouches for `draws` of each.
    let runs = unsafe { counted(indices, draws)?.iter().zip(counted(counts, draws)?) };
    collect_in_room(runs.map(|(&start, &count)| DrawRange::new(start as isize, count)))
}
