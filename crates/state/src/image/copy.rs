//! Levels that are filled from other images: `glCopyTexImage`, `glCopyTexSubImage` and mipmaps.

use vertigl_format::{BaseFormat, Component, Encoding, Format, PixelKind};
use vertigl_gl::{self as gl, GLint, GLsizei};
use vertigl_pipeline::{Extent, Rect};

use super::formats::{check_can_encode, is_component_count, is_renderable};
use super::picture::{Picture, Plane, Region};
use super::read::copy_through;
use super::resample::{Stretch, reduce};
use super::specify::{NewImage, Part, SubImage};
use super::target::{Selected, Target};
use super::texture::{Level, Shape, TextureState};
use super::{ColorBuffer, Ref, Surface, no_memory};
use crate::{Context, GlError, Result, ensure, invalid_operation};

fn kind_of(format: &Format) -> PixelKind {
    match format.base {
        BaseFormat::Depth => PixelKind::Depth,
        BaseFormat::DepthStencil => PixelKind::DepthStencil,
        _ if format.is_integer() => PixelKind::Integer,
        _ => PixelKind::Color,
    }
}

/// Whether OpenGL ES can copy from the one to the other: OpenGL ES 3.0, table 3.15.
fn es_can_copy(from: &Format, to: &Format) -> bool {
    let has = |format: &Format, component| format.bits(component) > 0;
    let colors = [Component::Red, Component::Green, Component::Blue, Component::Alpha];
    let has_components = colors.into_iter().all(|component| has(from, component) || !has(to, component));
    to.base.is_color()
        && to.compression.is_none()
        && has_components
        && from.storage.encoding == to.storage.encoding
}

impl Context {
    /// What a texture of this format copies from the read framebuffer.
    fn picture_to_copy(&mut self, format: &Format) -> Result<Picture> {
        check_can_encode(format)?;
        let picture = self.picture_to_read(kind_of(format))?;
        let source = picture.first().format;
        ensure!(
            !self.is_es() || es_can_copy(source, format),
            INVALID_OPERATION,
            "OpenGL ES cannot copy {} to {}",
            gl::name(source.name),
            gl::name(format.name)
        );
        Ok(picture)
    }

    /// Copies the pixels from `corner` on to a region of a level that is one layer deep.
    fn copy_to_level(
        &self,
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
        if let Some(operations) = self.images.operations(kind_of(level.shape.format)) {
            transferred = Picture::new(level.shape.format, Extent::flat(width, height))?;
            copy_through(&self.queue, source, area, Some(operations), &transferred)?;
            (source, area) = (&transferred, transferred.first().bounds());
        }
        for (from, to) in source.planes.iter().zip(&level.picture.planes) {
            let (from, to) = (from.with_srgb(false), to.with_srgb(false));
            if !level.picture.rows_are_layers {
                Stretch::moving(area, x, y).copy(&self.queue, &from, &to.layer(z as u32)?)?;
                continue;
            }
            for row in 0..height as i32 {
                let row_area = Rect::sized(area.x0, area.y0.saturating_add(row), width as i32, 1);
                Stretch::moving(row_area, x, 0).copy(&self.queue, &from, &to.layer((y + row) as u32)?)?;
            }
        }
        level.compress(&self.queue, region)
    }

    pub fn copy_tex_image(&mut self, image: &NewImage, corner: [GLint; 2], size: [GLsizei; 3]) -> Result {
        let place = self.place_for(image)?;
        ensure!(place.selected.is_some(), INVALID_ENUM, "pixels cannot be copied to a proxy");
        let format =
            self.texture_format(image.internal_format).filter(|format| !is_component_count(format.name));
        let format = format.ok_or_else(|| GlError::bad_enum("internal format", image.internal_format))?;
        let Some(shape) = self.shape_for(&place, format, size, image.border)? else { return Ok(()) };
        let source = self.picture_to_copy(format)?;
        self.specify(
            &place,
            shape,
            Some(&|gl, level, region| gl.copy_to_level(&source, corner, level, region)),
        )
    }

