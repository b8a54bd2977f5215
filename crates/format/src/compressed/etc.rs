//! Decoding of ETC2 and EAC (OpenGL ES 3.0, appendix C). A block is a big-endian word that numbers its
//! texels by columns; results are by rows.

use std::array::from_fn;

type Color = [i32; 3];

const INTENSITY_STEPS: [[i32; 2]; 8] =
    [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
const PAINT_DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];
/// EAC's steps downward. Those upward are one shorter.
const EAC_STEPS: [[u8; 4]; 16] = [
    [3, 6, 9, 15],
    [3, 7, 10, 13],
    [2, 5, 8, 13],
    [2, 4, 6, 13],
    [3, 6, 8, 12],
    [3, 7, 9, 11],
    [4, 7, 8, 11],
    [3, 5, 8, 11],
    [2, 6, 8, 10],
    [2, 5, 8, 10],
    [2, 4, 8, 10],
    [2, 5, 7, 10],
    [3, 4, 7, 10],
    [1, 2, 3, 10],
    [4, 6, 8, 9],
    [3, 5, 7, 9],
];

#[derive(Clone, Copy)]
struct Block(u64);

impl Block {
    /// Joins runs of bits, each given by its highest and its lowest.
    fn field(self, runs: &[(usize, usize)]) -> i32 {
        runs.iter().fold(0, |value, &(high, low)| {
            let width = high - low + 1;
            value << width | (self.0 >> low) as i32 & ((1 << width) - 1)
        })
    }

    fn bits(self, high: usize, low: usize) -> i32 {
        self.field(&[(high, low)])
    }

    /// A field widened to eight bits by repeating its highest ones.
    fn byte(self, runs: &[(usize, usize)]) -> i32 {
        widen(self.field(runs), runs.iter().map(|(high, low)| high - low + 1).sum())
    }

    fn code(self, x: usize, y: usize) -> usize {
        let place = 4 * x + y;
        self.field(&[(16 + place, 16 + place), (place, place)]) as usize
    }

    fn eac_step(self, texel: usize) -> i32 {
        let high = 47 - 3 * (texel % 4 * 4 + texel / 4);
        let code = self.bits(high, high - 2) as usize;
        let step = i32::from(EAC_STEPS[self.bits(51, 48) as usize][code % 4]);
        if code < 4 { -step } else { step - 1 }
    }
}

fn widen(value: i32, bits: usize) -> i32 {
    value << (8 - bits) | value >> (2 * bits - 8)
}

fn brightened(color: Color, step: i32) -> Color {
    color.map(|value| value + step)
}

/// The five ways to read a colour block.
enum Mode {
    /// A base colour for each half, which texels brighten or darken.
    Halves([Color; 2]),
    /// The T and H modes: texels choose among four colours.
    Paints([Color; 4]),
    /// The colours at the origin, four texels to its right, and four rows on.
    Planar([Color; 3]),
}

fn mode(block: Block, differential: bool) -> Mode {
    let nibbles = |highest: usize, spacing: usize| {
        from_fn(|i| block.byte(&[(highest - spacing * i, highest - spacing * i - 3)]))
    };
    if !differential {
        return Mode::Halves([nibbles(63, 8), nibbles(59, 8)]);
    }
    let first: Color = from_fn(|i| block.bits(63 - 8 * i, 59 - 8 * i));
    let second: Color = from_fn(|i| first[i] + (block.bits(58 - 8 * i, 56 - 8 * i) ^ 4) - 4);
    match second.iter().position(|value| !(0..32).contains(value)) {
        None => Mode::Halves([first, second].map(|color| color.map(|value| widen(value, 5)))),
        Some(0) => {
            let lone = [block.byte(&[(60, 59), (57, 56)]), block.byte(&[(55, 52)]), block.byte(&[(51, 48)])];
            let (middle, step) =
                (nibbles(47, 4), PAINT_DISTANCES[block.field(&[(35, 34), (32, 32)]) as usize]);
            Mode::Paints([lone, brightened(middle, step), middle, brightened(middle, -step)])
        }
        Some(1) => {
            let first = [
                block.byte(&[(62, 59)]),
                block.byte(&[(58, 56), (52, 52)]),
                block.byte(&[(51, 51), (49, 47)]),
            ];
            let second = nibbles(46, 4);
            let step = PAINT_DISTANCES
                [2 * block.field(&[(34, 34), (32, 32)]) as usize + usize::from(first >= second)];
            Mode::Paints(
                [(first, step), (first, -step), (second, step), (second, -step)]
                    .map(|(c, by)| brightened(c, by)),
            )
        }
        Some(_) => Mode::Planar([
            [
                block.byte(&[(62, 57)]),
                block.byte(&[(56, 56), (54, 49)]),
                block.byte(&[(48, 48), (44, 43), (41, 39)]),
            ],
            [block.byte(&[(38, 34), (32, 32)]), block.byte(&[(31, 25)]), block.byte(&[(24, 19)])],
            [block.byte(&[(18, 13)]), block.byte(&[(12, 6)]), block.byte(&[(5, 0)])],
        ]),
    }
}

pub(super) fn colors(word: u64, punchthrough: bool) -> [[u8; 4]; 16] {
    let block = Block(word);
    let flag = block.bits(33, 33) == 1;
    let mode = mode(block, flag || punchthrough);
    let has_holes = punchthrough && !flag && !matches!(mode, Mode::Planar(_));
    from_fn(|texel| {
        let (x, y) = (texel % 4, texel / 4);
        let code = block.code(x, y);
        let color = match mode {
            _ if has_holes && code == 2 => return [0; 4],
            Mode::Halves(bases) => {
                let half = if block.bits(32, 32) == 1 { y / 2 } else { x / 2 };
                let step = INTENSITY_STEPS[block.bits(39 - 3 * half, 37 - 3 * half) as usize][code % 2];
                brightened(bases[half], step * [i32::from(!has_holes), 1, -1, -1][code])
            }
            Mode::Paints(paints) => paints[code],
            Mode::Planar([origin, across, up]) => from_fn(|i| {
                (x as i32 * (across[i] - origin[i]) + y as i32 * (up[i] - origin[i]) + 4 * origin[i] + 2) >> 2
            }),
        };
        let [red, green, blue] = color.map(|value| value.clamp(0, 255) as u8);
        [red, green, blue, 255]
    })
}

pub(super) fn alphas(word: u64) -> [u8; 16] {
    let block = Block(word);
    from_fn(|texel| (block.bits(63, 56) + block.eac_step(texel) * block.bits(55, 52)).clamp(0, 255) as u8)
}

/// An 11-bit channel, widened to 16 bits.
pub(super) fn channel(word: u64, signed: bool) -> [u16; 16] {
    let block = Block(word);
    let (base, scale) = (block.bits(63, 56), (8 * block.bits(55, 52)).max(1));
    from_fn(|texel| {
        let step = block.eac_step(texel) * scale;
        if signed {
            let value = (8 * i32::from(base as i8).max(-127) + step).clamp(-1023, 1023);
            (value.signum() * (value.abs() << 5 | value.abs() >> 5)) as u16
        } else {
            let value = (8 * base + 4 + step).clamp(0, 2047);
            (value << 5 | value >> 6) as u16
        }
    })
}
