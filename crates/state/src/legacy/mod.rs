//! What only the compatibility profile has.

use vertigl_gl::{GLenum, GLuint};

use crate::{Command, Context, ContextSettings, Result, Value};

/// What each context has of its own.
pub struct State {}

impl State {
    pub fn new(_settings: &ContextSettings) -> Self {
        Self {}
    }
}

/// What the contexts of a share group have in common.
#[derive(Default)]
pub struct Shared {}

/// The state or limit that `glGet*` calls `pname`, if it is this module's.
pub fn query(_context: &Context, _pname: GLenum) -> Option<Value> {
    None
}

/// The same for `glGet*i_v`.
pub fn query_indexed(_context: &Context, _pname: GLenum, _index: GLuint) -> Option<Result<Value>> {
    None
}

/// The flag that `glEnable` calls `cap`, if it is this module's. `glGet*` finds it here too.
pub fn capability(_context: &mut Context, _cap: GLenum) -> Option<&mut bool> {
    None
}

/// Shows `visit` the label of an object (`GL_DISPLAY_LIST`), and says whether it exists.
pub fn with_label(
    _context: &mut Context,
    _identifier: GLenum,
    _name: GLuint,
    _visit: &mut dyn FnMut(&mut String),
) -> bool {
    false
}

/// Draws the vertices that are pending, and sets [`Context::immediate`] to idle.
pub fn flush_vertices(context: &mut Context) {
    context.immediate = crate::Immediate::Idle;
}

/// Adds a command to the open display list. Called only while [`Context::list_mode`] is set.
pub fn keep(_context: &mut Context, _command: Command) {}

/// `glVertexAttrib*` in a compatibility context, with a valid index, whether or not a list is open.
pub fn attribute(context: &mut Context, slot: usize, value: crate::vertex::AttributeValue) {
    context.vertex.current.set(slot, value);
}

/// The address that `glGetPointerv` calls `pname`, if it is that of the selection or feedback buffer.
pub fn pointer(_context: &Context, _pname: GLenum) -> Option<usize> {
    None
}
