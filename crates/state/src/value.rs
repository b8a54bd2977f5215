//! The answer to a query, and its conversion to the type asked for (OpenGL 4.6, section 2.2.2).

use smallvec::SmallVec;
use vertigl_caps::Limit;

use crate::Component;

/// Made with `.into()` from a number or boolean, an array or a slice of them.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Booleans and enumerants too.
    Integers(SmallVec<[i64; 4]>),
    Floats(SmallVec<[f64; 4]>),
    /// Colours, normals and depths, which integer queries scale to the whole range of an integer.
    Normalized(SmallVec<[f64; 4]>),
    /// Integer queries give its bits, and the others its unsigned value.
    Mask(u32),
}

impl Value {
    pub fn normalized<T: Component>(values: &[T]) -> Self {
        Self::Normalized(values.iter().map(|value| value.to_f64()).collect())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Integers(values) => values.len(),
            Self::Floats(values) | Self::Normalized(values) => values.len(),
            Self::Mask(_) => 1,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn to_i64(&self, index: usize) -> i64 {
        match self {
            Self::Integers(values) => values[index],
            Self::Floats(values) => values[index].round() as i64,
            Self::Normalized(values) => (values[index].clamp(-1.0, 1.0) * f64::from(i32::MAX)).round() as i64,
            Self::Mask(bits) => (*bits as i32).into(),
        }
    }

    /// The nearest `i32`. State that is a mask or a name converts from `u32` through its bits, so
    /// that it survives; larger numbers are made with `i64` and saturate.
    pub fn to_i32(&self, index: usize) -> i32 {
        self.to_i64(index).clamp(i32::MIN.into(), i32::MAX.into()) as i32
    }

    pub fn to_f64(&self, index: usize) -> f64 {
        match self {
            Self::Integers(values) => values[index] as f64,
            Self::Floats(values) | Self::Normalized(values) => values[index],
            Self::Mask(bits) => (*bits).into(),
        }
    }
}

macro_rules! values_from {
    ($($number:ty => $variant:ident($convert:expr)),+ $(,)?) => {$(
        impl From<&[$number]> for Value {
            fn from(values: &[$number]) -> Self {
                Self::$variant(values.iter().copied().map($convert).collect())
            }
        }
        impl<const N: usize> From<[$number; N]> for Value {
            fn from(values: [$number; N]) -> Self {
                values.as_slice().into()
            }
        }
        impl From<$number> for Value {
            fn from(value: $number) -> Self {
                std::slice::from_ref(&value).into()
            }
        }
    )+};
}

values_from! {
    bool => Integers(i64::from),
    u8 => Integers(i64::from),
    u16 => Integers(i64::from),
    i32 => Integers(i64::from),
    u32 => Integers(|bits| i64::from(bits as i32)),
    i64 => Integers(std::convert::identity),
    usize => Integers(|size| size as i64),
    f32 => Floats(f64::from),
    f64 => Floats(std::convert::identity),
}

impl From<Limit> for Value {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Integer(value) => value.into(),
            Limit::Float(value) => value.into(),
            Limit::Size(size) => size.into(),
            Limit::Range(range) => range.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_queries_round_scale_and_saturate() {
        assert_eq!(Value::from(2.5f32).to_i32(0), 3);
        assert_eq!(Value::normalized(&[1.0f32]).to_i32(0), i32::MAX);
        assert_eq!(Value::from(1i64 << 40).to_i32(0), i32::MAX);
        assert_eq!(Value::from(u32::MAX).to_i32(0), -1);
    }
}
