//! One piece's shaded vertices, and the operations that every kind of primitive needs on them.

use bytemuck::cast;
use vertigl_ir::shader::Interpolation;

use super::assemble::Details;
use crate::layout::{
    Head, PIXEL, Primitive, Projection, Reach, Records, Row, Unsorted, default_word, pixels_between,
};
use crate::plan::{DrawSetup, Purpose};
use crate::{MAX_VIEWPORTS, Rect, WindowPrimitive, WindowVertex};

/// A vertex of the piece: its position among the kept records, and among the side records.
pub type Vertex = u32;

pub struct Binner<'a> {
    pub setup: &'a DrawSetup,
    pub records: &'a Records,
    pub rows: &'a mut Vec<Row>,
    pub output: &'a mut Unsorted,
    pub first_row: u32,
    /// The tag of a front face.
    pub tag: u32,
    material: u32,
    /// The current primitive's facing, layer and viewport, which whatever it turns into inherits.
    pub back_face: bool,
    pub layer: u32,
    pub projection: &'a Projection,
    /// Pixels drawn since the line stipple began.
    pub stipple_position: f32,
    pub inspected: Vec<WindowPrimitive>,
    side: &'a mut Vec<Row>,
    vertex_count: u32,
}

impl<'a> Binner<'a> {
    pub fn new(
        setup: &'a DrawSetup,
        material: u32,
        first_row: usize,
        rows: &'a mut Vec<Row>,
        side: &'a mut Vec<Row>,
        output: &'a mut Unsorted,
    ) -> Self {
        Self {
            setup,
            records: &setup.plan.records,
            rows,
            output,
            first_row: first_row as u32,
            tag: Primitive::tag(material, 0),
            material,
            back_face: false,
            layer: 0,
            projection: &setup.projections[0],
            stipple_position: 0.0,
            inspected: Vec::new(),
            vertex_count: (side.len() / setup.plan.records.side_rows()) as u32,
            side,
        }
    }

    #[inline(always)]
    pub fn row_of(&self, vertex: Vertex) -> u32 {
        self.first_row + vertex * self.records.kept_rows() as u32
    }

    #[inline(always)]
    pub fn head(&self, vertex: Vertex) -> Head {
        cast(self.rows[self.row_of(vertex) as usize])
    }

    pub fn set_head(&mut self, vertex: Vertex, head: Head) {
        let row = self.row_of(vertex) as usize;
        self.rows[row] = cast(head);
    }

    #[inline]
    pub fn kept(&mut self, vertex: Vertex) -> &mut [u32] {
        let row = self.row_of(vertex) as usize;
        self.rows[row..][..self.records.kept_rows()].as_flattened_mut()
    }

    #[inline]
    pub fn side(&self, vertex: Vertex) -> &[u32] {
        let rows = self.records.side_rows();
        self.side[vertex as usize * rows..][..rows].as_flattened()
    }

    pub fn clip_position(&self, vertex: Vertex) -> [f32; 4] {
        cast(self.side[vertex as usize * self.records.side_rows()])
    }

    #[inline]
    pub fn duplicate(&mut self, vertex: Vertex) -> Vertex {
        /// Records are too short to be worth a call to `memcpy`.
        fn append_copy(rows: &mut Vec<Row>, first: usize, count: usize) {
            (first..first + count).for_each(|row| rows.push(rows[row]));
        }
        let (row, side_rows) = (self.row_of(vertex) as usize, self.records.side_rows());
        append_copy(self.rows, row, self.records.kept_rows());
        append_copy(self.side, vertex as usize * side_rows, side_rows);
        self.vertex_count += 1;
        self.vertex_count - 1
    }

    /// A copy of `vertex`, moved in the window by so many subpixels.
    pub fn shifted(&mut self, vertex: Vertex, [dx, dy]: [i32; 2]) -> Vertex {
        let (copy, head) = (self.duplicate(vertex), self.head(vertex));
        self.set_head(copy, Head { x: head.x + dx, y: head.y + dy, ..head });
        copy
    }

    /// A new vertex on the line through two others, with its head and its side record still those of
    /// the first. `in_clip` and `in_window` say how far along it lies in each space.
    pub fn between(&mut self, from: Vertex, to: Vertex, in_clip: f64, in_window: f64) -> Vertex {
        let vertex = self.duplicate(from);
        let [target, new] = [to, vertex].map(|vertex| self.row_of(vertex) as usize + 1);
        let (old, new) = self.rows.split_at_mut(new);
        let words = new.as_flattened_mut().iter_mut().zip(old[target..].as_flattened());
        for ((word, &target), input) in words.zip(&self.records.kept) {
            *word = match input.interpolation {
                Interpolation::Flat => continue,
                Interpolation::NoPerspective => mix(*word, target, in_window),
                _ => mix(*word, target, in_clip),
            };
        }
        vertex
    }

    /// Moves the side record of the newest vertex so far towards that of another.
    pub fn move_side(&mut self, to: Vertex, in_clip: f64) {
        let rows = self.records.side_rows();
        let (old, new) = self.side.split_at_mut((self.vertex_count as usize - 1) * rows);
        let words = new.as_flattened_mut().iter_mut().zip(old[to as usize * rows..].as_flattened());
        words.for_each(|(word, &target)| *word = mix(*word, target, in_clip));
    }

