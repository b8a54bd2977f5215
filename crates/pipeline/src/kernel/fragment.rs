//! The fragment kernel: everything that happens to a block of pixels once its coverage is known.

use smallvec::SmallVec;
use vertigl_format::Encoding;
use vertigl_ir::shader::{FragmentInterface, Output, Shader, SystemValue, Varying};
use vertigl_ir::{Builder, Float, Function, Int, Mask, Ptr, Scalar, Var};

use super::depth_stencil::{Rows, TestedDepth, stencil_test};
use super::interpolate::{Faces, Place};
use super::invocation::{Outputs, StageIo, invoke};
use super::{Block, FragmentValues, FragmentWork, Plane, Planes, Run, count_up, field, follow};
use crate::convert::{blend, sample};
use crate::record::{LANES, PIXEL, Records, made_up};
use crate::tile::DepthFormat;
use crate::{Compare, SAMPLE_POSITIONS, StencilModes};

/// What a fragment kernel depends on, besides its linkage. State with no effect is left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    pub samplers: SmallVec<[sample::Key; 2]>,
    pub colors: SmallVec<[ColorKey; 1]>,
    pub samples: u8,
    /// Each sample has its own coverage and depth.
    pub multisamples: bool,
    pub first_vertex_provokes: bool,
    pub polygon_stipple: bool,
    pub clamp_color: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub alpha_test: Option<Compare>,
    pub stencil: Option<[StencilModes; 2]>,
    pub depth_test: Option<(DepthFormat, Compare)>,
    pub depth_write: bool,
    pub counts_samples: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorKey {
    pub target: u8,
    pub location: u8,
    pub write: blend::Key,
}

impl ColorKey {
    pub fn is_integer(&self) -> bool {
        matches!(self.write.storage.encoding, Encoding::Uint | Encoding::Sint)
    }
}

impl FragmentKey {
    /// Whether shading can take coverage away.
    pub fn can_discard(&self, interface: FragmentInterface, records: &Records) -> bool {
        interface.discards || self.alpha_test.is_some() || self.alpha_to_coverage || records.outline.is_some()
    }

    pub fn build(&self, shader: Option<&dyn Shader>, records: &Records) -> Function {
        let builder = Builder::named("fragment");
        let b = &builder;
        let work = b.parameter(1).constant();
        let [runs, runs_end, blocks, faces] = [
            field!(work, FragmentWork, runs),
            field!(work, FragmentWork, runs_end),
            field!(work, FragmentWork, blocks),
            field!(work, FragmentWork, faces),
        ]
        .map(follow);
        let (first_block, samples_passed) = (b.var(blocks.address()), b.var(b.scalar(0)));
        count_up(b, runs.address(), runs_end.address(), size_of::<Run>(), |run| {
            let run = run.as_ptr().constant();
            let faces = Faces::load(b, faces, run, records, if self.first_vertex_provokes { 0 } else { 2 });
            let blocks_end = blocks.address() + field!(run, Run, blocks_end).load_u32(0);
            count_up(b, first_block.get(), blocks_end, size_of::<Block>(), |block| {
                Fragments::new(self, shader, &faces, block.as_ptr().constant()).run(records, &samples_passed);
            });
            first_block.set(blocks_end);
        });
        if self.counts_samples {
            field!(work, FragmentWork, samples_passed).load_ptr(0).store_scalar(0, samples_passed.get());
        }
        builder.finish()
    }
}

