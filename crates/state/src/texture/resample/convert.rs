//! Whole rows of texels, from one format to another and from four samples to one.

use vertigl_format::{BaseFormat, ClientFormat, DEFAULT_PIXEL, Encoding, Pixel, Storage, Transfer};
use vertigl_gl as gl;

use crate::texture::picture::Plane;

/// How many pixels the general paths hold at a time.
const BATCH: usize = 64;

fn is_plain_bytes(storage: Storage) -> bool {
    storage.encoding == Encoding::Unorm && storage.bits.iter().all(|&bits| bits == 8 || bits == 0)
}

/// Turns rows of one plane into rows of another.
pub struct Converter {
    pub from: Plane,
    pub to: Plane,
    method: Method,
}

enum Method {
    Copy,
    /// One side is laid out like a client format, so a pixel transfer's fast paths serve.
    Transfer(Transfer<'static>),
    General,
}

impl Converter {
    pub fn new(from: &Plane, to: &Plane) -> Self {
        use BaseFormat::*;
        let (source, target) = (from.format.base, to.format.base);
        let same_channels = source == target || (source, target) == (Rgba, Rgb) || !source.is_color();
        let bytes = ClientFormat::new(gl::RGBA, gl::UNSIGNED_BYTE).ok();
        let method = match bytes.filter(|_| is_plain_bytes(from.storage()) && is_plain_bytes(to.storage())) {
            _ if same_channels && from.storage() == to.storage() => Method::Copy,
            Some(bytes) if source == Rgba || source == Rgb && !target.has_alpha() => {
                Method::Transfer(Transfer::upload(&bytes, to.format))
            }
            Some(bytes) if matches!(target, Rgb | Rgba) && !source.is_legacy() => {
                Method::Transfer(Transfer::download(from.format, &bytes))
            }
            _ => Method::General,
        };
        Self { from: from.clone(), to: to.clone(), method }
    }

    /// Whether both planes hold nothing but normalized bytes.
    pub fn is_between_plain_bytes(&self) -> bool {
        is_plain_bytes(self.from.storage()) && is_plain_bytes(self.to.storage())
    }

    pub fn convert(&self, texels: &[u8], result: &mut [u8]) {
        match &self.method {
            Method::Copy => result.copy_from_slice(texels),
            Method::Transfer(transfer) => transfer.convert(texels, result),
            Method::General => {
                let (from, to) = (self.from.storage(), self.to.storage());
                let mut batch = [DEFAULT_PIXEL; BATCH];
                for (texels, result) in
                    texels.chunks(BATCH * from.bytes()).zip(result.chunks_mut(BATCH * to.bytes()))
                {
                    let batch = &mut batch[..texels.len() / from.bytes()];
                    from.decode_row(texels, batch);
                    self.encode(batch, result);
                }
            }
        }
    }

    /// Stores channels decoded from the source.
    pub fn encode(&self, channels: &mut [Pixel], result: &mut [u8]) {
        let swizzle = self.from.format.base.swizzle();
        for pixel in channels.iter_mut() {
            *pixel = self.to.format.channels_of(swizzle.map(|source| source.pick(*pixel)));
        }
        self.to.storage().encode_row(channels, result);
    }
}

/// The mean of four rows. Integers, depths and stencil indices have none, and take the first row.
pub fn average(plane: &Plane, rows: [&[u8]; 4], result: &mut [u8]) {
    let storage = plane.storage();
    if storage.is_integer() || !plane.format.base.is_color() {
        result.copy_from_slice(rows[0]);
    } else if is_plain_bytes(storage) {
        let [a, b, c, d] = rows.map(|row| &row[..result.len()]);
        for (i, mean) in result.iter_mut().enumerate() {
            *mean = ((u16::from(a[i]) + u16::from(b[i]) + u16::from(c[i]) + u16::from(d[i]) + 2) >> 2) as u8;
        }
    } else {
        let size = storage.bytes();
        for (i, mean) in result.chunks_exact_mut(size).enumerate() {
            let texels = rows.map(|row| &row[i * size..][..size]);
            if texels[1..].iter().all(|texel| *texel == texels[0]) {
                mean.copy_from_slice(texels[0]);
                continue;
            }
            let (mut sum, mut channels) = ([0.0; 4], [DEFAULT_PIXEL]);
            for texel in texels {
                storage.decode_row(texel, &mut channels);
                sum = std::array::from_fn(|c| sum[c] + channels[0][c] / 4.0);
            }
            storage.encode_row(&[sum], mean);
        }
    }
}
