//! The vertex array object.

use std::sync::Arc;

use vertigl_gl::{self as gl, GLuint};

use super::format::{AttributeFormat, Family};
use super::plan::FetchPlan;
use super::slot;
use crate::LOWEST_ADDRESS;
use crate::buffer::Buffer;

#[derive(Clone)]
pub struct VertexArray {
    pub name: GLuint,
    pub element_buffer: Option<Arc<Buffer>>,
    /// A bit for each slot.
    enabled: u64,
    /// The slots that have been enabled at some time, for the checker.
    pub(crate) ever_enabled: u64,
    attributes: [Attribute; slot::ARRAY_COUNT],
    bindings: [Binding; slot::ARRAY_COUNT],
    /// How the last draw fetched. Buffers, offsets and strides can change without spoiling it.
    pub(crate) plan: Option<FetchPlan>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub format: AttributeFormat,
    pub relative_offset: u32,
    pub binding: u8,
    /// The arguments of the last pointer call, which only queries read.
    pub given_stride: u32,
    pub given_pointer: usize,
    /// Only the calls of EXT_vertex_array give this.
    pub given_count: u32,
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
            let format =
                AttributeFormat::new(Family::Float, size, kind, false).expect("the defaults are valid");
            Attribute {
                format,
                relative_offset: 0,
                binding: index as u8,
                given_stride: 0,
                given_pointer: 0,
                given_count: 0,
            }
        });
        let bindings = attributes.map(|attribute| {
            let stride = attribute.format.vertex.bytes() as u32;
            Binding { buffer: None, offset: 0, stride, divisor: 0, is_client: false }
        });
        Self { name, element_buffer: None, enabled: 0, ever_enabled: 0, attributes, bindings, plan: None }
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

    /// The array that feeds a shader's input slot, if one is enabled.
    pub fn source_of(&self, input: usize) -> Option<usize> {
        if self.is_enabled(input) {
            return Some(input);
        }
        (input == 0 && self.is_enabled(slot::POSITION)).then_some(slot::POSITION)
    }

    pub fn set_enabled(&mut self, slot: usize, enabled: bool) {
        let mask = self.enabled & !(1 << slot) | u64::from(enabled) << slot;
        self.ever_enabled |= mask;
        Self::update(&mut self.plan, &mut self.enabled, mask);
    }

    pub(super) fn set_format(&mut self, slot: usize, format: AttributeFormat, relative_offset: u32) {
        let attribute = &mut self.attributes[slot];
        Self::update(&mut self.plan, &mut attribute.format, format);
        Self::update(&mut self.plan, &mut attribute.relative_offset, relative_offset);
    }

    pub(super) fn set_binding(&mut self, slot: usize, binding: usize) {
        Self::update(&mut self.plan, &mut self.attributes[slot].binding, binding as u8);
    }

    pub(super) fn set_divisor(&mut self, binding: usize, divisor: u32) {
        Self::update(&mut self.plan, &mut self.bindings[binding].divisor, divisor);
    }

    #[inline]
    pub(super) fn set_buffer(
        &mut self,
        binding: usize,
        buffer: Option<Arc<Buffer>>,
        offset: usize,
        stride: u32,
    ) {
        let binding = &mut self.bindings[binding];
        *binding = Binding { buffer, offset, stride, divisor: binding.divisor, is_client: false };
    }

    /// A pointer call, as the specification defines it from the separate calls.
    pub(super) fn set_pointer(
        &mut self,
        slot: usize,
        format: AttributeFormat,
        stride: u32,
        buffer: Option<Arc<Buffer>>,
        pointer: usize,
    ) {
        let is_client = buffer.is_none() && pointer >= LOWEST_ADDRESS;
        self.set_format(slot, format, 0);
        self.set_binding(slot, slot);
        self.set_buffer(
            slot,
            buffer,
            pointer,
            if stride == 0 { format.vertex.bytes() as u32 } else { stride },
        );
        self.bindings[slot].is_client = is_client;
        (self.attributes[slot].given_stride, self.attributes[slot].given_pointer) = (stride, pointer);
    }

    pub(crate) fn set_given_count(&mut self, slot: usize, count: u32) {
        self.attributes[slot].given_count = count;
    }

    /// Lets go of a buffer that is being deleted.
    pub(crate) fn detach(&mut self, deleted: &Arc<Buffer>) {
        for buffer in self.bindings.iter_mut().map(|binding| &mut binding.buffer) {
            buffer.take_if(|buffer| Arc::ptr_eq(buffer, deleted));
        }
    }

    /// Programs set the same format again for each mesh, and that must not cost them the plan.
    fn update<T: PartialEq>(plan: &mut Option<FetchPlan>, field: &mut T, value: T) {
        if *field != value {
            (*field, *plan) = (value, None);
        }
    }
}
