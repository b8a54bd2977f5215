//! OES_EGL_image.

use vertigl_gl::{GLenum, GLvoid};

use crate::api::call;

pub type GLeglImageOES = *mut GLvoid;

/// Makes an EGL image the only level of the bound 2D texture.
#[unsafe(no_mangle)]
pub extern "C" fn glEGLImageTargetTexture2DOES(target: GLenum, image: GLeglImageOES) {
    call("glEGLImageTargetTexture2DOES", |gl| gl.transfers().import_texture(target, image as usize));
}

/// Makes an EGL image the storage of the bound renderbuffer.
#[unsafe(no_mangle)]
pub extern "C" fn glEGLImageTargetRenderbufferStorageOES(target: GLenum, image: GLeglImageOES) {
    call("glEGLImageTargetRenderbufferStorageOES", |gl| {
        gl.transfers().import_renderbuffer(target, image as usize)
    });
}
