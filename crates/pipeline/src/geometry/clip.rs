//! Clips lines and polygons against the planes that their vertices are outside of (OpenGL 4.6, section 13.7).
//!
//! It takes one plane at a time, as Sutherland and Hodgman did, and only those in some vertex's outcode. For
//! filled triangles the four side planes are a guard band far outside the viewport, so few come here.
//!
//! Two triangles that share an edge must get the same new vertex, or a crack opens between them. So planes
//! are taken in one order, and an edge is always cut from its inner end.

use smallvec::SmallVec;

use super::binner::{Binner, Vertex};
use crate::layout::{Head, plane};
use crate::simd::set_bits;

#[derive(Clone, Copy)]
pub struct Corner {
    pub vertex: Vertex,
    /// The edge that leaves this corner is drawn when the polygon is outlined.
    pub outer_edge: bool,
}

pub type Polygon = SmallVec<[Corner; 8]>;

impl Binner<'_> {
    /// `None` if nothing is left, or if a coordinate is not a number.
    pub fn clip_line(&mut self, mut ends: [Vertex; 2]) -> Option<[Vertex; 2]> {
        for plane in set_bits(self.planes_crossed(ends.into_iter())?) {
            let [from, to] = ends;
            match (self.is_inside(from, plane)?, self.is_inside(to, plane)?) {
                (true, true) => {}
                (true, false) => ends[1] = self.cut(from, to, plane),
                (false, true) => ends[0] = self.cut(to, from, plane),
                (false, false) => return None,
            }
        }
        ends.iter_mut().try_for_each(|vertex| self.project(vertex))?;
        Some(ends)
    }

    /// `None` if nothing is left, or if a coordinate is not a number.
    pub fn clip_polygon(&mut self, mut polygon: Polygon) -> Option<Polygon> {
        for plane in set_bits(self.planes_crossed(polygon.iter().map(|corner| corner.vertex))?) {
            let mut clipped = Polygon::new();
            for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                match (self.is_inside(from.vertex, plane)?, self.is_inside(to.vertex, plane)?) {
                    (true, true) => clipped.push(from),
                    (true, false) => {
                        // The edge along a user's plane is outlined. The one along the window's side is not.
                        let outer_edge = plane >= plane::FIRST_USER;
                        clipped.extend([
                            from,
                            Corner { vertex: self.cut(from.vertex, to.vertex, plane), outer_edge },
                        ]);
                    }
                    (false, true) => {
                        clipped.push(Corner { vertex: self.cut(to.vertex, from.vertex, plane), ..from })
                    }
                    (false, false) => {}
                }
            }
            polygon = clipped;
        }
        polygon.iter_mut().try_for_each(|corner| self.project(&mut corner.vertex))?;
        (polygon.len() >= 3).then_some(polygon)
    }

    /// A copy of a vertex that has another viewport's head, which clipping will project to the present one.
    pub fn unprojected(&mut self, vertex: Vertex) -> Vertex {
        let sides = 0..if self.setup.raster.modes.depth_clamp { plane::NEAR } else { plane::FAR + 1 };
        let outside = sides.filter(|&plane| self.is_inside(vertex, plane) != Some(true));
        let of_shader = self.head(vertex).outcode() >> plane::FIRST_USER << plane::FIRST_USER;
        let outcode = outside.fold(of_shader | 1 << plane::EYE, |code, plane| code | 1 << plane);
        let copy = self.duplicate(vertex);
        self.set_head(copy, Head { x: Head::OUTSIDE, y: outcode as i32, z: 0.0, inverse_w: 0.0 });
        copy
    }

    /// `None` if all the vertices are outside one plane.
    fn planes_crossed(&self, vertices: impl Iterator<Item = Vertex>) -> Option<u32> {
        let outcodes = vertices.map(|vertex| self.head(vertex).outcode());
        let (any, all) = outcodes.fold((0, plane::REJECTING), |(any, all), code| (any | code, all & code));
        (all == 0).then_some(any & plane::CLIPPING)
    }

    fn distance(&self, vertex: Vertex, plane: usize) -> f64 {
        match plane.checked_sub(plane::FIRST_USER) {
            Some(user) => f32::from_bits(self.side(vertex)[self.records.clip_distances[user]]).into(),
            None => self.projection.distance(plane, self.clip_position(vertex)),
        }
    }

    fn is_inside(&self, vertex: Vertex, plane: usize) -> Option<bool> {
        let distance = self.distance(vertex, plane);
        (!distance.is_nan()).then_some(distance >= 0.0)
    }

    /// Always cutting from the inside out gives both users of an edge the same vertex.
    fn cut(&mut self, inside: Vertex, outside: Vertex, plane: usize) -> Vertex {
        let [near, far] = [inside, outside]
            .map(|vertex| self.distance(vertex, plane).clamp(f32::MIN.into(), f32::MAX.into()));
        let [w_inside, w_outside] = [inside, outside].map(|vertex| f64::from(self.clip_position(vertex)[3]));
        let t = near / (near - far);
        let vertex =
            self.between(inside, outside, t, t * w_outside / (w_inside + t * (w_outside - w_inside)));
        self.move_side(outside, t);
        self.set_head(vertex, Head { x: Head::OUTSIDE, y: 1 << plane::EYE, z: 0.0, inverse_w: 0.0 });
        vertex
    }

    fn project(&mut self, vertex: &mut Vertex) -> Option<()> {
        let head = self.head(*vertex);
        if head.outcode() & !plane::CLIPPING != 0 {
            // The other primitives that share it must still see its cull distances.
            *vertex = self.duplicate(*vertex);
        }
        if head.x == Head::OUTSIDE {
            self.set_head(*vertex, self.projection.project(self.clip_position(*vertex))?);
        }
        Some(())
    }
}
