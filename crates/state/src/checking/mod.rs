//! Shows the vertex checker what a program does.
//!
//! Commands only note [`Event`]s, before they validate anything, and errors. Once a command has run,
//! its wrapper calls [`review`], which knows the command's name and its caller. With checking off
//! that costs one untaken branch in each place.

mod draws;
mod errors;
mod frames;
mod output;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use vertigl_check::{Call, History, Site};
use vertigl_gl::GLuint;
use vertigl_guest::Global;
use vertigl_pipeline::{Image, Topology};

pub use frames::{end_frame, keep_frame, save_last_frame, wants_frames};
pub use vertigl_check::Change;

use crate::draw::Part;
use crate::{ClientMemory, Context, ContextSettings, GlError, Result, invalid_operation};

/// One call of a display list may raise any number of errors.
const MOST_ERRORS: usize = 1000;

/// What only the C boundary knows about the program.
pub trait Program {
    fn memory(&self) -> &dyn ClientMemory;

    /// Where the running command returns to, or zero.
    fn return_address(&self, known: &mut Callers) -> usize;

    /// Slow: it reads debug information.
    fn site(&self, return_address: usize) -> Site;
}

/// What [`Program::return_address`] has learnt, kept for each context so that it needs no lock.
#[derive(Default)]
pub struct Callers {
    /// How far up the stack the return address lies, by the address of the entry point's name.
    pub distances: FxHashMap<usize, usize>,
    pub addresses: FxHashSet<usize>,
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
        topology: Topology,
        index_bytes: Option<u8>,
        part: Part,
    },
}

/// A context's checker, if it has one.
#[derive(Default)]
pub struct Observer(Option<Box<Checker>>);

/// The vertex array names of one context, which others may look at.
type ArrayNames = Global<FxHashSet<GLuint>>;

#[derive(Default)]
struct Checker {
    events: Vec<Event>,
    /// Each with the function that raised it, which may be one in a display list.
    errors: Vec<(&'static str, GlError)>,
    callers: Callers,
    histories: FxHashMap<GLuint, History>,
    names: Arc<ArrayNames>,
    /// The last element buffer bound: to which vertex array, which buffer, and by which call.
    last_elements: Option<(GLuint, GLuint, Call)>,
    /// The last `glBindVertexArray` failed, which explains why no vertex array is bound.
    bind_failed: bool,
    /// A hash of what makes each finding distinct.
    reported: FxHashSet<u64>,
    layouts: FxHashSet<u64>,
    has_drawn: bool,
    /// What has been drawn to since the last frame was kept for the report.
    target: Option<Image>,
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

    /// Whether the command has left anything to review.
    #[inline]
    pub fn has_news(&self) -> bool {
        self.0.as_ref().is_some_and(|checker| !checker.events.is_empty() || !checker.errors.is_empty())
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

    pub(crate) fn note_error(&mut self, function: &'static str, error: &GlError) {
        if let Some(checker) = &mut self.0 {
            // The last place is always for the latest, which may be the command's own.
            checker.errors.truncate(MOST_ERRORS - 1);
            checker.errors.push((function, error.clone()));
        }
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

const NOT_MEMORY: &str = "where the program has no memory";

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
    function: &'static str,
    /// The command's own error.
    error: Option<GlError>,
}

/// Looks at what the command `function` did, or at why it failed.
#[inline]
pub fn review(context: &mut Context, function: &'static str, program: &dyn Program) {
    if wants_frames() {
        frames::review(context, function);
    }
    if context.vertex.observer.has_news()
        && let Some(mut checker) = context.vertex.observer.0.take()
    {
        let error = checker.errors.pop_if(|error| error.0 == function).map(|error| error.1);
        Review { context, checker: &mut checker, program, function, error }.run();
        context.vertex.observer.0 = Some(checker);
    }
}

impl Review<'_> {
    fn run(&mut self) {
        let mut events = std::mem::take(&mut self.checker.events);
        match self.error.clone() {
            Some(error) => self.explain(&error, &events),
            None => events.iter().for_each(|&event| self.follow(event)),
        }
        events.clear();
        self.checker.events = events;
        if !self.checker.errors.is_empty() {
            self.report_other_errors();
        }
    }

    fn call(&mut self) -> Call {
        Call { function: self.function, address: self.program.return_address(&mut self.checker.callers) }
    }

    fn array_name(&self, array: Option<GLuint>) -> GLuint {
        array.unwrap_or(self.context.vertex.array.name)
    }

    fn history(&mut self, array: Option<GLuint>) -> &mut History {
        self.checker.histories.entry(self.array_name(array)).or_default()
    }

    fn record(&mut self, array: Option<GLuint>, index: usize, change: Change) {
        let call = self.call();
        self.history(array).record(index, change, call);
    }

    fn follow(&mut self, event: Event) {
        match event {
            Event::Set { change: Change::Disable, .. } | Event::SetBuffers { .. } | Event::Delete(0) => {}
            Event::Set { array, index, change } => self.record(array, index as usize, change),
            Event::SetBuiltIn { slot } => self.record(None, slot, Change::Pointer),
            Event::SetElements { array, buffer } => {
                let call = self.call();
                self.history(array).record_elements(buffer, call);
                if buffer != 0 {
                    self.checker.last_elements = Some((self.array_name(array), buffer, call));
                    self.check_elements_have_array(array, buffer);
                }
            }
            Event::Generate(name) => _ = self.checker.names.lock().insert(name),
            Event::Bind(_) => self.checker.bind_failed = false,
            Event::Delete(name) => {
                self.checker.names.lock().remove(&name);
                self.checker.histories.remove(&name);
            }
            Event::Draw { topology, index_bytes, part } => _ = self.check_draw(topology, index_bytes, part),
        }
    }
}
