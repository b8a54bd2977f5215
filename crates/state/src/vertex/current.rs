//! The current attribute values, which a shader reads where no array is enabled.

use vertigl_format::{ComponentType, Conversion, VertexFormat};
use vertigl_gl::{self as gl, GLenum};
use vertigl_guest::FloatMode;
use vertigl_pipeline::Queue;

use super::format::{AttributeFormat, Family};
use super::{VertexArrays, slot};
use crate::{ClientMemory, GlError, Result, Value};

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

    /// The first `size` components of a packed word, as the P calls take them.
    pub fn packed(kind: GLenum, normalized: bool, size: usize, word: u32) -> Result<Self> {
        let packed_size = match kind {
            gl::INT_2_10_10_10_REV | gl::UNSIGNED_INT_2_10_10_10_REV => 4,
            gl::UNSIGNED_INT_10F_11F_11F_REV if size < 4 => 3,
            _ => return Err(GlError::bad_enum("packed type", kind)),
        };
        let format = AttributeFormat::new(Family::Float, packed_size, kind, normalized)?;
        let mut values =
            FloatMode::apply(word, |word| Self::decode(format.vertex, &word.to_ne_bytes())).as_floats();
        values[size..].copy_from_slice(&[0.0, 0.0, 0.0, 1.0][size..]);
        Ok(Self::floats(values))
    }

    /// One element of an array. Bytes that are missing read as zeros.
    fn decode(format: VertexFormat, element: &[u8]) -> Self {
        use ComponentType::{U8, U16, U32};
        let kind = match (format.conversion, format.component) {
            (Conversion::Double, _) => return Self::doubles(format.decode(element)),
            (Conversion::Integer, U8 | U16 | U32) => ValueKind::Uint,
            (Conversion::Integer, _) => ValueKind::Int,
            _ => ValueKind::Float,
        };
        Self::from_words(kind, format.decode_words(element))
    }

    /// The value as `glGetVertexAttrib*` reports it.
    pub(super) fn query(&self) -> Value {
        let words = [self.words[0], self.words[1], self.words[2], self.words[3]];
        match self.kind {
            ValueKind::Float => self.as_floats().into(),
            ValueKind::Int | ValueKind::Uint => words.into(),
            ValueKind::Double => bytemuck::cast::<_, [f64; 4]>(self.words).into(),
        }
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
    pub fn floats(&self, slot: usize) -> [f32; 4] {
        self.values[slot].as_floats()
    }

    #[inline]
    pub fn set(&mut self, slot: usize, value: AttributeValue) {
        self.values[slot] = value;
    }
}

impl VertexArrays {
    /// One vertex of an array, read on the CPU as `glArrayElement` does. An instanced array gives
    /// its first element.
    pub(crate) fn read_element(
        &self,
        queue: &Queue,
        slot: usize,
        index: u32,
        client: &dyn ClientMemory,
    ) -> AttributeValue {
        let (attribute, binding) = (self.array.attribute(slot), self.array.binding_of(slot));
        let format = attribute.format.vertex;
        let index = if binding.divisor == 0 { index as usize } else { 0 };
        let start = binding
            .offset
            .saturating_add(index * binding.stride as usize + attribute.relative_offset as usize);
        if binding.is_client {
            return AttributeValue::decode(format, client.bytes(start, format.bytes()));
        }
        let memory = binding.buffer.as_ref().and_then(|buffer| buffer.memory());
        let element = start..start.saturating_add(format.bytes());
        let bytes = memory
            .as_ref()
            .filter(|memory| element.end <= memory.len())
            .map(|memory| queue.read(memory, element));
        AttributeValue::decode(format, bytes.as_deref().unwrap_or_default())
    }
}
