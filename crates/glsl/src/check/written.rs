//! The qualifiers before a declaration, as the source has them.

use vertigl_ir::shader::{Sampling, Spacing};

use super::Checker;
use crate::diagnostic::{Result, fail};
use crate::hir::{MemoryQualifiers, Packing, Qualifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageWord {
    Attribute,
    Varying,
    In,
    Out,
    InOut,
    Uniform,
    Buffer,
    Shared,
}

macro_rules! layouts {
    ($($layout:ident $description:literal,)*) => {
        /// One of the things that `layout(...)` can say.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Layout {
            $($layout,)*
        }

        const DESCRIPTIONS: &[&str] = &[$($description),*];
    };
}

layouts! {
    Location "`location`",
    Component "`component`",
    Index "`index`",
    Binding "`binding`",
    Offset "`offset`",
    Align "`align`",
    Packing "a block's packing",
    MatrixOrder "an order of matrices",
    Format "an image format",
    Depth "a layout of gl_FragDepth",
    Coordinates "a layout of gl_FragCoord",
    Stream "`stream`",
    XfbBuffer "`xfb_buffer`",
    XfbOffset "`xfb_offset`",
    XfbStride "`xfb_stride`",
    Primitive "a primitive",
    MaxVertices "`max_vertices`",
    Invocations "`invocations`",
    Vertices "`vertices`",
    Tessellation "a layout of tessellation",
    GroupSize "a work group's size",
    EarlyTests "`early_fragment_tests`",
    BlendSupport "`blend_support`",
}

/// A set of [`Layout`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layouts(u32);

impl Layouts {
    pub const NONE: Self = Self(0);

    pub fn with(self, layouts: &[Layout]) -> Self {
        Self(layouts.iter().fold(self.0, |bits, &layout| bits | 1 << layout as u32))
    }

    pub fn with_if(self, condition: bool, layouts: &[Layout]) -> Self {
        if condition { self.with(layouts) } else { self }
    }

    pub fn contains(self, layout: Layout) -> bool {
        self.0 >> layout as u32 & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Written<'s> {
    pub storage: Option<StorageWord>,
    /// No default is applied. The fields below hold what it cannot.
    pub qualifiers: Qualifiers,
    pub precise: bool,
    pub layouts: Layouts,
    pub packing: Option<Packing>,
    pub row_major: Option<bool>,
    pub stream: Option<u32>,
    pub xfb_buffer: Option<u32>,
    pub xfb_stride: Option<u32>,
    pub stage: WrittenStage<'s>,
}

/// The layouts that concern a whole stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WrittenStage<'s> {
    pub primitive: Option<&'s str>,
    pub max_vertices: Option<u32>,
    pub invocations: Option<u32>,
    pub vertices: Option<u32>,
    pub spacing: Option<Spacing>,
    pub clockwise: Option<bool>,
    pub point_mode: bool,
    pub group_size: [Option<u32>; 3],
    pub blend_support: u16,
}

impl Written<'_> {
    /// Whether it says how a value passes between stages.
    pub fn has_varying_qualifiers(&self) -> bool {
        let Qualifiers { interpolation, sampling, patch, invariant, .. } = self.qualifiers;
        interpolation.is_some() || sampling != Sampling::Center || patch || invariant
    }

    pub fn has_memory_qualifiers(&self) -> bool {
        self.qualifiers.memory != MemoryQualifiers::default()
    }

    /// `precise` does not count.
    pub fn has_only_precision(&self) -> bool {
        let qualifiers = Qualifiers { precision: self.qualifiers.precision, ..Qualifiers::default() };
        *self == Self { qualifiers, precise: self.precise, ..Self::default() }
    }
}

impl Checker<'_> {
    pub(super) fn allow_layouts(&self, written: &Written<'_>, allowed: Layouts, subject: &str) -> Result {
        match DESCRIPTIONS.get((written.layouts.0 & !allowed.0).trailing_zeros() as usize) {
            Some(layout) => fail!(self.position, "{layout} does not apply to {subject}"),
            None => Ok(()),
        }
    }
}
