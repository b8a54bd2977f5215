//! The fragment kernel: everything that happens to a block of pixels once its coverage is known.
//!
//! As one loop, that would be a chain of dependent instructions too long for a CPU to overlap with
//! the next block's. So a strip of blocks goes through three shorter loops in turn: `prepare`, `shade`
//! and `write`. Blocks that fail the early tests leave the strip before they are shaded.
//!
//! A kernel handles all the samples of a pixel, and runs the shader once for them. If each sample must be
//! shaded, it handles one only, and is called with the same blocks for each. Neighbouring lanes then hold the
//! same sample of neighbouring pixels, so derivatives need nothing more.

mod depth_stencil;
mod interpolate;
mod pixels;
mod prepare;
mod shade;
mod strip_buffer;
mod write;

use smallvec::SmallVec;
use vertigl_ir::shader::{FragmentInterface, Output, Shader};
use vertigl_ir::{Builder, Function, Ptr, Scalar};

use self::depth_stencil::Samples;
use self::interpolate::Faces;
use self::strip_buffer::STRIP_BLOCKS;
use super::{count_up, field, follow};
use crate::kernel::{UnitKeys, blend};
use crate::layout::{Block, DepthFormat, FragmentWork, Records, Run};
use crate::{Compare, ShadingRate, StencilModes, StencilOp};

/// A word of the kernel's `FragmentValues`, in every lane.
macro_rules! value {
    ($builder:expr, $field:ident, $word:expr) => {
        field!($builder.parameter(2).constant(), FragmentValues, $field).broadcast(4 * $word).as_float()
    };
}
use value;

/// What a fragment kernel depends on, besides its linkage. State with no effect is left out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    pub units: UnitKeys,
    pub colors: SmallVec<[ColorKey; 1]>,
    pub samples: u8,
    /// Each sample has its own coverage and depth.
    pub multisamples: bool,
    pub rate: ShadingRate,
    pub first_vertex_provokes: bool,
    pub polygon_stipple: bool,
    pub clamp_color: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub alpha_test: Option<Compare>,
    /// For an 8-bit target, both sides of that test are compared as they would be stored.
    pub alpha_test_rounds: bool,
    pub stencil: Option<[StencilModes; 2]>,
    pub depth_test: Option<(DepthFormat, Compare)>,
    pub depth_write: bool,
    pub counts_samples: bool,
    pub tests: Tests,
    /// False if nothing would come of it.
    pub runs_shader: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorKey {
    pub target: u8,
    pub location: u8,
    pub write: blend::Key,
}

impl ColorKey {
    pub fn is_integer(&self) -> bool {
        self.write.storage.is_integer()
    }
}

impl FragmentKey {
    pub fn writes_stencil(&self) -> bool {
        let changes =
            |modes: &StencilModes| [modes.fail, modes.depth_fail, modes.pass] != [StencilOp::Keep; 3];
        self.stencil.iter().flatten().any(changes)
    }

    fn uses(&self, output: Output) -> bool {
        match output {
            Output::Color { location: 0, index: 0, component: 3 }
                if self.alpha_test.is_some() || self.alpha_to_coverage =>
            {
                true
            }
            Output::Color { location, component, .. } => self
                .colors
                .iter()
                .any(|color| color.location == location && (component < 3 || color.write.uses_alpha())),
            Output::SampleMask => self.multisamples,
            _ => self.depth_test.is_some() && self.tests != Tests::Requested,
        }
    }

    /// How many calls it takes to handle every sample.
    pub fn calls(&self) -> u32 {
        if self.rate == ShadingRate::Pixel { 1 } else { self.samples.into() }
    }

