//! Subroutines (OpenGL 4.6, section 7.10).

use vertigl_gl::*;

use super::reflection::locate;
use crate::api::{Effect, answer, call_hot, pointers, record_slice};

families! {
    /// Chooses a subroutine for each subroutine uniform of a stage, until its program changes.
    "glUniformSubroutinesuiv" => record_slice($name, Effect::State, pointers::slice($3, $2), move |gl, indices| {
        gl.programs.select_subroutines($1, $2, indices) });
    /// Returns the subroutine that is chosen at a location.
    "glGetUniformSubroutineuiv" => call_hot($name, |gl| {
        gl.programs.selected_subroutine($1, $2).map(|index| pointers::write($3, index)) });
    /// Returns how many subroutines or subroutine uniforms a stage has, or the length of their names.
    "glGetProgramStageiv" => answer($name, $4, |gl| gl.programs.stage_parameter($1, $2, $3));
    /// Returns the index of a subroutine, or `GL_INVALID_INDEX`.
    "glGetSubroutineIndex" => locate($name, $3, |gl, text| gl.programs.subroutine_index($1, $2, text)) as GLuint;
    /// Returns the location of a subroutine uniform, or -1.
    "glGetSubroutineUniformLocation" => locate($name, $3, |gl, text| gl.programs.subroutine_uniform_location($1, $2, text));
    /// Returns the name of a subroutine.
    "glGetActiveSubroutineName" => call_hot($name, |gl| {
        pointers::write_string(gl.programs.subroutine_name($1, $2, $3)?.as_bytes(), $4, $5, $6) });
    /// Returns the name of a subroutine uniform.
    "glGetActiveSubroutineUniformName" => call_hot($name, |gl| {
        pointers::write_string(gl.programs.subroutine_uniform_name($1, $2, $3)?.as_bytes(), $4, $5, $6) });
    /// Returns the subroutines that a subroutine uniform takes, its size, or the length of its name.
    "glGetActiveSubroutineUniformiv" => answer($name, $5, |gl| gl.programs.subroutine_uniform_parameter($1, $2, $3, $4));
}
