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
mod plan;
mod pointer;
mod query;
mod range;
mod separate;

use std::fmt::Debug;

use vertigl_caps::limits::MAX_VERTEX_ATTRIBS;
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};

use crate::{Names, Result, ensure};
use observer::Observer;

pub(crate) use array::VertexArray;
pub(crate) use current::CurrentValues;
pub use current::{AttributeValue, ValueKind};
pub use format::{AttributeFormat, Family};
pub(crate) use observer::{Event, NOT_MEMORY};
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
    /// The first element and the count that `glLockArraysEXT` gave, which only queries read.
    pub(crate) locked_elements: [i32; 2],
    pub(crate) observer: Observer,
    pub(crate) current: CurrentValues,
    pub restart: Restart,
    /// The texture unit that `glClientActiveTexture` chose, counted from 0.
    pub(crate) client_active_texture: usize,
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

impl VertexArrays {
    pub(crate) fn new(caps: Caps, is_checked: bool) -> Self {
        Self {
            caps,
            locked_elements: [0; 2],
            observer: Observer::new(is_checked),
            current: CurrentValues::default(),
            restart: Restart::default(),
            client_active_texture: 0,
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
pub(crate) fn generic_slot(index: GLuint) -> Result<usize> {
    ensure!(
        (index as usize) < MAX_VERTEX_ATTRIBS,
        INVALID_VALUE,
        "attribute index {index} is not below GL_MAX_VERTEX_ATTRIBS ({MAX_VERTEX_ATTRIBS})"
    );
    Ok(index as usize)
}
