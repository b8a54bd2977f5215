//! Framebuffer objects, renderbuffers, and the surfaces of the default framebuffer.
//!
//! An attachment names an object and not its texels, which may move. So completeness is never stored: it is
//! worked out from the attachments whenever their planes are wanted. Only the bound draw framebuffer keeps
//! its result, as a [`DrawView`], until it is edited, its surface changes, or the share group's
//! [`StorageGeneration`] moves.

mod attachment;
mod color_buffers;
mod completeness;
mod defaults;
mod query;
mod renderbuffer;
mod surface;

use std::sync::Arc;

use vertigl_caps::limits::MAX_COLOR_ATTACHMENTS;
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};

use crate::raster::Raster;
use crate::texture::StorageGeneration;
use crate::{GlError, Names, Result, Selector, ensure, non_negative};
use attachment::{Attachment, attachment_points};
use defaults::Defaults;
use renderbuffer::Renderbuffer;

pub use attachment::TexturePart;
pub(crate) use color_buffers::DrawBuffers;
pub(crate) use completeness::{DRAW, DrawView, READ};
pub(crate) use query::preferred_read_format;
pub(crate) use renderbuffer::SharedRenderbuffers;
pub use surface::{ColorBuffer, Surface, SurfaceConfig};

/// Attachment points are numbered with the colours first.
pub const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
pub const STENCIL: usize = DEPTH + 1;

/// The default framebuffer has name 0, and surfaces in place of attachments.
pub struct Framebuffer {
    pub name: GLuint,
    pub attachments: [Option<Attachment>; STENCIL + 1],
    pub draw_buffers: DrawBuffers,
    pub read_buffer: GLenum,
    defaults: Defaults,
}

impl Framebuffer {
    fn new(name: GLuint) -> Self {
        let buffer = if name == 0 { gl::NONE } else { gl::COLOR_ATTACHMENT0 };
        Self {
            name,
            attachments: Default::default(),
            draw_buffers: DrawBuffers::only(buffer),
            read_buffer: buffer,
            defaults: Defaults::default(),
        }
    }

    pub fn is_default(&self) -> bool {
        self.name == 0
    }
}

/// The framebuffers of a context, and its view of the share group's renderbuffers.
pub struct Framebuffers {
    caps: Caps,
    renderbuffers: SharedRenderbuffers,
    generation: StorageGeneration,
    renderbuffer: Option<Arc<Renderbuffer>>,
    /// `GL_FRAMEBUFFER_SRGB`.
    pub(crate) srgb: bool,
    /// Images have moved or been exchanged, so the resolved draw state may hold the wrong ones.
    pub(crate) is_stale: bool,
    objects: Names<Framebuffer>,
    default: Framebuffer,
    pub(crate) draw: GLuint,
    pub(crate) read: GLuint,
    draw_surface: Option<Arc<Surface>>,
    read_surface: Option<Arc<Surface>>,
    /// Whether the last surface to draw to was double-buffered.
    was_double_buffered: Option<bool>,
    /// The draw framebuffer as it was last resolved.
    view: Option<Arc<DrawView>>,
}

