//! How a texel lies in memory.

use crate::channel::{self, low_bits};
use crate::field::Field;
use crate::{DEFAULT_PIXEL, Pixel};

/// Up to four channels, packed from the lowest bit up, in 1, 2, 4, 8 or 16 bytes, or in a buffer in 12.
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
    /// Eight bits. The second of two channels, or the fourth of four, is a linear alpha.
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

    /// The same without its fourth channel, which no image can be stored as.
    pub(crate) const fn unpadded(self) -> Self {
        let [red, green, blue, padding] = self.bits;
        Self { bits: [red, green, blue, 0], bytes: self.bytes - padding / 8, ..self }
    }

    /// How many channels hold a value.
    #[inline]
    pub fn channels(self) -> usize {
        match self.encoding {
            Encoding::SharedExponent => 3,
            _ => self.bits.iter().filter(|&&bits| bits != 0).count(),
        }
    }

    /// The position of a channel's lowest bit.
    #[inline]
    pub fn shift(self, channel: usize) -> u32 {
        self.bits[..channel].iter().map(|&bits| u32::from(bits)).sum()
    }

    /// The bits of a texel that a channel takes.
    pub fn channel_mask(self, channel: usize) -> u128 {
        u128::from(low_bits(self.bits[channel])) << self.shift(channel)
    }

    pub fn is_integer(self) -> bool {
        matches!(self.encoding, Encoding::Uint | Encoding::Sint)
    }

    /// How many channels, from the first, follow the sRGB curve.
    pub fn curved_channels(self) -> usize {
        match self.encoding {
            Encoding::Srgb if self.bits[2] == 0 => 1,
            Encoding::Srgb => 3,
            _ => 0,
        }
    }

    /// The same bits without the sRGB curve.
    pub fn linear(self) -> Self {
        if self.encoding == Encoding::Srgb { Self { encoding: Encoding::Unorm, ..self } } else { self }
    }

    /// A texel's channels, filled from (0, 0, 0, 1). sRGB becomes linear.
    #[inline]
    pub fn decode(self, mut texel: u128) -> Pixel {
        let mut pixel = DEFAULT_PIXEL;
        if self.encoding == Encoding::SharedExponent {
            pixel[..3].copy_from_slice(&channel::decode_shared_exponent(texel as u32));
            return pixel;
        }
        for (value, bits) in pixel.iter_mut().zip(self.bits).filter(|&(_, bits)| bits != 0) {
            *value = self.encoding.decode(bits, texel as u32 & low_bits(bits));
            texel >>= bits;
        }
        if self.encoding == Encoding::Srgb {
            pixel[..self.curved_channels()]
                .iter_mut()
                .for_each(|value| *value = channel::decode_srgb((*value * 255.0 + 0.5) as u8));
        }
        pixel
    }

    /// The texel nearest to the given channels, which saturate. Linear becomes sRGB.
    #[inline]
    pub fn encode(self, mut channels: Pixel) -> u128 {
        match self.encoding {
            Encoding::SharedExponent => {
                return channel::encode_shared_exponent([channels[0], channels[1], channels[2]]).into();
            }
            Encoding::Srgb => channels[..self.curved_channels()]
                .iter_mut()
                .for_each(|value| *value = f64::from(channel::encode_srgb(*value)) / 255.0),
            _ => {}
        }
        let present = channels.into_iter().zip(self.bits).rev().filter(|&(_, bits)| bits != 0);
        present.fold(0, |texel, (value, bits)| texel << bits | u128::from(self.encoding.encode(bits, value)))
    }

    /// Where the channels lie, unless they cannot be taken one by one.
    fn fields(self) -> Option<impl Iterator<Item = Field>> {
        let field = move |channel| Field {
            component: channel as u8,
            shift: self.shift(channel) as u8,
            bits: self.bits[channel],
            encoding: self.encoding,
        };
        (!matches!(self.encoding, Encoding::Srgb | Encoding::SharedExponent))
            .then(|| (0..self.channels()).map(field))
    }

    /// [`Self::decode`] for as many texels as both rows hold.
    pub fn decode_row(self, texels: &[u8], channels: &mut [Pixel]) {
        let pairs = texels.chunks_exact(self.bytes()).zip(&mut *channels);
        let Some(fields) = self.fields() else {
            return pairs.for_each(|(texel, pixel)| *pixel = self.decode(channel::load(texel)));
        };
        pairs.for_each(|(_, pixel)| *pixel = DEFAULT_PIXEL);
        fields.for_each(|field| field.decode_row(texels, self.bytes(), channels));
    }

    /// [`Self::encode`] for as many texels as both rows hold.
    pub fn encode_row(self, channels: &[Pixel], texels: &mut [u8]) {
        let Some(fields) = self.fields() else {
            let pairs = texels.chunks_exact_mut(self.bytes()).zip(channels);
            return pairs.for_each(|(texel, &pixel)| channel::store(self.encode(pixel), texel));
        };
        let count = channels.len().min(texels.len() / self.bytes());
        texels[..count * self.bytes()].fill(0);
        fields.for_each(|field| field.encode_row(channels, texels, self.bytes()));
    }
}

/// Where one component of a colour comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Channel(u8),
    Zero,
    One,
}

impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::Channel(0), Self::Channel(1), Self::Channel(2), Self::Channel(3)];

    #[inline]
    pub fn pick(self, channels: Pixel) -> f64 {
        match self {
            Self::Channel(channel) => channels[usize::from(channel)],
            Self::Zero => 0.0,
            Self::One => 1.0,
        }
    }

    /// This choice among components, as a choice among the channels that `first` takes them from.
    pub fn after(self, first: [Self; 4]) -> Self {
        match self {
            Self::Channel(component) => first[usize::from(component)],
            constant => constant,
        }
    }
}
