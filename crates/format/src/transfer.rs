//! Rows from a program's pixels to texels and back, when no pixel transfer operation is enabled.

use crate::{BATCH, BaseFormat, ClientFormat, DEFAULT_PIXEL, Encoding, Format, PixelKind, Storage, Swizzle};

/// Converts as many pixels as both rows hold. For a depth-stencil format this fills the depth image;
/// call it again with [`Format::STENCIL`].
pub fn upload_row(client: &ClientFormat, pixels: &[u8], format: &Format, texels: &mut [u8]) {
    if let Some(shuffle) = Shuffle::for_upload(client, format) {
        return shuffle.apply(pixels, texels);
    }
    upload_by_pixels(client, pixels, format, texels);
}

/// Converts as many texels as both rows hold, as `glGetTexImage` does. `GL_DEPTH_STENCIL` needs two
/// images, so it goes through [`Format::read_row`] instead.
pub fn download_row(format: &Format, texels: &[u8], client: &ClientFormat, pixels: &mut [u8]) {
    if let Some(shuffle) = Shuffle::for_download(format, client) {
        return shuffle.apply(texels, pixels);
    }
    download_by_pixels(format, texels, client, pixels);
}

fn upload_by_pixels(client: &ClientFormat, pixels: &[u8], format: &Format, texels: &mut [u8]) {
    let mut batch = [DEFAULT_PIXEL; BATCH];
    for (from, to) in
        pixels.chunks(BATCH * client.bytes()).zip(texels.chunks_mut(BATCH * format.storage.bytes()))
    {
        client.unpack_row(from, &mut batch);
        format.write_row(&batch[..from.len() / client.bytes()], to);
    }
}

fn download_by_pixels(format: &Format, texels: &[u8], client: &ClientFormat, pixels: &mut [u8]) {
    let mut batch = [DEFAULT_PIXEL; BATCH];
    for (from, to) in
        texels.chunks(BATCH * format.storage.bytes()).zip(pixels.chunks_mut(BATCH * client.bytes()))
    {
        format.read_row(from, &mut batch);
        client.pack_row(&batch[..from.len() / format.storage.bytes()], to);
    }
}

/// A conversion between two layouts of the same kind of element, which only moves elements about.
struct Shuffle {
    element_bytes: usize,
    /// The number of elements in a source pixel and in a destination pixel.
    counts: [usize; 2],
    /// Where each destination element comes from.
    sources: [Swizzle; 4],
    one: u32,
}

impl Shuffle {
    /// The component in each of a client pixel's elements, if those are like the storage's channels.
    fn client_components(client: &ClientFormat, format: &Format) -> Option<[u8; 4]> {
        let storage = format.storage.linear();
        let bits = storage.bits[0];
        let is_uniform = storage.bits[..storage.channels()].iter().all(|&other| other == bits);
        let is_color = format.base.is_color() && matches!(client.kind, PixelKind::Color | PixelKind::Integer);
        let is_plain =
            client.fields().iter().all(|field| (field.bits, field.encoding) == (bits, storage.encoding));
        if !(is_uniform && is_color && is_plain && bits.is_multiple_of(8)) || client.swaps() {
            return None;
        }
        let mut components = [u8::MAX; 4];
        for field in client.fields() {
            components[usize::from(field.shift / bits)] = field.component;
        }
        Some(components)
    }

    fn new(storage: Storage, counts: [usize; 2], sources: [Swizzle; 4]) -> Self {
        let encoding = if storage.encoding == Encoding::Srgb { Encoding::Unorm } else { storage.encoding };
        let bits = storage.bits[0];
        Self { element_bytes: usize::from(bits / 8), counts, sources, one: encoding.encode(bits, 1.0) }
    }

    fn for_upload(client: &ClientFormat, format: &Format) -> Option<Self> {
        let elements = Self::client_components(client, format)?;
        let sources = format.base.components().map(|component| {
            let wanted = if client.is_luminance() && component < 3 { 0 } else { component };
            match elements.iter().position(|&held| held == wanted) {
                _ if component == 3 && format.base == BaseFormat::Rgb => Swizzle::One,
                Some(element) => Swizzle::Channel(element as u8),
                None if component == 3 => Swizzle::One,
                None => Swizzle::Zero,
            }
        });
        Some(Self::new(format.storage, [client.fields().len(), format.storage.channels()], sources))
    }

    fn for_download(format: &Format, client: &ClientFormat) -> Option<Self> {
        let swizzle = format.base.readback_swizzle();
        let sources = Self::client_components(client, format)?
            .map(|component| swizzle.get(usize::from(component)).copied().unwrap_or(Swizzle::Zero));
        Some(Self::new(format.storage, [format.storage.channels(), client.fields().len()], sources))
    }