impl Framebuffers {
    pub(crate) fn new(caps: Caps, renderbuffers: SharedRenderbuffers, generation: StorageGeneration) -> Self {
        Self {
            caps,
            renderbuffers,
            generation,
            renderbuffer: None,
            srgb: caps.has(Feature::EmbeddedSurfaces),
            is_stale: false,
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

    pub(crate) fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        let is_known = cap == gl::FRAMEBUFFER_SRGB && self.caps.has(Feature::FramebufferSrgbControl);
        is_known.then_some(&mut self.srgb)
    }

    /// Shows `visit` the label of a framebuffer or a renderbuffer, and says whether it exists.
    pub(crate) fn with_label(
        &mut self,
        kind: GLenum,
        name: GLuint,
        visit: &mut dyn FnMut(&mut String),
    ) -> bool {
        match kind {
            gl::FRAMEBUFFER => self.objects.label_mut(name).map(visit).is_some(),
            _ => self.renderbuffers.lock().label_mut(name).map(visit).is_some(),
        }
    }

    /// `name` is 0, or that of an object.
    pub fn get(&self, name: GLuint) -> &Framebuffer {
        self.objects.get(name).unwrap_or(&self.default)
    }

    pub(crate) fn edit(&mut self, name: GLuint) -> &mut Framebuffer {
        self.view = None;
        self.objects.get_mut(name).unwrap_or(&mut self.default)
    }

    /// Deleting an image detaches it from the bound framebuffers, and from no others (OpenGL 4.6, section
    /// 5.1.2).
    pub(crate) fn detach_from_bound(&mut self, is_deleted: impl Fn(&Attachment) -> bool) {
        for name in [self.draw, self.read] {
            for attachment in &mut self.edit(name).attachments {
                attachment.take_if(|attachment| is_deleted(attachment));
            }
        }
    }

    /// Gives the default framebuffer the surfaces that it draws to and reads from.
    pub fn bind_surfaces(
        &mut self,
        raster: &mut Raster,
        draw: Option<Arc<Surface>>,
        read: Option<Arc<Surface>>,
    ) {
        if let Some(surface) = &draw {
            let ((width, height), is_double) = (surface.size(), surface.config().double_buffered);
            raster.fit_first_drawable(width, height);
            if self.was_double_buffered.replace(is_double) != Some(is_double) {
                let buffer =
                    if is_double || !self.caps.has(Feature::FrontBuffer) { gl::BACK } else { gl::FRONT };
                let default = self.edit(0);
                (default.draw_buffers, default.read_buffer) = (DrawBuffers::only(buffer), buffer);
            }
        }

        (self.draw_surface, self.read_surface, self.view) = (draw, read, None);
        self.is_stale = true;
    }

    /// The name of the framebuffer that a command works on, which is 0 for the default one.
    pub(crate) fn framebuffer_name(&self, selector: Selector) -> Result<GLuint> {
        match selector {
            Selector::Bound(gl::FRAMEBUFFER | gl::DRAW_FRAMEBUFFER) => Ok(self.draw),
            Selector::Bound(gl::READ_FRAMEBUFFER) => Ok(self.read),
            Selector::Bound(target) => Err(GlError::bad_enum("framebuffer target", target)),
            Selector::Named(name) => {
                let exists = name == 0 || self.objects.contains(name);
                ensure!(exists, INVALID_OPERATION, "{name} is not the name of a framebuffer");
                Ok(name)
            }
        }
    }

    pub fn gen_framebuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.objects.generate(names)
    }

    pub fn create_framebuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.objects.create_all(names, 0, Framebuffer::new)
    }

    pub fn delete_framebuffers(&mut self, names: &[GLuint]) {
        let Self { objects, draw, read, view, .. } = self;
        for &name in names {
            objects.remove(name);
            [&mut *draw, &mut *read].into_iter().filter(|bound| **bound == name).for_each(|bound| *bound = 0);
        }
        *view = None;
    }

    pub fn is_framebuffer(&self, name: GLuint) -> bool {
        self.objects.contains(name)
    }

    pub fn bind_framebuffer(&mut self, target: GLenum, name: GLuint) -> Result {
        self.framebuffer_name(Selector::Bound(target))?;

        if name != 0 {
            self.objects.on_first_use(
                name,
                self.caps.has(Feature::UserNames),
                "glGenFramebuffers",
                || Framebuffer::new(name),
            )?;
        }
        if target != gl::READ_FRAMEBUFFER && self.draw != name {
            (self.draw, self.view) = (name, None);
        }
        if target != gl::DRAW_FRAMEBUFFER {
            self.read = name;
        }
        Ok(())
    }

    /// `glInvalidateFramebuffer` and its kin. The pixels are kept.
    pub fn invalidate_framebuffer(
        &self,
        selector: Selector,
        attachments: &[GLenum],
        size: [GLsizei; 2],
    ) -> Result {
        let name = self.framebuffer_name(selector)?;
        non_negative("the width", size[0]).and(non_negative("the height", size[1]))?;
        attachments.iter().try_for_each(|&attachment| match attachment {
            _ if name != 0 => attachment_points(attachment).map(drop),
            gl::COLOR | gl::DEPTH | gl::STENCIL => Ok(()),
            gl::FRONT_LEFT..=gl::BACK_RIGHT if self.caps.has(Feature::FrontBuffer) => Ok(()),
            gl::ACCUM | gl::AUX0..=gl::AUX3 if self.caps.has(Feature::AuxBuffers) => Ok(()),
            _ => Err(GlError::bad_enum("buffer of the default framebuffer", attachment)),
        })
    }
}
