//! Errors and warnings, with where they arose.

use std::fmt;

/// A place in the source, as `#line` renumbers it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u16,
    pub file: u16,
}

impl Position {
    pub fn error(self, message: fmt::Arguments<'_>) -> Error {
        Error(Box::new((self, message.to_string())))
    }
}

/// The form that editors and engines already parse out of GL logs.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}({})", self.file, self.line, self.column)
    }
}

/// The first error ends a compilation. It is boxed so that results stay small on the stack.
#[derive(Debug)]
pub struct Error(Box<(Position, String)>);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: error: {}", self.0.0, self.0.1)
    }
}

pub type Result<T = ()> = std::result::Result<T, Error>;

/// Adds a warning to the log, unless that is already long.
pub fn warn(log: &mut String, position: Position, message: fmt::Arguments<'_>) {
    if log.len() < crate::budget::LOG_BYTES {
        log.push_str(&format!("{position}: warning: {message}\n"));
    }
}

/// Returns an error at a [`Position`].
macro_rules! fail {
    ($position:expr, $($message:tt)*) => {
        return Err($position.error(format_args!($($message)*)))
    };
}

/// Returns an error at a [`Position`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $position:expr, $($message:tt)*) => {
        if !$condition {
            return Err($position.error(format_args!($($message)*)));
        }
    };
}

pub(crate) use {ensure, fail};
