//! Reading the read framebuffer (OpenGL 4.6, section 18.2).

use vertigl_caps::Feature;
use vertigl_format::{ClientFormat, Encoding, Format, PixelKind, Storage};
use vertigl_gl::{self as gl, GLenum, GLint};
use vertigl_pipeline::{Queue, Rect};

use super::Transfers;
use super::client::{ClientDestination, PixelRect};
use super::operations::TransferOperations;
use super::rows::{PixelImage, ReadOperations, download, read_rows};
use super::store::PixelLayout;
use crate::debug::show_renderer_warnings;
use crate::framebuffer::{DEPTH, READ, STENCIL, preferred_read_format};
use crate::raster::clamps;
use crate::texture::{Picture, Region, Stretch, checked_size, client_format, no_memory, resolved};
use crate::{Result, ensure, invalid_operation};

/// A picture with one sample for each pixel that has all there is of `area`, and where that lies in it.
fn single_sampled(queue: &Queue, picture: &Picture, area: Rect) -> Option<(Picture, Region)> {
    let mut region = Region::flat(area.x0, area.y0, area.x1.abs_diff(area.x0), area.y1.abs_diff(area.y0));
    let inside = picture.planes.iter().fold(area, |inside, plane| inside.intersection(plane.bounds()));
    let extent = picture.first().image.extent();
    if inside.is_empty() {
        return Some((picture.clone(), Region::whole([0; 3])));
    }
    if extent.samples == 1 && picture.planes.iter().all(|plane| plane.image.extent() == extent) {
        return Some((picture.clone(), region));
    }
    let planes = picture
        .planes
        .iter()
        .map(|plane| resolved(queue, &plane.with_srgb(false), inside))
        .collect::<Option<_>>()?;
    region.offset = [area.x0 - inside.x0, area.y0 - inside.y0, 0];
    Some((Picture { planes, rows_are_layers: false }, region))
}

/// Copies an area of one picture to the whole of a new one, through the transfer operations.
pub fn copy_through(
    queue: &Queue,
    source: &Picture,
    area: Rect,
    operations: Option<TransferOperations>,
    target: &Picture,
) -> Option<()> {
    let Some(operations) = operations else {
        let mut pairs = source.planes.iter().zip(&target.planes);
        return pairs.try_for_each(|(from, to)| {
            Stretch::moving(area, 0, 0).copy(queue, &from.with_srgb(false), &to.with_srgb(false))
        });
    };
    let (source, region) = single_sampled(queue, source, area)?;
    read_rows(queue, &source, region, |row, pixels| {
        operations.apply(pixels);
        let (x, y) = (row.place[0] as u32, row.place[1] as u32);
        for plane in &target.planes {
            plane
                .format
                .write_row(pixels, queue.rows_mut(&plane.image).row_mut(x..x + pixels.len() as u32, y, 0, 0));
        }
    });
    Some(())
}

/// The formats and types in which OpenGL ES reads a colour buffer: one fixed, and one of our choice (OpenGL
/// ES 3.0, section 4.3.2).
fn es_can_read(buffer: &Format, client: &ClientFormat) -> bool {
    let fixed = match buffer.storage.encoding {
        Encoding::Uint => (gl::RGBA_INTEGER, gl::UNSIGNED_INT),
        Encoding::Sint => (gl::RGBA_INTEGER, gl::INT),
        Encoding::Float => (gl::RGBA, gl::FLOAT),
        _ if client.format == gl::BGRA => (gl::BGRA, gl::UNSIGNED_BYTE),
        _ => (gl::RGBA, gl::UNSIGNED_BYTE),
    };
    buffer.base.is_color()
        && [fixed, preferred_read_format(buffer)].contains(&(client.format, client.data_type))
}

