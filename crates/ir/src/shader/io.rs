//! What enters and leaves an invocation: attributes, varyings, system values and outputs.

use crate::{Float, Int};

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
    /// Eight words.
    pub const CULL_DISTANCE: Self = Self(72);
    pub const VIEWPORT_INDEX: Self = Self(80);
    /// Four words of a patch.
    pub const TESS_LEVEL_OUTER: Self = Self(84);
    /// Two words of a patch.
    pub const TESS_LEVEL_INNER: Self = Self(88);
    /// The linker numbers a program's own varyings from here, word by word.
    pub const GENERIC: Self = Self(96);
    /// And those that are `patch` from here.
    pub const PATCH: Self = Self(1024);

    /// The varying `words` further on.
    pub const fn plus(self, words: usize) -> Self {
        Self(self.0 + words as u16)
    }

    /// Whether it is a word of one of the four built-in colours.
    pub fn is_color(self) -> bool {
        (Self::FRONT_COLOR..Self::FOG_COORD).contains(&self)
    }

    /// Whether a patch has one of it, and not each vertex.
    pub fn is_per_patch(self) -> bool {
        (Self::TESS_LEVEL_OUTER..Self::GENERIC).contains(&self) || self.within(Self::PATCH, 1024).is_some()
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

/// The point of a pixel at which an input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sampling {
    #[default]
    Center,
    Centroid,
    Sample,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub varying: Varying,
    pub interpolation: Interpolation,
    pub sampling: Sampling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SystemValue {
    VertexId,
    InstanceId,
    BaseVertex,
    BaseInstance,
    DrawId,
    PrimitiveId,
    /// Component 0 to 3, with the conventions of [`super::FragmentInterface`] applied.
    FragCoord(u8),
    /// All ones or all zeros.
    FrontFacing,
    PointCoord(u8),
    SampleId,
    SamplePosition(u8),
    SampleMaskIn,
    NumSamples,
    /// All ones or all zeros.
    HelperInvocation,
    /// In a tessellation control or geometry shader.
    InvocationId,
    PatchVertices,
    TessCoord(u8),
    NumWorkGroups(u8),
    WorkGroupId(u8),
    LocalInvocationId(u8),
    GlobalInvocationId(u8),
    LocalInvocationIndex,
}

impl SystemValue {
    /// Another component of the same vector.
    pub const fn component(self, component: u8) -> Self {
        match self {
            Self::FragCoord(_) => Self::FragCoord(component),
            Self::PointCoord(_) => Self::PointCoord(component),
            Self::SamplePosition(_) => Self::SamplePosition(component),
            Self::TessCoord(_) => Self::TessCoord(component),
            Self::NumWorkGroups(_) => Self::NumWorkGroups(component),
            Self::WorkGroupId(_) => Self::WorkGroupId(component),
            Self::LocalInvocationId(_) => Self::LocalInvocationId(component),
            Self::GlobalInvocationId(_) => Self::GlobalInvocationId(component),
            scalar => scalar,
        }
    }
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
    SampleMask,
}

/// Where in its pixel `interpolateAt*` evaluates an input.
#[derive(Clone, Copy)]
pub enum InterpolateAt<'b> {
    Centroid,
    Sample(Int<'b>),
    /// In pixels from the centre.
    Offset([Float<'b>; 2]),
}
