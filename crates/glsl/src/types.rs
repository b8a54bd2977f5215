//! GLSL's types.
//!
//! Wherever a value is a flat list of words, they are in this order: array elements by index,
//! structure fields as declared, matrices column by column, a double low word first. There is no
//! padding, and opaque types take no words.

use std::fmt;
use std::sync::Arc;

use vertigl_ir::shader::{SampleKind, SamplerType, TextureTarget};

/// The type of one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Bool,
    Int,
    Uint,
    Float,
    Double,
}

impl Kind {
    pub const fn words(self) -> usize {
        if matches!(self, Self::Double) { 2 } else { 1 }
    }

    pub const fn is_integer(self) -> bool {
        matches!(self, Self::Int | Self::Uint)
    }

    pub const fn is_floating(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }
}

/// A scalar, a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Basic {
    pub kind: Kind,
    pub columns: u8,
    pub rows: u8,
}

impl Basic {
    pub const fn vector(kind: Kind, rows: u8) -> Self {
        Self { kind, columns: 1, rows }
    }

    pub const fn components(self) -> usize {
        (self.columns * self.rows) as usize
    }

    pub const fn words(self) -> usize {
        self.components() * self.kind.words()
    }

    pub const fn is_scalar(self) -> bool {
        self.rows == 1
    }

    pub const fn is_matrix(self) -> bool {
        self.columns > 1
    }

    pub const fn with_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Low,
    Medium,
    High,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    /// Known only in GLSL ES, where the default is filled in.
    pub precision: Option<Precision>,
}

/// A structure, or the members of an interface block. Equal when names and fields are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Struct {
    /// Empty if it has none.
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    Basic(Basic),
    Sampler(SamplerType),
    /// Never of the kind `Shadow`.
    Image(SamplerType),
    /// `atomic_uint`.
    Counter,
    Struct(Arc<Struct>),
    /// A length of 0 means that none was declared.
    Array(Arc<Type>, u32),
}

impl Type {
    pub const BOOL: Self = Self::vector(Kind::Bool, 1);
    pub const INT: Self = Self::vector(Kind::Int, 1);
    pub const UINT: Self = Self::vector(Kind::Uint, 1);
    pub const FLOAT: Self = Self::vector(Kind::Float, 1);

    pub const fn vector(kind: Kind, rows: u8) -> Self {
        Self::Basic(Basic::vector(kind, rows))
    }

    pub const fn matrix(kind: Kind, columns: u8, rows: u8) -> Self {
        Self::Basic(Basic { kind, columns, rows })
    }

    pub fn array(self, length: u32) -> Self {
        Self::Array(Arc::new(self), length)
    }

    pub const fn basic(&self) -> Option<Basic> {
        match self {
            Self::Basic(basic) => Some(*basic),
            _ => None,
        }
    }

    pub const fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub const fn is_unsized(&self) -> bool {
        matches!(self, Self::Array(_, 0))
    }

    /// The type without any of its array dimensions.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    /// What indexing gives, and how many of those there are.
    pub fn element(&self) -> Option<(Self, u32)> {
        match *self {
            Self::Array(ref element, length) => Some((Self::clone(element), length)),
            Self::Basic(Basic { kind, columns: columns @ 2.., rows }) => {
                Some((Self::vector(kind, rows), columns.into()))
            }
            Self::Basic(Basic { kind, rows: rows @ 2.., .. }) => Some((Self::vector(kind, 1), rows.into())),
            _ => None,
        }
    }

    /// The type of a field, or of any element.
    pub fn part(&self, index: usize) -> Option<Self> {
        match self {
            Self::Struct(structure) => structure.fields.get(index).map(|field| field.ty.clone()),
            _ => self.element().map(|(element, _)| element),
        }
    }

