//! One checked shader object: its globals and functions, with every type and overload resolved.

mod code;
mod intrinsic;

pub use code::*;
pub use intrinsic::*;
use vertigl_ir::shader::{Interpolation, Stage, SystemValue, Varying};

use crate::Version;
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
    pub geometry: GeometryLayout,
    /// The source has `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
    /// Something is declared `precise`, so no sum in the module fuses with a product.
    pub precise: bool,
    /// The members of `out gl_PerVertex`, if the source redeclares it.
    pub per_vertex_outputs: Option<Vec<Varying>>,
    /// Some constant has an index that is not constant.
    pub indexes_constants: bool,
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

/// What a geometry shader's `layout(...) in;` and `layout(...) out;` say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GeometryLayout {
    /// 1, 2 or 3, or 4 or 6 with adjacency.
    pub input_vertices: Option<u32>,
    /// 1 for points, 2 for line strips, 3 for triangle strips.
    pub output_vertices: Option<u32>,
    pub max_vertices: Option<u32>,
}

/// `attribute` and `varying` become `In` or `Out`. A `const` is `Private` with a `constant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Private,
    In,
    Out,
    Uniform,
}

/// A global variable, or a whole interface block.
#[derive(Clone, Debug)]
pub struct Global {
    /// For a block, its instance name, which is empty if it has none.
    pub name: String,
    /// For a block, a structure that bears the block's name, or an array of it. The outer dimension
    /// of a geometry shader's input counts vertices. It, or a block's member, may be unsized.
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
    pub centroid: bool,
    pub invariant: bool,
    /// Known only in GLSL ES, where the default is filled in.
    pub precision: Option<Precision>,
    pub location: Option<u32>,
    /// The source of dual-source blending.
    pub index: Option<u32>,
    pub binding: Option<u32>,
    /// For a uniform block's member, with the block's and the module's defaults applied.
    pub row_major: bool,
    /// In bytes, for a uniform block's member. The block's alignment is applied.
    pub offset: Option<u32>,
    pub align: Option<u32>,
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
    pub depth_layout: Option<DepthLayout>,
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
}

#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    pub packing: Packing,
    /// One for each field of the block's structure.
    pub members: Vec<Member>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    pub qualifiers: Qualifiers,
    pub usage: Usage,
    /// Set for the members of `gl_in`.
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
    /// `gl_in`, a block whose members are varyings.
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
