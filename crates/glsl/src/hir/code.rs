//! Statements and expressions.

use std::ops::Range;

use smallvec::SmallVec;

use super::{AtomicCall, ImageCall, InterpolateCall, Intrinsic, TextureCall};
use crate::types::Type;

/// An index into [`super::Module::expressions`]. Operands always come before their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExpressionId(pub u32);

pub type Arguments = SmallVec<[ExpressionId; 4]>;

#[derive(Clone, Debug)]
pub struct Expression {
    pub ty: Type,
    pub node: Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Variable {
    Global(usize),
    Local(usize),
}

/// Implicit conversions are spelled out as [`Node::Construct`].
#[derive(Clone, Debug)]
pub enum Node {
    /// Where its words begin in [`super::Module::constants`]. Every constant expression is one.
    Constant(usize),
    Variable(Variable),
    Field(ExpressionId, usize),
    Index(ExpressionId, ExpressionId),
    /// The type tells how many components count.
    Swizzle(ExpressionId, [u8; 4]),
    Construct(Arguments),
    Intrinsic(Intrinsic, Arguments),
    /// The span is the right operand's, which `&&` and `||` may skip.
    Binary(Operator, ExpressionId, ExpressionId, Span),
    /// A condition and the two values of `?:`.
    Choose(ExpressionId, Box<[(ExpressionId, Span); 2]>),
    /// `x++` is `x += 1` that yields the old value.
    Assign {
        target: ExpressionId,
        operator: Option<Operator>,
        value: ExpressionId,
        yields_old: bool,
    },
    Call(usize, Arguments),
    Texture(TextureCall, Arguments),
    /// Its arguments are GLSL's: image, coordinates, the sample if it has any, and the operands.
    Image(ImageCall, Arguments),
    /// The first argument is a counter, or a part of a buffer or shared variable. The operands follow.
    Atomic(AtomicCall, Arguments),
    /// The first argument is a part of an input. The sample or the offset follows.
    Interpolate(InterpolateCall, Arguments),
    /// `.length()` of an array that is sized by the linker or by its buffer.
    Length(ExpressionId),
    /// With the stream.
    EmitVertex(u8),
    EndPrimitive(u8),
    Barrier,
    /// `memoryBarrier` and those of its kin that reach beyond a work group. The others need no code.
    MemoryBarrier,
}

impl Node {
    /// What it selects a part of, if it is a field, an element or a swizzle.
    pub fn base(&self) -> Option<ExpressionId> {
        match *self {
            Self::Field(base, _) | Self::Index(base, _) | Self::Swizzle(base, _) => Some(base),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Xor,
    Or,
    Comma,
}

impl Operator {
    /// Each operator with its symbol and precedence. A higher one binds tighter.
    const TABLE: [(Self, &str, u8); 19] = [
        (Self::Multiply, "*", 11),
        (Self::Divide, "/", 11),
        (Self::Remainder, "%", 11),
        (Self::Add, "+", 10),
        (Self::Subtract, "-", 10),
        (Self::ShiftLeft, "<<", 9),
        (Self::ShiftRight, ">>", 9),
        (Self::Less, "<", 8),
        (Self::Greater, ">", 8),
        (Self::LessEqual, "<=", 8),
        (Self::GreaterEqual, ">=", 8),
        (Self::Equal, "==", 7),
        (Self::NotEqual, "!=", 7),
        (Self::BitAnd, "&", 6),
        (Self::BitXor, "^", 5),
        (Self::BitOr, "|", 4),
        (Self::And, "&&", 3),
        (Self::Xor, "^^", 2),
        (Self::Or, "||", 1),
    ];

    pub fn from_symbol(symbol: &str) -> Option<(Self, u8)> {
        Self::TABLE.iter().find(|entry| entry.1 == symbol).map(|entry| (entry.0, entry.2))
    }

    pub fn symbol(self) -> &'static str {
        Self::TABLE.iter().find(|entry| entry.0 == self).map_or(",", |entry| entry.1)
    }
}

/// What code does beyond giving a value. [`super::Module::effects`] lists these in source order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Write(Variable),
    Call(usize),
    /// `break` or `continue`.
    Jump,
    Return,
    Discard,
    Loop,
    /// `EmitVertex` or `EndPrimitive`.
    Emit,
    /// An atomic function, a store to an image or a memory barrier. Assigning to a buffer is a `Write`.
    Memory,
    /// `barrier`.
    Barrier,
}

/// A point in the source, as the amounts of things that come before it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub expressions: u32,
    pub effects: u32,
    pub cost: u32,
}

/// A stretch of code. Lowering can tell what it writes and costs without walking it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: Mark,
    pub end: Mark,
}

impl Span {
    pub fn expressions(self) -> Range<usize> {
        self.start.expressions as usize..self.end.expressions as usize
    }

    pub fn effects(self) -> Range<usize> {
        self.start.effects as usize..self.end.effects as usize
    }

    /// Roughly how many operations it has, without those of its callees.
    pub fn cost(self) -> usize {
        self.end.cost.saturating_sub(self.start.cost) as usize
    }
}

/// Statements that run in order, each with the point where it ends.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    pub statements: Vec<(Statement, Mark)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Evaluate(ExpressionId),
    /// A local variable comes to life, until its sequence ends. Without a value it is zeros.
    Declare(usize, Option<ExpressionId>),
    Sequence(Sequence),
    /// The arms of a chain of `else if`, then what the last `else` holds.
    If(Vec<Arm>, Box<Sequence>),
    Loop(Box<Loop>),
    Switch(ExpressionId, Vec<Case>),
    Return(Option<ExpressionId>),
    Break,
    Continue,
    Discard,
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// Where the condition begins.
    pub start: Mark,
    pub condition: ExpressionId,
    pub body: Sequence,
}

#[derive(Clone, Debug, Default)]
pub struct Loop {
    /// Runs once. Its variables live as long as the loop.
    pub setup: Sequence,
    pub condition: Option<ExpressionId>,
    pub step: Option<ExpressionId>,
    /// The condition and the step.
    pub control: Span,
    pub body: Sequence,
    /// It is a `do` loop.
    pub tests_last: bool,
    /// Some `break` leaves it.
    pub breaks: bool,
}

/// The labels that stand together, and what follows up to the next label.
#[derive(Clone, Debug)]
pub struct Case {
    pub values: Vec<u32>,
    pub is_default: bool,
    pub body: Sequence,
}
