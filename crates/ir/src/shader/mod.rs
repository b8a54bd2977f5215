//! The contract between a shader and the pipeline stage that runs it.
//!
//! A [`Shader`] writes itself into a kernel that the pipeline is building, and reaches everything
//! outside itself through an [`Environment`]. Data crosses as 32-bit words: a float as its bits, a
//! boolean as 0 or 1 in memory, a double as its low word and then its high word.

mod stage;

pub use self::stage::{PerStage, Stage};
use crate::{Builder, Float, Int, Mask, Ptr, Scalar};

/// One linked shader stage.
pub trait Shader: Send + Sync {
    fn interface(&self) -> &Interface;

    /// Emits one invocation for each lane. Unused results cost nothing: dead code is removed later.
    fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>);
}

/// Vertex attribute slots: the generic locations, then those of the compatibility profile.
/// `gl_Vertex` is slot 0.
pub mod attribute {
    pub const GENERIC_COUNT: usize = 32;
    pub const NORMAL: usize = 32;
    pub const COLOR: usize = 33;
    pub const SECONDARY_COLOR: usize = 34;
    pub const FOG_COORD: usize = 35;
    pub const COLOR_INDEX: usize = 36;
    /// No shader reads this one; the pipeline does, to outline polygons.
    pub const EDGE_FLAG: usize = 37;
    /// The first of eight.
    pub const TEX_COORD: usize = 38;
    pub const COUNT: usize = 46;
}

/// One word passed between stages. Built-in varyings have fixed numbers, so that stages which were
/// not linked together, such as a fixed-function one and a program's, still agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Varying(pub u16);

impl Varying {
    pub const POSITION: Self = Self(0);
    pub const POINT_SIZE: Self = Self(4);
    pub const EDGE_FLAG: Self = Self(5);
    pub const LAYER: Self = Self(6);
    /// As a geometry shader writes it. Shaders read [`SystemValue::PrimitiveId`].
    pub const PRIMITIVE_ID: Self = Self(7);
    pub const CLIP_VERTEX: Self = Self(8);
    /// Eight words.
    pub const CLIP_DISTANCE: Self = Self(12);
    /// A fragment shader reads only the front colours; the pipeline substitutes the back ones.
    pub const FRONT_COLOR: Self = Self(20);
    pub const FRONT_SECONDARY_COLOR: Self = Self(24);
    pub const BACK_COLOR: Self = Self(28);
    pub const BACK_SECONDARY_COLOR: Self = Self(32);
    pub const FOG_COORD: Self = Self(36);
    /// Eight vectors of four words.
    pub const TEX_COORD: Self = Self(40);
    /// The linker numbers a program's own varyings from here, word by word.
    pub const GENERIC: Self = Self(72);

    /// The varying `words` further on.
    pub const fn plus(self, words: usize) -> Self {
        Self(self.0 + words as u16)
    }

    /// Whether it is a word of one of the four built-in colours.
    pub fn is_color(self) -> bool {
        (Self::FRONT_COLOR..Self::FOG_COORD).contains(&self)
    }

