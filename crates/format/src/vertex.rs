//! How a vertex attribute lies in a buffer.

use vertigl_gl::{self as gl, GLenum};

use crate::{DEFAULT_PIXEL, Encoding, Pixel, Storage, channel};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VertexFormat {
    pub component: ComponentType,
    /// 1 to 4.
    pub size: u8,
    pub bgra: bool,
    pub conversion: Conversion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F16,
    F32,
    F64,
    Fixed,
    I2_10_10_10,
    U2_10_10_10,
    F10_11_11,
}

/// What the shader receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    Float,
    /// Integers scaled to [0, 1] or [-1, 1]. Other types convert as for `Float`.
    Normalized,
    Integer,
    Double,
}

impl VertexFormat {
    /// Four doubles, read as doubles.
    pub const DOUBLES: Self =
        Self { component: ComponentType::F64, size: 4, bgra: false, conversion: Conversion::Double };

    /// `size` plain floats.
    pub const fn floats(size: u8) -> Self {
        Self { component: ComponentType::F32, size, bgra: false, conversion: Conversion::Float }
    }

    /// The size of one element.
    pub const fn bytes(self) -> usize {
        use ComponentType::*;
        let size = self.size as usize;
        match self.component {
            I8 | U8 => size,
            I16 | U16 | F16 => 2 * size,
            I32 | U32 | F32 | Fixed => 4 * size,
            F64 => 8 * size,
            I2_10_10_10 | U2_10_10_10 | F10_11_11 => 4,
        }
    }

    /// The size as `glGetVertexAttrib` reports it.
    pub const fn gl_size(self) -> i32 {
        if self.bgra { gl::BGRA as i32 } else { self.size as i32 }
    }

    /// An element's value, filled from (0, 0, 0, 1). Missing bytes read as zeros.
    pub fn decode(self, element: &[u8]) -> Pixel {
        let mut bytes = [0; 32];
        let len = self.bytes().min(element.len());
        bytes[..len].copy_from_slice(&element[..len]);
        let mut value = match self.storage() {
            Some(storage) => storage.decode(channel::load(&bytes[..16])),
            None => bytemuck::cast(bytes),
        };
        if self.component == ComponentType::Fixed {
            value = value.map(|whole| whole / 65536.0);
        }
        if self.bgra {
            value.swap(0, 2);
        }
        std::array::from_fn(|i| if i < self.size.into() { value[i] } else { DEFAULT_PIXEL[i] })
    }

    /// [`Self::decode`] as the words that a shader receives: floats or integers. Doubles are narrowed.
    pub fn decode_words(self, element: &[u8]) -> [u32; 4] {
        self.decode(element).map(|value| match self.conversion {
            Conversion::Integer => value as i64 as u32,
            _ => (value as f32).to_bits(),
        })
    }

    /// An element described as a texel; `None` for doubles. `Fixed` is its unscaled integer.
    pub fn storage(self) -> Option<Storage> {
        use ComponentType::*;
        let (signed, unsigned) = match self.conversion {
            Conversion::Normalized => (Encoding::Snorm, Encoding::Unorm),
            _ => (Encoding::Sint, Encoding::Uint),
        };
        let (bits, encoding) = match self.component {
            I8 => ([8; 4], signed),
            U8 => ([8; 4], unsigned),
            I16 => ([16; 4], signed),
            U16 => ([16; 4], unsigned),
            I32 => ([32; 4], signed),
            U32 => ([32; 4], unsigned),
            F16 => ([16; 4], Encoding::Float),
            F32 => ([32; 4], Encoding::Float),
            F64 => return None,
            Fixed => ([32; 4], Encoding::Sint),
            I2_10_10_10 => ([10, 10, 10, 2], signed),
            U2_10_10_10 => ([10, 10, 10, 2], unsigned),
            F10_11_11 => ([11, 11, 10, 0], Encoding::Float),
        };
        Some(Storage::new(std::array::from_fn(|i| if i < self.size.into() { bits[i] } else { 0 }), encoding))
    }
}

impl ComponentType {
    /// In the order of the variants.
    pub const ALL: [(Self, GLenum); 13] = [
        (Self::I8, gl::BYTE),
        (Self::U8, gl::UNSIGNED_BYTE),
        (Self::I16, gl::SHORT),
        (Self::U16, gl::UNSIGNED_SHORT),
        (Self::I32, gl::INT),
        (Self::U32, gl::UNSIGNED_INT),
        (Self::F16, gl::HALF_FLOAT),
        (Self::F32, gl::FLOAT),
        (Self::F64, gl::DOUBLE),
        (Self::Fixed, gl::FIXED),
        (Self::I2_10_10_10, gl::INT_2_10_10_10_REV),
        (Self::U2_10_10_10, gl::UNSIGNED_INT_2_10_10_10_REV),
        (Self::F10_11_11, gl::UNSIGNED_INT_10F_11F_11F_REV),
    ];

    pub const fn to_gl(self) -> GLenum {
        Self::ALL[self as usize].1
    }

    /// Whether `glVertexAttribIPointer` takes it.
    pub const fn is_integer(self) -> bool {
        matches!(self, Self::I8 | Self::U8 | Self::I16 | Self::U16 | Self::I32 | Self::U32)
    }

    /// Whether all components share one word.
    pub const fn is_packed(self) -> bool {
        matches!(self, Self::I2_10_10_10 | Self::U2_10_10_10 | Self::F10_11_11)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(component: ComponentType, size: u8, conversion: Conversion, element: &[u8]) -> Pixel {
        VertexFormat { component, size, bgra: false, conversion }.decode(element)
    }

    #[test]
    fn conversions_are_those_of_the_specification() {
        use {ComponentType::*, Conversion::*};
        assert_eq!(decode(Fixed, 1, Normalized, &0x18000u32.to_le_bytes()), [1.5, 0.0, 0.0, 1.0]);
        assert_eq!(decode(U32, 1, Float, &[0, 0, 0, 128])[0], 2147483648.0);
        assert_eq!(decode(I2_10_10_10, 4, Normalized, &[255, 1, 0, 128]), [1.0, 0.0, 0.0, -1.0]);
        assert_eq!(decode(I8, 3, Normalized, &[128, 129, 127]), [-1.0, -1.0, 1.0, 1.0]);
        assert_eq!(decode(F64, 2, Double, &0.1f64.to_le_bytes()), [0.1, 0.0, 0.0, 1.0]);
    }

    #[test]
    fn the_table_is_in_the_order_of_the_types() {
        for (component, name) in ComponentType::ALL {
            assert_eq!(component.to_gl(), name);
        }
    }
}
