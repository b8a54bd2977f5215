//! Linear filtering of 8-bit normalized texels, in integers.
//!
//! Two neighbours in a row arrive in one load. Shuffles gather a channel's four texels into the four
//! bytes of a lane, and two multiply-adds then weigh them along x and along y. The weights of slices
//! and levels are folded into those of y, and all of them sum exactly, so nothing is rounded until
//! the one conversion to floats. sRGB bytes first become linear numbers of 15 bits.

use std::array::from_fn;

use vertigl_ir::{Float, Int, Mask};

use super::address::{Index, Point, Span};
use super::descriptor::Level;
use super::lod::{Levels, WEIGHT_BITS};
use super::{Unit, axes};
use crate::Wrap;
use crate::kernel::texel;

/// Weights along x are signed bytes, which hold 7 bits and their sum only when negated.
const X_BITS: i32 = 7;
const Y_BITS: i32 = 8;
const LINEAR_ONE: i32 = i16::MAX as i32;

/// The left and the right texel of each lane, side by side: lanes 0, 1, 4 and 5, then 2, 3, 6 and 7.
type Pairs<'b> = [Int<'b>; 2];

fn pair_up<'b>(left: Int<'b>, right: Int<'b>) -> Pairs<'b> {
    [left.interleave_low32(right), left.interleave_high32(right)]
}

/// Divides `total` between the two ends of a span of [`Y_BITS`].
fn split<'b>(total: Int<'b>, span: &Span<'b, Int<'b>>) -> [Int<'b>; 2] {
    let second = (span.weight << (16 - Y_BITS)).mul_high_unsigned16(total);
    [total - second, second]
}

/// For each channel, a lane's bytes are its lower left, lower right, upper left and upper right texel.
fn by_channel<'b>([lower, upper]: [Pairs<'b>; 2]) -> [Int<'b>; 4] {
    const BY_CHANNEL: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
    let [left, right] = [0, 1].map(|half| {
        let (lower, upper) = (lower[half].shuffle_bytes(BY_CHANNEL), upper[half].shuffle_bytes(BY_CHANNEL));
        [lower.interleave_low16(upper), lower.interleave_high16(upper)]
    });
    from_fn(|channel| match channel % 2 {
        0 => left[channel / 2].interleave_low64(right[channel / 2]),
        _ => left[channel / 2].interleave_high64(right[channel / 2]),
    })
}

/// One row of a square of sRGB bytes, as two linear numbers up to [`LINEAR_ONE`]. They are within
/// 0.001 of the curve, and each is encoded as the byte that it came from.
fn linear_row(square: Int, row: u8) -> Int {
    /// The curve divided by its argument, in 14 bits of fraction: on its toe, and as a polynomial.
    const TOE: i16 = 1270;
    const RATIO: [i16; 5] = [863, 6549, 15959, -10569, 3582];
    let both = |number: i16| square.builder().uint(u32::from(number as u16) * 0x1_0001);
    let x = square.shuffle_bytes(from_fn(|i| (i as u8 & !3) + 2 * row + i as u8 % 4 / 2));
    let terms = RATIO.into_iter().rev().map(both);
    let ratio = terms.reduce(|sum, term| sum.mul_round16(x.shr_logical16(1)).add16(term)).unwrap_or(x);
    ratio.max16(both(TOE)).shl16(1).mul_high_unsigned16(x)
}

impl<'b> Unit<'b> {
    pub(super) fn filter_bytes(&self, point: &Point<'b>, levels: &Levels<'b>) -> [Float<'b>; 4] {
        let b = self.b;
        let next_weight = levels.next_weight.unwrap_or(b.int(0));
        let first =
            self.weigh_level(point, &levels.level(0), levels.nearest, (1 << WEIGHT_BITS) - next_weight);
        let sums = first.map(|sum| b.var(sum));
        if levels.next_weight.is_some() {
            b.when(next_weight.gt(0).any(), || {
                let second = self.weigh_level(point, &levels.level(1), levels.nearest, next_weight);
                (0..4).for_each(|i| sums[i].set(first[i] + second[i]));
            });
        }
        from_fn(|channel| {
            let one =
                if channel < self.modes.storage.curved_channels() { LINEAR_ONE } else { -255 << X_BITS };
            sums[channel].get().to_float() * (1.0 / (one << WEIGHT_BITS) as f32)
        })
    }

