//! One channel's bits as a number, and back.

use std::sync::LazyLock;

use half::f16;

use crate::Encoding;

/// The lowest `bits` bits, for 0 to 32 of them.
#[inline]
pub(crate) fn low_bits(bits: u8) -> u32 {
    ((1u64 << bits) - 1) as u32
}

#[inline]
fn sign_extend(raw: u32, bits: u8) -> i32 {
    (raw << (32 - bits)) as i32 >> (32 - bits)
}

/// Rounds halves to even, for magnitudes below 2^51; NaN gives 0. Without SSE4.1, `round_ties_even`
/// would be a call into libm.
#[inline]
pub fn round_even(value: f64) -> i64 {
    /// Doubles this large have no fraction, and count in their low bits.
    const SHIFTER: f64 = (3u64 << 51) as f64;
    if value.is_nan() { 0 } else { (value + SHIFTER).to_bits() as i64 - SHIFTER.to_bits() as i64 }
}

impl Encoding {
    /// The value of a channel `bits` wide. The sRGB curve and shared exponents involve the whole
    /// texel, and are left to [`Storage`](crate::Storage).
    #[inline]
    pub(crate) fn decode(self, bits: u8, raw: u32) -> f64 {
        match self {
            Self::Unorm | Self::Srgb => f64::from(raw) / f64::from(low_bits(bits)),
            Self::Snorm => (f64::from(sign_extend(raw, bits)) / f64::from(low_bits(bits - 1))).max(-1.0),
            Self::Uint | Self::SharedExponent => f64::from(raw),
            Self::Sint => f64::from(sign_extend(raw, bits)),
            Self::Float => match bits {
                32 => f32::from_bits(raw).into(),
                16 => f16::from_bits(raw as u16).to_f32().into(),
                _ => f16::from_bits((raw << (15 - bits)) as u16).to_f32().into(),
            },
        }
    }

    /// The nearest value that a channel `bits` wide can hold.
    #[inline]
    pub(crate) fn encode(self, bits: u8, value: f64) -> u32 {
        let (largest, largest_signed) = (f64::from(low_bits(bits)), f64::from(low_bits(bits - 1)));
        let raw = match self {
            // Kernels multiply in single precision, and a cleared depth must equal a drawn one.
            Self::Unorm if bits <= 24 => round_even(f64::from((value.clamp(0.0, 1.0) * largest) as f32)),
            Self::Unorm | Self::Srgb => round_even(value.clamp(0.0, 1.0) * largest),
            Self::Snorm => round_even(value.clamp(-1.0, 1.0) * largest_signed),
            Self::Uint | Self::SharedExponent => round_even(value.clamp(0.0, largest)),
            Self::Sint => round_even(value.clamp(-1.0 - largest_signed, largest_signed)),
            Self::Float => match bits {
                32 => (value as f32).to_bits().into(),
                16 => f16::from_f32(value as f32).to_bits().into(),
                _ => encode_unsigned_float(bits, value as f32).into(),
            },
        };
        raw as u32 & low_bits(bits)
    }
}

/// An 11-bit or 10-bit float is a half without its sign and its lowest bits.
fn encode_unsigned_float(bits: u8, value: f32) -> u32 {
    let dropped = 15 - bits;
    let infinity = 0x7c00 >> dropped;
    match value {
        _ if value.is_nan() => low_bits(bits),
        f32::INFINITY => infinity,
        ..=0.0 => 0,
        _ => {
            ((u32::from(f16::from_f32(value).to_bits()) + (1 << (dropped - 1))) >> dropped).min(infinity - 1)
        }
    }
}

/// A mantissa counts in units of two to the power of the stored exponent less this.
const SHARED_EXPONENT_BIAS: i32 = 24;

pub(crate) fn decode_shared_exponent(word: u32) -> [f64; 3] {
    let unit = libm::ldexp(1.0, (word >> 27) as i32 - SHARED_EXPONENT_BIAS);
    [0, 9, 18].map(|shift| f64::from(word >> shift & 511) * unit)
}

