//! Image loads, stores and atomics.
//!
//! Code is specialized on a [`Key`], and reads sizes and addresses from a [`Descriptor`]. A lane whose texel
//! does not exist reads zero bits and writes nothing. Other threads may be writing the texels around, so a
//! store touches no byte but its texel's.

use std::array::from_fn;
use std::mem::offset_of;

use vertigl_format::Storage;
use vertigl_ir::shader::{ImageOp, Texel, TextureTarget};
use vertigl_ir::{Builder, Int, Mask, Ptr};

use super::sample::whole_cubes;
use super::texel::{self, Precision, Words};
use crate::{Extent, StorageImage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    target: TextureTarget,
    /// `None` without a texture.
    storage: Option<Storage>,
}

impl Key {
    pub fn new(target: TextureTarget, image: Option<&StorageImage>) -> Self {
        Self { target, storage: image.map(StorageImage::storage) }
    }
}

/// It holds an address, so the image must outlive every kernel run that is given it.
#[derive(Clone, Debug, Default)]
#[repr(C)]
pub struct Descriptor {
    /// The first texel, which may be read even if there is none.
    texels: usize,
    /// The third counts layers, faces or slices.
    size: [u32; 3],
    samples: u32,
    row_stride: u32,
    plane_stride: u32,
}

impl Descriptor {
    pub fn new(image: Option<&StorageImage>) -> Self {
        static NO_TEXEL: [u32; 4] = [0; 4];
        let texels = match image.and_then(StorageImage::access) {
            Some(access) => access.memory.as_ptr().expose_provenance() + access.bytes.start,
            None => NO_TEXEL.as_ptr().expose_provenance(),
        };
        let empty = Self { texels, ..Self::default() };
        match image {
            Some(StorageImage::Level(image)) => {
                let Extent { width, height, layers, samples } = image.extent();
                let (row_stride, plane_stride) = (image.row_stride() as u32, image.plane_stride() as u32);
                Self { texels, size: [width, height, layers], samples, row_stride, plane_stride }
            }
            Some(StorageImage::Buffer(range, storage)) => {
                Self { size: [(range.clamped().len() / storage.bytes()) as u32, 1, 1], samples: 1, ..empty }
            }
            Some(StorageImage::Empty(_)) | None => empty,
        }
    }
}

/// Emits an image instruction, in which only `lanes` write. `descriptor` points to the [`Descriptor`] of the
/// image that `key` was made from.
pub fn emit<'b>(
    b: &'b Builder,
    key: &Key,
    descriptor: Ptr<'b>,
    op: ImageOp<'b>,
    lanes: Mask<'b>,
) -> [Int<'b>; 4] {
    let zeros = [b.int(0); 4];
    let Some(storage) = key.storage else { return zeros };
    let descriptor = descriptor.constant();
    let texels = descriptor.load_ptr(offset_of!(Descriptor, texels));
    let unit = Unit { b, target: key.target, bytes: storage.bytes(), descriptor, texels };
    match op {
        ImageOp::Size => unit.size(),
        ImageOp::Samples => [unit.samples(); 4],
        ImageOp::Load(texel) => {
            let (offsets, exists) = unit.locate(texel);
            let words = texel::gather_rows(texels, offsets & exists.bits(), unit.bytes);
            texel::decode(storage, words.map(|word| word & exists.bits()), Precision::Exact)
        }
        ImageOp::Store(texel, channels) => {
            let (offsets, exists) = unit.locate(texel);
            unit.store(offsets, texel::encode(storage, channels), lanes & exists);
            zeros
        }
        ImageOp::Atomic(texel, atomic) if unit.bytes == 4 => {
            let (offsets, exists) = unit.locate(texel);
            [texels.atomic(offsets, atomic, lanes & exists); 4]
        }
        ImageOp::Atomic(..) => zeros,
    }
}

/// One image, as the kernel being built sees it.
struct Unit<'b> {
    b: &'b Builder,
    target: TextureTarget,
    /// Of a texel; a power of two.
    bytes: usize,
    descriptor: Ptr<'b>,
    texels: Ptr<'b>,
}

