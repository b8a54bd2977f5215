//! Lines, as quads that cover exactly the pixels that OpenGL gives them.

use std::ops::Range;

use vertigl_format::round_even;

use super::assemble::Details;
use super::binner::{Binner, Vertex};
use super::details_of;
use crate::MAX_LINE_WIDTH;
use crate::layout::{Head, PIXEL, SUBPIXEL_BITS};

/// A line, measured in pixels from where its first fragment begins.
struct Stroke {
    ends: [Vertex; 2],
    length: f64,
    /// The fraction of the way between the ends is `start + step * distance`.
    start: f64,
    step: f64,
    /// From the middle of the stroke to one side, in subpixels.
    side: [i32; 2],
    /// If it is smoothed, where its outline is kept, and its half width.
    smooth: Option<(usize, f32)>,
}

impl Binner<'_> {
    pub fn lines(&mut self, lines: &[[Vertex; 2]], details: &[Details]) {
        for (i, &ends) in lines.iter().enumerate() {
            let details = details_of(details, i);
            let ends = self.begin_primitive(ends, details);
            if let Some(ends) = self.clip_line(ends) {
                self.line(ends, !details.continues);
            }
        }
    }

    /// `resets_stipple` only goes into the record of a line that is inspected.
    pub fn line(&mut self, ends: [Vertex; 2], resets_stipple: bool) {
        if self.inspects(&ends, resets_stipple) {
            return;
        }
        let smooth = self.records.outline.filter(|_| self.setup.raster.modes.smooth_lines);
        let stroke = match smooth.is_some() || self.setup.plan.multisamples() {
            true => self.rectangle(ends, smooth),
            false => self.parallelogram(ends),
        };
        if stroke.length <= 0.0 {
            return;
        }
        let Some(stipple) = self.setup.raster.line_stipple else {
            return self.dash(&stroke, 0.0..stroke.length);
        };
        let (factor, from) = (f64::from(stipple.factor.max(1)), f64::from(self.stipple_position));
        let is_set = |bit: u32| stipple.pattern >> (bit % 16) & 1 == 1;
        let mut bits = (from / factor) as u32..((from + stroke.length) / factor).ceil() as u32;
        while let Some(first) = bits.find(|&bit| is_set(bit)) {
            let end = bits.find(|&bit| !is_set(bit)).unwrap_or(bits.end);
            let [start, end] =
                [first, end].map(|bit| (f64::from(bit) * factor - from).clamp(0.0, stroke.length));
            self.dash(&stroke, start..end);
        }
        self.stipple_position = ((from + stroke.length) % (16.0 * factor)) as f32;
    }

    /// An aliased line has one run of pixels across each column (or row) whose diamond it leaves.
    fn parallelogram(&self, ends: [Vertex; 2]) -> Stroke {
        let [from, to] = ends.map(|end| self.head(end)).map(|head| [head.x, head.y]);
        let major = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let extent = to[major] - from[major];
        let [first, last] = [from, to].map(|point| next_pixel_boundary(point, major, extent > 0));
        let width = (self.setup.raster.line_width.min(MAX_LINE_WIDTH) + 0.5) as i32;
        let mut side = [width.max(1) * PIXEL / 2; 2];
        side[major] = 0;
        Stroke {
            ends,
            length: f64::from((last - first) * extent.signum() / PIXEL),
            start: f64::from(first - from[major]) / f64::from(extent),
            step: f64::from(PIXEL) / f64::from(extent.abs()),
            side,
            smooth: None,
        }
    }

    fn rectangle(&self, ends: [Vertex; 2], outline: Option<usize>) -> Stroke {
        let [from, to] = ends.map(|end| self.head(end));
        let [dx, dy] = [to.x - from.x, to.y - from.y].map(|delta| f64::from(delta) / f64::from(PIXEL));
        let length = (dx * dx + dy * dy).sqrt();
        let half_width = self.setup.raster.line_width.min(MAX_LINE_WIDTH) / 2.0;
        let fringe = if outline.is_some() { 0.5 } else { 0.0 };
        let scale = (f64::from(half_width) + fringe) * f64::from(PIXEL) / length;
        let side = [-dy, dx].map(|delta| (delta * scale).round() as i32);
        Stroke {
            ends,
            length,
            start: 0.0,
            step: 1.0 / length,
            side,
            smooth: outline.map(|word| (word, half_width)),
        }
    }

    fn dash(&mut self, stroke: &Stroke, along: Range<f64>) {
        let fringe = if stroke.smooth.is_some() { 0.5 } else { 0.0 };
        let half_length = ((along.end - along.start) / 2.0) as f32;
        let [[a, b], [d, c]] = [(along.start, -1.0), (along.end, 1.0)].map(|(distance, end): (f64, f32)| {
            let right =
                self.along(stroke.ends, stroke.start + stroke.step * (distance + f64::from(end * fringe)));
            let (left, head) = (self.shifted(right, stroke.side), self.head(right));
            self.set_head(right, Head { x: head.x - stroke.side[0], y: head.y - stroke.side[1], ..head });
            if let Some((word, half_width)) = stroke.smooth {
                for (vertex, side) in [(left, 1.0), (right, -1.0)] {
                    let outline =
                        [end * (half_length + fringe), side * (half_width + fringe), half_length, half_width];
                    self.kept(vertex)[word..][..4].copy_from_slice(&outline.map(f32::to_bits));
                }
            }
            [left, right]
        });
        self.bin_quad([a, b, c, d]);
    }

    /// A vertex `t` of the way across the window between two others, or a little beyond them.
    fn along(&mut self, [from, to]: [Vertex; 2], t: f64) -> Vertex {
        let (a, b) = (self.head(from), self.head(to));
        let mix = |a: f64, b: f64, t: f64| a + (b - a) * t;
        let inverse_w = |t| mix(a.inverse_w.into(), b.inverse_w.into(), t);
        // Past the vanishing point, values have no meaning.
        let held = if inverse_w(t) > 0.0 { t } else { t.clamp(0.0, 1.0) };
        let vertex = self.between(from, to, held * f64::from(b.inverse_w) / inverse_w(held), t);
        let [x, y] = [(a.x, b.x), (a.y, b.y)].map(|(a, b)| round_even(mix(a.into(), b.into(), t)) as i32);
        let z = mix(a.z.into(), b.z.into(), t) as f32;
        self.set_head(vertex, Head { x, y, z, inverse_w: inverse_w(held) as f32 });
        vertex
    }
}

