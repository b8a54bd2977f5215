//! The first loop: early tests, and the shader's inputs for the blocks that pass them.

use smallvec::SmallVec;
use vertigl_ir::shader::{Interface, SystemValue, Varying};
use vertigl_ir::{Builder, Float, Int, Mask, Ptr, Scalar, Var};

use super::depth_stencil::{BlockTests, Samples};
use super::interpolate::{Barycentrics, Faces};
use super::strip_buffer::{Buffered, StripBuffer};
use super::{Recipe, Tests, value};
use crate::SAMPLE_POSITIONS;
use crate::kernel::{field, follow};
use crate::layout::{Block, FragmentValues, PIXEL, synthesized};
use crate::simd::LANES;

/// What a shader may ask for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Varying(Varying),
    System(SystemValue),
}

/// What the later loops know of a block.
pub struct Prepared<'b> {
    /// Its [`Block::x`] and [`Block::y`].
    pub position: Buffered<'b>,
    pub passing: Samples<Buffered<'b>>,
    pub inputs: Vec<(Request, Buffered<'b>)>,
    /// How much of each pixel a smooth point or line covers.
    pub smooth_coverage: Option<Buffered<'b>>,
    /// For tests after the shader: which faces are back faces, and each sample's depth.
    pub late: Option<(Buffered<'b>, Samples<Buffered<'b>>)>,
}

/// A block of pixels, on their faces.
struct Pixels<'a, 'b> {
    b: &'b Builder,
    recipe: &'a Recipe<'a>,
    faces: &'a Faces<'a, 'b>,
    /// The block's corner, and the offset of each pixel's centre from its face's first vertex.
    corner: [Float<'b>; 2],
    centre: [Float<'b>; 2],
    covered: Samples<Mask<'b>>,
}

/// Leaves the block in the strip's place `count`, and counts it, unless none of it passes.
pub fn prepare<'b>(
    recipe: &Recipe,
    faces: &Faces<'_, 'b>,
    block: Ptr<'b>,
    count: &Var<'b, Scalar<'b>>,
) -> Prepared<'b> {
    let (b, key) = (block.builder(), recipe.key);
    let position = field!(block, Block, x).broadcast(0);
    let corner = [position & 0xffff, position.shr_logical(16)].map(Int::to_float);
    let samples_of = |bits: Int<'b>| {
        Samples::from_iter((0..usize::from(key.samples)).map(|sample| {
            let byte = if key.multisamples { sample } else { 0 };
            let lane_bits = b.lanes(std::array::from_fn(|lane| 1 << (LANES * byte + lane)));
            (bits & lane_bits).eq(lane_bits)
        }))
    };
    let coverage = field!(block, Block, coverage).broadcast(0);
    let pixels = Pixels {
        b,
        recipe,
        faces,
        corner,
        centre: faces.centre_offsets(corner),
        covered: samples_of(coverage),
    };

    let mut passing = match key.multisamples {
        true => samples_of(coverage & value!(b, sample_mask, 0).bits()),
        false => pixels.covered.clone(),
    };
    if key.polygon_stipple {
        passing.iter_mut().for_each(|lanes| *lanes &= pixels.stipple());
    }
    let depths =
        Samples::from_iter((0..passing.len()).map(|sample| faces.depth_at(pixels.sample_offsets(sample))));
    let tests = BlockTests { key, block, back_face: faces.back_face, depths };
    match key.tests {
        Tests::Early => tests.run(&mut passing),
        Tests::Twice => tests.peek(&mut passing),
        Tests::Late => {}
    }

    let may_fail = key.tests != Tests::Late && (key.depth_test.is_some() || key.stencil.is_some());
    b.begin_if(if may_fail {
        passing.iter().fold(b.mask(false), |any, &lanes| any | lanes).any()
    } else {
        b.scalar(1)
    });
    let inputs = recipe.shader.map(|shader| pixels.inputs(shader.interface())).unwrap_or_default();
    let smooth_coverage = pixels.smooth_coverage();
    let is_late = key.tests != Tests::Early;
    let others = usize::from(smooth_coverage.is_some()) + (1 + passing.len()) * (1 + usize::from(is_late));
    let mut buffer = StripBuffer::new(b, count.get(), inputs.len() + others);
    let prepared = Prepared {
        position: buffer.put(position),
        passing: passing.iter().map(|lanes| buffer.put(lanes.bits())).collect(),
        inputs: inputs.into_iter().map(|(request, word)| (request, buffer.put(word))).collect(),
        smooth_coverage: smooth_coverage.map(|share| buffer.put(share.bits())),
        late: is_late.then(|| {
            (
                buffer.put(faces.back_face.bits()),
                SmallVec::from_iter(tests.depths.iter().map(|depth| buffer.put(depth.bits()))),
            )
        }),
    };
    count.set(count.get() + 1);
    b.end_if();
    prepared
}

