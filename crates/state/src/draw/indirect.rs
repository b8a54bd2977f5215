//! Draws whose parameters are in memory, or in a transform feedback object.

use vertigl_caps::Feature;
use vertigl_gl::{GLenum, GLsizei, GLuint};

use super::calls::index_size;
use super::profile::Profile;
use super::{Drawer, topology};
use crate::vertex::DrawRange;
use crate::{ClientMemory, LOWEST_ADDRESS, Result, ensure, ensure_room, invalid_operation, non_negative};

/// Where the commands of an indirect draw lie.
#[derive(Clone, Copy, Debug)]
pub struct Indirect {
    /// An offset into the indirect buffer, or an address if a compatibility context has none.
    pub start: usize,
    pub count: GLsizei,
    /// 0 if the commands are tightly packed.
    pub stride: GLsizei,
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
        self.check_array_draw(topology)?;

        let len = count.checked_sub(1).map_or(0, |last| last * stride + command_bytes);
        let bytes = self.indirect_commands(commands.start, len, client)?;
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

    /// A copy, because transform feedback may write to the buffer between the draws.
    fn indirect_commands(&self, start: usize, len: usize, client: &dyn ClientMemory) -> Result<Vec<u8>> {
        let Some(buffer) = &self.buffers.draw_indirect else {
            let may_read_client = self.caps.has(Feature::ClientIndirect) && start >= LOWEST_ADDRESS;
            ensure!(may_read_client, INVALID_OPERATION, "no buffer is bound to GL_DRAW_INDIRECT_BUFFER");
            ensure_room(len)?;
            return Ok(client.bytes(start, len).to_vec());
        };
        match buffer.range_for_draw(start)? {
            _ if len == 0 => Ok(Vec::new()),
            Some(range) if range.len >= len => ensure_room(len)
                .map(|()| self.queue.read(&range.memory, range.offset..range.offset + len).to_vec()),
            _ => Err(invalid_operation!(
                "{len} bytes of commands at offset {start} pass the end of the buffer"
            )),
        }
    }

    pub fn draw_transform_feedback(
        &mut self,
        mode: GLenum,
        object: GLuint,
        client: &dyn ClientMemory,
    ) -> Result {
        let topology = topology(self.caps, mode)?;
        let count = self.feedback.vertex_count(object)?;
        self.check_array_draw(topology)?;
        self.draw_range(topology, None, &DrawRange::new(0, count as GLsizei), 0, client)
    }
}
