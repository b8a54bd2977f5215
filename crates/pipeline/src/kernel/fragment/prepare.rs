//! The first loop: early tests, and the shader's inputs for the blocks that pass them.

use smallvec::SmallVec;
use vertigl_ir::shader::{Interface, SystemValue, Varying};
use vertigl_ir::{Int, Mask, Scalar, Var};

use super::depth_stencil::{BlockTests, Samples};
use super::interpolate::Faces;
use super::pixels::Pixels;
use super::strip_buffer::{Buffered, StripBuffer};
use super::{Listed, Recipe, ShadingRate, Tests};

/// What a shader may ask for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Varying(Varying),
    System(SystemValue),
}

/// What the later loops know of a block.
pub struct Prepared<'b> {
    /// As in [`Pixels`].
    pub position: Buffered<'b>,
    pub passing: Samples<Buffered<'b>>,
    pub inputs: Vec<(Request, Buffered<'b>)>,
    /// How much of each pixel a smooth point or line covers.
    pub smooth_coverage: Option<Buffered<'b>>,
    /// For tests after the shader: which faces are back faces, and each sample's depth.
    pub late: Option<(Buffered<'b>, Samples<Buffered<'b>>)>,
    /// For a shader that interpolates inputs itself: [`Listed::offsets`].
    pub listed: Option<[Buffered<'b>; 2]>,
}

/// Leaves the block in the strip's place `count`, and counts it, unless none of it passes.
pub fn prepare<'b>(
    recipe: &Recipe,
    faces: &Faces<'_, 'b>,
    listed: Listed<'b>,
    count: &Var<'b, Scalar<'b>>,
) -> Prepared<'b> {
    let (b, key, block) = (listed.block.builder(), recipe.key, listed.block);
    let pixels = Pixels::new(recipe, faces, block);
    let mut passing = pixels.unmasked();
    if key.polygon_stipple {
        passing.iter_mut().for_each(|lanes| *lanes &= pixels.stipple());
    }
    let depths = key.sample_numbers(b).iter().map(|&sample| pixels.depth_of(sample)).collect();
    let tests = BlockTests { key, block, back_face: faces.back_face, depths };
    match key.tests {
        Tests::Early | Tests::Requested => tests.run(&mut passing),
        Tests::Twice => tests.peek(&mut passing),
        Tests::Late => {}
    }

    let is_tested = key.tests != Tests::Late && (key.depth_test.is_some() || key.stencil.is_some());
    let may_be_empty = is_tested || key.rate != ShadingRate::Pixel;
    b.begin_if(if may_be_empty { in_any_sample(&passing).any() } else { b.scalar(1) });
    let inputs = recipe.shader.map(|shader| inputs(&pixels, shader.interface())).unwrap_or_default();
    let smooth_coverage = pixels.smooth_coverage();
    let listed = recipe.interface.interpolates.then(|| listed.offsets());
    let is_late = matches!(key.tests, Tests::Twice | Tests::Late);
    let others = usize::from(smooth_coverage.is_some())
        + listed.iter().flatten().count()
        + (1 + passing.len()) * (1 + usize::from(is_late));
    let mut buffer = StripBuffer::new(b, count.get(), inputs.len() + others);
    let prepared = Prepared {
        position: buffer.put(pixels.position),
        passing: passing.iter().map(|lanes| buffer.put(lanes.bits())).collect(),
        inputs: inputs.into_iter().map(|(request, word)| (request, buffer.put(word))).collect(),
        smooth_coverage: smooth_coverage.map(|share| buffer.put(share.bits())),
        late: is_late.then(|| {
            (
                buffer.put(faces.back_face.bits()),
                SmallVec::from_iter(tests.depths.iter().map(|depth| buffer.put(depth.bits()))),
            )
        }),
        listed: listed.map(|offsets| offsets.map(|offset| buffer.put(offset.splat()))),
    };
    count.set(count.get() + 1);
    b.end_if();
    prepared
}

impl<'b> Prepared<'b> {
    /// For each of the kernel's samples, the lanes of the strip's block `number` that are left so far.
    pub fn passing(&self, number: Scalar<'b>) -> Samples<Mask<'b>> {
        self.passing.iter().map(|lanes| lanes.get(number).as_mask()).collect()
    }

    /// The lanes that hold a fragment. The others only help with derivatives.
    pub fn fragments(&self, number: Scalar<'b>) -> Mask<'b> {
        let covered = in_any_sample(&self.passing(number));
        self.smooth_coverage.map_or(covered, |share| covered & share.get(number).as_float().gt(0.0))
    }
}

fn in_any_sample<'b>(samples: &[Mask<'b>]) -> Mask<'b> {
    samples[1..].iter().fold(samples[0], |any, &lanes| any | lanes)
}

fn inputs<'b>(pixels: &Pixels<'_, 'b>, interface: &Interface) -> Vec<(Request, Int<'b>)> {
    let varyings = interface.inputs.iter().map(|input| Request::Varying(input.varying));
    let requests = varyings.chain(interface.system_values.iter().copied().map(Request::System));
    let answer = |request| match request {
        Request::Varying(varying) => Some(pixels.varying(varying)?.bits()),
        Request::System(value) => pixels.system_value(value),
    };
    requests.filter_map(|request| Some((request, answer(request)?))).collect()
}