impl<'b> Pixels<'_, 'b> {
    fn inputs(&self, interface: &Interface) -> Vec<(Request, Int<'b>)> {
        let varyings = interface.inputs.iter().map(|input| Request::Varying(input.varying));
        let requests = varyings.chain(interface.system_values.iter().copied().map(Request::System));
        let answer = |request| match request {
            Request::Varying(varying) => self.varying(varying),
            Request::System(value) => self.system_value(value),
        };
        requests.filter_map(|request| Some((request, answer(request)?.bits()))).collect()
    }

    fn system_value(&self, value: SystemValue) -> Option<Float<'b>> {
        let interface = self.recipe.interface;
        let centre = if interface.pixel_center_integer { 0.0 } else { 0.5 };
        Some(match value {
            SystemValue::FragCoord(1) if interface.origin_upper_left => {
                value!(self.b, target_height, 0) + (centre - 1.0) - self.pixel(1)
            }
            SystemValue::FragCoord(axis @ (0 | 1)) => self.pixel(axis.into()) + centre,
            SystemValue::FragCoord(2) => self.faces.depth_at(self.centre),
            SystemValue::FragCoord(_) => self.barycentrics(false).inverse_w,
            SystemValue::FrontFacing => (!self.faces.back_face).bits().as_float(),
            SystemValue::PointCoord(axis) => self.varying(synthesized::POINT_COORD.plus(axis.into()))?,
            SystemValue::PrimitiveId => self.varying(Varying::PRIMITIVE_ID)?,
            _ => return None,
        })
    }

    fn pixel(&self, axis: usize) -> Float<'b> {
        self.corner[axis] + self.b.float_lanes(std::array::from_fn(|lane| [lane % 4, lane / 4][axis] as f32))
    }

    fn stipple(&self) -> Mask<'b> {
        let [x, y] = [0, 1].map(|axis| self.pixel(axis).to_int() & 31);
        let pattern = follow(field!(self.b.parameter(2).constant(), FragmentValues, stipple));
        (pattern.gather(y << 2).shr_logical(x) & 1).eq(1)
    }

    fn sample_offsets(&self, sample: usize) -> [Float<'b>; 2] {
        match self.recipe.key.multisamples {
            true => {
                [0, 1].map(|axis| self.centre[axis] + (SAMPLE_POSITIONS[sample][axis] - PIXEL / 2) as f32)
            }
            false => self.centre,
        }
    }

    /// A centroid is the centre of a pixel that is wholly covered, and else its first covered sample.
    fn barycentrics(&self, centroid: bool) -> Barycentrics<'b> {
        if !(centroid && self.recipe.key.multisamples) {
            return self.faces.barycentrics(self.centre);
        }
        let whole = self.covered.iter().fold(self.b.mask(true), |all, &lanes| all & lanes);
        self.faces.barycentrics([0, 1].map(|axis| {
            self.covered.iter().enumerate().rev().fold(self.centre[axis], |later, (sample, &lanes)| {
                (lanes & !whole).select(self.sample_offsets(sample)[axis], later)
            })
        }))
    }

    fn varying(&self, varying: Varying) -> Option<Float<'b>> {
        self.faces.varying(varying, |centroid| self.barycentrics(centroid))
    }

    fn smooth_coverage(&self) -> Option<Float<'b>> {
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
}
