//! The format and size of a texture's level.

use vertigl_format::Format;
use vertigl_gl::GLsizei;
use vertigl_pipeline::Memory;

use super::target::Target;
use crate::{Result, non_negative};

/// All that a level is but its texels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelShape {
    pub format: &'static Format,
    /// Without the border, whose texels are not kept.
    pub size: [u32; 3],
    pub border: u32,
    pub fixed_sample_locations: bool,
}

impl LevelShape {
    pub fn new(format: &'static Format, size: [u32; 3]) -> Self {
        Self { format, size, border: 0, fixed_sample_locations: true }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The border along each axis.
    pub fn borders(&self, target: &Target) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < target.axes { self.border } else { 0 })
    }

    pub fn size_with_border(&self, target: &Target) -> [u32; 3] {
        let borders = self.borders(target);
        std::array::from_fn(|axis| self.size[axis] + 2 * borders[axis])
    }

    /// 0 unless it is compressed.
    pub fn compressed_bytes(&self) -> usize {
        let [width, height, depth] = self.size.map(|length| length as usize);
        self.format.compression.map_or(0, |compression| compression.image_bytes(width, height) * depth)
    }

    /// Whether one allocation can hold it, with half as much again for smaller levels.
    pub fn fits_memory(&self, target: &Target) -> bool {
        let copies = target.faces() * target.extent(self.size).samples as usize;
        let texels = self.size.iter().fold(copies, |texels, &length| texels.saturating_mul(length as usize));
        texels.saturating_mul(self.format.storage.bytes()) <= Memory::MAX_LEN / 3 * 2
    }

    /// Whether the two can be levels or faces of one complete texture. Two names for one layout can.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        let layout = |format: &Format| (format.base, format.storage, format.compression);
        (layout(self.format), self.size, self.border) == (layout(other.format), other.size, other.border)
    }
}

/// A size, or `GL_INVALID_VALUE` if any of it is negative.
pub fn checked_size([width, height, depth]: [GLsizei; 3]) -> Result<[u32; 3]> {
    let size = [
        non_negative("the width", width)?,
        non_negative("the height", height)?,
        non_negative("the depth", depth)?,
    ];
    Ok(size.map(|length| length as u32))
}
