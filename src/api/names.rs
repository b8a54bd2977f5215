//! The commands that make, delete and test names, which every kind of object has.

use vertigl_gl::{GLboolean, GLsizei, GLuint};
use vertigl_state::{Context, Result};

use super::pointers::{counted, counted_mut};
use super::{call, call_hot};

/// Runs a command that fills an array with new names.
pub unsafe fn make_names(
    name: &'static str,
    count: GLsizei,
    names: *mut GLuint,
    make: fn(&mut Context, &mut [GLuint]) -> Result,
) {
    // SAFETY: the caller vouches for `count` names.
    call_hot(name, |gl| make(gl, unsafe { counted_mut(names, count) }?));
}

/// Runs a command that deletes objects.
pub unsafe fn delete_names(
    name: &'static str,
    count: GLsizei,
    names: *const GLuint,
    delete: fn(&mut Context, &[GLuint]),
) {
    // SAFETY: the caller vouches for `count` names.
    call(name, |gl| unsafe { counted(names, count) }.map(|names| delete(gl, names)));
}

/// Runs a command such as `glIsTexture`.
pub fn is_object(name: &'static str, object: GLuint, is: fn(&Context, GLuint) -> bool) -> GLboolean {
    call_hot(name, |gl| Ok(is(gl, object).into()))
}
