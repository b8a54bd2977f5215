//! What a draw's primitives are rasterized as, and what follows from that for the geometry stage.

use vertigl_ir::shader::{GeometryInterface, Interface};

use super::key::{PlanKey, Purpose};
use crate::PolygonMode;
use crate::layout::{RecordModes, Records, Shape, Topology};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrianglePath {
    /// Triangles that need no clipping are binned as they are.
    Direct,
    /// As are these, but each in the layer and the viewport that it chooses.
    Routed,
    /// Those that can show take the general path.
    Culled,
    General,
}

pub struct AssemblyOptions {
    pub first_provokes: bool,
    pub keeps_adjacency: bool,
    pub wants_details: bool,
    /// It would not show if the vertex shader ran for a vertex that the draw does not name.
    pub may_shade_unused: bool,
}

pub(super) struct Primitives<'a> {
    key: &'a PlanKey,
    geometry: Option<GeometryInterface>,
    /// What leaves the last shader before rasterization.
    pub shape: Shape,
}

impl<'a> Primitives<'a> {
    /// `topology` is the draw's, or what its patches are cut into.
    pub fn new(key: &'a PlanKey, topology: Topology, geometry: Option<GeometryInterface>) -> Self {
        let shape = geometry.map_or(topology.shape(), |geometry| Shape::of(geometry.output_vertices));
        Self { key, geometry, shape }
    }

    /// Whether any is rasterized that way, by its own shape or by the polygon mode of a face that shows.
    pub fn draws(&self, mode: PolygonMode) -> bool {
        let modes = &self.key.raster;
        match self.shape {
            Shape::Point => mode == PolygonMode::Point,
            Shape::Line => mode == PolygonMode::Line,
            Shape::Triangle => (0..2).any(|face| !modes.cull[face] && modes.polygon_mode[face] == mode),
        }
    }

    /// Whether all that comes of them is filled triangles.
    pub fn only_fills(&self) -> bool {
        !self.draws(PolygonMode::Point) && !self.draws(PolygonMode::Line) && self.key.purpose == Purpose::Draw
    }

    pub fn stipples_lines(&self) -> bool {
        self.key.line_stipple && self.draws(PolygonMode::Line) && self.key.purpose == Purpose::Draw
    }

    pub fn record_modes(&self) -> RecordModes {
        let (modes, is_drawn) = (&self.key.raster, self.key.purpose == Purpose::Draw);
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
                && self.key.topology.uses_edge_flags(),
            smooth: smooth && !self.key.multisamples() && is_drawn,
            captured: if is_drawn { self.key.varyings.clone() } else { Vec::new() },
            inspected: (!is_drawn).then(|| self.key.varyings.clone()),
        }
    }

    pub fn assembly(&self, records: &Records, vertex: &Interface) -> AssemblyOptions {
        AssemblyOptions {
            first_provokes: self.key.raster.first_vertex_provokes,
            keeps_adjacency: self.geometry.is_some(),
            may_shade_unused: !vertex.effects.writes_memory,
            wants_details: self.geometry.is_some()
                || records.primitive_id.is_some()
                || self.stipples_lines()
                || self.key.purpose == Purpose::Inspect
                || self.shape == Shape::Triangle && !self.only_fills(),
        }
    }

    pub fn triangle_path(&self, records: &Records) -> TrianglePath {
        let needs_own_vertices =
            self.key.raster.offset[PolygonMode::Fill as usize] || records.primitive_id.is_some();
        match (self.only_fills(), needs_own_vertices) {
            (false, _) => TrianglePath::General,
            (true, true) => TrianglePath::Culled,
            (true, false) if records.are_routed() => TrianglePath::Routed,
            (true, false) => TrianglePath::Direct,
        }
    }

    /// Smaller points cover exactly one pixel, and are all one colour.
    pub fn dots_below(&self, records: &Records) -> f32 {
        if self.key.multisamples() || records.outline.is_some() || !records.sprite_words.is_empty() {
            0.0
        } else if self.key.raster.point_sprite {
            1f32.next_up()
        } else {
            // An aliased point's size is rounded.
            1.5
        }
    }
}
