//! A block of pixels on their faces: which samples are covered, and what a shader reads there.

use vertigl_ir::shader::{InterpolateAt, Sampling, SystemValue, Varying};
use vertigl_ir::{Builder, Float, Int, Mask, Ptr, Scalar};

use super::depth_stencil::Samples;
use super::interpolate::Faces;
use super::{Recipe, ShadingRate, value};
use crate::SAMPLE_POSITIONS;
use crate::kernel::{field, follow};
use crate::layout::{Block, FragmentValues, PIXEL, synthesized};
use crate::simd::LANES;

/// In subpixels.
type Offset<'b> = [Float<'b>; 2];

pub struct Pixels<'a, 'b> {
    b: &'b Builder,
    recipe: &'a Recipe<'a>,
    faces: &'a Faces<'a, 'b>,
    /// The block's [`Block::x`] and [`Block::y`].
    pub position: Int<'b>,
    corner: [Float<'b>; 2],
    /// From its face's first vertex to each pixel's centre.
    centre: Offset<'b>,
    /// [`Block::coverage`].
    coverage: Int<'b>,
}

impl<'a, 'b> Pixels<'a, 'b> {
    pub fn new(recipe: &'a Recipe<'a>, faces: &'a Faces<'a, 'b>, block: Ptr<'b>) -> Self {
        let position = field!(block, Block, x).broadcast(0);
        let corner = [position & 0xffff, position.shr_logical(16)].map(Int::to_float);
        let (centre, coverage) = (faces.centre_offsets(corner), field!(block, Block, coverage).broadcast(0));
        Self { b: block.builder(), recipe, faces, position, corner, centre, coverage }
    }

    /// The lanes whose bit is set in one sample's byte.
    fn lanes_of(&self, coverage: Int<'b>, sample: Scalar<'b>) -> Mask<'b> {
        let byte = if self.recipe.key.multisamples { sample } else { self.b.scalar(0) };
        let lane_bits = self.b.lanes(std::array::from_fn(|lane| 1 << lane)) << (byte * LANES).splat();
        (coverage & lane_bits).eq(lane_bits)
    }

