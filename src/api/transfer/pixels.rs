//! Pixel storage and transfer modes, and reading pixels (OpenGL 4.6, sections 8.4 and 18.2).

use vertigl_gl::*;
use vertigl_state::transfer::PixelRect;

use super::pointers::{Destination, Kept, record_data};
use crate::api::{call_hot, record_hot};

families! {
    /// Sets how the rows of images lie in the program's memory.
    "glPixelStore{f,i}" => call_hot($name, |gl| gl.pixel_modes.pixel_store(pname, param.into()));
    /// Sets a scale, bias or other operation that transferred pixels go through.
    "glPixelTransfer{f,i}" => record_hot($name, move |gl| gl.pixel_modes.pixel_transfer(pname, param.into()));
    /// Sets a table that transferred pixels are looked up in.
    "glPixelMap{f,ui,us}v" => set_map($name, map, mapsize, values);
    /// Returns a table that transferred pixels are looked up in.
    "glGetPixelMap{f,ui,us}v" => get_map($name, map, None, values);
    /// Returns a table that transferred pixels are looked up in, if it fits in the room given.
    "glGetnPixelMap{f,ui,us}v{,ARB}" => get_map($name, map, Some(bufSize), values);

    /// Returns pixels of the read framebuffer.
    "glReadPixels" =>
        read($name, [x, y], PixelRect::flat(width, height, format, kind), Destination::new(pixels, None));
    /// Returns pixels of the read framebuffer, if they fit in the room given.
    "glReadnPixels" =>
        read($name, [x, y], PixelRect::flat(width, height, format, kind), Destination::new(data, Some(bufSize)));
}

/// A type that the entries of a pixel map come in.
trait Entry {
    const TYPE: GLenum;
}

impl Entry for GLfloat {
    const TYPE: GLenum = FLOAT;
}

impl Entry for GLuint {
    const TYPE: GLenum = UNSIGNED_INT;
}

impl Entry for GLushort {
    const TYPE: GLenum = UNSIGNED_SHORT;
}

unsafe fn set_map<T: Entry>(name: &'static str, map: GLenum, size: GLsizei, entries: *const T) {
    let (kept, data_type) = (Kept::Bytes(size.saturating_mul(size_of::<T>() as GLsizei)), T::TYPE);
    // SAFETY: the caller vouches for `size` entries.
    unsafe {
        record_data(name, kept, entries, move |gl, entries| {
            gl.transfers().pixel_map(map, size, data_type, entries)
        })
    }
}

unsafe fn get_map<T: Entry>(name: &'static str, map: GLenum, capacity: Option<GLsizei>, entries: *mut T) {
    // SAFETY: the caller vouches for room for the map.
    let mut destination = unsafe { Destination::new(entries, capacity) };
    call_hot(name, |gl| gl.transfers().get_pixel_map(map, T::TYPE, &mut destination));
}

fn read(name: &'static str, corner: [GLint; 2], rect: PixelRect, mut destination: Destination) {
    call_hot(name, |gl| gl.transfers().read_pixels(corner, rect, &mut destination));
}
