//! Selection and feedback (OpenGL 4.6 compatibility, sections 21.2 and 21.3).

use vertigl_gl::*;
use vertigl_state::{Context, Result};

use super::{call, record};
use crate::api::Effect::{Hot, State};
use crate::api::pointers::slice_mut;

families! {
    /// Chooses between drawing, selection and feedback, and returns how much the old mode reported.
    "glRenderMode" => call($name, State, |gl| render_mode(gl, $1));
    /// Gives selection its array.
    "glSelectBuffer" => call($name, Hot, |gl| gl.fixed_function.select_buffer($1, $2 as usize));
    /// Gives feedback its array, and says what to report of each vertex.
    "glFeedbackBuffer" => call($name, Hot, |gl| gl.fixed_function.feedback_buffer($1, $2, $3 as usize));
    /// Puts a marker in the feedback array.
    "glPassThrough" => record($name, Hot, move |gl| gl.fixed_function.pass_through($1));
    /// Empties the name stack.
    "glInitNames" => record($name, Hot, |gl| gl.fixed_function.init_names());
    /// Replaces the top of the name stack.
    "glLoadName" => record($name, Hot, move |gl| gl.fixed_function.load_name($1));
    /// Pushes a name.
    "glPushName" => record($name, Hot, move |gl| gl.fixed_function.push_name($1));
    /// Pops a name.
    "glPopName" => record($name, Hot, |gl| gl.fixed_function.pop_name());
}

unsafe fn render_mode(gl: &mut Context, mode: GLenum) -> Result<GLint> {
    let (count, report) = gl.fixed_function.set_render_mode(mode)?;
    // SAFETY: the program vouched for the array while the mode lasts, and a report never outgrows it.
    unsafe { slice_mut(report.address as *mut u32, report.words.len()) }.copy_from_slice(&report.words);
    Ok(count)
}
