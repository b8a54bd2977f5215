//! Rows on their way between a program and a picture.

use smallvec::SmallVec;
use vertigl_format::{DEFAULT_PIXEL, Encoding, Format, Pixel, PixelKind, Transfer};
use vertigl_gl::{self as gl, GLsizei};
use vertigl_pipeline::{Extent, Image, Queue, zeroed_vec};

use super::Transfers;
use super::client::{ClientDestination, PackSink, PixelRect, Pixels, UnpackSource};
use super::operations::TransferOperations;
use super::store::PixelLayout;
use crate::texture::{Picture, Region, Row, checked_size, client_format, no_memory};
use crate::{Result, invalid_operation};

/// Stores a program's pixels in the part of `region` that the picture has.
pub fn upload(
    queue: &Queue,
    source: &UnpackSource,
    layout: &PixelLayout,
    operations: Option<TransferOperations>,
    picture: &Picture,
    region: Region,
) {
    let client = &layout.client;
    let is_direct = operations.is_none() && !layout.is_bitmap();
    let mut pixels = Vec::new();
    for plane in picture.planes.iter().filter(|plane| !plane.is_stencil() || client.kind != PixelKind::Depth)
    {
        let mut memory = queue.rows_mut(&plane.image);
        let transfer = Transfer::upload(client, plane.format);
        source.read(queue, |bytes| {
            for row in picture.rows(region) {
                if is_direct {
                    let texels = row.of_mut(&mut memory);
                    transfer.convert(&bytes[layout.run(row.place, row.x.len())], texels);
                    continue;
                }
                for piece in row.pieces() {
                    pixels.resize(piece.x.len(), DEFAULT_PIXEL);
                    unpack(bytes, layout, &piece, &mut pixels);
                    operations.inspect(|operations| operations.apply(&mut pixels));
                    plane.format.write_row(&pixels, piece.of_mut(&mut memory));
                }
            }
        });
    }
}

fn unpack(bytes: &[u8], layout: &PixelLayout, row: &Row, pixels: &mut [Pixel]) {
    if !layout.is_bitmap() {
        return layout.client.unpack_row(&bytes[layout.run(row.place, pixels.len())], pixels);
    }
    let [first, y, z] = row.place;
    for (x, pixel) in (first..).zip(pixels) {
        let (byte, mask) = layout.bit([x, y, z]);
        *pixel = [f64::from(bytes[byte] & mask != 0); 4];
    }
}

fn pack(pixels: &[Pixel], layout: &PixelLayout, row: &Row, bytes: &mut [u8]) {
    if !layout.is_bitmap() {
        return layout.client.pack_row(pixels, &mut bytes[layout.run(row.place, pixels.len())]);
    }
    let [first, y, z] = row.place;
    for (x, pixel) in (first..).zip(pixels) {
        set_bit(bytes, layout.bit([x, y, z]), pixel[vertigl_format::STENCIL_COMPONENT] as i64 & 1 != 0);
    }
}

fn set_bit(bytes: &mut [u8], (byte, mask): (usize, u8), is_set: bool) {
    bytes[byte] = if is_set { bytes[byte] | mask } else { bytes[byte] & !mask };
}

/// What `glReadPixels` does to pixels that `glGetTexImage` does not.
#[derive(Clone, Copy, Default)]
pub struct ReadOperations<'a> {
    pub operations: Option<TransferOperations<'a>>,
    /// Luminance is the sum of red, green and blue (OpenGL 4.6 compatibility, section 18.2.7).
    pub sums_luminance: bool,
    pub clamps: bool,
}

impl ReadOperations<'_> {
    fn changes(&self, format: &Format) -> bool {
        let is_in_range = matches!(format.storage.encoding, Encoding::Unorm | Encoding::Srgb);
        self.operations.is_some() || self.sums_luminance || self.clamps && !is_in_range
    }

    fn apply(&self, pixels: &mut [Pixel]) {
        self.operations.inspect(|operations| operations.apply(pixels));
        let clamp = |value: f64| if self.clamps { value.clamp(0.0, 1.0) } else { value };
        for pixel in pixels {
            *pixel = pixel.map(clamp);
            if self.sums_luminance {
                pixel[0] = clamp(pixel[0] + pixel[1] + pixel[2]);
            }
        }
    }
}

/// Shows `visit` each row of the part of `region` that the picture has.
pub fn read_rows(
    queue: &Queue,
    picture: &Picture,
    region: Region,
    mut visit: impl FnMut(&Row, &mut [Pixel]),
) {
    let memories: SmallVec<[_; 2]> = picture.planes.iter().map(|plane| queue.rows(&plane.image)).collect();
    let mut pixels = Vec::new();
    for row in picture.rows(region) {
        pixels.resize(row.x.len(), DEFAULT_PIXEL);
        for (plane, memory) in picture.planes.iter().zip(&memories) {
            plane.format.read_row(row.of(memory), &mut pixels);
        }
        visit(&row, &mut pixels);
    }
}

