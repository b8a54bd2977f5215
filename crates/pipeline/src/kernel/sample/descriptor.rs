//! What sampling code reads about its texture while it runs, and how it reads it.

use std::array::from_fn;
use std::mem::offset_of;

use bytemuck::Zeroable;
use vertigl_ir::{Float, Int, Ptr};

use crate::{Image, MAX_IMAGE_SIZE, Texels, Texture};

const MAX_LEVELS: usize = MAX_IMAGE_SIZE.ilog2() as usize + 1;
const MAX_ANISOTROPY: f32 = 16.0;

/// A level of detail is a fixed-point number with this many bits of fraction. The bits of a float
/// are then nearly the level for its square root, but for a constant.
pub(super) const LOD_BITS: i32 = 24;
pub(super) const LOD_ONE: f32 = (1 << LOD_BITS) as f32;

/// It holds addresses, so the texture must outlive every kernel run that is given it.
#[derive(Clone, Debug, Zeroable)]
#[repr(C)]
pub struct Descriptor {
    /// The last level appears twice, so that every level has a next one.
    levels: [LevelEntry; MAX_LEVELS + 1],
    texels: u64,
    border: [u32; 4],
    lod_bias: f32,
    lod_range: [i32; 2],
    max_anisotropy: f32,
    last_level: u32,
    last_sample: u32,
}

/// Two groups of four words, each of which one load brings.
#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
struct LevelEntry {
    size: [f32; 2],
    row_stride: u32,
    offset: u32,
    last: [i32; 3],
    plane_stride: u32,
}

impl LevelEntry {
    fn new(image: &Image) -> Self {
        let extent = image.extent();
        Self {
            size: [extent.width as f32, extent.height as f32],
            row_stride: image.row_stride() as u32,
            offset: image.offset_of(0, 0, 0, 0) as u32,
            last: [extent.width, extent.height, extent.layers].map(|size| size as i32 - 1),
            plane_stride: image.plane_stride() as u32,
        }
    }
}

impl Descriptor {
    pub fn new(texture: Option<&Texture>) -> Self {
        let mut this = Self::zeroed();
        let Some((texture, memory)) = texture.and_then(|texture| Some((texture, texture.memory()?))) else {
            return this;
        };
        this.texels = memory.as_ptr().expose_provenance() as u64;
        match &texture.texels {
            Texels::Levels(levels) => {
                let in_chain = levels
                    .iter()
                    .take(MAX_LEVELS)
                    .take_while(|level| std::ptr::eq(&**level.memory(), memory));
                for (i, level) in in_chain.enumerate() {
                    this.levels[i..i + 2].fill(LevelEntry::new(level));
                    this.last_level = i as u32;
                }
                this.last_sample = levels[0].extent().samples - 1;
            }
            Texels::Buffer(range, storage) => {
                let bytes = range.clamped();
                this.levels[0].offset = bytes.start as u32;
                this.levels[0].last[0] = (bytes.len() / storage.bytes()) as i32 - 1;
            }
        }
        let sampler = &texture.sampler;
        // One unit past the last level selects nothing else, but tells minifying from magnifying
        // when there is only one level.
        let highest = ((this.last_level as i32) << LOD_BITS) + 1;
        this.lod_range = sampler.lod_range.map(|lod| ((lod * LOD_ONE) as i32).clamp(0, highest));
        this.lod_bias = sampler.lod_bias;
        this.max_anisotropy = sampler.max_anisotropy.clamp(1.0, MAX_ANISOTROPY).floor();
        this.border = sampler.border;
        this
    }
}

/// A level's place and size, for each lane.
#[derive(Clone, Copy)]
pub(super) struct Level<'b> {
    pub size: [Float<'b>; 3],
    /// The highest index along each axis; the third counts layers or slices.
    pub last: [Int<'b>; 3],
    pub offset: Int<'b>,
    pub row_stride: Int<'b>,
    pub plane_stride: Int<'b>,
}

impl<'b> Level<'b> {
    fn from_words([[width, height, row_stride, offset], [x, y, z, plane_stride]]: [[Int<'b>; 4]; 2]) -> Self {
        let size = [width.as_float(), height.as_float(), (z + 1).to_float()];
        Self { size, last: [x, y, z], offset, row_stride, plane_stride }
    }
}

/// Reads a [`Descriptor`] from a kernel.
#[derive(Clone, Copy)]
pub(super) struct Fields<'b>(Ptr<'b>);

impl<'b> Fields<'b> {
    const ENTRY_SHIFT: u32 = size_of::<LevelEntry>().ilog2();

    pub fn new(descriptor: Ptr<'b>) -> Self {
        Self(descriptor.constant())
    }

    pub fn texels(self) -> Ptr<'b> {
        self.0.load_ptr(offset_of!(Descriptor, texels)).constant()
    }

    pub fn border(self) -> [Int<'b>; 4] {
        from_fn(|channel| self.0.broadcast(offset_of!(Descriptor, border) + 4 * channel))
    }

    pub fn lod_bias(self) -> Float<'b> {
        self.0.broadcast(offset_of!(Descriptor, lod_bias)).as_float()
    }

    /// In fixed point, and within the levels that exist.
    pub fn lod_range(self) -> [Int<'b>; 2] {
        from_fn(|end| self.0.broadcast(offset_of!(Descriptor, lod_range) + 4 * end))
    }

    pub fn max_anisotropy(self) -> Float<'b> {
        self.0.broadcast(offset_of!(Descriptor, max_anisotropy)).as_float()
    }

    pub fn last_level(self) -> Int<'b> {
        self.0.broadcast(offset_of!(Descriptor, last_level))
    }

    pub fn last_sample(self) -> Int<'b> {
        self.0.broadcast(offset_of!(Descriptor, last_sample))
    }

    pub fn base_level(self) -> Level<'b> {
        Level::from_words(from_fn(|group| from_fn(|word| self.0.broadcast(16 * group + 4 * word))))
    }

    /// Each lane's own level, which must exist.
    pub fn level(self, number: Int<'b>) -> Level<'b> {
        Level::from_words([0usize, 16].map(|group| (self.0 + group).gather4(number << Self::ENTRY_SHIFT)))
    }

    /// Finds the levels of two quads, each of whose lanes agree. [`QuadLevels::level`] is then far
    /// cheaper than [`Self::level`].
    ///
    /// Neighbouring blocks mostly share their levels. So they are read from a note that a rare branch
    /// corrects, and the CPU starts on the texels without waiting for the level of detail.
    pub fn quad_levels(self, number: Int<'b>) -> QuadLevels<'b> {
        let b = number.builder();
        let note = b.stack(32);
        b.when(note.load(0).eq(number).all().eq(0), || note.store(0, number));
        QuadLevels([0, 2].map(|lane| self.0 + (note.load_u32(4 * lane) << Self::ENTRY_SHIFT)))
    }
}

/// The entries of the left and the right quad's level.
#[derive(Clone, Copy)]
pub(super) struct QuadLevels<'b>([Ptr<'b>; 2]);

impl<'b> QuadLevels<'b> {
    /// That level if `step` is 0, and the next if it is 1.
    pub fn level(self, step: usize) -> Level<'b> {
        Level::from_words([0, 16].map(|group| {
            let [left, right] = self.0.map(|entry| entry.broadcast4(step * size_of::<LevelEntry>() + group));
            from_fn(|word| left.shuffle(right, [word as u8; 4]))
        }))
    }
}