/// One block on its way through the kernel.
struct Fragments<'a, 'b> {
    b: &'b Builder,
    key: &'a FragmentKey,
    shader: Option<&'a dyn Shader>,
    interface: FragmentInterface,
    faces: &'a Faces<'a, 'b>,
    values: Ptr<'b>,
    planes: Ptr<'b>,
    block: Ptr<'b>,
    /// The block's corner, and the offset of each pixel's centre from its face's first vertex.
    corner: [Float<'b>; 2],
    centre: [Float<'b>; 2],
    /// For each sample: the lanes that the face covers, and those that have passed so far.
    covered: SmallVec<[Mask<'b>; 4]>,
    passing: SmallVec<[Mask<'b>; 4]>,
    depths: SmallVec<[TestedDepth<'b>; 4]>,
    discarded: Var<'b, Mask<'b>>,
}

impl<'a, 'b> Fragments<'a, 'b> {
    fn new(
        key: &'a FragmentKey,
        shader: Option<&'a dyn Shader>,
        faces: &'a Faces<'a, 'b>,
        block: Ptr<'b>,
    ) -> Self {
        let b = block.builder();
        let values = b.parameter(2).constant();
        let position = field!(block, Block, x).broadcast(0);
        let corner = [position & 0xffff, position.shr_logical(16)].map(Int::to_float);
        let samples_of = |bits: Int<'b>| {
            SmallVec::from_iter((0..usize::from(key.samples)).map(|sample| {
                let byte = if key.multisamples { sample } else { 0 };
                let lane_bits = b.lanes(std::array::from_fn(|lane| 1 << (LANES * byte + lane)));
                (bits & lane_bits).eq(lane_bits)
            }))
        };
        let coverage = field!(block, Block, coverage).broadcast(0);
        let allowed = if key.multisamples {
            field!(values, FragmentValues, sample_mask).broadcast(0)
        } else {
            b.int(-1)
        };
        Self {
            b,
            key,
            shader,
            interface: shader.map(|shader| shader.interface().fragment).unwrap_or_default(),
            faces,
            values,
            planes: b.parameter(3).constant(),
            block,
            corner,
            centre: faces.centre_offsets(corner),
            covered: samples_of(coverage),
            passing: samples_of(coverage & allowed),
            depths: SmallVec::new(),
            discarded: b.var(b.mask(false)),
        }
    }

    fn run(mut self, records: &Records, samples_passed: &Var<'b, Scalar<'b>>) {
        let (b, key) = (self.b, self.key);
        if key.polygon_stipple {
            self.keep(self.stipple());
        }
        // Tests go before the shader unless it changes their outcome. Only the depth write can wait.
        let tests_first = !self.interface.writes_depth
            && (key.stencil.is_none() || !key.can_discard(self.interface, records));
        let may_skip = tests_first && (key.depth_test.is_some() || key.stencil.is_some());
        if tests_first {
            self.test(None);
        }
        if may_skip {
            b.begin_if(self.passing.iter().fold(b.mask(false), |any, &lanes| any | lanes).any());
        }
        let mut outputs =
            self.shader.map(|shader| invoke(b, shader, &key.samplers, &mut self)).unwrap_or_default();
        self.keep(!self.discarded.get());
        self.adjust_colors(&mut outputs);
        if !tests_first {
            self.test(outputs.get(&Output::Depth).map(|depth| depth.as_float()));
        }
        for (sample, &lanes) in self.passing.iter().enumerate() {
            if let Some(depth) = self.depths.get(sample).filter(|_| key.depth_write) {
                depth.write(lanes);
            }
            samples_passed.set(samples_passed.get() + lanes.to_bits().count_ones());
            self.write_colors(&outputs, sample, lanes);
        }
        if may_skip {
            b.end_if();
        }
    }

    fn keep(&mut self, lanes: Mask<'b>) {
        self.passing.iter_mut().for_each(|passing| *passing &= lanes);
    }

    fn value(&self, array: Ptr<'b>, index: usize) -> Float<'b> {
        array.broadcast(4 * index).as_float()
    }

    fn rows(&self, plane: Ptr<'b>, texel_bytes: usize, sample: usize) -> Rows<'b> {
        let [x, y] = [field!(self.block, Block, x), field!(self.block, Block, y)].map(|at| at.load_u16(0));
        let stride = field!(plane, Plane, row_stride).load_u64(0);
        let start = field!(plane, Plane, start).load_ptr(0)
            + field!(plane, Plane, sample_stride).load_u64(0) * sample;
        let lower = start + y * stride + x * texel_bytes;
        [lower, lower + stride]
    }

    fn pixel(&self, axis: usize) -> Float<'b> {
        self.corner[axis] + self.b.float_lanes(std::array::from_fn(|lane| [lane % 4, lane / 4][axis] as f32))
    }

    fn stipple(&self) -> Mask<'b> {
        let [x, y] = [0, 1].map(|axis| self.pixel(axis).to_int() & 31);
        (follow(field!(self.values, FragmentValues, stipple)).gather(y << 2).shr_logical(x) & 1).eq(1)
    }

    fn sample_offsets(&self, sample: usize) -> [Float<'b>; 2] {
        match self.key.multisamples {
            true => {
                [0, 1].map(|axis| self.centre[axis] + (SAMPLE_POSITIONS[sample][axis] - PIXEL / 2) as f32)
            }
            false => self.centre,
        }
    }

    /// A centroid is the centre of a pixel that is wholly covered, and else its first covered sample.
    fn place(&self, centroid: bool) -> Place<'b> {
        if !(centroid && self.key.multisamples) {
            return self.faces.place(self.centre);
        }
        let whole = self.covered.iter().fold(self.b.mask(true), |all, &lanes| all & lanes);
        self.faces.place([0, 1].map(|axis| {
            self.covered.iter().enumerate().rev().fold(self.centre[axis], |later, (sample, &lanes)| {
                (lanes & !whole).select(self.sample_offsets(sample)[axis], later)
            })
        }))
    }

    fn varying(&self, varying: Varying) -> Option<Float<'b>> {
        self.faces.varying(varying, |centroid| self.place(centroid))
    }

    fn clamp_depth(&self, depth: Float<'b>) -> Float<'b> {
        let [least, greatest] =
            [0, 1].map(|i| self.value(field!(self.values, FragmentValues, depth_limits), i));
        depth.clamp(least, greatest)
    }

    fn test(&mut self, shader_depth: Option<Float<'b>>) {
        for sample in 0..self.passing.len() {
            let depth = self.key.depth_test.map(|(format, compare)| {
                let depth = shader_depth.unwrap_or_else(|| self.faces.depth_at(self.sample_offsets(sample)));
                let rows = self.rows(field!(self.planes, Planes, depth), 4, sample);
                TestedDepth::new(rows, format, compare, self.clamp_depth(depth))
            });
            let depth_passes = depth.map_or(self.b.mask(true), |depth| depth.passes);
            self.depths.extend(depth);
            if let Some(modes) = self.key.stencil {
                let (rows, lanes) =
                    (self.rows(field!(self.planes, Planes, stencil), 1, sample), self.passing[sample]);
                self.passing[sample] =
                    stencil_test(rows, modes, self.values, self.faces.back_face, lanes, depth_passes);
            }
            self.passing[sample] &= depth_passes;
        }
    }

    /// How much of each pixel a smooth point or line covers.
    fn smooth_coverage(&self) -> Option<Float<'b>> {
        let [along, across, half_length, half_width] =
            [0, 1, 2, 3].map(|word| self.varying(made_up::OUTLINE.plus(word)));
        let (along, across, half_length, half_width) = (along?, across?, half_length?, half_width?);
        let ramp =
            |distance: Float<'b>, half: Float<'b>| (half + 0.5 - distance).min(half + half).clamp(0.0, 1.0);
        let disc = ramp(along.mul_add(along, across * across).sqrt(), half_width);
        Some(
            half_length.lt(0.0).select(disc, ramp(along.abs(), half_length) * ramp(across.abs(), half_width)),
        )
    }

    /// Clamping, smoothing, alpha to coverage and the alpha test, in the specification's order.
    fn adjust_colors(&mut self, outputs: &mut Outputs<'b>) {
        let (b, key, smooth) = (self.b, self.key, self.smooth_coverage());
        let is_integer = |at| key.colors.iter().any(|color| color.location == at && color.is_integer());
        let mut alpha = b.float(1.0);
        let mut colors = Vec::from_iter(outputs.iter_mut().filter_map(|(output, word)| match *output {
            Output::Color { location, index, component } if !is_integer(location) => {
                Some(([location, index, component], word))
            }
            _ => None,
        }));
        colors.sort_by_key(|&(place, _)| place);
        for (place @ [.., component], word) in colors {
            let mut value = if key.clamp_color { word.as_float().clamp(0.0, 1.0) } else { word.as_float() };
            if component == 3 {
                value = smooth.map_or(value, |coverage| value * coverage);
                alpha = if place == [0, 0, 3] { value } else { alpha };
                value = if key.alpha_to_one { b.float(1.0) } else { value };
            }
            *word = value.bits();
        }
        if let Some(coverage) = smooth {
            self.keep(coverage.gt(0.0));
        }
        if key.alpha_to_coverage {
            let step = 1.0 / f32::from(key.samples);
            self.passing
                .iter_mut()
                .zip(0u8..)
                .for_each(|(lanes, i)| *lanes &= alpha.gt((f32::from(i) + 0.5) * step));
        }
        if let Some(compare) = key.alpha_test {
            self.keep(self.alpha_test(compare, if key.alpha_to_one { b.float(1.0) } else { alpha }));
        }
    }

    /// In an 8-bit target both sides are compared as they would be stored.
    fn alpha_test(&self, compare: Compare, alpha: Float<'b>) -> Mask<'b> {
        let storage = self.key.colors.first().map(|color| color.write.storage);
        let is_8_bit =
            storage.is_some_and(|storage| storage.bits[0] == 8 && storage.encoding != Encoding::Snorm);
        let [alpha, reference] = [alpha, self.value(field!(self.values, FragmentValues, alpha_reference), 0)]
            .map(|value| if is_8_bit { (value.clamp(0.0, 1.0) * 255.0).round_even() } else { value });
        compare.combine(alpha.lt(reference), alpha.eq(reference), alpha.gt(reference))
    }

    fn write_colors(&self, outputs: &Outputs<'b>, sample: usize, lanes: Mask<'b>) {
        let constant = [0, 1, 2, 3].map(|i| self.value(field!(self.values, FragmentValues, blend_color), i));
        for color in &self.key.colors {
            let one = if color.is_integer() { self.b.int(1) } else { self.b.float(1.0).bits() };
            let [source, second] = [0, 1].map(|index| {
                [0, 1, 2, 3].map(|component| {
                    let written = outputs.get(&Output::Color { location: color.location, index, component });
                    written.copied().unwrap_or(if component == 3 { one } else { self.b.int(0) })
                })
            });
            let plane = field!(self.planes, Planes, colors) + usize::from(color.target) * size_of::<Plane>();
            let [lower, upper] = self.rows(plane, color.write.storage.bytes(), sample);
            blend::write_color(self.b, &color.write, lower, upper, source, second, constant, lanes);
        }
    }
}

impl<'b> StageIo<'b> for Fragments<'_, 'b> {
    const HAS_DERIVATIVES: bool = true;

    fn input(&mut self, _vertex: usize, varying: Varying) -> Option<Int<'b>> {
        self.varying(varying).map(Float::bits)
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        let centre = if self.interface.pixel_center_integer { 0.0 } else { 0.5 };
        let value = match value {
            SystemValue::FragCoord(1) if self.interface.origin_upper_left => {
                self.value(field!(self.values, FragmentValues, target_height), 0) + (centre - 1.0)
                    - self.pixel(1)
            }
            SystemValue::FragCoord(axis @ (0 | 1)) => self.pixel(axis.into()) + centre,
            SystemValue::FragCoord(2) => self.faces.depth_at(self.centre),
            SystemValue::FragCoord(_) => self.place(false).inverse_w,
            SystemValue::FrontFacing => return Some((!self.faces.back_face).bits()),
            SystemValue::PointCoord(axis) => self.varying(made_up::POINT_COORD.plus(axis.into()))?,
            SystemValue::PrimitiveId => self.varying(Varying::PRIMITIVE_ID)?,
            _ => return None,
        };
        Some(value.bits())
    }

    fn discard(&mut self, lanes: Mask<'b>) {
        self.discarded.set(self.discarded.get() | lanes);
    }
}
