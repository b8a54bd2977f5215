//! Fixed state of the rasterizer and of the per-fragment operations. Defaults are OpenGL's.
//!
//! Each half is split into modes, on which kernels are specialized, and values, which they read.

use std::sync::Arc;

pub const MAX_DRAW_BUFFERS: usize = 8;
pub const MAX_CLIP_PLANES: usize = 8;
pub const MAX_VIEWPORTS: usize = 16;
pub const MAX_STREAMS: usize = 4;
pub const MAX_POINT_SIZE: f32 = 255.0;
pub const MAX_LINE_WIDTH: f32 = 255.0;

/// Pixels from `x0`, `y0` up to but not including `x1`, `y1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub x0: i32,
    pub y0: i32,
    pub x1: i32,
    pub y1: i32,
}

impl Rect {
    /// Its union with any rectangle is that rectangle.
    pub(crate) const NOTHING: Self = Self { x0: i32::MAX, y0: i32::MAX, x1: i32::MIN, y1: i32::MIN };

    pub const EVERYTHING: Self = Self { x0: i32::MIN, y0: i32::MIN, x1: i32::MAX, y1: i32::MAX };

    pub fn sized(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x0: x, y0: y, x1: x.saturating_add(width), y1: y.saturating_add(height) }
    }

    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self {
            x0: self.x0.max(other.x0),
            y0: self.y0.max(other.y0),
            x1: self.x1.min(other.x1),
            y1: self.y1.min(other.y1),
        }
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            x0: self.x0.min(other.x0),
            y0: self.y0.min(other.y0),
            x1: self.x1.max(other.x1),
            y1: self.y1.max(other.y1),
        }
    }

    #[inline]
    pub(crate) fn contains(self, x: i32, y: i32) -> bool {
        (self.x0..self.x1).contains(&x) && (self.y0..self.y1).contains(&y)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.x0 >= self.x1 || self.y0 >= self.y1
    }
}

/// All that a primitive's viewport index selects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// x, y, width and height.
    pub area: [f32; 4],
    pub depth_range: [f32; 2],
    pub scissor: Rect,
}

