//! Quick encoders for BPTC, and the texels of its float blocks.
//!
//! Of the many modes, each encoder uses the one that has a single line with sixteen steps along it. The line
//! joins two texels that lie far apart. A block of three or more unrelated colours comes out poorly, and
//! programs that care compress their textures beforehand.

use std::array::from_fn;

type Point = [i64; 4];

const HALF_ONE: u16 = 0x3c00;
const GREATEST_HALF: i64 = 0x7bff;

/// The ends of a line, and each texel's step along it. The first step is below 8, since it is stored without
/// its highest bit.
fn fit(points: [Point; 16]) -> ([Point; 2], [u64; 16]) {
    let along =
        |from: Point, a: Point, b: Point| (0..4).map(|i| (a[i] - from[i]) * (b[i] - from[i])).sum::<i64>();
    let farthest = |from: Point| points.into_iter().max_by_key(|&to| along(from, to, to)).unwrap_or(from);
    let start = farthest(points[0]);
    let end = farthest(start);
    let length = along(start, end, end).max(1);
    let steps =
        points.map(|point| ((15 * along(start, end, point) + length / 2) / length).clamp(0, 15) as u64);
    if steps[0] < 8 { ([start, end], steps) } else { ([end, start], steps.map(|step| 15 - step)) }
}

/// A block of 65 bits of fields, each a value and its width, and then the steps.
fn pack(fields: impl Iterator<Item = (i64, u32)>, steps: [u64; 16]) -> [u64; 2] {
    let steps = (0..16).map(|texel| (steps[texel] as i64, if texel == 0 { 3 } else { 4 }));
    let (mut block, mut used) = (0u128, 0);
    for (value, width) in fields.chain(steps) {
        block |= (value as u128 & ((1 << width) - 1)) << used;
        used += width;
    }
    [block as u64, (block >> 64) as u64]
}

/// Mode 6: ends of seven bits for each channel, and an eighth that the channels share.
pub(super) fn encode_bytes(texels: &[[u8; 4]; 16]) -> [u64; 2] {
    let (ends, steps) = fit(texels.map(|texel| texel.map(i64::from)));
    // Alpha decides, so that opaque stays opaque and clear stays clear.
    let low_bits = ends.map(|end| (end[3] & 1, 1));
    let channels = (0..4).flat_map(|channel| ends.map(|end| (end[channel] >> 1, 7)));
    pack([(1 << 6, 7)].into_iter().chain(channels).chain(low_bits), steps)
}

/// Mode 3: ends of ten bits for each channel. The decoder interpolates the bits of halves as integers.
pub(super) fn encode_halves(texels: &[u8], signed: bool) -> [u64; 2] {
    let value = |texel: usize, channel: usize| {
        let bits = i64::from(u16::from_le_bytes(texels.as_chunks().0[4 * texel + channel]));
        let magnitude = (bits & 0x7fff).min(GREATEST_HALF);
        if bits >> 15 == 0 { magnitude } else { -magnitude * i64::from(signed) }
    };
    let (ends, steps) = fit(from_fn(|texel| [value(texel, 0), value(texel, 1), value(texel, 2), 0]));
    // A code decodes to the middle of this many values.
    let span = if signed { 62 } else { 31 };
    let channels = ends.into_iter().flat_map(|end| [0, 1, 2].map(|channel| (end[channel] / span, 10)));
    pack([(3, 5)].into_iter().chain(channels), steps)
}

/// Sixteen texels of four halves, the last of which is padding.
pub(super) fn decode_halves(block: &[u8], signed: bool, texels: &mut [u8]) {
    let mut halves = [0; 16 * 3];
    bcdec_rs::bc6h_half(block, &mut halves, 4 * 3, signed);
    for (texel, &[red, green, blue]) in texels.chunks_exact_mut(8).zip(halves.as_chunks().0) {
        texel.copy_from_slice([red, green, blue, HALF_ONE].map(u16::to_le_bytes).as_flattened());
    }
}
