//! Quick encoders for the halves of S3TC and RGTC blocks. Each spans the extremes of its texels.

type Color = [i32; 3];

/// Packs one code of `bits` bits for each texel, the first lowest.
fn pack(codes: [u8; 16], bits: u32) -> u64 {
    codes.iter().rev().fold(0, |word, &code| word << bits | u64::from(code))
}

fn distance(a: Color, b: Color) -> i32 {
    (0..3).map(|i| (a[i] - b[i]).pow(2)).sum()
}

fn to_565([red, green, blue]: Color) -> u16 {
    let scale = |value: i32, most: i32| ((value * most + 127) / 255) as u16;
    scale(red, 31) << 11 | scale(green, 63) << 5 | scale(blue, 31)
}

fn from_565(color: u16) -> Color {
    [(11, 31), (5, 63), (0, 31)]
        .map(|(shift, most)| ((i32::from(color) >> shift & most) * 255 + most / 2) / most)
}

/// Two endpoint colours, and two bits for each texel.
pub(super) fn colors(texels: &[[u8; 4]; 16], allow_holes: bool) -> u64 {
    let color = |texel: &[u8; 4]| [0, 1, 2].map(|i| i32::from(texel[i]));
    let is_hole = |texel: &[u8; 4]| allow_holes && texel[3] < 128;
    let solid = || texels.iter().filter(|texel| !is_hole(texel)).map(color);
    let farthest = |from: Color| solid().max_by_key(|&other| distance(from, other)).unwrap_or_default();
    let one_end = farthest(solid().next().unwrap_or_default());
    let mut ends = [to_565(one_end), to_565(farthest(one_end))];

    // Endpoints in rising order select three colours and a hole; in falling order, four colours.
    ends.sort_unstable();
    if !texels.iter().any(is_hole) {
        ends.reverse();
    }
    let [first, second] = ends.map(from_565);
    let weights: &[i32] = if ends[0] > ends[1] { &[0, 6, 2, 4] } else { &[0, 6, 3] };
    let shade = |code: usize| [0, 1, 2].map(|i| first[i] + (second[i] - first[i]) * weights[code] / 6);
    let codes = texels.map(|texel| {
        let nearest = (0..weights.len()).min_by_key(|&code| distance(shade(code), color(&texel)));
        nearest.filter(|_| !is_hole(&texel)).unwrap_or(3) as u8
    });
    u64::from(ends[0]) | u64::from(ends[1]) << 16 | pack(codes, 2) << 32
}

/// Four bits for each texel.
pub(super) fn nibbles(values: [u8; 16]) -> u64 {
    pack(values.map(|value| value.saturating_add(8) / 17), 4)
}

/// Two endpoints, and three bits for each texel to choose among eight even steps.
pub(super) fn ramp(values: [u8; 16], signed: bool) -> u64 {
    const CODES_FROM_LEAST: [u8; 8] = [1, 7, 6, 5, 4, 3, 2, 0];
    let values = values.map(|value| if signed { i32::from(value as i8).max(-127) } else { value.into() });
    let (least, most) =
        values.iter().fold((255, -127), |(least, most), &value| (value.min(least), value.max(most)));
    let span = (most - least).max(1);
    let codes = values.map(|value| CODES_FROM_LEAST[(((value - least) * 7 + span / 2) / span) as usize]);
    u64::from(most as u8) | u64::from(least as u8) << 8 | pack(codes, 3) << 16
}
