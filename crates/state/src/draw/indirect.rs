//! Draws whose parameters are in memory, or in a transform feedback object.

use vertigl_caps::Feature;
use vertigl_gl::{GLenum, GLsizei, GLuint};

use super::calls::index_size;
use super::profile::Profile;
use super::{Drawer, topology};
use crate::vertex::DrawRange;
use crate::{
    ClientMemory, LOWEST_ADDRESS, Result, bits, ensure, ensure_room, invalid_operation, non_negative,
};

/// Where the commands of an indirect draw lie.
#[derive(Clone, Copy, Debug)]
pub struct Indirect {
    /// An offset into the indirect buffer, or an address if a compatibility context has none.
    pub start: usize,
    pub count: GLsizei,
    /// 0 if the commands are tightly packed.
    pub stride: GLsizei,
    /// Where the parameter buffer has the number of commands, of which `count` is then the most.
    pub count_offset: Option<isize>,
}

impl Indirect {
    pub fn new(start: usize, count: GLsizei, stride: GLsizei) -> Self {
        Self { start, count, stride, count_offset: None }
    }
}

impl<P: Profile> Drawer<'_, P> {
    /// `glMultiDrawArraysIndirect`, or `glMultiDrawElementsIndirect` if there is an `index_type`.
    pub fn draw_indirect(
        &mut self,
        mode: GLenum,
        index_type: Option<GLenum>,
        commands: Indirect,
        client: &dyn ClientMemory,
    ) -> Result {
        let topology = topology(self.caps, mode)?;
        let index_bytes = index_type.map(index_size).transpose()?;
        let count = non_negative("the draw count", commands.count)?;
        // A command is a count, instances, a first vertex or index, a base vertex for indices, and a base
        // instance.
        let command_bytes = if index_bytes.is_some() { 20 } else { 16 };
        let stride = match non_negative("the stride", commands.stride)? {
            0 => command_bytes,
            stride => stride,
        };
        ensure!(stride % 4 == 0, INVALID_VALUE, "stride {stride} is not a multiple of 4");
        ensure!(commands.start.is_multiple_of(4), INVALID_VALUE, "the offset is not a multiple of 4");
        let has_indices = index_bytes.is_none() || self.vertex.array.element_buffer.is_some();
        ensure!(has_indices, INVALID_OPERATION, "an indirect draw needs an element buffer");
        self.check_indirect_sources()?;
        self.check_array_draw(topology)?;

        let len = |count: usize| count.checked_sub(1).map_or(0, |last| last * stride + command_bytes);
        let most = len(count);
        let count = commands.count_offset.map_or(Ok(count), |offset| self.stored_count(offset))?.min(count);
        let bytes = self.indirect_commands(commands.start, [len(count), most], client)?;
        for (draw_id, command) in (0..).zip(0..count) {
            let word = |index: usize| {
                bytemuck::pod_read_unaligned::<u32>(&bytes[command * stride + 4 * index..][..4])
            };
            let size = |index| word(index).min(GLsizei::MAX as u32) as GLsizei;
            let (start, base_vertex, base_instance) = match index_bytes {
                Some(index_bytes) => (word(2) as isize * isize::from(index_bytes), word(3) as i32, word(4)),
                None => (word(2) as isize, 0, word(3)),
            };
            let range = DrawRange { start, count: size(0), instances: size(1), base_vertex, base_instance };
            self.draw_range(topology, index_bytes, &range, draw_id, client)?;
        }
        Ok(())
    }

    /// OpenGL ES 3.2, section 10.5: unlike other draws, an indirect one may not read client arrays.
    fn check_indirect_sources(&self) -> Result {
        if self.caps.has(Feature::ClientIndirect) || !self.caps.has(Feature::DefaultVertexArray) {
            return Ok(());
        }
        let array = &self.vertex.array;
        ensure!(array.name != 0, INVALID_OPERATION, "an indirect draw needs a vertex array object");
        match bits(array.enabled()).find(|&slot| array.binding_of(slot).buffer.is_none()) {
            Some(slot) => Err(invalid_operation!("attribute {slot} is enabled, but has no buffer")),
            None => Ok(()),
        }
    }

    fn stored_count(&self, offset: isize) -> Result<usize> {
        self.caps.require(Feature::IndirectParameters)?;
        ensure!(offset % 4 == 0, INVALID_VALUE, "the offset of the count is not a multiple of 4");
        let (Some(buffer), Some(_)) = (&self.buffers.parameter, &self.buffers.draw_indirect) else {
            return Err(invalid_operation!(
                "GL_PARAMETER_BUFFER and GL_DRAW_INDIRECT_BUFFER both need a buffer"
            ));
        };
        let range = buffer.range_for_draw(offset as usize)?.filter(|range| range.len >= 4);
        let range = range
            .ok_or_else(|| invalid_operation!("the count at offset {offset} lies outside the buffer"))?;
        let bytes = self.queue.read(&range.memory, range.offset..range.offset + 4);
        Ok(bytemuck::pod_read_unaligned::<u32>(&bytes) as usize)
    }

    /// A copy of `len` bytes, because transform feedback may write to the buffer between the draws. The buffer
    /// must have the `most` bytes that the call allowed for.
    fn indirect_commands(
        &self,
        start: usize,
        [len, most]: [usize; 2],
        client: &dyn ClientMemory,
    ) -> Result<Vec<u8>> {
        let Some(buffer) = &self.buffers.draw_indirect else {
            let may_read_client = self.caps.has(Feature::ClientIndirect) && start >= LOWEST_ADDRESS;
            ensure!(may_read_client, INVALID_OPERATION, "no buffer is bound to GL_DRAW_INDIRECT_BUFFER");
            ensure_room(len)?;
            return Ok(client.bytes(start, len).to_vec());
        };
        match buffer.range_for_draw(start)? {
            _ if most == 0 => Ok(Vec::new()),
            Some(range) if range.len >= most => ensure_room(len)
                .map(|()| self.queue.read(&range.memory, range.offset..range.offset + len).to_vec()),
            _ => Err(invalid_operation!(
                "{most} bytes of commands at offset {start} pass the end of the buffer"
            )),
        }
    }

    /// `glDrawTransformFeedbackStream`, or its instanced form if there are `instances`.
    pub fn draw_transform_feedback(
        &mut self,
        mode: GLenum,
        object: GLuint,
        stream: GLuint,
        instances: Option<GLsizei>,
        client: &dyn ClientMemory,
    ) -> Result {
        let topology = topology(self.caps, mode)?;
        if instances.is_some() {
            self.caps.require(Feature::TransformFeedbackInstanced)?;
        }
        let instances = instances.unwrap_or(1);
        non_negative("the instance count", instances)?;
        let count = self.feedback.vertex_count(object, stream)?;
        self.check_array_draw(topology)?;
        self.draw_range(
            topology,
            None,
            &DrawRange { instances, ..DrawRange::new(0, count as GLsizei) },
            0,
            client,
        )
    }
}
