//! The two colours between which a partition's texels lie.

use std::array::from_fn;

type Color = [i32; 4];

/// How many values an endpoint mode takes.
pub(super) fn value_count(mode: u32) -> usize {
    2 * (mode as usize / 4 + 1)
}

/// A base and a signed offset of six bits, whose value also holds the base's highest bit.
fn base_and_sum(base: i32, offset: i32) -> [i32; 2] {
    let base = base >> 1 | offset & 0x80;
    [base, base + (offset << 25 >> 26)]
}

/// Ends that are stored brighter first keep red and green as doubled distances from blue.
fn oriented([first, second]: [Color; 2]) -> [Color; 2] {
    let brightness = |color: Color| color[..3].iter().sum::<i32>();
    if brightness(first) <= brightness(second) {
        return [first, second];
    }
    [second, first].map(|[red, green, blue, alpha]| [(red + blue) >> 1, (green + blue) >> 1, blue, alpha])
}

/// `None` for a mode of high dynamic range. `values` has [`value_count`] elements.
pub(super) fn decode(mode: u32, values: &[u8]) -> Option<[[u8; 4]; 2]> {
    let value = |index: usize| i32::from(values[index]);
    // Each channel's ends, if it has values.
    let pairs: [[i32; 2]; 4] = from_fn(|channel| match values.get(2 * channel..2 * channel + 2) {
        Some(&[base, offset]) if matches!(mode, 5 | 9 | 13) => base_and_sum(base.into(), offset.into()),
        Some(&[first, second]) => [first.into(), second.into()],
        _ => [255; 2],
    });
    let gray = |[luminance, alpha]: [[i32; 2]; 2]| {
        from_fn(|end| [luminance[end], luminance[end], luminance[end], alpha[end]])
    };
    let ends: [Color; 2] = match mode {
        0 | 4 | 5 => gray([pairs[0], pairs[1]]),
        1 => {
            let base = value(0) >> 2 | value(1) & 0xc0;
            gray([[base, base + (value(1) & 0x3f)], pairs[1]])
        }
        6 | 10 => from_fn(|end| {
            let scaled = |channel| (value(channel) * [value(3), 256][end]) >> 8;
            [scaled(0), scaled(1), scaled(2), pairs[2][end]]
        }),
        8 | 9 | 12 | 13 => oriented(from_fn(|end| pairs.map(|pair| pair[end]))),
        _ => return None,
    };
    Some(ends.map(|color| color.map(|channel| channel.clamp(0, 255) as u8)))
}
