//! Images: texture levels, renderbuffers and window buffers alike.

use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

use vertigl_format::Storage;

use super::{Access, Memory};

/// The largest width or height. Edge functions fit in 32 bits within a tile up to this size.
pub const MAX_IMAGE_SIZE: u32 = 16384;

/// Where the samples of a multisample pixel lie, in 256ths of a pixel from its lower left corner.
pub const SAMPLE_POSITIONS: [[i32; 2]; 4] = [[96, 32], [224, 96], [32, 160], [160, 224]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    pub width: u32,
    pub height: u32,
    /// Array layers, cube faces or the depth of a 3D texture.
    pub layers: u32,
    /// 1 or 4.
    pub samples: u32,
}

impl Extent {
    pub fn flat(width: u32, height: u32) -> Self {
        Self { width, height, layers: 1, samples: 1 }
    }
}

/// A view of texels in shared memory; cloning it shares them.
///
/// Texels lie in rows, bottom row first. Rows make a plane, a layer has one plane for each sample,
/// and layers follow each other. A plane is padded to whole 4x2 blocks, which kernels load and store.
#[derive(Clone, Debug)]
pub struct Image {
    memory: Arc<Memory>,
    offset: usize,
    storage: Storage,
    extent: Extent,
    row_stride: usize,
    plane_stride: usize,
}

impl Image {
    /// A zeroed image, or `None` if there is not enough memory.
    pub fn new(storage: Storage, extent: Extent) -> Option<Self> {
        Self::chain(storage, &[extent])?.pop()
    }

    /// Zeroed images in one allocation, as the levels of a texture must be.
    pub fn chain(storage: Storage, extents: &[Extent]) -> Option<Vec<Self>> {
        let mut len = 0usize;
        let mut places = Vec::with_capacity(extents.len());
        for &extent in extents {
            let mut row_stride = (extent.width as usize).next_multiple_of(4) * storage.bytes();
            // Rows a multiple of 1 KiB apart would compete for a few cache sets.
            if row_stride.is_multiple_of(1024) {
                row_stride += 64;
            }
            let plane_stride = row_stride.checked_mul((extent.height as usize).next_multiple_of(2))?;
            let size = plane_stride.checked_mul(extent.layers as usize * extent.samples as usize)?;
            places.push((len, extent, row_stride, plane_stride));
            len = len.checked_add(size)?.checked_next_multiple_of(Memory::ALIGNMENT)?;
        }
        let memory = Memory::zeroed(len)?;
        let view = |(offset, extent, row_stride, plane_stride)| Self {
            memory: memory.clone(),
            offset,
            storage,
            extent,
            row_stride,
            plane_stride,
        };
        Some(places.into_iter().map(view).collect())
    }

    /// A view of one layer, if there is such a layer.
    pub fn layer(&self, layer: u32) -> Option<Self> {
        self.layers(layer, 1)
    }

    /// A view of `count` layers, if there are so many from `first` on.
    pub fn layers(&self, first: u32, count: u32) -> Option<Self> {
        (first.checked_add(count)? <= self.extent.layers).then(|| Self {
            offset: self.offset_of(0, 0, first, 0),
            extent: Extent { layers: count, ..self.extent },
            ..self.clone()
        })
    }

    /// The same texels read another way, such as sRGB as linear, if their size is the same.
    pub fn reinterpreted(&self, storage: Storage) -> Option<Self> {
        (storage.bytes() == self.storage.bytes()).then(|| Self { storage, ..self.clone() })
    }

    pub fn memory(&self) -> &Arc<Memory> {
        &self.memory
    }

    pub fn storage(&self) -> Storage {
        self.storage
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    pub fn row_stride(&self) -> usize {
        self.row_stride
    }

    pub fn plane_stride(&self) -> usize {
        self.plane_stride
    }

    /// Where a texel lies in [`Self::memory`].
    #[inline]
    pub(crate) fn offset_of(&self, x: u32, y: u32, layer: u32, sample: u32) -> usize {
        let plane = layer as usize * self.extent.samples as usize + sample as usize;
        self.offset
            + plane * self.plane_stride
            + y as usize * self.row_stride
            + x as usize * self.storage.bytes()
    }

    #[inline]
    pub(crate) fn access(&self) -> Access<'_> {
        Access { memory: &self.memory, bytes: self.offset..self.offset_of(0, 0, self.extent.layers, 0) }
    }
}

/// The bytes of one image, and no other that its memory holds.
pub struct Rows<'a, B> {
    image: &'a Image,
    bytes: B,
}

impl<'a, B: Deref<Target = [u8]>> Rows<'a, B> {
    pub(crate) fn new(image: &'a Image, bytes: B) -> Self {
        Self { image, bytes }
    }

    pub fn image(&self) -> &'a Image {
        self.image
    }

    #[inline]
    fn range(&self, x: Range<u32>, y: u32, layer: u32, sample: u32) -> Range<usize> {
        let start = self.image.offset_of(x.start, y, layer, sample) - self.image.offset;
        start..start + x.len() * self.image.storage.bytes()
    }

    #[inline]
    pub fn row(&self, x: Range<u32>, y: u32, layer: u32, sample: u32) -> &[u8] {
        &self.bytes[self.range(x, y, layer, sample)]
    }

    #[inline]
    pub fn row_mut(&mut self, x: Range<u32>, y: u32, layer: u32, sample: u32) -> &mut [u8]
    where
        B: DerefMut,
    {
        let range = self.range(x, y, layer, sample);
        &mut self.bytes[range]
    }

    pub fn zero(&mut self)
    where
        B: DerefMut,
    {
        self.bytes.fill(0);
    }

    /// The same rows, for code that need not know what guards them.
    pub fn borrowed(&self) -> Rows<'a, &[u8]> {
        Rows { image: self.image, bytes: &self.bytes }
    }
}

/// Images are equal when they are the same view of the same memory.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.memory, &other.memory)
            && (self.offset, self.storage, self.extent) == (other.offset, other.storage, other.extent)
    }
}