impl Viewport {
    /// With the whole range of depths, and no scissor test.
    pub fn covering(Rect { x0, y0, x1, y1 }: Rect) -> Self {
        let area = [x0, y0, x1 - x0, y1 - y0].map(|value| value as f32);
        Self { area, depth_range: [0.0, 1.0], scissor: Rect::EVERYTHING }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct RasterState {
    pub modes: RasterModes,
    /// The first viewport.
    pub viewport: Viewport,
    /// All of them, unless they are alike.
    pub viewports: Option<Arc<[Viewport; MAX_VIEWPORTS]>>,
    /// Applied to `gl_ClipVertex`, or else to the position, unless the shader writes clip distances.
    pub clip_planes: [[f32; 4]; MAX_CLIP_PLANES],
    pub point_size: f32,
    /// Bounds for the point size, whether fixed or written by a shader.
    pub point_size_range: [f32; 2],
    pub line_width: f32,
    pub line_stipple: Option<LineStipple>,
    /// Bottom row first; bit 0 is the leftmost pixel.
    pub polygon_stipple: Option<Arc<[u32; 32]>>,
    pub offset_factor: f32,
    pub offset_units: f32,
    /// The offset goes no further from zero than this, on its side of zero. 0 sets no bound.
    pub offset_clamp: f32,
}

impl RasterState {
    pub(crate) fn viewport_at(&self, index: usize) -> &Viewport {
        self.viewports.as_ref().map_or(&self.viewport, |all| &all[index])
    }
}

impl Default for RasterState {
    fn default() -> Self {
        Self {
            modes: RasterModes::default(),
            viewport: Viewport::covering(Rect::sized(0, 0, 0, 0)),
            viewports: None,
            clip_planes: [[0.0; 4]; MAX_CLIP_PLANES],
            point_size: 1.0,
            point_size_range: [0.0, MAX_POINT_SIZE],
            line_width: 1.0,
            line_stipple: None,
            polygon_stipple: None,
            offset_factor: 0.0,
            offset_units: 0.0,
            offset_clamp: 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RasterModes {
    pub discard: bool,
    pub front_is_clockwise: bool,
    /// For front faces, then back faces.
    pub cull: [bool; 2],
    /// For front faces, then back faces.
    pub polygon_mode: [PolygonMode; 2],
    /// Whether polygons are offset, indexed by the [`PolygonMode`] that they are drawn in.
    pub offset: [bool; 3],
    /// A bit for each enabled clip plane or distance.
    pub clip_planes: u8,
    pub depth_clamp: bool,
    /// The viewport's sides cut the fragments of wide points and lines, and not their centres.
    pub viewport_scissors: bool,
    /// `glClipControl`: the origin is the upper left; depth runs from zero to one.
    pub flip_y: bool,
    pub depth_zero_to_one: bool,
    pub first_vertex_provokes: bool,
    pub flat_shade: bool,
    pub two_sided_color: bool,
    pub clamp_vertex_color: bool,
    pub program_point_size: bool,
    /// Points are exact squares, as in the core profile, and not snapped to whole pixels.
    pub point_sprite: bool,
    /// A bit for each texture coordinate that a sprite's own coordinate replaces.
    pub coord_replace: u8,
    pub sprite_origin_lower_left: bool,
    pub smooth_points: bool,
    pub smooth_lines: bool,
    /// `glDisable(GL_MULTISAMPLE)`: every sample takes the coverage of the pixel's centre.
    pub single_sample: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum PolygonMode {
    #[default]
    Fill,
    Line,
    Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    pub factor: u16,
    pub pattern: u16,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FragmentOps {
    pub modes: FragmentModes,
    pub alpha_reference: f32,
    pub blend_color: [f32; 4],
    /// For front faces, then back faces.
    pub stencil: [StencilValues; 2],
    /// A bit for each sample that `glSampleCoverage` or `glSampleMaski` turns off.
    pub masked_samples: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentModes {
    pub clamp_color: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// `GL_SAMPLE_SHADING`: the shader runs for each sample, and all its inputs are evaluated there.
    pub sample_shading: bool,
    pub alpha_test: Option<Compare>,
    /// For front faces, then back faces.
    pub stencil: Option<[StencilModes; 2]>,
    pub depth_test: Option<Compare>,
    /// Has no effect without the depth test.
    pub depth_write: bool,
    /// Indexed by [`ColorTarget::location`](crate::ColorTarget::location).
    pub colors: [ColorModes; MAX_DRAW_BUFFERS],
    /// The low four bits of the GL enumerant, which are the operation's truth table.
    pub logic_op: Option<u8>,
}

/// How often a fragment shader runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ShadingRate {
    Pixel,
    /// For each sample, because the shader asks about it. Inputs are evaluated where their qualifiers say.
    Sample,
    /// For each sample, and all inputs are evaluated there.
    SampleWithInputs,
}

/// Numbered like the low three bits of the GL enumerants: less, equal and greater are bits 0 to 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilModes {
    pub test: Compare,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StencilOp {
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilValues {
    pub reference: u8,
    pub read_mask: u8,
    pub write_mask: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorModes {
    /// Bits 0 to 3 allow writing red, green, blue and alpha.
    pub write_mask: u8,
    pub blend: Option<Blend>,
}

impl Default for ColorModes {
    fn default() -> Self {
        Self { write_mask: 0b1111, blend: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    pub rgb: BlendFunction,
    pub alpha: BlendFunction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendFunction {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendEquation {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
    /// It has no factors, and is the same for colour and alpha.
    Advanced(AdvancedBlend),
}

/// In the order of [`BLEND_SUPPORT`](vertigl_ir::shader::BLEND_SUPPORT).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AdvancedBlend {
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    Hue,
    Saturation,
    Color,
    Luminosity,
}

/// A term, or one minus it. `GL_ONE` is one minus [`BlendTerm::Zero`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendFactor {
    pub term: BlendTerm,
    pub one_minus: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendTerm {
    Zero,
    SourceColor,
    SourceAlpha,
    DestinationColor,
    DestinationAlpha,
    ConstantColor,
    ConstantAlpha,
    SecondSourceColor,
    SecondSourceAlpha,
    SourceAlphaSaturate,
}
