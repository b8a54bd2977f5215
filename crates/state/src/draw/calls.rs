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
pub(crate) fn index_size(kind: GLenum) -> Result<u8> {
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
        ranges: &[DrawRange],
        client: &dyn ClientMemory,
    ) -> Result {
        let (topology, index_bytes) = self.check_ranges(mode, index_type, ranges)?;
        self.check_array_draw(topology)?;
        if self.feedback.is_capturing() && !self.caps.has(Feature::TransformFeedbackOverflow) {
            self.check_es_feedback(topology, index_bytes.is_some(), ranges)?;
        }
        (0..)
            .zip(ranges)
            .try_for_each(|(id, range)| self.draw_range(topology, index_bytes, range, id, client))
    }

    /// Validates the arguments of a direct draw. Returns its topology and the size of its indices.
    #[inline]
    pub(crate) fn check_ranges(
        &self,
        mode: GLenum,
        index_type: Option<GLenum>,
        ranges: &[DrawRange],
    ) -> Result<(Topology, Option<u8>)> {
        let topology = topology(self.caps, mode)?;
        let index_bytes = index_type.map(index_size).transpose()?;
        ranges.iter().try_for_each(|range| self.check_range(range, index_bytes.is_some()))?;
        Ok((topology, index_bytes))
    }

    #[inline]
    fn check_range(&self, range: &DrawRange, indexed: bool) -> Result {
        non_negative("the count", range.count)?;
        non_negative("the instance count", range.instances)?;
        if !indexed {
            non_negative("the first vertex", range.start)?;
        } else if self.vertex.array.element_buffer.is_none() && range.count > 0 {
            let array = self.vertex.array.name;
            ensure!(
                range.start != 0,
                INVALID_OPERATION,
                "the indices are null, and vertex array {array} has no buffer bound to GL_ELEMENT_ARRAY_BUFFER"
            );
            ensure!(
                range.start as usize >= LOWEST_ADDRESS,
                INVALID_OPERATION,
                "the indices are at offset {}, but vertex array {array} has no element buffer",
                range.start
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
    /// that version refuses, follow the rules of ES 3.2, since programs get that version elsewhere. Geometry
    /// shaders end the rule.
    fn check_es_feedback(&self, topology: Topology, indexed: bool, ranges: &[DrawRange]) -> Result {
        let is_list = matches!(topology, Topology::Points | Topology::Lines | Topology::Triangles);
        if !is_list || indexed || self.caps.has(Feature::GeometryShader) {
            return Ok(());
        }
        let corners = corners(topology).1;
        let vertices =
            |range: &DrawRange| range.count as usize / corners * corners * range.instances as usize;
        let fits = ranges.iter().map(vertices).sum::<usize>() <= self.feedback.room();
        ensure!(fits, INVALID_OPERATION, "the draw would overflow a transform feedback buffer");
        Ok(())
    }

    /// Draws a range that has been checked.
    #[inline]
    pub(super) fn draw_range(
        &mut self,
        topology: Topology,
        index_bytes: Option<u8>,
        range: &DrawRange,
        draw_id: u32,
        client: &dyn ClientMemory,
    ) -> Result {
        self.vertex.observer.note(Event::Draw { topology, index_bytes, range: *range });
        // Capturing the previous range may have replaced a buffer that the state holds.
        self.refresh()?;
        let Some(resolved) = &self.cache.resolved else { return Ok(()) };
        let has_no_vertices = resolved.is_fixed_function && self.vertex.array.source_of(0).is_none();
        if range.count == 0 || range.instances == 0 || has_no_vertices {
            return Ok(());
        }
        let (state, inputs) = (resolved.state.clone(), resolved.inputs);
        let mut buffers = VertexBuffers::new();
        let (layout, has_client_arrays) = self.fetch_from_arrays(inputs, &mut buffers)?;
        let count = range.count as u32;
        let vertices = match index_bytes {
            None => Vertices::Arrays { first: range.start as u32, count },
            Some(index_bytes) => {
                let Some(span) = self.index_range(index_bytes, range, client)? else { return Ok(()) };
                let restart = self.vertex.restart.index_for(index_bytes);
                Vertices::Indexed(Indices {
                    range: span,
                    index_bytes,
                    count,
                    base_vertex: range.base_vertex,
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
            instances: range.instances as u32,
            base_instance: range.base_instance,
            draw_id,
        };
        if has_client_arrays {
            self.copy_client_arrays(&mut draw, client)?;
        }
        self.submit(draw);
        Ok(())
    }

    /// As many of a range's indices as exist.
    #[inline]
    fn index_range(
        &mut self,
        index_bytes: u8,
        range: &DrawRange,
        client: &dyn ClientMemory,
    ) -> Result<Option<MemoryRange>> {
        let len = range.count as usize * usize::from(index_bytes);
        let Some(buffer) = &self.vertex.array.element_buffer else {
            return self.stream(self.vertex.observer.read(client, range.start as usize, len)?).map(Some);
        };
        let span = buffer.range_for_draw(range.start as usize)?;
        Ok(span.map(|span| MemoryRange { len: span.len.min(len), ..span }))
    }

    /// The elements that a range of indices names now, for a display list. `None` restarts the primitive.
    pub(crate) fn elements(
        &mut self,
        index_bytes: u8,
        range: &DrawRange,
        client: &dyn ClientMemory,
    ) -> Result<Option<impl Iterator<Item = Option<u32>> + use<P>>> {
        let Some(span) = self.index_range(index_bytes, range, client)? else { return Ok(None) };
        ensure_room(span.len)?;
        let bytes = self.queue.read(&span.memory, span.clamped()).to_vec();
        let (restart, base, size) =
            (self.vertex.restart.index_for(index_bytes), range.base_vertex, usize::from(index_bytes));
        Ok(Some((0..bytes.len() / size).map(move |at| {
            let index = indices(&bytes[at * size..], index_bytes).next();
            index.filter(|&index| Some(index) != restart).map(|index| index.wrapping_add_signed(base))
        })))
    }
}
