//! One checked shader object: its globals and functions, with every type and overload resolved.

mod code;
mod intrinsic;
mod subroutine;

pub use code::*;
pub use intrinsic::*;
pub use subroutine::*;
use vertigl_ir::shader::{Domain, Interpolation, Sampling, Spacing, Stage, SystemValue, Varying};

use crate::Version;
use crate::lower::BlockLayout;
use crate::types::{Precision, Type};

#[derive(Clone, Debug)]
pub struct Module {
    pub stage: Stage,
    pub version: Version,
    /// Every global that the source declares, in order, and the built-in ones that it names.
    pub globals: Vec<Global>,
    /// One for each signature, whether defined here or only declared.
    pub functions: Vec<Function>,
    /// Runs the initializers of [`Storage::Private`] globals, before `main`.
    pub start: Body,
    pub expressions: Vec<Expression>,
    /// The words of every constant expression, with true as all ones.
    pub constants: Vec<u32>,
    pub effects: Vec<Effect>,
    pub layout: StageLayout,
    /// The source has `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
    /// Something is declared `precise`, so no sum in the module fuses with a product.
    pub precise: bool,
    /// The members of `out gl_PerVertex`, if the source redeclares it.
    pub per_vertex_outputs: Option<Vec<Varying>>,
    /// Some constant has an index that is not constant.
    pub indexes_constants: bool,
    /// The text was translated from SPIR-V, so its names are made up.
    pub from_spirv: bool,
    pub subroutines: Subroutines,
}

impl std::ops::Index<ExpressionId> for Module {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0 as usize]
    }
}

impl Module {
    /// The words of an expression, if it is constant.
    pub fn constant(&self, id: ExpressionId) -> Option<&[u32]> {
        let Node::Constant(start) = self[id].node else { return None };
        Some(&self.constants[start..][..self[id].ty.words()])
    }
}

/// What `layout(...) in;` and `layout(...) out;` say about the stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StageLayout {
    /// 1, 2 or 3, or 4 or 6 with adjacency.
    pub input_vertices: Option<u32>,
    /// 1 for points, 2 for line strips, 3 for triangle strips.
    pub output_vertices: Option<u32>,
    pub max_vertices: Option<u32>,
    pub invocations: Option<u32>,
    /// A tessellation control shader's `vertices`.
    pub patch_vertices: Option<u32>,
    pub domain: Option<Domain>,
    pub spacing: Option<Spacing>,
    pub clockwise: Option<bool>,
    pub point_mode: bool,
    pub group_size: Option<[u32; 3]>,
    pub early_fragment_tests: bool,
    /// As in [`vertigl_ir::shader::FragmentInterface`].
    pub blend_support: u16,
    /// In bytes, for each transform feedback buffer, wherever in the source it is declared.
    pub xfb_strides: [Option<u32>; 4],
    /// Some `xfb_` qualifier appears, so the shader decides what is captured.
    pub declares_capture: bool,
}

/// `attribute` and `varying` become `In` or `Out`. A `const` is `Private` with a `constant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Private,
    In,
    Out,
    Uniform,
    Buffer,
    Shared,
}

/// A global variable, or a whole interface block.
#[derive(Clone, Debug)]
pub struct Global {
    /// For a block, its instance name, which is empty if it has none.
    pub name: String,
    /// For a block, a structure that bears the block's name, or an array of it. Where there is one
    /// for each vertex, the outer dimension counts vertices. It, or a block's member, may be unsized.
    pub ty: Type,
    pub storage: Storage,
    pub qualifiers: Qualifiers,
    pub usage: Usage,
    /// The words of a constant initializer.
    pub constant: Option<Vec<u32>>,
    /// It has an initializer, constant or not.
    pub initialized: bool,
    pub block: Option<Block>,
    pub built_in: Option<BuiltIn>,
    /// The source declares this built-in again, as it may `gl_FragCoord`, `gl_TexCoord` or `gl_in`.
    pub redeclared: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub constant: bool,
    /// As written; never [`Interpolation::ShadeModel`].
    pub interpolation: Option<Interpolation>,
    pub sampling: Sampling,
    /// On a block too, if its members have it.
    pub patch: bool,
    pub invariant: bool,
    /// A subroutine uniform, which belongs to its stage alone.
    pub subroutine: bool,
    /// Known only in GLSL ES, where the default is filled in.
    pub precision: Option<Precision>,
    /// Of a block's member, only if it has its own.
    pub location: Option<u32>,
    pub component: Option<u32>,
    /// The source of dual-source blending.
    pub index: Option<u32>,
    pub binding: Option<u32>,
    /// For a uniform block's member, with the block's and the module's defaults applied.
    pub row_major: bool,
    /// In bytes, for a block's member, with the block's alignment applied. Every counter has one.
    pub offset: Option<u32>,
    pub align: Option<u32>,
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
    pub depth_layout: Option<DepthLayout>,
    /// These two have the defaults applied, also for a block's members and for built-in outputs.
    pub stream: u8,
    pub xfb_buffer: u8,
    /// In bytes. Every variable or member that is captured has one; for an array of blocks, in the first.
    pub xfb_offset: Option<u32>,
    /// For a block's member, with the block's.
    pub memory: MemoryQualifiers,
    /// An image's internal format.
    pub format: Option<vertigl_gl::GLenum>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryQualifiers {
    pub coherent: bool,
    pub volatile: bool,
    pub restrict: bool,
    pub readonly: bool,
    pub writeonly: bool,
}

/// What a shader promises about `gl_FragDepth`, compared with the interpolated depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthLayout {
    Any,
    Greater,
    Less,
    Unchanged,
}

