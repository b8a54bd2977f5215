//! `vertigl info`: what a program would get, asked of the library itself.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::io::Write;
use std::process::ExitCode;
use std::ptr;

use clap::Command;
use vertigl_gl::{self as gl, GLboolean, GLenum};

use crate::Failure;
use crate::library::Library;

pub fn command() -> Command {
    Command::new("info").about("Print the version, back end, threads and paths")
}

pub fn execute() -> Result<ExitCode, Failure> {
    for setting in vertigl_options::RUN {
        setting.read()?;
    }
    let library = Library::find()?;
    let mut lines = ask(&library).map_err(|error| format!("cannot load the library: {error}"))?;
    lines.push(("library", library.path().display().to_string()));
    lines.push(("EGL vendor", library.egl_vendor_file().display().to_string()));

    let text: String = lines.iter().map(|(name, value)| format!("{name:12}{value}\n")).collect();
    // The reader may have left, as `head` does.
    Ok(std::io::stdout().write_all(text.as_bytes()).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS))
}

fn ask(library: &Library) -> Result<Vec<(&'static str, String)>, libloading::Error> {
    type Text = unsafe extern "C" fn() -> *const c_char;
    type Create = unsafe extern "C" fn(c_int, c_int, c_uint, *mut c_void) -> *mut c_void;
    // SAFETY: the library is ours, and each type is that of its function in vertigl.h.
    unsafe {
        let library = libloading::Library::new(library.path())?;
        let text = |text: *const c_char| match text.is_null() {
            true => "none".to_owned(),
            false => CStr::from_ptr(text).to_string_lossy().into_owned(),
        };
        let threads = library.get::<unsafe extern "C" fn() -> c_int>(b"vertiglThreadCount")?();
        let create = library.get::<Create>(b"vertiglCreateContext")?;
        let make_current =
            library.get::<unsafe extern "C" fn(*mut c_void) -> GLboolean>(b"vertiglMakeCurrent")?;
        let get_string = library.get::<unsafe extern "C" fn(GLenum) -> *const c_char>(b"glGetString")?;
        // VERTIGL_CORE and VERTIGL_ES.
        let [desktop, es] = [1, 2].map(|flags| {
            make_current(create(1, 1, flags, ptr::null_mut()));
            text(get_string(gl::VERSION))
        });
        Ok(vec![
            ("version", text(library.get::<Text>(b"vertiglVersion")?())),
            ("OpenGL", desktop),
            ("OpenGL ES", es),
            ("back end", text(library.get::<Text>(b"vertiglBackend")?())),
            ("threads", threads.to_string()),
        ])
    }
}
