//! Queries of framebuffers.

use vertigl_caps::Feature;
use vertigl_format::{Component, Encoding, Format, Storage};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::SAMPLE_POSITIONS;

use super::completeness::{DRAW, Planes, READ};
use super::{DEPTH, Framebuffers, STENCIL};
use crate::{GlError, Result, Value, ensure};

impl Framebuffers {
    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        Some(match pname {
            gl::RENDERBUFFER_BINDING => {
                self.renderbuffer.as_ref().map_or(0, |renderbuffer| renderbuffer.name).into()
            }
            gl::DRAW_FRAMEBUFFER_BINDING => self.draw.into(),
            gl::READ_FRAMEBUFFER_BINDING => self.read.into(),
            gl::READ_BUFFER => self.save_read_buffer().into(),
            gl::DRAW_BUFFER if self.caps.has(Feature::FrontBuffer) => self.save_draw_buffers().0[0].into(),
            gl::DRAW_BUFFER0..=gl::DRAW_BUFFER7 => {
                self.save_draw_buffers().0[(pname - gl::DRAW_BUFFER0) as usize].into()
            }

            _ => {
                return self
                    .describe_framebuffer([self.draw, self.read], pname)
                    .or_else(|| self.draw_buffer_state(pname));
            }
        })
    }

    /// Empty if the framebuffer is not complete.
    fn draw_planes(&self) -> Planes {
        self.planes(self.draw, DRAW).unwrap_or_default()
    }

    fn draw_buffer_state(&self, pname: GLenum) -> Option<Value> {
        use Component::*;
        let color = || {
            let planes = self.draw_planes();
            let drawn = planes.color(self.save_draw_buffers().0[0]);
            drawn.or(planes.0[..DEPTH].iter().flatten().next()).map(|plane| plane.format)
        };
        let color_bits = |components: &[Component]| -> u32 {
            color().map_or(0, |format| components.iter().map(|&component| format.bits(component)).sum())
        };
        let bits = |point: usize, component| {
            self.draw_planes().0[point].as_ref().map_or(0, |plane| plane.format.bits(component))
        };
        let is_encoded = |encoding| color().is_some_and(|format| format.storage.encoding == encoding);
        Some(match pname {
            gl::RED_BITS => color_bits(&[Red, Luminance, Intensity]).into(),
            gl::GREEN_BITS => color_bits(&[Green]).into(),
            gl::BLUE_BITS => color_bits(&[Blue]).into(),
            gl::ALPHA_BITS => color_bits(&[Alpha, Intensity]).into(),
            gl::DEPTH_BITS => bits(DEPTH, Depth).into(),
            gl::STENCIL_BITS => bits(STENCIL, Stencil).into(),
            gl::FRAMEBUFFER_SRGB_CAPABLE_EXT if self.caps.has(Feature::FramebufferSrgbControl) => {
                color().is_some_and(Format::is_srgb).into()
            }
            gl::RGBA_FLOAT_MODE_ARB if self.caps.has(Feature::ColorClamping) => {
                is_encoded(Encoding::Float).into()
            }
            _ if !self.caps.has(Feature::FormatConversion) => return None,
            gl::RGBA_INTEGER_MODE_EXT => {
                self.draw_planes().0[..DEPTH].iter().flatten().any(|plane| plane.format.is_integer()).into()
            }
            gl::RGBA_SIGNED_COMPONENTS_EXT => {
                let is_signed =
                    |format: &Format| format.storage.decode(format.storage.encode([-1.0; 4]))[0] < 0.0;
                let first = self.draw_planes().color(self.save_draw_buffers().0[0]).map(|plane| plane.format);
                let signed =
                    |components: &[Component]| first.is_some_and(is_signed) && color_bits(components) > 0;
                let colors = [Red, Green, Blue].map(|component| signed(&[component, Luminance, Intensity]));
                [colors[0], colors[1], colors[2], signed(&[Alpha, Intensity])].into()
            }
            _ if !self.caps.has(Feature::Compatibility) => return None,
            gl::ACCUM_RED_BITS..=gl::ACCUM_ALPHA_BITS => {
                self.surface_drawn_to().map_or(0, |surface| surface.config().accum_bits).into()
            }
            gl::AUX_BUFFERS | gl::INDEX_BITS => 0.into(),
            gl::RGBA_MODE => true.into(),
            gl::INDEX_MODE => false.into(),
            _ => return None,
        })
    }

    /// The properties that can be asked of any framebuffer, for one to draw to and one to read from.
    pub(super) fn describe_framebuffer(&self, [draw, read]: [GLuint; 2], pname: GLenum) -> Option<Value> {
        let samples = || self.planes(draw, DRAW).unwrap_or_default().samples();
        let preferred = || {
            let planes = self.planes(read, READ).unwrap_or_default();
            let buffer = planes.color(self.get(read).read_buffer);
            buffer.map_or((gl::RGBA, gl::UNSIGNED_BYTE), |plane| preferred_read_format(plane.format))
        };
        Some(match pname {
            gl::SAMPLES => samples().into(),
            gl::SAMPLE_BUFFERS => (samples() > 0).into(),
            gl::IMPLEMENTATION_COLOR_READ_FORMAT => preferred().0.into(),
            gl::IMPLEMENTATION_COLOR_READ_TYPE => preferred().1.into(),
            _ if !self.caps.has(Feature::FrontBuffer) => return None,
            gl::DOUBLEBUFFER => self
                .surface_of(DRAW)
                .is_some_and(|surface| draw == 0 && surface.config().double_buffered)
                .into(),
            gl::STEREO => false.into(),
            _ => return None,
        })
    }

    /// `glGetMultisamplefv`.
    pub fn get_sample_position(&self, pname: GLenum, index: GLuint) -> Result<Value> {
        if pname != gl::SAMPLE_POSITION {
            return Err(GlError::bad_enum("multisample parameter", pname));
        }
        let samples = self.draw_planes().samples();
        ensure!(index < samples, INVALID_VALUE, "sample {index} is not below the framebuffer's {samples}");
        Ok(SAMPLE_POSITIONS[index as usize].map(|at| at as f32 / 256.0).into())
    }
}

/// `GL_IMPLEMENTATION_COLOR_READ_FORMAT` and `GL_IMPLEMENTATION_COLOR_READ_TYPE`.
pub fn preferred_read_format(buffer: &Format) -> (GLenum, GLenum) {
    let is_padded_bytes = buffer.storage.linear() == Storage::RGBA8;
    (if is_padded_bytes { gl::RGBA } else { buffer.natural_format() }, buffer.natural_type())
}
