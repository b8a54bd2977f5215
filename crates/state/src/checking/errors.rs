//! Names the mistake behind a GL error.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use vertigl_check::{Change, Kind, Problem, missing_element_buffer};
use vertigl_gl::{self as gl, GLuint};

use super::{ArrayNames, Event, Review};
use crate::GlError;
use crate::limits::MAX_VERTEX_ATTRIBS;

/// The vertex array names of every checked context.
static CONTEXTS: Mutex<Vec<Weak<ArrayNames>>> = Mutex::new(Vec::new());

pub(super) fn register(names: &Arc<ArrayNames>) {
    let mut contexts = CONTEXTS.lock();
    contexts.retain(|context| context.strong_count() > 0);
    contexts.push(Arc::downgrade(names));
}

const MAKE_A_VAO: &str =
    "a core context has no default VAO; call glGenVertexArrays and glBindVertexArray first";

impl Review<'_> {
    pub(super) fn explain(&mut self, error: &GlError, events: &[Event]) {
        let function = self.call.function;
        let named = match events.first() {
            Some(&Event::Set { array, index, change }) => self.explain_setting(error, array, index, change),
            Some(&Event::SetBuffers { array }) => self.explain_setting(error, array, 0, Change::Buffer),
            Some(&Event::SetBuiltIn { .. }) => Some(self.explain_format(error)),
            Some(&(Event::Bind(name) | Event::SetElements { array: Some(name), .. })) => {
                self.foreign_array(name)
            }
            _ if self.is_draw() && error.code() == gl::INVALID_OPERATION => self.explain_draw(error),
            _ if function.starts_with("glVertexAttrib") && error.code() == gl::INVALID_VALUE => {
                Some(bad_location(format!("{function} failed: {}", error.reason())))
            }
            _ => None,
        };
        let general = || {
            Problem::new(
                Kind::GlError,
                format!("{} in {function}: {}", gl::name(error.code()), error.reason()),
            )
        };
        self.report(named.unwrap_or_else(general), None);
    }

    pub(super) fn is_draw(&self) -> bool {
        let function = self.call.function;
        function.contains("Draw")
            && ["Arrays", "Elements", "TransformFeedback"].iter().any(|&kind| function.contains(kind))
    }

    fn lacks_array(&self, array: Option<GLuint>) -> bool {
        self.context.is_core() && self.array_name(array) == 0
    }

    /// Binding an element buffer with no VAO works, because programs rely on it, but it is lost.
    pub(super) fn check_elements_have_array(&mut self, array: Option<GLuint>, buffer: GLuint) {
        if self.lacks_array(array) {
            let message = format!("buffer {buffer} was bound to GL_ELEMENT_ARRAY_BUFFER with no VAO bound");
            let help =
                "that binding is part of a VAO; bind one first, or upload through GL_COPY_WRITE_BUFFER";
            self.report(Problem::new(Kind::NoVao, message).help(help), None);
        }
    }

    fn explain_setting(
        &self,
        error: &GlError,
        array: Option<GLuint>,
        index: GLuint,
        change: Change,
    ) -> Option<Problem> {
        let function = self.call.function;
        if self.lacks_array(array) {
            return Some(
                Problem::new(Kind::NoVao, format!("{function} was called with no VAO bound"))
                    .help(MAKE_A_VAO),
            );
        }
        if let Some(name) = array.filter(|&name| name != 0 && !self.context.vertex.is_array(name)) {
            return self.foreign_array(name);
        }
        let is_attribute = !matches!(change, Change::Buffer | Change::Divisor);
        if is_attribute && index as usize >= MAX_VERTEX_ATTRIBS {
            return Some(bad_location(match index as i32 {
                -1 => format!("{function} was given location -1"),
                _ => format!(
                    "{function} was given location {index}, but the last is {}",
                    MAX_VERTEX_ATTRIBS - 1
                ),
            }));
        }
        let problem =
            matches!(change, Change::Pointer | Change::Format).then(|| self.explain_format(error))?;
        Some(Problem { attribute: Some(index as usize), ..problem })
    }

    fn explain_format(&self, error: &GlError) -> Problem {
        let (function, context) = (self.call.function, &self.context);
        let message = format!("{function} failed: {}", error.reason());
        let needs_buffer =
            function.contains("Pointer") && context.vertex.array.name != 0 && context.buffers.array.is_none();
        if needs_buffer && error.code() == gl::INVALID_OPERATION {
            let help = "put the vertices in a buffer, bind it to GL_ARRAY_BUFFER, and give an offset into it";
            return Problem::new(Kind::NoBuffer, message).help(help);
        }
        let problem = Problem::new(Kind::BadFormat, message);
        match error.code() {
            gl::INVALID_ENUM => problem.help(
                "the type is that of one component, such as GL_FLOAT, and the I calls take integers only",
            ),
            gl::INVALID_VALUE if error.reason().starts_with("size") => problem
                .help("the size counts components, not bytes; a matrix takes one attribute for each column"),
            _ => problem,
        }
    }

    fn foreign_array(&self, name: GLuint) -> Option<Problem> {
        let has_it = |names: &Arc<ArrayNames>| names.lock().contains(&name);
        let is_foreign = !has_it(&self.checker.names)
            && CONTEXTS.lock().iter().filter_map(Weak::upgrade).any(|names| has_it(&names));
        is_foreign.then(|| {
            Problem::new(Kind::ForeignVao, format!("VAO {name} belongs to another context"))
                .help("contexts share buffers but not VAOs; make one in each context")
        })
    }

    fn explain_draw(&self, error: &GlError) -> Option<Problem> {
        let (function, array) = (self.call.function, &self.context.vertex.array);
        if self.lacks_array(None) {
            return Some(
                Problem::new(Kind::NoVao, format!("{function} was called with no VAO bound"))
                    .help(MAKE_A_VAO),
            );
        }
        let is_indexed = function.contains("Elements");
        if let Some(buffer) = self.mapped_buffer(is_indexed) {
            let problem = Problem::new(
                Kind::MappedBuffer,
                format!("the draw reads buffer {buffer}, which is still mapped"),
            );
            let help = "call glUnmapBuffer first, or map it with GL_MAP_PERSISTENT_BIT";
            return Some(Problem { buffer: Some(buffer), ..problem }.help(help));
        }
        // Indices in client memory need no buffer, so the draw may have failed for another reason.
        let needs_buffer = error.reason().to_ascii_lowercase().contains("element");
        (is_indexed && needs_buffer && array.element_buffer.is_none()).then(|| {
            let history = self.checker.histories.get(&array.name).cloned().unwrap_or_default();
            missing_element_buffer(&history, self.checker.last_elements)
        })
    }
}

fn bad_location(message: String) -> Problem {
    let help = "glGetAttribLocation returns -1 for an input that is misspelt or that the shader never uses; test for it";
    Problem::new(Kind::BadLocation, message).help(help)
}
