//! Compressed formats. Each packs a rectangle of texels into a block, and is decoded when it is uploaded.

mod astc;
mod bptc;
mod encode;
mod etc;

use crate::{BaseFormat, Encoding, Format};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compression {
    Dxt1,
    Dxt1Alpha,
    Dxt3,
    Dxt5,
    Rgtc1,
    Rgtc2,
    Bptc,
    BptcFloat { signed: bool },
    Etc2,
    Etc2Punchthrough,
    Etc2Eac,
    Eac1,
    Eac2,
    Astc { width: u8, height: u8 },
}

impl Compression {
    /// The most that a block decodes to, in bytes.
    pub const MAX_DECODED_BYTES: usize = 12 * 12 * 4;

    /// The width and height of a block.
    pub const fn footprint(self) -> [u32; 2] {
        if let Self::Astc { width, height } = self { [width as u32, height as u32] } else { [4; 2] }
    }

    pub const fn block_bytes(self) -> usize {
        match self {
            Self::Dxt1 | Self::Dxt1Alpha | Self::Rgtc1 | Self::Etc2 | Self::Etc2Punchthrough | Self::Eac1 => {
                8
            }
            Self::Dxt3 | Self::Dxt5 | Self::Rgtc2 | Self::Etc2Eac | Self::Eac2 => 16,
            Self::Bptc | Self::BptcFloat { .. } | Self::Astc { .. } => 16,
        }
    }

    /// The size of one layer.
    pub const fn image_bytes(self, width: usize, height: usize) -> usize {
        let [across, up] = self.footprint();
        width.div_ceil(across as usize) * height.div_ceil(up as usize) * self.block_bytes()
    }

    /// Whether texels can be compressed to it. OpenGL does not ask that of ETC2, EAC and ASTC.
    pub const fn has_encoder(self) -> bool {
        !matches!(self, Self::Etc2 | Self::Etc2Punchthrough | Self::Etc2Eac | Self::Eac1 | Self::Eac2)
            && !self.is_astc()
    }

    pub const fn is_astc(self) -> bool {
        matches!(self, Self::Astc { .. })
    }

    pub const fn is_bptc(self) -> bool {
        matches!(self, Self::Bptc | Self::BptcFloat { .. })
    }
}

impl Format {
    /// The width and height of what is stored as a unit: a block, or a texel.
    pub fn footprint(&self) -> [u32; 2] {
        self.compression.map_or([1; 2], Compression::footprint)
    }

    /// Decodes a block to texels of [`Self::storage`], row by row. Uncompressed formats do nothing.
    pub fn decode_block(&self, block: &[u8], texels: &mut [u8]) {
        let Some(compression) = self.compression else { return };
        let size = self.storage.bytes();
        let [width, height] = compression.footprint().map(|side| side as usize);
        let (texels, pitch) = (&mut texels[..width * height * size], width * size);
        let signed = self.storage.encoding == Encoding::Snorm;
        let word = |i: usize| u64::from_be_bytes(block.as_chunks().0[i]);
        match compression {
            Compression::Dxt1 | Compression::Dxt1Alpha => bcdec_rs::bc1(block, texels, pitch),
            Compression::Dxt3 => bcdec_rs::bc2(block, texels, pitch),
            Compression::Dxt5 => bcdec_rs::bc3(block, texels, pitch),
            Compression::Rgtc1 => bcdec_rs::bc4(block, texels, pitch, signed),
            Compression::Rgtc2 => bcdec_rs::bc5(block, texels, pitch, signed),
            Compression::Bptc => bcdec_rs::bc7(block, texels, pitch),
            Compression::BptcFloat { signed } => return bptc::decode_halves(block, signed, texels),
            Compression::Astc { .. } => {
                let block = u128::from_le_bytes(block.as_chunks().0[0]);
                astc::decode(block, compression.footprint(), self.is_srgb(), texels.as_chunks_mut().0);
            }
            Compression::Etc2 => texels.copy_from_slice(etc::colors(word(0), false).as_flattened()),
            Compression::Etc2Punchthrough => {
                texels.copy_from_slice(etc::colors(word(0), true).as_flattened())
            }
            Compression::Etc2Eac => {
                let mut colors = etc::colors(word(1), false);
                colors.iter_mut().zip(etc::alphas(word(0))).for_each(|(color, alpha)| color[3] = alpha);
                texels.copy_from_slice(colors.as_flattened());
            }
            Compression::Eac1 | Compression::Eac2 => {
                for channel in 0..size / 2 {
                    for (texel, value) in
                        texels.chunks_exact_mut(size).zip(etc::channel(word(channel), signed))
                    {
                        texel[2 * channel..][..2].copy_from_slice(&value.to_le_bytes());
                    }
                }
            }
        }
        if self.base == BaseFormat::Rgb {
            texels.chunks_exact_mut(4).for_each(|texel| texel[3] = 255);
        }
    }

