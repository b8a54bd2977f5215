//! Where a patch's vertices lie in its domain.

use vertigl_ir::shader::Domain;

use super::Subdivision;
use super::edge::{Edge, ONE};

struct Coordinates<'a>(&'a mut [Vec<f32>; 2]);

impl Subdivision {
    pub(super) fn list_coordinates(&self, lists: &mut [Vec<f32>; 2]) {
        lists.iter_mut().for_each(Vec::clear);
        let mut coordinates = Coordinates(lists);
        match self.mode.domain {
            Domain::Isolines => {
                let [along, across, ..] = self.outer;
                coordinates.grid([along, across], [0..along.segments + 1, 0..across.segments]);
            }
            Domain::Quads => {
                coordinates
                    .border(&self.outer, |side, t| [[t, 0], [ONE, t], [ONE - t, ONE], [0, ONE - t]][side]);
                coordinates.grid(self.inner, self.inner.map(|edge| 1..edge.segments));
            }
            Domain::Triangles => {
                coordinates.border(&self.outer, |side, t| on_triangle(side, t, 0));
                if self.has_interior() {
                    coordinates.rings(self.inner[0]);
                }
            }
        }
    }
}

impl Coordinates<'_> {
    #[inline]
    fn push(&mut self, point: [u32; 2]) {
        self.0.iter_mut().zip(point).for_each(|(list, value)| list.push(to_float(value)));
    }

    fn border(&mut self, edges: &[Edge], point: impl Fn(usize, u32) -> [u32; 2]) {
        for (side, edge) in edges.iter().enumerate() {
            (0..edge.segments).for_each(|i| self.push(point(side, edge.position(i))));
        }
    }

    /// Row after row.
    fn grid(&mut self, [along, across]: [Edge; 2], [columns, rows]: [std::ops::Range<u32>; 2]) {
        let [u, v] = &mut *self.0;
        let first_row = u.len()..u.len() + columns.len();
        u.extend(columns.map(|column| to_float(along.position(column))));
        for row in rows {
            if u.len() == v.len() {
                u.extend_from_within(first_row.clone());
            }
            v.resize(u.len(), to_float(across.position(row)));
        }
    }

    /// From the outside in. A ring's vertices lie on the perpendiculars through those of `edge`.
    fn rings(&mut self, edge: Edge) {
        for ring in 1..edge.segments.div_ceil(2) {
            let inset = (edge.position(ring) + 1) / 3;
            for side in 0..3 {
                self.push(on_triangle(side, 2 * inset, 2 * inset));
                for i in ring + 1..edge.segments - ring {
                    self.push(on_triangle(side, edge.position(i) - inset, 2 * inset));
                }
            }
        }
        if edge.segments.is_multiple_of(2) {
            self.push([ONE / 3; 2]);
        }
    }
}

/// The point with these weights for the corner at the end of a side, and for the corner opposite it.
#[inline]
fn on_triangle(side: usize, end: u32, opposite: u32) -> [u32; 2] {
    let start = ONE - end - opposite;
    [[end, opposite], [start, end], [opposite, start]][side]
}

#[inline]
fn to_float(value: u32) -> f32 {
    value as i32 as f32 / ONE as f32
}
