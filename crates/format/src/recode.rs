//! The commonest changes of type in a pixel transfer, such as reading colours or depths back as floats.
//!
//! Each is the general conversion with its two types made constant, so it gives the same bits, in a loop
//! that the compiler can vectorize.

use crate::Encoding::{self, Float, Unorm};
use crate::channel::low_bits;
use crate::shuffle::map_words;

/// A number that has a whole number of bytes to itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Element {
    pub encoding: Encoding,
    pub bits: u8,
    pub bytes: usize,
}

impl Element {
    /// That of a pixel with channels of these widths, if they are alike and none shares a byte.
    pub fn of(
        encoding: Encoding,
        mut widths: impl ExactSizeIterator<Item = u8>,
        pixel_bytes: usize,
    ) -> Option<Self> {
        let bytes = pixel_bytes / widths.len();
        let bits = widths.next()?;
        (bits.is_multiple_of(8) && widths.all(|other| other == bits)).then_some(Self {
            encoding,
            bits,
            bytes,
        })
    }
}

const fn element(encoding: Encoding, bits: u8, bytes: usize) -> Element {
    Element { encoding, bits, bytes }
}

const BYTE: Element = element(Unorm, 8, 1);
const SHORT: Element = element(Unorm, 16, 2);
const WORD: Element = element(Unorm, 32, 4);
const DEPTH16: Element = element(Unorm, 16, 4);
const DEPTH24: Element = element(Unorm, 24, 4);
const HALF: Element = element(Float, 16, 2);
const FLOAT: Element = element(Float, 32, 4);

/// Converts as many elements as both rows hold.
pub(crate) type Recode = fn(&[u8], &mut [u8]);

pub(crate) fn find(from: Element, to: Element) -> Option<Recode> {
    macro_rules! among {
        ($($from:ident => $to:ident,)*) => {
            match (from, to) {
                $(($from, $to) => Some(|a, b| recode::<{ $from.bytes }, { $to.bytes }>($from, $to, a, b)),)*
                _ => None,
            }
        };
    }
    among! {
        BYTE => FLOAT,
        SHORT => FLOAT,
        HALF => FLOAT,
        DEPTH16 => FLOAT,
        DEPTH24 => FLOAT,
        DEPTH16 => SHORT,
        DEPTH24 => SHORT,
        DEPTH24 => WORD,
        FLOAT => BYTE,
        FLOAT => HALF,
    }
}

#[inline(always)]
fn recode<const FROM: usize, const TO: usize>(from: Element, to: Element, source: &[u8], result: &mut [u8]) {
    map_words::<FROM, TO>(source, result, |word| match (from.encoding, to, word & low_bits(from.bits)) {
        // A double has over twice a float's digits, so rounding its quotient again changes nothing.
        (Unorm, FLOAT, raw) => (raw as i32 as f32 / low_bits(from.bits) as f32).to_bits(),
        (_, _, raw) => to.encoding.encode(to.bits, from.encoding.decode(from.bits, raw)),
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normalized_values_become_the_floats_that_doubles_give() {
        for from in [BYTE, SHORT, DEPTH24] {
            let recode = find(from, FLOAT).unwrap();
            for raw in (0..=low_bits(from.bits)).step_by(if from == DEPTH24 { 15 } else { 1 }) {
                let mut found = [0; 4];
                recode(&raw.to_le_bytes(), &mut found);
                assert_eq!(u32::from_le_bytes(found), Float.encode(32, Unorm.decode(from.bits, raw)));
            }
        }
    }
}
