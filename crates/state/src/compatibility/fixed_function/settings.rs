//! Enables, fog, the alpha test and stipples, and what they add to the state of a draw.

use std::sync::Arc;

use glam::Vec4;
use vertigl_caps::limits::MAX_LIGHTS;
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::{Interface, Stage, TextureTarget, Varying};
use vertigl_pipeline::{FragmentOps, LineStipple, RasterState};

use super::evaluator::{MAPS, map_index};
use super::matrix::transform_plane;
use super::parameter::{Parameter, unknown};
use super::{FixedFunction, TEXTURE_UNITS};
use crate::compatibility::es1::has_point_sizes;
use crate::draw::CoreState;
use crate::program::Programs;
use crate::texture::Textures;
use crate::vertex::VertexArrays;
use crate::{Result, compare, mask_of};

/// The targets that a unit can enable, from the highest priority down.
pub const ENABLED_TARGETS: [(GLenum, TextureTarget); 5] = [
    (gl::TEXTURE_CUBE_MAP, TextureTarget::Cube),
    (gl::TEXTURE_3D, TextureTarget::D3),
    (gl::TEXTURE_RECTANGLE, TextureTarget::Rectangle),
    (gl::TEXTURE_2D, TextureTarget::D2),
    (gl::TEXTURE_1D, TextureTarget::D1),
];

