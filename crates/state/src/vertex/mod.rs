//! Vertex specification: array objects, their formats and bindings, and the current values.
//!
//! There is one model. An attribute has a format and names a binding; a binding has a buffer, an
//! offset, a stride and a divisor. Every call that sets up arrays is a thin way to fill it in. The
//! arrays of the compatibility profile are attributes too, in the slots after the generic ones.

mod array;
mod current;
mod format;
mod objects;
mod pointer;
mod query;
mod separate;

use vertigl_gl::{self as gl, GLenum, GLuint};

pub use array::{Attribute, Binding, VertexArray};
pub use current::{AttributeValue, CurrentValues, ValueKind};
pub use format::{Family, Format};
pub(crate) use query::{query, query_indexed};

use crate::checking::Observer;
use crate::{ContextSettings, Names, Result, ensure};
use vertigl_caps::limits::MAX_VERTEX_ATTRIBS;

/// Where each attribute lives. The first 32 slots are the generic attributes.
pub mod slot {
    pub use vertigl_ir::shader::attribute::*;

    /// The array of `glVertexPointer`. It feeds slot 0 unless generic array 0 is enabled.
    pub const POSITION: usize = COUNT;
    pub const ARRAY_COUNT: usize = COUNT + 1;
}

#[derive(Default)]
pub struct State {
    pub observer: Observer,
    pub current: CurrentValues,
    pub restart: Restart,
    /// The texture unit that `glClientActiveTexture` chose, counted from 0.
    pub client_active_texture: usize,
    /// The bound array object, which is taken out of `arrays` while it is bound.
    pub array: Box<VertexArray>,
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
    /// The index that restarts a primitive, among indices of this size.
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

impl State {
    pub(crate) fn new(settings: &ContextSettings) -> Self {
        Self { observer: Observer::new(settings), ..Self::default() }
    }

    /// The slot of an array as `glEnableClientState` names it.
    pub fn client_state_slot(&self, array: GLenum) -> Option<usize> {
        Some(match array {
            gl::VERTEX_ARRAY => slot::POSITION,
            gl::NORMAL_ARRAY => slot::NORMAL,
            gl::COLOR_ARRAY => slot::COLOR,
            gl::SECONDARY_COLOR_ARRAY => slot::SECONDARY_COLOR,
            gl::FOG_COORD_ARRAY => slot::FOG_COORD,
            gl::INDEX_ARRAY => slot::COLOR_INDEX,
            gl::EDGE_FLAG_ARRAY => slot::EDGE_FLAG,
            gl::TEXTURE_COORD_ARRAY => slot::TEX_COORD + self.client_active_texture,
            _ => return None,
        })
    }
}

#[inline]
fn generic_slot(index: GLuint) -> Result<usize> {
    ensure!(
        (index as usize) < MAX_VERTEX_ATTRIBS,
        INVALID_VALUE,
        "attribute index {index} is not below GL_MAX_VERTEX_ATTRIBS ({MAX_VERTEX_ATTRIBS})"
    );
    Ok(index as usize)
}
