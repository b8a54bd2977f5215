//! Integer sequences, which pack values whose range is no power of two, and what those values stand for.
//!
//! A value is some low bits, and perhaps one digit of base 3 or 5 above them. The digits of five or three
//! values share a code of 8 or 7 bits, whose pieces lie between the low bits.

/// The numbers from 0 to below `base << bits`.
#[derive(Clone, Copy)]
pub(super) struct Range {
    /// 1, 3 or 5.
    base: u32,
    bits: u32,
}

/// Takes fields from the low end of a number, and zeros after them.
pub(super) struct Bits(pub u128);

impl Bits {
    pub fn take(&mut self, count: u32) -> u32 {
        let field = self.0 as u32 & ((1 << count) - 1);
        self.0 >>= count;
        field
    }
}

fn trits(code: u32) -> [u32; 5] {
    let (rest, fourth, fifth) = match (code >> 2 & 7, code >> 5 & 3) {
        (7, _) => (code >> 5 << 2 | code & 3, 2, 2),
        (_, 3) => (code & 31, code >> 7, 2),
        (_, fourth) => (code & 31, fourth, code >> 7),
    };
    match (rest & 3, rest >> 2 & 3) {
        (3, first) => [first.min(2), rest >> 4, 2, fourth, fifth],
        (first, 3) => [first, 2, 2, fourth, fifth],
        (first, second) => [first, second, rest >> 4, fourth, fifth],
    }
}

fn quints(code: u32) -> [u32; 5] {
    let (rest, third) = match (code >> 1 & 3, code >> 5) {
        (3, 0) => return [4, 4, if code & 1 == 1 { 4 } else { code >> 3 }, 0, 0],
        (3, high) => (code & 0b11001 | (3 - high) << 1, 4),
        (_, third) => (code & 31, third),
    };
    if rest & 7 == 5 { [rest >> 3, 4, third, 0, 0] } else { [rest & 7, rest >> 3, third, 0, 0] }
}

/// Repeats the `bits` bits of a value until they fill `width`.
fn replicate(value: u32, bits: u32, width: u32) -> u32 {
    (0..width).step_by(bits as usize).fold(0, |wide, shift| wide | value << width >> bits >> shift)
}

impl Range {
    pub const fn of(size: u32) -> Self {
        Self { base: size >> size.trailing_zeros(), bits: size.trailing_zeros() }
    }

    /// The pieces of a group's code, one after each value's low bits.
    fn pieces(self) -> &'static [u32] {
        match self.base {
            3 => &[2, 2, 1, 2, 1],
            5 => &[3, 2, 2],
            _ => &[0],
        }
    }

    /// How many bits a sequence takes.
    pub fn length(self, count: usize) -> u32 {
        let (pieces, count) = (self.pieces(), count as u32);
        count * self.bits + (count * pieces.iter().sum::<u32>()).div_ceil(pieces.len() as u32)
    }

    /// Fills `values` from the low end of `stream`. `expand` makes each of its digit and its low bits.
    fn read(self, stream: u128, values: &mut [u8], expand: impl Fn(u32, u32) -> u32) {
        let mut stream = Bits(stream & !(u128::MAX << self.length(values.len())));
        for group in values.chunks_mut(self.pieces().len()) {
            let (mut lows, mut code, mut filled) = ([0; 5], 0, 0);
            for (low, &piece) in lows.iter_mut().zip(self.pieces()) {
                *low = stream.take(self.bits);
                code |= stream.take(piece) << filled;
                filled += piece;
            }
            let digits = if self.base == 3 { trits(code) } else { quints(code) };
            for (i, value) in group.iter_mut().enumerate() {
                *value = expand(digits[i], lows[i]) as u8;
            }
        }
    }

    /// Reads the values of endpoints, from 0 to 255.
    pub fn read_colors(self, stream: u128, values: &mut [u8]) {
        self.read(stream, values, |digit, low| {
            let high = low >> 1;
            let (scale, offset) = match (self.base, self.bits) {
                (1, bits) => return replicate(low, bits, 8),
                (3, 1) => (204, 0),
                (3, 2) => (93, high * 0b1_0001_0110),
                (3, 3) => (44, high * 0b1000_0101),
                (3, 4) => (22, high * 0b100_0001),
                (3, 5) => (11, high << 5 | high >> 2),
                (3, _) => (5, high << 4 | high >> 4),
                (_, 1) => (113, 0),
                (_, 2) => (54, high * 0b1_0000_1100),
                (_, 3) => (26, high << 7 | high << 1 | high >> 1),
                (_, 4) => (13, high << 6 | high >> 1),
                _ => (6, high << 5 | high >> 3),
            };
            mirrored((digit * scale + offset) >> 2, low, 8)
        });
    }

    /// Reads weights, from 0 to 64.
    pub fn read_weights(self, stream: u128, values: &mut [u8]) {
        self.read(stream, values, |digit, low| {
            let spread =
                |scale: u32, offset: u32| mirrored((digit * scale + (low >> 1) * offset) >> 2, low, 6);
            let weight = match (self.base, self.bits) {
                (1, bits) => replicate(low, bits, 6),
                (base, 0) => return 64 * digit / (base - 1),
                (3, 1) => spread(50, 0),
                (3, 2) => spread(23, 0b100_0101),
                (3, _) => spread(11, 0b10_0001),
                (_, 1) => spread(28, 0),
                _ => spread(13, 0b100_0010),
            };
            weight + u32::from(weight > 32)
        });
    }
}

/// A value's lowest bit says whether it counts down from the top of a range of `width` bits.
fn mirrored(value: u32, low: u32, width: u32) -> u32 {
    if low & 1 == 0 { value } else { (1 << width) - 1 - value }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_group_of_digits_has_a_code() {
        let (trits, quints) =
            (BTreeSet::from_iter((0..256).map(trits)), BTreeSet::from_iter((0..128).map(quints)));
        assert_eq!((trits.len(), quints.len()), (243, 125));
        assert!(
            trits.iter().flatten().all(|&trit| trit < 3) && quints.iter().flatten().all(|&quint| quint < 5)
        );
    }

    #[test]
    fn the_values_of_a_range_are_spread_evenly() {
        for size in [6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256] {
            let first = |stream| {
                let mut values = [0];
                Range::of(size).read_colors(stream, &mut values);
                f64::from(values[0])
            };
            let mut values = Vec::from_iter((0..256).map(first));
            values.sort_by(f64::total_cmp);
            values.dedup();
            assert_eq!(values.len(), size as usize);
            let exact = (0..size).map(|step| f64::from(255 * step) / f64::from(size - 1));
            assert!(values.iter().zip(exact).all(|(value, exact)| (value - exact).abs() < 1.5), "{values:?}");
        }
    }
}
