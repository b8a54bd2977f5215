//! The kinds of primitive, and which of them the stages of a draw take and make.

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::Stage;
use vertigl_pipeline::{DrawState, Topology};

use crate::{GlError, Result, ensure};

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
        gl::PATCHES if caps.has(Feature::Tessellation) => Topology::Patches,
        _ => return Err(GlError::bad_enum("primitive mode", mode)),
    })
}

/// How many vertices a geometry shader sees in each primitive, and how many the rasterizer does.
pub(super) fn corners(topology: Topology) -> (Option<usize>, usize) {
    use Topology::*;
    match topology {
        Points => (Some(1), 1),
        Lines | LineLoop | LineStrip => (Some(2), 2),
        Triangles | TriangleStrip | TriangleFan => (Some(3), 3),
        Quads | QuadStrip | Polygon | Patches => (None, 3),
        LinesAdjacency | LineStripAdjacency => (Some(4), 2),
        TrianglesAdjacency | TriangleStripAdjacency => (Some(6), 3),
    }
}

/// What the stages after the vertex shader do to primitives.
#[derive(Clone, Copy, Default)]
pub(super) struct Shapes {
    /// What patches are cut into.
    tessellated: Option<Topology>,
    /// How many vertices go into a geometry shader, and make up each primitive that comes out.
    geometry: Option<(usize, usize)>,
}

impl Shapes {
    pub fn of(state: &DrawState) -> Self {
        let interfaces = state.stages().map(|stage| stage.map(|stage| stage.shader.interface()));
        let tessellation = interfaces[Stage::TessEvaluation].and_then(|shader| shader.tessellation);
        let geometry = interfaces[Stage::Geometry].and_then(|shader| shader.geometry);
        Self {
            tessellated: tessellation.map(Topology::tessellated),
            geometry: geometry.map(|geometry| (geometry.input_vertices, geometry.output_vertices)),
        }
    }

    /// How many vertices make each primitive that comes of a topology, unless the stages do not take it.
    #[inline(always)]
    pub fn output(&self, topology: Topology) -> Result<usize> {
        match self.tessellated {
            None => ensure!(
                topology != Topology::Patches,
                INVALID_OPERATION,
                "GL_PATCHES need a tessellation evaluation shader"
            ),
            Some(_) => ensure!(
                topology == Topology::Patches,
                INVALID_OPERATION,
                "tessellation shaders take only GL_PATCHES"
            ),
        }
        let topology = self.tessellated.unwrap_or(topology);
        let (input, output) = corners(topology);
        let Some((taken, emitted)) = self.geometry else { return Ok(output) };
        ensure!(input == Some(taken), INVALID_OPERATION, "the geometry shader does not take {topology:?}");
        Ok(emitted)
    }
}