    /// How far this lies into the `words` words that begin at `first`, if it does.
    pub fn within(self, first: Self, words: usize) -> Option<usize> {
        self.0.checked_sub(first.0).map(usize::from).filter(|&offset| offset < words)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Interpolation {
    #[default]
    Smooth,
    NoPerspective,
    Flat,
    /// Flat or smooth as `glShadeModel` says: the unqualified built-in colours.
    ShadeModel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub varying: Varying,
    pub interpolation: Interpolation,
    pub centroid: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SystemValue {
    VertexId,
    InstanceId,
    BaseVertex,
    BaseInstance,
    DrawId,
    PrimitiveId,
    /// Component 0 to 3, with the conventions of [`FragmentInterface`] applied.
    FragCoord(u8),
    /// All ones or all zeros.
    FrontFacing,
    PointCoord(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Output {
    Varying(Varying),
    /// `index` is 1 for the second source of dual-source blending.
    Color {
        location: u8,
        index: u8,
        component: u8,
    },
    Depth,
}

/// What a stage reads and writes, known before any code is generated.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// A bit for each [`attribute`] slot that a vertex shader reads.
    pub attributes: u64,
    /// The varyings that a geometry or fragment shader reads.
    pub inputs: Vec<Input>,
    /// The varyings that a vertex or geometry shader may write.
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
    pub geometry: Option<GeometryInterface>,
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeometryInterface {
    /// 1, 2 or 3, or 4 or 6 with adjacency.
    pub input_vertices: usize,
    /// 1 for points, 2 for line strips, 3 for triangle strips.
    pub output_vertices: usize,
    pub max_vertices: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FragmentInterface {
    /// A bit for each colour location written.
    pub colors: u8,
    /// Location 0 goes to every draw buffer, as `gl_FragColor` does.
    pub broadcasts_color: bool,
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureTarget {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
    D1Array,
    D2Array,
    Buffer,
    D2Multisample,
    D2MultisampleArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SampleKind {
    Float,
    Int,
    Uint,
    Shadow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerType {
    pub target: TextureTarget,
    pub kind: SampleKind,
}

#[derive(Clone, Copy)]
pub enum Lod<'b> {
    /// From the coordinates' derivatives in a fragment shader, and 0 elsewhere.
    Implicit,
    Bias(Float<'b>),
    Explicit(Float<'b>),
    Gradients {
        dx: [Float<'b>; 3],
        dy: [Float<'b>; 3],
    },
}

/// A texture instruction. Coordinates are in GLSL's order, so a layer follows the last axis;
/// projection is already applied, and unused ones are 0.
#[derive(Clone, Copy)]
pub enum TextureOp<'b> {
    Sample {
        coordinates: [Float<'b>; 3],
        lod: Lod<'b>,
        reference: Option<Float<'b>>,
        offset: [i32; 3],
        /// The shader takes a comparison as one number, which a swizzle must not move to alpha alone.
        is_scalar: bool,
    },
    /// `level` is the sample's number in a multisample texture. Offsets are already added.
    Fetch {
        coordinates: [Int<'b>; 3],
        level: Int<'b>,
    },
    /// One swizzled component of four texels of the base level, or four comparisons.
    Gather {
        coordinates: [Float<'b>; 3],
        reference: Option<Float<'b>>,
        /// Where each texel lies from the lower left one of those that a linear filter would weigh.
        offsets: [[Int<'b>; 2]; 4],
        component: usize,
    },
    Size {
        level: Int<'b>,
    },
    /// The level that sampling here would read, and the level of detail before it is clamped.
    QueryLod {
        coordinates: [Float<'b>; 3],
    },
    /// How many levels can be sampled.
    Levels,
    /// How many samples each texel has.
    Samples,
}

/// Which of a shader's functions are copied to where they are called. The others become routines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    /// All, unless the code would grow far beyond its source.
    #[default]
    Balanced,
    /// All, if the compiler's limits allow. Dead code is then found across functions too.
    Most,
    /// None, to test calls on small shaders.
    Least,
}

/// The world outside a shader. A stage is only asked for what its shaders can name.
///
/// Call `attribute`, `input` and `system_value` outside control flow. The same holds for `output`,
/// except in a geometry shader, which sets every output just before each `emit_vertex`. The other
/// methods may also be called while a routine is recorded, so what they change must be a `Var` or in memory.
pub trait Environment<'b> {
    fn inlining(&self) -> Inlining {
        Inlining::default()
    }

    /// The lanes that hold an invocation, helper fragments included.
    fn active(&mut self) -> Mask<'b>;

    /// Word 0 to 3 of an attribute, or 0 to 7 if the shader declares it as doubles.
    fn attribute(&mut self, slot: usize, word: usize, double: bool) -> Int<'b>;

    /// `vertex` is 0 in a fragment shader.
    fn input(&mut self, vertex: usize, varying: Varying) -> Int<'b>;

    fn system_value(&mut self, value: SystemValue) -> Int<'b>;

    /// The stage's [`Interface::uniform_words`] words, constant while the kernel runs.
    fn uniforms(&mut self) -> Ptr<'b>;

    /// The word `offset` bytes past `start` in one of the stage's uniform blocks; 0 outside the bound range.
    fn block_word(&mut self, block: usize, start: Int<'b>, offset: u32) -> Int<'b>;

    /// Safe for any operands in any lane. A shadow comparison's result is swizzled like a depth.
    fn texture(&mut self, sampler: usize, op: TextureOp<'b>) -> [Int<'b>; 4];

    fn output(&mut self, output: Output, value: Int<'b>);

    fn discard(&mut self, lanes: Mask<'b>);

    fn emit_vertex(&mut self, lanes: Mask<'b>);

    fn end_primitive(&mut self, lanes: Mask<'b>);

    /// How many iterations of loops and calls of routines one invocation may take together.
    fn loop_allowance(&mut self) -> Scalar<'b>;

    /// Reports, from inside a branch, that the allowance ran out.
    fn stop(&mut self);
}
