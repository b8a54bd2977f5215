//! Vertex fetch: one attribute of eight vertices, from any format.

use std::array::from_fn;

use vertigl_format::{ComponentType, Conversion, Encoding, VertexFormat};
use vertigl_ir::{Builder, Double, Int, Mask, Ptr};

use super::texel::{self, Precision};

/// The words that a shader receives, filled from (0, 0, 0, 1). Words 4 to 7 serve only doubles.
///
/// `offsets` must be safe to read in every lane, with [`Memory::PADDING`](crate::Memory::PADDING)
/// to spare. Lanes that are not `valid` read as if their bytes were zeros.
pub fn attribute<'b>(
    b: &'b Builder,
    format: VertexFormat,
    base: Ptr<'b>,
    offsets: Int<'b>,
    valid: Mask<'b>,
) -> [Int<'b>; 8] {
    let read = |start: usize| {
        texel::gather(base + start, offsets, format.bytes().saturating_sub(start))
            .map(|word| word & valid.bits())
    };
    let size = usize::from(format.size);
    let mut components = match format.storage() {
        Some(storage) => {
            let channels = texel::decode(storage, read(0), Precision::Exact);
            if storage.is_integer() && format.conversion != Conversion::Integer {
                let needs_all_bits = storage.encoding == Encoding::Uint && storage.bits[0] == 32;
                channels.map(|whole| match format.component {
                    ComponentType::Fixed => (whole.to_float() * (1.0 / 65536.0)).bits(),
                    _ if needs_all_bits => whole.uint_to_float().bits(),
                    _ => whole.to_float().bits(),
                })
            } else {
                channels
            }
        }
        None => {
            let halves = [read(0), read(16)];
            let doubles: [Double; 4] = from_fn(|i| match halves[i / 2] {
                _ if i >= size => b.double(if i == 3 { 1.0 } else { 0.0 }),
                words => Double::from_words(words[i % 2 * 2], words[i % 2 * 2 + 1]),
            });
            if format.conversion == Conversion::Double {
                return from_fn(|word| doubles[word / 2].words()[word % 2]);
            }
            doubles.map(|double| double.to_float().bits())
        }
    };
    if format.bgra {
        components.swap(0, 2);
    }
    from_fn(|word| match word {
        _ if word < size => components[word],
        _ => texel::default_channel(b, format.conversion == Conversion::Integer, word),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{Random, evaluate};

    const STRIDE: usize = 37;
    const INVALID_LANE: usize = 5;

    fn fetch(format: VertexFormat, bytes: &[u8]) -> [[u32; 8]; 8] {
        evaluate(&[bytes.as_ptr()], |b| {
            let lanes = b.lanes(from_fn(|lane| lane as i32));
            attribute(b, format, b.parameter(0), lanes * STRIDE as i32, lanes.ne(INVALID_LANE as i32))
        })
    }

    fn formats() -> impl Iterator<Item = VertexFormat> {
        let shapes = [(1, false), (2, false), (3, false), (4, false), (4, true)];
        let conversions = [Conversion::Float, Conversion::Normalized, Conversion::Integer];
        ComponentType::ALL.into_iter().flat_map(move |(component, _)| {
            let all = conversions.into_iter().flat_map(move |conversion| {
                shapes.map(|(size, bgra)| VertexFormat { component, size, bgra, conversion })
            });
            all.filter(move |format| format.conversion != Conversion::Integer || component.is_integer())
        })
    }

    #[test]
    fn every_format_agrees_with_the_table() {
        let mut random = Random::default();
        for format in formats() {
            let is_wide = matches!(format.component, ComponentType::I32 | ComponentType::U32);
            let slack = u32::from(is_wide && format.conversion == Conversion::Normalized);
            let bytes: Vec<u8> = (0..9 * STRIDE).map(|_| random.word() as u8).collect();
            for (lane, words) in fetch(format, &bytes).into_iter().enumerate() {
                let element = if lane == INVALID_LANE { &[] } else { &bytes[lane * STRIDE..] };
                for (found, expected) in words.into_iter().zip(format.decode_words(element)) {
                    let both_nan = f32::from_bits(found).is_nan() && f32::from_bits(expected).is_nan();
                    assert!(
                        found.abs_diff(expected) <= slack || both_nan,
                        "{format:?}, lane {lane}: {found:x}, not {expected:x}"
                    );
                }
            }
        }
    }

    #[test]
    fn every_normalized_byte_and_short_is_correctly_rounded() {
        for component in [ComponentType::U8, ComponentType::I8, ComponentType::U16, ComponentType::I16] {
            let format = VertexFormat { component, size: 1, bgra: false, conversion: Conversion::Normalized };
            let values: Vec<u32> = (0..1 << (8 * format.bytes())).collect();
            let mut results = vec![0u32; values.len()];
            evaluate(&[values.as_ptr().cast(), results.as_mut_ptr().cast()], |b| {
                let at = b.var(b.scalar(0));
                b.repeat(|| {
                    let offsets = b.lanes(from_fn(|lane| 4 * lane as i32));
                    let words = attribute(b, format, b.parameter(0) + at.get(), offsets, b.mask(true));
                    (b.parameter(1) + at.get()).store(0, words[0]);
                    at.set(at.get() + 32);
                    b.break_if(at.get().eq(4 * values.len()));
                });
                []
            });
            for (value, found) in values.iter().zip(results) {
                assert_eq!(found, format.decode_words(&value.to_le_bytes())[0], "{component:?} {value}");
            }
        }
    }

    #[test]
    fn doubles_keep_their_bits() {
        let format = VertexFormat {
            component: ComponentType::F64,
            size: 3,
            bgra: false,
            conversion: Conversion::Double,
        };
        let mut doubles = [0.0; 48];
        doubles[..4].copy_from_slice(&[0.1, -1e300, 3.0, 9.0]);
        let words = fetch(format, bytemuck::cast_slice(&doubles))[0];
        assert_eq!(bytemuck::cast::<_, [f64; 4]>(words), [0.1, -1e300, 3.0, 1.0]);
    }
}
