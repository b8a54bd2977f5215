//! From a draw call to the immutable [`Draw`] that the renderer queues.
//!
//! Three things are resolved, each only when what it depends on has changed: the `DrawState` after
//! a command that may change any state, the `VertexLayout` after a change of formats, and the
//! buffers and uniforms every time. A run of draws that change only the last allocates nothing here.

mod calls;
mod clear;
mod client;
mod fetch;
mod indirect;
mod profile;
mod state;
mod stream;

use std::sync::Arc;

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::PerStage;
use vertigl_pipeline::{Draw, DrawState, Queue, Topology};

use crate::buffer::Buffers;
use crate::feedback::TransformFeedback;
use crate::framebuffer::Framebuffers;
use crate::program::{Programs, Stages};
use crate::query::Queries;
use crate::raster::Raster;
use crate::texture::Textures;
use crate::vertex::VertexArrays;
use crate::{GlError, Result, ensure};
use fetch::FetchCache;
use stream::Stream;

pub(crate) use calls::index_size;
pub use clear::ClearValue;
pub use indirect::Indirect;
pub(crate) use profile::{CoreState, Profile};

/// The parts of a context that draws and clears are made from.
pub(crate) struct Drawer<'a, P> {
    pub caps: &'a Caps,
    pub cache: &'a mut DrawCache,
    pub buffers: &'a Buffers,
    pub vertex: &'a mut VertexArrays,
    pub raster: &'a Raster,
    pub programs: &'a Programs,
    pub textures: &'a mut Textures,
    pub framebuffers: &'a mut Framebuffers,
    pub feedback: &'a mut TransformFeedback,
    pub queries: &'a Queries,
    pub profile: &'a mut P,
    pub queue: &'a mut Queue,
}

impl<P> Drawer<'_, P> {
    /// The same parts again. An inlined caller hands this to what it seldom calls, and then its own drawer
    /// is never built in memory.
    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> Drawer<'_, P> {
        Drawer {
            caps: self.caps,
            cache: self.cache,
            buffers: self.buffers,
            vertex: self.vertex,
            raster: self.raster,
            programs: self.programs,
            textures: self.textures,
            framebuffers: self.framebuffers,
            feedback: self.feedback,
            queries: self.queries,
            profile: self.profile,
            queue: self.queue,
        }
    }
}

/// What one draw leaves for the next.
#[derive(Default)]
pub(crate) struct DrawCache {
    /// Nothing that `resolved` depends on has changed.
    is_fresh: bool,
    /// The share group's, when `resolved` was made.
    buffer_generation: u64,
    /// `None` if there is no vertex shader, so that draws draw nothing.
    resolved: Option<ResolvedState>,
    /// The stages of `resolved`, which hold the uniforms.
    stages: Stages,
    fetch: FetchCache,
    stream: Stream,
}

impl DrawCache {
    /// Makes the next draw resolve its state afresh.
    #[inline]
    pub fn invalidate(&mut self) {
        self.is_fresh = false;
    }
}

struct ResolvedState {
    state: Arc<DrawState>,
    /// A bit for each attribute slot that the draw reads.
    inputs: u64,
    /// How many vertices go into a geometry shader, and make up each primitive that comes out.
    geometry: Option<(usize, usize)>,
    is_fixed_function: bool,
}

/// How many vertices a geometry shader sees in each primitive, and how many the rasterizer does.
fn corners(topology: Topology) -> (Option<usize>, usize) {
    use Topology::*;
    match topology {
        Points => (Some(1), 1),
        Lines | LineLoop | LineStrip => (Some(2), 2),
        Triangles | TriangleStrip | TriangleFan => (Some(3), 3),
        Quads | QuadStrip | Polygon => (None, 3),
        LinesAdjacency | LineStripAdjacency => (Some(4), 2),
        TrianglesAdjacency | TriangleStripAdjacency => (Some(6), 3),
    }
}

/// The primitive type that a draw's `mode` names.
#[inline]
pub fn topology(caps: &Caps, mode: GLenum) -> Result<Topology> {
    Ok(match mode {
        gl::POINTS => Topology::Points,
        gl::LINES => Topology::Lines,
        gl::LINE_LOOP => Topology::LineLoop,
        gl::LINE_STRIP => Topology::LineStrip,
        gl::TRIANGLES => Topology::Triangles,
        gl::TRIANGLE_STRIP => Topology::TriangleStrip,
        gl::TRIANGLE_FAN => Topology::TriangleFan,
        gl::QUADS if caps.has(Feature::Quads) => Topology::Quads,
        gl::QUAD_STRIP if caps.has(Feature::Quads) => Topology::QuadStrip,
        gl::POLYGON if caps.has(Feature::Quads) => Topology::Polygon,
        gl::LINES_ADJACENCY if caps.has(Feature::GeometryShader) => Topology::LinesAdjacency,
        gl::LINE_STRIP_ADJACENCY if caps.has(Feature::GeometryShader) => Topology::LineStripAdjacency,
        gl::TRIANGLES_ADJACENCY if caps.has(Feature::GeometryShader) => Topology::TrianglesAdjacency,
        gl::TRIANGLE_STRIP_ADJACENCY if caps.has(Feature::GeometryShader) => Topology::TriangleStripAdjacency,
        _ => return Err(GlError::bad_enum("primitive mode", mode)),
    })
}

impl<P: Profile> Drawer<'_, P> {
    /// Resolves the state, and finds every error that does not depend on the vertices.
    #[inline(always)]
    pub(crate) fn check_draw(&mut self, topology: Topology) -> Result {
        self.refresh()?;
        let (input, mut output) = corners(topology);
        if let Some((taken, emitted)) = self.cache.resolved.as_ref().and_then(|resolved| resolved.geometry) {
            ensure!(
                input == Some(taken),
                INVALID_OPERATION,
                "the geometry shader does not take {topology:?}"
            );
            output = emitted;
        }
        ensure!(
            self.feedback.corners().is_none_or(|captured| captured == output),
            INVALID_OPERATION,
            "transform feedback was begun for another kind of primitive"
        );
        Ok(())
    }

    /// The uniform words of the resolved stages.
    #[inline]
    pub(crate) fn uniforms(&self) -> PerStage<Option<Arc<[u32]>>> {
        self.cache.stages.each_ref().map(|stage| stage.as_ref()?.uniforms(self))
    }

    /// Sends a draw on its way, subject to conditional rendering, the render mode and feedback.
    #[inline]
    pub(crate) fn submit(&mut self, draw: Draw) {
        if !self.queries.should_render() {
            return;
        }
        let draw = self.profile.intercept(self.queue, draw);
        match draw {
            Some(draw) if self.feedback.is_capturing() => self.feedback.draw(self.queries, self.queue, draw),
            Some(draw) => self.queue.draw(draw),
            None => {}
        }
    }
}
