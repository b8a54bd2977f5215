//! The OSMesa interface: a context that draws into the program's own memory.
//!
//! We render into buffers of our own, and copy to the program's at glFlush and glFinish.

#![allow(clippy::missing_safety_doc, reason = "pointers are what GL/osmesa.h says they are")]

mod canvas;

use std::ffi::{c_char, c_int, c_void};
use std::ptr;
use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_caps::Api;
use vertigl_gl::{self as gl, GLboolean, GLenum, GLint, GLsizei};
use vertigl_pipeline::MAX_IMAGE_SIZE;
use vertigl_state::Context;

use self::canvas::Canvas;
use super::context::{self, ContextSlot, Drawables};
use super::drawable::{Drawable, Size};
use super::handles::{Handle, Handles};
use super::request::Request;
use super::{Config, attributes::Pairs, guard, loader, pixels, store, warn_once};
use crate::api;

const ROW_LENGTH: GLint = 0x10;
const Y_UP: GLint = 0x11;
const WIDTH: GLint = 0x20;
const HEIGHT: GLint = 0x21;
const FORMAT: GLint = 0x22;
const TYPE: GLint = 0x23;
const MAX_WIDTH: GLint = 0x24;
const MAX_HEIGHT: GLint = 0x25;
const DEPTH_BITS: GLint = 0x30;
const STENCIL_BITS: GLint = 0x31;
const ACCUM_BITS: GLint = 0x32;
const PROFILE: GLint = 0x33;
const CORE_PROFILE: GLint = 0x34;
const COMPAT_PROFILE: GLint = 0x35;
const MAJOR_VERSION: GLint = 0x36;
const MINOR_VERSION: GLint = 0x37;

struct OsMesaContext {
    slot: Arc<ContextSlot>,
    drawable: Arc<Drawable>,
    canvas: Arc<Mutex<Canvas>>,
    /// What OSMesaGetDepthBuffer last handed out.
    depth: Mutex<Vec<u8>>,
}

#[derive(Clone)]
struct Current(Handle, Arc<OsMesaContext>);

static CONTEXTS: Handles<OsMesaContext> = Handles::new();

