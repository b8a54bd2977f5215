//! Depth across a face, and as it is stored.

use vertigl_format::Storage;

use crate::Targets;
use crate::record::Head;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DepthFormat {
    Unorm16,
    Unorm24,
    Float,
}

impl DepthFormat {
    pub fn of(targets: &Targets) -> Self {
        match targets.depth.as_ref().map(|image| image.storage()) {
            Some(Storage::DEPTH16) => Self::Unorm16,
            Some(Storage::DEPTH32F) => Self::Float,
            _ => Self::Unorm24,
        }
    }

    /// What a depth of 1 is stored as, unless depths are stored as floats.
    #[inline(always)]
    pub fn scale(self) -> Option<f32> {
        match self {
            Self::Unorm16 => Some(0xffff as f32),
            Self::Unorm24 => Some(0xff_ffff as f32),
            Self::Float => None,
        }
    }

    /// The least difference in depth that is sure to survive rasterization.
    pub fn resolution_at(self, depth: f32) -> f32 {
        match self {
            Self::Unorm16 => 1.0 / 0xffff as f32,
            // Near 1, single precision is no finer than the format, and rounds once more.
            Self::Unorm24 => f32::EPSILON,
            Self::Float => f32::from_bits(depth.to_bits() & f32::INFINITY.to_bits()) * f32::EPSILON,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct DepthPlane {
    /// For each subpixel in x and in y.
    pub slopes: [f32; 2],
    pub inverse_area: f32,
}

impl DepthPlane {
    #[inline(always)]
    pub fn new([a, b, c]: &[Head; 3], doubled_area: i64) -> Self {
        if doubled_area == 0 {
            return Self::default();
        }
        let inverse_area = 1.0 / doubled_area as f32;
        let [x1, y1, x2, y2] = [b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y].map(|delta| delta as f32);
        let (z1, z2) = (b.z - a.z, c.z - a.z);
        Self {
            slopes: [(z1 * y2 - z2 * y1) * inverse_area, (z2 * x1 - z1 * x2) * inverse_area],
            inverse_area,
        }
    }
}
