//! One component of every pixel in a row. Going by components takes each decision about the format
//! once for a row, and leaves loops of a few instructions.

use crate::channel::low_bits;
use crate::{Encoding, Pixel};

/// Where one component lies in a pixel. It never straddles two words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub component: u8,
    pub shift: u8,
    pub bits: u8,
    pub encoding: Encoding,
}

/// Evaluates `$body` with `$encoding` a constant, and `$bits` too where that picks an algorithm.
macro_rules! specialized {
    ($field:expr, |$encoding:ident, $bits:ident| $body:expr) => {
        match ($field.encoding, $field.bits) {
            ($encoding @ Encoding::Unorm, $bits @ ..=24) => $body,
            ($encoding @ Encoding::Float, $bits @ 32) => $body,
            ($encoding @ Encoding::Float, $bits @ 16) => $body,
            ($encoding, $bits) => $body,
        }
    };
}

impl Field {
    pub fn decode_row(self, bytes: &[u8], pixel_bytes: usize, pixels: &mut [Pixel]) {
        match self.unit(pixel_bytes) {
            (1, offset, shift) => self.decode_units::<1>(bytes, [pixel_bytes, offset], shift, pixels),
            (2, offset, shift) => self.decode_units::<2>(bytes, [pixel_bytes, offset], shift, pixels),
            (_, offset, shift) => self.decode_units::<4>(bytes, [pixel_bytes, offset], shift, pixels),
        }
    }

    /// The field's bits must be clear.
    pub fn encode_row(self, pixels: &[Pixel], bytes: &mut [u8], pixel_bytes: usize) {
        match self.unit(pixel_bytes) {
            (1, offset, shift) => self.encode_units::<1>(pixels, bytes, [pixel_bytes, offset], shift),
            (2, offset, shift) => self.encode_units::<2>(pixels, bytes, [pixel_bytes, offset], shift),
            (_, offset, shift) => self.encode_units::<4>(pixels, bytes, [pixel_bytes, offset], shift),
        }
    }

    /// The size and the offset of an integer that holds the field, and its shift within that.
    fn unit(self, pixel_bytes: usize) -> (usize, usize, u8) {
        let (bits, shift) = (usize::from(self.bits), usize::from(self.shift));
        let size =
            if matches!(bits, 8 | 16) && shift.is_multiple_of(bits) { bits / 8 } else { pixel_bytes.min(4) };
        (size, shift / (8 * size) * size, (shift % (8 * size)) as u8)
    }

    fn decode_units<const SIZE: usize>(
        self,
        bytes: &[u8],
        [stride, offset]: [usize; 2],
        shift: u8,
        pixels: &mut [Pixel],
    ) {
        let component = usize::from(self.component) % 4;
        specialized!(self, |encoding, bits| {
            for (bytes, pixel) in bytes.chunks_exact(stride).zip(pixels) {
                let raw = load::<SIZE>(&bytes[offset..]) >> shift & low_bits(bits);
                pixel[component] = encoding.decode(bits, raw);
            }
        })
    }

    fn encode_units<const SIZE: usize>(
        self,
        pixels: &[Pixel],
        bytes: &mut [u8],
        [stride, offset]: [usize; 2],
        shift: u8,
    ) {
        let component = usize::from(self.component) % 4;
        specialized!(self, |encoding, bits| {
            for (bytes, pixel) in bytes.chunks_exact_mut(stride).zip(pixels) {
                let unit = load::<SIZE>(&bytes[offset..]) | encoding.encode(bits, pixel[component]) << shift;
                bytes[offset..][..SIZE].copy_from_slice(&unit.to_le_bytes()[..SIZE]);
            }
        })
    }
}

#[inline(always)]
fn load<const SIZE: usize>(bytes: &[u8]) -> u32 {
    let mut word = [0; 4];
    word[..SIZE].copy_from_slice(&bytes[..SIZE]);
    u32::from_le_bytes(word)
}

#[cfg(test)]
mod tests {
    use crate::{DEFAULT_PIXEL, Format, channel};

    #[test]
    fn rows_agree_with_single_texels() {
        let bytes = Vec::from_iter((0..80u32).map(|i| (i * 149 % 251) as u8 & 0xbb));
        for storage in Format::all().iter().map(|format| format.storage) {
            let bytes = &bytes[..5 * storage.bytes()];
            let (mut pixels, mut encoded) = ([DEFAULT_PIXEL; 5], vec![0xff; bytes.len()]);
            storage.decode_row(bytes, &mut pixels);
            storage.encode_row(&pixels, &mut encoded);
            for (i, pixel) in pixels.into_iter().enumerate() {
                let texel = |row: &[u8]| channel::load(&row[i * storage.bytes()..][..storage.bytes()]);
                assert_eq!(
                    pixel.map(f64::to_bits),
                    storage.decode(texel(bytes)).map(f64::to_bits),
                    "{storage:?}"
                );
                assert_eq!(texel(&encoded), storage.encode(pixel), "{storage:?}");
            }
        }
    }
}
