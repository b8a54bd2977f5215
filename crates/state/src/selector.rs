//! How a command says which object it means.

use vertigl_gl::{self as gl, GLenum, GLuint};

/// Every rule takes one of these, so binding an object to edit it and direct state access share all code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    /// Whatever is bound to this target.
    Bound(GLenum),
    Named(GLuint),
}

impl Selector {
    /// For the kinds of object that have one binding and no target: vertex arrays and programs.
    pub const CURRENT: Self = Self::Bound(gl::NONE);

    /// The name, if the command gave one.
    #[inline]
    pub(crate) fn name(self) -> Option<GLuint> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }
}
