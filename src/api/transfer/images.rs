//! Clearing textures, and copying between images (OpenGL 4.6, sections 8.21 and 18.3.2).

use vertigl_gl::*;
use vertigl_state::transfer::{ImageCorner, TextureClear};
use vertigl_state::{Command, Context, Effect};

use crate::api::pointers::slice;
use crate::api::{call_or, record};

families! {
    /// Fills a level of a texture with one pixel, or with zeros if that is null.
    "glClearTexImage" => clear($name, TextureClear { texture, level, area: None, format, data_type: kind }, data);
    /// Fills a box in a level of a texture with one pixel, or with zeros if that is null.
    "glClearTexSubImage" => clear($name,
        TextureClear { texture, level, area: Some([[$3, $4, $5], [$6, $7, $8]]), format, data_type: kind }, data);
    /// Copies a box of texels or blocks between textures or renderbuffers, bit for bit.
    "glCopyImageSubData" => record($name, move |gl| gl.transfers().copy_image(
        &ImageCorner { name: $1, target: $2, level: $3, offset: [$4, $5, $6] },
        &ImageCorner { name: $7, target: $8, level: $9, offset: [$10, $11, $12] }, [$13, $14, $15]));
}

unsafe fn clear(name: &'static str, clear: TextureClear, pixel: *const GLvoid) {
    // SAFETY: the caller vouches for one pixel of the command's format and type.
    let read = |len: usize| unsafe { slice(pixel.cast::<u8>(), len) };
    call_or(name, Effect::Anywhere, (), |gl| {
        if !gl.lists.is_open() {
            gl.prepare(Effect::State)?;
            return gl.transfers().clear_texture(&clear, read);
        }
        let kept = read(clear.pixel_bytes(gl.caps())).to_vec();
        let run = Box::new(move |gl: &mut Context| gl.transfers().clear_texture(&clear, |_| &kept));
        gl.record(Command { name, effect: Effect::State, run });
        Ok(())
    });
}
