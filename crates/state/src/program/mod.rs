//! Shaders, programs and uniforms.

use vertigl_gl::{GLenum, GLuint};

use crate::{Context, ContextSettings, Result, Value};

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

/// Shows `visit` the label of an object (`GL_SHADER`, `GL_PROGRAM`), and says whether it exists.
pub fn with_label(
    _context: &mut Context,
    _identifier: GLenum,
    _name: GLuint,
    _visit: &mut dyn FnMut(&mut String),
) -> bool {
    false
}
