//! Compressed levels. Each keeps its blocks, and beside them the texels that they decode to.

use std::ops::Range;

use vertigl_format::{Compression, Format};
use vertigl_gl::{self as gl, GLenum, GLsizei};

use vertigl_pipeline::Queue;

use super::client::{ClientDestination, Pixels, checked_size};
use super::download::{Excerpt, has_readable_levels};
use super::picture::Region;
use super::specify::{NewImage, Part, SubImage};
use super::target::Selected;
use super::texture::{Level, Shape};
use crate::{Context, GlError, Result, ensure, invalid_operation, invalid_value};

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
    fn decode(&self, queue: &Queue, region: Region) {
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

    fn load_blocks(&self, region: Region, out: &mut [u8]) {
        for Block { bytes, index, .. } in self.blocks_in(region) {
            out[index * bytes.len()..][..bytes.len()].copy_from_slice(&self.blocks[bytes]);
        }
    }

    fn store_blocks(&mut self, region: Region, given: &[u8]) {
        for Block { bytes, index, .. } in self.blocks_in(region) {
            self.blocks[bytes.clone()].copy_from_slice(&given[index * bytes.len()..][..bytes.len()]);
        }
    }
}

/// `len` as a size, if it is that of this many texels.
fn check_len(format: &'static Format, size: [u32; 3], len: GLsizei) -> Result<usize> {
    // Beyond any texture, and the product of three such lengths cannot overflow.
    let is_sane = size.iter().all(|&length| length <= 1 << 20);
    let expected = if is_sane { Shape::new(format, size).compressed_bytes() } else { usize::MAX };
    ensure!(
        usize::try_from(len) == Ok(expected),
        INVALID_VALUE,
        "{size:?} texels of {} do not take {len} bytes",
        gl::name(format.name)
    );
    Ok(expected)
}

impl Context {
    fn compressed_format(&self, name: GLenum) -> Result<&'static Format> {
        let format = self.internal_format(name).filter(|format| format.compression.is_some());
        format.ok_or_else(|| GlError::bad_enum("specific compressed format", name))
    }

    pub fn compressed_tex_image(
        &mut self,
        image: &NewImage,
        size: [GLsizei; 3],
        len: GLsizei,
        data: Pixels,
    ) -> Result {
        if self.is_es1() && super::PALETTED_FORMATS.contains(&image.internal_format) {
            return self.paletted_tex_image(image, size, len, data);
        }
        let place = self.place_for(image)?;
        let format = self.compressed_format(image.internal_format)?;
        ensure!(image.border == 0 || !self.is_es(), INVALID_VALUE, "a compressed image has no border");
        ensure!(image.border == 0, INVALID_OPERATION, "a compressed image has no border");
        let Some(shape) = self.shape_for(&place, format, size, 0)? else { return Ok(()) };
        let len = check_len(format, shape.size, len)?;
        let Some(source) = self.source(data, len, 1)? else { return self.specify(&place, shape, None) };
        self.specify(
            &place,
            shape,
            Some(&|gl, level, region| {
                source.read(&gl.queue, |given| level.blocks.copy_from_slice(given));
                level.decode(&gl.queue, region);
                Some(())
            }),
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
        let Selected { object, face } = self.texture_to_fill(image.texture, image.dimensions)?;
        let is_paletted = self.is_es1() && super::PALETTED_FORMATS.contains(&format);
        ensure!(!is_paletted, INVALID_OPERATION, "a paletted image can only be replaced whole");
        let format = self.compressed_format(format)?;
        let level = object.target.level(image.level)?;
        let len = check_len(format, checked_size(size)?, len)?;
        let mut state = object.lock();
        let part = Part::of_level(&state, face, level)?;
        ensure!(
            part.format == format,
            INVALID_OPERATION,
            "the level is {}, not {}",
            gl::name(part.format.name),
            gl::name(format.name)
        );
        let part = part.narrowed(image.offset, size)?.of_whole_blocks()?;
        let Some(source) = self.source(data, len, 1)? else { return Ok(()) };
        self.fill(&mut state, &part, &|gl, level, region| {
            source.read(&gl.queue, |given| level.store_blocks(region, given));
            level.decode(&gl.queue, region);
            Some(())
        })
    }

    pub fn get_compressed_tex_image(
        &mut self,
        excerpt: Excerpt,
        destination: &mut dyn ClientDestination,
    ) -> Result {
        let Selected { object, face } = self.texture_face(excerpt.texture, has_readable_levels)?;
        let state = object.lock();
        let part = excerpt.part(&state, face)?.filter(|part| part.format.compression.is_some());
        let part = part.ok_or_else(|| invalid_operation!("level {} is not compressed", excerpt.level))?;
        let part = part.of_whole_blocks().map_err(|error| invalid_value!("{}", error.reason()))?;
        let len = Shape::new(part.format, part.region.size).compressed_bytes();
        let Some(mut sink) = self.sink(destination, len, 1)? else { return Ok(()) };
        for (face, region) in part.faces() {
            state
                .level(part.level, face)
                .inspect(|level| sink.write(&self.queue, |out| level.load_blocks(region, out)));
        }
        Ok(())
    }
}