/// Returns to a program the part of `region` that the picture has.
pub fn download(
    queue: &Queue,
    picture: &Picture,
    region: Region,
    reading: ReadOperations,
    layout: &PixelLayout,
    sink: &mut PackSink,
) {
    match &picture.planes[..] {
        [plane] if !reading.changes(plane.format) && !layout.is_bitmap() => {
            let (memory, transfer) =
                (queue.rows(&plane.image), Transfer::download(plane.format, &layout.client));
            sink.write(queue, |bytes| {
                for row in picture.rows(region) {
                    let pixels = &mut bytes[layout.run(row.place, row.x.len())];
                    transfer.convert(row.of(&memory), pixels);
                }
            });
        }
        _ => read_rows(queue, picture, region, |row, pixels| {
            reading.apply(pixels);
            sink.write(queue, |bytes| pack(pixels, layout, row, bytes));
        }),
    }
}

/// Pixels to draw, as images that can be sampled. Those that the pixels lack are `None`.
#[derive(Clone, Debug, Default)]
pub struct PixelImage {
    /// `Storage::RGBA8`, or four floats.
    pub color: Option<Image>,
    /// `Storage::DEPTH32F`.
    pub depth: Option<Image>,
    pub stencil: Option<Image>,
}

impl PixelImage {
    /// A zeroed picture for pixels of a kind. Colours that are not known to be bytes take floats.
    pub(crate) fn blank(kind: PixelKind, is_bytes: bool, [width, height, _]: [u32; 3]) -> Result<Picture> {
        let name = match kind {
            PixelKind::Integer => return Err(invalid_operation!("integer pixels cannot be drawn")),
            PixelKind::Color if is_bytes => gl::RGBA8,
            PixelKind::Color | PixelKind::ColorIndex => gl::RGBA32F,
            PixelKind::Depth => gl::DEPTH_COMPONENT32F,
            PixelKind::Stencil => gl::STENCIL_INDEX8,
            PixelKind::DepthStencil => gl::DEPTH32F_STENCIL8,
        };
        Format::find(name)
            .and_then(|format| Picture::new(format, Extent::flat(width, height)))
            .ok_or_else(no_memory)
    }
}

impl From<Picture> for PixelImage {
    fn from(picture: Picture) -> Self {
        let first = |is_wanted: bool| is_wanted.then(|| picture.first().image.clone());
        let (base, stencil) =
            (picture.first().format.base, picture.stencil().map(|plane| plane.image.clone()));
        Self { color: first(base.is_color()), depth: first(base.has_depth()), stencil }
    }
}

impl Transfers<'_> {
    /// The pixels of `glDrawPixels`, after the transfer operations. Empty if there are none.
    pub(crate) fn unpack_image(&self, rect: PixelRect, pixels: Pixels) -> Result<PixelImage> {
        let layout = self.unpack_layout(rect, pixels)?;
        let operations = self.pixel_modes.operations(layout.client.kind);
        let is_bytes = operations.is_none() && layout.client.data_type == gl::UNSIGNED_BYTE;
        let picture = PixelImage::blank(layout.client.kind, is_bytes, layout.size)?;
        let Some(source) = self.pixel_source(&layout, pixels)? else { return Ok(PixelImage::default()) };
        upload(self.queue, &source, &layout, operations, &picture, Region::whole(layout.size));
        Ok(picture.into())
    }

    /// A bitmap or a stipple as 0 or 255 for each pixel, bottom row first. `None` if there is none.
    pub fn unpack_bitmap(&self, width: GLsizei, height: GLsizei, pixels: Pixels) -> Result<Option<Vec<u8>>> {
        let layout =
            self.unpack_layout(PixelRect::flat(width, height, gl::COLOR_INDEX, gl::BITMAP), pixels)?;
        let Some(source) = self.pixel_source(&layout, pixels)? else { return Ok(None) };
        let mut coverage = zeroed_vec(width as usize * height as usize).ok_or_else(no_memory)?;
        source.read(self.queue, |bytes| {
            for (y, row) in coverage.chunks_exact_mut(width as usize).enumerate() {
                for (x, covered) in row.iter_mut().enumerate() {
                    let (byte, mask) = layout.bit([x, y, 0]);
                    *covered = if bytes[byte] & mask != 0 { u8::MAX } else { 0 };
                }
            }
        });
        Ok(Some(coverage))
    }

    /// The reverse of [`Self::unpack_bitmap`].
    pub fn pack_bitmap(
        &mut self,
        width: GLsizei,
        height: GLsizei,
        coverage: &[u8],
        destination: &mut dyn ClientDestination,
    ) -> Result {
        let client = client_format(self.caps, gl::COLOR_INDEX, gl::BITMAP)?;
        let layout =
            PixelLayout::new(&self.pixel_modes.pack, client, checked_size([width, height, 1])?, false);
        let Some(mut sink) = self.sink(destination, layout.len, 1)? else { return Ok(()) };
        sink.write(self.queue, |bytes| {
            for (y, row) in coverage.chunks_exact(width as usize).take(height as usize).enumerate() {
                row.iter()
                    .enumerate()
                    .for_each(|(x, &covered)| set_bit(bytes, layout.bit([x, y, 0]), covered != 0));
            }
        });
        Ok(())
    }
}
