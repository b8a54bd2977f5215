//! Dispatches of compute work groups, and memory barriers (OpenGL 4.6, chapter 19 and section 7.13.2).

use vertigl_caps::{Feature, MAX_COMPUTE_WORK_GROUP_COUNT};
use vertigl_gl::{self as gl, GLbitfield, GLuint};
use vertigl_ir::shader::Stage;
use vertigl_pipeline::{Dispatch, GroupCounts, MemoryRange};

use super::Drawer;
use super::profile::Profile;
use crate::{Result, ensure, invalid_operation, non_negative, out_of_memory};

/// The barriers that concern what fragment shaders read and write.
const BY_REGION: GLbitfield = gl::ATOMIC_COUNTER_BARRIER_BIT
    | gl::FRAMEBUFFER_BARRIER_BIT
    | gl::SHADER_IMAGE_ACCESS_BARRIER_BIT
    | gl::SHADER_STORAGE_BARRIER_BIT
    | gl::TEXTURE_FETCH_BARRIER_BIT
    | gl::UNIFORM_BARRIER_BIT;
const OTHER_BARRIERS: GLbitfield = gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT
    | gl::ELEMENT_ARRAY_BARRIER_BIT
    | gl::COMMAND_BARRIER_BIT
    | gl::PIXEL_BUFFER_BARRIER_BIT
    | gl::TEXTURE_UPDATE_BARRIER_BIT
    | gl::BUFFER_UPDATE_BARRIER_BIT
    | gl::TRANSFORM_FEEDBACK_BARRIER_BIT
    | gl::CLIENT_MAPPED_BUFFER_BARRIER_BIT
    | gl::QUERY_BUFFER_BARRIER_BIT;

impl<P: Profile> Drawer<'_, P> {
    pub fn dispatch_compute(&mut self, counts: [GLuint; 3]) -> Result {
        self.caps.require(Feature::ComputeShader)?;
        let fits = counts.iter().zip(MAX_COMPUTE_WORK_GROUP_COUNT).all(|(&count, most)| count <= most);
        ensure!(fits, INVALID_VALUE, "{counts:?} work groups are more than {MAX_COMPUTE_WORK_GROUP_COUNT:?}");
        self.dispatch(GroupCounts::Direct(counts))
    }

    pub fn dispatch_compute_indirect(&mut self, offset: isize) -> Result {
        self.caps.require(Feature::ComputeShader)?;
        let (offset, len) = (non_negative("the offset", offset)?, size_of::<[GLuint; 3]>());
        ensure!(offset % 4 == 0, INVALID_VALUE, "offset {offset} is not a multiple of 4");
        let buffer = (self.buffers.dispatch_indirect.as_ref())
            .ok_or_else(|| invalid_operation!("no buffer is bound to GL_DISPATCH_INDIRECT_BUFFER"))?;
        let range = (buffer.range_for_draw(offset)?.filter(|range| range.len >= len)).ok_or_else(|| {
            invalid_operation!("the command at offset {offset} passes the end of the buffer")
        })?;
        self.dispatch(GroupCounts::Indirect(MemoryRange { len, ..range }))
    }

    fn dispatch(&mut self, groups: GroupCounts) -> Result {
        let linked = self.programs.compute_stage()?;
        let stage = self.stage_state(Stage::Compute, &linked)?;
        if !self.queries.should_render() {
            return Ok(());
        }
        let (uniforms, statistics) = (linked.uniforms(self), self.queries.statistics().cloned());
        (self.queue.dispatch(Dispatch { stage, uniforms, groups, statistics }))
            .ok_or_else(|| out_of_memory!("no room for the variables of a work group"))
    }

    /// `glMemoryBarrier`, or `glMemoryBarrierByRegion`. Every barrier orders all accesses.
    pub fn memory_barrier(&mut self, barriers: GLbitfield, by_region: bool) -> Result {
        let known = if by_region { BY_REGION } else { BY_REGION | OTHER_BARRIERS };
        ensure!(
            barriers == gl::ALL_BARRIER_BITS || barriers & !known == 0,
            INVALID_VALUE,
            "the barriers ({barriers:#x}) have bits that this call does not take"
        );
        self.queue.memory_barrier();
        Ok(())
    }
}