impl Transfers<'_> {
    /// The planes of the read framebuffer that hold pixels of a kind.
    pub(super) fn picture_to_read(&mut self, kind: PixelKind) -> Result<Picture> {
        let name = self.framebuffers.read;
        let planes = self.framebuffers.planes(name, READ)?;
        ensure!(
            name == 0 || planes.samples() == 0,
            INVALID_OPERATION,
            "the read framebuffer is multisampled; blit it first"
        );
        let depth = planes.0[DEPTH].as_ref().ok_or("depth");
        let stencil = planes.0[STENCIL].as_ref().ok_or("stencil");
        let color = planes.color(self.framebuffers.get(name).read_buffer);
        let wanted: &[_] = match kind {
            PixelKind::Color => {
                &[color.filter(|plane| !plane.format.is_integer()).ok_or("normalized or float colour")]
            }
            PixelKind::Integer => &[color.filter(|plane| plane.format.is_integer()).ok_or("integer colour")],
            PixelKind::ColorIndex => &[Err("colour index")],
            PixelKind::Depth => &[depth],
            PixelKind::Stencil => &[stencil],
            PixelKind::DepthStencil => &[depth, stencil],
        };
        let planes = wanted.iter().map(|plane| plane.cloned()).collect::<Result<_, _>>();
        let planes = planes.map_err(|missing| invalid_operation!("there is no {missing} buffer to read"))?;
        Ok(Picture { planes, rows_are_layers: false })
    }

    pub fn read_pixels(
        &mut self,
        [x, y]: [GLint; 2],
        rect: PixelRect,
        destination: &mut dyn ClientDestination,
    ) -> Result {
        let size = checked_size(rect.size)?;
        let client = client_format(self.caps, rect.format, rect.data_type)?;
        let picture = self.picture_to_read(client.kind)?;
        let buffer = picture.first().format;
        ensure!(
            self.caps.has(Feature::FormatConversion) || es_can_read(buffer, &client),
            INVALID_OPERATION,
            "OpenGL ES cannot read {} as {} of {}",
            gl::name(buffer.name),
            gl::name(rect.format),
            gl::name(rect.data_type)
        );
        let layout = PixelLayout::new(&self.pixel_modes.pack, client, size, false);
        let Some(mut sink) = self.sink(destination, layout.len, client.element_bytes())? else {
            return Ok(());
        };
        let clamps = clamps(self.raster.color.clamp_read, [&picture.first().image]);
        let reading = ReadOperations {
            operations: self.pixel_modes.operations(client.kind),
            sums_luminance: client.is_luminance(),
            clamps: clamps && client.kind == PixelKind::Color,
        };
        let (picture, region) =
            single_sampled(self.queue, &picture, Rect::sized(x, y, rect.size[0], rect.size[1]))
                .ok_or_else(no_memory)?;
        download(self.queue, &picture, region, reading, &layout, &mut sink);
        show_renderer_warnings();
        Ok(())
    }

    /// An area of the read framebuffer for `glCopyPixels` or `glAccum`, with zeros where it has no pixels.
    /// `format` is `GL_RGBA`, `GL_DEPTH_COMPONENT`, `GL_STENCIL_INDEX` or `GL_DEPTH_STENCIL`.
    pub(crate) fn read_image(
        &mut self,
        area: Rect,
        format: GLenum,
        apply_transfer: bool,
    ) -> Result<PixelImage> {
        let kind = match format {
            gl::DEPTH_COMPONENT => PixelKind::Depth,
            gl::STENCIL_INDEX => PixelKind::Stencil,
            gl::DEPTH_STENCIL => PixelKind::DepthStencil,
            _ => PixelKind::Color,
        };
        let source = self.picture_to_read(kind)?;
        if area.is_empty() {
            return Ok(PixelImage::default());
        }
        let operations = self.pixel_modes.operations(kind).filter(|_| apply_transfer);
        let is_bytes = operations.is_none() && source.first().storage().linear() == Storage::RGBA8;
        let target =
            PixelImage::blank(kind, is_bytes, [area.x1.abs_diff(area.x0), area.y1.abs_diff(area.y0), 1])?;
        copy_through(self.queue, &source, area, operations, &target).ok_or_else(no_memory)?;
        Ok(target.into())
    }
}