    fn apply(&self, from: &[u8], to: &mut [u8]) {
        use Swizzle::{Channel, One};
        const OPAQUE: u32 = 0xff00_0000;
        let swap_red_and_blue = |word: u32| word & 0xff00_ff00 | (word & 0x00ff_00ff).rotate_left(16);
        let [from_count, to_count] = self.counts;
        let sources = &self.sources[..to_count];
        if from_count == to_count && sources == &Swizzle::IDENTITY[..to_count] {
            let len = from.len().min(to.len());
            return to[..len].copy_from_slice(&from[..len]);
        }
        match (self.element_bytes == 1 && self.one == 255, from_count, sources) {
            (true, 4, [Channel(0), Channel(1), Channel(2), One]) => {
                map_words::<4, 4>(from, to, |word| word | OPAQUE)
            }
            (true, 3, [Channel(0), Channel(1), Channel(2), One]) => {
                map_words::<3, 4>(from, to, |word| word | OPAQUE)
            }
            (true, 4, [Channel(0), Channel(1), Channel(2)]) => map_words::<4, 3>(from, to, |word| word),
            (true, 4, [Channel(2), Channel(1), Channel(0), Channel(3)]) => {
                map_words::<4, 4>(from, to, swap_red_and_blue)
            }
            (true, 4, [Channel(2), Channel(1), Channel(0), One]) => {
                map_words::<4, 4>(from, to, |word| swap_red_and_blue(word) | OPAQUE)
            }
            _ => match self.element_bytes {
                1 => self.move_elements::<1>(from, to),
                2 => self.move_elements::<2>(from, to),
                _ => self.move_elements::<4>(from, to),
            },
        }
    }

    fn move_elements<const SIZE: usize>(&self, from: &[u8], to: &mut [u8]) {
        let one: [u8; SIZE] = std::array::from_fn(|i| self.one.to_le_bytes()[i]);
        let from = from.as_chunks::<SIZE>().0.chunks_exact(self.counts[0]);
        for (from, to) in from.zip(to.as_chunks_mut::<SIZE>().0.chunks_exact_mut(self.counts[1])) {
            for (element, source) in to.iter_mut().zip(self.sources) {
                *element = match source {
                    Swizzle::Channel(index) => from[usize::from(index)],
                    Swizzle::Zero => [0; SIZE],
                    Swizzle::One => one,
                };
            }
        }
    }
}

/// Maps pixels of `FROM` bytes to pixels of `TO` bytes, in a loop that the compiler can vectorize.
#[inline]
fn map_words<const FROM: usize, const TO: usize>(from: &[u8], to: &mut [u8], map: impl Fn(u32) -> u32) {
    for (from, to) in from.as_chunks::<FROM>().0.iter().zip(to.as_chunks_mut::<TO>().0) {
        let mut word = [0; 4];
        word[..FROM].copy_from_slice(from);
        to.copy_from_slice(&map(u32::from_le_bytes(word)).to_le_bytes()[..TO]);
    }
}

#[cfg(test)]
mod tests {
    use vertigl_gl as gl;

    use super::*;

    #[test]
    fn shuffles_agree_with_the_general_path() {
        let source: Vec<u8> = (0..48).map(|i| (i * 37 % 113) as u8).collect();
        let formats =
            [gl::RED, gl::ALPHA, gl::LUMINANCE_ALPHA, gl::RGB, gl::BGR, gl::RGBA, gl::BGRA, gl::RG_INTEGER];
        let types = [gl::UNSIGNED_BYTE, gl::BYTE, gl::UNSIGNED_SHORT, gl::FLOAT, gl::UNSIGNED_INT_8_8_8_8];
        let clients =
            formats.iter().flat_map(|&f| types.iter().filter_map(move |&t| ClientFormat::new(f, t).ok()));
        for client in clients {
            for format in Format::all() {
                let [mut fast, mut general] = [(); 2].map(|()| vec![0; 3 * format.storage.bytes()]);
                upload_row(&client, &source, format, &mut fast);
                upload_by_pixels(&client, &source, format, &mut general);
                assert_eq!(fast, general, "{client:?} to {format:?}");
                let [mut fast, mut general] = [(); 2].map(|()| vec![0; 3 * client.bytes()]);
                download_row(format, &source, &client, &mut fast);
                download_by_pixels(format, &source, &client, &mut general);
                assert_eq!(fast, general, "{format:?} to {client:?}");
            }
        }
    }
}
