//! The fixed tessellator (OpenGL 4.6, section 11.2.2): from a patch's levels to coordinates and primitives.
//!
//! Neighbouring patches are cut independently, and must still meet without a crack (appendix A.5). So:
//!
//! - The points of an edge depend on its own level alone, and are mirrored about its middle.
//! - Coordinates are worked out as whole multiples of 2^-24. Each is then a float, and so are `1 - u` and
//!   `1 - u - v`, with no rounding.
//! - Which vertices make each primitive depends only on how many segments the edges have, and the triangles
//!   along an outer edge only on that edge and the inner one that faces it.
//!
//! A patch is a border around a regular interior: a grid for a quad, and nested rings for a triangle. The
//! border's vertices come first, counterclockwise from (0, 0). Every vertex is listed once.

mod coordinates;
mod edge;
mod primitives;
#[cfg(test)]
mod tests;

use vertigl_ir::shader::{Domain, Spacing, Tessellation};

use self::edge::Edge;

/// How one patch is cut. Edges that its domain lacks have no segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subdivision {
    mode: Tessellation,
    /// Counterclockwise from (0, 0). For isolines: along each line, and then across them.
    outer: [Edge; 4],
    /// Along u, and along v. There are none if the patch has no interior.
    inner: [Edge; 2],
}

impl Subdivision {
    /// `levels` are the four outer and the two inner ones. `None` if they discard the patch.
    pub fn new(mode: Tessellation, levels: [f32; 6]) -> Option<Self> {
        let (outer_levels, inner_count): (&[usize], _) = match mode.domain {
            Domain::Triangles => (&[1, 2, 0], 1),
            Domain::Quads => (&[1, 2, 3, 0], 2),
            Domain::Isolines => (&[1, 0], 0),
        };
        let (mut outer, mut inner) = ([Edge::default(); 4], [Edge::default(); 2]);
        for (edge, &index) in outer.iter_mut().zip(outer_levels) {
            let is_across_lines = mode.domain == Domain::Isolines && index == 0;
            let level = Some(levels[index]).filter(|&level| level > 0.0)?;
            *edge = Edge::new(level, if is_across_lines { Spacing::Equal } else { mode.spacing });
        }
        let inner_levels = &levels[4..][..inner_count];
        if outer.iter().any(|edge| edge.segments > 1) || inner_levels.iter().any(|&level| level > 1.0) {
            for (edge, &level) in inner.iter_mut().zip(inner_levels) {
                *edge = Edge::inner(level, mode.spacing);
            }
        }
        Some(Self { mode, outer, inner })
    }

    fn border_vertices(&self) -> u32 {
        self.outer.iter().map(|edge| edge.segments).sum()
    }

    fn has_interior(&self) -> bool {
        self.inner[0].segments > 0
    }

    pub fn vertex_count(&self) -> u32 {
        let ([m, n], border) = (self.inner.map(|edge| edge.segments), self.border_vertices());
        match self.mode.domain {
            Domain::Isolines => (self.outer[0].segments + 1) * self.outer[1].segments,
            _ if !self.has_interior() => border,
            Domain::Triangles => border + (3 * (m - 1) * (m - 1)).div_ceil(4),
            Domain::Quads => border + (m - 1) * (n - 1),
        }
    }

    pub fn primitive_count(&self) -> u32 {
        match self.mode.domain {
            _ if self.mode.point_mode => self.vertex_count(),
            Domain::Isolines => self.outer[0].segments * self.outer[1].segments,
            // Euler's formula, for any triangulation of a polygon.
            Domain::Triangles | Domain::Quads => 2 * self.vertex_count() - self.border_vertices() - 2,
        }
    }

    /// All that the primitives' corners depend on.
    fn structure(&self) -> (Tessellation, [u32; 4], [u32; 2]) {
        (self.mode, self.outer.map(|edge| edge.segments), self.inner.map(|edge| edge.segments))
    }
}

/// A subdivision, written out.
#[derive(Default)]
pub struct Pattern {
    subdivision: Option<Subdivision>,
    /// `gl_TessCoord.x` and `gl_TessCoord.y` of each vertex.
    pub coordinates: [Vec<f32>; 2],
    /// The vertices of each primitive.
    pub corners: Vec<u16>,
}

/// Remembers the latest patterns, since the patches of a draw mostly have few between them. With fractional
/// spacing, those whose levels differ a little still share their corners.
#[derive(Default)]
pub struct Tessellator {
    /// The largest pattern takes 82 KB.
    patterns: [Pattern; 32],
}

impl Tessellator {
    pub fn pattern(&mut self, subdivision: &Subdivision) -> &Pattern {
        let edges = subdivision.outer.iter().chain(&subdivision.inner);
        let hash = edges.fold(0u32, |hash, edge| (hash ^ edge.segments).wrapping_mul(0x9e37_79b1));
        let pattern = &mut self.patterns[(hash >> 27) as usize];
        if pattern.subdivision.as_ref() != Some(subdivision) {
            if pattern.subdivision.take().is_none_or(|old| old.structure() != subdivision.structure()) {
                subdivision.list_corners(&mut pattern.corners);
            }
            subdivision.list_coordinates(&mut pattern.coordinates);
            pattern.subdivision = Some(*subdivision);
        }
        pattern
    }
}
