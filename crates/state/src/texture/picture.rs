//! Images together with their formats, and safe access to their rows.

use std::ops::{Deref, DerefMut, Range};

use smallvec::{SmallVec, smallvec};
use vertigl_format::{BaseFormat, Format, Storage};
use vertigl_ir::shader::TextureTarget;
use vertigl_pipeline::{ColorTarget, Extent, Image, MAX_IMAGE_SIZE, Queue, Rect, Rows};

use super::target::Target;

/// One image of colour, depth or stencil.
#[derive(Clone, Debug)]
pub struct Plane {
    pub format: &'static Format,
    pub image: Image,
}

impl Plane {
    pub fn new(format: &'static Format, extent: Extent) -> Option<Self> {
        Some(Self { format, image: Image::new(format.storage, extent)? })
    }

    pub fn is_stencil(&self) -> bool {
        self.format.base == BaseFormat::Stencil
    }

    pub fn bounds(&self) -> Rect {
        let Extent { width, height, .. } = self.image.extent();
        Rect::sized(0, 0, width as i32, height as i32)
    }

    pub fn layer(&self, layer: u32) -> Option<Self> {
        Some(Self { format: self.format, image: self.image.layer(layer)? })
    }

    /// The same texels, with sRGB taken as plain numbers unless `converts_srgb`.
    pub fn with_srgb(&self, converts_srgb: bool) -> Self {
        let storage = if converts_srgb { self.format.storage } else { self.format.storage.linear() };
        let image = self.image.reinterpreted(storage).unwrap_or_else(|| self.image.clone());
        Self { format: self.format, image }
    }

    pub fn color_target(&self, location: usize) -> ColorTarget {
        let base = self.format.base;
        ColorTarget {
            image: self.image.clone(),
            location: location as u8,
            components: base.components(),
            has_alpha: base.has_alpha(),
        }
    }

    pub fn storage(&self) -> Storage {
        self.image.storage()
    }
}

/// What a texture level, a renderbuffer or a read from a framebuffer holds: one plane, or depth and
/// then stencil.
#[derive(Clone, Debug)]
pub struct Picture {
    pub planes: SmallVec<[Plane; 2]>,
    /// The rows of a 1D array texture are its image's layers.
    pub rows_are_layers: bool,
}

impl From<Plane> for Picture {
    fn from(plane: Plane) -> Self {
        Self { planes: smallvec![plane], rows_are_layers: false }
    }
}

impl Picture {
    pub fn new(format: &'static Format, extent: Extent) -> Option<Self> {
        let mut picture = Self::from(Plane::new(format, extent)?);
        if format.base == BaseFormat::DepthStencil {
            picture.planes.push(Plane::new(Format::STENCIL, extent)?);
        }
        Some(picture)
    }

    /// `images` has one for each plane.
    pub(super) fn of_level(
        target: &Target,
        format: &'static Format,
        images: impl IntoIterator<Item = Image>,
    ) -> Self {
        let planes =
            [format, Format::STENCIL].into_iter().zip(images).map(|(format, image)| Plane { format, image });
        Self { planes: planes.collect(), rows_are_layers: target.kind == TextureTarget::D1Array }
    }

    pub fn first(&self) -> &Plane {
        &self.planes[0]
    }

    pub fn stencil(&self) -> Option<&Plane> {
        self.planes.last().filter(|plane| plane.is_stencil())
    }

    pub fn layer(&self, layer: u32) -> Option<Self> {
        let planes = self.planes.iter().map(|plane| plane.layer(layer)).collect::<Option<_>>()?;
        Some(Self { planes, rows_are_layers: false })
    }

    /// Width, height and depth as OpenGL counts them.
    pub fn size(&self) -> [u32; 3] {
        let Extent { width, height, layers, .. } = self.first().image.extent();
        if self.rows_are_layers { [width, layers, 1] } else { [width, height, layers] }
    }

