//! The state of the rasterizer and of the per-fragment operations, as OpenGL spells it.
//!
//! State is kept as it was given, since queries must return it so. `resolve` turns it into the pipeline's
//! for a draw, and leaves out what has no effect on the draw's targets. Commands validate with those same
//! translations, so whatever is stored can be resolved.
//!
//! Each struct is one group of `glPushAttrib`, less what only the compatibility profile has.

mod advanced_blend;
mod commands;
mod query;
mod resolve;
mod viewports;

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{MAX_CLIP_PLANES, MAX_DRAW_BUFFERS, MAX_POINT_SIZE};

use crate::mask_of;

pub(crate) use resolve::clamps;
pub use viewports::{PerViewport, Scissor, Viewport, ViewportArray};

#[derive(Clone, Debug, PartialEq)]
/// The settings of a context from clipping to blending.
pub struct Raster {
    pub viewport: Viewport,
    pub scissor: Scissor,
    pub transform: Transform,
    pub point: Point,
    pub line: Line,
    pub polygon: Polygon,
    pub multisample: Multisample,
    pub stencil: Stencil,
    pub depth: Depth,
    pub color: Color,
    pub hints: Hints,
    pub discard: bool,
    /// The least corner in clip coordinates, then the greatest. It is a hint, and only queries read it.
    pub bounding_box: [f32; 8],
    /// In the lighting group, as is `clamp_vertex_color`.
    pub provoking_vertex: GLenum,
    pub clamp_vertex_color: GLenum,
    /// Grows when the depth range or a point parameter changes, which built-in uniforms show.
    pub uniform_serial: u64,
    /// The clear colour as `glClearColorIiEXT` gave it, which floats would round.
    pub integer_clear_color: [f64; 4],
    has_had_drawable: bool,
    caps: Caps,
    is_forward_compatible: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// `GL_CLIP_DISTANCEi`, which is `GL_CLIP_PLANEi`.
    pub clip_distances: [bool; MAX_CLIP_PLANES],
    pub depth_clamp: bool,
    pub clip_origin: GLenum,
    pub clip_depth_mode: GLenum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub size: f32,
    pub size_min: f32,
    pub size_max: f32,
    pub fade_threshold: f32,
    pub distance_attenuation: [f32; 3],
    pub sprite_origin: GLenum,
    pub program_size: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub width: f32,
    pub smooth: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Polygon {
    pub cull: bool,
    pub cull_face: GLenum,
    pub front_face: GLenum,
    /// For front faces, then back faces.
    pub mode: [GLenum; 2],
    pub smooth: bool,
    pub offset_fill: bool,
    pub offset_line: bool,
    pub offset_point: bool,
    pub offset_factor: f32,
    pub offset_units: f32,
    pub offset_clamp: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: bool,
    pub coverage_value: f32,
    pub coverage_invert: bool,
    pub mask: bool,
    pub mask_value: u32,
    pub sample_shading: bool,
    pub min_sample_shading: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stencil {
    pub test: bool,
    /// Front, then back.
    pub faces: [StencilFace; 2],
    pub clear: i32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StencilFace {
    pub function: GLenum,
    pub reference: i32,
    pub value_mask: u32,
    pub write_mask: u32,
    /// When the stencil test fails, when the depth test fails, and when both pass.
    pub operations: [GLenum; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Depth {
    pub test: bool,
    pub function: GLenum,
    pub write_mask: bool,
    pub clear: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    pub blend: [bool; MAX_DRAW_BUFFERS],
    pub blend_functions: [BlendFunctions; MAX_DRAW_BUFFERS],
    pub blend_color: [f32; 4],
    /// Only queries read it: a pixel's fragments are always blended in order.
    pub blend_coherent: bool,
    pub logic_op_enabled: bool,
    pub logic_op: GLenum,
    pub dither: bool,
    /// For each draw buffer, bits 0 to 3 allow writing red, green, blue and alpha.
    pub write_masks: [u8; MAX_DRAW_BUFFERS],
    /// Not clamped.
    pub clear: [f32; 4],
    /// `GL_TRUE`, `GL_FALSE` or `GL_FIXED_ONLY`.
    pub clamp_fragment: GLenum,
    pub clamp_read: GLenum,
}

/// How one draw buffer blends. Each pair is for RGB, then alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlendFunctions {
    pub equation: [GLenum; 2],
    pub source: [GLenum; 2],
    pub destination: [GLenum; 2],
}

/// The mode of each target of `glHint`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hints([GLenum; 8]);

impl Raster {
    pub fn new(caps: Caps, is_forward_compatible: bool) -> Self {
        let clamps = caps.has(Feature::ShaderColorClamping);
        let blend_functions =
            BlendFunctions { equation: [gl::FUNC_ADD; 2], source: [gl::ONE; 2], destination: [gl::ZERO; 2] };
        let stencil_face = StencilFace {
            function: gl::ALWAYS,
            reference: 0,
            value_mask: u32::MAX,
            write_mask: u32::MAX,
            operations: [gl::KEEP; 3],
        };
        Self {
            viewport: Viewport { area: PerViewport::default(), depth_range: PerViewport::alike([0.0, 1.0]) },
            scissor: Scissor::default(),
            transform: Transform {
                clip_distances: [false; MAX_CLIP_PLANES],
                depth_clamp: false,
                clip_origin: gl::LOWER_LEFT,
                clip_depth_mode: gl::NEGATIVE_ONE_TO_ONE,
            },
            point: Point {
                size: 1.0,
                size_min: 0.0,
                size_max: MAX_POINT_SIZE,
                fade_threshold: 1.0,
                distance_attenuation: [1.0, 0.0, 0.0],
                sprite_origin: gl::UPPER_LEFT,
                program_size: !caps.has(Feature::PointSize),
            },
            line: Line { width: 1.0, smooth: false },
            polygon: Polygon {
                cull: false,
                cull_face: gl::BACK,
                front_face: gl::CCW,
                mode: [gl::FILL; 2],
                smooth: false,
                offset_fill: false,
                offset_line: false,
                offset_point: false,
                offset_factor: 0.0,
                offset_units: 0.0,
                offset_clamp: 0.0,
            },
            multisample: Multisample {
                enabled: true,
                alpha_to_coverage: false,
                alpha_to_one: false,
                coverage: false,
                coverage_value: 1.0,
                coverage_invert: false,
                mask: false,
                mask_value: u32::MAX,
                sample_shading: false,
                min_sample_shading: 0.0,
            },
            stencil: Stencil { test: false, faces: [stencil_face; 2], clear: 0 },
            depth: Depth { test: false, function: gl::LESS, write_mask: true, clear: 1.0 },
            color: Color {
                blend: [false; MAX_DRAW_BUFFERS],
                blend_functions: [blend_functions; MAX_DRAW_BUFFERS],
                blend_color: [0.0; 4],
                blend_coherent: true,
                logic_op_enabled: false,
                logic_op: gl::COPY,
                dither: true,
                write_masks: [0b1111; MAX_DRAW_BUFFERS],
                clear: [0.0; 4],
                clamp_fragment: if clamps { gl::FIXED_ONLY } else { gl::FALSE.into() },
                clamp_read: gl::FIXED_ONLY,
            },
            hints: Hints([gl::DONT_CARE; 8]),
            discard: false,
            bounding_box: [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
            provoking_vertex: gl::LAST_VERTEX_CONVENTION,
            clamp_vertex_color: clamps.into(),
            uniform_serial: 0,
            has_had_drawable: false,
            integer_clear_color: [0.0; 4],
            caps,
            is_forward_compatible,
        }
    }

    /// The first drawable that a context is bound to sets its scissor box and its viewport, and no later one
    /// does (OpenGL 4.6, section 13.8.1).
    pub(crate) fn fit_first_drawable(&mut self, width: u32, height: u32) {
        if !std::mem::replace(&mut self.has_had_drawable, true) {
            self.viewport.area = PerViewport::alike([0.0, 0.0, width as f32, height as f32]);
            self.scissor.area = PerViewport::alike([0, 0, width as i32, height as i32]);
        }
    }

    pub(super) fn clip_plane_mask(&self) -> u8 {
        mask_of(&self.transform.clip_distances)
    }

    pub(super) fn attenuates_points(&self) -> bool {
        self.point.distance_attenuation != [1.0, 0.0, 0.0]
    }
}
