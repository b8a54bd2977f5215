//! Shows the vertex checker what a program does.
//!
//! Commands only note [`Event`]s, before they validate anything. Once a command has run, its
//! wrapper calls [`review`], which knows the command's name, its caller and whether it failed. With
//! checking off that costs one untaken branch in each place.

mod draws;
mod errors;
mod frames;
mod output;

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use vertigl_check::{Call, History, Kind, Site};
use vertigl_gl::GLuint;

pub use frames::{keep_frame, save_last_frame, wants_frames};
pub use vertigl_check::Change;

use crate::draw::Part;
use crate::vertex::slot;
use crate::{Buffer, ClientMemory, Context, ContextSettings, GlError};

/// What only the C boundary knows about the program.
pub trait Program: ClientMemory {
    /// Where the running command returns to, or zero.
    fn return_address(&self) -> usize;

    /// Slow: it reads debug information.
    fn site(&self, return_address: usize) -> Site;
}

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
        index_bytes: Option<u8>,
        part: Part,
    },
}

/// A context's checker, if it has one.
#[derive(Default)]
pub struct Observer(Option<Box<Checker>>);

/// The vertex array names of one context, which others may look at.
type ArrayNames = Mutex<FxHashSet<GLuint>>;

#[derive(Default)]
struct Checker {
    events: Vec<Event>,
    histories: FxHashMap<GLuint, History>,
    names: Arc<ArrayNames>,
    /// The last element buffer bound: to which vertex array, which buffer, and by which call.
    last_elements: Option<(GLuint, GLuint, Call)>,
    /// What makes a finding distinct: its kind and attribute, the call that showed it and its first cause.
    reported: FxHashSet<(Kind, Option<usize>, Call, Option<Call>)>,
    layouts: FxHashSet<u64>,
    has_drawn: bool,
}

impl Observer {
    pub(crate) fn new(settings: &ContextSettings) -> Self {
        let checker = (output::is_checking() || settings.debug).then(Box::<Checker>::default);
        checker.iter().for_each(|checker| errors::register(&checker.names));
        output::note_context();
        Self(checker)
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub(crate) fn note(&mut self, event: Event) {
        if let Some(checker) = &mut self.0 {
            checker.push(event);
        }
    }

    #[inline]
    pub(crate) fn set(&mut self, array: Option<GLuint>, index: GLuint, change: Change) {
        self.note(Event::Set { array, index, change });
    }
}

impl Checker {
    #[cold]
    #[inline(never)]
    fn push(&mut self, event: Event) {
        self.events.push(event);
    }
}

/// One command that has just run.
struct Review<'a> {
    context: &'a mut Context,
    checker: &'a mut Checker,
    program: &'a dyn Program,
    call: Call,
}

/// Looks at what the command `function` did, or at why it failed.
pub fn review(context: &mut Context, function: &'static str, error: Option<&GlError>, program: &dyn Program) {
    if wants_frames() {
        frames::review(context, function);
    }
    let is_eventful = |checker: &mut Box<Checker>| !checker.events.is_empty() || error.is_some();
    let Some(mut checker) = context.vertex.observer.0.take_if(is_eventful) else { return };
    let mut events = std::mem::take(&mut checker.events);
    let call = Call { function, address: program.return_address() };
    let mut review = Review { context, checker: &mut checker, program, call };
    match error {
        Some(error) => review.explain(error, &events),
        None => events.iter().for_each(|&event| review.follow(event)),
    }
    events.clear();
    checker.events = events;
    context.vertex.observer.0 = Some(checker);
}

impl Review<'_> {
    fn array_name(&self, array: Option<GLuint>) -> GLuint {
        array.unwrap_or(self.context.vertex.array.name)
    }

    fn history(&mut self, array: Option<GLuint>) -> &mut History {
        self.checker.histories.entry(self.array_name(array)).or_default()
    }

    fn follow(&mut self, event: Event) {
        let call = self.call;
        match event {
            Event::Set { array, index, change } => self.history(array).record(index as usize, change, call),
            Event::SetBuiltIn { slot } => self.history(None).record(slot, Change::Pointer, call),
            Event::SetElements { array, buffer } => {
                self.history(array).record_elements(buffer, call);
                if buffer != 0 {
                    self.checker.last_elements = Some((self.array_name(array), buffer, call));
                    self.check_elements_have_array(array, buffer);
                }
            }
            Event::Generate(name) => drop(self.checker.names.lock().insert(name)),
            Event::Delete(name) if name != 0 => {
                self.checker.names.lock().remove(&name);
                self.checker.histories.remove(&name);
            }
            Event::SetBuffers { .. } | Event::Bind(_) | Event::Delete(_) => {}
            Event::Draw { index_bytes, part } => self.check_draw(index_bytes, part),
        }
    }

    /// A buffer of an enabled array, or the element buffer, that is mapped.
    fn mapped_buffer(&self, is_indexed: bool) -> Option<GLuint> {
        let array = &self.context.vertex.array;
        let arrays = (0..slot::ARRAY_COUNT).filter(|&slot| array.is_enabled(slot));
        let buffers = arrays
            .map(|slot| &array.binding_of(slot).buffer)
            .chain(is_indexed.then_some(&array.element_buffer));
        buffers.flatten().find(|buffer| Buffer::is_mapped(buffer)).map(|buffer| buffer.name)
    }
}
