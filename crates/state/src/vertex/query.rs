//! Queries of array objects and generic values (OpenGL 4.6, section 10.5).

use vertigl_caps::Feature;
use vertigl_format::Conversion;
use vertigl_gl::{self as gl, GLenum, GLuint};

use super::array::{Binding, VertexArray};
use super::separate::binding_index;
use super::{VertexArrays, generic_slot};
use crate::buffer::Buffer;
use crate::{GlError, Result, Selector, Value, ensure};

impl VertexArray {
    fn attribute_state(&self, slot: usize, pname: GLenum) -> Option<Value> {
        let (attribute, binding) = (self.attribute(slot), self.binding_of(slot));
        let format = attribute.format;
        Some(match pname {
            gl::VERTEX_ATTRIB_ARRAY_ENABLED => self.is_enabled(slot).into(),
            gl::VERTEX_ATTRIB_ARRAY_SIZE => format.size().into(),
            gl::VERTEX_ATTRIB_ARRAY_TYPE => format.kind.into(),
            gl::VERTEX_ATTRIB_ARRAY_NORMALIZED => format.normalized.into(),
            gl::VERTEX_ATTRIB_ARRAY_INTEGER => (format.vertex.conversion == Conversion::Integer).into(),
            gl::VERTEX_ATTRIB_ARRAY_LONG => (format.vertex.conversion == Conversion::Double).into(),
            gl::VERTEX_ATTRIB_ARRAY_STRIDE => attribute.given_stride.into(),
            gl::VERTEX_ATTRIB_RELATIVE_OFFSET => attribute.relative_offset.into(),
            gl::VERTEX_ATTRIB_BINDING => attribute.binding.into(),
            gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => Buffer::name_of(&binding.buffer).into(),
            gl::VERTEX_ATTRIB_ARRAY_DIVISOR => binding.divisor.into(),
            _ => return None,
        })
    }

    fn binding_state(&self, index: GLuint, pname: GLenum) -> Option<Result<Value>> {
        let read: fn(&Binding) -> Value = match pname {
            gl::VERTEX_BINDING_BUFFER => |binding| Buffer::name_of(&binding.buffer).into(),
            gl::VERTEX_BINDING_OFFSET => |binding| binding.offset.into(),
            gl::VERTEX_BINDING_STRIDE => |binding| binding.stride.into(),
            gl::VERTEX_BINDING_DIVISOR => |binding| binding.divisor.into(),
            _ => return None,
        };
        Some(binding_index(index).map(|index| read(self.binding(index))))
    }
}

impl VertexArrays {
    /// `glGetVertexAttrib*v`. The I forms take a value's words as they are.
    pub fn get_vertex_attrib(&self, index: GLuint, pname: GLenum, as_words: bool) -> Result<Value> {
        let slot = generic_slot(index)?;
        if pname != gl::CURRENT_VERTEX_ATTRIB {
            let state = self.array.attribute_state(slot, pname);
            return state.ok_or_else(|| GlError::bad_enum("attribute parameter", pname));
        }
        ensure!(
            slot != 0 || !self.caps.has(Feature::ImmediateMode),
            INVALID_OPERATION,
            "attribute 0 is the position, and has no current value in the compatibility profile"
        );
        let value = self.current.get(slot);
        Ok(if as_words { value.words[..4].into() } else { value.query() })
    }

    pub fn get_vertex_attrib_pointer(&self, index: GLuint, pname: GLenum) -> Result<usize> {
        let slot = generic_slot(index)?;
        if pname != gl::VERTEX_ATTRIB_ARRAY_POINTER {
            return Err(GlError::bad_enum("attribute pointer", pname));
        }
        Ok(self.array.attribute(slot).given_pointer)
    }

    /// `glGetVertexArrayiv`.
    pub fn get_vertex_array(&mut self, array: GLuint, pname: GLenum) -> Result<Value> {
        let array = self.vertex_array(Selector::Named(array))?;
        if pname != gl::ELEMENT_ARRAY_BUFFER_BINDING {
            return Err(GlError::bad_enum("vertex array parameter", pname));
        }
        Ok(Buffer::name_of(&array.element_buffer).into())
    }

    /// `glGetVertexArrayIndexed64iv`.
    pub fn get_vertex_array_offset(&mut self, array: GLuint, index: GLuint, pname: GLenum) -> Result<Value> {
        self.vertex_array(Selector::Named(array))?;
        if pname != gl::VERTEX_BINDING_OFFSET {
            return Err(GlError::bad_enum("64-bit vertex array parameter", pname));
        }
        self.get_vertex_array_indexed(array, index, pname)
    }

    /// `glGetVertexArrayIndexediv`. It also answers for bindings, as the state tables say it does.
    pub fn get_vertex_array_indexed(&mut self, array: GLuint, index: GLuint, pname: GLenum) -> Result<Value> {
        let array = self.vertex_array(Selector::Named(array))?;
        array.binding_state(index, pname).unwrap_or_else(|| {
            let state = array.attribute_state(generic_slot(index)?, pname);
            state.ok_or_else(|| GlError::bad_enum("attribute parameter", pname))
        })
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::VERTEX_ARRAY_BINDING => self.array.name.into(),
            gl::PRIMITIVE_RESTART_INDEX if self.caps.has(Feature::PrimitiveRestart) => {
                self.restart.index.into()
            }
            gl::PRIMITIVE_RESTART_INDEX_NV if self.caps.has(Feature::PrimitiveRestartNv) => {
                self.restart.index.into()
            }
            _ => return self.patch_state(pname),
        })
    }

    pub(crate) fn indexed_state(&self, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
        self.array.binding_state(index, pname)
    }
}
