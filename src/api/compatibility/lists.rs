//! Display lists (OpenGL 4.6 compatibility, section 21.4).

use vertigl_gl::*;
use vertigl_state::compatibility::lists::list_offset_bytes;

use super::{call, record, require_compatibility};
use crate::api::Effect::{Anywhere, Hot};
use crate::api::pointers::slice;
use crate::api::record_slice;

families! {
    /// Makes empty lists with consecutive names, and returns the first.
    "glGenLists" => call($name, Hot, |gl| gl.lists.gen_lists($1));
    /// Deletes the lists in a range of names.
    "glDeleteLists" => call($name, Hot, |gl| gl.lists.delete_lists($1, $2));
    /// Says whether a name is that of a list.
    "glIsList" => call($name, Hot, |gl| Ok(gl.lists.is_list($1).into()));
    /// Starts to keep commands in a list.
    "glNewList" => call($name, Hot, |gl| gl.lists.new_list($1, $2));
    /// Completes the list that glNewList started.
    "glEndList" => call($name, Hot, |gl| gl.lists.end_list());
    /// Runs a list.
    "glCallList" => record($name, Anywhere, move |gl| gl.call_list($1));
    /// Runs several lists, named by their offsets from the list base.
    "glCallLists" => call_lists($1, $2, $3.cast());
    /// Sets the name from which glCallLists counts.
    "glListBase" => record($name, Hot, move |gl| gl.lists.list_base($1));
}

unsafe fn call_lists(count: GLsizei, kind: GLenum, offsets: *const u8) {
    let bytes = i64::from(count) * list_offset_bytes(kind).unwrap_or(0) as i64;
    // SAFETY: the program vouches for `count` offsets.
    let offsets = unsafe { slice(offsets, bytes) };
    record_slice("glCallLists", Anywhere, offsets, move |gl, offsets| {
        require_compatibility(gl)?;
        gl.call_lists(count, kind, offsets)
    });
}
