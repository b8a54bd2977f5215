//! Contexts that need no window system: the `vertigl*` functions of vertigl.h.

use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_uint, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use once_cell::sync::Lazy;
use vertigl_caps::{Api, Feature};
use vertigl_gl::GLboolean;
use vertigl_pipeline::MAX_IMAGE_SIZE;

use super::context::{self, ContextSlot, Drawables};
use super::drawable::{Drawable, Size};
use super::handles::Handles;
use super::pixels::Frame;
use super::request::Request;
use super::{Config, SAMPLES, guard, loader, pixels, warn};

/// For vertiglCreateContext: OpenGL's compatibility profile.
pub const VERTIGL_COMPATIBILITY: c_uint = 0;
/// For vertiglCreateContext: OpenGL's core profile.
pub const VERTIGL_CORE: c_uint = 1;
/// For vertiglCreateContext: OpenGL ES.
pub const VERTIGL_ES: c_uint = 2;
/// For vertiglCreateContext: a debug context, with GL_DEBUG_OUTPUT on.
pub const VERTIGL_DEBUG: c_uint = 16;
/// For vertiglCreateContext: four samples for each pixel.
pub const VERTIGL_MULTISAMPLE: c_uint = 32;
/// For vertiglCreateContext: an sRGB image.
pub const VERTIGL_SRGB: c_uint = 64;

/// An OpenGL context with an image of its own.
pub struct VertiglContext {
    context: Arc<ContextSlot>,
    drawable: Arc<Drawable>,
}

static CONTEXTS: Handles<VertiglContext> = Handles::new();

/// Runs a call, and says on stderr why it failed.
fn attempt<T>(function: &str, body: impl FnOnce() -> Result<T, String>) -> Option<T> {
    guard(None, || body().map_err(|reason| warn(format_args!("{function}: {reason}"))).ok())
}

fn find(handle: *mut VertiglContext) -> Result<Arc<VertiglContext>, String> {
    CONTEXTS.get(handle.cast()).ok_or_else(|| format!("{handle:p} is not a context, or has been destroyed"))
}

fn with_current_picture(read: impl FnOnce(&Frame) -> Result<(), String>) -> Result<(), String> {
    let drawable = context::current_drawable().ok_or("no context with an image is current on this thread")?;
    context::with_queue(|queue| {
        let image = drawable.picture(queue).ok_or("there is not enough memory")?;
        read(&queue.rows(&image).borrowed())
    })
}

/// Makes a context that draws to an image in memory: 8-bit RGBA, with 24 bits of depth and 8 of stencil.
///
/// The image is the back buffer of framebuffer 0. `flags` is VERTIGL_COMPATIBILITY, VERTIGL_CORE or
/// VERTIGL_ES, with any of VERTIGL_DEBUG, VERTIGL_MULTISAMPLE and VERTIGL_SRGB. The context shares buffers,
/// textures and programs with `share`, unless that is NULL.
///
/// Returns NULL on failure. Every vertigl function that fails says why on stderr.
#[unsafe(no_mangle)]
pub extern "C" fn vertiglCreateContext(
    width: c_int,
    height: c_int,
    flags: c_uint,
    share: *mut VertiglContext,
) -> *mut VertiglContext {
    let created = attempt("vertiglCreateContext", || {
        let size = Size::checked(width, height).filter(|_| width > 0 && height > 0);
        let size =
            size.ok_or_else(|| format!("the size is {width}x{height}; a side is 1 to {MAX_IMAGE_SIZE}"))?;
        let request = match flags & !(VERTIGL_DEBUG | VERTIGL_MULTISAMPLE | VERTIGL_SRGB) {
            VERTIGL_COMPATIBILITY => Request::legacy(),
            VERTIGL_CORE => Request::new(Api::Core, (3, 2)),
            VERTIGL_ES => Request::new(Api::Es, (2, 0)),
            _ => return Err(format!("the flags {flags:#x} hold two profiles, or an unknown bit")),
        };
        let settings = Request { debug: flags & VERTIGL_DEBUG != 0, ..request }.grant();
        let settings = settings.map_err(|_| "that context is not offered")?;
        let share = (!share.is_null()).then(|| find(share)).transpose()?;
        let config = Config {
            alpha: true,
            double_buffered: true,
            srgb: flags & VERTIGL_SRGB != 0,
            srgb_on_desktop: false,
            depth_bits: 24,
            stencil_bits: 8,
            accum_bits: if settings.caps.has(Feature::Accumulation) { 16 } else { 0 },
            samples: if flags & VERTIGL_MULTISAMPLE != 0 { SAMPLES } else { 0 },
        };
        let drawable = Drawable::new(config, size, None).ok_or("there is not enough memory")?;
        let context = ContextSlot::new(settings, share.as_ref().map(|share| &*share.context));
        Ok(CONTEXTS.insert(VertiglContext { context, drawable }))
    });
    created.map_or(ptr::null_mut(), |handle| handle.cast())
}

