//! What a program asks of a surface when it makes it, and may query or change later.

use vertigl_winsys::egl;

use super::surface::Kind;
use super::{AttributeList, Boolean, Int, Result, answer, ensure, succeeds};
use crate::platform::handles::Handle;

#[derive(Clone, Copy)]
pub struct Attributes {
    pub size: [Int; 2],
    pub largest: bool,
    pub srgb: bool,
    render_buffer: Int,
    pub texture_format: Int,
    texture_target: Int,
    mipmap_texture: bool,
    mipmap_level: Int,
    pub preserved: bool,
    pub is_bound_to_texture: bool,
}

impl Attributes {
    pub fn parse(kind: Kind, pairs: impl AttributeList) -> Result<Self> {
        let mut own = Self {
            size: [0; 2],
            largest: false,
            srgb: false,
            render_buffer: if kind == Kind::Pixmap { egl::SINGLE_BUFFER } else { egl::BACK_BUFFER },
            texture_format: egl::NO_TEXTURE,
            texture_target: egl::NO_TEXTURE,
            mipmap_texture: false,
            mipmap_level: 0,
            preserved: kind != Kind::Window,
            is_bound_to_texture: false,
        };
        for (name, value) in pairs {
            match (kind, name, value) {
                (_, egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB) => own.srgb = true,
                (_, egl::GL_COLORSPACE, egl::GL_COLORSPACE_LINEAR) => own.srgb = false,
                (_, egl::VG_COLORSPACE, egl::VG_COLORSPACE_sRGB)
                | (_, egl::VG_ALPHA_FORMAT, egl::VG_ALPHA_FORMAT_NONPRE) => {}
                (_, egl::VG_COLORSPACE, egl::VG_COLORSPACE_LINEAR)
                | (_, egl::VG_ALPHA_FORMAT, egl::VG_ALPHA_FORMAT_PRE) => {
                    return Err(egl::BAD_MATCH);
                }
                (Kind::Window, egl::RENDER_BUFFER, egl::BACK_BUFFER | egl::SINGLE_BUFFER) => {
                    own.render_buffer = value
                }
                (Kind::Pbuffer, egl::WIDTH | egl::HEIGHT, ..0) => return Err(egl::BAD_PARAMETER),
                (Kind::Pbuffer, egl::WIDTH, _) => own.size[0] = value,
                (Kind::Pbuffer, egl::HEIGHT, _) => own.size[1] = value,
                (Kind::Pbuffer, egl::LARGEST_PBUFFER, _) => own.largest = value != 0,
                (Kind::Pbuffer, egl::MIPMAP_TEXTURE, _) => own.mipmap_texture = value != 0,
                (
                    Kind::Pbuffer,
                    egl::TEXTURE_FORMAT,
                    egl::NO_TEXTURE | egl::TEXTURE_RGB | egl::TEXTURE_RGBA,
                ) => {
                    own.texture_format = value;
                }
                (Kind::Pbuffer, egl::TEXTURE_TARGET, egl::NO_TEXTURE | egl::TEXTURE_2D) => {
                    own.texture_target = value
                }
                _ => return Err(egl::BAD_ATTRIBUTE),
            }
        }
        ensure(
            (own.texture_format == egl::NO_TEXTURE) == (own.texture_target == egl::NO_TEXTURE),
            egl::BAD_MATCH,
        )?;
        Ok(own)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglQuerySurface(
    display: Handle,
    surface: Handle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(surface)?;
        let own = *surface.attributes.lock();
        let of_pbuffer = |value| (surface.kind == Kind::Pbuffer).then_some(value);
        let attribute = match name {
            egl::WIDTH => Some(surface.buffers.window_size().width as Int),
            egl::HEIGHT => Some(surface.buffers.window_size().height as Int),
            egl::CONFIG_ID => Some(surface.config.id),
            egl::RENDER_BUFFER => Some(own.render_buffer),
            egl::GL_COLORSPACE => {
                Some(if own.srgb { egl::GL_COLORSPACE_SRGB } else { egl::GL_COLORSPACE_LINEAR })
            }
            egl::SWAP_BEHAVIOR => {
                Some(if own.preserved { egl::BUFFER_PRESERVED } else { egl::BUFFER_DESTROYED })
            }
            egl::MULTISAMPLE_RESOLVE => Some(egl::MULTISAMPLE_RESOLVE_DEFAULT),
            egl::HORIZONTAL_RESOLUTION | egl::VERTICAL_RESOLUTION | egl::PIXEL_ASPECT_RATIO => {
                Some(egl::UNKNOWN)
            }
            egl::VG_COLORSPACE => Some(egl::VG_COLORSPACE_sRGB),
            egl::VG_ALPHA_FORMAT => Some(egl::VG_ALPHA_FORMAT_NONPRE),
            egl::LARGEST_PBUFFER => of_pbuffer(own.largest.into()),
            egl::TEXTURE_FORMAT => of_pbuffer(own.texture_format),
            egl::TEXTURE_TARGET => of_pbuffer(own.texture_target),
            egl::MIPMAP_TEXTURE => of_pbuffer(own.mipmap_texture.into()),
            egl::MIPMAP_LEVEL => of_pbuffer(own.mipmap_level),
            _ => return Err(egl::BAD_ATTRIBUTE),
        };
        // SAFETY: the program's pointer.
        attribute.map_or(Ok(()), |attribute| unsafe { answer(value, attribute) })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn eglSurfaceAttrib(display: Handle, surface: Handle, name: Int, value: Int) -> Boolean {
    succeeds(display, |session| {
        let surface = session.surface(surface)?;
        let mut own = surface.attributes.lock();
        match (name, value) {
            (egl::MIPMAP_LEVEL, _) => own.mipmap_level = value,
            (egl::SWAP_BEHAVIOR, egl::BUFFER_PRESERVED) => own.preserved = true,
            (egl::SWAP_BEHAVIOR, egl::BUFFER_DESTROYED) => own.preserved = false,
            (egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_BOX) => return Err(egl::BAD_MATCH),
            (egl::SWAP_BEHAVIOR | egl::MULTISAMPLE_RESOLVE, _) => return Err(egl::BAD_PARAMETER),
            _ => return Err(egl::BAD_ATTRIBUTE),
        }
        Ok(())
    })
}
