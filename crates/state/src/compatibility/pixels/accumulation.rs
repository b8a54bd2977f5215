//! The accumulation buffer, which a drawable keeps as floats.

use std::sync::Arc;

use glam::Vec4;
use vertigl_format::Storage;
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{DrawState, Rect};

use super::PixelPath;
use super::rectangle::{Placement, bypass_fragment_stage, image_of, texture_of};
use super::shaders::Role;
use crate::compatibility::fixed_function::unknown;
use crate::framebuffer::Surface;
use crate::{Result, ensure, ensure_room, invalid_operation};

/// The part of a drawable's buffer that passes the scissor test.
struct Area {
    surface: Arc<Surface>,
    size: [usize; 2],
    rect: Rect,
}

impl Area {
    /// Shows `visit` each row, counted from the bottom of the area.
    fn for_each_row(&self, mut visit: impl FnMut(u32, &mut [[f32; 4]])) -> Result {
        let ([width, height], Rect { x0, y0, x1, y1 }) = (self.size, self.rect);
        let mut buffer = self.surface.accumulation();
        if buffer.len() != width * height {
            ensure_room(width * height * size_of::<[f32; 4]>())?;
        }
        buffer.resize(width * height, [0.0; 4]);
        for y in y0..if self.rect.is_empty() { y0 } else { y1 } {
            visit((y - y0) as u32, &mut buffer[y as usize * width..][x0 as usize..x1 as usize]);
        }
        Ok(())
    }

    fn map(&self, change: impl Fn(Vec4) -> Vec4) -> Result {
        self.for_each_row(|_, row| row.iter_mut().for_each(|pixel| *pixel = change((*pixel).into()).into()))
    }
}

impl PixelPath<'_> {
    /// `glClear` with `GL_ACCUM_BUFFER_BIT`.
    pub(crate) fn clear_accumulation(&mut self) -> Result {
        self.accumulation_area().map_or(Ok(()), |area| area.map(|_| self.state.accumulation_clear.into()))
    }

    pub fn clear_accum(&mut self, color: [f32; 4]) -> Result {
        self.state.accumulation_clear = color.map(|component| component.clamp(-1.0, 1.0));
        Ok(())
    }

    pub fn accum(&mut self, operation: GLenum, value: f32) -> Result {
        if !matches!(operation, gl::ACCUM | gl::LOAD | gl::RETURN | gl::MULT | gl::ADD) {
            return unknown("accumulation operation", operation);
        }
        let area =
            self.accumulation_area().ok_or_else(|| invalid_operation!("there is no accumulation buffer"))?;
        let same =
            self.draw.framebuffers.surface_read_from().is_some_and(|read| Arc::ptr_eq(&read, &area.surface));
        ensure!(same, INVALID_OPERATION, "the read and draw framebuffers differ");
        if area.rect.is_empty()
            || self.draw.raster.discard
            || self.draw.profile.render_mode.mode != gl::RENDER
            || !self.draw.queries.should_render()
        {
            return Ok(());
        }
        match operation {
            gl::ADD => area.map(|sum| sum + value),
            gl::MULT => area.map(|sum| sum * value),
            gl::RETURN => self.return_accumulation(&area, value),
            _ => self.accumulate(&area, value, operation == gl::ACCUM),
        }
    }

    fn accumulation_area(&self) -> Option<Area> {
        let surface =
            self.draw.framebuffers.surface_drawn_to().filter(|surface| surface.config().accum_bits > 0)?;
        let (width, height) = surface.size();
        let rect =
            self.draw.raster.scissor.rect().intersection(Rect::sized(0, 0, width as i32, height as i32));
        Some(Area { surface, size: [width as usize, height as usize], rect })
    }

    fn accumulate(&mut self, area: &Area, factor: f32, adds: bool) -> Result {
        let Some(image) = self.transfers().read_image(area.rect, gl::RGBA, false)?.color else {
            return Ok(());
        };
        let (texels, storage) = (self.draw.queue.rows(&image), image.storage());
        area.for_each_row(|y, row| {
            let colors = texels.row(0..row.len() as u32, y, 0, 0).chunks_exact(storage.bytes());
            for (sum, texel) in row.iter_mut().zip(colors) {
                let color = match *texel {
                    [r, g, b, a] => Vec4::from([r, g, b, a].map(f32::from)) / 255.0,
                    _ => Vec4::from_array(bytemuck::pod_read_unaligned(texel)),
                };
                *sum = (color * factor + if adds { Vec4::from(*sum) } else { Vec4::ZERO }).into();
            }
        })
    }

    fn return_accumulation(&mut self, area: &Area, factor: f32) -> Result {
        let Rect { x0, y0, x1, y1 } = area.rect;
        let size = [(x1 - x0) as u32, (y1 - y0) as u32];
        // A drawable's colours have eight bits.
        let bytes = 4 * size[0] as usize * size[1] as usize;
        ensure_room(bytes)?;
        let mut texels = Vec::with_capacity(bytes);
        area.for_each_row(|_, row| {
            texels.extend(row.as_flattened().iter().map(|sum| (sum * factor * 255.0 + 0.5) as u8))
        })?;
        let texture = texture_of(image_of(self.draw.queue, Storage::RGBA8, size, &texels)?);
        let mut state = DrawState::clone(&*self.draw.draw_state()?);
        bypass_fragment_stage(&mut state);
        self.draw_rectangle(state, texture, Role::Color, Placement::unzoomed([x0 as f32, y0 as f32], size))
    }
}
