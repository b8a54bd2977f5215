//! `glPixelStore`: where the rows of an image lie in a program's memory (OpenGL 4.6, section 8.4.4.1).

use std::ops::Range;

use vertigl_caps::Feature;
use vertigl_format::ClientFormat;
use vertigl_gl::{self as gl, GLenum};

use super::PixelModes;
use crate::{GlError, Result, Value, ensure, non_negative};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelStore {
    pub swap_bytes: bool,
    pub lsb_first: bool,
    pub row_length: u32,
    pub image_height: u32,
    /// Pixels, rows and images.
    pub skip: [u32; 3],
    pub alignment: u32,
    /// The width, height and depth of a compressed block, and its bytes. Where they are 0, blocks are packed.
    pub block: [u32; 4],
}

impl Default for PixelStore {
    fn default() -> Self {
        Self {
            swap_bytes: false,
            lsb_first: false,
            row_length: 0,
            image_height: 0,
            skip: [0; 3],
            alignment: 4,
            block: [0; 4],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum StoreField {
    SwapBytes,
    LsbFirst,
    RowLength,
    ImageHeight,
    Skip(usize),
    Alignment,
    Block(usize),
}

/// Each field, with its names for packing and for unpacking.
const FIELDS: [(StoreField, GLenum, GLenum); 12] = [
    (StoreField::Alignment, gl::PACK_ALIGNMENT, gl::UNPACK_ALIGNMENT),
    (StoreField::RowLength, gl::PACK_ROW_LENGTH, gl::UNPACK_ROW_LENGTH),
    (StoreField::Skip(0), gl::PACK_SKIP_PIXELS, gl::UNPACK_SKIP_PIXELS),
    (StoreField::Skip(1), gl::PACK_SKIP_ROWS, gl::UNPACK_SKIP_ROWS),
    (StoreField::Skip(2), gl::PACK_SKIP_IMAGES, gl::UNPACK_SKIP_IMAGES),
    (StoreField::ImageHeight, gl::PACK_IMAGE_HEIGHT, gl::UNPACK_IMAGE_HEIGHT),
    (StoreField::SwapBytes, gl::PACK_SWAP_BYTES, gl::UNPACK_SWAP_BYTES),
    (StoreField::LsbFirst, gl::PACK_LSB_FIRST, gl::UNPACK_LSB_FIRST),
    (StoreField::Block(0), gl::PACK_COMPRESSED_BLOCK_WIDTH, gl::UNPACK_COMPRESSED_BLOCK_WIDTH),
    (StoreField::Block(1), gl::PACK_COMPRESSED_BLOCK_HEIGHT, gl::UNPACK_COMPRESSED_BLOCK_HEIGHT),
    (StoreField::Block(2), gl::PACK_COMPRESSED_BLOCK_DEPTH, gl::UNPACK_COMPRESSED_BLOCK_DEPTH),
    (StoreField::Block(3), gl::PACK_COMPRESSED_BLOCK_SIZE, gl::UNPACK_COMPRESSED_BLOCK_SIZE),
];

impl PixelModes {
    /// The field of this name, and whether it is one for packing.
    fn store_field(&self, name: GLenum) -> Option<(StoreField, bool)> {
        let &(field, pack, _) = FIELDS.iter().find(|row| row.1 == name || row.2 == name)?;
        let is_full = self.caps.has(Feature::FullPixelStore);
        let is_known = match field {
            StoreField::SwapBytes | StoreField::LsbFirst => is_full,
            StoreField::ImageHeight | StoreField::Skip(2) => is_full || name != pack,
            StoreField::Block(_) => self.caps.has(Feature::CompressedPixelStore),
            _ => true,
        };
        is_known.then_some((field, name == pack))
    }

    pub fn pixel_store(&mut self, name: GLenum, value: f64) -> Result {
        let (field, packs) =
            self.store_field(name).ok_or_else(|| GlError::bad_enum("pixel store parameter", name))?;
        let store = if packs { &mut self.pack } else { &mut self.unpack };
        let count = || non_negative("the value", value.round() as i32).map(|count| count as u32);
        match field {
            StoreField::SwapBytes => store.swap_bytes = value != 0.0,
            StoreField::LsbFirst => store.lsb_first = value != 0.0,
            StoreField::RowLength => store.row_length = count()?,
            StoreField::ImageHeight => store.image_height = count()?,
            StoreField::Skip(axis) => store.skip[axis] = count()?,
            StoreField::Block(index) => store.block[index] = count()?,
            StoreField::Alignment => {
                ensure!(
                    matches!(count()?, 1 | 2 | 4 | 8),
                    INVALID_VALUE,
                    "the alignment {value} is not 1, 2, 4 or 8"
                );
                store.alignment = count()?;
            }
        }
        Ok(())
    }

    pub(super) fn pixel_store_state(&self, name: GLenum) -> Option<Value> {
        let (field, packs) = self.store_field(name)?;

        let store = if packs { &self.pack } else { &self.unpack };
        Some(match field {
            StoreField::SwapBytes => store.swap_bytes.into(),
            StoreField::LsbFirst => store.lsb_first.into(),
            StoreField::RowLength => store.row_length.into(),
            StoreField::ImageHeight => store.image_height.into(),
            StoreField::Skip(axis) => store.skip[axis].into(),
            StoreField::Block(index) => store.block[index].into(),
            StoreField::Alignment => store.alignment.into(),
        })
    }
}

/// The bytes of one image in a program's memory or in a pixel buffer.
#[derive(Clone, Copy, Debug)]
pub struct PixelLayout {
    pub client: ClientFormat,
    pub size: [u32; 3],
    /// From the pointer to the end of the last pixel. It saturates, and then no memory is that large.
    pub len: usize,
    /// In a bitmap, how many bits of a row's first byte come before its first pixel.
    pub first_bit: usize,
    pub lsb_first: bool,
    start: usize,
    row_stride: usize,
    image_stride: usize,
}

impl PixelLayout {
    /// Only a volume heeds the store's image height and skipped images.
    pub fn new(store: &PixelStore, mut client: ClientFormat, size: [u32; 3], is_volume: bool) -> Self {
        client.swap_bytes = store.swap_bytes;
        let pixel_bits = if client.data_type == gl::BITMAP { 1 } else { 8 * client.bytes() as u128 };
        let ([width, height, depth], [skip_pixels, skip_rows, skip_images]) =
            (size.map(u128::from), store.skip.map(u128::from));
        let or_else = |length: u32, otherwise| if length > 0 { length.into() } else { otherwise };
        let row_stride = (or_else(store.row_length, width) * pixel_bits)
            .div_ceil(8)
            .next_multiple_of(store.alignment.into());
        let image_stride = row_stride * if is_volume { or_else(store.image_height, height) } else { 0 };
        let (start, first_bit) = (
            skip_images * image_stride + skip_rows * row_stride + skip_pixels * pixel_bits / 8,
            skip_pixels * pixel_bits % 8,
        );
        let len = match size.contains(&0) {
            true => 0,
            false => {
                start
                    + (depth - 1) * image_stride
                    + (height - 1) * row_stride
                    + (first_bit + width * pixel_bits).div_ceil(8)
            }
        };
        let [len, start, row_stride, image_stride, first_bit] =
            [len, start, row_stride, image_stride, first_bit]
                .map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        Self { client, size, len, first_bit, lsb_first: store.lsb_first, start, row_stride, image_stride }
    }

    pub fn is_bitmap(&self) -> bool {
        self.client.data_type == gl::BITMAP
    }

    /// Where the bytes of a whole row lie.
    pub fn row(&self, y: usize, z: usize) -> Range<usize> {
        let (start, width) =
            (self.start + z * self.image_stride + y * self.row_stride, self.size[0] as usize);
        start
            ..start
                + if self.is_bitmap() {
                    (self.first_bit + width).div_ceil(8)
                } else {
                    width * self.client.bytes()
                }
    }

    /// Where `count` pixels lie, from the one at `place`. Not for bitmaps.
    pub fn run(&self, [x, y, z]: [usize; 3], count: usize) -> Range<usize> {
        let start = self.row(y, z).start + x * self.client.bytes();
        start..start + count * self.client.bytes()
    }

    /// The byte that holds a pixel of a bitmap, and the mask of its bit.
    pub fn bit(&self, [x, y, z]: [usize; 3]) -> (usize, u8) {
        let bit = self.first_bit + x;
        (self.row(y, z).start + bit / 8, if self.lsb_first { 1 << (bit % 8) } else { 0x80 >> (bit % 8) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_row_needs_no_padding() {
        let client = ClientFormat::new(gl::RGB, gl::UNSIGNED_BYTE).unwrap();
        let store = PixelStore { row_length: 3, skip: [1, 1, 5], ..PixelStore::default() };
        let layout = PixelLayout::new(&store, client, [2, 2, 1], false);
        assert_eq!((layout.row(0, 0), layout.row(1, 0), layout.len), (15..21, 27..33, 33));
    }

    #[test]
    fn a_bitmap_skips_single_bits() {
        let client = ClientFormat::new(gl::COLOR_INDEX, gl::BITMAP).unwrap();
        let store = PixelStore { row_length: 40, skip: [11, 0, 0], ..PixelStore::default() };
        let layout = PixelLayout::new(&store, client, [6, 2, 1], false);
        assert_eq!((layout.bit([0, 0, 0]), layout.bit([5, 1, 0]), layout.len), ((1, 0x10), (10, 0x80), 11));
    }

    #[test]
    fn an_absurd_layout_saturates() {
        let client = ClientFormat::new(gl::RGBA, gl::FLOAT).unwrap();
        let most = i32::MAX as u32;
        let store =
            PixelStore { row_length: most, image_height: most, skip: [most; 3], ..PixelStore::default() };
        assert_eq!(PixelLayout::new(&store, client, [1; 3], true).len, usize::MAX);
    }
}
