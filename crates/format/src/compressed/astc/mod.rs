//! ASTC of low dynamic range (KHR_texture_compression_astc_ldr).
//!
//! A block of 128 bits has one to four partitions, each with two endpoint colours, and a grid of weights that
//! is stretched over its texels. The weights grow down from the top of the block, and the endpoints get the
//! finest range that fits what is left. Any bits may be given: an illegal block decodes to magenta.

mod endpoints;
mod partition;
mod sequence;

use std::array::from_fn;

use partition::Pattern;
use sequence::{Bits, Range};

const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];
const MAX_WEIGHTS: usize = 64;
const MAX_ENDPOINT_VALUES: usize = 18;
const WEIGHT_RANGES: [u32; 12] = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32];
const ENDPOINT_RANGES: [u32; 17] = [256, 192, 160, 128, 96, 80, 64, 48, 40, 32, 24, 20, 16, 12, 10, 8, 6];

/// The weights of a block, with those of two planes interleaved.
struct Grid {
    size: [u32; 2],
    planes: u32,
    /// How many bits of the block they take.
    length: u32,
    weights: [u8; MAX_WEIGHTS],
}

impl Grid {
    fn read(block: u128, footprint: [u32; 2]) -> Option<Self> {
        let field = |shift: u32, count: u32| Bits(block >> shift).take(count);
        let (a, b) = (field(5, 2), field(7, 2));
        let (mut is_precise, mut is_dual) = (field(9, 1), field(10, 1));
        let (range, size) = match (field(0, 2), field(2, 2)) {
            (0, 0) => return None,
            (0, range) => match (b, a) {
                (0, _) => (range, [12, a + 2]),
                (1, _) => (range, [a + 2, 12]),
                (2, _) => {
                    (is_precise, is_dual) = (0, 0);
                    (range, [a + 6, field(9, 2) + 6])
                }
                (_, 0) => (range, [6, 10]),
                (_, 1) => (range, [10, 6]),
                _ => return None,
            },
            (range, 0) => (range, [b + 4, a + 2]),
            (range, 1) => (range, [b + 8, a + 2]),
            (range, 2) => (range, [a + 2, b + 8]),
            (range, _) if b < 2 => (range, [a + 2, b + 6]),
            (range, _) => (range, [b, a + 2]),
        };
        let range = Range::of(WEIGHT_RANGES[(6 * is_precise + 2 * (range - 1) + field(4, 1)) as usize]);
        let (planes, mut weights) = (1 + is_dual, [0; MAX_WEIGHTS]);
        let stored = weights.get_mut(..(size[0] * size[1] * planes) as usize)?;
        let length = range.length(stored.len());
        if !(24..=96).contains(&length) || size[0] > footprint[0] || size[1] > footprint[1] {
            return None;
        }
        range.read_weights(block.reverse_bits(), stored);
        Some(Self { size, planes, length, weights })
    }

    /// The weight of a texel, in fixed point that the specification prescribes.
    fn weight(&self, texel: [u32; 2], footprint: [u32; 2], plane: u32) -> u32 {
        let [s, t] = from_fn(|axis| {
            let step = (1024 + footprint[axis] / 2) / (footprint[axis] - 1);
            (step * texel[axis] * (self.size[axis] - 1) + 32) >> 6
        });
        let (right, up) = (s % 16, t % 16);
        let both = (right * up + 8) >> 4;
        let share = |dx: u32, dy: u32, share: u32| {
            let index = ((t / 16 + dy) * self.size[0] + s / 16 + dx) * self.planes + plane;
            // Beyond the grid, the share is 0.
            self.weights.get(index as usize).map_or(0, |&weight| u32::from(weight) * share)
        };
        (share(0, 0, 16 + both - right - up)
            + share(1, 0, right - both)
            + share(0, 1, up - both)
            + share(1, 1, both)
            + 8)
            >> 4
    }
}

/// A block that is not of one colour.
struct Block {
    grid: Grid,
    pattern: Pattern,
    /// By partition.
    endpoints: [Option<[[u8; 4]; 2]>; 4],
    /// The channel that takes the last plane of weights.
    separate_channel: usize,
}

