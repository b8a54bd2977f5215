//! `glBlitFramebuffer` (OpenGL 4.6, section 18.3.1).

use vertigl_caps::Feature;
use vertigl_format::{Encoding, Format};
use vertigl_gl::{self as gl, GLbitfield, GLenum};
use vertigl_pipeline::{Filter, Rect};

use super::Transfers;
use crate::framebuffer::{DEPTH, READ, STENCIL};
use crate::texture::{Plane, Stretch, no_memory};
use crate::{GlError, Result, Selector, ensure};

/// Signed integers, unsigned integers, or `None` for every other kind of colour.
fn integer_kind(format: &Format) -> Option<Encoding> {
    format.is_integer().then_some(format.storage.encoding)
}

impl Transfers<'_> {
    pub fn blit_framebuffer(
        &mut self,
        [read, draw]: [Selector; 2],
        [from, to]: [Rect; 2],
        buffers: GLbitfield,
        filter: GLenum,
    ) -> Result {
        let read = self.framebuffers.framebuffer_name(read)?;
        let view = self.framebuffers.draw_view(self.queue, draw)?;
        let planes = self.framebuffers.planes(read, READ)?;
        let filter = match filter {
            gl::NEAREST => Filter::Nearest,
            gl::LINEAR => Filter::Linear,
            _ => return Err(GlError::bad_enum("filter", filter)),
        };
        let unknown = buffers & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT);
        ensure!(unknown == 0, INVALID_VALUE, "the bits {unknown:#x} name no buffer");
        let is_only_color = buffers & !gl::COLOR_BUFFER_BIT == 0;
        ensure!(
            is_only_color || filter == Filter::Nearest,
            INVALID_OPERATION,
            "depth and stencil need GL_NEAREST"
        );
        let size = |rect: Rect| (rect.x0.abs_diff(rect.x1), rect.y0.abs_diff(rect.y1));
        let has_samples = planes.samples() > 0 || view.samples > 0;
        ensure!(
            !has_samples || size(from) == size(to),
            INVALID_OPERATION,
            "multisampled pixels cannot be scaled"
        );
        ensure!(
            self.caps.has(Feature::UnrestrictedBlit) || !has_samples || view.samples == 0 && from == to,
            INVALID_OPERATION,
            "OpenGL ES blits samples only to resolve them, and only in place"
        );

        let mut pairs: Vec<(Plane, &Plane)> = Vec::new();
        let color = planes.color(self.framebuffers.get(read).read_buffer);
        if let Some(source) = color.filter(|_| buffers & gl::COLOR_BUFFER_BIT != 0) {
            pairs
                .extend(view.color_planes().map(|target| (source.with_srgb(self.framebuffers.srgb), target)));
        }
        for (bit, point, target) in
            [(gl::DEPTH_BUFFER_BIT, DEPTH, &view.depth), (gl::STENCIL_BUFFER_BIT, STENCIL, &view.stencil)]
        {
            pairs.extend(planes.0[point].clone().zip(target.as_ref()).filter(|_| buffers & bit != 0));
        }
        // In OpenGL ES, depth and stencil are one image, whose whole format must agree.
        if let (Some(source), Some(target)) = (&planes.0[DEPTH], &view.depth)
            && buffers & gl::STENCIL_BUFFER_BIT != 0
            && source.format.base.has_stencil()
            && target.format.base.has_stencil()
            && !self.caps.has(Feature::SeparateDepthStencil)
        {
            self.check_blit(source, target, filter)?;
        }
        pairs.iter().try_for_each(|(source, target)| self.check_blit(source, target, filter))?;
        if !self.queries.should_render() {
            return Ok(());
        }

        if buffers & gl::COLOR_BUFFER_BIT != 0 {
            view.damage();
        }
        let stretch =
            Stretch { from, to, clip: view.bounds.intersection(self.raster.scissor.rect()), filter };
        pairs
            .iter()
            .try_for_each(|(source, target)| stretch.blit(self.queue, source, target).ok_or_else(no_memory))
    }

    fn check_blit(&self, source: &Plane, target: &Plane, filter: Filter) -> Result {
        let (from, to) = (source.format, target.format);
        let is_resolve = source.image.extent().samples > 1;
        let agrees = match from.base.is_color() {
            true if !self.caps.has(Feature::UnrestrictedBlit) && is_resolve => {
                from.storage.linear() == to.storage.linear()
                    && (from == to || !from.is_widened() && !to.is_widened())
            }
            true => integer_kind(from) == integer_kind(to),
            false => from.storage == to.storage,
        };
        ensure!(
            agrees,
            INVALID_OPERATION,
            "{} cannot be blitted to {}",
            gl::name(from.name),
            gl::name(to.name)
        );
        ensure!(
            filter == Filter::Nearest || !from.is_integer(),
            INVALID_OPERATION,
            "integers need GL_NEAREST"
        );
        // OpenGL ES 3.0, section 4.3.3.
        ensure!(
            self.caps.has(Feature::UnrestrictedBlit) || source.image != target.image,
            INVALID_OPERATION,
            "OpenGL ES cannot blit a buffer to itself"
        );
        Ok(())
    }
}
