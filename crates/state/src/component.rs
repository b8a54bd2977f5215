//! The number types that families of entry points take, and the specification's conversions.

use std::fmt::Debug;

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

    #[inline]
    fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }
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
            fn normalized(self) -> f32 {
                (self as $wide_enough / Self::MAX as $wide_enough).max(-1.0) as f32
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
    ($($float:ty),+) => {$(
        impl Component for $float {
            const IS_FLOAT: bool = true;
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
            #[inline]
            fn to_f32(self) -> f32 {
                self as f32
            }
            #[inline]
            fn normalized(self) -> f32 {
                self as f32
            }
            fn to_i32(self) -> i32 {
                self.round() as i32
            }
            fn from_f64(value: f64) -> Self {
                value as Self
            }
        }
    )+};
}
float_components!(f32, f64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_lowest_signed_values_are_minus_one() {
        assert_eq!([i8::MIN.normalized(), (-127i8).normalized(), 0i8.normalized()], [-1.0, -1.0, 0.0]);
        assert_eq!([i32::MIN.normalized(), u32::MAX.normalized(), 51u8.normalized()], [-1.0, 1.0, 0.2]);
    }
}
