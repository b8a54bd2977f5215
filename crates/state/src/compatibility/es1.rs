//! OpenGL ES 1.1, which is a subset of the compatibility profile with a few additions.
//!
//! Its context is a compatibility context that gives ES's version and extensions. What only desktop
//! OpenGL has is not refused.

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum};

use crate::vertex::{VertexArrays, slot};

/// ES has no fog coordinates, so their array holds the point sizes.
pub const POINT_SIZE_SLOT: usize = slot::FOG_COORD;

/// The compatibility profile's name for an array, or for a query about one.
pub(crate) fn desktop_name(caps: &Caps, name: GLenum) -> GLenum {
    match name {
        _ if !caps.has(Feature::PointSizeArray) => name,
        gl::POINT_SIZE_ARRAY_OES => gl::FOG_COORD_ARRAY,
        gl::POINT_SIZE_ARRAY_TYPE_OES => gl::FOG_COORD_ARRAY_TYPE,
        gl::POINT_SIZE_ARRAY_STRIDE_OES => gl::FOG_COORD_ARRAY_STRIDE,
        gl::POINT_SIZE_ARRAY_POINTER_OES => gl::FOG_COORD_ARRAY_POINTER,
        gl::POINT_SIZE_ARRAY_BUFFER_BINDING_OES => gl::FOG_COORD_ARRAY_BUFFER_BINDING,
        _ => name,
    }
}

pub fn has_point_sizes(vertex: &VertexArrays) -> bool {
    vertex.caps.has(Feature::PointSizeArray) && vertex.array.is_enabled(POINT_SIZE_SLOT)
}

/// Whether ES lets this array have a type that desktop OpenGL may not.
pub fn es1_takes_type(caps: &Caps, slot: usize, kind: GLenum) -> bool {
    caps.has(Feature::FixedPoint) && (kind == gl::FIXED || kind == gl::BYTE && slot != POINT_SIZE_SLOT)
}

/// The matrix whose bits a query of OES_matrix_get asks for.
pub fn matrix_as_bits(caps: &Caps, pname: GLenum) -> Option<GLenum> {
    match pname {
        _ if !caps.has(Feature::MatrixGet) => None,
        gl::MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES => Some(gl::MODELVIEW_MATRIX),
        gl::PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES => Some(gl::PROJECTION_MATRIX),
        gl::TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES => Some(gl::TEXTURE_MATRIX),
        _ => None,
    }
}
