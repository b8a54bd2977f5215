//! Compressed levels. Each keeps its blocks, and beside them the texels that they decode to.

use std::ops::Range;

use vertigl_format::Compression;
use vertigl_pipeline::Queue;

use super::object::Level;
use super::picture::Region;

const SIDE: u32 = Compression::BLOCK_SIZE as u32;

/// Sixteen texels of the largest kind that a block decodes to.
const TILE_BYTES: usize = 16 * 4;

/// One block of a level.
struct Block {
    /// Its lowest texel, and its layer.
    corner: [u32; 3],
    /// Where it lies among the level's blocks.
    bytes: Range<usize>,
    /// Its number among the blocks of the region that was asked for.
    index: usize,
}

impl Level {
    fn blocks_in(&self, region: Region) -> impl Iterator<Item = Block> + use<> {
        let block_bytes = self.shape.format.compression.map_or(0, Compression::block_bytes);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| region.span_within(axis, self.shape.size[axis]));
        let [xs, ys] = [xs, ys].map(|span| span.start / SIDE..span.end.div_ceil(SIDE));
        let [across, up] = [0, 1].map(|axis| self.shape.size[axis].div_ceil(SIDE) as usize);
        let (per_layer, first_layer) = (xs.len() * ys.len(), region.offset[2]);
        zs.flat_map(move |z| {
            let (xs, before) = (xs.clone(), (z as i32 - first_layer) as usize * per_layer);
            let corners = ys.clone().flat_map(move |y| xs.clone().map(move |x| (x, y)));
            corners.zip(before..).map(move |((x, y), index)| {
                let start = ((z as usize * up + y as usize) * across + x as usize) * block_bytes;
                Block { corner: [x * SIDE, y * SIDE, z], bytes: start..start + block_bytes, index }
            })
        })
    }

    /// Makes the texels of a region what its blocks decode to.
    pub fn decode(&self, queue: &Queue, region: Region) {
        let (image, format, [width, height, _]) =
            (&self.picture.first().image, self.shape.format, self.shape.size);
        let (mut memory, mut tile) = (queue.rows_mut(image), [0; TILE_BYTES]);
        for Block { corner: [x, y, layer], bytes, .. } in self.blocks_in(region) {
            format.decode_block(&self.blocks[bytes], &mut tile);
            for (y, texels) in
                (y..height.min(y + SIDE)).zip(tile.chunks_exact(SIDE as usize * format.storage.bytes()))
            {
                let row = memory.row_mut(x..width.min(x + SIDE), y, layer, 0);
                row.copy_from_slice(&texels[..row.len()]);
            }
        }
    }

    /// Brings the blocks of a region up to date with its texels, if the level is compressed.
    pub fn compress(&mut self, queue: &Queue, region: Region) -> Option<()> {
        let (image, format, [width, height, _]) =
            (&self.picture.first().image, self.shape.format, self.shape.size);
        if format.compression.is_none() {
            return Some(());
        }
        let (memory, size, mut tile) = (queue.rows(image), format.storage.bytes(), [0; TILE_BYTES]);
        for Block { corner: [x, y, layer], bytes, .. } in self.blocks_in(region) {
            for (i, texel) in (0..SIDE * SIDE).zip(tile.chunks_exact_mut(size)) {
                let (x, y) = ((x + i % SIDE).min(width - 1), (y + i / SIDE).min(height - 1));
                texel.copy_from_slice(memory.row(x..x + 1, y, layer, 0));
            }
            format.encode_block(&tile[..16 * size], &mut self.blocks[bytes]);
        }
        drop(memory);
        self.decode(queue, region);
        Some(())
    }

    pub fn load_blocks(&self, region: Region, out: &mut [u8]) {
        for Block { bytes, index, .. } in self.blocks_in(region) {
            out[index * bytes.len()..][..bytes.len()].copy_from_slice(&self.blocks[bytes]);
        }
    }

    pub fn store_blocks(&mut self, region: Region, given: &[u8]) {
        for Block { bytes, index, .. } in self.blocks_in(region) {
            self.blocks[bytes.clone()].copy_from_slice(&given[index * bytes.len()..][..bytes.len()]);
        }
    }
}