/// Going along the major axis from `point`, where the first pixel begins whose diamond is yet to be
/// left. OpenGL 4.6, section 14.5.1, settles ties by moving the point a hair down and to the left.
/// As on GPUs, the tips along the axis lie outside, so a line between pixel edges covers just those pixels.
fn next_pixel_boundary(point: [i32; 2], major: usize, forwards: bool) -> i32 {
    let pixel = point.map(|at| (at - 1) >> SUBPIXEL_BITS << SUBPIXEL_BITS);
    let offset = [0, 1].map(|axis| point[axis] - pixel[axis] - PIXEL / 2);
    let wins_ties = offset[0] > 0 && offset[1 - major] != 0;
    let in_diamond = offset[0].abs() + offset[1].abs() < PIXEL / 2 + i32::from(wins_ties);
    let has_left = !in_diamond && (offset[major] > 0) == forwards;
    pixel[major] + if has_left == forwards { PIXEL } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_takes_the_pixel_it_starts_in_and_not_the_one_it_ends_in() {
        let centre = [3 * PIXEL + PIXEL / 2, PIXEL / 2];
        assert_eq!(next_pixel_boundary(centre, 0, true), 3 * PIXEL);
        assert_eq!(next_pixel_boundary(centre, 0, false), 4 * PIXEL);
    }

    #[test]
    fn a_line_through_the_centres_ends_at_the_pixel_edge_that_it_names() {
        for forwards in [false, true] {
            assert_eq!(next_pixel_boundary([3 * PIXEL, PIXEL / 2], 0, forwards), 3 * PIXEL);
            assert_eq!(next_pixel_boundary([PIXEL / 2, 3 * PIXEL], 1, forwards), 3 * PIXEL);
        }
    }

    #[test]
    fn a_line_that_starts_past_the_diamond_skips_its_pixel() {
        let near_corner = [4 * PIXEL - 10, 10];
        assert_eq!(next_pixel_boundary(near_corner, 0, true), 4 * PIXEL);
        assert_eq!(next_pixel_boundary(near_corner, 0, false), 4 * PIXEL);
    }
}
