//! OpenGL ES 1.1, which is a subset of the compatibility profile with a few additions.
//!
//! Its context is a compatibility context that gives ES's version and extensions. What only desktop
//! OpenGL has is not refused.

use vertigl_gl::{self as gl, GLenum};

use crate::vertex::slot;
use crate::{Api, Context, Value};

/// ES has no fog coordinates, so their array holds the point sizes.
pub const POINT_SIZE_SLOT: usize = slot::FOG_COORD;

impl Context {
    #[inline]
    pub fn is_es1(&self) -> bool {
        self.settings.caps.api() == Api::Es1
    }

    /// Whose rules the default framebuffer follows.
    pub(crate) fn surface_api(&self) -> Api {
        if self.is_es1() { Api::Es } else { self.api }
    }

    /// The compatibility profile's name for an array, or for a query about one.
    pub(crate) fn desktop_name(&self, name: GLenum) -> GLenum {
        match name {
            _ if !self.is_es1() => name,
            gl::POINT_SIZE_ARRAY_OES => gl::FOG_COORD_ARRAY,
            gl::POINT_SIZE_ARRAY_TYPE_OES => gl::FOG_COORD_ARRAY_TYPE,
            gl::POINT_SIZE_ARRAY_STRIDE_OES => gl::FOG_COORD_ARRAY_STRIDE,
            gl::POINT_SIZE_ARRAY_POINTER_OES => gl::FOG_COORD_ARRAY_POINTER,
            gl::POINT_SIZE_ARRAY_BUFFER_BINDING_OES => gl::FOG_COORD_ARRAY_BUFFER_BINDING,
            _ => name,
        }
    }

    pub(super) fn has_point_sizes(&self) -> bool {
        self.is_es1() && self.vertex.array.is_enabled(POINT_SIZE_SLOT)
    }

    /// Whether ES lets this array have a type that desktop OpenGL may not.
    pub(crate) fn es1_takes(&self, slot: usize, kind: GLenum) -> bool {
        self.is_es1() && (kind == gl::FIXED || kind == gl::BYTE && slot != POINT_SIZE_SLOT)
    }

    /// The queries that ES adds, or answers differently.
    pub(crate) fn query_es1(&mut self, pname: GLenum) -> Option<Value> {
        let matrix = match pname {
            _ if !self.is_es1() => return None,
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => return Some(crate::image::PALETTED_FORMATS.count().into()),
            gl::COMPRESSED_TEXTURE_FORMATS => {
                return Some(Vec::from_iter(crate::image::PALETTED_FORMATS).as_slice().into());
            }
            gl::MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES => gl::MODELVIEW_MATRIX,
            gl::PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES => gl::PROJECTION_MATRIX,
            gl::TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES => gl::TEXTURE_MATRIX,
            _ => return None,
        };
        let matrix = super::query(self, matrix)?;
        Some(std::array::from_fn::<_, 16, _>(|index| (matrix.to_f64(index) as f32).to_bits()).into())
    }
}