    pub fn copy_tex_sub_image(&mut self, image: &SubImage, corner: [GLint; 2], size: [GLsizei; 3]) -> Result {
        let Selected { object, face } = self.texture_to_fill(image.texture, image.dimensions)?;
        let level = object.target.level(image.level)?;
        let part =
            Part::of_level(&object.lock(), face, level)?.narrowed(image.offset, size)?.of_whole_blocks()?;
        // The texture is not locked meanwhile, because it may be attached to the read framebuffer.
        let source = self.picture_to_copy(part.format)?;
        self.fill(&mut object.lock(), &part, &|gl, level, region| {
            gl.copy_to_level(&source, corner, level, region)
        })
    }

    /// `eglBindTexImage` and its kin: the bound 2D texture becomes a copy of a surface's colours.
    pub fn bind_surface_texture(&mut self, surface: &Surface, with_alpha: bool) -> Result {
        let internal_format = if with_alpha { gl::RGBA } else { gl::RGB };
        let place = self.place_for(&NewImage {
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
        let Some(shape) = self.shape_for(&place, format, size, 0)? else { return Ok(()) };
        self.invalidate();
        let config = surface.config();
        if let Some(Selected { object, .. }) = &place.selected
            && config.samples == 0
            && (with_alpha || !config.alpha)
        {
            // The buffer is what the texture would hold, so they share it.
            object.edit().adopt(source);
            self.shared.images.note_new_storage();
            return Ok(());
        }
        self.specify(
            &place,
            shape,
            Some(&|gl, level, region| gl.copy_to_level(&source, [0, 0], level, region)),
        )
    }

    pub fn generate_mipmap(&mut self, which: Ref) -> Result {
        let object = self.texture(which, Target::has_mipmaps)?;
        let mut state = object.lock();
        let base = state.base_level();
        let Some(Shape { format, .. }) = state.shape(base) else {
            ensure!(
                object.target.faces() == 1,
                INVALID_OPERATION,
                "the cube map's faces differ in size or format"
            );
            return if self.is_es() {
                Err(invalid_operation!("level {base} has not been specified"))
            } else {
                Ok(())
            };
        };
        let suits_es = format.base.is_color() && (format.base.is_legacy() || is_renderable(format, self.api));
        let has_means = !format.is_integer() && !format.base.has_stencil() && (suits_es || !self.is_es());
        ensure!(has_means, INVALID_OPERATION, "mipmaps cannot be made of {}", gl::name(format.name));
        (0..object.target.faces()).try_for_each(|face| self.make_mipmaps(&mut state, face))
    }

    /// Derives the levels of one face from its base level.
    pub(super) fn make_mipmaps(&mut self, state: &mut TextureState, face: usize) -> Result {
        let Some(base) = state.level(state.base_level(), face).map(|level| level.shape) else {
            return Ok(());
        };
        let levels = state.mipmap_levels(base.size);
        let as_light = base.format.storage.encoding == Encoding::Srgb
            && state.parameters.sampler.srgb_decode == gl::DECODE_EXT;
        let first_plane = |level: &Level| -> Plane { level.picture.first().with_srgb(as_light) };
        for level in levels.clone().skip(1).filter(|_| !base.is_empty()) {
            let shape = Shape { size: state.target.reduced(base.size, level - levels.start), ..base };
            if state.level(level, face).is_none_or(|existing| existing.shape != shape) {
                state.resolved = None;
                state.define(level, face, shape).ok_or_else(no_memory)?;
                self.shared.images.note_new_storage();
            }
            let Some(source) = state.level(level - 1, face).map(first_plane) else { break };
            let Some(target) = state.level_mut(level, face) else { break };
            reduce(&self.queue, &source, &first_plane(target)).ok_or_else(no_memory)?;
        }
        // Compressing last keeps each level's error out of the smaller ones.
        for level in levels.skip(1).filter(|_| !base.is_empty()) {
            state
                .level_mut(level, face)
                .and_then(|level| level.compress(&self.queue, Region::whole(level.shape.size)));
        }
        Ok(())
    }
}
