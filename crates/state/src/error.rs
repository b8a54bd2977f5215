//! GL errors, each with the reason that the debug output shows.

use std::fmt;
use vertigl_caps::Missing;

use vertigl_gl::{self as gl, GLenum};
use vertigl_guest::headroom::RECORDS;

pub type Result<T = (), E = GlError> = std::result::Result<T, E>;

/// Boxed, so that a `Result` without a value fits a register.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}", gl::name(.0.0), .0.1)]
pub struct GlError(Box<(GLenum, String)>);

impl GlError {
    #[cold]
    #[inline(never)]
    pub fn new(code: GLenum, reason: fmt::Arguments<'_>) -> Self {
        Self(Box::new((code, reason.to_string())))
    }

    /// `GL_INVALID_ENUM`, because `value` is no valid `what`.
    #[cold]
    #[inline(never)]
    pub fn bad_enum(what: &str, value: GLenum) -> Self {
        Self::new(gl::INVALID_ENUM, format_args!("{} is not a valid {what}", gl::name(value)))
    }

    /// The same reason, for a command whose error for a wrong name is `GL_INVALID_VALUE`, such as
    /// `glInvalidateBufferData` (OpenGL 4.6, section 6.5).
    pub fn into_invalid_value(mut self) -> Self {
        self.0.0 = gl::INVALID_VALUE;
        self
    }

    pub fn code(&self) -> GLenum {
        self.0.0
    }

    pub fn reason(&self) -> &str {
        &self.0.1
    }

    /// Such as "GL_INVALID_VALUE in glLineWidth: the width is not positive".
    pub(crate) fn describe(&self, function: &str) -> String {
        format!("{} in {function}: {}", gl::name(self.code()), self.reason())
    }
}

impl From<Missing> for GlError {
    #[cold]
    fn from(missing: Missing) -> Self {
        Self::new(gl::INVALID_OPERATION, format_args!("{missing}"))
    }
}

/// A count, size or offset, or `GL_INVALID_VALUE` if it is negative.
#[inline]
pub fn non_negative<T: TryInto<usize> + Copy + fmt::Display>(what: &str, value: T) -> Result<usize> {
    value.try_into().map_err(|_| crate::invalid_value!("{what} is negative ({value})"))
}

/// `GL_OUT_OF_MEMORY` unless so many bytes can be allocated. Ask before making a collection whose size
/// the program has chosen.
pub fn ensure_room(bytes: usize) -> Result {
    crate::ensure!(RECORDS.grants(bytes), OUT_OF_MEMORY, "there is no room for {bytes} bytes");
    Ok(())
}

/// A vector whose length the program has chosen, or `GL_OUT_OF_MEMORY`.
pub fn collect_in_room<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    ensure_room(items.len().saturating_mul(size_of::<T>()))?;
    Ok(items.collect())
}

/// Makes an error from the name of its code and a reason.
#[macro_export]
macro_rules! gl_error {
    ($code:ident, $($reason:tt)+) => { $crate::GlError::new(::vertigl_gl::$code, format_args!($($reason)+)) };
}

/// Returns an error unless a condition holds: `ensure!(size > 0, INVALID_VALUE, "size is {size}")`.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $code:ident, $($reason:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::gl_error!($code, $($reason)+));
        }
    }};
}

#[macro_export]
macro_rules! invalid_enum {
    ($($reason:tt)+) => { $crate::gl_error!(INVALID_ENUM, $($reason)+) };
}

#[macro_export]
macro_rules! invalid_value {
    ($($reason:tt)+) => { $crate::gl_error!(INVALID_VALUE, $($reason)+) };
}

#[macro_export]
macro_rules! invalid_operation {
    ($($reason:tt)+) => { $crate::gl_error!(INVALID_OPERATION, $($reason)+) };
}

#[macro_export]
macro_rules! invalid_framebuffer_operation {
    ($($reason:tt)+) => { $crate::gl_error!(INVALID_FRAMEBUFFER_OPERATION, $($reason)+) };
}

#[macro_export]
macro_rules! out_of_memory {
    ($($reason:tt)+) => { $crate::gl_error!(OUT_OF_MEMORY, $($reason)+) };
}
