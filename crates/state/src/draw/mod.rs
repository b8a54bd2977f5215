//! From a draw call to the immutable [`Draw`] that the renderer queues.
//!
//! Three things are resolved, each only when what it depends on has changed: the `DrawState` after
//! a command that may change any state, the `VertexLayout` after a change of formats, and the
//! buffers and uniforms every time. A run of draws that change only the last allocates nothing here.

mod calls;
mod clear;
mod client;
mod compute;
mod fetch;
mod indirect;
mod profile;
mod shapes;
mod state;
mod stream;

use std::sync::Arc;

use vertigl_caps::Caps;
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
use crate::{Result, ensure};
use fetch::FetchCache;
use shapes::{Shapes, corners};
use stream::Stream;

pub(crate) use calls::index_size;
pub use clear::ClearValue;
pub use indirect::Indirect;
pub(crate) use profile::{CoreState, Profile};
pub use shapes::topology;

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
    shapes: Shapes,
    is_fixed_function: bool,
}

impl<P: Profile> Drawer<'_, P> {
    /// Resolves the state, and finds every error that does not depend on the vertices.
    #[inline(always)]
    pub(crate) fn check_draw(&mut self, topology: Topology) -> Result {
        self.refresh()?;
        let output = match &self.cache.resolved {
            Some(resolved) => resolved.shapes.output(topology)?,
            None => Shapes::default().output(topology)?,
        };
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
