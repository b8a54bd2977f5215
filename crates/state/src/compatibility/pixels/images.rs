//! `glBitmap`, `glDrawPixels` and `glCopyPixels`, each drawn as one rectangle that reads an image.

use std::sync::Arc;

use vertigl_format::{Encoding, Storage};
use vertigl_gl::{self as gl, GLenum, GLint, GLsizei};
use vertigl_pipeline::{Compare, DrawState, Image, Queue, Rect, Texture};

use super::PixelPath;
use super::rectangle::{Placement, bypass_fragment_stage, image_of, texture_of};
use super::shaders::Role;
use crate::compatibility::fixed_function::unknown;
use crate::transfer::{PixelImage, PixelRect, Pixels};
use crate::{Result, ensure, non_negative};

#[derive(Clone, Copy, Debug)]
pub struct Zoom(pub [f32; 2]);

impl Default for Zoom {
    fn default() -> Self {
        Self([1.0; 2])
    }
}

/// The arguments of `glBitmap`, with the pixels unpacked so that a list has them ready.
pub struct Bitmap {
    texture: Option<Arc<Texture>>,
    size: [u32; 2],
    origin: [f32; 2],
    advance: [f32; 2],
}

impl Bitmap {
    /// `texels` has a byte for each pixel, or none at all.
    pub(crate) fn new(
        queue: &Queue,
        size: [u32; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        texels: &[u8],
    ) -> Result<Self> {
        let is_visible = texels.iter().any(|&texel| texel != 0);
        let image =
            is_visible.then(|| image_of(queue, Storage::new([8, 0, 0, 0], Encoding::Unorm), size, texels));
        Ok(Self { texture: image.transpose()?.map(texture_of), size, origin, advance })
    }
}

fn size_of_image(image: &Image) -> [u32; 2] {
    [image.extent().width, image.extent().height]
}

impl PixelPath<'_> {
    pub fn pixel_zoom(&mut self, zoom: [f32; 2]) -> Result {
        self.state.zoom = Zoom(zoom);
        Ok(())
    }

    pub fn unpack_glyph(
        &mut self,
        [width, height]: [GLsizei; 2],
        origin: [f32; 2],
        advance: [f32; 2],
        pixels: Pixels<'_>,
    ) -> Result<Bitmap> {
        let size = [non_negative("the width", width)? as u32, non_negative("the height", height)? as u32];
        let texels = self.transfers().unpack_bitmap(width, height, pixels)?.unwrap_or_default();
        Bitmap::new(self.draw.queue, size, origin, advance, &texels)
    }

    pub fn bitmap(&mut self, bitmap: &Bitmap) -> Result {
        let state = self.draw.draw_state()?;
        if self.should_draw_pixels(gl::BITMAP_TOKEN, &state)
            && let Some(texture) = &bitmap.texture
        {
            // Programs aim at whole pixels through a projection, and fall just short of them.
            let position = self.state.raster_position.position;
            let corner = [0, 1].map(|axis| (position[axis] - bitmap.origin[axis] + Placement::NUDGE).floor());
            let placement = Placement::unzoomed(corner, bitmap.size);
            self.draw_rectangle(DrawState::clone(&state), texture.clone(), Role::Coverage, placement)?;
        }
        let raster = &mut self.state.raster_position;
        // An invalid raster position is not advanced either (OpenGL 4.6 compatibility, section 14.8).
        if raster.valid {
            raster.position[0] += bitmap.advance[0];
            raster.position[1] += bitmap.advance[1];
        }
        Ok(())
    }

    pub fn draw_pixels(&mut self, rect: PixelRect, pixels: Pixels<'_>) -> Result {
        let format = rect.format;
        let is_integer = matches!(format, gl::RG_INTEGER | gl::RED_INTEGER..=gl::LUMINANCE_ALPHA_INTEGER_EXT);
        ensure!(!is_integer, INVALID_OPERATION, "{} pixels cannot be drawn", gl::name(format));
        let image = self.transfers().unpack_image(rect, pixels)?;
        self.draw_image(gl::DRAW_PIXEL_TOKEN, format, image)
    }

