//! One draw, as the checker sees it. It only borrows, so describing a correct draw allocates nothing.

use std::fmt;

use vertigl_format::{Conversion, VertexFormat};

use crate::History;

pub struct Draw<'a> {
    /// The attributes that the shader reads. A matrix has one for each column, in order.
    pub inputs: &'a [Input<'a>],
    /// A bit for each generic array that is enabled, whether the shader reads it or not.
    pub enabled: u32,
    pub history: &'a History,
    pub indices: Option<Indices<'a>>,
    /// The first vertex, or the base vertex of an indexed draw.
    pub first: i64,
    pub count: u32,
    /// How many vertices make a polygon, for `GL_TRIANGLES` and `GL_QUADS`.
    pub corners: Option<u32>,
    pub instances: u32,
    pub base_instance: u32,
    /// The call takes a number of instances, even if that is 1.
    pub is_instanced: bool,
    /// The shader reads `gl_VertexID` or `gl_InstanceID`, so its vertices can differ without arrays.
    pub reads_ids: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    Float,
    Integer,
    Double,
}

impl Family {
    pub(crate) fn of(format: VertexFormat) -> Self {
        match format.conversion {
            Conversion::Float | Conversion::Normalized => Self::Float,
            Conversion::Integer => Self::Integer,
            Conversion::Double => Self::Double,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The vertex array's slot that feeds it, which for a generic attribute is its location. Below 64.
    pub slot: usize,
    pub is_generic: bool,
    pub name: &'a str,
    pub family: Family,
    pub components: u8,
    pub column: u8,
    pub columns: u8,
    pub is_enabled: bool,
    /// It has been enabled at some time.
    pub was_enabled: bool,
    pub array: Array,
    /// What it gets when its array is not enabled.
    pub value: Option<Value>,
}

/// A current value.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub family: Family,
    pub components: [f64; 4],
    /// It is no longer what a new context has.
    pub is_set: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Array {
    pub format: VertexFormat,
    pub binding: u8,
    /// Of the first element: in the buffer, or else its address.
    pub offset: usize,
    pub stride: u32,
    /// A pointer call gave the stride as zero, which means tightly packed.
    pub is_packed: bool,
    pub divisor: u32,
    pub store: Store,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    Missing,
    Client,
    Buffer(Buffer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub name: u32,
    pub size: usize,
}

impl Store {
    pub fn buffer(self) -> Option<Buffer> {
        if let Self::Buffer(buffer) = self { Some(buffer) } else { None }
    }
}

#[derive(Clone, Copy)]
pub struct Indices<'a> {
    pub size: u8,
    /// `None` for indices in the program's own memory.
    pub buffer: Option<Buffer>,
    pub offset: usize,
    /// From the first index to the end of the buffer.
    pub bytes: &'a [u8],
    pub restart: Option<u32>,
}

impl Indices<'_> {
    /// The first `count` indices, or as many as there are.
    pub(crate) fn values(&self, count: u32) -> impl Iterator<Item = u32> {
        let size = usize::from(self.size);
        self.bytes.chunks_exact(size).take(count as usize).map(|index| match *index {
            [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
            [low, high] => u16::from_ne_bytes([low, high]).into(),
            _ => index[0].into(),
        })
    }

    /// The lowest and the highest of them that name a vertex.
    pub(crate) fn bounds(&self, count: u32) -> Option<(u32, u32)> {
        /// Comparing in the indices' own type puts the most of them in a vector.
        macro_rules! scan {
            ($index:ty) => {{
                let indices = self.bytes.as_chunks().0.iter().take(count as usize);
                let indices = indices.map(|&index| <$index>::from_ne_bytes(index));
                let widen = |(low, high): ($index, $index), index| (low.min(index), high.max(index));
                let (low, high) = match self.restart {
                    Some(restart) => {
                        indices.filter(|&index| u32::from(index) != restart).fold((!0, 0), widen)
                    }
                    None => indices.fold((!0, 0), widen),
                };
                (low <= high).then_some((low.into(), high.into()))
            }};
        }
        match self.size {
            1 => scan!(u8),
            2 => scan!(u16),
            _ => scan!(u32),
        }
    }
}

impl Input<'_> {
    /// The current value that it gets, if the program chose that.
    pub(crate) fn set_value(&self) -> Option<Value> {
        self.value.filter(|value| value.is_set)
    }

    /// How many bytes of each element reach the shader.
    pub(crate) fn bytes_read(&self) -> usize {
        let format = self.array.format;
        let is_whole = format.component.is_packed() || format.bgra;
        if is_whole {
            format.bytes()
        } else {
            VertexFormat { size: format.size.min(self.components), ..format }.bytes()
        }
    }

    /// The bytes in one component of its array.
    pub(crate) fn component_bytes(&self) -> usize {
        VertexFormat { size: 1, ..self.array.format }.bytes()
    }
}

impl fmt::Display for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self { is_generic: false, name, .. } => write!(f, "`{name}`"),
            Self { columns: 1, slot, name, .. } => write!(f, "attribute {slot} `{name}`"),
            Self { slot, name, column, .. } => write!(f, "attribute {slot} `{name}[{column}]`"),
        }
    }
}

/// A format as a pointer call gives it, such as "3 x GL_FLOAT".
pub(crate) fn describe(format: VertexFormat) -> String {
    let size = if format.bgra { "GL_BGRA".into() } else { format.size.to_string() };
    let normalized = if format.conversion == Conversion::Normalized { ", normalized" } else { "" };
    format!("{size} x {}{normalized}", vertigl_gl::name(format.component.to_gl()))
}

/// Prints in hexadecimal when it is large enough to be an address.
#[derive(Clone, Copy)]
pub(crate) struct Offset(pub usize);

impl Offset {
    /// Where executables that are not position-independent are loaded.
    pub const LOWEST_ADDRESS: usize = 0x40_0000;
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.0 < Self::LOWEST_ADDRESS { write!(f, "{}", self.0) } else { write!(f, "{:#x}", self.0) }
    }
}
