//! The error flag and the debug output of KHR_debug.

mod filter;
mod labels;

use std::collections::VecDeque;

use vertigl_gl::{self as gl, GLDEBUGPROC, GLenum, GLuint};
pub use vertigl_guest::warn;

use crate::{Context, GlError, Result, ensure, gl_error};
use filter::Filter;
use vertigl_caps::limits::{
    MAX_DEBUG_GROUP_STACK_DEPTH, MAX_DEBUG_LOGGED_MESSAGES, MAX_DEBUG_MESSAGE_LENGTH,
};

/// How many messages one call keeps for the callback. Nested display lists can raise errors without end.
const MAX_UNDELIVERED_MESSAGES: usize = 4096;

/// Call this where the program gets to see results.
pub fn show_renderer_warnings() {
    while let Some(warning) = vertigl_pipeline::take_warning() {
        vertigl_guest::warn_once(format_args!("{warning}"));
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub source: GLenum,
    pub kind: GLenum,
    pub id: GLuint,
    pub severity: GLenum,
    /// Bytes, because a program's own messages come back as it gave them.
    pub text: Vec<u8>,
}

impl Message {
    /// Checks a message of the program's own. The selector is its source, type and severity.
    fn of_program(selector: [GLenum; 3], id: GLuint, text: &[u8]) -> Result<Self> {
        let ([source, kind, severity], len) = (selector, text.len());
        if !matches!(source, gl::DEBUG_SOURCE_APPLICATION | gl::DEBUG_SOURCE_THIRD_PARTY) {
            return Err(GlError::bad_enum("source for a program's own message", source));
        }
        filter::check_selector(selector, false)?;
        ensure!(len < MAX_DEBUG_MESSAGE_LENGTH, INVALID_VALUE, "a message of {len} bytes is too long");
        Ok(Self { source, kind, id, severity, text: text.to_vec() })
    }
}

pub struct State {
    pub output: bool,
    /// Only reported back: messages always arrive before the call that caused them returns.
    pub synchronous: bool,
    pub callback: GLDEBUGPROC,
    pub user_param: usize,
    /// Messages for the callback, which runs once the command has let go of the context.
    pub undelivered: Vec<Message>,
    pub log: VecDeque<Message>,
    error: GLenum,
    filter: Filter,
    /// Each open group's message, and the filter to restore at its end.
    groups: Vec<(Message, Filter)>,
}

impl State {
    pub fn new(debug_context: bool) -> Self {
        Self {
            output: debug_context,
            synchronous: false,
            callback: None,
            user_param: 0,
            undelivered: Vec::new(),
            log: VecDeque::new(),
            error: gl::NO_ERROR,
            filter: Filter::default(),
            groups: Vec::new(),
        }
    }

    pub fn take_error(&mut self) -> GLenum {
        std::mem::take(&mut self.error)
    }

    pub fn group_depth(&self) -> usize {
        self.groups.len() + 1
    }

    pub fn emit(&mut self, mut message: Message) {
        if !self.output || !self.filter.allows(&message) {
            return;
        }
        message.text.truncate(MAX_DEBUG_MESSAGE_LENGTH - 1);
        match self.callback {
            Some(_) if self.undelivered.len() < MAX_UNDELIVERED_MESSAGES => self.undelivered.push(message),
            None if self.log.len() < MAX_DEBUG_LOGGED_MESSAGES => self.log.push_back(message),
            _ => {}
        }
    }

    /// Adds a line to the latest message, if that is `text` and the program has yet to see it.
    pub(crate) fn append_to(&mut self, text: &str, line: &str) {
        let latest = if self.callback.is_some() { self.undelivered.last_mut() } else { self.log.back_mut() };
        if let Some(message) = latest.filter(|message| message.text == text.as_bytes()) {
            message.text.extend(b"\n".iter().chain(line.as_bytes()));
            message.text.truncate(MAX_DEBUG_MESSAGE_LENGTH - 1);
        }
    }

    /// `glDebugMessageInsert`.
    pub fn insert(&mut self, selector: [GLenum; 3], id: GLuint, text: &[u8]) -> Result {
        self.emit(Message::of_program(selector, id, text)?);
        Ok(())
    }

    /// `glDebugMessageControl`.
    pub fn control(&mut self, selector: [GLenum; 3], ids: &[GLuint], enabled: bool) -> Result {
        self.filter.control(selector, ids, enabled)
    }

    pub fn push_group(&mut self, source: GLenum, id: GLuint, text: &[u8]) -> Result {
        let selector = [source, gl::DEBUG_TYPE_PUSH_GROUP, gl::DEBUG_SEVERITY_NOTIFICATION];
        let message = Message::of_program(selector, id, text)?;
        ensure!(self.group_depth() < MAX_DEBUG_GROUP_STACK_DEPTH, STACK_OVERFLOW, "too many groups are open");
        self.groups.push((message.clone(), self.filter.clone()));
        self.emit(message);
        Ok(())
    }

    pub fn pop_group(&mut self) -> Result {
        let (message, filter) =
            self.groups.pop().ok_or_else(|| gl_error!(STACK_UNDERFLOW, "no group is open"))?;
        self.filter = filter;
        self.emit(Message { kind: gl::DEBUG_TYPE_POP_GROUP, ..message });
        Ok(())
    }
}

impl Context {
    /// Sets the error flag if it is clear, and tells the debug output why `function` failed.
    #[cold]
    pub fn raise(&mut self, function: &'static str, error: &GlError) {
        self.vertex.observer.note_error(function, error);
        if self.debug.error == gl::NO_ERROR {
            self.debug.error = error.code();
        }
        if self.debug.output {
            self.debug.emit(Message {
                source: gl::DEBUG_SOURCE_API,
                kind: gl::DEBUG_TYPE_ERROR,
                id: error.code(),
                severity: gl::DEBUG_SEVERITY_HIGH,
                text: error.describe(function).into_bytes(),
            });
        }
    }
}