/// Sends this thread's GL calls to `context`, or to none if that is NULL.
///
/// Returns GL_FALSE, and changes nothing, if the context is current on another thread.
#[unsafe(no_mangle)]
pub extern "C" fn vertiglMakeCurrent(context: *mut VertiglContext) -> GLboolean {
    let made = attempt("vertiglMakeCurrent", || {
        if context.is_null() {
            context::release();
            return Ok(());
        }
        let found = find(context)?;
        context::make_current(&found.context, Some(Drawables::both(found.drawable.clone())), ())
            .map_err(|_| "the context is current on another thread".into())
    });
    made.is_some().into()
}

/// Destroys a context, and releases it if it is current on this thread. Another thread on which it is
/// current may go on until it releases it. NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn vertiglDestroyContext(context: *mut VertiglContext) {
    attempt("vertiglDestroyContext", || {
        if !context.is_null() && find(context)?.context.is_current() {
            context::release();
        }
        CONTEXTS.remove(context.cast());
        Ok(())
    });
}

/// Finishes drawing, and copies the current context's image to `rgba`: four bytes a pixel, the top row
/// first, with no padding. No GL state affects it. It also reads a GLX or EGL window's back buffer.
///
/// Returns GL_FALSE if no context is current, or if `size` bytes are too few.
#[unsafe(no_mangle)]
#[allow(clippy::missing_safety_doc, reason = "the documentation is for C")]
pub unsafe extern "C" fn vertiglReadImage(rgba: *mut c_void, size: usize) -> GLboolean {
    let read = attempt("vertiglReadImage", || {
        with_current_picture(|frame| {
            let image = frame.image();
            let row_bytes = image.extent().width as usize * 4;
            let needed = row_bytes * image.extent().height as usize;
            if rgba.is_null() || size < needed {
                return Err(format!("the image takes {needed} bytes, but there are {size} at {rgba:p}"));
            }
            pixels::read_rows(frame, |y, row| {
                // SAFETY: the program gave us `size` bytes, and this row lies within them.
                unsafe {
                    ptr::copy_nonoverlapping(
                        row.as_ptr().cast(),
                        rgba.cast::<u8>().add(y * row_bytes),
                        row_bytes,
                    )
                }
            });
            Ok(())
        })
    });
    read.is_some().into()
}

/// Saves what vertiglReadImage would read as a PNG file, without alpha, as a window would show it.
///
/// Returns GL_FALSE if no context is current, or if the file cannot be written.
#[unsafe(no_mangle)]
#[allow(clippy::missing_safety_doc, reason = "the documentation is for C")]
pub unsafe extern "C" fn vertiglSavePng(path: *const c_char) -> GLboolean {
    let saved = attempt("vertiglSavePng", || {
        if path.is_null() {
            return Err("the path is NULL".into());
        }
        // SAFETY: the program gave us a C string.
        let path = Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr(path) }.to_bytes()));
        with_current_picture(|frame| {
            pixels::save_png(frame, path).map_err(|error| format!("cannot write {}: {error}", path.display()))
        })
    });
    saved.is_some().into()
}

/// The address of a GL function, for loaders such as glad; NULL if there is none of that name.
#[unsafe(no_mangle)]
#[allow(clippy::missing_safety_doc, reason = "the documentation is for C")]
pub unsafe extern "C" fn vertiglGetProcAddress(name: *const c_char) -> *mut c_void {
    // SAFETY: the program gave us a C string.
    unsafe { loader::proc_address(name) }
}

/// The version of vertigl, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn vertiglVersion() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The name of the back end that runs shaders in this process, as VERTIGL_BACKEND takes it.
#[unsafe(no_mangle)]
pub extern "C" fn vertiglBackend() -> *const c_char {
    static NAME: Lazy<CString> =
        Lazy::new(|| CString::new(vertigl_pipeline::backend_name()).unwrap_or_default());
    guard(c"".as_ptr(), || NAME.as_ptr())
}

/// How many threads render in this process.
#[unsafe(no_mangle)]
pub extern "C" fn vertiglThreadCount() -> c_int {
    guard(1, || vertigl_pipeline::thread_count() as c_int)
}
