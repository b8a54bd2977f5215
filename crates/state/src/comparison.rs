//! The comparisons of the depth, stencil and alpha tests, and of shadow samplers.

use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::Compare;

use crate::{GlError, Result};

pub fn compare(function: GLenum) -> Result<Compare> {
    use Compare::*;
    let all = [Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always];
    let found = all.get(function.wrapping_sub(gl::NEVER) as usize).copied();
    found.ok_or_else(|| GlError::bad_enum("comparison", function))
}
