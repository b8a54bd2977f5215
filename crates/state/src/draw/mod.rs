//! From a draw call to the immutable [`Draw`] that the renderer queues.
//!
//! Three things are resolved, each only when what it depends on has changed: the `DrawState` after
//! a command that may change any state, the `VertexLayout` after a change of formats, and the
//! buffers and uniforms every time. A run of draws that change only the last allocates nothing here.

mod calls;
mod client;
mod fetch;
mod indirect;
mod state;
mod stream;

use std::sync::Arc;

use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{Draw, DrawState, Topology};

pub(crate) use calls::LOWEST_ADDRESS;
pub use calls::Part;
pub(crate) use fetch::FetchPlan;
pub use indirect::Indirect;

use crate::{Context, GlError, Result, ensure, legacy};

/// What one draw leaves for the next.
#[derive(Default)]
pub(crate) struct Cache {
    /// Nothing that `resolved` depends on has changed.
    pub is_fresh: bool,
    /// The share group's, when `resolved` was made.
    buffer_generation: u64,
    /// `None` if there is no vertex shader, so that draws draw nothing.
    resolved: Option<Resolved>,
    fetch: fetch::Cache,
    stream: stream::Stream,
}

struct Resolved {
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

impl Context {
    /// The primitive type that a draw's `mode` names.
    #[inline]
    pub fn topology(&self, mode: GLenum) -> Result<Topology> {
        Ok(match mode {
            gl::POINTS => Topology::Points,
            gl::LINES => Topology::Lines,
            gl::LINE_LOOP => Topology::LineLoop,
            gl::LINE_STRIP => Topology::LineStrip,
            gl::TRIANGLES => Topology::Triangles,
            gl::TRIANGLE_STRIP => Topology::TriangleStrip,
            gl::TRIANGLE_FAN => Topology::TriangleFan,
            gl::QUADS if self.is_compat() => Topology::Quads,
            gl::QUAD_STRIP if self.is_compat() => Topology::QuadStrip,
            gl::POLYGON if self.is_compat() => Topology::Polygon,
            gl::LINES_ADJACENCY if !self.is_es() => Topology::LinesAdjacency,
            gl::LINE_STRIP_ADJACENCY if !self.is_es() => Topology::LineStripAdjacency,
            gl::TRIANGLES_ADJACENCY if !self.is_es() => Topology::TrianglesAdjacency,
            gl::TRIANGLE_STRIP_ADJACENCY if !self.is_es() => Topology::TriangleStripAdjacency,
            _ => return Err(GlError::bad_enum("primitive mode", mode)),
        })
    }

    /// Resolves the state, and finds every error that does not depend on the vertices.
    #[inline]
    pub fn check_draw(&mut self, topology: Topology) -> Result {
        self.refresh()?;
        let (input, mut output) = corners(topology);
        if let Some((taken, emitted)) = self.draws.resolved.as_ref().and_then(|resolved| resolved.geometry) {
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

    /// Sends a draw on its way, subject to conditional rendering, the render mode and feedback.
    #[inline]
    pub fn submit(&mut self, draw: Draw) {
        if !self.should_render() {
            return;
        }
        let draw = if self.is_compat() { legacy::intercept(self, draw) } else { Some(draw) };
        match draw {
            Some(draw) if self.feedback.is_capturing() => self.draw_with_feedback(draw),
            Some(draw) => self.queue.draw(draw),
            None => {}
        }
    }
}
