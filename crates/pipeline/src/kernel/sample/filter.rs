//! Filtering of any format, in floats. Integer texels pass through it unchanged, as bits.

use std::array::from_fn;

use vertigl_format::Encoding;
use vertigl_ir::{Float, Mask};

use super::address::{Index, Point, Span};
use super::descriptor::Level;
use super::lod::{Levels, WEIGHT_BITS};
use super::{Unit, axes};
use crate::Compare;
use crate::kernel::texel::{self, Precision};

type Channels<'b> = [Float<'b>; 4];

fn mix<'b>(first: Channels<'b>, second: Channels<'b>, weight: Float<'b>) -> Channels<'b> {
    from_fn(|i| (second[i] - first[i]).mul_add(weight, first[i]))
}

fn passes<'b>(test: Compare, reference: Float<'b>, depth: Float<'b>) -> Mask<'b> {
    match test {
        Compare::Never | Compare::Always => depth.builder().mask(test == Compare::Always),
        Compare::Less => reference.lt(depth),
        Compare::Equal => reference.eq(depth),
        Compare::LessOrEqual => reference.le(depth),
        Compare::Greater => reference.gt(depth),
        Compare::NotEqual => reference.ne(depth),
        Compare::GreaterOrEqual => reference.ge(depth),
    }
}

impl<'b> Unit<'b> {
    pub(super) fn filter_floats(&self, point: &Point<'b>, levels: &Levels<'b>) -> Channels<'b> {
        let first = self.filter_level(point, &levels.level(0), levels.nearest);
        let Some(weight) = levels.next_weight else { return first };

        let results = first.map(|channel| self.b.var(channel));
        let blends = weight.gt(0);
        self.b.when(blends.any(), || {
            let second = self.filter_level(point, &levels.level(1), levels.nearest);
            let mixed = mix(first, second, weight.to_float() * (1.0 / (1 << WEIGHT_BITS) as f32));
            // Selecting keeps a lane's result from depending on whether its neighbours blend.
            (0..4).for_each(|i| results[i].set(blends.select::<Float>(mixed[i], first[i])));
        });
        results.map(|result| result.get())
    }

    fn filter_level(&self, point: &Point<'b>, level: &Level<'b>, nearest: Option<Mask<'b>>) -> Channels<'b> {
        if self.modes.is_nearest() {
            return self.read(point, level, from_fn(|axis| self.nearest(point, level, axis)));
        }
        let spans = from_fn(|axis| self.span(point, level, axis, nearest));
        self.filter_axes(point, level, &spans, axes(self.target), [0; 3])
    }

    /// Filters along the first `count` axes, at the given ends of the other spans.
    fn filter_axes(
        &self,
        point: &Point<'b>,
        level: &Level<'b>,
        spans: &[Span<'b, Float<'b>>; 3],
        count: usize,
        mut ends: [usize; 3],
    ) -> Channels<'b> {
        let Some(axis) = count.checked_sub(1) else {
            return self.read(point, level, from_fn(|axis| spans[axis].ends[ends[axis]]));
        };
        let [first, second] = [0, 1].map(|end| {
            ends[axis] = end;
            self.filter_axes(point, level, spans, axis, ends)
        });
        mix(first, second, spans[axis].weight)
    }

    /// One texel or the border, after any depth comparison.
    pub(super) fn read(&self, point: &Point<'b>, level: &Level<'b>, indices: [Index<'b>; 3]) -> Channels<'b> {
        let (tap, storage) = (self.tap(level, indices), self.modes.storage);
        let words =
            if self.modes.is_nearest() { self.gather_block(tap.offset) } else { self.gather(tap.offset) };
        let (stored, border) = (texel::decode(storage, words, Precision::Fast), self.fields.border());
        let mut channels: Channels =
            from_fn(|i| tap.is_border.select(border[i].as_float(), stored[i].as_float()));
        if let Some((test, reference)) = self.modes.compare.zip(point.reference) {
            let reference =
                if storage.encoding == Encoding::Float { reference } else { reference.clamp(0.0, 1.0) };
            channels[0] = (passes(test, reference, channels[0]).bits() & 1f32.to_bits()).as_float();
        }
        channels
    }
}
