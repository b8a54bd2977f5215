//! The general path of a triangle: clipping, culling, depth offset and polygon modes.

use smallvec::SmallVec;

use super::assemble::Details;
use super::binner::{Binner, Vertex};
use super::clip::{Corner, Polygon};
use crate::PolygonMode;
use crate::layout::{Head, PIXEL, depth_slopes};

impl Binner<'_> {
    pub fn polygon(&mut self, corners: [Vertex; 3], details: Details) {
        let modes = &self.setup.raster.modes;
        let corners = self.begin_primitive(corners, details);
        let polygon = corners.iter().enumerate().map(|(edge, &vertex)| {
            let flagged = self.records.edge_flag.is_none_or(|word| self.side(vertex)[word] << 1 != 0);
            Corner { vertex, outer_edge: flagged && details.inner_edges >> edge & 1 == 0 }
        });
        let Some(mut polygon) = self.clip_polygon(polygon.collect()) else { return };

        let area: i64 = fan(&polygon).map(|triangle| doubled_area(&self.heads(triangle))).sum();
        self.back_face = (area < 0) != self.setup.plan.front_is_clockwise;
        let face = usize::from(self.back_face);
        if modes.cull[face] {
            return;
        }
        let mode = modes.polygon_mode[face];
        if modes.offset[mode as usize] {
            self.offset_depth(&mut polygon);
        }
        match mode {
            PolygonMode::Fill => self.fill(&polygon, area),
            PolygonMode::Line => self.outline(&polygon, !details.continues),
            PolygonMode::Point => {
                polygon
                    .iter()
                    .filter(|corner| corner.outer_edge)
                    .for_each(|corner| self.point(corner.vertex));
            }
        }
    }

    fn heads(&self, triangle: [Vertex; 3]) -> [Head; 3] {
        triangle.map(|vertex| self.head(vertex))
    }

    fn fill(&mut self, polygon: &Polygon, area: i64) {
        if self.inspects(&SmallVec::<[_; 8]>::from_iter(polygon.iter().map(|corner| corner.vertex)), false) {
            return;
        }
        for triangle in fan(polygon) {
            // Snapping can turn a sliver over, and it would then cover its neighbours' pixels twice.
            if doubled_area(&self.heads(triangle)).signum() * area.signum() > 0 {
                self.bin_triangle(triangle);
            }
        }
    }

    fn outline(&mut self, polygon: &Polygon, mut resets_stipple: bool) {
        for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            if from.outer_edge {
                self.line([from.vertex, to.vertex], std::mem::take(&mut resets_stipple));
            }
        }
    }

    /// OpenGL 4.6, section 14.6.5.
    fn offset_depth(&mut self, polygon: &mut Polygon) {
        let triangles = fan(polygon).map(|triangle| self.heads(triangle));
        let Some(heads) = triangles.max_by_key(|heads| doubled_area(heads).abs()) else { return };
        let ([a, b, c], area) = (heads, doubled_area(&heads));
        let sides = [b, c].map(|corner| [(corner.x - a.x) as f32, (corner.y - a.y) as f32]);
        let [dx, dy] =
            depth_slopes(sides, [b.z - a.z, c.z - a.z], if area == 0 { 0.0 } else { 1.0 / area as f32 });
        let farthest = polygon.iter().map(|corner| self.head(corner.vertex).z.abs()).fold(0.0, f32::max);
        let raster = &self.setup.raster;
        let offset = dx.abs().max(dy.abs()) * PIXEL as f32 * raster.offset_factor
            + self.setup.plan.depth_format.resolution_at(farthest) * raster.offset_units;
        let is_beyond = if raster.offset_clamp < 0.0 {
            offset < raster.offset_clamp
        } else {
            offset > raster.offset_clamp
        };
        let offset = if is_beyond && raster.offset_clamp != 0.0 { raster.offset_clamp } else { offset };
        for corner in polygon.iter_mut().filter(|_| offset.is_finite()) {
            let head = self.head(corner.vertex);
            corner.vertex = self.duplicate(corner.vertex);
            self.set_head(corner.vertex, Head { z: head.z + offset, ..head });
        }
    }
}

fn fan(polygon: &Polygon) -> impl Iterator<Item = [Vertex; 3]> {
    polygon[1..].windows(2).map(|pair| [polygon[0].vertex, pair[0].vertex, pair[1].vertex])
}

fn doubled_area([a, b, c]: &[Head; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}
