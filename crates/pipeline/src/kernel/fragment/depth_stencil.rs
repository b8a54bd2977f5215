//! The depth and stencil tests of a block.

use smallvec::SmallVec;
use vertigl_ir::{Float, Int, Mask, Ptr, Scalar};

use super::{FragmentKey, value};
use crate::kernel::field;
use crate::layout::{Block, DepthTest, FragmentValues, FragmentWork, Plane, Planes};
use crate::{StencilModes, StencilOp};

/// One for each of [`FragmentKey::sample_numbers`].
pub type Samples<T> = SmallVec<[T; 4]>;

/// The lower and the upper row of a block in one plane.
type Rows<'b> = [Ptr<'b>; 2];

pub fn rows<'b>(block: Ptr<'b>, plane: Ptr<'b>, texel_bytes: usize, sample: Scalar<'b>) -> Rows<'b> {
    let [x, y] = [field!(block, Block, x), field!(block, Block, y)].map(|at| at.load_u16(0));
    let stride = field!(plane, Plane, row_stride).load_u64(0);
    let start =
        field!(plane, Plane, start).load_ptr(0) + field!(plane, Plane, sample_stride).load_u64(0) * sample;
    let lower = start + y * stride + x * texel_bytes;
    [lower, lower + stride]
}

pub struct BlockTests<'a, 'b> {
    pub key: &'a FragmentKey,
    /// Begins as a [`Block`] does.
    pub block: Ptr<'b>,
    pub back_face: Mask<'b>,
    pub depths: Samples<Float<'b>>,
}

struct TestedDepth<'b> {
    rows: Rows<'b>,
    stored: Int<'b>,
    incoming: Int<'b>,
    passes: Mask<'b>,
}

impl<'b> BlockTests<'_, 'b> {
    /// Makes both tests and their writes.
    pub fn run(&self, passing: &mut [Mask<'b>]) {
        let b = self.block.builder();
        for (lanes, (sample, depth)) in passing.iter_mut().zip(self.samples()) {
            let depth = self.test_depth(sample, depth);
            let depth_passes = depth.as_ref().map_or(b.mask(true), |depth| depth.passes);
            if let Some(modes) = self.key.stencil {
                let rows = rows(self.block, field!(b.parameter(3).constant(), Planes, stencil), 1, sample);
                *lanes = stencil_test(rows, modes, self.back_face, *lanes, depth_passes);
            }
            *lanes &= depth_passes;
            if let Some(TestedDepth { rows, stored, incoming, .. }) = depth.filter(|_| self.key.depth_write) {
                b.store_rows(rows[0], rows[1], 4, lanes.select(incoming, stored));
            }
        }
    }

    /// Makes the depth test alone, and writes nothing.
    pub fn peek(&self, passing: &mut [Mask<'b>]) {
        for (lanes, (sample, depth)) in passing.iter_mut().zip(self.samples()) {
            *lanes = self.test_depth(sample, depth).map_or(*lanes, |depth| *lanes & depth.passes);
        }
    }

    fn samples(&self) -> impl Iterator<Item = (Scalar<'b>, Float<'b>)> {
        self.key.sample_numbers(self.block.builder()).into_iter().zip(self.depths.iter().copied())
    }

    fn test_depth(&self, sample: Scalar<'b>, depth: Float<'b>) -> Option<TestedDepth<'b>> {
        let (b, (format, compare)) = (self.block.builder(), self.key.depth_test?);
        let rows = rows(self.block, field!(b.parameter(3).constant(), Planes, depth), 4, sample);
        let stored = b.load_rows(rows[0], rows[1], 4);
        let limits = field!(b.parameter(1).constant(), FragmentWork, depth_limits);
        let test = DepthTest::new(format, compare, [0, 4].map(|limit| limits.broadcast(limit).as_float()));
        let (incoming, passes) = test.run(depth, stored);
        Some(TestedDepth { rows, stored, incoming, passes })
    }
}

/// Tests and updates the stencil of the `covered` lanes, and returns those that pass.
fn stencil_test<'b>(
    rows: Rows<'b>,
    modes: [StencilModes; 2],
    back_face: Mask<'b>,
    covered: Mask<'b>,
    depth_passes: Mask<'b>,
) -> Mask<'b> {
    let b = covered.builder();
    let [reference, read_mask, write_mask] = [0, 1, 2].map(|word| {
        let [front, back] = [0, 3].map(|face| value!(b, stencil, face + word).bits());
        back_face.select::<Int>(back, front)
    });
    let stored = b.load_rows(rows[0], rows[1], 1);
    let apply = |op| match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => b.int(0),
        StencilOp::Replace => reference,
        StencilOp::Increment => (stored + 1).min(255),
        StencilOp::Decrement => (stored - 1).max(0),
        StencilOp::Invert => !stored,
        StencilOp::IncrementWrap => stored + 1,
        StencilOp::DecrementWrap => stored - 1,
    };
    let [(front_passes, front), (back_passes, back)] = modes.map(|modes| {
        let passes = modes.test.of_integers(reference & read_mask, stored & read_mask);
        let after_passing: Int = depth_passes.select(apply(modes.pass), apply(modes.depth_fail));
        (passes, passes.select::<Int>(after_passing, apply(modes.fail)))
    });
    let updated: Int = back_face.select(back, front);
    if !updated.is(stored) {
        b.store_rows(rows[0], rows[1], 1, stored ^ ((stored ^ updated) & write_mask & covered.bits()));
    }
    covered & back_face.select::<Mask>(back_passes, front_passes)
}