/// OpenGL 4.6, section 8.5.2.
pub(crate) fn encode_shared_exponent(color: [f64; 3]) -> u32 {
    const LARGEST: f64 = 511.0 * 128.0;
    let color = color.map(|value| if value > 0.0 { value.min(LARGEST) } else { 0.0 });
    let brightest = color[0].max(color[1]).max(color[2]);
    let mantissa = |value, exponent| (libm::ldexp(value, SHARED_EXPONENT_BIAS - exponent) + 0.5) as u32;
    let mut exponent = libm::ilogb(brightest).max(-16) + 16;
    if mantissa(brightest, exponent) == 512 {
        exponent += 1;
    }
    let [red, green, blue] = color.map(|value| mantissa(value, exponent));
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}

pub fn srgb_to_linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { libm::pow((value + 0.055) / 1.055, 2.4) }
}

pub fn linear_to_srgb(value: f64) -> f64 {
    if value < 0.0031308 { value * 12.92 } else { 1.055 * libm::pow(value, 1.0 / 2.4) - 0.055 }
}

/// The linear value of each 8-bit sRGB code, and of each point halfway between two codes.
static SRGB_STEPS: LazyLock<([f64; 256], [f64; 255])> = LazyLock::new(|| {
    let linear = |code: usize, fraction: f64| srgb_to_linear((code as f64 + fraction) / 255.0);
    (std::array::from_fn(|code| linear(code, 0.0)), std::array::from_fn(|code| linear(code, 0.5)))
});

#[inline]
pub(crate) fn decode_srgb(code: u8) -> f64 {
    SRGB_STEPS.0[usize::from(code)]
}

#[inline]
pub(crate) fn encode_srgb(linear: f64) -> u8 {
    SRGB_STEPS.1.partition_point(|&halfway| halfway <= linear) as u8
}

/// Up to 16 little-endian bytes as a number.
#[inline]
pub(crate) fn load(bytes: &[u8]) -> u128 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => {
            let mut all = [0; 16];
            all[..bytes.len()].copy_from_slice(bytes);
            u128::from_le_bytes(all)
        }
    }
}

#[inline]
pub(crate) fn store(value: u128, bytes: &mut [u8]) {
    let all = value.to_le_bytes();
    match bytes.len() {
        1 => bytes[0] = all[0],
        4 => bytes.copy_from_slice(&all[..4]),
        len => bytes.copy_from_slice(&all[..len]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_finite_value_survives_a_round_trip() {
        for (encoding, bits, count) in [
            (Encoding::Unorm, 16, 1 << 16),
            (Encoding::Snorm, 8, 128),
            (Encoding::Sint, 8, 256),
            (Encoding::Float, 11, 31 << 6),
            (Encoding::Float, 10, 31 << 5),
        ] {
            for raw in 0..count {
                assert_eq!(encoding.encode(bits, encoding.decode(bits, raw)), raw, "{encoding:?} {bits}");
            }
        }
    }

    #[test]
    fn the_srgb_table_follows_the_curve() {
        for linear in (-5..1005).map(|i| f64::from(i) / 1000.0) {
            assert_eq!(u32::from(encode_srgb(linear)), Encoding::Unorm.encode(8, linear_to_srgb(linear)));
        }
        assert!((0..=255).all(|code| encode_srgb(decode_srgb(code)) == code));
    }

    #[test]
    fn values_out_of_range_saturate() {
        assert_eq!(Encoding::Unorm.encode(32, 7.0), u32::MAX);
        assert_eq!(Encoding::Unorm.encode(8, f64::NAN), 0);
        assert_eq!(Encoding::Uint.encode(8, -3.0), 0);
        assert_eq!(Encoding::Sint.encode(16, -1e9), 0x8000);
        assert_eq!(Encoding::Snorm.decode(2, 2), -1.0);
        assert_eq!(Encoding::Float.decode(11, Encoding::Float.encode(11, 1e9)), 65024.0);
        assert_eq!(Encoding::Float.encode(10, -1.0), 0);
    }

    #[test]
    fn shared_exponents_follow_the_brightest_channel() {
        assert_eq!(decode_shared_exponent(encode_shared_exponent([1.0, 0.5, 0.0001])), [1.0, 0.5, 0.0]);
        assert_eq!(decode_shared_exponent(encode_shared_exponent([0.9999, 0.0, -1.0])), [1.0, 0.0, 0.0]);
        assert_eq!(encode_shared_exponent([0.0; 3]), 0);
    }
}
