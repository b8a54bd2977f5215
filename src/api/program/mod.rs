//! Shaders, programs and uniforms (OpenGL 4.6, chapter 7).

mod binaries;
mod handles;
mod pipelines;
mod programs;
mod reflection;
mod shaders;
mod subroutines;
mod uniforms;

use vertigl_gl::{GLchar, GLsizei};
use vertigl_state::{Result, collect_in_room, ensure_room};

use super::pointers;

/// The bytes of an array of strings that each end at a NUL.
unsafe fn texts<'a>(texts: *const *const GLchar, count: GLsizei) -> Result<Vec<&'a [u8]>> {
    // SAFETY: the caller vouches for `count` strings.
    unsafe { collect_in_room(pointers::counted(texts, count)?.iter().map(|&text| pointers::bytes(text, -1))) }
}

/// The same as text.
unsafe fn strings(strings: *const *const GLchar, count: GLsizei) -> Result<Vec<String>> {
    // SAFETY: the caller vouches for `count` strings.
    let texts = unsafe { texts(strings, count) }?;
    ensure_room(texts.iter().map(|text| text.len()).fold(0, usize::saturating_add))?;
    collect_in_room(texts.iter().map(|text| String::from_utf8_lossy(text).into_owned()))
}
