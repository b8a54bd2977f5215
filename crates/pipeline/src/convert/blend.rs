//! The last step of a fragment: blending or a logic operation, the write mask, and the store.

use std::array::from_fn;

use vertigl_format::{Encoding, Storage};
use vertigl_ir::{Builder, Float, Int, Mask, Ptr};

use super::texel::{self, Precision, Words};
use crate::{Blend, BlendEquation, BlendFactor, BlendTerm, ColorModes};

const ALPHA: usize = 3;
/// The truth table of `GL_COPY`.
const COPY: u8 = 0b0011;

/// How one colour target is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub storage: Storage,
    /// As in [`ColorTarget`](crate::ColorTarget).
    pub components: [u8; 4],
    pub has_alpha: bool,
    pub modes: ColorModes,
    pub logic_op: Option<u8>,
}

impl Key {
    /// False when a write replaces the whole texel, whatever it held.
    pub fn reads_destination(&self) -> bool {
        self.blend().is_some() || self.logic_op().is_some() || self.kept_bits() != 0
    }

    pub fn uses_alpha(&self) -> bool {
        self.has_alpha || self.blend().is_some()
    }

    /// A logic operation turns blending off, even for the formats that it does not apply to.
    fn blend(&self) -> Option<Blend> {
        let one = BlendFactor { term: BlendTerm::Zero, one_minus: true };
        let zero = BlendFactor { one_minus: false, ..one };
        let replaces = |blend: &Blend| {
            [blend.rgb, blend.alpha]
                .iter()
                .all(|f| (f.equation, f.source, f.destination) == (BlendEquation::Add, one, zero))
        };
        self.modes
            .blend
            .filter(|blend| self.logic_op.is_none() && !self.storage.is_integer() && !replaces(blend))
    }

    fn logic_op(&self) -> Option<u8> {
        self.logic_op.filter(|&table| {
            table != COPY && !matches!(self.storage.encoding, Encoding::Float | Encoding::Srgb)
        })
    }

    fn component(&self, channel: usize) -> usize {
        self.components[channel].into()
    }

    /// The fourth channel of an RGB format, which always holds 1.
    fn is_padding(&self, channel: usize) -> bool {
        self.component(channel) == ALPHA && !self.has_alpha
    }

    /// The bits of a texel that the write mask protects.
    fn kept_bits(&self) -> u128 {
        (0..self.storage.channels())
            .filter(|&channel| {
                self.modes.write_mask >> self.component(channel) & 1 == 0 && !self.is_padding(channel)
            })
            .fold(0, |bits, channel| bits | self.storage.channel_mask(channel))
    }
}

