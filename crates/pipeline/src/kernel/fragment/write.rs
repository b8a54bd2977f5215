//! The third loop: what follows the shader, in the specification's order, and the colour writes.

use vertigl_ir::shader::Output;
use vertigl_ir::{Builder, Float, Int, Mask, Ptr, Scalar};

use super::depth_stencil::{BlockTests, Samples, rows};
use super::prepare::Prepared;
use super::shade::Shaded;
use super::strip_buffer::Buffered;
use super::{FragmentKey, Tests, value};
use crate::Compare;
use crate::kernel::blend::{self, Sources};
use crate::kernel::field;
use crate::layout::{FragmentValues, Plane, Planes};

struct Fragments<'a, 'b> {
    b: &'b Builder,
    key: &'a FragmentKey,
    outputs: Vec<(Output, Int<'b>)>,
    passing: Samples<Mask<'b>>,
}

/// Returns how many samples passed.
pub fn write<'b>(
    b: &'b Builder,
    key: &FragmentKey,
    prepared: &Prepared<'b>,
    shaded: &Shaded<'b>,
    number: Scalar<'b>,
) -> Scalar<'b> {
    let mut this = Fragments {
        b,
        key,
        outputs: shaded.outputs.iter().map(|&(output, word)| (output, word.get(number))).collect(),
        passing: prepared.passing(number),
    };
    this.keep(!shaded.discarded.get(number).as_mask());
    this.apply_sample_mask();
    this.adjust_colors(prepared.smooth_coverage.map(|share| share.get(number).as_float()));

    let block = prepared.position.address(number);
    if let Some((back_face, depths)) = &prepared.late {
        let depth =
            |sample: &Buffered<'b>| this.output(Output::Depth).unwrap_or(sample.get(number)).as_float();
        let (back_face, depths) = (back_face.get(number).as_mask(), depths.iter().map(depth).collect());
        BlockTests { key, block, back_face, depths }.run(&mut this.passing);
    }
    for (sample, &lanes) in key.sample_numbers(b).into_iter().zip(&this.passing) {
        this.write_colors(block, sample, lanes);
    }
    let counted = if key.tests == Tests::Requested { prepared.passing(number) } else { this.passing };
    counted.iter().fold(b.scalar(0), |count, lanes| count + lanes.to_bits().count_ones())
}

impl<'b> Fragments<'_, 'b> {
    fn keep(&mut self, lanes: Mask<'b>) {
        self.passing.iter_mut().for_each(|passing| *passing &= lanes);
    }

    fn keep_samples(&mut self, lanes: impl Fn(Int<'b>) -> Mask<'b>) {
        for (passing, sample) in self.passing.iter_mut().zip(self.key.sample_numbers(self.b)) {
            *passing &= lanes(sample.splat());
        }
    }

    fn apply_sample_mask(&mut self) {
        if let Some(mask) = self.output(Output::SampleMask) {
            self.keep_samples(|sample| (mask.shr_logical(sample) & 1).eq(1));
        }
    }

    fn output(&self, wanted: Output) -> Option<Int<'b>> {
        self.outputs.iter().find(|(output, _)| *output == wanted).map(|&(_, word)| word)
    }

    /// Clamping, smoothing, alpha to coverage and the alpha test.
    fn adjust_colors(&mut self, smooth: Option<Float<'b>>) {
        let (b, key) = (self.b, self.key);
        let is_integer = |at| key.colors.iter().any(|color| color.location == at && color.is_integer());
        let mut alpha = b.float(1.0);
        for (output, word) in &mut self.outputs {
            let Output::Color { location, index, component } = *output else { continue };
            if is_integer(location) {
                continue;
            }
            let mut value = if key.clamp_color { word.as_float().clamp(0.0, 1.0) } else { word.as_float() };
            if component == 3 {
                value = smooth.map_or(value, |coverage| value * coverage);
                alpha = if (location, index) == (0, 0) { value } else { alpha };
                value = if key.alpha_to_one { b.float(1.0) } else { value };
            }
            *word = value.bits();
        }
        if let Some(coverage) = smooth {
            self.keep(coverage.gt(0.0));
        }
        if key.alpha_to_coverage {
            let step = 1.0 / f32::from(key.samples);
            self.keep_samples(|sample| alpha.gt((sample.to_float() + 0.5) * step));
        }
        if let Some(compare) = key.alpha_test {
            self.keep(self.alpha_test(compare, if key.alpha_to_one { b.float(1.0) } else { alpha }));
        }
    }

    fn alpha_test(&self, compare: Compare, alpha: Float<'b>) -> Mask<'b> {
        let rounds = self.key.alpha_test_rounds;
        let [alpha, reference] = [alpha, value!(self.b, alpha_reference, 0)]
            .map(|value| if rounds { (value.clamp(0.0, 1.0) * 255.0).round_even() } else { value });
        compare.of_outcomes(alpha.lt(reference), alpha.eq(reference), alpha.gt(reference))
    }

    fn write_colors(&self, block: Ptr<'b>, sample: Scalar<'b>, lanes: Mask<'b>) {
        let b = self.b;
        let constant = [0, 1, 2, 3].map(|i| value!(b, blend_color, i));
        for color in &self.key.colors {
            let one = if color.is_integer() { b.int(1) } else { b.float(1.0).bits() };
            let [first, second] = [0, 1].map(|index| {
                [0, 1, 2, 3].map(|component| {
                    let written = self.output(Output::Color { location: color.location, index, component });
                    written.unwrap_or(if component == 3 { one } else { b.int(0) })
                })
            });
            let plane = field!(b.parameter(3).constant(), Planes, colors)
                + usize::from(color.target) * size_of::<Plane>();
            let rows = rows(block, plane, color.write.storage.bytes(), sample);
            blend::write_color(&color.write, rows, Sources { first, second, constant }, lanes);
        }
    }
}