    /// The rows of the part of `region` that lies inside.
    pub fn rows(&self, region: Region) -> impl Iterator<Item = Row> + use<> {
        let (size, rows_are_layers) = (self.size(), self.rows_are_layers);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| region.span_within(axis, size[axis]));
        let zs = if xs.is_empty() { 0..0 } else { zs };
        zs.flat_map(move |z| ys.clone().map(move |y| (y, z))).map(move |(y, z)| {
            let along = |axis: usize, at: u32| (i64::from(at) - i64::from(region.offset[axis])) as usize;
            let place = [along(0, xs.start), along(1, y), along(2, z)];
            let (y, layer) = if rows_are_layers { (0, y) } else { (y, z) };
            Row { x: xs.clone(), y, layer, place }
        })
    }
}

/// A box of texels, which may reach outside its picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub offset: [i32; 3],
    pub size: [u32; 3],
}

impl Region {
    pub fn whole(size: [u32; 3]) -> Self {
        Self { offset: [0; 3], size }
    }

    pub fn flat(x: i32, y: i32, width: u32, height: u32) -> Self {
        Self { offset: [x, y, 0], size: [width, height, 1] }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The coordinates along one axis that are also below `limit`.
    pub fn span_within(&self, axis: usize, limit: u32) -> Range<u32> {
        let start = i64::from(self.offset[axis]);
        let clamp = |at: i64| at.clamp(0, limit.into()) as u32;
        clamp(start)..clamp(start + i64::from(self.size[axis]))
    }
}

/// A run of texels in an image.
#[derive(Clone, Debug)]
pub struct Row {
    pub x: Range<u32>,
    pub y: u32,
    pub layer: u32,
    /// Where the run starts within the region that it is part of.
    pub place: [usize; 3],
}

impl Row {
    pub fn of<'r>(&self, rows: &'r Rows<impl Deref<Target = [u8]>>) -> &'r [u8] {
        rows.row(self.x.clone(), self.y, self.layer, 0)
    }

    pub fn of_mut<'r>(&self, rows: &'r mut Rows<impl DerefMut<Target = [u8]>>) -> &'r mut [u8] {
        rows.row_mut(self.x.clone(), self.y, self.layer, 0)
    }

    /// The run in pieces no longer than a texture's row. That of `glDrawPixels` may have any length.
    pub fn pieces(self) -> impl Iterator<Item = Self> {
        self.x.clone().step_by(MAX_IMAGE_SIZE as usize).map(move |start| {
            let [x, y, z] = self.place;
            let place = [x + (start - self.x.start) as usize, y, z];
            Self { x: start..self.x.end.min(start + MAX_IMAGE_SIZE), place, ..self }
        })
    }
}

/// Copies the texels that two images of one storage and sample count have in common.
pub fn copy_common(queue: &Queue, from: &Image, to: &Image) -> Option<()> {
    let (a, b) = (from.extent(), to.extent());
    let x = 0..a.width.min(b.width);
    queue.copy(from, to, move |source, mut target| {
        for (layer, sample) in (0..a.layers.min(b.layers)).flat_map(|l| (0..a.samples).map(move |s| (l, s))) {
            for y in 0..a.height.min(b.height) {
                target.row_mut(x.clone(), y, layer, sample).copy_from_slice(source.row(
                    x.clone(),
                    y,
                    layer,
                    sample,
                ));
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_clipped_and_keep_their_place() {
        let picture = Picture::new(Format::STENCIL, Extent::flat(4, 2)).unwrap();
        let rows: Vec<_> =
            picture.rows(Region::flat(-3, 1, 5, 9)).map(|row| (row.x, row.y, row.place)).collect();
        assert_eq!(rows, [(0..2, 1, [3, 0, 0])]);
        assert_eq!(picture.rows(Region::flat(i32::MAX, 0, u32::MAX, 1)).count(), 0);
    }

    #[test]
    fn an_image_paired_with_itself_reads_as_it_was() {
        let image = Image::new(Storage::STENCIL, Extent::flat(2, 1)).unwrap();
        let queue = Queue::default();
        queue.copy(&image, &image, |source, mut target| {
            target.row_mut(0..2, 0, 0, 0).fill(7);
            assert_eq!(source.row(0..2, 0, 0, 0), [0, 0]);
        });
        assert_eq!(queue.rows(&image).row(0..2, 0, 0, 0), [7, 7]);
    }
}
