//! The vertices that a draw takes from its arrays.

use vertigl_gl::{GLint, GLsizei, GLuint};

/// One run of vertices or indices, as the program gave it.
#[derive(Clone, Copy, Debug)]
pub struct DrawRange {
    /// The first vertex, or else the offset or address of the first index.
    pub start: isize,
    pub count: GLsizei,
    pub instances: GLsizei,
    pub base_vertex: GLint,
    pub base_instance: GLuint,
}

impl DrawRange {
    /// One instance, with no bases.
    #[inline]
    pub fn new(start: isize, count: GLsizei) -> Self {
        Self { start, count, instances: 1, base_vertex: 0, base_instance: 0 }
    }
}
