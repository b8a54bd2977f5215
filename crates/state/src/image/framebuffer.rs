//! Framebuffer objects, the default framebuffer, and the two bindings.

use std::sync::Arc;

use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};

use super::attachment::{Attachment, attachment_points};
use super::color_buffers::DrawBuffers;
use super::view::DrawView;
use super::{MAX_COLOR_ATTACHMENTS, Ref, Surface};
use crate::{Context, GlError, Names, Result, ensure, non_negative};

/// Attachment points are numbered with the colours first.
pub const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
pub const STENCIL: usize = DEPTH + 1;

/// The default framebuffer has name 0, and surfaces in place of attachments.
pub struct Framebuffer {
    pub name: GLuint,
    pub attachments: [Option<Attachment>; STENCIL + 1],
    pub draw_buffers: DrawBuffers,
    pub read_buffer: GLenum,
}

impl Framebuffer {
    fn new(name: GLuint) -> Self {
        let buffer = if name == 0 { gl::NONE } else { gl::COLOR_ATTACHMENT0 };
        Self {
            name,
            attachments: Default::default(),
            draw_buffers: DrawBuffers::only(buffer),
            read_buffer: buffer,
        }
    }

    pub fn is_default(&self) -> bool {
        self.name == 0
    }
}

pub struct Framebuffers {
    pub objects: Names<Framebuffer>,
    default: Framebuffer,
    pub draw: GLuint,
    pub read: GLuint,
    pub draw_surface: Option<Arc<Surface>>,
    pub read_surface: Option<Arc<Surface>>,
    /// Whether the last surface to draw to was double-buffered.
    was_double_buffered: Option<bool>,
    /// The draw framebuffer as it was last resolved.
    pub view: Option<Arc<DrawView>>,
}

impl Default for Framebuffers {
    fn default() -> Self {
        Self {
            objects: Names::default(),
            default: Framebuffer::new(0),
            draw: 0,
            read: 0,
            draw_surface: None,
            read_surface: None,
            was_double_buffered: None,
            view: None,
        }
    }
}

impl Framebuffers {
    /// `name` is 0, or that of an object.
    pub fn get(&self, name: GLuint) -> &Framebuffer {
        self.objects.get(name).unwrap_or(&self.default)
    }

    pub fn edit(&mut self, name: GLuint) -> &mut Framebuffer {
        self.view = None;
        self.objects.get_mut(name).unwrap_or(&mut self.default)
    }

    /// Deleting an image detaches it from the bound framebuffers, and from no others.
    pub fn detach_from_bound(&mut self, is_deleted: impl Fn(&Attachment) -> bool) {
        for name in [self.draw, self.read] {
            for attachment in &mut self.edit(name).attachments {
                attachment.take_if(|attachment| is_deleted(attachment));
            }
        }
    }
}

impl Context {
    /// Gives the default framebuffer the surfaces that it draws to and reads from.
    pub fn bind_surfaces(&mut self, draw: Option<Arc<Surface>>, read: Option<Arc<Surface>>) {
        if let Some(surface) = &draw {
            let ((width, height), is_double) = (surface.size(), surface.config().double_buffered);
            self.raster.fit_first_drawable(width, height);
            if self.images.framebuffers.was_double_buffered.replace(is_double) != Some(is_double) {
                let buffer = if is_double || self.is_es() { gl::BACK } else { gl::FRONT };
                let default = self.images.framebuffers.edit(0);
                (default.draw_buffers, default.read_buffer) = (DrawBuffers::only(buffer), buffer);
            }
        }
        let framebuffers = &mut self.images.framebuffers;
        (framebuffers.draw_surface, framebuffers.read_surface, framebuffers.view) = (draw, read, None);
        self.invalidate();
    }

    /// The name of the framebuffer that a command works on, which is 0 for the default one.
    pub(super) fn framebuffer_name(&self, which: Ref) -> Result<GLuint> {
        let framebuffers = &self.images.framebuffers;
        match which {
            Ref::Bound(gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER) => Ok(framebuffers.draw),
            Ref::Bound(gl::READ_FRAMEBUFFER) => Ok(framebuffers.read),
            Ref::Bound(target) => Err(GlError::bad_enum("framebuffer target", target)),
            Ref::Named(name) => {
                let exists = name == 0 || framebuffers.objects.contains(name);
                ensure!(exists, INVALID_OPERATION, "{name} is not the name of a framebuffer");
                Ok(name)
            }
        }
    }

    pub fn gen_framebuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.images.framebuffers.objects.generate(names)
    }

    pub fn create_framebuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.images.framebuffers.objects.create_all(names, 0, Framebuffer::new)
    }

    pub fn delete_framebuffers(&mut self, names: &[GLuint]) {
        let Framebuffers { objects, draw, read, view, .. } = &mut self.images.framebuffers;
        for &name in names {
            objects.remove(name);
            [&mut *draw, &mut *read].into_iter().filter(|bound| **bound == name).for_each(|bound| *bound = 0);
        }
        *view = None;
    }

    pub fn is_framebuffer(&self, name: GLuint) -> bool {
        self.images.framebuffers.objects.contains(name)
    }

    pub fn bind_framebuffer(&mut self, target: GLenum, name: GLuint) -> Result {
        self.framebuffer_name(Ref::Bound(target))?;
        let is_core = self.is_core();
        let framebuffers = &mut self.images.framebuffers;
        if name != 0 {
            ensure!(
                !is_core || framebuffers.objects.is_used(name),
                INVALID_OPERATION,
                "{name} is not from glGenFramebuffers"
            );
            framebuffers.objects.get_or_insert_with(name, || Framebuffer::new(name));
        }
        if target != gl::READ_FRAMEBUFFER && framebuffers.draw != name {
            (framebuffers.draw, framebuffers.view) = (name, None);
        }
        if target != gl::DRAW_FRAMEBUFFER {
            framebuffers.read = name;
        }
        Ok(())
    }

    /// `glInvalidateFramebuffer` and its kin. The pixels are kept.
    pub fn invalidate_framebuffer(&self, which: Ref, attachments: &[GLenum], size: [GLsizei; 2]) -> Result {
        let name = self.framebuffer_name(which)?;
        non_negative("the width", size[0]).and(non_negative("the height", size[1]))?;
        attachments.iter().try_for_each(|&attachment| match attachment {
            _ if name != 0 => attachment_points(attachment).map(drop),
            gl::COLOR | gl::DEPTH | gl::STENCIL => Ok(()),
            gl::FRONT_LEFT..=gl::BACK_RIGHT if !self.is_es() => Ok(()),
            gl::ACCUM | gl::AUX0..=gl::AUX3 if self.is_compat() => Ok(()),
            _ => Err(GlError::bad_enum("buffer of the default framebuffer", attachment)),
        })
    }
}