    /// Compresses 16 texels of [`Self::storage`], if [`Compression::has_encoder`]; else leaves `block` alone.
    pub fn encode_block(&self, texels: &[u8], block: &mut [u8]) {
        let Some(compression) = self.compression.filter(|compression| compression.has_encoder()) else {
            return;
        };
        let size = self.storage.bytes();
        let signed = self.storage.encoding == Encoding::Snorm;
        let channel = |channel: usize| std::array::from_fn(|i| texels[i * size + channel]);
        let colors = || std::array::from_fn(|i| texels.as_chunks().0[i]);
        let words = match compression {
            Compression::Dxt1 | Compression::Dxt1Alpha => {
                [encode::colors(&colors(), compression == Compression::Dxt1Alpha), 0]
            }
            Compression::Dxt3 => [encode::nibbles(channel(3)), encode::colors(&colors(), false)],
            Compression::Dxt5 => [encode::ramp(channel(3), false), encode::colors(&colors(), false)],
            Compression::Bptc => bptc::encode_bytes(&colors()),
            Compression::BptcFloat { signed } => bptc::encode_halves(texels, signed),
            Compression::Rgtc2 => [encode::ramp(channel(0), signed), encode::ramp(channel(1), signed)],
            _ => [encode::ramp(channel(0), signed), 0],
        };
        let len = compression.block_bytes();
        block[..len].copy_from_slice(&words.map(u64::to_le_bytes).as_flattened()[..len]);
    }
}

#[cfg(test)]
mod tests {
    use vertigl_gl as gl;

    use super::*;

    fn decoded(format: &Format, block: &[u8]) -> Vec<u8> {
        let mut texels = vec![0; 16 * format.storage.bytes()];
        format.decode_block(block, &mut texels);
        texels
    }

    #[test]
    fn gradients_survive_compression() {
        for format in
            Format::all().iter().filter(|format| format.compression.is_some_and(Compression::has_encoder))
        {
            let pixels: Vec<_> =
                (0..16).map(|i| f64::from(i) / 64.0).map(|t| [0.2 + t, 0.9 - t, 0.5, 1.0]).collect();
            let (mut texels, mut block) = (vec![0; 16 * format.storage.bytes()], [0; 16]);
            format.write_row(&pixels, &mut texels);
            format.encode_block(&texels, &mut block);
            let [mut given, mut found] = [[[0.0; 4]; 16]; 2];
            format.read_row(&texels, &mut given);
            format.read_row(&decoded(format, &block), &mut found);
            let errors = given.as_flattened().iter().zip(found.as_flattened()).map(|(a, b)| (a - b).abs());
            let worst = errors.fold(0.0, f64::max);
            assert!(worst <= 13.5 / 255.0, "{format:?} is off by {worst}");
        }
    }

    #[test]
    fn bptc_keeps_the_ends_of_its_range() {
        for (name, ends) in [
            (gl::COMPRESSED_RGBA_BPTC_UNORM, [[1.0; 4], [0.0; 4]]),
            (gl::COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, [[65504.0, 1.0, 0.0, 1.0], [0.0, 1.0, 65504.0, 1.0]]),
            (gl::COMPRESSED_RGB_BPTC_SIGNED_FLOAT, [[65504.0, 0.0, 0.0, 1.0], [-65504.0, 0.0, 0.0, 1.0]]),
        ] {
            let format = Format::find(name).unwrap();
            let (mut texels, mut block) = (vec![0; 16 * format.storage.bytes()], [0; 16]);
            format.write_row(&ends.repeat(8), &mut texels);
            format.encode_block(&texels, &mut block);
            assert_eq!(decoded(format, &block), texels, "{format:?}");
        }
    }

    #[test]
    fn dxt1_keeps_holes_only_with_alpha() {
        let format = Format::find(gl::COMPRESSED_RGBA_S3TC_DXT1_EXT).unwrap();
        let (mut texels, mut block) = ([[255, 0, 0, 255]; 16], [0; 8]);
        texels[5] = [0; 4];
        format.encode_block(texels.as_flattened(), &mut block);
        assert_eq!(decoded(format, &block), texels.as_flattened());
        assert_eq!(
            decoded(Format::find(gl::COMPRESSED_RGB_S3TC_DXT1_EXT).unwrap(), &block)[20..24],
            [0, 0, 0, 255]
        );
    }

    #[test]
    fn etc_blocks_decode_as_specified() {
        let decode = |name, block: u64| decoded(Format::find(name).unwrap(), &block.to_be_bytes());
        // Two halves side by side, 0x44 and 0x88 in red; the texel at (0, 1) takes the large negative step.
        let halves = decode(gl::COMPRESSED_RGB8_ETC2, 0x4800_0000_0002_0002);
        assert_eq!([halves[0], halves[8], halves[16]], [0x44 + 2, 0x88 + 2, 0x44 - 8]);
        assert_eq!(decode(gl::COMPRESSED_R11_EAC, 0xff10_ffff_ffff_ffff)[..2], u16::MAX.to_le_bytes());
        assert_eq!(
            decode(gl::COMPRESSED_SIGNED_R11_EAC, 0x8010_0000_0000_0000)[..2],
            (-32767i16).to_le_bytes()
        );
    }
}
