//! The vertex array object.

use std::sync::Arc;

use vertigl_gl::{self as gl, GLuint};

use super::{Family, Format, slot};
use crate::Buffer;

#[derive(Clone)]
pub struct VertexArray {
    pub name: GLuint,
    pub element_buffer: Option<Arc<Buffer>>,
    /// A bit for each slot.
    enabled: u64,
    attributes: [Attribute; slot::ARRAY_COUNT],
    bindings: [Binding; slot::ARRAY_COUNT],
    layout_changed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub format: Format,
    pub relative_offset: u32,
    pub binding: u8,
    /// The arguments of the last pointer call, which only queries read.
    pub given_stride: u32,
    pub given_pointer: usize,
}

#[derive(Clone)]
pub struct Binding {
    pub buffer: Option<Arc<Buffer>>,
    /// Without a buffer, an address in client memory if `is_client`.
    pub offset: usize,
    pub stride: u32,
    pub divisor: u32,
    /// Only a pointer call makes an address. An offset left behind by a deleted buffer is not one.
    pub is_client: bool,
}

impl Default for VertexArray {
    fn default() -> Self {
        Self::new(0)
    }
}

impl VertexArray {
    pub fn new(name: GLuint) -> Self {
        let attributes = std::array::from_fn(|index| {
            let (size, kind) = match index {
                slot::NORMAL | slot::SECONDARY_COLOR => (3, gl::FLOAT),
                slot::FOG_COORD | slot::COLOR_INDEX => (1, gl::FLOAT),
                slot::EDGE_FLAG => (1, gl::UNSIGNED_BYTE),
                _ => (4, gl::FLOAT),
            };
            let format = Format::new(Family::Float, size, kind, false).expect("the defaults are valid");
            Attribute { format, relative_offset: 0, binding: index as u8, given_stride: 0, given_pointer: 0 }
        });
        let bindings = attributes.map(|attribute| {
            let stride = attribute.format.vertex.bytes() as u32;
            Binding { buffer: None, offset: 0, stride, divisor: 0, is_client: false }
        });
        Self { name, element_buffer: None, enabled: 0, attributes, bindings, layout_changed: true }
    }

    /// A bit for each slot whose array is enabled.
    pub fn enabled(&self) -> u64 {
        self.enabled
    }

    pub fn is_enabled(&self, slot: usize) -> bool {
        self.enabled >> slot & 1 != 0
    }

    pub fn attribute(&self, slot: usize) -> &Attribute {
        &self.attributes[slot]
    }

    pub fn binding(&self, index: usize) -> &Binding {
        &self.bindings[index]
    }

    /// The binding that an attribute reads.
    pub fn binding_of(&self, slot: usize) -> &Binding {
        &self.bindings[usize::from(self.attributes[slot].binding)]
    }

    pub fn set_enabled(&mut self, slot: usize, enabled: bool) {
        self.layout_changed |= self.is_enabled(slot) != enabled;
        self.enabled = self.enabled & !(1 << slot) | u64::from(enabled) << slot;
    }

    /// A pointer call, as the specification defines it from the separate calls.
    pub(super) fn set_pointer(
        &mut self,
        slot: usize,
        format: Format,
        stride: u32,
        buffer: &Option<Arc<Buffer>>,
        pointer: usize,
    ) {
        let attribute = &mut self.attributes[slot];
        self.layout_changed |= (attribute.format, attribute.relative_offset, usize::from(attribute.binding))
            != (format, 0, slot);
        *attribute = Attribute {
            format,
            relative_offset: 0,
            binding: slot as u8,
            given_stride: stride,
            given_pointer: pointer,
        };
        let binding = &mut self.bindings[slot];
        if binding.buffer.as_ref().map(Arc::as_ptr) != buffer.as_ref().map(Arc::as_ptr) {
            binding.buffer.clone_from(buffer);
        }
        binding.offset = pointer;
        binding.stride = if stride == 0 { format.vertex.bytes() as u32 } else { stride };
        binding.is_client = buffer.is_none() && pointer != 0;
    }
}
