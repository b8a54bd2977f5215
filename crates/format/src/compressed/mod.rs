//! Compressed formats. Each packs 4x4 texels into a block, and is decoded when it is uploaded.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compression {
    Dxt1,
    Dxt1Alpha,
    Dxt3,
    Dxt5,
    Rgtc1,
    Rgtc2,
    Etc2,
    Etc2Punchthrough,
    Etc2Eac,
    Eac1,
    Eac2,
}

impl Compression {
    /// The width and height of a block.
    pub const BLOCK_SIZE: usize = 4;

    pub const fn block_bytes(self) -> usize {
        match self {
            Self::Dxt1 | Self::Dxt1Alpha | Self::Rgtc1 | Self::Etc2 | Self::Etc2Punchthrough | Self::Eac1 => {
                8
            }
            Self::Dxt3 | Self::Dxt5 | Self::Rgtc2 | Self::Etc2Eac | Self::Eac2 => 16,
        }
    }

    /// The size of one layer.
    pub const fn image_bytes(self, width: usize, height: usize) -> usize {
        width.div_ceil(Self::BLOCK_SIZE) * height.div_ceil(Self::BLOCK_SIZE) * self.block_bytes()
    }

    /// Whether texels can be compressed to it. OpenGL does not ask that of ETC2 and EAC.
    pub const fn has_encoder(self) -> bool {
        matches!(self, Self::Dxt1 | Self::Dxt1Alpha | Self::Dxt3 | Self::Dxt5 | Self::Rgtc1 | Self::Rgtc2)
    }
}
