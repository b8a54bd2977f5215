//! The raster position and the commands that draw pixels (OpenGL 4.6 compatibility, chapter 18).

use std::ffi::c_void;

use vertigl_gl::*;
use vertigl_state::transfer::{PixelRect, Pixels};

use super::{call, filled, floats, record, require_compatibility};
use crate::api::Effect::{Anywhere, Hot};
use crate::api::transfer::{Destination, record_pixels};

families! {
    /// Moves the raster position to a point of $n coordinates, transformed like a vertex.
    "glRasterPos{n:2,3,4}{s,i,f,d}{,v}" => raster_pos($name, filled(floats($values)));
    /// Moves the raster position to a point of $n window coordinates.
    "glWindowPos{n:2,3}{s,i,f,d}{,v}" => window_pos($name, filled(floats($values)));
    /// Sets the factors by which drawn and copied pixels are enlarged.
    "glPixelZoom" => record($name, Hot, move |gl| gl.pixel_path().pixel_zoom([$1, $2]));
    /// Draws the set bits of an image in the raster colour, and moves the raster position.
    "glBitmap" => draw_bitmap([$1, $2], [$3, $4], [$5, $6], $7.cast());
    /// Draws an image at the raster position.
    "glDrawPixels" => draw_pixels(PixelRect::flat($1, $2, $3, $4), $5);
    /// Copies a part of the read framebuffer to the raster position.
    "glCopyPixels" => record($name, Hot, move |gl| gl.pixel_path().copy_pixels([$1, $2], [$3, $4], $5));
    /// Sets the 32 by 32 pattern of stippled polygons.
    "glPolygonStipple" => polygon_stipple($1.cast());
    /// Returns the pattern of stippled polygons.
    "glGetPolygonStipple" => get_polygon_stipple($name, None, $1.cast());
    /// Returns the pattern of stippled polygons, if it fits in so many bytes.
    "glGetnPolygonStipple{,ARB}" => get_polygon_stipple($name, Some($1), $2.cast());
    /// Moves colours to, from or within the accumulation buffer.
    "glAccum" => record($name, Hot, move |gl| gl.pixel_path().accum($1, $2));
    /// Sets the colour to which the accumulation buffer is cleared.
    "glClearAccum" => record($name, Hot, move |gl| gl.pixel_path().clear_accum([$1, $2, $3, $4]));
}

#[inline(never)]
fn raster_pos(name: &'static str, position: [f32; 4]) {
    record(name, Hot, move |gl| gl.pixel_path().raster_pos(position));
}

#[inline(never)]
fn window_pos(name: &'static str, position: [f32; 4]) {
    record(name, Hot, move |gl| gl.pixel_path().window_pos(position));
}

unsafe fn draw_bitmap(size: [GLsizei; 2], origin: [f32; 2], advance: [f32; 2], bits: *const c_void) {
    // SAFETY: the program vouches for the bitmap.
    let pixels = unsafe { crate::api::transfer::pixels(bits) };
    let Some(bitmap) = call("glBitmap", Anywhere, |gl| {
        Ok(Some(gl.pixel_path().unpack_glyph(size, origin, advance, Pixels::Pointer(&pixels))))
    }) else {
        return;
    };
    record("glBitmap", Hot, move |gl| gl.pixel_path().bitmap(bitmap.as_ref().map_err(Clone::clone)?));
}

unsafe fn draw_pixels(rect: PixelRect, pixels: *const c_void) {
    // SAFETY: the program vouches for the image.
    unsafe {
        record_pixels("glDrawPixels", rect, pixels, move |gl, pixels| {
            require_compatibility(gl)?;
            gl.pixel_path().draw_pixels(rect, pixels)
        });
    }
}

unsafe fn polygon_stipple(pattern: *const c_void) {
    // SAFETY: the program vouches for the pattern.
    unsafe {
        record_pixels(
            "glPolygonStipple",
            PixelRect::flat(32, 32, COLOR_INDEX, BITMAP),
            pattern,
            |gl, pixels| {
                require_compatibility(gl)?;
                if let Some(pattern) = gl.transfers().unpack_bitmap(32, 32, pixels)? {
                    gl.fixed_function.set_polygon_stipple(&pattern);
                }
                Ok(())
            },
        );
    }
}

unsafe fn get_polygon_stipple(name: &'static str, room: Option<GLsizei>, out: *mut c_void) {
    // SAFETY: the program vouches for room for the pattern.
    let mut destination = unsafe { Destination::new(out, room) };
    call(name, Hot, |gl| {
        let pattern = gl.fixed_function.polygon_stipple();
        gl.transfers().pack_bitmap(32, 32, &pattern, &mut destination)
    });
}