impl<'b> Unit<'b> {
    /// For each of the target's coordinates, the axis of the image that it indexes.
    fn axes(&self) -> &'static [usize] {
        use TextureTarget::*;
        match self.target {
            D1 | Buffer => &[0],
            D1Array => &[0, 2],
            D2 | Rectangle | D2Multisample => &[0, 1],
            D3 | Cube | D2Array | CubeArray | D2MultisampleArray => &[0, 1, 2],
        }
    }

    fn length(&self, axis: usize) -> Int<'b> {
        self.descriptor.broadcast(offset_of!(Descriptor, size) + 4 * axis)
    }

    fn samples(&self) -> Int<'b> {
        self.descriptor.broadcast(offset_of!(Descriptor, samples))
    }

    fn size(&self) -> [Int<'b>; 4] {
        from_fn(|coordinate| match self.axes().get(coordinate) {
            Some(2) if self.target == TextureTarget::CubeArray => whole_cubes(self.length(2)),
            Some(&axis) => self.length(axis),
            None => self.b.int(0),
        })
    }

    /// Where each lane's texel lies, which means nothing unless it exists.
    fn locate(&self, texel: Texel<'b>) -> (Int<'b>, Mask<'b>) {
        let (mut index, mut exists) = ([self.b.int(0); 3], self.b.mask(true));
        for (&axis, coordinate) in self.axes().iter().zip(texel.coordinates) {
            index[axis] = coordinate;
            exists &= coordinate.lt_unsigned(self.length(axis));
        }
        let [x, y, mut plane] = index;
        if matches!(self.target, TextureTarget::D2Multisample | TextureTarget::D2MultisampleArray) {
            plane = plane * self.samples() + texel.sample;
            exists &= texel.sample.lt_unsigned(self.samples());
        }
        let [row_stride, plane_stride] =
            [offset_of!(Descriptor, row_stride), offset_of!(Descriptor, plane_stride)]
                .map(|field| self.descriptor.broadcast(field));
        (plane * plane_stride + y * row_stride + (x << self.bytes.ilog2()), exists)
    }

    fn store(&self, offsets: Int<'b>, words: Words<'b>, lanes: Mask<'b>) {
        let row = |lane| self.texels + offsets.lane(lane);
        let one_by_one = || match self.bytes {
            1 => lanes
                .for_each(|lane| (self.texels + offsets.lane_at(lane)).store_u8(0, words[0].lane_at(lane))),
            2 => lanes
                .for_each(|lane| (self.texels + offsets.lane_at(lane)).store_u16(0, words[0].lane_at(lane))),
            bytes => self.texels.scatter_words(offsets, &words[..bytes / 4], lanes),
        };
        self.b.when_else(
            (texel::lie_in_rows(offsets, self.bytes) & lanes).all(),
            || texel::store_block(row(0), row(4), self.bytes, words),
            one_by_one,
        );
    }
}

#[cfg(test)]
mod tests {
    use vertigl_format::Encoding;

    use super::*;
    use crate::Image;
    use crate::kernel::testing::{evaluate, storages};

    #[test]
    fn a_store_changes_its_own_texels_and_a_load_finds_them() {
        let in_rows = [[1, 2, 3, 4, 0, 1, 2, 3], [0, 0, 0, 0, 2, 2, 2, 2]];
        let scattered = [[4, 5, -1, 0, 2, i32::MIN, 1, 3], [2, 0, 1, 3, 1, 0, 0, 1]];
        for storage in
            storages(|format| format.image_class().is_some() && format.storage.encoding == Encoding::Uint)
        {
            for ([xs, ys], live) in [(in_rows, 8), (in_rows, 7), (scattered, 7)] {
                let image = Image::new(storage, Extent { layers: 2, ..Extent::flat(5, 3) }).unwrap();
                let bound = StorageImage::Level(image.clone());
                let (key, descriptor) =
                    (Key::new(TextureTarget::D2Array, Some(&bound)), Descriptor::new(Some(&bound)));
                let loaded = evaluate(&[(&raw const descriptor).cast()], |b| {
                    let texel = Texel { coordinates: [b.lanes(xs), b.lanes(ys), b.int(1)], sample: b.int(0) };
                    let color = [b.lane_numbers() + 1, b.int(0), b.int(0), b.int(0)];
                    let run = |op| emit(b, &key, b.parameter(0), op, b.lane_numbers().lt(live));
                    run(ImageOp::Store(texel, color));
                    run(ImageOp::Load(texel))
                });
                let mut expected = vec![0; image.memory().len()];
                for (lane, (x, y)) in xs.into_iter().zip(ys).enumerate() {
                    let is_stored = (0..5).contains(&x) && y < 3 && lane < live as usize;
                    assert_eq!(loaded[lane][0], if is_stored { lane as u32 + 1 } else { 0 }, "{storage:?}");
                    if is_stored {
                        expected[image.offset_of(x as u32, y as u32, 1, 0)] = lane as u8 + 1;
                    }
                }
                assert_eq!(*image.memory().read(0..expected.len()), expected, "{storage:?}");
            }
        }
    }
}
