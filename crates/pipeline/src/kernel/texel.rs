//! Texels to channels and back: [`Storage::decode`] and [`Storage::encode`] for eight lanes.
//!
//! A texel travels as [`Words`]. Channels are floats, or integers for integer storage.

use std::array::from_fn;

use vertigl_format::{Encoding, Storage};
use vertigl_ir::{Builder, Float, Int, Mask, Ptr, transpose4};

/// The bits of a texel for each lane, lowest word first. Bits past the texel's size are arbitrary.
pub type Words<'b> = [Int<'b>; 4];

/// The sRGB curve above its linear toe, within 0.04%; lowest power first.
const SRGB_TO_LINEAR: [f32; 6] = [0.00089144, 0.03365562, 0.5103134, 0.6992068, -0.3508507, 0.1067834];
/// Its inverse in powers of the fourth root, within a hundredth of an 8-bit step.
const LINEAR_TO_SRGB: [f32; 5] = [-0.06479471, 0.1977696, 1.1176556, -0.3291458, 0.0785153];

/// The texels at byte offsets. It reads a whole number of words, and four if it needs three.
pub fn gather<'b>(base: Ptr<'b>, offsets: Int<'b>, bytes: usize) -> Words<'b> {
    match bytes {
        ..=4 => [base.gather(offsets); 4],
        5..=8 => {
            let [low, high] = base.gather2(offsets);
            [low, high, low, high]
        }
        _ => base.gather4(offsets),
    }
}

/// In all lanes if the texels of each half follow each other in memory.
pub fn lie_in_rows(offsets: Int, bytes: usize) -> Mask {
    let steps = offsets.builder().lanes(from_fn(|lane| (lane % 4 * bytes) as i32));
    offsets.eq(offsets.shuffle(offsets, [0; 4]) + steps)
}

/// Like [`gather`], but far quicker where each lane takes the texel after its neighbour's, as they do in
/// post-processing.
pub fn gather_rows<'b>(base: Ptr<'b>, offsets: Int<'b>, bytes: usize) -> Words<'b> {
    if !bytes.is_power_of_two() || offsets.is_uniform() {
        return gather(base, offsets, bytes);
    }
    let b = base.builder();
    let words = [(); 4].map(|()| b.var(b.int(0)));
    let keep = |loaded: Words<'b>| words.iter().zip(loaded).for_each(|(word, loaded)| word.set(loaded));
    b.when_else(
        lie_in_rows(offsets, bytes).all(),
        || keep(load_block(base + offsets.lane(0), base + offsets.lane(4), bytes)),
        || keep(gather(base, offsets, bytes)),
    );
    let words = words.map(|word| word.get());
    from_fn(|word| words[word % bytes.div_ceil(4)])
}

/// A block of 4x2 texels.
pub fn load_block<'b>(lower: Ptr<'b>, upper: Ptr<'b>, bytes: usize) -> Words<'b> {
    let rows = |part: usize| lower.builder().load_rows(lower + 16 * part, upper + 16 * part, bytes.min(4));
    match bytes {
        ..=4 => [rows(0); 4],
        8 => {
            let (left, right) = (rows(0), rows(1));
            from_fn(|word| left.shuffle(right, [0, 2, 0, 2].map(|lane| lane + word as u8 % 2)))
        }
        _ => transpose4(from_fn(rows)),
    }
}

pub fn store_block<'b>(lower: Ptr<'b>, upper: Ptr<'b>, bytes: usize, words: Words<'b>) {
    let parts: &[Int] = match bytes {
        ..=4 => &words[..1],
        8 => &[words[0].interleave_low32(words[1]), words[0].interleave_high32(words[1])],
        _ => &transpose4(words),
    };
    for (part, &rows) in parts.iter().enumerate() {
        lower.builder().store_rows(lower + 16 * part, upper + 16 * part, bytes.min(4), rows);
    }
}

/// The bits that a channel reads as when the storage lacks it.
pub fn default_channel(b: &Builder, is_integer: bool, channel: usize) -> Int<'_> {
    match channel {
        3 if is_integer => b.int(1),
        3 => b.float(1.0).bits(),
        _ => b.int(0),
    }
}

/// The number of steps from 0 to 1 in a normalized channel, or the largest value of an integer one.
pub fn steps(storage: Storage, channel: usize) -> u32 {
    let is_signed = matches!(storage.encoding, Encoding::Snorm | Encoding::Sint);
    ((1u64 << storage.bits[channel]) - 1) as u32 >> u32::from(is_signed)
}