    /// Each channel's weighted sum in one level, whose weights along y and z add up to `total`.
    fn weigh_level(
        &self,
        point: &Point<'b>,
        level: &Level<'b>,
        nearest: Option<Mask<'b>>,
        total: Int<'b>,
    ) -> [Int<'b>; 4] {
        let [x, y, z] =
            from_fn(|axis| self.fixed_span(point, level, axis, nearest, [X_BITS, Y_BITS, Y_BITS][axis]));
        // From the fraction f, the bytes f - 128 and -f, twice.
        let fraction = (x.weight & ((1 << X_BITS) - 1)).shuffle_bytes(from_fn(|i| i as u8 & !3));
        let x_weights = (fraction ^ 0xff80_ff80u32).add16(0x0100_0100);
        let weigh_slice = |slice: Index<'b>, total: Int<'b>| {
            let texels = by_channel(self.read_square(level, x.ends, y.ends, slice));
            let [lower, upper] = split(total, &y);
            let along_x = |row: Int<'b>| {
                let right = (x.weight << (16 - X_BITS)).mul_high_unsigned16(row);
                (row - right) | right << 16
            };
            from_fn(|channel| {
                let square = texels[channel];
                if channel < self.modes.storage.curved_channels() {
                    let weigh_row = |row, weight| linear_row(square, row).mul_add_pairs16(along_x(weight));
                    weigh_row(0, lower) + weigh_row(1, upper)
                } else {
                    square.mul_add_pairs8(x_weights).mul_add_pairs16(lower | upper << 16)
                }
            })
        };
        if axes(self.target) < 3 {
            return weigh_slice(z.ends[0], total);
        }
        let [near, far] = from_fn(|end| weigh_slice(z.ends[end], split(total, &z)[end]));
        from_fn(|channel| near[channel] + far[channel])
    }

    /// The pairs of the lower row and of the upper row.
    fn read_square(
        &self,
        level: &Level<'b>,
        x: [Index<'b>; 2],
        y: [Index<'b>; 2],
        z: Index<'b>,
    ) -> [Pairs<'b>; 2] {
        let b = self.b;
        let seam = match self.modes.wrap[0] {
            Wrap::Repeat => x[0].inside.eq(level.last[0]),
            // At a clamped edge, whatever follows the row has no weight.
            _ => b.mask(false),
        };
        let irregular =
            [x[0], x[1], y[0], y[1], z].iter().fold(seam, |lanes, index| lanes | index.is_outside());
        let adjacent = || {
            let rows = y.map(|y| self.offset(level, [x[0].inside, y.inside, z.inside]));
            self.prefetch_above(rows[1]);
            rows.map(|offsets| self.read_adjacent(offsets))
        };
        if irregular.constant() == Some(false) {
            return adjacent();
        }
        let rows = [(); 2].map(|()| [(); 2].map(|()| b.var(b.int(0))));
        let keep = |pairs: [Pairs<'b>; 2]| {
            rows.as_flattened().iter().zip(pairs.as_flattened()).for_each(|(var, &pair)| var.set(pair))
        };
        let one_by_one = |y| pair_up(self.read_one(level, [x[0], y, z]), self.read_one(level, [x[1], y, z]));
        b.when_else(irregular.none(), || keep(adjacent()), || keep(y.map(one_by_one)));
        rows.map(|row| row.map(|pairs| pairs.get()))
    }

    fn read_adjacent(&self, offsets: Int<'b>) -> Pairs<'b> {
        match self.modes.storage.bytes() {
            4 => self.fields.texels().gather_pairs(offsets),
            bytes => {
                let both = self.gather(offsets)[0];
                pair_up(both, both.shr_logical(8 * bytes as u32))
            }
        }
    }

    fn read_one(&self, level: &Level<'b>, indices: [Index<'b>; 3]) -> Int<'b> {
        let tap = self.tap(level, indices);
        tap.is_border
            .select(texel::encode(self.modes.storage, self.fields.border())[0], self.gather(tap.offset)[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{evaluate, storages};

    #[test]
    fn every_srgb_byte_survives_being_made_linear() {
        let storage = storages(|_| true).into_iter().find(|storage| storage.curved_channels() == 3).unwrap();
        for first in (0..256).step_by(8) {
            let lanes = evaluate(&[], |b| {
                let linear =
                    (linear_row(b.lanes(from_fn(|lane| first + lane as i32)), 0) & 0xffff).to_float();
                [texel::encode(storage, [(linear * (1.0 / LINEAR_ONE as f32)).bits(); 4])[0] & 0xff]
            });
            assert_eq!(lanes, from_fn(|lane| [first as u32 + lane as u32]));
        }
    }
}
