//! The operations behind unary operators and built-in functions.

use vertigl_ir::shader::AtomicOp;

use crate::types::{Kind, Type};

/// An operation whose results depend on its operands alone. Most are named as in GLSL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// Unary plus, and a vote of one invocation.
    Identity,
    Negate,
    /// `!`, `~` and `not`.
    Not,
    /// An operator applied to each component, as `lessThan` or `matrixCompMult` does.
    Each(super::Operator),
    Radians,
    Degrees,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    /// With one operand or two.
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Pow,
    Exp,
    Log,
    Exp2,
    Log2,
    Sqrt,
    InverseSqrt,
    Abs,
    Sign,
    Floor,
    Trunc,
    RoundEven,
    Ceil,
    Fract,
    Mod,
    Modf,
    Min,
    Max,
    Clamp,
    Mix,
    Step,
    SmoothStep,
    IsNan,
    IsInf,
    Fma,
    Frexp,
    Ldexp,
    /// The same words as another type: `floatBitsToInt`, `packDouble2x32` and their kin.
    Reinterpret,
    PackUnorm,
    PackSnorm,
    PackHalf,
    UnpackUnorm,
    UnpackSnorm,
    UnpackHalf,
    Length,
    Distance,
    Dot,
    Cross,
    Normalize,
    FaceForward,
    Reflect,
    Refract,
    OuterProduct,
    Transpose,
    Determinant,
    Inverse,
    Any,
    All,
    AddCarry,
    SubBorrow,
    MulExtended,
    BitfieldExtract,
    BitfieldInsert,
    BitfieldReverse,
    BitCount,
    FindLsb,
    FindMsb,
    Dfdx,
    Dfdy,
    Fwidth,
    InvocationsEqual,
    Noise,
}

impl Intrinsic {
    /// How many of its last parameters are `out`.
    pub const fn outputs(self) -> usize {
        match self {
            Self::Modf | Self::Frexp | Self::AddCarry | Self::SubBorrow => 1,
            Self::MulExtended => 2,
            _ => 0,
        }
    }

    pub const fn is_derivative(self) -> bool {
        matches!(self, Self::Dfdx | Self::Dfdy | Self::Fwidth)
    }

    /// The type of its `out` parameters, given that of its first.
    pub fn output_type(self, first: &Type) -> Type {
        match first.basic() {
            Some(basic) if self == Self::Frexp => Type::Basic(basic.with_kind(Kind::Int)),
            _ => first.clone(),
        }
    }

    /// Roughly how many operations it takes for each component.
    pub const fn cost(self) -> usize {
        use Intrinsic::*;
        match self {
            Identity | Reinterpret | Transpose | Noise => 0,
            Pow | Tan | Tanh | Asinh | Acosh | Atanh | MulExtended => 30,
            Sin | Cos | Asin | Acos | Atan | Sinh | Cosh | Exp | Log | Exp2 | Log2 | Inverse => 15,
            Frexp | Ldexp | BitfieldReverse | BitCount | FindLsb | FindMsb => 15,
            Sqrt | InverseSqrt | SmoothStep | Mod | Refract | Normalize | Determinant => 6,
            _ => 2,
        }
    }
}

/// What a texture function reads, and how it gets its level of detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureAccess {
    /// From derivatives, with a bias if an argument is left over.
    Implicit,
    Lod,
    Gradients,
    Fetch,
    Gather,
    /// `textureGatherOffsets`.
    GatherEach,
    Size,
    QueryLod,
    QueryLevels,
    QuerySamples,
}

impl TextureAccess {
    pub const fn is_gather(self) -> bool {
        matches!(self, Self::Gather | Self::GatherEach)
    }

    /// Whether it asks about the texture alone, and so takes no coordinates.
    pub const fn is_about_texture(self) -> bool {
        matches!(self, Self::Size | Self::QueryLevels | Self::QuerySamples)
    }
}

/// Its arguments are GLSL's: sampler, coordinates, level or gradients, offset, bias. Those of a gather
/// are: sampler, coordinates, reference, offset or offsets, component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureCall {
    pub access: TextureAccess,
    pub projects: bool,
    pub has_offset: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtomicCall {
    /// With the signedness of the operands decided. `CompareExchange` takes the expected word first.
    Op(AtomicOp),
    /// These four are for counters alone.
    Read,
    Increment,
    /// It gives the new value.
    Decrement,
    Subtract,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageCall {
    Load,
    Store,
    /// As [`AtomicCall::Op`].
    Atomic(AtomicOp),
    Size,
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InterpolateCall {
    Centroid,
    Sample,
    Offset,
}