#[derive(Clone, Copy, Debug, Default)]
pub struct UnitEnables {
    /// Indexed like [`ENABLED_TARGETS`].
    pub targets: [bool; ENABLED_TARGETS.len()],
    pub generate: [bool; 4],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Enables {
    pub alpha_test: bool,
    pub auto_normal: bool,
    pub color_material: bool,
    pub color_sum: bool,
    pub fog: bool,
    pub index_logic_op: bool,
    pub lighting: bool,
    pub lights: [bool; MAX_LIGHTS],
    pub line_stipple: bool,
    /// For curves, then patches.
    pub maps: [[bool; MAPS.len()]; 2],
    pub normalize: bool,
    pub point_smooth: bool,
    pub point_sprite: bool,
    pub polygon_stipple: bool,
    pub rescale_normal: bool,
    pub units: [UnitEnables; TEXTURE_UNITS],
    pub vertex_program_two_side: bool,
    /// Stands in for the units that only shaders can use, which programs disable along with the rest.
    unkept: bool,
}

#[derive(Clone, Debug)]
pub struct Fog {
    pub mode: GLenum,
    pub color: Vec4,
    pub density: f32,
    pub start: f32,
    pub end: f32,
    pub index: f32,
    pub source: GLenum,
}

impl Default for Fog {
    fn default() -> Self {
        let (mode, source) = (gl::EXP, gl::FRAGMENT_DEPTH);
        Self { mode, color: Vec4::ZERO, density: 1.0, start: 0.0, end: 1.0, index: 0.0, source }
    }
}

#[derive(Clone, Debug)]
pub struct AlphaTest {
    pub function: GLenum,
    pub reference: f32,
}

impl Default for AlphaTest {
    fn default() -> Self {
        Self { function: gl::ALWAYS, reference: 0.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Stipples {
    pub line: LineStipple,
    pub polygon: Arc<[u32; 32]>,
}

impl Default for Stipples {
    fn default() -> Self {
        Self { line: LineStipple { factor: 1, pattern: u16::MAX }, polygon: Arc::new([u32::MAX; 32]) }
    }
}

/// The state of colour-index mode, which no drawable has: it can only be read back.
#[derive(Clone, Debug)]
pub struct Indexes {
    pub clear: f32,
    pub write_mask: u32,
}

impl Default for Indexes {
    fn default() -> Self {
        Self { clear: 0.0, write_mask: u32::MAX }
    }
}

impl FixedFunction {
    /// The flag that `glEnable` calls `cap`, if it is this module's. `glGet*` finds it here too.
    pub(crate) fn capability(
        &mut self,
        vertex: &VertexArrays,
        textures: &Textures,
        cap: GLenum,
    ) -> Option<&mut bool> {
        if cap == gl::COLOR_MATERIAL {
            self.latch_color_material(vertex);
        }
        let enables = &mut self.enables;
        let unit = enables.units.get_mut(textures.active_unit);
        if let Some(target) = ENABLED_TARGETS.iter().position(|&(target, _)| target == cap) {
            enables.unkept = false;
            return Some(unit.map_or(&mut enables.unkept, |unit| &mut unit.targets[target]));
        }
        Some(match cap {
            gl::ALPHA_TEST => &mut enables.alpha_test,
            gl::AUTO_NORMAL => &mut enables.auto_normal,
            gl::COLOR_MATERIAL => &mut enables.color_material,
            gl::COLOR_SUM => &mut enables.color_sum,
            gl::FOG => &mut enables.fog,
            gl::INDEX_LOGIC_OP => &mut enables.index_logic_op,
            gl::LIGHTING => &mut enables.lighting,
            gl::LIGHT0..=gl::LIGHT7 => &mut enables.lights[(cap - gl::LIGHT0) as usize],
            gl::LINE_STIPPLE => &mut enables.line_stipple,
            gl::NORMALIZE => &mut enables.normalize,
            gl::POINT_SMOOTH => &mut enables.point_smooth,
            gl::POINT_SPRITE => &mut enables.point_sprite,
            gl::POLYGON_STIPPLE => &mut enables.polygon_stipple,
            gl::RESCALE_NORMAL => &mut enables.rescale_normal,
            gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q => &mut unit?.generate[(cap - gl::TEXTURE_GEN_S) as usize],
            gl::VERTEX_PROGRAM_TWO_SIDE => &mut enables.vertex_program_two_side,
            _ => map_index(cap).map(|(patch, kind)| &mut enables.maps[patch][kind])?,
        })
    }

    pub(crate) fn amend(
        &self,
        core: &CoreState,
        geometry: &Interface,
        raster: &mut RasterState,
        ops: &mut FragmentOps,
    ) {
        let enables = &self.enables;
        let programmed = core.programs.has_stage(Stage::Vertex);
        let modes = &mut raster.modes;
        modes.flat_shade = self.lighting.shade_model == gl::FLAT;
        modes.two_sided_color = if programmed || shades_primitives(core.programs) {
            enables.vertex_program_two_side
        } else {
            enables.lighting && self.lighting.two_sided
        };
        if !programmed {
            modes.program_point_size = core.raster.attenuates_points() || has_point_sizes(core.vertex);
        }
        modes.point_sprite = enables.point_sprite;
        modes.smooth_points = enables.point_smooth && !enables.point_sprite;
        if enables.point_sprite {
            modes.coord_replace = mask_of(&self.coord_replace);
        }
        if modes.clip_planes != 0 {
            // A stage that writes no gl_ClipVertex is clipped by its position, which has been projected.
            let in_eye = geometry.outputs.contains(&Varying::CLIP_VERTEX) || !geometry.projects_clip_planes;
            raster.clip_planes = self.transform.clip_planes.map(|plane| {
                if in_eye { plane } else { transform_plane(&self.matrices.projection.top, plane) }.into()
            });
        }
        raster.line_stipple = enables.line_stipple.then_some(self.stipples.line);
        raster.polygon_stipple = enables.polygon_stipple.then(|| self.stipples.polygon.clone());
        if enables.alpha_test && self.alpha_test.function != gl::ALWAYS {
            ops.modes.alpha_test = compare(self.alpha_test.function).ok();
            ops.alpha_reference = self.fragment_constant(Vec4::splat(self.alpha_test.reference)).x;
        }
    }

    pub fn fog(&mut self, parameter: Parameter) -> Result {
        let fog = &mut self.changed().fog;
        match parameter.name {
            gl::FOG_MODE => fog.mode = parameter.one_of(&[gl::LINEAR, gl::EXP, gl::EXP2])?,
            gl::FOG_COLOR => fog.color = parameter.values.into(),
            gl::FOG_DENSITY => fog.density = parameter.within(0.0, f32::INFINITY)?,
            gl::FOG_START => fog.start = parameter.value(),
            gl::FOG_END => fog.end = parameter.value(),
            gl::FOG_INDEX => fog.index = parameter.value(),
            gl::FOG_COORD_SRC => fog.source = parameter.one_of(&[gl::FRAGMENT_DEPTH, gl::FOG_COORD])?,
            name => return unknown("fog parameter", name),
        }
        Ok(())
    }

    pub fn alpha_func(&mut self, function: GLenum, reference: f32) -> Result {
        compare(function)?;
        self.alpha_test = AlphaTest { function, reference };
        Ok(())
    }

    pub fn line_stipple(&mut self, factor: i32, pattern: u16) -> Result {
        self.stipples.line = LineStipple { factor: factor.clamp(1, 256) as u16, pattern };
        Ok(())
    }

    /// `pixels` has a byte for each of 32 by 32.
    pub fn set_polygon_stipple(&mut self, pixels: &[u8]) {
        let row =
            |y: usize| pixels[32 * y..][..32].iter().rfold(0, |row, &pixel| row << 1 | u32::from(pixel != 0));
        self.stipples.polygon = Arc::new(std::array::from_fn(row));
    }

    pub fn polygon_stipple(&self) -> [u8; 32 * 32] {
        std::array::from_fn(|i| (self.stipples.polygon[i / 32] >> (i % 32) & 1) as u8 * u8::MAX)
    }

    pub fn clear_index(&mut self, index: f32) -> Result {
        self.indexes.clear = index;
        Ok(())
    }

    pub fn index_mask(&mut self, mask: u32) -> Result {
        self.indexes.write_mask = mask;
        Ok(())
    }

    /// Whether something other than the fragment stage reads what the vertex stage writes.
    pub(crate) fn reads_back_vertices(&self, programs: &Programs) -> bool {
        shades_primitives(programs) || self.placing_raster || self.render_mode.mode == gl::FEEDBACK
    }

    /// A colour as the fragment stage and queries see it, after [`Self::set_clamping`].
    pub(crate) fn fragment_constant(&self, color: Vec4) -> Vec4 {
        if self.clamps_fragments { color.clamp(Vec4::ZERO, Vec4::ONE) } else { color }
    }
}

/// Whether a program has a stage between the vertex shader and rasterization.
pub(super) fn shades_primitives(programs: &Programs) -> bool {
    programs.has_stage(Stage::TessEvaluation) || programs.has_stage(Stage::Geometry)
}
