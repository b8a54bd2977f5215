//! Levels that are filled from a framebuffer or a surface.

use vertigl_caps::Feature;
use vertigl_format::{BaseFormat, Component, Format, PixelKind};
use vertigl_gl::{self as gl, GLint, GLsizei};
use vertigl_pipeline::{Extent, Queue, Rect};

use super::read::copy_through;
use super::{PixelModes, Transfers};
use crate::framebuffer::{ColorBuffer, Surface};
use crate::texture::{
    Level, LevelPart, NewImage, Picture, Region, SelectedImage, Stretch, SubImage, check_can_encode,
    is_component_count, texture_format,
};
use crate::{GlError, Result, ensure};

pub(super) fn kind_of(format: &Format) -> PixelKind {
    match format.base {
        BaseFormat::Depth => PixelKind::Depth,
        BaseFormat::Stencil => PixelKind::Stencil,
        BaseFormat::DepthStencil => PixelKind::DepthStencil,
        _ if format.is_integer() => PixelKind::Integer,
        _ => PixelKind::Color,
    }
}

/// Whether OpenGL ES can copy from the one to the other: OpenGL ES 3.0, table 3.16.
fn es_can_copy(from: &Format, to: &Format) -> bool {
    let has = |format: &Format, component| format.bits(component) > 0;
    let colors = [Component::Red, Component::Green, Component::Blue, Component::Alpha];
    let has_components = colors.into_iter().all(|component| has(from, component) || !has(to, component));
    to.base.is_color()
        && to.compression.is_none()
        && has_components
        && from.storage.encoding == to.storage.encoding
}

impl Transfers<'_> {
    /// What a texture of this format copies from the read framebuffer.
    fn picture_to_copy(&mut self, format: &Format) -> Result<Picture> {
        check_can_encode(format)?;
        let picture = self.picture_to_read(kind_of(format))?;
        let source = picture.first().format;
        ensure!(
            self.caps.has(Feature::FormatConversion) || es_can_copy(source, format),
            INVALID_OPERATION,
            "OpenGL ES cannot copy {} to {}",
            gl::name(source.name),
            gl::name(format.name)
        );
        Ok(picture)
    }

    pub fn copy_tex_image(&mut self, image: &NewImage, corner: [GLint; 2], size: [GLsizei; 3]) -> Result {
        let slot = self.textures.level_slot(image)?;
        ensure!(slot.selected.is_some(), INVALID_ENUM, "pixels cannot be copied to a proxy");
        let format = texture_format(self.caps, image.internal_format)
            .filter(|format| !is_component_count(format.name));
        let format = format.ok_or_else(|| GlError::bad_enum("internal format", image.internal_format))?;
        let Some(shape) = self.textures.shape_for(&slot, format, size, image.border)? else { return Ok(()) };
        let source = self.picture_to_copy(format)?;
        self.textures.specify(
            self.queue,
            &slot,
            shape,
            Some(&|level, region| {
                copy_to_level(self.pixel_modes, self.queue, &source, corner, level, region)
            }),
        )
    }

    pub fn copy_tex_sub_image(&mut self, image: &SubImage, corner: [GLint; 2], size: [GLsizei; 3]) -> Result {
        let SelectedImage { object, face } =
            self.textures.texture_to_fill(image.texture, image.dimensions)?;
        let level = object.target.level(image.level)?;
        let part = LevelPart::of_level(&object.lock(), face, level)?
            .narrowed(image.offset, size)?
            .of_whole_blocks()?;
        // The texture is not locked meanwhile, because it may be attached to the read framebuffer.
        let source = self.picture_to_copy(part.format)?;
        self.textures.fill(self.queue, &mut object.lock(), &part, &|level, region| {
            copy_to_level(self.pixel_modes, self.queue, &source, corner, level, region)
        })
    }

    /// `eglBindTexImage` and its kin: the bound 2D texture becomes a copy of a surface's colours.
    pub fn bind_surface_texture(&mut self, surface: &Surface, with_alpha: bool) -> Result {
        let internal_format = if with_alpha { gl::RGBA } else { gl::RGB };
        let slot = self.textures.level_slot(&NewImage {
            dimensions: 2,
            target: gl::TEXTURE_2D,
            level: 0,
            internal_format,
            border: 0,
        })?;
        let format =
            Format::find(internal_format).ok_or_else(|| GlError::bad_enum("format", internal_format))?;
        let source = Picture::from(surface.color_to_read(ColorBuffer::Back));
        let size = source.size().map(|length| length as GLsizei);
        let Some(shape) = self.textures.shape_for(&slot, format, size, 0)? else { return Ok(()) };
        self.framebuffers.is_stale = true;
        let config = surface.config();
        if let Some(SelectedImage { object, .. }) = &slot.selected
            && config.samples == 0
            && (with_alpha || !config.alpha)
        {
            // The buffer is what the texture would hold, so they share it.
            object.edit().adopt(source);
            self.textures.generation.advance();
            return Ok(());
        }
        self.textures.specify(
            self.queue,
            &slot,
            shape,
            Some(&|level, region| {
                copy_to_level(self.pixel_modes, self.queue, &source, [0, 0], level, region)
            }),
        )
    }
}

/// Copies the pixels from `corner` on to a region of a level that is one layer deep.
fn copy_to_level(
    pixel_modes: &PixelModes,
    queue: &Queue,
    source: &Picture,
    corner: [GLint; 2],
    level: &mut Level,
    region: Region,
) -> Option<()> {
    let ([x, y, z], [width, height, _]) = (region.offset, region.size);
    // The slice may be one of a volume's border, whose texels are not kept.
    if region.span_within(2, level.shape.size[2]).is_empty() {
        return Some(());
    }
    let mut area = Rect::sized(corner[0], corner[1], width as i32, height as i32);
    let transferred;
    let mut source = source;
    if let Some(operations) = pixel_modes.operations(kind_of(level.shape.format)) {
        transferred = Picture::new(level.shape.format, Extent::flat(width, height))?;
        copy_through(queue, source, area, Some(operations), &transferred)?;
        (source, area) = (&transferred, transferred.first().bounds());
    }
    for (from, to) in source.planes.iter().zip(&level.picture.planes) {
        let (from, to) = (from.with_srgb(false), to.with_srgb(false));
        if !level.picture.rows_are_layers {
            Stretch::moving(area, x, y).copy(queue, &from, &to.layer(z as u32)?)?;
            continue;
        }
        for row in 0..height as i32 {
            let row_area = Rect::sized(area.x0, area.y0.saturating_add(row), width as i32, 1);
            Stretch::moving(row_area, x, 0).copy(queue, &from, &to.layer((y + row) as u32)?)?;
        }
    }
    level.compress(queue, region)
}
