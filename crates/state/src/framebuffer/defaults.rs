//! The size that a framebuffer has while nothing is attached (OpenGL 4.6, section 9.2.1).

use vertigl_caps::Feature;
use vertigl_caps::limits::{
    MAX_FRAMEBUFFER_HEIGHT, MAX_FRAMEBUFFER_LAYERS, MAX_FRAMEBUFFER_SAMPLES, MAX_FRAMEBUFFER_WIDTH,
};
use vertigl_gl::{self as gl, GLenum, GLint};
use vertigl_pipeline::Extent;

use super::Framebuffers;
use crate::{GlError, Result, Selector, Value, ensure};

#[derive(Clone, Copy, Default)]
pub struct Defaults {
    width: u32,
    height: u32,
    layers: u32,
    samples: u32,
    fixed_sample_locations: u32,
}

impl Defaults {
    /// `None` if it has no pixels. One layer stands for all, since nothing is stored in any.
    pub fn extent(&self) -> Option<Extent> {
        let samples = if self.samples > 0 { MAX_FRAMEBUFFER_SAMPLES } else { 1 };
        (self.width > 0 && self.height > 0)
            .then(|| Extent { samples, ..Extent::flat(self.width, self.height) })
    }

    /// A parameter, with its greatest value.
    fn field(&mut self, pname: GLenum) -> Option<(&mut u32, u32)> {
        Some(match pname {
            gl::FRAMEBUFFER_DEFAULT_WIDTH => (&mut self.width, MAX_FRAMEBUFFER_WIDTH),
            gl::FRAMEBUFFER_DEFAULT_HEIGHT => (&mut self.height, MAX_FRAMEBUFFER_HEIGHT),
            gl::FRAMEBUFFER_DEFAULT_LAYERS => (&mut self.layers, MAX_FRAMEBUFFER_LAYERS),
            gl::FRAMEBUFFER_DEFAULT_SAMPLES => (&mut self.samples, MAX_FRAMEBUFFER_SAMPLES),
            gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => (&mut self.fixed_sample_locations, 1),
            _ => return None,
        })
    }
}

impl Framebuffers {
    /// `glFramebufferParameteri`.
    pub fn framebuffer_parameter(&mut self, selector: Selector, pname: GLenum, value: GLint) -> Result {
        self.caps.require(Feature::FramebufferNoAttachments)?;
        let name = self.framebuffer_name(selector)?;
        ensure!(name != 0, INVALID_OPERATION, "the default framebuffer has no parameters to set");
        let field = self.edit(name).defaults.field(pname);
        let (field, most) = field.ok_or_else(|| GlError::bad_enum("framebuffer parameter", pname))?;
        let is_flag = pname == gl::FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS;
        let value = if is_flag { (value != 0).into() } else { value };
        ensure!(value as u32 <= most, INVALID_VALUE, "{} is {value}, and not 0 to {most}", gl::name(pname));
        *field = value as u32;
        Ok(())
    }

    /// `glGetFramebufferParameteriv`.
    pub fn get_framebuffer_parameter(&self, selector: Selector, pname: GLenum) -> Result<Value> {
        self.caps.require(Feature::FramebufferNoAttachments)?;
        let name = self.framebuffer_name(selector)?;
        let mut defaults = self.get(name).defaults;
        if let Some((&mut value, _)) = defaults.field(pname) {
            ensure!(name != 0, INVALID_OPERATION, "the default framebuffer has no {}", gl::name(pname));
            return Ok(value.into());
        }
        self.describe_framebuffer([name; 2], pname)
            .ok_or_else(|| GlError::bad_enum("framebuffer parameter", pname))
    }
}
