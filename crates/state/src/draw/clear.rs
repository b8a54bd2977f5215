//! `glClear` and `glClearBuffer`.

use vertigl_caps::Feature;
use vertigl_format::{Pixel, STENCIL_COMPONENT};
use vertigl_gl::{self as gl, GLbitfield, GLenum, GLint};
use vertigl_pipeline::{Clear, Fill, MAX_DRAW_BUFFERS};

use super::Drawer;
use super::profile::Profile;
use crate::framebuffer::{DRAW, DrawView};
use crate::texture::Plane;
use crate::{GlError, Result, Selector, ensure};

/// The value given to one of the `glClearBuffer` commands.
#[derive(Clone, Copy, Debug)]
pub enum ClearValue {
    Floats([f32; 4]),
    Ints([i32; 4]),
    Uints([u32; 4]),
    DepthStencil(f32, i32),
}

/// What to clear, before any write mask.
#[derive(Default)]
struct ClearValues {
    /// By draw buffer.
    colors: [Option<Pixel>; MAX_DRAW_BUFFERS],
    depth: Option<f64>,
    stencil: Option<i32>,
}

/// Writes the bits `mask` of a pixel to a plane; `None` if there are none.
fn fill(plane: &Plane, pixel: Pixel, mask: u128) -> Option<Fill> {
    (mask != 0).then(|| Fill { texel: plane.storage().encode(plane.format.channels_of(pixel)), mask })
}

/// The bits of a texel that a colour mask lets through. Padding goes with the rest if it can, since
/// writing whole texels is faster.
fn color_mask(plane: &Plane, components: u8) -> u128 {
    let (storage, base) = (plane.storage(), plane.format.base);
    let channels = 0..storage.channels().min(if base.has_alpha() { 4 } else { 3 });
    let is_written = |&channel: &usize| components >> base.components()[channel] & 1 != 0;
    if channels.clone().all(|channel| is_written(&channel)) {
        return u128::MAX;
    }
    channels.filter(is_written).fold(0, |mask, channel| mask | storage.channel_mask(channel))
}

impl<P: Profile> Drawer<'_, P> {
    /// Returns whether the accumulation buffer is to be cleared too, which is left to the caller.
    pub fn clear(&mut self, buffers: GLbitfield) -> Result<bool> {
        let accumulation = if self.caps.has(Feature::Accumulation) { gl::ACCUM_BUFFER_BIT } else { 0 };
        let unknown =
            buffers & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | accumulation);
        ensure!(unknown == 0, INVALID_VALUE, "the bits {unknown:#x} name no buffer");
        let view = self.framebuffers.draw_view(self.queue, DRAW)?;
        if self.raster.discard || !self.queries.should_render() {
            return Ok(false);
        }
        // The exact integers hold until the floats that stand for them are changed.
        let (color, integers) = (self.raster.color.clear, self.raster.integer_clear_color);
        let color = if integers.map(|value| value as f32) == color { integers } else { color.map(f64::from) };
        let values = ClearValues {
            colors: [(buffers & gl::COLOR_BUFFER_BIT != 0).then_some(color); MAX_DRAW_BUFFERS],
            depth: (buffers & gl::DEPTH_BUFFER_BIT != 0).then_some(self.raster.depth.clear),
            stencil: (buffers & gl::STENCIL_BUFFER_BIT != 0).then_some(self.raster.stencil.clear),
        };
        self.clear_view(&view, &values);
        Ok(buffers & accumulation != 0)
    }

    pub fn clear_buffer(
        &mut self,
        selector: Selector,
        buffer: GLenum,
        draw_buffer: GLint,
        value: ClearValue,
    ) -> Result {
        self.framebuffers.framebuffer_name(selector)?;
        let mut values = ClearValues::default();
        let mut color = None;
        match (buffer, value) {
            (gl::COLOR, ClearValue::Floats(given)) => color = Some(given.map(f64::from)),
            (gl::COLOR, ClearValue::Ints(given)) => color = Some(given.map(f64::from)),
            (gl::COLOR, ClearValue::Uints(given)) => color = Some(given.map(f64::from)),
            (gl::DEPTH, ClearValue::Floats([depth, ..])) => values.depth = Some(depth.into()),
            (gl::STENCIL, ClearValue::Ints([stencil, ..])) => values.stencil = Some(stencil),
            (gl::DEPTH_STENCIL, ClearValue::DepthStencil(depth, stencil)) => {
                (values.depth, values.stencil) = (Some(depth.into()), Some(stencil));
            }
            _ => return Err(GlError::bad_enum("buffer for this command", buffer)),
        }
        let count = if buffer == gl::COLOR { MAX_DRAW_BUFFERS } else { 1 };
        ensure!(
            (draw_buffer as usize) < count,
            INVALID_VALUE,
            "{} has no draw buffer {draw_buffer}",
            gl::name(buffer)
        );
        values.colors[draw_buffer as usize] = color;
        let view = self.framebuffers.draw_view(self.queue, selector)?;
        if !self.raster.discard && self.queries.should_render() {
            self.clear_view(&view, &values);
        }
        Ok(())
    }
    /// Of the per-fragment state, only the scissor test, sRGB conversion and the write masks apply (OpenGL
    /// 4.6, section 17.4.3).
    fn clear_view(&mut self, view: &DrawView, values: &ClearValues) {
        let raster = self.raster;
        let color_fill = |(plane, buffer): &(Plane, usize)| {
            fill(plane, values.colors[*buffer]?, color_mask(plane, raster.color.write_masks[*buffer]))
        };
        let depth_mask = if raster.depth.write_mask { u128::MAX } else { 0 };
        let stencil_fill = |(plane, index): (&Plane, i32)| {
            let mut pixel = Pixel::default();
            pixel[STENCIL_COMPONENT] = index.into();
            let mask = raster.stencil.faces[0].write_mask as u8;
            fill(plane, pixel, if mask == u8::MAX { u128::MAX } else { mask.into() })
        };
        let clear = Clear {
            area: view.bounds.intersection(raster.scissor.rect()),
            colors: view.colors.iter().map(|color| color.as_ref().and_then(color_fill)).collect(),
            depth: view
                .depth
                .as_ref()
                .zip(values.depth)
                .and_then(|(plane, depth)| fill(plane, [depth; 4], depth_mask)),
            stencil: view.stencil.as_ref().zip(values.stencil).and_then(stencil_fill),
        };
        if clear.colors.iter().any(Option::is_some) {
            view.damage();
        } else if clear.depth.is_none() && clear.stencil.is_none() {
            return;
        }
        if !clear.area.is_empty() {
            self.queue.clear(&view.targets, clear);
        }
    }
}