    /// The number of the sample that this call shades, unless it shades pixels.
    fn shaded_sample<'b>(&self, b: &'b Builder) -> Option<Scalar<'b>> {
        (self.rate != ShadingRate::Pixel)
            .then(|| field!(b.parameter(1).constant(), FragmentWork, sample).load_u32(0))
    }

    /// The samples that this call tests and writes.
    fn sample_numbers<'b>(&self, b: &'b Builder) -> Samples<Scalar<'b>> {
        match self.shaded_sample(b) {
            Some(sample) => Samples::from_elem(sample, 1),
            None => (0..u32::from(self.samples.max(1))).map(|sample| b.scalar(sample)).collect(),
        }
    }

    pub fn build(&self, shader: Option<&dyn Shader>, records: &Records) -> Function {
        let builder = Builder::named("fragment");
        let (b, shader) = (&builder, shader.filter(|_| self.runs_shader));
        let (interface, effects) = shader
            .map(|shader| (shader.interface().fragment, shader.interface().effects))
            .unwrap_or_default();
        let recipe = Recipe { key: self, shader, records, interface, discards: effects.discards };
        let work = b.parameter(1).constant();
        let ([runs, blocks], blocks_end) = (Listed::first(b), follow(field!(work, FragmentWork, blocks_end)));
        let (run, next_block, samples_passed) = (b.var(runs), b.var(blocks.address()), b.var(b.scalar(0)));
        b.repeat(|| {
            let strip_end = (next_block.get() + STRIP_BLOCKS * size_of::<Block>()).min(blocks_end.address());
            let count = b.var(b.scalar(0));
            let prepared = b.repeat(|| {
                let faces = recipe.faces(run.get());
                let run_end = blocks.address() + field!(run.get(), Run, blocks_end).load_u32(0);
                let end = run_end.min(strip_end);
                let prepared = count_up(b, next_block.get(), end, size_of::<Block>(), |block| {
                    prepare::prepare(
                        &recipe,
                        &faces,
                        Listed { run: run.get(), block: block.as_ptr().constant() },
                        &count,
                    )
                });
                next_block.set(end);
                run.set(run.get() + end.eq(run_end) * size_of::<Run>());
                b.break_if(end.eq(strip_end));
                prepared
            });
            b.when(count.get(), || {
                let shaded = count_up(b, b.scalar(0), count.get(), 1, |block| {
                    shade::shade(b, &recipe, &prepared, block)
                });
                count_up(b, b.scalar(0), count.get(), 1, |block| {
                    samples_passed
                        .set(samples_passed.get() + write::write(b, self, &prepared, &shaded, block));
                });
            });
            b.break_if(strip_end.eq(blocks_end.address()));
        });
        if self.counts_samples {
            field!(work, FragmentWork, samples_passed).load_ptr(0).store_scalar(0, samples_passed.get());
        }
        builder.finish()
    }
}

/// When the depth and stencil tests are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tests {
    /// Before the shader, where no program could tell.
    Early,
    /// Before the shader, which asks for that. A sample that passes them counts, whatever becomes of it.
    Requested,
    /// The shader decides what is written, but a first look at the depths saves shading what is hidden.
    Twice,
    Late,
}

/// A block among the kernel's work, and the run that it belongs to.
#[derive(Clone, Copy)]
struct Listed<'b> {
    run: Ptr<'b>,
    block: Ptr<'b>,
}

impl<'b> Listed<'b> {
    fn first(b: &'b Builder) -> [Ptr<'b>; 2] {
        let work = b.parameter(1).constant();
        [field!(work, FragmentWork, runs), field!(work, FragmentWork, blocks)].map(follow)
    }

    /// How far each lies into its list. Unlike an address, that fits a lane.
    fn offsets(self) -> [Scalar<'b>; 2] {
        let [runs, blocks] = Self::first(self.run.builder());
        [self.run.address() - runs.address(), self.block.address() - blocks.address()]
    }

    fn at(b: &'b Builder, [run, block]: [Scalar<'b>; 2]) -> Self {
        let [runs, blocks] = Self::first(b);
        Self { run: runs + run, block: blocks + block }
    }
}

/// What all three loops go by.
struct Recipe<'a> {
    key: &'a FragmentKey,
    /// `None` if nothing comes of running it.
    shader: Option<&'a dyn Shader>,
    records: &'a Records,
    interface: FragmentInterface,
    discards: bool,
}

impl<'a> Recipe<'a> {
    fn faces<'b>(&self, run: Ptr<'b>) -> Faces<'a, 'b> {
        let b = run.builder();
        let faces = follow(field!(b.parameter(1).constant(), FragmentWork, faces));
        Faces::load(b, faces, run, self.records, if self.key.first_vertex_provokes { 0 } else { 2 })
    }
}
