//! What a draw's primitives are rasterized as, and what follows from that for the geometry stage.

use vertigl_ir::shader::GeometryInterface;

use super::Purpose;
use crate::geometry::{AssemblyOptions, Shape};
use crate::record::{RecordModes, Records};
use crate::{Captured, Draw, LineStipple, PolygonMode, RasterState, Topology};

/// The vertices of an ordinary primitive have fewer rows than this.
const ROWS_PER_WEIGHT: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrianglePath {
    /// Triangles that need no clipping are binned as they are.
    Direct,
    /// Those that can show take the general path.
    Culled,
    General,
}

pub(super) struct Primitives<'a> {
    raster: &'a RasterState,
    topology: Topology,
    purpose: Purpose,
    pub geometry: Option<GeometryInterface>,
    /// What leaves the last shader before rasterization.
    pub shape: Shape,
    pub multisamples: bool,
}

impl<'a> Primitives<'a> {
    pub fn new(draw: &'a Draw, purpose: Purpose) -> Self {
        let (state, topology) = (&*draw.state, draw.topology);
        let geometry = state.geometry.as_ref().and_then(|stage| stage.shader.interface().geometry);
        Self {
            raster: &state.raster,
            topology,
            purpose,
            geometry,
            shape: geometry.map_or(topology.shape(), |geometry| Shape::of(geometry.output_vertices)),
            multisamples: state.targets.extent().samples > 1 && !state.raster.modes.single_sample,
        }
    }

    /// Whether any is rasterized that way, by its own shape or by the polygon mode of a face that shows.
    pub fn draws(&self, mode: PolygonMode) -> bool {
        let modes = &self.raster.modes;
        match self.shape {
            Shape::Point => mode == PolygonMode::Point,
            Shape::Line => mode == PolygonMode::Line,
            Shape::Triangle => (0..2).any(|face| !modes.cull[face] && modes.polygon_mode[face] == mode),
        }
    }

    /// Whether all that comes of them is filled triangles.
    pub fn only_fills(&self) -> bool {
        !self.draws(PolygonMode::Point) && !self.draws(PolygonMode::Line) && self.purpose == Purpose::Draw
    }

    /// The stipple, if it cuts any line into dashes.
    pub fn stipple(&self) -> Option<LineStipple> {
        self.raster.line_stipple.filter(|_| self.draws(PolygonMode::Line) && self.purpose == Purpose::Draw)
    }

    pub fn record_modes(&self, varyings: &Captured) -> RecordModes {
        let (modes, is_drawn) = (&self.raster.modes, self.purpose == Purpose::Draw);
        let (has_points, has_lines) = (self.draws(PolygonMode::Point), self.draws(PolygonMode::Line));
        let smooth =
            has_points && modes.smooth_points && !modes.point_sprite || has_lines && modes.smooth_lines;
        RecordModes {
            flat_shade: modes.flat_shade,
            only_points: self.shape == Shape::Point,
            two_sided_color: modes.two_sided_color && self.shape == Shape::Triangle,
            clip_planes: modes.clip_planes,
            coord_replace: if has_points && modes.point_sprite { modes.coord_replace } else { 0 },
            point_size: has_points && modes.program_point_size,
            edge_flags: (has_points || has_lines)
                && self.geometry.is_none()
                && self.topology.uses_edge_flags(),
            smooth: smooth && !self.multisamples && is_drawn,
            captured: if is_drawn { varyings.to_vec() } else { Vec::new() },
            inspected: (!is_drawn).then(|| varyings.to_vec()),
        }
    }

    pub fn assembly(&self, records: &Records) -> AssemblyOptions {
        AssemblyOptions {
            first_provokes: self.raster.modes.first_vertex_provokes,
            keeps_adjacency: self.geometry.is_some(),
            wants_details: self.geometry.is_some()
                || records.primitive_id.is_some()
                || self.stipple().is_some()
                || self.purpose == Purpose::Inspect
                || self.shape == Shape::Triangle && !self.only_fills(),
        }
    }

    pub fn triangle_path(&self, records: &Records) -> TrianglePath {
        let needs_own_vertices = self.raster.modes.offset[PolygonMode::Fill as usize]
            || records.primitive_id.or(records.layer).is_some();
        match (self.only_fills(), needs_own_vertices) {
            (false, _) => TrianglePath::General,
            (true, true) => TrianglePath::Culled,
            (true, false) => TrianglePath::Direct,
        }
    }

    /// Smaller points cover exactly one pixel, and are all one colour.
    pub fn dots_below(&self, records: &Records) -> f32 {
        if self.multisamples || records.outline.is_some() || !records.sprite_words.is_empty() {
            0.0
        } else if self.raster.modes.point_sprite {
            1f32.next_up()
        } else {
            // An aliased point's size is rounded.
            1.5
        }
    }

    /// How many ordinary primitives take as much memory as one of the draw's may turn into.
    pub fn weight(&self, records: &Records) -> u32 {
        let emitted = self.geometry.map_or(1, |geometry| geometry.max_vertices.max(1)) as u32;
        let rows = records.kept_rows().max(records.side_rows()).max(records.handed_on_rows()) as u32;
        // A clip plane adds two vertices to a polygon, which is half a quad.
        let quads = self.extra_quads() + self.raster.modes.clip_planes.count_ones() / 2;
        // A quad has about the vertices of a primitive, and a row's worth of entries in the bins.
        emitted * (1 + (rows + quads * (rows + 1)) / ROWS_PER_WEIGHT)
    }

    /// The edges or corners of a polygon that is not filled, and the dashes of lines across the viewport.
    fn extra_quads(&self) -> u32 {
        let [.., width, height] = self.raster.viewport;
        let dashes = self.stipple().map_or(0, |LineStipple { factor, pattern }| {
            let in_pattern = (pattern & !pattern.rotate_left(1)).count_ones();
            width.max(height) as u32 * in_pattern / (u16::BITS * u32::from(factor.max(1)))
        });
        if self.shape == Shape::Triangle && !self.only_fills() { 3 * (1 + dashes) } else { dashes }
    }
}
