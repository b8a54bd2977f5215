//! Which vertices make each primitive. Closed forms let a draw be cut anywhere.

use vertigl_ir::shader::{Domain, Tessellation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topology {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    /// Their size is part of a draw's state. They have no shape until they are tessellated.
    Patches,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Point = 1,
    Line = 2,
    Triangle = 3,
}

impl Shape {
    pub fn of(vertices: usize) -> Self {
        match vertices {
            1 => Self::Point,
            2 => Self::Line,
            _ => Self::Triangle,
        }
    }
}

/// One primitive's positions in its strip.
pub struct Corners {
    /// With adjacency, in the order that a geometry shader sees.
    pub positions: [u32; 6],
    /// Bit n is set if the edge from corner n lies inside the quad or polygon that was divided.
    pub inner_edges: u8,
}

impl Topology {
    /// What patches are cut into.
    pub fn tessellated(tessellation: Tessellation) -> Self {
        match tessellation.domain {
            _ if tessellation.point_mode => Self::Points,
            Domain::Isolines => Self::Lines,
            Domain::Triangles | Domain::Quads => Self::Triangles,
        }
    }

    pub(crate) fn shape(self) -> Shape {
        use Topology::*;
        match self {
            Points => Shape::Point,
            Lines | LineLoop | LineStrip | LinesAdjacency | LineStripAdjacency => Shape::Line,
            _ => Shape::Triangle,
        }
    }

    pub(crate) fn has_adjacency(self) -> bool {
        use Topology::*;
        matches!(self, LinesAdjacency | LineStripAdjacency | TrianglesAdjacency | TriangleStripAdjacency)
    }

    /// How many vertices a geometry shader gets for each primitive.
    pub(crate) fn input_vertices(self) -> usize {
        self.shape() as usize * if self.has_adjacency() { 2 } else { 1 }
    }

    pub(crate) fn uses_edge_flags(self) -> bool {
        matches!(self, Self::Triangles | Self::Quads | Self::Polygon)
    }

    /// Whether primitive `i` is part of the same line or outline as the one before it, so that a
    /// stipple pattern runs on.
    pub(crate) fn continues(self, i: u32) -> bool {
        use Topology::*;
        match self {
            LineStrip | LineLoop | LineStripAdjacency | Polygon => i > 0,
            Quads | QuadStrip => i % 2 == 1,
            _ => false,
        }
    }

    /// How many points, lines or triangles `len` vertices make.
    pub(crate) fn primitive_count(self, len: u32) -> u32 {
        use Topology::*;
        match self {
            Patches => 0,
            Points => len,
            Lines => len / 2,
            LineLoop if len < 2 => 0,
            LineLoop => len,
            LineStrip => len.saturating_sub(1),
            Triangles => len / 3,
            TriangleStrip | TriangleFan | Polygon => len.saturating_sub(2),
            Quads => len / 4 * 2,
            QuadStrip => len.saturating_sub(2) / 2 * 2,
            LinesAdjacency => len / 4,
            LineStripAdjacency => len.saturating_sub(3),
            TrianglesAdjacency => len / 6,
            TriangleStripAdjacency => len.saturating_sub(4) / 2,
        }
    }

    /// `gl_PrimitiveID` of primitive `i`: the triangles of a quad or polygon share one.
    pub(crate) fn primitive_id(self, i: u32, len: u32) -> u32 {
        match self {
            Self::Quads | Self::QuadStrip => i / 2,
            Self::Polygon => u32::from(i > 0 && i + 2 >= len),
            _ => i,
        }
    }

    /// Primitive `i` of a strip of `len` vertices, with its provoking vertex first or last as asked.
    #[inline]
    pub(crate) fn corners(self, i: u32, len: u32, first_provokes: bool) -> Corners {
        use Topology::*;
        let odd = i % 2 == 1;
        let triangle =
            |[a, b, c]: [u32; 3], inner_edges| Corners { positions: [a, b, c, 0, 0, 0], inner_edges };
        let from = |start: u32| Corners {
            positions: std::array::from_fn(|corner| start.wrapping_add(corner as u32)),
            inner_edges: 0,
        };
        // The diagonal leaves from the provoking vertex, so that both halves have it.
        let half_quad = |[a, b, c, d]: [u32; 4]| match (first_provokes, odd) {
            (true, false) => triangle([a, b, c], 0b100),
            (true, true) => triangle([a, c, d], 0b001),
            (false, false) => triangle([a, b, d], 0b010),
            (false, true) => triangle([b, c, d], 0b100),
        };
        match self {
            Points | LineStrip | LineStripAdjacency | Patches => from(i),
            Lines => from(2 * i),
            Triangles => from(3 * i),
            LinesAdjacency => from(4 * i),
            TrianglesAdjacency => from(6 * i),
            LineLoop => triangle([i, (i + 1) % len, 0], 0),
            TriangleStrip if !odd => from(i),
            TriangleStrip if first_provokes => triangle([i, i + 2, i + 1], 0),
            TriangleStrip => triangle([i + 1, i, i + 2], 0),
            TriangleFan if first_provokes => triangle([i + 1, i + 2, 0], 0),
            TriangleFan => triangle([0, i + 1, i + 2], 0),
            Quads => half_quad([0, 1, 2, 3].map(|corner| i / 2 * 4 + corner)),
            QuadStrip if first_provokes => half_quad([0, 1, 3, 2].map(|corner| i / 2 * 2 + corner)),
            QuadStrip => half_quad([2, 0, 1, 3].map(|corner| i / 2 * 2 + corner)),
            Polygon => {
                let (entering, leaving) = (u8::from(i > 0), u8::from(i + 3 < len));
                match first_provokes {
                    true => triangle([0, i + 1, i + 2], entering | leaving << 2),
                    false => triangle([i + 1, i + 2, 0], leaving << 1 | entering << 2),
                }
            }
            TriangleStripAdjacency => {
                let at = 2 * i;
                let before = if i == 0 { 1 } else { at - 2 };
                let after = if i + 1 == self.primitive_count(len) { at + 5 } else { at + 6 };
                let positions = match (odd, first_provokes) {
                    (false, _) => [at, before, at + 2, after, at + 4, at + 3],
                    (true, false) => [at + 2, before, at, at + 3, at + 4, after],
                    (true, true) => [at, at + 3, at + 4, after, at + 2, before],
                };
                Corners { positions, inner_edges: 0 }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn triangles(topology: Topology, len: u32, first_provokes: bool) -> Vec<([u32; 3], u8)> {
        let corners = (0..topology.primitive_count(len)).map(|i| topology.corners(i, len, first_provokes));
        corners.map(|c| ([c.positions[0], c.positions[1], c.positions[2]], c.inner_edges)).collect()
    }

    #[test]
    fn strips_keep_their_winding_and_provoking_vertex() {
        assert_eq!(triangles(Topology::TriangleStrip, 4, false), [([0, 1, 2], 0), ([2, 1, 3], 0)]);
        assert_eq!(triangles(Topology::TriangleStrip, 4, true), [([0, 1, 2], 0), ([1, 3, 2], 0)]);
    }

    #[test]
    fn only_the_outline_of_a_divided_polygon_is_outer() {
        for (topology, outline) in [
            (Topology::Quads, &[0, 1, 2, 3][..]),
            (Topology::QuadStrip, &[0, 1, 3, 2]),
            (Topology::Polygon, &[0, 1, 2, 3, 4]),
        ] {
            for first_provokes in [false, true] {
                let mut edges = Vec::new();
                for (corners, inner) in triangles(topology, outline.len() as u32, first_provokes) {
                    let outer = (0..3).filter(|edge| inner >> edge & 1 == 0);
                    edges.extend(outer.map(|edge| (corners[edge], corners[(edge + 1) % 3])));
                }
                let mut expected: Vec<_> =
                    (0..outline.len()).map(|i| (outline[i], outline[(i + 1) % outline.len()])).collect();
                edges.sort();
                expected.sort();
                assert_eq!(edges, expected, "{topology:?}");
            }
        }
    }
}
