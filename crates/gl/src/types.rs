//! The C types of the API, as they are on Linux.

use std::ffi::{c_char, c_void};

pub type GLbitfield = u32;
pub type GLboolean = u8;
pub type GLbyte = i8;
pub type GLchar = c_char;
pub type GLclampd = f64;
pub type GLclampf = f32;
pub type GLdouble = f64;
pub type GLenum = u32;
pub type GLfixed = i32;
pub type GLclampx = i32;
pub type GLfloat = f32;
pub type GLhandleARB = u32;
pub type GLint = i32;
pub type GLint64 = i64;
pub type GLintptr = isize;
pub type GLshort = i16;
pub type GLsizei = i32;
pub type GLsizeiptr = isize;
pub type GLsync = *mut c_void;
pub type GLubyte = u8;
pub type GLuint = u32;
pub type GLuint64 = u64;
pub type GLushort = u16;
pub type GLvoid = c_void;

/// Receives debug messages.
pub type GLDEBUGPROC = Option<
    unsafe extern "C" fn(
        source: GLenum,
        kind: GLenum,
        id: GLuint,
        severity: GLenum,
        length: GLsizei,
        message: *const GLchar,
        user_param: *const GLvoid,
    ),
>;