fn create(
    request: Request,
    format: GLenum,
    [depth, stencil, accum]: [GLint; 3],
    share: Handle,
) -> Option<Handle> {
    let share = if share.is_null() { None } else { Some(CONTEXTS.get(share)?) };
    let config = Config {
        alpha: Canvas::order(format)?.len() == 4,
        depth_bits: match depth {
            ..=0 => 0,
            1..=16 if stencil <= 0 => 16,
            _ => 24,
        },
        stencil_bits: if stencil > 0 { 8 } else { 0 },
        accum_bits: if accum > 0 { 16 } else { 0 },
        ..Config::default()
    };
    let size = Size { width: 0, height: 0 };
    let canvas = Arc::new(Mutex::new(Canvas {
        address: 0,
        size,
        format,
        kind: gl::UNSIGNED_BYTE,
        row_length: 0,
        y_up: true,
    }));
    let slot = ContextSlot::new(request.grant().ok()?, share.as_ref().map(|share| &*share.slot));
    let drawable = Drawable::new(config, size, Some(Box::new(canvas.clone())))?;
    Some(CONTEXTS.insert(OsMesaContext { slot, drawable, canvas, depth: Mutex::default() }))
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaCreateContext(format: GLenum, share: Handle) -> Handle {
    OSMesaCreateContextExt(format, 24, 8, 0, share)
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaCreateContextExt(
    format: GLenum,
    depth: GLint,
    stencil: GLint,
    accum: GLint,
    share: Handle,
) -> Handle {
    guard(None, || create(Request::legacy(), format, [depth, stencil, accum], share)).unwrap_or_default()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaCreateContextAttribs(list: *const c_int, share: Handle) -> Handle {
    let created = guard(None, || {
        let (mut request, mut format, mut bits) = (Request::legacy(), gl::RGBA, [0; 3]);
        // SAFETY: the program's list.
        for (name, value) in unsafe { Pairs::new(list, 0) } {
            match (name, value) {
                (FORMAT, _) => format = value as GLenum,
                (DEPTH_BITS, 0..) => bits[0] = value,
                (STENCIL_BITS, 0..) => bits[1] = value,
                (ACCUM_BITS, 0..) => bits[2] = value,
                (PROFILE, CORE_PROFILE) => request.api = Api::Core,
                (PROFILE, COMPAT_PROFILE) => request.api = Api::Compat,
                (MAJOR_VERSION, _) => request.version.0 = value,
                (MINOR_VERSION, _) => request.version.1 = value,
                _ => return None,
            }
        }
        create(request, format, bits, share)
    });
    created.unwrap_or_default()
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaDestroyContext(context: Handle) {
    guard((), || {
        if let Some(found) = CONTEXTS.remove(context) {
            // Programs free their image first.
            found.drawable.detach();
            if found.slot.is_current() {
                context::release();
            }
        }
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaMakeCurrent(
    context: Handle,
    image: *mut c_void,
    kind: GLenum,
    width: GLsizei,
    height: GLsizei,
) -> GLboolean {
    let made = guard(None, || {
        if context.is_null() && image.is_null() {
            context::release_own::<Current>();
            return Some(());
        }
        let found = CONTEXTS.get(context).filter(|_| !image.is_null() && width > 0 && height > 0)?;
        let canvas = Canvas {
            address: image as usize,
            size: Size::checked(width, height)?,
            kind,
            ..*found.canvas.lock()
        };
        canvas.bytes_a_pixel()?;
        found.slot.with(Context::complete).ok()?;
        context::with_queue(|queue| {
            found.drawable.surface.resize(queue, canvas.size.width, canvas.size.height)
        })
        .then_some(())?;
        *found.canvas.lock() = canvas;
        let drawables = Drawables::both(found.drawable.clone());
        context::make_current(&found.slot, Some(drawables), Current(context, found.clone())).ok()
    });
    made.is_some().into()
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaGetCurrentContext() -> Handle {
    context::current().map_or(ptr::null_mut(), |Current(handle, _)| handle)
}

fn report(function: &'static str, error: vertigl_state::GlError) {
    api::call_anywhere(function, |_| Err(error));
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaPixelStore(name: GLint, value: GLint) {
    let Some(Current(_, current)) = context::current() else { return };
    match (name, value) {
        (ROW_LENGTH, 0..) => current.canvas.lock().row_length = value as usize,
        (ROW_LENGTH, _) => {
            report("OSMesaPixelStore", vertigl_state::invalid_value!("the row length {value} is negative"))
        }
        (Y_UP, _) => current.canvas.lock().y_up = value != 0,
        _ => report("OSMesaPixelStore", vertigl_state::GlError::bad_enum("pname", name as GLenum)),
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetIntegerv(name: GLint, value: *mut GLint) {
    let canvas = context::current().map(|Current(_, current)| *current.canvas.lock());
    let answer = match name {
        MAX_WIDTH | MAX_HEIGHT => Some(MAX_IMAGE_SIZE),
        WIDTH => canvas.map(|canvas| canvas.size.width),
        HEIGHT => canvas.map(|canvas| canvas.size.height),
        FORMAT => canvas.map(|canvas| canvas.format),
        TYPE => canvas.map(|canvas| canvas.kind),
        ROW_LENGTH => canvas.map(|canvas| canvas.row_length as u32),
        Y_UP => canvas.map(|canvas| canvas.y_up.into()),
        _ => return report("OSMesaGetIntegerv", vertigl_state::GlError::bad_enum("pname", name as GLenum)),
    };
    // SAFETY: the program's pointer.
    unsafe { store(value, answer.unwrap_or(0) as GLint) };
}

/// Stores the results of the two functions below; all are zero if there is no buffer.
unsafe fn describe(
    buffer: Option<(Size, GLint, usize)>,
    places: [*mut GLint; 3],
    address: *mut *mut c_void,
) -> GLboolean {
    let (size, detail, start) = buffer.unwrap_or((Size { width: 0, height: 0 }, 0, 0));
    // SAFETY: the program's pointers.
    unsafe {
        places
            .into_iter()
            .zip([size.width as GLint, size.height as GLint, detail])
            .for_each(|(place, value)| store(place, value));
        store(address, start as *mut c_void);
    }
    buffer.is_some().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetColorBuffer(
    context: Handle,
    width: *mut GLint,
    height: *mut GLint,
    format: *mut GLint,
    address: *mut *mut c_void,
) -> GLboolean {
    guard((), context::finish);
    let canvas = CONTEXTS.get(context).map(|found| *found.canvas.lock()).filter(|canvas| canvas.address != 0);
    let buffer = canvas.map(|canvas| (canvas.size, canvas.format as GLint, canvas.address));
    // SAFETY: the program's pointers.
    unsafe { describe(buffer, [width, height, format], address) }
}

/// Hands out a copy, which lasts until the next call: 16-bit values, or 24 bits at the bottom of a word.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetDepthBuffer(
    context: Handle,
    width: *mut GLint,
    height: *mut GLint,
    bytes_a_value: *mut GLint,
    address: *mut *mut c_void,
) -> GLboolean {
    let buffer = guard(None, || {
        let found = CONTEXTS.get(context)?;
        let image = found.drawable.surface.depth_image()?;
        let bytes = if found.drawable.surface.config().depth_bits == 16 { 2 } else { 4 };
        let (size, y_up) = (found.drawable.size(), found.canvas.lock().y_up);
        let mut copy = found.depth.lock();
        let stride = size.width as usize * bytes;
        vertigl_state::ensure_room(stride * size.height as usize).ok()?;
        copy.resize(stride * size.height as usize, 0);
        context::with_queue(|queue| {
            pixels::read_rows(&queue.rows(&image).borrowed(), |from_top, row| {
                let y = if y_up { size.height as usize - 1 - from_top } else { from_top };
                let values = copy[y * stride..].chunks_mut(bytes).zip(row);
                values.for_each(|(to, depth)| to.copy_from_slice(&depth.to_le_bytes()[..bytes]));
            })
        });
        Some((size, bytes as GLint, copy.as_mut_ptr() as usize))
    });
    // SAFETY: the program's pointers.
    unsafe { describe(buffer, [width, height, bytes_a_value], address) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSMesaGetProcAddress(name: *const c_char) -> *mut c_void {
    // SAFETY: the program's string.
    unsafe { loader::proc_address(name) }
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaColorClamp(enable: GLboolean) {
    let clamp = if enable == 0 { gl::FIXED_ONLY } else { gl::TRUE.into() };
    api::call("OSMesaColorClamp", |context| context.raster.clamp_color(gl::CLAMP_FRAGMENT_COLOR, clamp));
}

#[unsafe(no_mangle)]
pub extern "C" fn OSMesaPostprocess(_context: Handle, _filter: *const c_char, _strength: u32) {
    guard((), || warn_once(format_args!("OSMesaPostprocess is ignored: vertigl has none of Mesa's filters")));
}