    #[inline(always)]
    pub fn provoking<const N: usize>(&self, corners: [Vertex; N]) -> Vertex {
        corners[if self.setup.raster.modes.first_vertex_provokes { 0 } else { N - 1 }]
    }

    /// Restarts the stipple, and sends the primitive where its provoking vertex says. If it has flat
    /// values, gives it vertices of its own that all hold them, so that it can be cut up in any way.
    #[inline(always)]
    pub fn begin_primitive<const N: usize>(
        &mut self,
        mut corners: [Vertex; N],
        details: Details,
    ) -> [Vertex; N] {
        if !details.continues {
            self.stipple_position = 0.0;
        }
        let records = self.records;
        let provoking = self.provoking(corners);
        if records.are_routed() {
            self.route(provoking);
            corners = corners.map(|corner| self.in_viewport_of(provoking, corner));
        }
        if records.flat.is_empty() || (N == 1 && records.primitive_id.is_none()) {
            return corners;
        }
        corners.map(|corner| {
            let copy = self.duplicate(corner);
            for &word in &records.flat {
                self.kept(copy)[word] = self.kept(provoking)[word];
            }
            if let Some(word) = records.primitive_id {
                self.kept(copy)[word] = details.id;
            }
            copy
        })
    }

    /// A layer or a viewport that does not exist stands for the first.
    #[inline]
    fn choice(&self, vertex: Vertex, word: Option<usize>, count: u32) -> u32 {
        word.map(|word| self.side(vertex)[word]).filter(|&chosen| chosen < count).unwrap_or(0)
    }

    #[inline]
    pub fn viewport_of(&self, vertex: Vertex) -> usize {
        self.choice(vertex, self.records.viewport_index, MAX_VIEWPORTS as u32) as usize
    }

    /// What follows goes to the layer and the viewport that this vertex chooses.
    #[inline]
    pub fn route(&mut self, provoking: Vertex) {
        let viewport = self.viewport_of(provoking);
        self.layer = self.choice(provoking, self.records.layer, self.setup.layers);
        (self.tag, self.projection) =
            (Primitive::tag(self.material, viewport), &self.setup.projections[viewport]);
    }

    /// The kernel has projected each vertex to the viewport that it chooses itself, which is seldom another
    /// than its primitive's.
    fn in_viewport_of(&mut self, provoking: Vertex, corner: Vertex) -> Vertex {
        if self.viewport_of(corner) == self.viewport_of(provoking) {
            corner
        } else {
            self.unprojected(corner)
        }
    }

    /// Bins a triangle that needs no more clipping or culling.
    pub fn bin_triangle(&mut self, corners: [Vertex; 3]) {
        let heads = corners.map(|corner| self.head(corner));
        let pixels = pixel_bounds(&heads, self.setup.plan.sample_spread).intersection(self.projection.bounds);
        if !pixels.is_empty() {
            let vertices = corners.map(|corner| self.row_of(corner));
            self.output.push(
                Primitive { vertices, tag: self.tag | u32::from(self.back_face) },
                Reach::of(pixels, self.layer),
            );
        }
    }

    pub fn bin_quad(&mut self, [a, b, c, d]: [Vertex; 4]) {
        self.bin_triangle([a, b, c]);
        self.bin_triangle([a, c, d]);
    }

    /// If the draw is only to be inspected, records a clipped primitive and returns true.
    #[inline(always)]
    pub fn inspects(&mut self, vertices: &[Vertex], resets_stipple: bool) -> bool {
        let inspects = self.setup.plan.purpose == Purpose::Inspect;
        if inspects {
            let vertices = vertices.iter().map(|&vertex| self.window_vertex(vertex)).collect();
            self.inspected.push(WindowPrimitive { vertices, resets_stipple });
        }
        inspects
    }

    fn window_vertex(&mut self, vertex: Vertex) -> WindowVertex {
        let (setup, clip) = (self.setup, self.clip_position(vertex));
        let [x, y, z, _] = self.projection.window(clip);
        let z = z.max(self.projection.depth_limits[0]).min(self.projection.depth_limits[1]);
        let varyings = setup.plan.varyings().iter().map(|&varying| {
            match self.records.kept_word(varying, self.back_face) {
                Some(word) => self.kept(vertex)[word],
                None => default_word(varying),
            }
        });
        WindowVertex {
            position: [x / PIXEL as f32, y / PIXEL as f32, z, clip[3]],
            varyings: varyings.collect(),
        }
    }
}

/// The pixels that have a sample inside the bounding box.
fn pixel_bounds([a, b, c]: &[Head; 3], spread: i32) -> Rect {
    let range = |[a, b, c]: [i32; 3]| pixels_between(a.min(b).min(c), a.max(b).max(c), spread);
    let ((x0, x1), (y0, y1)) = (range([a.x, b.x, c.x]), range([a.y, b.y, c.y]));
    Rect { x0, y0, x1, y1 }
}

fn mix(from: u32, to: u32, t: f64) -> u32 {
    let [from, to] = [from, to].map(|word| f64::from(f32::from_bits(word)));
    ((from + (to - from) * t) as f32).to_bits()
}