/// Writes `lanes` of the 4x2 block whose rows start at `lower` and `upper`. `second` is the second
/// source of dual-source blending.
#[expect(clippy::too_many_arguments, reason = "these are the inputs of the blend equation")]
pub fn write_color<'b>(
    b: &'b Builder,
    key: &Key,
    lower: Ptr<'b>,
    upper: Ptr<'b>,
    source: [Int<'b>; 4],
    second: [Int<'b>; 4],
    constant: [Float<'b>; 4],
    lanes: Mask<'b>,
) {
    let storage = key.storage;
    let old = texel::load_block(lower, upper, storage.bytes());
    let mut new = match key.blend() {
        Some(blend) => {
            let [source, second] = [source, second].map(|color| color.map(Int::as_float));
            Blender::new(key, source, second, constant, old).blend(blend)
        }
        None => {
            let one = texel::default_channel(b, storage.is_integer(), ALPHA);
            texel::encode(
                storage,
                from_fn(|i| if key.is_padding(i) { one } else { source[key.component(i)] }),
            )
        }
    };
    for (word, (new, old)) in new.iter_mut().zip(old).enumerate() {
        if let Some(table) = key.logic_op() {
            *new = logic_op(table, *new, old);
        }
        let kept = (key.kept_bits() >> (32 * word)) as u32;
        if kept != 0 {
            *new = *new & !kept | old & kept;
        }
        *new = lanes.select(*new, old);
    }
    texel::store_block(lower, upper, storage.bytes(), new);
}

/// Bits 0 to 3 of `table` are the results for source and destination bits 11, 10, 01 and 00.
fn logic_op<'b>(table: u8, source: Int<'b>, destination: Int<'b>) -> Int<'b> {
    let b = source.builder();
    let of_destination = |pair: u8| [b.int(0), destination, !destination, b.int(-1)][usize::from(pair & 3)];
    source & of_destination(table) | !source & of_destination(table >> 2)
}

/// The inputs of the blend equation, by component.
struct Blender<'a, 'b> {
    key: &'a Key,
    source: [Float<'b>; 4],
    second: [Float<'b>; 4],
    constant: [Float<'b>; 4],
    destination: [Float<'b>; 4],
    old: Words<'b>,
}

impl<'a, 'b> Blender<'a, 'b> {
    fn new(
        key: &'a Key,
        source: [Float<'b>; 4],
        second: [Float<'b>; 4],
        constant: [Float<'b>; 4],
        old: Words<'b>,
    ) -> Self {
        let clamp = |value: Float<'b>| match key.storage.encoding {
            Encoding::Float => value,
            Encoding::Snorm => value.clamp(-1.0, 1.0),
            _ => value.clamp(0.0, 1.0),
        };
        let channels = texel::decode(key.storage, old, Precision::Fast);
        let destination = from_fn(|component| {
            // An intensity has no channel for alpha, but serves as one.
            let channel = (0..key.storage.channels()).find(|&i| key.component(i) == component).unwrap_or(0);
            if component == ALPHA && !key.has_alpha {
                old[0].builder().float(1.0)
            } else {
                channels[channel].as_float()
            }
        });
        Self {
            key,
            source: source.map(clamp),
            second: second.map(clamp),
            constant: constant.map(clamp),
            destination,
            old,
        }
    }

    /// Unsigned normalized channels blend in units of their own steps, which saves scaling the
    /// destination down and the result up again.
    fn blend(&self, blend: Blend) -> Words<'b> {
        let storage = self.key.storage;
        let in_steps = storage.encoding == Encoding::Unorm;
        let b = self.old[0].builder();
        let results = from_fn(|channel| {
            let component = self.key.component(channel);
            let unit = if in_steps { texel::steps(storage, channel) as f32 } else { 1.0 };
            match channel {
                _ if channel >= storage.channels() || self.key.is_padding(channel) => b.float(unit),
                _ if in_steps => {
                    self.equation(blend, component, unit, texel::field(storage, self.old, channel).to_float())
                }
                _ => self.equation(blend, component, unit, self.destination[component]),
            }
        });
        if in_steps {
            texel::encode_steps(storage, results)
        } else {
            texel::encode(storage, results.map(Float::bits))
        }
    }

    /// `destination` and the result are scaled by `unit`.
    fn equation(&self, blend: Blend, component: usize, unit: f32, destination: Float<'b>) -> Float<'b> {
        let function = if component == ALPHA { blend.alpha } else { blend.rgb };
        let source = self.source[component];
        let factors = [function.source, function.destination].map(|factor| self.factor(factor, component));
        let [source_factor, destination_factor] = match function.equation {
            BlendEquation::Min => return (source * unit).min(destination),
            BlendEquation::Max => return (source * unit).max(destination),
            BlendEquation::Add => factors,
            BlendEquation::Subtract => [factors[0], -factors[1]],
            BlendEquation::ReverseSubtract => [-factors[0], factors[1]],
        };
        // A factor of zero drops its term, even an infinite one.
        match (source_factor.constant(), destination_factor.constant()) {
            (Some(0.0), Some(0.0)) => source.builder().float(0.0),
            (Some(0.0), _) => destination * destination_factor,
            (_, Some(0.0)) => source * (source_factor * unit),
            (_, Some(1.0)) => source.mul_add(source_factor * unit, destination),
            _ => source.mul_add(source_factor * unit, destination * destination_factor),
        }
    }

    fn factor(&self, factor: BlendFactor, component: usize) -> Float<'b> {
        let b = self.old[0].builder();
        let term = match factor.term {
            BlendTerm::Zero => b.float(0.0),
            BlendTerm::SourceColor => self.source[component],
            BlendTerm::SourceAlpha => self.source[ALPHA],
            BlendTerm::DestinationColor => self.destination[component],
            BlendTerm::DestinationAlpha => self.destination[ALPHA],
            BlendTerm::ConstantColor => self.constant[component],
            BlendTerm::ConstantAlpha => self.constant[ALPHA],
            BlendTerm::SecondSourceColor => self.second[component],
            BlendTerm::SecondSourceAlpha => self.second[ALPHA],
            BlendTerm::SourceAlphaSaturate if component == ALPHA => b.float(1.0),
            BlendTerm::SourceAlphaSaturate => self.source[ALPHA].min(1.0 - self.destination[ALPHA]),
        };
        if factor.one_minus { 1.0 - term } else { term }
    }
}

#[cfg(test)]
mod tests {
    use vertigl_format::{Format, Pixel, Swizzle};

    use super::*;
    use crate::BlendFunction;
    use crate::convert::testing::{Random, evaluate};

    const SKIPPED_LANE: usize = 6;
    const SECOND: [f32; 4] = [0.1, 0.9, 0.4, 0.6];
    const CONSTANT: [f32; 4] = [0.7, 0.2, 0.5, 0.3];

    /// Writes one colour over a block of texels.
    fn write(key: &Key, source: [f32; 4], block: &mut [u8]) {
        evaluate(&[block.as_mut_ptr()], |b| {
            let [source, second, constant] =
                [source, SECOND, CONSTANT].map(|color| color.map(|value| b.float(value)));
            let lanes = b.lanes(from_fn(|lane| lane as i32)).ne(SKIPPED_LANE as i32);
            let (lower, upper) = (b.parameter(0), b.parameter(0) + 4 * key.storage.bytes());
            write_color(
                b,
                key,
                lower,
                upper,
                source.map(Float::bits),
                second.map(Float::bits),
                constant,
                lanes,
            );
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
}
