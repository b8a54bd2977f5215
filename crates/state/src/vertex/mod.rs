//! Vertex specification: array objects, their formats and bindings, and the current values.
//!
//! There is one model. An attribute has a format and names a binding; a binding has a buffer, an
//! offset, a stride and a divisor. Every call that sets up arrays is a thin way to fill it in. The
//! arrays of the compatibility profile are attributes too, in the slots after the generic ones.

mod array;
mod current;
mod format;
mod objects;
mod observer;
mod patch;
mod plan;
mod pointer;
mod query;
mod range;
mod separate;

use vertigl_caps::limits::MAX_VERTEX_ATTRIBS;
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};

use crate::{Names, Result, ensure};
use observer::Observer;
use patch::PatchParameters;

pub(crate) use array::VertexArray;
pub(crate) use current::CurrentValues;
pub use current::{AttributeValue, ValueKind};
pub use format::{AttributeFormat, Family};
pub(crate) use observer::{Event, NOT_MEMORY};
pub use patch::patch_level_count;
pub(crate) use plan::{FetchPlan, Inputs, PlannedBinding};
pub use range::DrawRange;

/// Where each attribute lives. The first 32 slots are the generic attributes.
pub mod slot {
    pub use vertigl_ir::shader::attribute::*;

    /// The array of `glVertexPointer`. It feeds slot 0 unless generic array 0 is enabled.
    pub const POSITION: usize = COUNT;
    pub const ARRAY_COUNT: usize = COUNT + 1;
}

/// The array objects of a context, and the rest of its vertex state.
pub struct VertexArrays {
    pub(crate) caps: Caps,

    pub(crate) observer: Observer,
    pub(crate) current: CurrentValues,
    pub restart: Restart,
    pub(crate) patch: PatchParameters,

    /// The bound array object, which is taken out of `arrays` while it is bound.
    pub(crate) array: Box<VertexArray>,
    /// `None` stands for the bound one.
    pub(crate) arrays: Names<Option<Box<VertexArray>>>,
    /// Array object 0, while another is bound.
    default_array: Option<Box<VertexArray>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Restart {
    pub enabled: bool,
    pub fixed_index: bool,
    pub index: GLuint,
}

impl Restart {
    /// The index that restarts a primitive, among indices of this size. With both kinds enabled, the fixed
    /// one wins (OpenGL 4.6, section 10.3.6).
    #[inline]
    pub fn index_for(self, index_bytes: u8) -> Option<u32> {
        let highest = u32::MAX >> (32 - 8 * u32::from(index_bytes));
        if self.fixed_index {
            Some(highest)
        } else {
            Some(self.index).filter(|&index| self.enabled && index <= highest)
        }
    }
}

impl VertexArrays {
    pub(crate) fn new(caps: Caps, is_checked: bool) -> Self {
        Self {
            caps,

            observer: Observer::new(is_checked),
            current: CurrentValues::default(),
            restart: Restart::default(),
            patch: PatchParameters::default(),

            array: Box::default(),
            arrays: Names::default(),
            default_array: None,
        }
    }

    pub(crate) fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        match cap {
            gl::PRIMITIVE_RESTART_FIXED_INDEX => Some(&mut self.restart.fixed_index),
            gl::PRIMITIVE_RESTART if self.caps.has(Feature::PrimitiveRestart) => {
                Some(&mut self.restart.enabled)
            }
            _ => None,
        }
    }
}

#[inline]
pub(crate) fn generic_slot(index: GLuint) -> Result<usize> {
    ensure!(
        (index as usize) < MAX_VERTEX_ATTRIBS,
        INVALID_VALUE,
        "attribute index {index} is not below GL_MAX_VERTEX_ATTRIBS ({MAX_VERTEX_ATTRIBS})"
    );
    Ok(index as usize)
}