    pub fn copy_pixels(&mut self, [x, y]: [GLint; 2], [width, height]: [GLsizei; 2], kind: GLenum) -> Result {
        non_negative("the width", width)?;
        non_negative("the height", height)?;
        let format = match kind {
            gl::COLOR => gl::RGBA,
            gl::DEPTH => gl::DEPTH_COMPONENT,
            gl::STENCIL => gl::STENCIL_INDEX,
            gl::DEPTH_STENCIL => kind,
            _ => return unknown("kind of pixel to copy", kind),
        };
        let image = self.transfers().read_image(Rect::sized(x, y, width, height), format, true)?;
        self.draw_image(gl::COPY_PIXEL_TOKEN, format, image)
    }

    fn draw_image(&mut self, token: GLenum, format: GLenum, image: PixelImage) -> Result {
        let mut state = DrawState::clone(&*self.draw.draw_state()?);
        let lacks = |kind, buffer: &Option<Image>| {
            (format == kind || format == gl::DEPTH_STENCIL) && buffer.is_none()
        };
        ensure!(
            !lacks(gl::DEPTH_COMPONENT, &state.targets.depth),
            INVALID_OPERATION,
            "there is no depth buffer"
        );
        ensure!(
            !lacks(gl::STENCIL_INDEX, &state.targets.stencil),
            INVALID_OPERATION,
            "there is no stencil buffer"
        );
        if !self.should_draw_pixels(token, &state) {
            return Ok(());
        }
        let ([x, y, ..], Zoom(zoom)) = (self.state.raster_position.position, self.state.zoom);
        let place = |image: &Image| Placement { corner: [x, y], zoom, size: size_of_image(image) };
        if let Some(stencil) = &image.stencil {
            self.write_stencil(&state, stencil, place(stencil));
            // Depths that come with stencil values bypass the tests, as those do.
            bypass_fragment_stage(&mut state);
            state.ops.modes.colors.iter_mut().for_each(|color| color.write_mask = 0);
            (state.ops.modes.depth_test, state.ops.modes.depth_write) =
                (Some(Compare::Always), self.draw.raster.depth.write_mask);
        }
        let Some((image, role)) = image.color.zip(Some(Role::Color)).or(image.depth.zip(Some(Role::Depth)))
        else {
            return Ok(());
        };
        let placement = place(&image);
        self.draw_rectangle(state, texture_of(image), role, placement)
    }

    /// Says whether a pixel command makes fragments, having fed it back if that is the mode.
    fn should_draw_pixels(&mut self, token: GLenum, state: &DrawState) -> bool {
        let (raster, render_mode) = (&self.state.raster_position, &mut self.draw.profile.render_mode);
        if raster.valid && render_mode.mode == gl::FEEDBACK {
            render_mode.write_token(token);
            render_mode
                .write_vertex(raster.position, bytemuck::cast_slice(&[raster.color, raster.coordinates[0]]));
        }
        raster.valid
            && render_mode.mode == gl::RENDER
            && !state.raster.modes.discard
            && self.draw.queries.should_render()
    }

    /// Stencil values make no fragments: they go straight to the buffer.
    fn write_stencil(&mut self, state: &DrawState, source: &Image, placement: Placement) {
        let Some(target) = &state.targets.stencil else { return };
        let extent = target.extent();
        let whole = Rect::sized(0, 0, extent.width as i32, extent.height as i32);
        let rect = placement.rect(state.raster.viewport.scissor.intersection(whole));
        let mask = self.draw.raster.stencil.faces[0].write_mask as u8;
        let texel = |axis, pixel: i32| {
            (placement.source(axis, pixel as f32 + 0.5) as u32).min(placement.size[axis] - 1)
        };
        let (values, mut stencil) = (self.draw.queue.rows(source), self.draw.queue.rows_mut(target));
        for y in rect.y0..rect.y1 {
            for x in rect.x0..rect.x1 {
                let value = values.row(0..placement.size[0], texel(1, y), 0, 0)[texel(0, x) as usize];
                for sample in 0..extent.samples {
                    let stored = &mut stencil.row_mut(0..extent.width, y as u32, 0, sample)[x as usize];
                    *stored = *stored & !mask | value & mask;
                }
            }
        }
    }
}
