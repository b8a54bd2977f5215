//! Choosing the colour buffers to draw to and to read from.

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_COLOR_ATTACHMENTS;
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::MAX_DRAW_BUFFERS;

use super::Framebuffers;
use super::attachment::color_attachment;
use crate::{GlError, Result, Selector, ensure};

/// The default framebuffer's colour buffers, numbered like a framebuffer object's attachments.
pub const FRONT: usize = 0;
pub const BACK: usize = 1;

/// The buffer that each fragment output goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawBuffers(pub(crate) [GLenum; MAX_DRAW_BUFFERS]);

impl DrawBuffers {
    pub(crate) fn only(buffer: GLenum) -> Self {
        Self(std::array::from_fn(|index| if index == 0 { buffer } else { gl::NONE }))
    }
}

/// The numbers of the colour buffers that a name stands for, lowest first.
pub fn buffers_called(name: GLenum) -> impl Iterator<Item = usize> {
    let numbers = match (name, color_attachment(name)) {
        (_, Some(index)) if index < MAX_COLOR_ATTACHMENTS => index..index + 1,
        (gl::FRONT | gl::FRONT_LEFT, _) => FRONT..FRONT + 1,
        (gl::BACK | gl::BACK_LEFT, _) => BACK..BACK + 1,
        (gl::LEFT | gl::FRONT_AND_BACK, _) => FRONT..BACK + 1,
        _ => 0..0,
    };
    numbers.into_iter()
}

impl Framebuffers {
    /// Refuses a name that is no colour buffer's, or that of none in this framebuffer.
    fn check_color_buffer(&self, selector: Selector, name: GLenum) -> Result {
        let is_attachment = color_attachment(name).is_some();
        let is_window_buffer = match name {
            gl::NONE => return Ok(()),
            gl::FRONT_LEFT..=gl::FRONT_AND_BACK => name == gl::BACK || self.caps.has(Feature::FrontBuffer),
            gl::AUX0..=gl::AUX3 => self.caps.has(Feature::AuxBuffers),
            _ => false,
        };
        if !is_attachment && !is_window_buffer {
            return Err(GlError::bad_enum("colour buffer", name));
        }
        let is_default = self.framebuffer_name(selector)? == 0;
        let has_back = !self.caps.has(Feature::FrontBuffer)
            || self.surface_of(selector).is_none_or(|surface| surface.config().double_buffered);
        let exists = is_default != is_attachment
            && buffers_called(name).any(|buffer| !is_default || buffer == FRONT || has_back);
        ensure!(exists, INVALID_OPERATION, "the framebuffer has no {}", gl::name(name));
        Ok(())
    }

    pub fn draw_buffer(&mut self, selector: Selector, name: GLenum) -> Result {
        let framebuffer = self.framebuffer_name(selector)?;
        self.check_color_buffer(selector, name)?;
        self.edit(framebuffer).draw_buffers = DrawBuffers::only(name);
        Ok(())
    }

    pub fn draw_buffers(&mut self, selector: Selector, count: usize, names: &[GLenum]) -> Result {
        let framebuffer = self.framebuffer_name(selector)?;
        ensure!(
            count <= MAX_DRAW_BUFFERS,
            INVALID_VALUE,
            "{count} draw buffers are more than {MAX_DRAW_BUFFERS}"
        );
        ensure!(
            self.caps.has(Feature::FrontBuffer) || framebuffer != 0 || count == 1,
            INVALID_OPERATION,
            "the default framebuffer has one buffer"
        );
        let mut buffers = DrawBuffers::only(gl::NONE);
        for (index, &name) in names.iter().enumerate().filter(|&(_, &name)| name != gl::NONE) {
            let shown = gl::name(name);
            // Where GL_BACK is the only name of a buffer, it is one buffer even to a framebuffer object,
            // which lacks it.
            let may_be_back = self.caps.has(Feature::BackInDrawBuffers)
                && (framebuffer == 0 || !self.caps.has(Feature::FrontBuffer));
            // Of the names for several buffers only GL_BACK is allowed, and only alone (OpenGL 4.6, section
            // 17.4.1).
            let is_several =
                matches!(name, gl::FRONT..=gl::FRONT_AND_BACK) && !(name == gl::BACK && may_be_back);
            ensure!(!is_several, INVALID_ENUM, "{shown} may stand for several buffers");
            self.check_color_buffer(selector, name)?;
            ensure!(
                name != gl::BACK || count == 1,
                INVALID_OPERATION,
                "GL_BACK must be the only draw buffer"
            );
            ensure!(!buffers.0.contains(&name), INVALID_OPERATION, "{shown} is given twice");
            // OpenGL ES 3.0, section 4.2.1.
            let is_in_place = color_attachment(name).is_none_or(|attachment| attachment == index);
            ensure!(
                is_in_place || self.caps.has(Feature::DrawBuffersInAnyOrder),
                INVALID_OPERATION,
                "in OpenGL ES, draw buffer {index} cannot be {shown}"
            );
            buffers.0[index] = name;
        }
        self.edit(framebuffer).draw_buffers = buffers;
        Ok(())
    }

    pub fn read_buffer(&mut self, selector: Selector, name: GLenum) -> Result {
        let framebuffer = self.framebuffer_name(selector)?;
        self.check_color_buffer(selector, name)?;
        self.edit(framebuffer).read_buffer = name;
        Ok(())
    }

    pub(crate) fn save_draw_buffers(&self) -> DrawBuffers {
        self.get(self.draw).draw_buffers
    }

    /// Does nothing if the buffers are those of another kind of framebuffer than is now bound.
    pub(crate) fn restore_draw_buffers(&mut self, saved: &DrawBuffers) {
        if saved
            .0
            .iter()
            .all(|&name| self.check_color_buffer(Selector::Bound(gl::DRAW_FRAMEBUFFER), name).is_ok())
        {
            self.edit(self.draw).draw_buffers = *saved;
        }
    }

    pub(crate) fn save_read_buffer(&self) -> GLenum {
        self.get(self.read).read_buffer
    }

    /// Does nothing if the buffer is that of another kind of framebuffer than is now bound.
    pub(crate) fn restore_read_buffer(&mut self, saved: GLenum) {
        self.read_buffer(Selector::Bound(gl::READ_FRAMEBUFFER), saved).ok();
    }
}
