//! `glTexImage` and `glTexSubImage`.

use vertigl_pipeline::Queue;

use super::client::{PixelRect, Pixels, UnpackSource};
use super::rows::upload;
use super::store::PixelLayout;
use super::{PixelModes, Transfers};
use crate::Result;
use crate::texture::{
    Level, LevelPart, NewImage, Region, SelectedImage, SubImage, check_can_encode, check_upload,
    format_for_upload,
};

impl Transfers<'_> {
    pub fn tex_image(&mut self, image: &NewImage, rect: PixelRect, pixels: Pixels) -> Result {
        let slot = self.textures.level_slot(image)?;
        let layout = self.unpack_layout(rect, pixels)?;
        let format = format_for_upload(self.caps, image.internal_format, &layout.client)?;
        check_can_encode(format)?;
        let Some(shape) = self.textures.shape_for(&slot, format, rect.size, image.border)? else {
            return Ok(());
        };
        let Some(source) = self.pixel_source(&layout, pixels)? else {
            return self.textures.specify(self.queue, &slot, shape, None);
        };
        self.textures.specify(
            self.queue,
            &slot,
            shape,
            Some(&|level, region| write_level(self.queue, self.pixel_modes, &source, &layout, level, region)),
        )
    }

    pub fn tex_sub_image(&mut self, image: &SubImage, rect: PixelRect, pixels: Pixels) -> Result {
        let SelectedImage { object, face } =
            self.textures.texture_to_fill(image.texture, image.dimensions)?;
        let level = object.target.level(image.level)?;
        let layout = self.unpack_layout(rect, pixels)?;
        let mut state = object.lock();
        let part = LevelPart::of_level(&state, face, level)?;
        check_upload(self.caps, part.format, &layout.client)?;
        check_can_encode(part.format)?;
        let part = part.narrowed(image.offset, rect.size)?.of_whole_blocks()?;
        let Some(source) = self.pixel_source(&layout, pixels)? else { return Ok(()) };
        self.textures.fill(self.queue, &mut state, &part, &|level, region| {
            write_level(self.queue, self.pixel_modes, &source, &layout, level, region)
        })
    }
}

/// Stores a program's pixels in a region of a level. `None` if memory ran out.
fn write_level(
    queue: &Queue,
    modes: &PixelModes,
    source: &UnpackSource,
    layout: &PixelLayout,
    level: &mut Level,
    region: Region,
) -> Option<()> {
    upload(queue, source, layout, modes.operations(layout.client.kind), &level.picture, region);
    level.compress(queue, region)
}
