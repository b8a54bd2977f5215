//! What is known about a stage before any code is generated for it.

use super::{Access, ImageType, Input, SamplerType, SystemValue, Varying};

/// What a stage reads and writes, known before any code is generated.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// A bit for each [`super::attribute`] slot that a vertex shader reads.
    pub attributes: u64,
    /// The varyings that it reads from the stage before.
    pub inputs: Vec<Input>,
    /// The varyings that it may write. A tessellation control shader may also read them.
    pub outputs: Vec<Varying>,
    /// Without `gl_ClipVertex`, user planes clip as in fixed function. GLSL 1.30 ended that: there
    /// they apply to `gl_Position` as they are.
    pub projects_clip_planes: bool,
    pub system_values: Vec<SystemValue>,
    /// The size of the stage's own uniform storage.
    pub uniform_words: usize,
    pub uniform_blocks: usize,
    /// The stage's samplers; each element of an array is one.
    pub samplers: Vec<SamplerType>,
    /// Its storage blocks, and then its buffers of atomic counters.
    pub buffers: Vec<Access>,
    pub images: Vec<ImageType>,
    /// In a tessellation control shader, the vertices of the patch that it makes.
    pub patch_vertices: Option<usize>,
    /// In a tessellation evaluation shader.
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<GeometryInterface>,
    pub compute: Option<ComputeInterface>,
    pub fragment: FragmentInterface,
    pub effects: Effects,
}

/// What running a shader may do besides computing its outputs. It limits when and whether the shader runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub writes_depth: bool,
    pub discards: bool,
    /// It calls `dFdx`, its kin or `textureQueryLod`. Sampling does not count: that depends on the texture bound.
    pub uses_derivatives: bool,
    /// It has a loop or calls a routine, and so may have to be stopped.
    pub loops: bool,
    /// It may store to a buffer or an image, and so must run even if nothing else comes of it.
    pub writes_memory: bool,
    /// It calls `barrier`.
    pub synchronizes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Triangles,
    Quads,
    Isolines,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Spacing {
    #[default]
    Equal,
    FractionalEven,
    FractionalOdd,
}

/// How a patch is cut into primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tessellation {
    pub domain: Domain,
    pub spacing: Spacing,
    pub clockwise: bool,
    pub point_mode: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ComputeInterface {
    pub group_size: [u32; 3],
    pub shared_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeometryInterface {
    /// 1, 2 or 3, or 4 or 6 with adjacency.
    pub input_vertices: usize,
    /// 1 for points, 2 for line strips, 3 for triangle strips.
    pub output_vertices: usize,
    pub max_vertices: usize,
    pub invocations: usize,
    /// A bit for each stream that it emits to.
    pub streams: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragmentInterface {
    /// A bit for each colour location written.
    pub colors: u8,
    /// Location 0 goes to every draw buffer, as `gl_FragColor` does.
    pub broadcasts_color: bool,
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
    pub early_tests: bool,
    /// It names `gl_SampleID` or `gl_SamplePosition`, or has a `sample` input.
    pub per_sample: bool,
    pub writes_sample_mask: bool,
    /// It calls `interpolateAtCentroid` or its kin.
    pub interpolates: bool,
    /// A bit for each of [`BLEND_SUPPORT`] that it declares.
    pub blend_support: u16,
}

/// The advanced blend equations, as `layout(blend_support_*)` names them.
pub const BLEND_SUPPORT: [&str; 15] = [
    "multiply",
    "screen",
    "overlay",
    "darken",
    "lighten",
    "colordodge",
    "colorburn",
    "hardlight",
    "softlight",
    "difference",
    "exclusion",
    "hsl_hue",
    "hsl_saturation",
    "hsl_color",
    "hsl_luminosity",
];
