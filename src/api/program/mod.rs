//! Shaders, programs and uniforms (OpenGL 4.6, chapter 7).

mod handles;
mod programs;
mod reflection;
mod shaders;
mod uniforms;

use vertigl_gl::{GLchar, GLsizei};
use vertigl_state::Result;

use super::pointers;

/// An array of strings that each end at a NUL.
unsafe fn strings(texts: *const *const GLchar, count: GLsizei) -> Result<Vec<String>> {
    // SAFETY: the caller vouches for `count` strings.
    unsafe {
        Ok(pointers::counted(texts, count)?.iter().map(|&text| pointers::string(text).into_owned()).collect())
    }
}
