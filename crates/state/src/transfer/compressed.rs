//! The commands that upload and return compressed blocks.

use vertigl_caps::{Api, Feature};
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLsizei};
use vertigl_pipeline::Queue;

use super::Transfers;
use super::block_layout::BlockLayout;
use super::client::{ClientDestination, ClientSource, Pixels, RecordedPixels, UnpackSource};
use super::download::{TexelQuery, has_readable_levels};
use crate::texture::{
    Level, LevelPart, LevelShape, NewImage, PALETTED_FORMATS, Region, SelectedImage, SubImage, checked_size,
    internal_format,
};
use crate::{GlError, Result, ensure, invalid_operation};

/// Refuses a `len` that is not that of this many texels.
fn check_len(format: &'static Format, size: [u32; 3], len: GLsizei) -> Result {
    // Beyond any texture, and the product of three such lengths cannot overflow.
    let is_sane = size.iter().all(|&length| length <= 1 << 20);
    let expected = if is_sane { LevelShape::new(format, size).compressed_bytes() } else { usize::MAX };
    ensure!(
        usize::try_from(len) == Ok(expected),
        INVALID_VALUE,
        "{size:?} texels of {} do not take {len} bytes",
        gl::name(format.name)
    );
    Ok(())
}

fn store_blocks(
    queue: &Queue,
    source: &UnpackSource,
    layout: &BlockLayout,
    level: &Level,
    region: Region,
) -> Option<()> {
    let blocks = level.blocks.as_ref()?;
    let mut stored = queue.rows_mut(&blocks.image);
    source.read(queue, |given| {
        for row in blocks.rows(level.shape.format, region) {
            stored.row_mut(row.x, row.y, row.layer, 0).copy_from_slice(&given[layout.row(row.place)]);
        }
    });
    drop(stored);
    level.decode(queue, region)
}

impl Transfers<'_> {
    fn compressed_format(&self, name: GLenum) -> Result<&'static Format> {
        let format = internal_format(self.caps, name).filter(|format| format.compression.is_some());
        format.ok_or_else(|| GlError::bad_enum("specific compressed format", name))
    }

    /// Copies for a display list the `len` bytes of an image's blocks, and whatever the store puts between them.
    pub fn record_blocks(
        &self,
        format: GLenum,
        size: [GLsizei; 3],
        dimensions: usize,
        len: GLsizei,
        pointer: &dyn ClientSource,
    ) -> Result<RecordedPixels> {
        let layout = self.compressed_format(format).and_then(|format| {
            let size = checked_size(size)?;
            check_len(format, size, len)?;
            BlockLayout::new(&self.pixel_modes.unpack, format, size, dimensions)
        });
        self.record_bytes(layout.map_or(len.max(0) as usize, |layout| layout.len), pointer)
    }

    pub fn compressed_tex_image(
        &mut self,
        image: &NewImage,
        size: [GLsizei; 3],
        len: GLsizei,
        data: Pixels,
    ) -> Result {
        if self.caps.has(Feature::PalettedTextures) && PALETTED_FORMATS.contains(&image.internal_format) {
            return self.paletted_tex_image(image, size, len, data);
        }
        let slot = self.textures.level_slot(image)?;
        let format = self.compressed_format(image.internal_format)?;
        ensure!(
            image.border == 0 || self.caps.api() != Api::Es,
            INVALID_VALUE,
            "a compressed image has no border"
        );
        ensure!(image.border == 0, INVALID_OPERATION, "a compressed image has no border");
        let Some(shape) = self.textures.shape_for(&slot, format, size, 0)? else { return Ok(()) };
        check_len(format, shape.size, len)?;
        let layout = BlockLayout::new(self.unpack_store(data), format, shape.size, image.dimensions)?;
        let Some(source) = self.source(data, layout.len, 1)? else {
            return self.textures.specify(self.queue, &slot, shape, None);
        };
        self.textures.specify(
            self.queue,
            &slot,
            shape,
            Some(&|level, region| store_blocks(self.queue, &source, &layout, level, region)),
        )
    }

    pub fn compressed_tex_sub_image(
        &mut self,
        image: &SubImage,
        size: [GLsizei; 3],
        format: GLenum,
        len: GLsizei,
        data: Pixels,
    ) -> Result {
        let SelectedImage { object, face } =
            self.textures.texture_to_fill(image.texture, image.dimensions)?;
        let is_paletted = self.caps.has(Feature::PalettedTextures) && PALETTED_FORMATS.contains(&format);
        ensure!(!is_paletted, INVALID_OPERATION, "a paletted image can only be replaced whole");
        let is_plain = internal_format(self.caps, format).is_some_and(|format| format.compression.is_none());
        ensure!(
            !is_plain || self.caps.api() != Api::Es,
            INVALID_OPERATION,
            "{} is not compressed",
            gl::name(format)
        );
        let format = self.compressed_format(format)?;
        let level = object.target.level(image.level)?;
        check_len(format, checked_size(size)?, len)?;
        let mut state = object.lock();
        let part = LevelPart::of_level(&state, face, level)?;
        ensure!(
            part.format == format,
            INVALID_OPERATION,
            "the level is {}, not {}",
            gl::name(part.format.name),
            gl::name(format.name)
        );
        let part = part.narrowed(image.offset, size)?.of_whole_blocks()?;
        let layout = BlockLayout::new(self.unpack_store(data), format, part.region.size, image.dimensions)?;
        let Some(source) = self.source(data, layout.len, 1)? else { return Ok(()) };
        self.textures.fill(self.queue, &mut state, &part, &|level, region| {
            store_blocks(self.queue, &source, &layout, level, region)
        })
    }

    pub fn get_compressed_tex_image(
        &mut self,
        query: TexelQuery,
        destination: &mut dyn ClientDestination,
    ) -> Result {
        let SelectedImage { object, face } =
            self.textures.texture_face(query.texture, has_readable_levels)?;
        let state = object.lock();
        let part = query.part(&state, face)?.filter(|part| part.format.compression.is_some());
        let part = part.ok_or_else(|| invalid_operation!("level {} is not compressed", query.level))?;
        let part = part.of_whole_blocks().map_err(GlError::into_invalid_value)?;
        let dimensions = if face.is_none() { 3 } else { object.target.dimensions() };
        let layout = BlockLayout::new(&self.pixel_modes.pack, part.format, part.region.size, dimensions)?;
        let Some(mut sink) = self.sink(destination, layout.len, 1)? else { return Ok(()) };
        for (face, region) in part.faces() {
            let Some(blocks) = state.level(part.level, face).and_then(|level| level.blocks.as_ref()) else {
                continue;
            };
            let stored = self.queue.rows(&blocks.image);
            sink.write(self.queue, |out| {
                for row in blocks.rows(part.format, region) {
                    out[layout.row(row.place)].copy_from_slice(stored.row(row.x, row.y, row.layer, 0));
                }
            });
        }
        Ok(())
    }
}