/// A channel's bits as an integer, with its sign if it has one.
pub fn field<'b>(storage: Storage, words: Words<'b>, channel: usize) -> Int<'b> {
    let (bits, position) = (u32::from(storage.bits[channel]), storage.shift(channel));
    let (word, shift) = (words[position as usize / 32], position % 32);
    if matches!(storage.encoding, Encoding::Snorm | Encoding::Sint) {
        word << (32 - shift - bits) >> (32 - bits)
    } else if shift + bits == 32 {
        word.shr_logical(shift)
    } else if bits == 8 && shift != 0 {
        word.shuffle_bytes(from_fn(|i| if i % 4 == 0 { i as u8 + shift as u8 / 8 } else { 0x80 }))
    } else {
        word.shr_logical(shift) & ((1u32 << bits) - 1)
    }
}

/// How normalized integers become floats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Correctly rounded, except that a 32-bit integer is first rounded to a float.
    Exact,
    /// Bytes may be off in the last bit, which saves an instruction. 0 and 1 are still exact.
    Fast,
}

/// A texel's channels, filled from (0, 0, 0, 1).
pub fn decode(storage: Storage, words: Words, precision: Precision) -> [Int; 4] {
    from_fn(|channel| {
        if channel >= storage.channels() {
            return default_channel(words[0].builder(), storage.is_integer(), channel);
        }
        let (raw, bits) = (field(storage, words, channel), storage.bits[channel]);
        let normalized = || {
            let is_huge = bits == 32 && storage.encoding == Encoding::Unorm;
            let whole = if is_huge { raw.uint_to_float() } else { raw.to_float() };
            divide(whole, steps(storage, channel), if bits == 8 { precision } else { Precision::Exact })
        };
        let value = match storage.encoding {
            Encoding::Uint | Encoding::Sint => return raw,
            Encoding::Srgb if channel < storage.curved_channels() => srgb_to_linear(normalized()),
            Encoding::Unorm | Encoding::Srgb => normalized(),
            Encoding::Snorm => normalized().max(-1.0),
            Encoding::Float if bits == 32 => return raw,
            Encoding::Float => (raw << 15u32.saturating_sub(bits.into())).half_to_float(),
            Encoding::SharedExponent => {
                // The unit is 2^(exponent - 24), built from a float's bits.
                raw.to_float() * ((field(storage, words, 3) + (127 - 24)) << 23i32).as_float()
            }
        };
        value.bits()
    })
}

/// Divides by multiplying with a reciprocal, held in two floats when it must be exact.
fn divide(whole: Float, divisor: u32, precision: Precision) -> Float {
    let reciprocal = 1.0 / f64::from(divisor);
    let rest = (reciprocal - f64::from(reciprocal as f32)) as f32;
    match precision {
        Precision::Fast if divisor == 255 => whole * reciprocal as f32,
        _ => whole.mul_add(reciprocal as f32, whole * rest),
    }
}

fn polynomial<'b>(x: Float<'b>, coefficients: &[f32]) -> Float<'b> {
    let terms = coefficients.iter().rev().map(|&coefficient| x.builder().float(coefficient));
    terms.reduce(|sum, coefficient| sum.mul_add(x, coefficient)).unwrap_or(x)
}

fn srgb_to_linear(x: Float) -> Float {
    x.le(0.04045).select(x * (1.0 / 12.92), polynomial(x, &SRGB_TO_LINEAR))
}

fn linear_to_srgb(x: Float) -> Float {
    let x = x.clamp(0.0, 1.0);
    x.lt(0.0031308).select(x * 12.92, polynomial(x.sqrt().sqrt(), &LINEAR_TO_SRGB))
}

/// The texel nearest to the given channels, which saturate. Nothing renders to shared exponents.
pub fn encode(storage: Storage, channels: [Int; 4]) -> Words {
    let b = channels[0].builder();
    if matches!(storage.encoding, Encoding::Unorm | Encoding::Srgb) {
        let in_steps = |channel: usize| {
            let value = channels[channel].as_float();
            // In this order a NaN stays one, and so becomes 0.
            let value = if channel < storage.curved_channels() {
                linear_to_srgb(value)
            } else {
                b.float(1.0).min(value)
            };
            value * steps(storage, channel) as f32
        };
        return encode_steps(storage, from_fn(in_steps));
    }
    pack(b, storage, |channel| {
        let (value, bits, most) = (channels[channel], storage.bits[channel], steps(storage, channel));
        match storage.encoding {
            _ if bits == 32 => value,
            Encoding::Uint => value.min_unsigned(most),
            Encoding::Sint => value.clamp(!most, most) & (2 * most + 1),
            Encoding::Snorm => {
                (value.as_float().clamp(-1.0, 1.0) * most as f32).round_to_int() & (2 * most + 1)
            }
            _ if bits == 16 => value.as_float().to_half(),
            _ => unsigned_float(value.as_float(), bits),
        }
    })
}

