//! Cutting one edge into segments.

use vertigl_ir::shader::Spacing;

/// The length of an edge. A float holds every whole number up to this.
pub const ONE: u32 = 1 << f32::MANTISSA_DIGITS;
const MAX_LEVEL: usize = 64;

/// Lengths have this many more bits while they are added up.
const GUARD_BITS: u32 = 7;
/// Two short segments together are at least this part of a long one, so that their vertices stay apart.
const LEAST_FRACTION: f32 = 1.0 / 4096.0;

/// With fractional spacing, the two segments nearest to the middle are the short ones. New vertices then grow
/// out of the middle as the level rises, and none jumps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub segments: u32,
    /// The length of the other segments, with guard bits.
    step: u32,
}

impl Edge {
    pub fn new(level: f32, spacing: Spacing) -> Self {
        let (least, most) = match spacing {
            Spacing::Equal => (1.0, MAX_LEVEL as f32),
            Spacing::FractionalEven => (2.0, MAX_LEVEL as f32),
            Spacing::FractionalOdd => (1.0, (MAX_LEVEL - 1) as f32),
        };
        let level = level.max(least).min(most);
        let whole = level as u32 + u32::from((level as u32 as f32) < level);
        let (segments, level) = match spacing {
            Spacing::Equal => (whole, whole as f32),
            Spacing::FractionalEven => (whole.next_multiple_of(2), level),
            Spacing::FractionalOdd => (whole | 1, level),
        };
        let level = level.max(segments as f32 - 2.0 + LEAST_FRACTION);
        Self { segments, step: (f64::from(ONE << GUARD_BITS) / f64::from(level) + 0.5) as u32 }
    }

    /// An inner level of 1 counts as infinitely little more, so that there are inner vertices. With odd spacing
    /// they lie on the border.
    pub fn inner(level: f32, spacing: Spacing) -> Self {
        match (Self::new(level, spacing), spacing) {
            (edge @ Self { segments: 1, .. }, Spacing::FractionalOdd) => Self { segments: 3, ..edge },
            (Self { segments: 1, .. }, _) => Self::new(2.0, spacing),
            (edge, _) => edge,
        }
    }

    /// How far along vertex `i` lies: 0 for the first, and [`ONE`] for the last.
    #[inline]
    pub fn position(self, i: u32) -> u32 {
        let from_end = i.min(self.segments - i);
        let length = match from_end == self.segments / 2 {
            true => ((ONE << GUARD_BITS) - self.segments % 2 * self.step) / 2,
            false => from_end * self.step,
        };
        let length = (length + (1 << (GUARD_BITS - 1))) >> GUARD_BITS;
        if from_end == i { length } else { ONE - length }
    }
}