impl Block {
    fn read(block: u128, footprint: [u32; 2]) -> Option<Self> {
        let grid = Grid::read(block, footprint)?;
        let mut header = Bits(block >> 11);
        let count = header.take(2) + 1;
        if count == 4 && grid.planes == 2 {
            return None;
        }
        // What the header has no room for lies just below the weights.
        let mut end = 128 - grid.length;
        let mut take_from_end = |bits: u32| {
            end -= bits;
            Bits(block >> end).take(bits)
        };
        let (number, lowest_class) = if count > 1 { (header.take(10), header.take(2)) } else { (0, 0) };
        let modes: [u32; 4] = match lowest_class.checked_sub(1) {
            None => [header.take(4); 4],
            Some(class) => {
                let bits = header.take(4) | take_from_end(3 * count - 4) << 4;
                from_fn(|i| 4 * (class + (bits >> i & 1)) + (bits >> count >> (2 * i) & 3))
            }
        };
        let separate_channel = take_from_end(2 * (grid.planes - 1)) as usize;

        let modes = &modes[..count as usize];
        let mut values = [0; MAX_ENDPOINT_VALUES];
        let values = values.get_mut(..modes.iter().map(|&mode| endpoints::value_count(mode)).sum())?;
        let room = end.checked_sub(if count > 1 { 29 } else { 17 })?;
        let range =
            ENDPOINT_RANGES.map(Range::of).into_iter().find(|range| range.length(values.len()) <= room)?;
        range.read_colors(header.0, values);
        let mut values = &*values;
        let endpoints = from_fn(|partition| {
            let mode = *modes.get(partition)?;
            endpoints::decode(mode, values.split_off(..endpoints::value_count(mode))?)
        });
        let pattern = Pattern::new(number, modes.len(), (footprint[0] * footprint[1]) as usize);
        Some(Self { grid, pattern, endpoints, separate_channel })
    }

    /// In 16 bits for each channel. `None` in a partition of high dynamic range.
    fn texel(&self, [x, y]: [u32; 2], footprint: [u32; 2], is_srgb: bool) -> Option<[u32; 4]> {
        let ends = self.endpoints[self.pattern.partition(x, y)]?;
        let mut weights = [self.grid.weight([x, y], footprint, 0); 4];
        if self.grid.planes == 2 {
            weights[self.separate_channel] = self.grid.weight([x, y], footprint, 1);
        }
        Some(from_fn(|channel| {
            let [first, second] = ends.map(|end| {
                u32::from(u16::from_be_bytes([
                    end[channel],
                    if is_srgb && channel < 3 { 0x80 } else { end[channel] },
                ]))
            });
            (first * (64 - weights[channel]) + second * weights[channel] + 32) / 64
        }))
    }
}

/// The colour of a void-extent block, unless it is illegal or of high dynamic range.
fn constant_color(block: u128) -> Option<[u32; 4]> {
    let mut fields = Bits(block >> 9);
    let is_plain = fields.take(3) == 0b110;
    let extent: [u32; 4] = from_fn(|_| fields.take(13));
    let is_ordered = extent == [0x1fff; 4] || extent[0] < extent[1] && extent[2] < extent[3];
    (is_plain && is_ordered).then(|| from_fn(|_| fields.take(16)))
}

/// Decodes a block to bytes, row by row.
pub(super) fn decode(block: u128, footprint: [u32; 2], is_srgb: bool, texels: &mut [[u8; 4]]) {
    let to_bytes = |color: Option<[u32; 4]>| {
        let byte = |value: u32| if is_srgb { value >> 8 } else { (value + 128) / 257 } as u8;
        color.map_or(ERROR_COLOR, |color| color.map(byte))
    };
    if block & 0x1ff == 0x1fc {
        return texels.fill(to_bytes(constant_color(block)));
    }
    let Some(block) = Block::read(block, footprint) else { return texels.fill(ERROR_COLOR) };
    for (index, texel) in (0..).zip(texels) {
        *texel = to_bytes(block.texel([index % footprint[0], index / footprint[0]], footprint, is_srgb));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(block: u128, footprint: [u32; 2]) -> Vec<[u8; 4]> {
        let mut texels = vec![[7; 4]; (footprint[0] * footprint[1]) as usize];
        decode(block, footprint, false, &mut texels);
        texels
    }

    #[test]
    fn a_void_extent_has_one_color_unless_it_is_illegal() {
        let block = 0x8080_0000_4040_ffff_ffff_ffff_ffff_fdfc;
        assert_eq!(decoded(block, [5, 4]), [[255, 64, 0, 128]; 20]);
        for flipped in [9, 10, 25] {
            assert_eq!(decoded(block ^ 1 << flipped, [5, 4]), [ERROR_COLOR; 20]);
        }
    }

    #[test]
    fn weights_run_between_the_endpoints() {
        // 4x4 weights of two bits, which count up along each row, and direct luminance from 0 to 255.
        let block = 0x42 | 0xff00 << 17 | 0xe4e4_e4e4u128.reverse_bits();
        assert_eq!(decoded(block, [4, 4]), [0, 84, 171, 255].map(|gray| [gray, gray, gray, 255]).repeat(4));
    }

    #[test]
    fn any_bits_decode() {
        let mut block = 1u128;
        let mut legal = 0;
        for footprint in [[4, 4], [8, 5], [12, 12]].repeat(3000) {
            block = block.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).rotate_left(41) ^ 1;
            legal += usize::from(decoded(block, footprint)[0] != ERROR_COLOR);
        }
        assert!((200..4000).contains(&legal), "{legal}");
    }
}
