//! Compressed levels. Each keeps its blocks, and beside them the texels that they decode to.
//!
//! The blocks are an image too, with a texel for each block. So copies and views treat them like any other
//! texels, and decoding is a copy that takes its turn in the queue. Whoever writes blocks decodes them.

use std::ops::Range;

use vertigl_format::{Compression, Encoding, Format, Storage};
use vertigl_pipeline::{Extent, Image, Queue};

use super::immutable::Origin;
use super::object::Level;
use super::picture::{Plane, Region};

#[derive(Clone)]
pub struct Blocks {
    pub image: Image,
    /// Present if views may share them, and decode them in another way.
    origin: Option<Origin>,
}

/// A run of blocks.
pub struct BlockRow {
    pub x: Range<u32>,
    pub y: u32,
    pub layer: u32,
    /// Its row and its layer within the region that was asked for.
    pub place: [usize; 2],
}

impl Blocks {
    pub(super) fn new(image: Image, origin: Option<Origin>) -> Self {
        Self { image, origin }
    }

    /// Zeroed blocks for images of these extents.
    pub(super) fn allocate(compression: Compression, extents: &[Extent]) -> Option<Vec<Image>> {
        let upper = if compression.block_bytes() == 16 { 32 } else { 0 };
        let [across, up] = compression.footprint();
        let in_blocks = |&extent: &Extent| Extent {
            width: extent.width.div_ceil(across),
            height: extent.height.div_ceil(up),
            ..extent
        };
        Image::chain(
            Storage::new([32, 32, upper, upper], Encoding::Uint),
            &Vec::from_iter(extents.iter().map(in_blocks)),
        )
    }

    /// The blocks of a region that starts at the corner of one. Only its layers may reach outside.
    pub fn rows(&self, format: &Format, region: Region) -> impl Iterator<Item = BlockRow> + use<> {
        let [xs, ys] = [0, 1].map(|axis| {
            let side = format.footprint()[axis];
            let start = region.offset[axis] as u32 / side;
            start..start + region.size[axis].div_ceil(side)
        });
        region.span_within(2, self.image.extent().layers).flat_map(move |layer| {
            let (xs, slice) = (xs.clone(), (layer as i32 - region.offset[2]) as usize);
            ys.clone().enumerate().map(move |(row, y)| BlockRow {
                x: xs.clone(),
                y,
                layer,
                place: [row, slice],
            })
        })
    }

    pub(super) fn decode_to(&self, queue: &Queue, plane: &Plane, region: Region) -> Option<()> {
        let (format, Extent { width, height, .. }) = (plane.format, plane.image.extent());
        let (rows, [across, up]) = (self.rows(format, region), format.footprint());
        queue.copy(&self.image, &plane.image, move |blocks, mut texels| {
            let mut tile = [0; Compression::MAX_DECODED_BYTES];
            for (x, y, layer) in each_block(rows) {
                format.decode_block(blocks.row(x..x + 1, y, layer, 0), &mut tile);
                let (x, y) = (x * across, y * up);
                for (y, decoded) in
                    (y..height.min(y + up)).zip(tile.chunks_exact(across as usize * format.storage.bytes()))
                {
                    let row = texels.row_mut(x..width.min(x + across), y, layer, 0);
                    row.copy_from_slice(&decoded[..row.len()]);
                }
            }
        })
    }

    fn encode_from(
        &self,
        queue: &Queue,
        format: &'static Format,
        image: &Image,
        region: Region,
    ) -> Option<()> {
        let (size, Extent { width, height, .. }) = (format.storage.bytes(), image.extent());
        let (rows, [across, up]) = (self.rows(format, region), format.footprint());
        queue.copy(image, &self.image, move |texels, mut blocks| {
            let tile = &mut [0; Compression::MAX_DECODED_BYTES][..(across * up) as usize * size];
            for (x, y, layer) in each_block(rows) {
                for (i, texel) in (0..).zip(tile.chunks_exact_mut(size)) {
                    let (x, y) =
                        ((x * across + i % across).min(width - 1), (y * up + i / across).min(height - 1));
                    texel.copy_from_slice(texels.row(x..x + 1, y, layer, 0));
                }
                format.encode_block(tile, blocks.row_mut(x..x + 1, y, layer, 0));
            }
        })
    }
}

fn each_block(rows: impl Iterator<Item = BlockRow>) -> impl Iterator<Item = (u32, u32, u32)> {
    rows.flat_map(|BlockRow { x, y, layer, .. }| x.map(move |x| (x, y, layer)))
}

impl Level {
    /// Makes the texels of a region what its blocks decode to, if the level is compressed.
    pub fn decode(&self, queue: &Queue, region: Region) -> Option<()> {
        let Some(blocks) = &self.blocks else { return Some(()) };
        match &blocks.origin {
            None => blocks.decode_to(queue, self.picture.first(), region),
            Some(origin) => origin
                .decodings(blocks.image.extent().layers)
                .try_for_each(|plane| blocks.decode_to(queue, &plane, region)),
        }
    }

    /// Brings the blocks of a region up to date with its texels, if the level is compressed.
    pub fn compress(&self, queue: &Queue, region: Region) -> Option<()> {
        let Some(blocks) = &self.blocks else { return Some(()) };
        blocks.encode_from(queue, self.shape.format, &self.picture.first().image, region)?;
        self.decode(queue, region)
    }
}
