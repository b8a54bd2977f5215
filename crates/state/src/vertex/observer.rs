//! What the vertex checker is told of each command.
//!
//! A command notes its [`Event`]s before it validates anything, and the checker takes them once the command
//! has run. With checking off, that costs one untaken branch in each place.

use vertigl_check::Change;
use vertigl_gl::GLuint;
use vertigl_pipeline::Topology;

use super::range::DrawRange;
use crate::{ClientMemory, Result, Selector, invalid_operation};

/// `array` is the name that a DSA call gives, and `None` for the bound object.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// `index` is a generic attribute or a binding, as the program gave it.
    Set {
        array: Option<GLuint>,
        index: GLuint,
        change: Change,
    },
    /// `glVertexPointer` or its kin.
    SetBuiltIn {
        slot: usize,
    },
    /// A multi-bind call, whose bindings follow one by one if it gets that far.
    SetBuffers {
        array: Option<GLuint>,
    },
    SetElements {
        array: Option<GLuint>,
        buffer: GLuint,
    },
    Generate(GLuint),
    Bind(GLuint),
    Delete(GLuint),
    Draw {
        topology: Topology,
        index_bytes: Option<u8>,
        range: DrawRange,
    },
}

pub(crate) const NOT_MEMORY: &str = "where the program has no memory";

/// The events that await review; `None` while checking is off.
pub struct Observer(Option<Vec<Event>>);

impl Observer {
    pub(super) fn new(is_checked: bool) -> Self {
        Self(is_checked.then(Vec::new))
    }

    pub fn stop(&mut self) {
        self.0 = None;
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn events(&self) -> &[Event] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Exchanges the events for an empty vector, whose allocation serves the next command.
    pub fn swap_events(&mut self, empty: &mut Vec<Event>) {
        if let Some(events) = &mut self.0 {
            std::mem::swap(events, empty);
        }
    }

    #[inline]
    pub fn note(&mut self, event: Event) {
        #[cold]
        #[inline(never)]
        fn push(events: &mut Vec<Event>, event: Event) {
            events.push(event);
        }
        if let Some(events) = &mut self.0 {
            push(events, event);
        }
    }

    #[inline]
    pub(super) fn set(&mut self, array: Selector, index: GLuint, change: Change) {
        self.note(Event::Set { array: array.name(), index, change });
    }

    /// A draw's bytes of client memory. A crash here would leave the mistake unexplained, so a checked
    /// draw fails instead.
    #[inline]
    pub(crate) fn read<'a>(
        &self,
        client: &'a dyn ClientMemory,
        address: usize,
        len: usize,
    ) -> Result<&'a [u8]> {
        if self.is_on() && !client.may_exist(address, len) {
            return Err(invalid_operation!("the draw reads {len} bytes at {address:#x}, {NOT_MEMORY}"));
        }
        Ok(client.bytes(address, len))
    }
}
