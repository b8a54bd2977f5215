//! What a pass renders to.

use std::ops::BitOr;

use smallvec::SmallVec;

use crate::resource::Access;
use crate::{Extent, Image, MAX_DRAW_BUFFERS, MAX_IMAGE_SIZE, Rect};

/// The images that a draw or a clear writes. All have the same number of samples.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Targets {
    /// Indexed by draw buffer.
    pub colors: SmallVec<[Option<ColorTarget>; 1]>,
    /// One of `Storage`'s depth formats.
    pub depth: Option<Image>,
    /// `Storage::STENCIL`.
    pub stencil: Option<Image>,
    /// Where fragments fall if there is no image. They go nowhere, but count in queries.
    pub empty_extent: Option<Extent>,
}

impl Targets {
    pub(crate) fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().flatten().map(|color| &color.image).chain(&self.depth).chain(&self.stencil)
    }

    fn attachments(&self) -> impl Iterator<Item = (Attachments, &Image)> {
        let colors = self.colors.iter().enumerate();
        let colors =
            colors.map(|(i, color)| (Attachments::color(i), color.as_ref().map(|color| &color.image)));
        let others =
            [(Attachments::DEPTH, self.depth.as_ref()), (Attachments::STENCIL, self.stencil.as_ref())];
        colors.chain(others).filter_map(|(which, image)| Some((which, image?)))
    }

    pub(crate) fn images_of(&self, set: Attachments) -> impl Iterator<Item = &Image> {
        self.attachments().filter(move |(which, _)| which.intersects(set)).map(|(_, image)| image)
    }

    /// Those that have any of these bytes.
    pub(crate) fn overlapping(&self, access: &Access) -> Attachments {
        let overlaps =
            |image: &Image| std::ptr::eq(&**image.memory(), access.memory) && image.access().overlaps(access);
        self.attachments().filter(|(_, image)| overlaps(image)).map(|(which, _)| which).collect()
    }

    /// What all the images have in common.
    pub fn extent(&self) -> Extent {
        let common = |a: Extent, b: Extent| Extent {
            width: a.width.min(b.width).min(MAX_IMAGE_SIZE),
            height: a.height.min(b.height).min(MAX_IMAGE_SIZE),
            layers: a.layers.min(b.layers),
            samples: a.samples.min(b.samples),
        };
        self.images()
            .map(Image::extent)
            .reduce(common)
            .or(self.empty_extent)
            .map_or(Extent::flat(0, 0), |all| common(all, all))
    }

    pub(crate) fn area(&self) -> Rect {
        let extent = self.extent();
        Rect::sized(0, 0, extent.width as i32, extent.height as i32)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ColorTarget {
    /// sRGB storage is converted on blending and writing; reinterpret the image to prevent that.
    pub image: Image,
    /// The fragment output that it takes. Several share one for `GL_FRONT_AND_BACK`.
    pub location: u8,
    /// The fragment's component (0 to 3) that each stored channel holds: `[3, ..]` for `GL_ALPHA8`.
    pub components: [u8; 4],
    /// False if the format has no alpha, whatever the storage has: blending then reads it as 1.
    pub has_alpha: bool,
}

/// A set of the images of some [`Targets`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attachments(u16);

impl Attachments {
    pub const DEPTH: Self = Self(1 << MAX_DRAW_BUFFERS);
    pub const STENCIL: Self = Self(2 << MAX_DRAW_BUFFERS);

    pub fn color(draw_buffer: usize) -> Self {
        Self(1 << draw_buffer)
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Attachments {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromIterator<Self> for Attachments {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        sets.into_iter().fold(Self::default(), Self::bitor)
    }
}
