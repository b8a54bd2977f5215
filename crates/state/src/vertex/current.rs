//! The current attribute values, which a shader reads where no array is enabled.

use vertigl_gl::GLuint;

use super::{generic_slot, slot};
use crate::{Context, Result, legacy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Float,
    Int,
    Uint,
    Double,
}

/// Four components. Only doubles use all eight words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttributeValue {
    pub words: [u32; 8],
    pub kind: ValueKind,
}

impl AttributeValue {
    #[inline]
    pub fn floats(values: [f32; 4]) -> Self {
        Self::from_words(ValueKind::Float, values.map(f32::to_bits))
    }

    #[inline]
    pub fn from_words(kind: ValueKind, [x, y, z, w]: [u32; 4]) -> Self {
        Self { words: [x, y, z, w, 0, 0, 0, 0], kind }
    }

    pub fn doubles(values: [f64; 4]) -> Self {
        Self { words: bytemuck::cast(values), kind: ValueKind::Double }
    }

    /// The first four words, read as floats.
    #[inline]
    pub fn as_floats(&self) -> [f32; 4] {
        std::array::from_fn(|index| f32::from_bits(self.words[index]))
    }
}

/// A value for each slot. It belongs to the context, not to an array object.
#[derive(Clone, Debug)]
pub struct CurrentValues {
    values: [AttributeValue; slot::COUNT],
}

impl Default for CurrentValues {
    fn default() -> Self {
        let initial = |index| match index {
            slot::NORMAL => [0.0, 0.0, 1.0, 1.0],
            slot::COLOR => [1.0; 4],
            slot::COLOR_INDEX | slot::EDGE_FLAG => [1.0, 0.0, 0.0, 1.0],
            _ => [0.0, 0.0, 0.0, 1.0],
        };
        Self { values: std::array::from_fn(|index| AttributeValue::floats(initial(index))) }
    }
}

impl CurrentValues {
    #[inline]
    pub fn get(&self, slot: usize) -> &AttributeValue {
        &self.values[slot]
    }

    #[inline]
    pub fn set(&mut self, slot: usize, value: AttributeValue) {
        self.values[slot] = value;
    }
}

impl Context {
    /// `glVertexAttrib*`.
    #[inline]
    pub fn vertex_attrib(&mut self, index: GLuint, value: AttributeValue) -> Result {
        let slot = generic_slot(index)?;
        if self.is_compat() {
            legacy::attribute(self, slot, value);
        } else {
            self.vertex.current.set(slot, value);
        }
        Ok(())
    }
}
