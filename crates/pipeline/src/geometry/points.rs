//! Points: a dot if one pixel wide, and otherwise a square of two triangles.

use super::assemble::Details;
use super::binner::{Binner, Vertex};
use super::details_of;
use crate::layout::{Dot, Head, PIXEL, Primitive, Reach, SUBPIXEL_BITS};
use crate::plan::Purpose;
use crate::{MAX_POINT_SIZE, Rect};

impl Binner<'_> {
    pub fn points(&mut self, vertices: &[Vertex], details: &[Details]) {
        let records = self.records;
        let are_alike = records.point_size.or(records.primitive_id).is_none() && !records.are_routed();
        if are_alike
            && self.setup.plan.purpose == Purpose::Draw
            && self.size_of(0) < self.setup.plan.dots_below
        {
            return vertices.iter().for_each(|&vertex| self.dot(vertex));
        }
        for (i, &vertex) in vertices.iter().enumerate() {
            let [vertex] = self.begin_primitive([vertex], details_of(details, i));
            self.point(vertex);
        }
    }

    #[inline(always)]
    pub fn point(&mut self, vertex: Vertex) {
        let head = self.head(vertex);
        if head.x == Head::OUTSIDE || self.inspects(&[vertex], false) {
            return;
        }
        match self.size_of(vertex) {
            size if size < self.setup.plan.dots_below => self.dot(vertex),
            size => self.square(vertex, head, size.min(MAX_POINT_SIZE)),
        }
    }

    #[inline(always)]
    fn size_of(&self, vertex: Vertex) -> f32 {
        let raster = &self.setup.raster;
        let size =
            self.records.point_size.map_or(raster.point_size, |word| f32::from_bits(self.side(vertex)[word]));
        size.max(raster.point_size_range[0]).min(raster.point_size_range[1])
    }

    #[inline(always)]
    fn dot(&mut self, vertex: Vertex) {
        let head = self.head(vertex);
        // On a pixel's border a sprite goes by the rule for edges, and an aliased point by truncation.
        let border = i32::from(self.setup.raster.modes.point_sprite);
        let (x, y) = (head.x.saturating_sub(border) >> SUBPIXEL_BITS, (head.y - border) >> SUBPIXEL_BITS);
        // A vertex outside is far to the left of any bounds.
        if self.projection.bounds.contains(x, y) {
            let dot = Dot { vertex: self.row_of(vertex), x: x as u16, y: y as u16, depth: head.z };
            let tag = self.tag | Primitive::DOT | u32::from(self.back_face);
            let reach = Reach::of(Rect { x0: x, y0: y, x1: x + 1, y1: y + 1 }, self.layer);
            self.output.push(Primitive { vertices: bytemuck::cast(dot), tag }, reach);
        }
    }

    fn square(&mut self, vertex: Vertex, head: Head, size: f32) {
        let (modes, pixel) = (&self.setup.raster.modes, PIXEL as f32);
        let smooth = self.records.outline.filter(|_| modes.smooth_points && !modes.point_sprite);
        let (shift, half) = if smooth.is_some() {
            ([0; 2], ((size + 1.0) / 2.0 * pixel) as i32)
        } else if modes.point_sprite || self.setup.plan.multisamples() {
            ([0; 2], (size.max(1.0) / 2.0 * pixel + 0.5) as i32)
        } else {
            // Whole pixels: an odd square is centred on a pixel, and an even one on a corner.
            let half = ((size + 0.5) as i32).max(1) * PIXEL / 2;
            ([head.x, head.y].map(|at| ((at - half + PIXEL / 2) & -PIXEL) + half - at), half)
        };
        let corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(|[x, y]| {
            let corner = self.shifted(vertex, [shift[0] + x * half, shift[1] + y * half]);
            let t_rises = modes.sprite_origin_lower_left != modes.flip_y;
            let sprite = [x > 0, (y > 0) == t_rises, false, true];
            for &(word, component) in &self.records.sprite_words {
                self.kept(corner)[word] = f32::from(u8::from(sprite[component])).to_bits();
            }
            if let Some(word) = smooth {
                let outline = [(x * half) as f32 / pixel, (y * half) as f32 / pixel, -1.0, size / 2.0];
                self.kept(corner)[word..][..4].copy_from_slice(&outline.map(f32::to_bits));
            }
            corner
        });
        self.bin_quad(corners);
    }
}
