//! Where the rows of compressed blocks lie in a program's memory (OpenGL 4.6, section 8.7).

use std::array::from_fn;
use std::ops::Range;

use vertigl_format::{Compression, Format};

use super::store::PixelStore;
use crate::{Result, ensure};

#[derive(Clone, Copy, Debug)]
pub struct BlockLayout {
    /// From the pointer to the end of the last block. It saturates, and then no memory is that large.
    pub len: usize,
    start: usize,
    row_bytes: usize,
    row_stride: usize,
    image_stride: usize,
}

impl BlockLayout {
    /// The store applies along each of `dimensions` axes for which it has been told the size of a block.
    pub fn new(store: &PixelStore, format: &Format, size: [u32; 3], dimensions: usize) -> Result<Self> {
        let applies = |axis: usize| axis < dimensions && store.block[axis] > 0 && store.block[3] > 0;
        ensure!(
            (0..3).all(|axis| !applies(axis) || store.skip[axis].is_multiple_of(store.block[axis])),
            INVALID_OPERATION,
            "the {:?} texels to skip are not whole blocks",
            store.skip
        );
        // A block is as large as its format says. If the store says otherwise, the result is undefined.
        let ([across, up], bytes) =
            (format.footprint(), format.compression.map_or(0, Compression::block_bytes) as u128);
        let blocks = |axis: usize, texels: u32| u128::from(texels.div_ceil([across, up, 1][axis]));
        let [width, height, depth] = from_fn(|axis| blocks(axis, size[axis]));
        let skip: [u128; 3] = from_fn(|axis| if applies(axis) { blocks(axis, store.skip[axis]) } else { 0 });
        let pitch =
            |axis, texels, packed| if applies(axis) && texels > 0 { blocks(axis, texels) } else { packed };
        let row_stride = pitch(0, store.row_length, width) * bytes;
        let image_stride = pitch(1, store.image_height, height) * row_stride;
        let start = skip[0] * bytes + skip[1] * row_stride + skip[2] * image_stride;
        let len = match size.contains(&0) {
            true => 0,
            false => start + (depth - 1) * image_stride + (height - 1) * row_stride + width * bytes,
        };
        let [len, start, row_bytes, row_stride, image_stride] =
            [len, start, width * bytes, row_stride, image_stride]
                .map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        Ok(Self { len, start, row_bytes, row_stride, image_stride })
    }

    pub fn row(&self, [y, z]: [usize; 2]) -> Range<usize> {
        let start = self.start + z * self.image_stride + y * self.row_stride;
        start..start + self.row_bytes
    }
}
