//! OES_compressed_paletted_texture: a palette, and then the indices of one level or of several.

use vertigl_gl::{self as gl, GLenum, GLsizei};
use vertigl_pipeline::MAX_IMAGE_SIZE;

use super::Transfers;
use super::client::{ClientSource, PixelRect, Pixels};
use super::store::PixelStore;
use crate::texture::{NewImage, PALETTED_FORMATS, checked_size};
use crate::{Result, ensure, ensure_room};

/// The format, type and size of a palette's entries.
const ENTRIES: [(GLenum, GLenum, usize); 5] = [
    (gl::RGB, gl::UNSIGNED_BYTE, 3),
    (gl::RGBA, gl::UNSIGNED_BYTE, 4),
    (gl::RGB, gl::UNSIGNED_SHORT_5_6_5, 2),
    (gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4, 2),
    (gl::RGBA, gl::UNSIGNED_SHORT_5_5_5_1, 2),
];

struct Expanded(Vec<u8>);

impl ClientSource for Expanded {
    fn address(&self) -> usize {
        self.0.as_ptr() as usize
    }

    fn bytes(&self, len: usize) -> &[u8] {
        &self.0[..len]
    }
}

impl Transfers<'_> {
    /// The level is 0, or minus the number of the last one.
    pub(super) fn paletted_tex_image(
        &mut self,
        image: &NewImage,
        size: [GLsizei; 3],
        len: GLsizei,
        data: Pixels,
    ) -> Result {
        let number = (image.internal_format - PALETTED_FORMATS.start()) as usize;
        let (format, data_type, entry_bytes) = ENTRIES[number % ENTRIES.len()];
        let index_bits = if number < ENTRIES.len() { 4 } else { 8 };
        let [width, height, _] = checked_size(size)?;
        let (longest, last_level) = (width.max(height), image.level.unsigned_abs());
        ensure!(image.dimensions == 2, INVALID_OPERATION, "only a 2D image can be paletted");
        ensure!(image.border == 0, INVALID_VALUE, "a paletted image has no border");
        ensure!(
            longest <= MAX_IMAGE_SIZE && image.level <= 0 && last_level <= longest.max(1).ilog2(),
            INVALID_VALUE,
            "a paletted image of {width}x{height} cannot have the level {}",
            image.level
        );

        let sides = |level: u32| [width, height].map(|side| (side >> level).max(side.min(1)) as usize);
        let index_bytes = |level| (sides(level).iter().product::<usize>() * index_bits).div_ceil(8);
        let palette_bytes = entry_bytes << index_bits;
        let expected = palette_bytes + (0..=last_level).map(index_bytes).sum::<usize>();
        ensure!(
            usize::try_from(len) == Ok(expected),
            INVALID_VALUE,
            "the image takes {expected} bytes, not {len}"
        );
        ensure_room(expected + width as usize * height as usize * entry_bytes)?;
        let given = match self.source(data, expected, 1)? {
            Some(source) => source.read(self.queue, <[u8]>::to_vec),
            None => vec![0; expected],
        };

        let (palette, mut indices) = given.split_at(palette_bytes);
        let tight = PixelStore { alignment: 1, ..PixelStore::default() };
        let store = std::mem::replace(&mut self.pixel_modes.unpack, tight);
        let result = (0..=last_level).try_for_each(|level| {
            let [width, height] = sides(level);
            let texel = |at: usize| {
                // The first of two texels is in the high half of their byte.
                let index = if index_bits == 8 { indices[at] } else { indices[at / 2] << (at % 2 * 4) >> 4 };
                &palette[usize::from(index) * entry_bytes..][..entry_bytes]
            };
            let texels = Expanded((0..width * height).flat_map(texel).copied().collect());
            indices = &indices[index_bytes(level)..];
            self.tex_image(
                &NewImage { level: level as i32, internal_format: format, ..*image },
                PixelRect::flat(width as GLsizei, height as GLsizei, format, data_type),
                Pixels::Pointer(&texels),
            )
        });
        self.pixel_modes.unpack = store;
        result
    }
}
