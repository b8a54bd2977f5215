//! Shows the vertex checker what a program does.
//!
//! Commands only note [`Event`]s and errors. Once a command has run, its wrapper has them reviewed, and that
//! review knows the command's name and its caller.

mod draws;
mod errors;
mod frames;
mod output;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use vertigl_check::{Call, Change, History, Site};
use vertigl_gl::GLuint;
use vertigl_guest::Global;
use vertigl_pipeline::Image;

use crate::compatibility::fixed_function::FixedFunction;
use crate::debug::DebugOutput;
use crate::draw::Drawer;
use crate::vertex::Event;
use crate::{ClientMemory, GlError};
use errors::register;
use output::{is_checking, note_context};

pub(crate) use frames::keep_offscreen_frame;
pub use frames::{keep_frame, save_last_frame, wants_frames};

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

/// The vertex array names of one context, which others may look at.
type ArrayNames = Global<FxHashSet<GLuint>>;

/// What a context that is being checked remembers.
#[derive(Default)]
pub(crate) struct Checker {
    is_debug_context: bool,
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

impl Checker {
    /// `None` unless the user has asked for checking, or the program for a debug context.
    pub fn new(is_debug_context: bool) -> Option<Box<Self>> {
        let checker = (is_checking() || is_debug_context)
            .then(|| Box::new(Self { is_debug_context, ..Self::default() }));
        checker.iter().for_each(|checker| register(&checker.names));
        note_context();
        checker
    }

    /// Looks at what the command `function` did, or at why it failed.
    pub fn review<'a>(
        &'a mut self,
        draw: Drawer<'a, FixedFunction>,
        debug: &'a mut DebugOutput,
        function: &'static str,
        program: &'a dyn Program,
    ) {
        draw.vertex.observer.swap_events(&mut self.events);
        self.errors = debug.take_unreviewed_errors();
        let error = self.errors.pop_if(|error| error.0 == function).map(|error| error.1);
        Review { draw, debug, checker: self, program, function, error }.run();
    }
}

/// One command that has just run.
struct Review<'a> {
    draw: Drawer<'a, FixedFunction>,
    debug: &'a mut DebugOutput,
    checker: &'a mut Checker,
    program: &'a dyn Program,
    function: &'static str,
    /// The command's own error.
    error: Option<GlError>,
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
        array.unwrap_or(self.draw.vertex.array.name)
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
            Event::Draw { topology, index_bytes, range } => {
                _ = self.review_draw(topology, index_bytes, range)
            }
        }
    }
}
