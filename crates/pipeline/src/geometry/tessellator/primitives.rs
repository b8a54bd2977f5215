//! Which of a patch's vertices make each primitive.

use vertigl_ir::shader::Domain;

use super::Subdivision;

/// Vertices along a straight line, which runs counterclockwise around the patch.
#[derive(Clone, Copy)]
struct Side {
    first: u32,
    stride: i32,
    segments: u32,
    /// It is the first vertex of its ring, if the side closes one.
    last: u32,
}

impl Side {
    /// Some of the `len` vertices of a ring that are numbered from `ring`.
    fn of_ring(ring: u32, len: u32, start: u32, segments: u32) -> Self {
        let last = if start + segments == len { ring } else { ring + start + segments };
        Self { first: ring + start, stride: 1, segments, last }
    }

    #[inline]
    fn vertex(self, i: u32) -> u32 {
        if i == self.segments { self.last } else { self.first.wrapping_add_signed(self.stride * i as i32) }
    }
}

struct Triangles<'a> {
    corners: &'a mut Vec<u16>,
    clockwise: bool,
}

impl Subdivision {
    pub(super) fn list_corners(&self, corners: &mut Vec<u16>) {
        corners.clear();
        let mut triangles = Triangles { corners, clockwise: self.mode.clockwise };
        match self.mode.domain {
            _ if self.mode.point_mode => corners.extend(0..self.vertex_count() as u16),
            Domain::Isolines => {
                let line_vertices = self.outer[0].segments as u16 + 1;
                let ends = (0..self.vertex_count() as u16).filter(|end| end % line_vertices != 0);
                ends.for_each(|end| corners.extend([end - 1, end]));
            }
            _ if !self.has_interior() => {
                (2..self.border_vertices()).for_each(|i| triangles.push([0, i - 1, i]))
            }
            Domain::Triangles => self.fill_triangle(&mut triangles),
            Domain::Quads => self.fill_quad(&mut triangles),
        }
    }

    fn outer_side(&self, side: usize) -> Side {
        let start = self.outer[..side].iter().map(|edge| edge.segments).sum();
        Side::of_ring(0, self.border_vertices(), start, self.outer[side].segments)
    }

    fn fill_triangle(&self, triangles: &mut Triangles) {
        let (mut around, mut first) = ([0, 1, 2].map(|side| self.outer_side(side)), self.border_vertices());
        for segments in (0..self.inner[0].segments - 1).rev().step_by(2) {
            let ring = [0, 1, 2].map(|side| Side::of_ring(first, 3 * segments, side * segments, segments));
            (0..3).for_each(|side| triangles.stitch(around[side], ring[side]));
            if segments == 1 {
                triangles.push([first, first + 1, first + 2]);
            }
            (around, first) = (ring, first + 3 * segments);
        }
    }

    fn fill_quad(&self, triangles: &mut Triangles) {
        let [columns, rows] = self.inner.map(|edge| edge.segments - 2);
        let (first, width) = (self.border_vertices(), columns + 1);
        let at = |column: u32, row: u32| first + row * width + column;
        let corners = [at(0, 0), at(columns, 0), at(columns, rows), at(0, rows)];
        for (side, stride) in [1, width as i32, -1, -(width as i32)].into_iter().enumerate() {
            let (first, last, segments) = (corners[side], corners[(side + 1) % 4], [columns, rows][side % 2]);
            triangles.stitch(self.outer_side(side), Side { first, stride, segments, last });
        }
        for row in 0..rows {
            for column in 0..columns {
                let [a, d] = [at(column, row), at(column, row + 1)];
                // Diagonals point at the centre, so that the pattern has no direction.
                let rises = (2 * column < columns) == (2 * row < rows);
                let halves = match rises {
                    true => [[a, a + 1, d + 1], [a, d + 1, d]],
                    false => [[a, a + 1, d], [a + 1, d + 1, d]],
                };
                halves.into_iter().for_each(|half| triangles.push(half));
            }
        }
    }
}

impl Triangles<'_> {
    /// The vertices go counterclockwise.
    #[inline]
    fn push(&mut self, [a, b, c]: [u32; 3]) {
        let corners = if self.clockwise { [a, c, b] } else { [a, b, c] };
        self.corners.extend(corners.map(|corner| corner as u16));
    }

    /// Fills the trapezoid between two parallel sides. Each segment makes a triangle with a vertex of the other
    /// side, in the order in which their middles would lie if the spacing were equal.
    fn stitch(&mut self, outer: Side, inner: Side) {
        let (mut i, mut j) = (0, 0);
        while i < outer.segments || j < inner.segments {
            // The inner side lacks one segment at each end.
            let middles = ((2 * i + 1) * (inner.segments + 2), (2 * j + 3) * outer.segments);
            // A tie goes the other way in the second half, which mirrors the first.
            let outer_is_next = middles.0 < middles.1 + u32::from(2 * i < outer.segments);
            if j == inner.segments || i < outer.segments && outer_is_next {
                self.push([outer.vertex(i), outer.vertex(i + 1), inner.vertex(j)]);
                i += 1;
            } else {
                self.push([outer.vertex(i), inner.vertex(j + 1), inner.vertex(j)]);
                j += 1;
            }
        }
    }
}
