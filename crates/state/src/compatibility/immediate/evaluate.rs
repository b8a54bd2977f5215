//! The commands that make vertices from evaluators.

use vertigl_gl::{self as gl, GLenum};

use super::BeginEnd;
use super::batch::USUAL_VERTEX_BYTES;
use crate::compatibility::fixed_function::unknown;
use crate::{Result, ensure_room};

/// A primitive's vertices are all in memory at once.
fn ensure_room_for_grid(ranges: [[i32; 2]; 2]) -> Result {
    let [columns, rows] =
        ranges.map(|[first, last]| (i64::from(last) - i64::from(first) + 1).max(0) as usize);
    ensure_room(columns.saturating_mul(rows).saturating_mul(USUAL_VERTEX_BYTES))
}

impl BeginEnd<'_> {
    /// `glEvalCoord1` with one coordinate, or `glEvalCoord2` with two.
    pub fn eval_coord(&mut self, at: &[f32]) {
        let Some((position, made)) = self.draw.profile.evaluate_maps(at) else { return };
        // Evaluated attributes do not become current.
        let before = made.map(|made| made.map(|(slot, _)| (slot, self.draw.vertex.current.floats(slot))));
        let vertex = Some((0, position));
        for (slot, value) in made.into_iter().chain([vertex]).chain(before).flatten() {
            self.apply_attribute(slot, value.map(f32::to_bits));
        }
    }

    pub fn eval_point1(&mut self, i: i32) {
        self.eval_coord(&[self.draw.profile.grids.curve.at(i)]);
    }

    pub fn eval_point2(&mut self, i: i32, j: i32) {
        let [u, v] = self.draw.profile.grids.patch;
        self.eval_coord(&[u.at(i), v.at(j)]);
    }

    pub fn eval_mesh1(&mut self, mode: GLenum, [first, last]: [i32; 2]) -> Result {
        ensure_room_for_grid([[first, last], [0, 0]])?;
        self.begin(match mode {
            gl::POINT => gl::POINTS,
            gl::LINE => gl::LINE_STRIP,
            _ => return unknown("mode of a curve", mode),
        })?;
        (first..=last).for_each(|i| self.eval_point1(i));
        self.end()
    }

    pub fn eval_mesh2(&mut self, mode: GLenum, [i1, i2]: [i32; 2], [j1, j2]: [i32; 2]) -> Result {
        // A grid that is empty one way must not be walked the other way.
        let [[i1, i2], [j1, j2]] = if i1 > i2 || j1 > j2 { [[1, 0]; 2] } else { [[i1, i2], [j1, j2]] };
        ensure_room_for_grid([[i1, i2], [j1, j2]])?;
        let mut primitive = |mode, points: &mut dyn Iterator<Item = (i32, i32)>| {
            self.begin(mode)?;
            points.for_each(|(i, j)| self.eval_point2(i, j));
            self.end()
        };
        let row = |j| (i1..=i2).map(move |i| (i, j));
        match mode {
            gl::POINT => primitive(gl::POINTS, &mut (j1..=j2).flat_map(row)),
            gl::LINE => {
                (j1..=j2).try_for_each(|j| primitive(gl::LINE_STRIP, &mut row(j)))?;
                (i1..=i2).try_for_each(|i| primitive(gl::LINE_STRIP, &mut (j1..=j2).map(|j| (i, j))))
            }
            gl::FILL => (j1..j2).try_for_each(|j| {
                primitive(gl::QUAD_STRIP, &mut row(j).flat_map(|(i, j)| [(i, j), (i, j + 1)]))
            }),
            _ => unknown("mode of a mesh", mode),
        }
    }
}
