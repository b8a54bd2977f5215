//! How a texel lies in memory.

/// Up to four channels, packed from the lowest bit up, in 1, 2, 4, 8 or 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Storage {
    /// The width of each channel; 0 where there is none.
    pub bits: [u8; 4],
    pub encoding: Encoding,
    bytes: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Unorm,
    Snorm,
    Uint,
    Sint,
    /// 32 or 16 bits, or unsigned in 11 or 10.
    Float,
    /// Eight bits, with a linear fourth channel.
    Srgb,
    /// Three 9-bit mantissas and a 5-bit exponent.
    SharedExponent,
}

impl Storage {
    pub const RGBA8: Self = Self::new([8; 4], Encoding::Unorm);
    /// Every depth takes a word, and orders like a signed integer, so one depth test serves all.
    pub const DEPTH16: Self = Self { bits: [16, 0, 0, 0], encoding: Encoding::Unorm, bytes: 4 };
    pub const DEPTH24: Self = Self::new([24, 0, 0, 0], Encoding::Unorm);
    pub const DEPTH32F: Self = Self::new([32, 0, 0, 0], Encoding::Float);
    /// Stencil is always an image of its own, also in a depth-stencil format.
    pub const STENCIL: Self = Self::new([8, 0, 0, 0], Encoding::Uint);

    pub const fn new(bits: [u8; 4], encoding: Encoding) -> Self {
        let total = bits[0] as u32 + bits[1] as u32 + bits[2] as u32 + bits[3] as u32;
        Self { bits, encoding, bytes: total.div_ceil(8).next_power_of_two() as u8 }
    }

    #[inline]
    pub const fn bytes(self) -> usize {
        self.bytes as usize
    }
}

/// Where one component of a colour comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Channel(u8),
    Zero,
    One,
}
