//! The number types that families of entry points take, and the specification's conversions.
//!
//! Arguments are converted before a wrapper has set the floating-point mode, and that would take longer
//! than the rest of a call such as `glVertex3d`. So the common conversions never round in hardware.

use std::fmt::Debug;

use vertigl_guest::FloatMode;

pub trait Component: Copy + Debug + Send + Sync + 'static {
    const IS_FLOAT: bool;

    /// The same number. Exact for every type but 64-bit integers.
    fn to_f64(self) -> f64;

    /// Integers scaled to [0, 1] or [-1, 1] (OpenGL 4.6, section 2.3.5); floats as they are.
    fn normalized(self) -> f32;

    /// An integer extended or cut to 32 bits; a float rounded to the nearest integer.
    fn to_i32(self) -> i32;

    /// The nearest number of this type.
    fn from_f64(value: f64) -> Self;

    fn to_f32(self) -> f32;
}

/// `value as f32`, whatever the floating-point mode.
#[inline]
fn narrow(value: f64) -> f32 {
    const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
    const EXPONENT_SHIFT: u64 = ((f64::MAX_EXP - f32::MAX_EXP) as u64) << (f64::MANTISSA_DIGITS - 1);
    const NORMAL: std::ops::Range<u64> = (f32::MIN_POSITIVE as f64).to_bits()..(f32::MAX as f64).to_bits();
    let (sign, magnitude) = ((value.to_bits() >> 63 << 31) as u32, value.to_bits() << 1 >> 1);
    if !NORMAL.contains(&magnitude) && magnitude != 0 {
        return FloatMode::apply(value, |value| value as f32);
    }
    let half = (1 << (DROPPED_BITS - 1)) - 1 + (magnitude >> DROPPED_BITS & 1);
    f32::from_bits(sign | ((magnitude + half).saturating_sub(EXPONENT_SHIFT) >> DROPPED_BITS) as u32)
}

macro_rules! integer_components {
    ($($integer:ty: $wide_enough:ty),+) => {$(
        impl Component for $integer {
            const IS_FLOAT: bool = false;
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
            #[inline]
            fn to_f32(self) -> f32 {
                if Self::BITS <= 16 { self as f32 } else { narrow(self as f64) }
            }
            #[inline]
            fn normalized(self) -> f32 {
                const fn scale(value: $integer) -> f32 {
                    (value as $wide_enough / <$integer>::MAX as $wide_enough).max(-1.0) as f32
                }
                const BYTES: &[f32; 256] = &{
                    let (mut table, mut byte) = ([0.0; 256], 0);
                    while byte < table.len() {
                        table[byte] = scale(byte as $integer);
                        byte += 1;
                    }
                    table
                };
                if Self::BITS == 8 { BYTES[self as usize & 0xff] } else { FloatMode::apply(self, scale) }
            }
            #[inline]
            fn to_i32(self) -> i32 {
                self as i32
            }
            fn from_f64(value: f64) -> Self {
                value.round() as Self
            }
        }
    )+};
}
integer_components!(i8: f32, u8: f32, i16: f32, u16: f32, i32: f64, u32: f64, i64: f64, u64: f64);

macro_rules! float_components {
    ($($float:ty: $narrow:expr),+) => {$(
        impl Component for $float {
            const IS_FLOAT: bool = true;
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
            #[inline]
            fn to_f32(self) -> f32 {
                $narrow(self)
            }
            #[inline]
            fn normalized(self) -> f32 {
                self.to_f32()
            }
            fn to_i32(self) -> i32 {
                FloatMode::apply(self, |value| value.round() as i32)
            }
            fn from_f64(value: f64) -> Self {
                value as Self
            }
        }
    )+};
}
float_components!(f32: std::convert::identity, f64: narrow);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrowing_rounds_as_the_hardware_does_by_default() {
        let edges = [0.0, 1.0, 1.0f32.next_up(), 0.1, f32::MIN_POSITIVE, 1e-42, f32::MAX, f32::INFINITY];
        for edge in edges.into_iter().flat_map(|edge| [edge, -edge, edge.next_down()]) {
            let tie = (f64::from(edge) + f64::from(edge.next_up())) / 2.0;
            for value in [f64::from(edge), tie.next_down(), tie, tie.next_up(), f64::from(edge) * 3.0] {
                assert_eq!(narrow(value).to_bits(), (value as f32).to_bits(), "{value:e}");
            }
        }
    }

    #[test]
    fn both_lowest_signed_values_are_minus_one() {
        assert_eq!([i8::MIN.normalized(), (-127i8).normalized(), 0i8.normalized()], [-1.0, -1.0, 0.0]);
        assert_eq!([i32::MIN.normalized(), u32::MAX.normalized(), 51u8.normalized()], [-1.0, 1.0, 0.2]);
    }
}
