//! Generated blending against the formulas of OpenGL 4.6, section 17.3, worked one lane at a time.

use vertigl_format::{Format, Pixel, Swizzle};

use super::*;
use crate::BlendFunction;
use crate::kernel::testing::{Random, evaluate};

const SKIPPED_LANE: usize = 6;
const SECOND: [f32; 4] = [0.1, 0.9, 0.4, 0.6];
const CONSTANT: [f32; 4] = [0.7, 0.2, 0.5, 0.3];

/// Writes one colour over a block of texels.
fn write(key: &Key, source: [f32; 4], block: &mut [u8]) {
    evaluate(&[block.as_mut_ptr()], |b| {
        let [source, second, constant] =
            [source, SECOND, CONSTANT].map(|color| color.map(|value| b.float(value)));
        let lanes = b.lanes(from_fn(|lane| lane as i32)).ne(SKIPPED_LANE as i32);
        let rows = [b.parameter(0), b.parameter(0) + 4 * key.storage.bytes()];
        let [first, second] = [source, second].map(|color| color.map(Float::bits));
        write_color(key, rows, Sources { first, second, constant }, lanes);
        []
    });
}

fn key(format: &Format, modes: ColorModes, logic_op: Option<u8>) -> Key {
    let (components, has_alpha) = (format.base.components(), format.base.has_alpha());
    Key { storage: format.storage, components, has_alpha, modes, logic_op }
}

fn reference(function: BlendFunction, i: usize, source: Pixel, destination: Pixel) -> f64 {
    let factor = |factor: BlendFactor| {
        let colors = [source, destination, CONSTANT.map(f64::from), SECOND.map(f64::from)];
        let term = match factor.term as usize {
            0 => 0.0,
            n @ 1..=8 => colors[(n - 1) / 2][if n % 2 == 1 { i } else { 3 }],
            _ if i == 3 => 1.0,
            _ => source[3].min(1.0 - destination[3]),
        };
        if factor.one_minus { 1.0 - term } else { term }
    };
    let terms = [source[i] * factor(function.source), destination[i] * factor(function.destination)];
    match function.equation {
        BlendEquation::Add => terms[0] + terms[1],
        BlendEquation::Subtract => terms[0] - terms[1],
        BlendEquation::ReverseSubtract => terms[1] - terms[0],
        BlendEquation::Min => source[i].min(destination[i]),
        BlendEquation::Max => source[i].max(destination[i]),
        BlendEquation::Advanced(_) => unreachable!("the C tests hold these to their formulas"),
    }
}

fn random_function(random: &mut Random) -> BlendFunction {
    use {BlendEquation::*, BlendTerm::*};
    let terms = [
        Zero,
        SourceColor,
        SourceAlpha,
        DestinationColor,
        DestinationAlpha,
        ConstantColor,
        ConstantAlpha,
        SecondSourceColor,
        SecondSourceAlpha,
        SourceAlphaSaturate,
    ];
    let [source, destination] =
        from_fn(|_| BlendFactor { term: random.pick(&terms), one_minus: random.pick(&[false, true]) });
    BlendFunction {
        equation: random.pick(&[Add, Add, Subtract, ReverseSubtract, Min, Max]),
        source,
        destination,
    }
}

#[test]
fn every_format_blends_as_specified() {
    let mut random = Random::default();
    let blendable =
        |format: &&Format| format.is_renderable() && format.base.is_color() && !format.is_integer();
    for format in Format::all().iter().filter(blendable).flat_map(|format| [format; 3]) {
        let blend = Blend { rgb: random_function(&mut random), alpha: random_function(&mut random) };
        let write_mask = random.pick(&[15, 15, 5, 10]);
        let source: [f32; 4] = from_fn(|_| random.between(0.0, 1.0));
        let mut block = vec![0; 8 * format.storage.bytes()];
        let mut before: [Pixel; 8] = from_fn(|_| from_fn(|_| random.between(0.0, 1.0).into()));
        format.write_row(&before, &mut block);
        format.storage.decode_row(&block, &mut before);
        write(&key(format, ColorModes { write_mask, blend: Some(blend) }, None), source, &mut block);
        let mut after = before;
        format.storage.decode_row(&block, &mut after);

        for lane in 0..8 {
            let destination = format.base.swizzle().map(|from: Swizzle| from.pick(before[lane]));
            let blended = from_fn(|i| match if i == 3 { blend.alpha } else { blend.rgb } {
                _ if lane == SKIPPED_LANE || write_mask >> i & 1 == 0 => destination[i],
                function => reference(function, i, source.map(f64::from), destination),
            });
            let expected = format.storage.decode(format.storage.encode(format.channels_of(blended)));
            let tolerance = if format.storage.bits[0] < 16 { 0.01 } else { 0.002 };
            let agrees = (0..4).all(|i| (after[lane][i] - expected[i]).abs() < tolerance);
            assert!(agrees, "{format:?} {blend:?}: {:?}, not {expected:?}", after[lane]);
        }
    }
}

#[test]
fn logic_operations_follow_their_truth_tables() {
    let format = Format::all().iter().find(|format| format.storage == Storage::RGBA8).unwrap();
    for table in 0..16 {
        let mut block = [0b0101; 32];
        write(&key(format, ColorModes::default(), Some(table)), [3.0 / 255.0; 4], &mut block);
        assert_eq!((block[0] & 15, block[4 * SKIPPED_LANE]), (table, 0b0101));
    }
}
