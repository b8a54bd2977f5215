//! The error flag and the debug output of KHR_debug.
//!
//! A message passes the filter of the innermost group, and goes to the log or to the callback. The callback
//! may call OpenGL, so it never runs inside a command: messages wait here until the entry point's wrapper
//! has let go of the context.

mod filter;

use std::collections::VecDeque;

use vertigl_caps::limits::{
    MAX_DEBUG_GROUP_STACK_DEPTH, MAX_DEBUG_LOGGED_MESSAGES, MAX_DEBUG_MESSAGE_LENGTH,
};
use vertigl_gl::{self as gl, GLDEBUGPROC, GLenum, GLuint};

use crate::{GlError, Result, Value, ensure, gl_error};
use filter::Filter;

/// One call of a display list may raise any number of errors.
const MOST_ERRORS: usize = 1000;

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
    fn of_program<'a>(selector: [GLenum; 3], id: GLuint, text: impl FnOnce() -> &'a [u8]) -> Result<Self> {
        let [source, kind, severity] = selector;
        if !matches!(source, gl::DEBUG_SOURCE_APPLICATION | gl::DEBUG_SOURCE_THIRD_PARTY) {
            return Err(GlError::bad_enum("source for a program's own message", source));
        }
        filter::check_selector(selector, false)?;
        let text = text();
        let len = text.len();
        ensure!(len < MAX_DEBUG_MESSAGE_LENGTH, INVALID_VALUE, "a message of {len} bytes is too long");
        Ok(Self { source, kind, id, severity, text: text.to_vec() })
    }
}

pub struct DebugOutput {
    pub(crate) output: bool,
    /// Only reported back: messages always arrive before the call that caused them returns.
    synchronous: bool,
    pub callback: GLDEBUGPROC,
    pub user_param: usize,
    /// Messages for the callback, which runs once the command has let go of the context.
    pub undelivered: Vec<Message>,
    pub log: VecDeque<Message>,
    error: GLenum,
    /// For the checker, if there is one: each error with the function that raised it, which may be one in
    /// a display list.
    unreviewed_errors: Option<Vec<(&'static str, GlError)>>,
    filter: Filter,
    /// Each open group's message, and the filter to restore at its end.
    groups: Vec<(Message, Filter)>,
}

impl DebugOutput {
    pub(crate) fn new(debug_context: bool, is_checked: bool) -> Self {
        Self {
            output: debug_context,
            unreviewed_errors: is_checked.then(Vec::new),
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

    #[inline]
    pub(crate) fn has_unreviewed_errors(&self) -> bool {
        self.unreviewed_errors.as_ref().is_some_and(|errors| !errors.is_empty())
    }

    pub(crate) fn stop_keeping_errors(&mut self) {
        self.unreviewed_errors = None;
    }

    pub(crate) fn take_unreviewed_errors(&mut self) -> Vec<(&'static str, GlError)> {
        self.unreviewed_errors.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub(crate) fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        match cap {
            gl::DEBUG_OUTPUT => Some(&mut self.output),
            gl::DEBUG_OUTPUT_SYNCHRONOUS => Some(&mut self.synchronous),
            _ => None,
        }
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::DEBUG_LOGGED_MESSAGES => self.log.len().into(),
            gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => {
                self.log.front().map_or(0, |message| message.text.len() + 1).into()
            }
            gl::DEBUG_GROUP_STACK_DEPTH => self.group_depth().into(),
            _ => return None,
        })
    }

    fn group_depth(&self) -> usize {
        self.groups.len() + 1
    }

    pub(crate) fn emit(&mut self, mut message: Message) {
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
    pub fn insert<'a>(
        &mut self,
        selector: [GLenum; 3],
        id: GLuint,
        text: impl FnOnce() -> &'a [u8],
    ) -> Result {
        self.emit(Message::of_program(selector, id, text)?);
        Ok(())
    }

    /// `glDebugMessageControl`.
    pub fn control(&mut self, selector: [GLenum; 3], ids: &[GLuint], enabled: bool) -> Result {
        self.filter.control(selector, ids, enabled)
    }

    pub fn push_group<'a>(&mut self, source: GLenum, id: GLuint, text: impl FnOnce() -> &'a [u8]) -> Result {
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

    /// Tells the debug output why `function` failed. The error flag keeps the first error, not the latest
    /// (OpenGL 4.6, section 2.3.1).
    #[cold]
    pub fn raise(&mut self, function: &'static str, error: &GlError) {
        if let Some(errors) = &mut self.unreviewed_errors {
            // The last place is always for the latest, which may be the command's own.
            errors.truncate(MOST_ERRORS - 1);
            errors.push((function, error.clone()));
        }
        if self.error == gl::NO_ERROR {
            self.error = error.code();
        }
        if self.output {
            self.emit(Message {
                source: gl::DEBUG_SOURCE_API,
                kind: gl::DEBUG_TYPE_ERROR,
                id: error.code(),
                severity: gl::DEBUG_SEVERITY_HIGH,
                text: error.describe(function).into_bytes(),
            });
        }
    }
}
