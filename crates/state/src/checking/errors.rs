//! Names the mistake behind a GL error.

use std::sync::{Arc, Weak};

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_VERTEX_ATTRIBS;
use vertigl_check::{Change, Kind, Problem, missing_element_buffer};
use vertigl_gl::{self as gl, GLuint};
use vertigl_guest::Global;

use super::{ArrayNames, Review};
use crate::buffer::Buffer;
use crate::vertex::{Event, NOT_MEMORY, slot};
use crate::{GlError, bits};

/// The vertex array names of every checked context.
static CONTEXTS: Global<Vec<Weak<ArrayNames>>> = Global::new(Vec::new());

pub(super) fn register(names: &Arc<ArrayNames>) {
    let mut contexts = CONTEXTS.lock();
    contexts.retain(|context| context.strong_count() > 0);
    contexts.push(Arc::downgrade(names));
}

impl Review<'_> {
    pub(super) fn explain(&mut self, error: &GlError, events: &[Event]) {
        let is_setting = matches!(events.last(), Some(Event::Set { .. } | Event::SetBuffers { .. }));
        let array = match events.first() {
            Some(
                &(Event::Set { array, .. } | Event::SetBuffers { array } | Event::SetElements { array, .. }),
            ) => array,
            _ => None,
        };
        let needs_array = is_setting || self.is_draw();
        let named = if needs_array && self.lacks_array(array) && error.code() == gl::INVALID_OPERATION {
            if self.checker.bind_failed {
                return;
            }
            let help =
                "a core context has no default VAO; call glGenVertexArrays and glBindVertexArray first";
            let how = if array.is_some() { "for VAO 0" } else { "with no VAO bound" };
            Some(Problem::new(Kind::NoVao, format!("{} was called {how}", self.function)).help(help))
        } else if let Some(name) = array.filter(|&name| name != 0 && !self.draw.vertex.is_array(name)) {
            self.foreign_array(name)
        } else if error.reason().starts_with("attribute index") {
            Some(self.bad_location(error))
        } else {
            match events.last() {
                Some(&Event::Set { index, change: Change::Pointer | Change::Format, .. }) => {
                    Some(self.explain_format(error, array, index as usize))
                }
                Some(&Event::SetBuiltIn { slot }) => Some(self.explain_format(error, None, slot)),
                Some(&Event::Bind(name)) => {
                    self.checker.bind_failed = true;
                    self.foreign_array(name)
                }
                Some(&Event::Draw { topology, index_bytes, range })
                    if error.reason().ends_with(NOT_MEMORY) =>
                {
                    let start = range.start as usize;
                    let len = range.count as usize * usize::from(index_bytes.unwrap_or(0));
                    let in_client = index_bytes.is_some() && self.draw.vertex.array.element_buffer.is_none();
                    let exist = |len| !in_client || self.program.memory().may_exist(start, len);
                    match (exist(1), exist(len)) {
                        (false, _) => Some(self.missing_elements()),
                        (_, false) => Some(client_overrun(Kind::IndexOverrun, error)),
                        _ if self.review_draw(topology, index_bytes, range) => return,
                        _ => Some(client_overrun(Kind::VertexOverrun, error)),
                    }
                }
                _ if self.is_draw() && error.code() == gl::INVALID_OPERATION => self.explain_draw(error),
                _ => None,
            }
        };
        let general = || Problem::new(Kind::GlError, error.describe(self.function));
        self.report(named.unwrap_or_else(general), None);
    }

    /// Those of a display list that the command ran, or of earlier vertices that it flushed.
    pub(super) fn report_other_errors(&mut self) {
        for (function, error) in std::mem::take(&mut self.checker.errors) {
            self.report(Problem::new(Kind::GlError, error.describe(function)), None);
        }
    }

    pub(super) fn is_draw(&self) -> bool {
        self.function.contains("Draw")
            && ["Arrays", "Elements", "TransformFeedback"].iter().any(|&kind| self.function.contains(kind))
    }

    fn lacks_array(&self, array: Option<GLuint>) -> bool {
        !self.draw.caps.has(Feature::DefaultVertexArray) && self.array_name(array) == 0
    }

    /// Binding an element buffer with no VAO works, because programs rely on it, but it is lost.
    pub(super) fn check_elements_have_array(&mut self, array: Option<GLuint>, buffer: GLuint) {
        if self.lacks_array(array) && !self.checker.bind_failed {
            let message = format!("buffer {buffer} was bound to GL_ELEMENT_ARRAY_BUFFER with no VAO bound");
            let help =
                "that binding is part of a VAO; bind one first, or upload through GL_COPY_WRITE_BUFFER";
            self.report(Problem::new(Kind::NoVao, message).help(help), None);
        }
    }

    fn bad_location(&self, error: &GlError) -> Problem {
        let function = self.function;
        if error.reason().contains(&u32::MAX.to_string()) {
            Problem::new(Kind::BadLocation, format!("{function} was given location -1")).help(
                "glGetAttribLocation returns -1 for an input that is misspelt or that the shader never uses",
            )
        } else {
            Problem::new(Kind::BadLocation, format!("{function} failed: {}", error.reason()))
                .help(format!("locations run from 0 to {}", MAX_VERTEX_ATTRIBS - 1))
        }
    }

    fn explain_format(&mut self, error: &GlError, array: Option<GLuint>, slot: usize) -> Problem {
        if slot < slot::ARRAY_COUNT {
            self.record(array, slot, Change::Refusal);
        }
        let (kind, help) = match (error.code(), error.reason()) {
            (_, reason) if reason.contains("GL_ARRAY_BUFFER") => (
                Kind::NoBuffer,
                Some("put the vertices in a buffer, bind it to GL_ARRAY_BUFFER, and give an offset into it"),
            ),
            (gl::INVALID_ENUM, _) if self.function.contains("AttribI") => {
                (Kind::BadFormat, Some("the I calls take integer types only, such as GL_INT"))
            }
            (gl::INVALID_ENUM, _) if self.function.contains("AttribL") => {
                (Kind::BadFormat, Some("the L calls take GL_DOUBLE only"))
            }
            (gl::INVALID_ENUM, _) => {
                (Kind::BadFormat, Some("the type is that of one component, such as GL_FLOAT"))
            }
            (gl::INVALID_VALUE, reason) if reason.starts_with("size") => (
                Kind::BadFormat,
                Some("the size counts components, not bytes; a matrix takes one attribute for each column"),
            ),
            _ => (Kind::BadFormat, None),
        };
        let problem = Problem::new(kind, format!("{} failed: {}", self.function, error.reason()));
        Problem { attribute: Some(slot), help: help.map(String::from), ..problem }
    }

    fn foreign_array(&self, name: GLuint) -> Option<Problem> {
        let has_it = |names: &Arc<ArrayNames>| names.lock().contains(&name);
        let everyone: Vec<_> = CONTEXTS.lock().iter().filter_map(Weak::upgrade).collect();
        (!has_it(&self.checker.names) && everyone.iter().any(has_it)).then(|| {
            Problem::new(Kind::ForeignVao, format!("VAO {name} belongs to another context"))
                .help("contexts share buffers but not VAOs; make one in each context")
        })
    }

    fn missing_elements(&self) -> Problem {
        let history = self.checker.histories.get(&self.draw.vertex.array.name);
        missing_element_buffer(history.unwrap_or(&Default::default()), self.checker.last_elements)
    }

    fn explain_draw(&self, error: &GlError) -> Option<Problem> {
        if let Some(buffer) = self.mapped_buffer().filter(|_| error.reason().contains("mapped")) {
            let message = format!("the draw reads buffer {buffer}, which is still mapped");
            let problem = Problem::new(Kind::MappedBuffer, message)
                .help("call glUnmapBuffer first, or map it with GL_MAP_PERSISTENT_BIT");
            return Some(Problem { buffer: Some(buffer), ..problem });
        }
        // Indices in client memory need no buffer, so the draw may have failed for another reason.
        error.reason().to_ascii_lowercase().contains("element").then(|| self.missing_elements())
    }

    /// A buffer that the draw reads and that is mapped.
    fn mapped_buffer(&self) -> Option<GLuint> {
        let array = &self.draw.vertex.array;
        let arrays = bits(array.enabled()).map(|slot| &array.binding_of(slot).buffer);
        let elements = self.function.contains("Elements").then_some(&array.element_buffer);
        let commands = self.function.contains("Indirect").then_some(&self.draw.buffers.draw_indirect);
        let mut buffers = arrays.chain(elements).chain(commands).flatten();
        buffers.find(|buffer| Buffer::is_mapped(buffer)).map(|buffer| buffer.name)
    }
}

fn client_overrun(kind: Kind, error: &GlError) -> Problem {
    Problem::new(kind, error.reason()).help("check the count, the stride, and the indices and their type")
}
