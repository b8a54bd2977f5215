//! Which texels of the source each pixel of a stretched rectangle takes.

use std::ops::Range;

/// Where one destination column or row falls in the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tap {
    pub nearest: u32,
    /// The two texels that a linear filter mixes, and the share of the second.
    pub pair: [u32; 2],
    pub weight: f32,
}

/// How the destination pixels `span` along one axis map to the source.
pub struct Axis {
    pub span: Range<u32>,
    /// One for each pixel, and never none.
    pub taps: Vec<Tap>,
    /// Where the first pixel falls, and how far apart they fall.
    pub origin: f32,
    pub step: f32,
}

impl Axis {
    /// Leaves out pixels outside `visible`, and those whose centres map outside the source. `None` if
    /// that leaves none.
    pub fn new(from: [i32; 2], to: [i32; 2], visible: Range<i32>, source_size: u32) -> Option<Self> {
        let ([from_0, from_1], [to_0, to_1]) = (from.map(f64::from), to.map(f64::from));
        let last = f64::from(source_size) - 1.0;
        let mut axis = Self {
            span: 0..0,
            taps: Vec::new(),
            origin: 0.0,
            step: ((from_1 - from_0) / (to_1 - to_0)) as f32,
        };
        for pixel in to[0].min(to[1]).max(visible.start)..to[0].max(to[1]).min(visible.end) {
            let at = from_0 + (f64::from(pixel) + 0.5 - to_0) * (from_1 - from_0) / (to_1 - to_0);
            if from[0] != from[1] && (0.0..last + 1.0).contains(&at) {
                let between = (at - 0.5).clamp(0.0, last);
                let low = between as u32;
                axis.origin = if axis.taps.is_empty() { at as f32 } else { axis.origin };
                let pair = [low, (low + 1).min(source_size - 1)];
                axis.taps.push(Tap { nearest: at as u32, pair, weight: (between - f64::from(low)) as f32 });
                axis.span = pixel as u32 + 1 - axis.taps.len() as u32..pixel as u32 + 1;
            }
        }
        (!axis.taps.is_empty()).then_some(axis)
    }

    /// The source texels that the taps touch.
    pub fn reach(&self) -> Range<u32> {
        let (first, last) = (self.taps[0], self.taps[self.taps.len() - 1]);
        first.pair[0].min(last.pair[0])..first.pair[1].max(last.pair[1]) + 1
    }

    /// The source texels, if each pixel simply takes the next one.
    pub fn straight_run(&self) -> Option<Range<u32>> {
        let first = self.taps[0].nearest;
        let is_straight = self.taps.iter().zip(first..).all(|(tap, next)| tap.nearest == next);
        is_straight.then(|| first..first + self.taps.len() as u32)
    }

    /// Whether each pixel is the mean of the next two texels.
    pub fn halves(&self) -> bool {
        let expected = (self.taps[0].pair[0]..).step_by(2);
        self.taps.iter().zip(expected).all(|(tap, low)| tap.pair[0] == low && tap.weight == 0.5)
    }
}
