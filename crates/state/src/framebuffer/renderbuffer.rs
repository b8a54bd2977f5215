//! Renderbuffer objects.

use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_caps::limits::MAX_SAMPLES;
use vertigl_caps::{Api, Feature};
use vertigl_format::Component;
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_pipeline::{Extent, MAX_IMAGE_SIZE};

use super::Framebuffers;
use crate::texture::{Picture, checked_size, no_memory, renderable_format};
use crate::{GlError, Names, Result, Selector, Value, ensure, invalid_operation, non_negative};

pub type SharedRenderbuffers = Arc<Mutex<Names<Arc<Renderbuffer>>>>;
pub struct Renderbuffer {
    pub name: GLuint,
    picture: Mutex<Option<Picture>>,
}

impl Renderbuffer {
    fn new(name: GLuint) -> Arc<Self> {
        Arc::new(Self { name, picture: Mutex::new(None) })
    }

    pub fn set_picture(&self, picture: Picture) {
        *self.picture.lock() = Some(picture);
    }

    pub fn picture(&self) -> Option<Picture> {
        self.picture.lock().clone()
    }
}

/// The number of samples as OpenGL counts them, where a single one is none.
pub fn reported_samples(extent: Extent) -> u32 {
    if extent.samples > 1 { extent.samples } else { 0 }
}

pub fn check_renderbuffer_target(target: GLenum) -> Result {
    if target == gl::RENDERBUFFER { Ok(()) } else { Err(GlError::bad_enum("renderbuffer target", target)) }
}

impl Framebuffers {
    pub(crate) fn renderbuffer(&self, selector: Selector) -> Result<Arc<Renderbuffer>> {
        match selector {
            Selector::Bound(target) => {
                check_renderbuffer_target(target)?;
                self.renderbuffer.clone().ok_or_else(|| invalid_operation!("no renderbuffer is bound"))
            }
            Selector::Named(name) => {
                let found = self.renderbuffers.lock().get(name).cloned();
                found.ok_or_else(|| invalid_operation!("{name} is not the name of a renderbuffer"))
            }
        }
    }

    pub fn gen_renderbuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.renderbuffers.lock().generate(names)
    }

    pub fn create_renderbuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.renderbuffers.lock().create_all(names, size_of::<Renderbuffer>(), Renderbuffer::new)
    }

    pub fn delete_renderbuffers(&mut self, names: &[GLuint]) {
        for &name in names {
            let Some(deleted) = self.renderbuffers.lock().remove(name) else { continue };
            self.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            self.detach_from_bound(|attachment| attachment.is_renderbuffer(&deleted));
        }
    }

    pub fn is_renderbuffer(&self, name: GLuint) -> bool {
        self.renderbuffers.lock().contains(name)
    }

    pub(crate) fn has_renderbuffer_name(&self, name: GLuint) -> bool {
        self.renderbuffers.lock().is_used(name)
    }

    pub fn bind_renderbuffer(&mut self, target: GLenum, name: GLuint) -> Result {
        check_renderbuffer_target(target)?;
        let mut renderbuffers = self.renderbuffers.lock();
        let find = || {
            renderbuffers
                .on_first_use(name, self.caps.has(Feature::UserNames), "glGenRenderbuffers", || {
                    Renderbuffer::new(name)
                })
                .cloned()
        };
        self.renderbuffer = (name != 0).then(find).transpose()?;
        Ok(())
    }

    pub fn renderbuffer_storage(
        &mut self,
        selector: Selector,
        samples: GLsizei,
        internal_format: GLenum,
        width: GLsizei,
        height: GLsizei,
    ) -> Result {
        let renderbuffer = self.renderbuffer(selector)?;
        let format = renderable_format(&self.caps, internal_format)?;
        let [width, height, _] = checked_size([width, height, 1])?;
        ensure!(
            width.max(height) <= MAX_IMAGE_SIZE,
            INVALID_VALUE,
            "{width}x{height} is larger than {MAX_IMAGE_SIZE}"
        );
        let most =
            if !self.caps.has(Feature::IntegerMultisample) && format.is_integer() { 0 } else { MAX_SAMPLES };
        let samples = non_negative("the number of samples", samples)? as u32;
        ensure!(
            samples <= most,
            INVALID_OPERATION,
            "{} has at most {most} samples, not {samples}",
            gl::name(internal_format)
        );
        let extent =
            Extent { samples: if samples > 0 { MAX_SAMPLES } else { 1 }, ..Extent::flat(width, height) };
        renderbuffer.set_picture(Picture::new(format, extent).ok_or_else(no_memory)?);
        self.generation.advance();
        Ok(())
    }

    pub fn get_renderbuffer_parameter(&self, selector: Selector, name: GLenum) -> Result<Value> {
        let plane = self.renderbuffer(selector)?.picture().map(|picture| picture.first().clone());
        let extent = plane.as_ref().map_or(Extent::flat(0, 0), |plane| plane.image.extent());
        let bits = |component| plane.as_ref().map_or(0, |plane| plane.format.bits(component));
        let answer = match name {
            gl::RENDERBUFFER_WIDTH => extent.width,
            gl::RENDERBUFFER_HEIGHT => extent.height,
            gl::RENDERBUFFER_SAMPLES => reported_samples(extent),
            gl::RENDERBUFFER_INTERNAL_FORMAT => plane
                .as_ref()
                .map_or(if self.caps.api() == Api::Es { gl::RGBA4 } else { gl::RGBA }, |plane| {
                    plane.format.name
                }),
            gl::RENDERBUFFER_RED_SIZE => bits(Component::Red),
            gl::RENDERBUFFER_GREEN_SIZE => bits(Component::Green),
            gl::RENDERBUFFER_BLUE_SIZE => bits(Component::Blue),
            gl::RENDERBUFFER_ALPHA_SIZE => bits(Component::Alpha),
            gl::RENDERBUFFER_DEPTH_SIZE => bits(Component::Depth),
            gl::RENDERBUFFER_STENCIL_SIZE => bits(Component::Stencil),
            _ => return Err(GlError::bad_enum("renderbuffer parameter", name)),
        };
        Ok(answer.into())
    }
}