    /// For each of the kernel's samples, the lanes that are covered and that the sample mask keeps.
    pub fn unmasked(&self) -> Samples<Mask<'b>> {
        let key = self.recipe.key;
        let kept = if key.multisamples { value!(self.b, sample_mask, 0).bits() } else { self.b.int(-1) };
        key.sample_numbers(self.b).iter().map(|&sample| self.lanes_of(self.coverage & kept, sample)).collect()
    }

    pub fn depth_of(&self, sample: Scalar<'b>) -> Float<'b> {
        self.faces.depth_at(self.sample(sample.splat()))
    }

    pub fn stipple(&self) -> Mask<'b> {
        let [x, y] = [0, 1].map(|axis| self.pixel(axis).to_int() & 31);
        let pattern = follow(field!(self.b.parameter(2).constant(), FragmentValues, stipple));
        (pattern.gather(y << 2).shr_logical(x) & 1).eq(1)
    }

    /// How much of each pixel a smooth point or line covers.
    pub fn smooth_coverage(&self) -> Option<Float<'b>> {
        let [along, across, half_length, half_width] =
            [0, 1, 2, 3].map(|word| self.varying(synthesized::OUTLINE.plus(word)));
        let (along, across, half_length, half_width) = (along?, across?, half_length?, half_width?);
        let ramp =
            |distance: Float<'b>, half: Float<'b>| (half + 0.5 - distance).min(half + half).clamp(0.0, 1.0);
        let disc = ramp(along.mul_add(along, across * across).sqrt(), half_width);
        Some(
            half_length.lt(0.0).select(disc, ramp(along.abs(), half_length) * ramp(across.abs(), half_width)),
        )
    }

    /// An input, where its qualifiers and the state say.
    pub fn varying(&self, varying: Varying) -> Option<Float<'b>> {
        self.faces.varying(varying, |sampling| match (sampling, self.recipe.key.rate) {
            (Sampling::Sample, _) | (_, ShadingRate::SampleWithInputs) => self.fragment(),
            (Sampling::Centroid, _) => self.centroid(),
            (Sampling::Center, _) => self.centre,
        })
    }

    pub fn varying_at(&self, varying: Varying, at: InterpolateAt<'b>) -> Option<Float<'b>> {
        self.faces.varying(varying, |_| match at {
            InterpolateAt::Centroid => self.centroid(),
            InterpolateAt::Sample(sample) => self.sample(sample),
            InterpolateAt::Offset(by) => [0, 1].map(|axis| by[axis].mul_add(PIXEL as f32, self.centre[axis])),
        })
    }

    pub fn system_value(&self, value: SystemValue) -> Option<Int<'b>> {
        let (b, key, interface) = (self.b, self.recipe.key, self.recipe.interface);
        let in_pixel = |axis: u8| match key.shaded_sample(b) {
            Some(sample) => off_centre(sample.splat())[usize::from(axis)].mul_add(1.0 / PIXEL as f32, 0.5),
            None => b.float(0.5),
        };
        let shift = if interface.pixel_center_integer { -0.5 } else { 0.0 };
        Some(match value {
            SystemValue::FragCoord(1) if interface.origin_upper_left => {
                (value!(b, target_height, 0) + (shift - in_pixel(1)) - self.pixel(1)).bits()
            }
            SystemValue::FragCoord(axis @ (0 | 1)) => {
                (self.pixel(axis.into()) + (in_pixel(axis) + shift)).bits()
            }
            SystemValue::FragCoord(2) => self.faces.depth_at(self.fragment()).bits(),
            SystemValue::FragCoord(_) => self.faces.barycentrics(self.fragment()).inverse_w.bits(),
            SystemValue::FrontFacing => (!self.faces.back_face).bits(),
            SystemValue::PointCoord(axis) => self.varying(synthesized::POINT_COORD.plus(axis.into()))?.bits(),
            SystemValue::PrimitiveId => self.varying(Varying::PRIMITIVE_ID)?.bits(),
            SystemValue::SampleId => key.shaded_sample(b)?.splat(),
            SystemValue::SamplePosition(axis) => in_pixel(axis).bits(),
            SystemValue::SampleMaskIn => self.sample_mask(),
            SystemValue::NumSamples => b.uint(key.samples.max(1).into()),
            _ => return None,
        })
    }

    /// Without multisampling, a pixel counts as one sample however many it stores.
    fn sample_mask(&self) -> Int<'b> {
        let (b, key) = (self.b, self.recipe.key);
        let samples = self.unmasked().into_iter().zip(key.sample_numbers(b));
        let samples = samples.take(if key.multisamples { SAMPLE_POSITIONS.len() } else { 1 });
        samples.fold(b.int(0), |mask, (lanes, sample)| mask | lanes.bits() & b.int(1) << sample.splat())
    }

    fn pixel(&self, axis: usize) -> Float<'b> {
        self.corner[axis] + self.b.float_lanes(std::array::from_fn(|lane| [lane % 4, lane / 4][axis] as f32))
    }

    /// The sample that is being shaded, or else the centre.
    fn fragment(&self) -> Offset<'b> {
        self.recipe.key.shaded_sample(self.b).map_or(self.centre, |sample| self.sample(sample.splat()))
    }

    fn sample(&self, number: Int<'b>) -> Offset<'b> {
        match self.recipe.key.multisamples {
            true => [0, 1].map(|axis| self.centre[axis] + off_centre(number)[axis]),
            false => self.centre,
        }
    }

    /// The centre of a pixel that is wholly covered, and else its first covered sample.
    fn centroid(&self) -> Offset<'b> {
        if !self.recipe.key.multisamples {
            return self.centre;
        }
        let numbers = (0..SAMPLE_POSITIONS.len()).map(|sample| self.b.scalar(sample));
        let covered =
            Samples::from_iter(numbers.map(|sample| (sample, self.lanes_of(self.coverage, sample))));
        let whole = covered.iter().fold(self.b.mask(true), |all, &(_, lanes)| all & lanes);
        [0, 1].map(|axis| {
            covered.iter().rfold(self.centre[axis], |later, &(sample, lanes)| {
                (lanes & !whole).select(self.sample(sample.splat())[axis], later)
            })
        })
    }
}

/// From a pixel's centre to one of its samples. Numbers wrap around, so any is safe.
fn off_centre(sample: Int) -> Offset {
    [0, 1].map(|axis| {
        let offset = |lane: usize| (SAMPLE_POSITIONS[lane % SAMPLE_POSITIONS.len()][axis] - PIXEL / 2) as f32;
        sample.builder().float_lanes(std::array::from_fn(offset)).permute_by(sample)
    })
}
