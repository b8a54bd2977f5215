//! Which partition of a block each texel belongs to.
//!
//! A hash of the block's pattern number gives each partition a sawtooth over the block, and the highest wins.

use std::array::from_fn;

pub(super) struct Pattern {
    count: usize,
    /// For each partition, the slopes along x and y, and the phase.
    waves: [[u32; 3]; 4],
}

fn hash(seed: u32) -> u32 {
    let stir = |bits: u32, shift: u32| bits ^ bits >> shift;
    let bits = stir(stir(seed, 15).wrapping_mul(0xeede_0891), 5).wrapping_mul(0x1_0001);
    let bits = stir(stir(bits, 7), 3);
    stir(bits ^ bits << 6, 17)
}

impl Pattern {
    pub fn new(number: u32, count: usize, block_texels: usize) -> Self {
        let random = hash(number + 1024 * (count as u32 - 1));
        let mut shifts = [if count == 3 { 6 } else { 5 }, if number & 2 == 0 { 5 } else { 4 }];
        shifts.rotate_left(number as usize & 1);
        let waves = from_fn(|partition| {
            let slope = |axis: usize| {
                (random >> (8 * partition + 4 * axis) & 15).pow(2) >> shifts[axis]
                    << u32::from(block_texels < 31)
            };
            [slope(0), slope(1), random >> (14 - 4 * partition)]
        });
        Self { count, waves }
    }

    pub fn partition(&self, x: u32, y: u32) -> usize {
        let height = |&partition: &usize| {
            let [along_x, along_y, phase] = self.waves[partition];
            (along_x * x + along_y * y + phase) % 64
        };
        // Of equals, the last is taken.
        (0..self.count).rev().max_by_key(height).unwrap_or(0)
    }
}