/// Static use, anywhere in the module. [`Body::globals`] tells what one function names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// It is named in an expression, for reading or writing.
    pub used: bool,
    /// It is assigned to, or is the first argument of an atomic function.
    pub written: bool,
    /// The highest constant index into its outer dimension.
    pub highest_index: Option<u32>,
    /// It is used other than by a constant index, so any element may be needed.
    pub whole: bool,
    /// Some array in it has an index that is not constant.
    pub dynamic_index: bool,
}

impl Usage {
    /// Adds another module's use of the same variable.
    pub fn absorb(&mut self, other: Self) {
        self.used |= other.used;
        self.written |= other.written;
        self.whole |= other.whole;
        self.dynamic_index |= other.dynamic_index;
        self.highest_index = self.highest_index.max(other.highest_index);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Packing {
    #[default]
    Shared,
    Packed,
    Std140,
    Std430,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    pub packing: Packing,
    /// A layout and a size in bytes that take the place of the packing's, as SPIR-V gives them.
    pub explicit: Option<(BlockLayout, u32)>,
    /// One for each field of the block's structure.
    pub members: Vec<Member>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    pub qualifiers: Qualifiers,
    pub usage: Usage,
    /// Set for the members of `gl_in` and `gl_out`.
    pub built_in: Option<BuiltIn>,
}

/// Built-in outputs are separate globals even where GLSL puts them in `gl_PerVertex`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    /// A vertex attribute's slot.
    Attribute(usize),
    /// An input or output: its first word. The others follow.
    Varying(Varying),
    /// Of a vector, component 0.
    System(SystemValue),
    /// `gl_in` or `gl_out`, a block whose members are varyings.
    PerVertex,
    /// `gl_FragColor`; with index 1, `gl_SecondaryFragColorEXT`.
    FragColor {
        index: u8,
    },
    /// `gl_FragData`; with index 1, `gl_SecondaryFragDataEXT`.
    FragData {
        index: u8,
    },
    FragDepth,
    /// `gl_SampleMask`.
    SampleMask,
    /// `gl_BoundingBox`, an output of a patch that no later stage reads.
    BoundingBox,
    /// A uniform that mirrors GL state, such as `gl_ModelViewMatrix` or `gl_DepthRange`.
    State,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub result: Type,
    /// The result's, in GLSL ES.
    pub precision: Option<Precision>,
    /// `None` for a prototype, which another module of the stage must define if it is called.
    pub body: Option<Body>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub ty: Type,
    pub direction: Direction,
    pub constant: bool,
    pub precision: Option<Precision>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    /// A function has one sequence. [`Module::start`] has one for each declaration, since other
    /// functions lie between those.
    pub code: Vec<Sequence>,
    /// The parameters come first.
    pub locals: Vec<Local>,
    pub calls: Vec<Call>,
    /// Indices into [`Module::globals`] of those it names, each once.
    pub globals: Vec<usize>,
    pub texture_calls: usize,
    /// Operations that count toward the stage's limit, but not toward any [`Span::cost`], by which
    /// lowering chooses what to unroll or skip.
    pub surcharge: usize,
    /// A bound on the places where lowering may work on every word of every variable, as it does to
    /// merge a branch.
    pub spreads: usize,
    pub discards: bool,
    pub loops: bool,
    /// It calls `dFdx` or its kin, or `textureQueryLod`.
    pub uses_derivatives: bool,
    /// How deeply its statements and expressions nest.
    pub depth: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// An index into [`Module::functions`].
    pub function: usize,
    /// A constant condition rules it out, so the function needs no definition.
    pub is_dead: bool,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub ty: Type,
    /// As [`Usage::dynamic_index`].
    pub dynamic_index: bool,
    /// Code that can run names it or gives it a value. Otherwise it takes no storage.
    pub is_live: bool,
}
