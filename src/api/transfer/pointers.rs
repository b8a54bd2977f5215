//! Pointers to pixels, whose extent only the context can work out.

use vertigl_gl::{GLenum, GLsizei, GLvoid};
use vertigl_state::transfer::{ClientDestination, ClientSource, PixelRect, Pixels, RecordedPixels};
use vertigl_state::{Command, Context, Effect, Result};

use crate::api::call_or;
use crate::api::pointers::{slice, slice_mut};

/// Pixels that a program gave, or their offset in the pixel unpack buffer.
pub struct PixelPointer(*const GLvoid);

/// # Safety
/// Unless it is null or a pixel buffer is bound, `pointer` must be valid for the command's pixels.
pub unsafe fn pixels<T>(pointer: *const T) -> PixelPointer {
    PixelPointer(pointer.cast())
}

impl ClientSource for PixelPointer {
    fn address(&self) -> usize {
        self.0 as usize
    }

    fn bytes(&self, len: usize) -> &[u8] {
        // SAFETY: whoever made this value vouched for the command's pixels, which take `len` bytes.
        unsafe { slice(self.0.cast(), len) }
    }
}

/// Where a program wants pixels, or their offset in the pixel pack buffer.
pub struct Destination {
    pointer: *mut u8,
    capacity: usize,
}

impl Destination {
    /// # Safety
    /// Unless it is null or a pixel buffer is bound, `pointer` must be valid for `capacity` bytes,
    /// or without one for the command's pixels.
    pub unsafe fn new<T>(pointer: *mut T, capacity: Option<GLsizei>) -> Self {
        Self {
            pointer: pointer.cast(),
            capacity: capacity.map_or(usize::MAX, |capacity| capacity.max(0) as usize),
        }
    }
}

impl ClientDestination for Destination {
    fn address(&self) -> usize {
        self.pointer as usize
    }

    fn capacity(&self) -> usize {
        self.capacity
    }

    fn bytes(&mut self, len: usize) -> &mut [u8] {
        // SAFETY: whoever made this value vouched for its capacity and for the command's pixels.
        unsafe { slice_mut(self.pointer, len.min(self.capacity)) }
    }
}

/// What a display list must copy from a pointer.
#[derive(Clone, Copy)]
pub enum Kept {
    Image(PixelRect),
    Blocks {
        format: GLenum,
        size: [GLsizei; 3],
        dimensions: usize,
        len: GLsizei,
    },
    Bytes(GLsizei),
    /// The command is never compiled.
    Nothing,
}

/// Runs or records a command that reads pixels, which a display list unpacks and owns.
pub unsafe fn record_pixels<T>(
    name: &'static str,
    rect: PixelRect,
    pointer: *const T,
    body: impl Fn(&mut Context, Pixels) -> Result + Send + Sync + 'static,
) {
    // SAFETY: the caller vouches for the pixels.
    unsafe { record_data(name, Kept::Image(rect), pointer, body) }
}

pub unsafe fn record_data<T>(
    name: &'static str,
    kept: Kept,
    pointer: *const T,
    body: impl Fn(&mut Context, Pixels) -> Result + Send + Sync + 'static,
) {
    // SAFETY: the caller vouches for the pixels.
    let source = unsafe { pixels(pointer) };
    call_or(name, Effect::Anywhere, (), |gl| {
        let recorded: RecordedPixels = match kept {
            Kept::Image(rect) if gl.lists.is_open() => gl.transfers().record_pixels(rect, &source)?,
            Kept::Blocks { format, size, dimensions, len } if gl.lists.is_open() => {
                gl.transfers().record_blocks(format, size, dimensions, len, &source)?
            }
            Kept::Bytes(len) if gl.lists.is_open() => {
                gl.transfers().record_bytes(len.max(0) as usize, &source)?
            }
            _ => return gl.prepare(Effect::State).and_then(|()| body(gl, Pixels::Pointer(&source))),
        };
        let run = Box::new(move |gl: &mut Context| body(gl, Pixels::Recorded(&recorded)));
        gl.record(Command { name, effect: Effect::State, run });
        Ok(())
    });
}
