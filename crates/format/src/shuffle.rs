//! Moving the elements of pixels about, without changing them.

use crate::recode::Element;
use crate::{BaseFormat, ClientFormat, Format, Swizzle};

/// A conversion between two layouts of the same kind of element.
pub(crate) struct Shuffle {
    element_bytes: usize,
    /// The number of elements in a source pixel and in a destination pixel.
    counts: [usize; 2],
    /// Where each destination element comes from.
    sources: [Swizzle; 4],
    one: u32,
}

impl Shuffle {
    fn new(element: Element, counts: [usize; 2], sources: [Swizzle; 4]) -> Self {
        let one = element.encoding.encode(element.bits, 1.0);
        Self { element_bytes: element.bytes, counts, sources, one }
    }

    pub fn for_upload(client: &ClientFormat, format: &Format, element: Element) -> Self {
        let elements = components_in_order(client);
        let sources = format.base.components().map(|component| {
            let wanted = if client.is_luminance() && component < 3 { 0 } else { component };
            match elements.iter().position(|&held| held == wanted) {
                _ if component == 3 && format.base == BaseFormat::Rgb => Swizzle::One,
                Some(element) => Swizzle::Channel(element as u8),
                None if component == 3 => Swizzle::One,
                None => Swizzle::Zero,
            }
        });
        Self::new(element, [client.fields().len(), format.storage.channels()], sources)
    }

    pub fn for_download(format: &Format, client: &ClientFormat, element: Element) -> Self {
        let swizzle = format.base.readback_swizzle();
        let sources = components_in_order(client)
            .map(|component| swizzle.get(usize::from(component)).copied().unwrap_or(Swizzle::Zero));
        Self::new(element, [format.storage.channels(), client.fields().len()], sources)
    }

    pub fn is_identity(&self) -> bool {
        let [from_count, to_count] = self.counts;
        from_count == to_count && self.sources[..to_count] == Swizzle::IDENTITY[..to_count]
    }

    pub fn apply(&self, from: &[u8], to: &mut [u8]) {
        use Swizzle::{Channel, One};
        const OPAQUE: u32 = 0xff00_0000;
        let swap_red_and_blue = |word: u32| word & 0xff00_ff00 | (word & 0x00ff_00ff).rotate_left(16);
        let [from_count, to_count] = self.counts;
        let sources = &self.sources[..to_count];
        if self.is_identity() {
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

/// The component in each of a client pixel's elements, which are all alike.
fn components_in_order(client: &ClientFormat) -> [u8; 4] {
    let mut components = [u8::MAX; 4];
    for field in client.fields() {
        components[usize::from(field.shift / field.bits)] = field.component;
    }
    components
}

/// Maps pixels of `FROM` bytes to pixels of `TO` bytes, in a loop that the compiler can vectorize.
#[inline(always)]
pub(crate) fn map_words<const FROM: usize, const TO: usize>(
    from: &[u8],
    to: &mut [u8],
    map: impl Fn(u32) -> u32,
) {
    for (from, to) in from.as_chunks::<FROM>().0.iter().zip(to.as_chunks_mut::<TO>().0) {
        let mut word = [0; 4];
        word[..FROM].copy_from_slice(from);
        to.copy_from_slice(&map(u32::from_le_bytes(word)).to_le_bytes()[..TO]);
    }
}
