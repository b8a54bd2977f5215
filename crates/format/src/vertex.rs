//! How a vertex attribute lies in a buffer.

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
}
