//! Images: a texture level or a renderbuffer that other contexts can use.

use vertigl_gl as gl;
use vertigl_state::transfer::SharedImage;
use vertigl_winsys::egl;

use super::{Attrib, AttributeList, Boolean, Int, attrib_pairs, call_on, ensure, int_pairs, succeeds};
use crate::platform::handles::Handle;

/// The handle under which GL finds an image, until this is dropped.
pub struct EglImage(usize);

impl Drop for EglImage {
    fn drop(&mut self) {
        SharedImage::withdraw(self.0);
    }
}

fn create(display: Handle, context: Handle, target: Int, name: usize, pairs: impl AttributeList) -> Handle {
    call_on(display, |session| {
        let texture_target = match target {
            egl::GL_RENDERBUFFER => None,
            egl::GL_TEXTURE_2D => Some(gl::TEXTURE_2D),
            egl::GL_TEXTURE_3D => Some(gl::TEXTURE_3D),
            egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X..=egl::GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
                Some(gl::TEXTURE_CUBE_MAP_POSITIVE_X + (target - egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32)
            }
            _ => return Err(egl::BAD_PARAMETER),
        };
        let (mut level, mut layer) = (0, 0);
        for (name, value) in pairs {
            match name {
                egl::GL_TEXTURE_LEVEL => level = value,
                egl::GL_TEXTURE_ZOFFSET => layer = value,
                egl::IMAGE_PRESERVED => {}
                _ => return Err(egl::BAD_PARAMETER),
            }
        }
        ensure(name != 0, egl::BAD_PARAMETER)?;
        let exported = session.context(context)?.slot.with(|gl| match texture_target {
            Some(target) => gl.transfers().export_texture(name as u32, target, level, layer),
            None => gl.transfers().export_renderbuffer(name as u32),
        });
        let refusal = |error: vertigl_state::GlError| {
            if error.code() == gl::INVALID_VALUE { egl::BAD_MATCH } else { egl::BAD_PARAMETER }
        };
        let handle = exported.map_err(|_| egl::BAD_ACCESS)?.map_err(refusal)?.publish();
        Ok(session.images.insert_as(handle, EglImage(handle)))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglCreateImage(
    display: Handle,
    context: Handle,
    target: Int,
    name: usize,
    list: *const Attrib,
) -> Handle {
    // SAFETY: the program's list.
    create(display, context, target, name, unsafe { attrib_pairs(list) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglCreateImageKHR(
    display: Handle,
    context: Handle,
    target: Int,
    name: usize,
    list: *const Int,
) -> Handle {
    // SAFETY: the program's list.
    create(display, context, target, name, unsafe { int_pairs(list) })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyImage(display: Handle, image: Handle) -> Boolean {
    succeeds(display, |session| session.images.remove(image).map(drop).ok_or(egl::BAD_PARAMETER))
}

#[unsafe(no_mangle)]
pub extern "C" fn eglDestroyImageKHR(display: Handle, image: Handle) -> Boolean {
    eglDestroyImage(display, image)
}
