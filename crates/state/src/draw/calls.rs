//! The array and element draws (OpenGL 4.6, section 10.4). Each is a list of [`DrawRange`]s.

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{Draw, Indices, MemoryRange, Topology, Vertices};

use super::client::indices;
use super::fetch::VertexBuffers;
use super::profile::Profile;
use super::{Drawer, corners, topology};
use crate::vertex::{DrawRange, Event};
use crate::{ClientMemory, GlError, LOWEST_ADDRESS, Result, ensure, ensure_room, non_negative};

#[inline]
pub(super) fn index_size(kind: GLenum) -> Result<u8> {
    match kind {
        gl::UNSIGNED_BYTE => Ok(1),
        gl::UNSIGNED_SHORT => Ok(2),
        gl::UNSIGNED_INT => Ok(4),
        _ => Err(GlError::bad_enum("index type", kind)),
    }
}

impl<P: Profile> Drawer<'_, P> {
    /// Any direct draw, from elements if there is an `index_type`.
    #[inline]
    pub fn draw(
        &mut self,
        mode: GLenum,
        index_type: Option<GLenum>,
        parts: &[DrawRange],
        client: &dyn ClientMemory,
    ) -> Result {
        let (topology, index_bytes) = self.check_ranges(mode, index_type, parts)?;
        self.check_array_draw(topology)?;
        if !self.caps.has(Feature::TransformFeedbackOverflow) && self.feedback.is_capturing() {
            self.check_es_feedback(topology, index_bytes.is_some(), parts)?;
        }
        (0..).zip(parts).try_for_each(|(id, part)| self.draw_part(topology, index_bytes, part, id, client))
    }

    /// Validates the arguments of a direct draw. Returns its topology and the size of its indices.
    #[inline]
    pub fn check_ranges(
        &self,
        mode: GLenum,
        index_type: Option<GLenum>,
        parts: &[DrawRange],
    ) -> Result<(Topology, Option<u8>)> {
        let topology = topology(self.caps, mode)?;
        let index_bytes = index_type.map(index_size).transpose()?;
        parts.iter().try_for_each(|part| self.check_part(part, index_bytes.is_some()))?;
        Ok((topology, index_bytes))
    }

    #[inline]
    fn check_part(&self, part: &DrawRange, indexed: bool) -> Result {
        non_negative("the count", part.count)?;
        non_negative("the instance count", part.instances)?;
        if !indexed {
            non_negative("the first vertex", part.start)?;
        } else if self.vertex.array.element_buffer.is_none() && part.count > 0 {
            let array = self.vertex.array.name;
            ensure!(
                part.start != 0,
                INVALID_OPERATION,
                "the indices are null, and vertex array {array} has no buffer bound to GL_ELEMENT_ARRAY_BUFFER"
            );
            ensure!(
                part.start as usize >= LOWEST_ADDRESS,
                INVALID_OPERATION,
                "the indices are at offset {}, but vertex array {array} has no element buffer",
                part.start
            );
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_array_draw(&mut self, topology: Topology) -> Result {
        ensure!(
            self.vertex.array.name != 0 || self.caps.has(Feature::DefaultVertexArray),
            INVALID_OPERATION,
            "no vertex array object is bound, and the core profile needs one"
        );
        self.check_draw(topology)
    }

    /// OpenGL ES 3.0, section 2.15.2: a draw must fit the buffers. Strips, fans and indexed draws, which
    /// that version refuses, follow the rules of ES 3.2, since programs get that version elsewhere.
    fn check_es_feedback(&self, topology: Topology, indexed: bool, parts: &[DrawRange]) -> Result {
        let is_list = matches!(topology, Topology::Points | Topology::Lines | Topology::Triangles);
        if !is_list || indexed {
            return Ok(());
        }
        let corners = corners(topology).1;
        let vertices = |part: &DrawRange| part.count as usize / corners * corners * part.instances as usize;
        let fits = parts.iter().map(vertices).sum::<usize>() <= self.feedback.room();
        ensure!(fits, INVALID_OPERATION, "the draw would overflow a transform feedback buffer");
        Ok(())
    }

    /// Draws a part that has been checked.
    #[inline]
    pub(super) fn draw_part(
        &mut self,
        topology: Topology,
        index_bytes: Option<u8>,
        part: &DrawRange,
        draw_id: u32,
        client: &dyn ClientMemory,
    ) -> Result {
        self.vertex.observer.note(Event::Draw { topology, index_bytes, part: *part });
        // Capturing the previous part may have replaced a buffer that the state holds.
        self.refresh()?;
        let Some(resolved) = &self.cache.resolved else { return Ok(()) };
        let has_no_vertices = resolved.is_fixed_function && self.vertex.array.source_of(0).is_none();
        if part.count == 0 || part.instances == 0 || has_no_vertices {
            return Ok(());
        }
        let (state, inputs) = (resolved.state.clone(), resolved.inputs);
        let mut buffers = VertexBuffers::new();
        let (layout, has_client_arrays) = self.fetch_from_arrays(inputs, &mut buffers)?;
        let count = part.count as u32;
        let vertices = match index_bytes {
            None => Vertices::Arrays { first: part.start as u32, count },
            Some(index_bytes) => {
                let Some(range) = self.index_range(index_bytes, part, client)? else { return Ok(()) };
                let restart = self.vertex.restart.index_for(index_bytes);
                Vertices::Indexed(Indices {
                    range,
                    index_bytes,
                    count,
                    base_vertex: part.base_vertex,
                    restart,
                })
            }
        };
        let mut draw = Draw {
            state,
            layout,
            buffers,
            uniforms: self.uniforms(),
            topology,
            vertices,
            instances: part.instances as u32,
            base_instance: part.base_instance,
            draw_id,
        };
        if has_client_arrays {
            self.copy_client_arrays(&mut draw, client)?;
        }
        self.submit(draw);
        Ok(())
    }

    /// As many of a part's indices as exist.
    #[inline]
    fn index_range(
        &mut self,
        index_bytes: u8,
        part: &DrawRange,
        client: &dyn ClientMemory,
    ) -> Result<Option<MemoryRange>> {
        let len = part.count as usize * usize::from(index_bytes);
        let Some(buffer) = &self.vertex.array.element_buffer else {
            return self.stream(self.vertex.observer.read(client, part.start as usize, len)?).map(Some);
        };
        let range = buffer.range_for_draw(part.start as usize)?;
        Ok(range.map(|range| MemoryRange { len: range.len.min(len), ..range }))
    }

    /// The elements that a range of indices names now, for a display list. `None` restarts the primitive.
    pub fn elements(
        &mut self,
        index_bytes: u8,
        part: &DrawRange,
        client: &dyn ClientMemory,
    ) -> Result<Option<impl Iterator<Item = Option<u32>> + use<P>>> {
        let Some(range) = self.index_range(index_bytes, part, client)? else { return Ok(None) };
        ensure_room(range.len)?;
        let bytes = self.queue.read(&range.memory, range.clamped()).to_vec();
        let (restart, base, size) =
            (self.vertex.restart.index_for(index_bytes), part.base_vertex, usize::from(index_bytes));
        Ok(Some((0..bytes.len() / size).map(move |at| {
            let index = indices(&bytes[at * size..], index_bytes).next();
            index.filter(|&index| Some(index) != restart).map(|index| index.wrapping_add_signed(base))
        })))
    }
}