/// Encodes unsigned normalized channels that are already counted in [`steps`], and below 2^31.
pub fn encode_steps(storage: Storage, channels: [Float; 4]) -> Words {
    if storage.bits == [8; 4] {
        // Packing saturates, so nothing needs clamping.
        let [red, green, blue, alpha] = channels.map(Float::round_to_int);
        let planes = red.pack32(green).pack_unsigned16(blue.pack32(alpha));
        return [planes.shuffle_bytes(from_fn(|i| (i % 4 * 4 + i / 4) as u8)); 4];
    }
    let b = channels[0].builder();
    pack(b, storage, |channel| channels[channel].clamp(0.0, steps(storage, channel) as f32).round_to_int())
}

fn pack<'b>(b: &'b Builder, storage: Storage, field: impl Fn(usize) -> Int<'b>) -> Words<'b> {
    let mut words = [b.int(0); 4];
    for channel in 0..storage.channels() {
        let position = storage.shift(channel);
        words[position as usize / 32] |= field(channel) << (position % 32);
    }
    words
}

/// An 11-bit or 10-bit float is a half without its sign and its lowest bits.
fn unsigned_float(value: Float, bits: u8) -> Int {
    let dropped = 15 - i32::from(bits);
    let infinity = 0x7c00 >> dropped;
    let finite: Int = ((value.max(0.0).to_half() + (1 << (dropped - 1))) >> dropped).min(infinity - 1);
    let number: Int = value.eq(f32::INFINITY).select(infinity, finite);
    value.is_nan().select((1 << bits) - 1, number)
}

#[cfg(test)]
mod tests {
    use vertigl_format::Format;

    use super::*;
    use crate::kernel::testing::{Random, evaluate, storages};

    #[test]
    fn decoding_agrees_with_the_table() {
        let mut random = Random::default();
        for storage in storages(|_| true) {
            let texels: [u128; 8] = from_fn(|lane| if lane == 0 { u128::MAX } else { random.texel() });
            let channels = evaluate(&[texels.as_ptr().cast()], |b| {
                let offsets = b.lanes(from_fn(|lane| 16 * lane as i32));
                decode(storage, gather(b.parameter(0), offsets, storage.bytes()), Precision::Exact)
            });
            for (texel, words) in texels.into_iter().zip(channels) {
                for (expected, word) in storage.decode(texel).into_iter().zip(words) {
                    let found = f32::from_bits(word);
                    let agrees = match storage.encoding {
                        Encoding::Uint | Encoding::Sint => word == expected as i64 as u32,
                        Encoding::Srgb => (f64::from(found) - expected).abs() <= 4e-4 * expected,
                        _ => found == expected as f32 || found.is_nan() && expected.is_nan(),
                    };
                    assert!(agrees, "{storage:?}: {texel:x} gave {found}, not {expected}");
                }
            }
        }
    }

    #[test]
    fn encoding_agrees_with_the_table() {
        let values = [0.0, 1.0, 0.31, -0.7, 1e-3, 70000.0, f32::INFINITY, -300.0];
        for storage in storages(Format::is_renderable) {
            let channel =
                |lane: usize, channel: usize| match (values[(lane + 3 * channel) % 8], storage.encoding) {
                    (value, Encoding::Uint) => (value as u32, f64::from(value as u32)),
                    (value, Encoding::Sint) => (value as i32 as u32, f64::from(value as i32)),
                    (value, _) => (value.to_bits(), value.into()),
                };
            let texels = evaluate(&[], |b| {
                encode(storage, from_fn(|i| b.lanes(from_fn(|lane| channel(lane, i).0 as i32))))
            });
            for (lane, words) in texels.into_iter().enumerate() {
                let found = bytemuck::cast::<_, u128>(words) & u128::MAX >> (128 - 8 * storage.bytes());
                assert_eq!(
                    found,
                    storage.encode(from_fn(|i| channel(lane, i).1)),
                    "{storage:?}, lane {lane}"
                );
            }
        }
    }

    #[test]
    fn every_srgb_code_survives_a_round_trip() {
        let storage = Storage::new([8, 0, 0, 0], Encoding::Srgb);
        for first in (0..256).step_by(8) {
            let codes: [i32; 8] = from_fn(|lane| first + lane as i32);
            let found =
                evaluate(&[], |b| encode(storage, decode(storage, [b.lanes(codes); 4], Precision::Fast)));
            assert_eq!(found.map(|words| words[0] as i32), codes);
        }
        let white = evaluate(&[], |b| decode(storage, [b.int(255); 4], Precision::Fast));
        assert_eq!(f32::from_bits(white[0][0]), 1.0);
    }
}
