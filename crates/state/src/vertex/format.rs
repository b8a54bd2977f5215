//! The one validator of attribute formats (OpenGL 4.6, section 10.3.2).

use vertigl_format::{ComponentType, Conversion, VertexFormat};
use vertigl_gl::{self as gl, GLenum, GLint};

use crate::{GlError, Result, ensure};

/// Which of the three kinds of call set a format: the plain one, the I one or the L one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Float,
    Integer,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttributeFormat {
    pub vertex: VertexFormat,
    /// As it was given: the flag is kept even for types that ignore it.
    pub normalized: bool,
    pub kind: GLenum,
}

impl AttributeFormat {
    #[inline]
    pub fn new(family: Family, size: GLint, kind: GLenum, normalized: bool) -> Result<Self> {
        use ComponentType::*;
        let component = match (kind, family) {
            (gl::BYTE, Family::Float | Family::Integer) => I8,
            (gl::UNSIGNED_BYTE, Family::Float | Family::Integer) => U8,
            (gl::SHORT, Family::Float | Family::Integer) => I16,
            (gl::UNSIGNED_SHORT, Family::Float | Family::Integer) => U16,
            (gl::INT, Family::Float | Family::Integer) => I32,
            (gl::UNSIGNED_INT, Family::Float | Family::Integer) => U32,
            (gl::HALF_FLOAT | gl::HALF_FLOAT_OES, Family::Float) => F16,
            (gl::FLOAT, Family::Float) => F32,
            (gl::DOUBLE, Family::Float | Family::Double) => F64,
            (gl::FIXED, Family::Float) => Fixed,
            (gl::INT_2_10_10_10_REV, Family::Float) => I2_10_10_10,
            (gl::UNSIGNED_INT_2_10_10_10_REV, Family::Float) => U2_10_10_10,
            (gl::UNSIGNED_INT_10F_11F_11F_REV, Family::Float) => F10_11_11,
            _ => return Err(GlError::bad_enum("attribute type for this call", kind)),
        };
        let name = gl::name(kind);
        let bgra = size == gl::BGRA as GLint && family == Family::Float;
        if bgra {
            let allowed = matches!(component, U8 | I2_10_10_10 | U2_10_10_10);
            ensure!(allowed, INVALID_OPERATION, "size GL_BGRA does not go with {name}");
            ensure!(normalized, INVALID_OPERATION, "size GL_BGRA needs normalized to be GL_TRUE");
        } else {
            ensure!((1..=4).contains(&size), INVALID_VALUE, "size {size} is not 1 to 4");
            let needed = match component {
                I2_10_10_10 | U2_10_10_10 => 4,
                F10_11_11 => 3,
                _ => size,
            };
            ensure!(size == needed, INVALID_OPERATION, "{name} needs size {needed}, not {size}");
        }
        let conversion = match (family, component) {
            (Family::Integer, _) => Conversion::Integer,
            (Family::Double, _) => Conversion::Double,
            (Family::Float, F16 | F32 | F64 | Fixed | F10_11_11) => Conversion::Float,
            (Family::Float, _) if normalized => Conversion::Normalized,
            (Family::Float, _) => Conversion::Float,
        };
        let size = if bgra { 4 } else { size as u8 };
        Ok(Self { vertex: VertexFormat { component, size, bgra, conversion }, normalized, kind })
    }

    /// The size as queries report it.
    pub fn size(self) -> GLint {
        self.vertex.gl_size()
    }
}