    /// This type, with the sizes that it lacks taken from another.
    pub fn sized_like(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Array(element, length), Self::Array(other_element, other_length)) => {
                element.sized_like(other_element).array(if *length == 0 { *other_length } else { *length })
            }
            _ => self.clone(),
        }
    }

    /// Visits every scalar, vector, matrix and sampler in a value of this type, in order.
    pub fn for_each_leaf(&self, visit: &mut dyn FnMut(&Self)) {
        match self {
            Self::Array(element, length) => (0..*length).for_each(|_| element.for_each_leaf(visit)),
            Self::Struct(structure) => {
                structure.fields.iter().for_each(|field| field.ty.for_each_leaf(visit))
            }
            _ => visit(self),
        }
    }

    /// Whether this type, or any nested in it, passes the test.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Array(element, _) => element.contains(test),
                Self::Struct(structure) => structure.fields.iter().any(|field| field.ty.contains(test)),
                _ => false,
            }
    }

    pub fn contains_kind(&self, kind: Kind) -> bool {
        self.contains(&|ty| ty.basic().is_some_and(|basic| basic.kind == kind))
    }

    pub const fn is_opaque(&self) -> bool {
        matches!(self, Self::Sampler(_) | Self::Image(_) | Self::Counter)
    }

    pub fn contains_opaque(&self) -> bool {
        self.contains(&Self::is_opaque)
    }

    /// The sum of `measure` over every scalar, vector, matrix and sampler in a value of this type.
    ///
    /// A type that is only declared may be of any size. So the sum stops growing at a number that is
    /// past every limit, and yet leaves callers room to add up millions of them.
    pub fn total(&self, measure: &impl Fn(&Self) -> usize) -> usize {
        let total = match self {
            Self::Array(element, length) => element.total(measure).saturating_mul(*length as usize),
            Self::Struct(structure) => structure.fields.iter().map(|field| field.ty.total(measure)).sum(),
            _ => measure(self),
        };
        total.min(u32::MAX as usize)
    }

    /// How deeply it nests, and how many parts describe it.
    pub fn complexity(&self) -> (usize, usize) {
        let (depth, parts) = match self {
            Self::Array(element, _) => element.complexity(),
            Self::Struct(structure) => (structure.fields.iter().map(|field| field.ty.complexity()))
                .fold((0, 0), |all, one| (all.0.max(one.0), all.1 + one.1)),
            _ => return (0, 1),
        };
        (depth + 1, parts + 1)
    }

    pub fn words(&self) -> usize {
        self.total(&|ty| ty.basic().map_or(0, Basic::words))
    }

    /// How many samplers, images and counters it holds.
    pub fn handles(&self) -> usize {
        self.total(&|ty| usize::from(ty.is_opaque()))
    }
}

impl fmt::Display for Basic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scalar, prefix) = match self.kind {
            Kind::Bool => ("bool", "b"),
            Kind::Int => ("int", "i"),
            Kind::Uint => ("uint", "u"),
            Kind::Float => ("float", ""),
            Kind::Double => ("double", "d"),
        };
        match (self.columns, self.rows) {
            (1, 1) => f.write_str(scalar),
            (1, rows) => write!(f, "{prefix}vec{rows}"),
            (columns, rows) if columns == rows => write!(f, "{prefix}mat{rows}"),
            (columns, rows) => write!(f, "{prefix}mat{columns}x{rows}"),
        }
    }
}

/// How each target is spelled in a sampler type's name.
pub(crate) const TARGET_NAMES: [(TextureTarget, &str); 11] = [
    (TextureTarget::D1, "1D"),
    (TextureTarget::D2, "2D"),
    (TextureTarget::D3, "3D"),
    (TextureTarget::Cube, "Cube"),
    (TextureTarget::Rectangle, "2DRect"),
    (TextureTarget::D1Array, "1DArray"),
    (TextureTarget::D2Array, "2DArray"),
    (TextureTarget::CubeArray, "CubeArray"),
    (TextureTarget::Buffer, "Buffer"),
    (TextureTarget::D2Multisample, "2DMS"),
    (TextureTarget::D2MultisampleArray, "2DMSArray"),
];

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Basic(basic) => basic.fmt(f),
            Self::Counter => f.write_str("atomic_uint"),
            Self::Sampler(sampler) | Self::Image(sampler) => {
                let noun = if matches!(self, Self::Image(_)) { "image" } else { "sampler" };
                let (prefix, suffix) = match sampler.kind {
                    SampleKind::Float => ("", ""),
                    SampleKind::Int => ("i", ""),
                    SampleKind::Uint => ("u", ""),
                    SampleKind::Shadow => ("", "Shadow"),
                };
                let target = TARGET_NAMES.iter().find(|entry| entry.0 == sampler.target);
                write!(f, "{prefix}{noun}{}{suffix}", target.map_or("", |entry| entry.1))
            }
            Self::Struct(structure) if structure.name.is_empty() => f.write_str("struct"),
            Self::Struct(structure) => f.write_str(&structure.name),
            Self::Array(..) => {
                self.innermost().fmt(f)?;
                let mut ty = self;
                while let Self::Array(element, length) = ty {
                    if *length == 0 { f.write_str("[]") } else { write!(f, "[{length}]") }?;
                    ty = element;
                }
                Ok(())
            }
        }
    }
}
