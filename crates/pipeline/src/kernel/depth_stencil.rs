//! The depth and stencil tests of one sample of a block.

use vertigl_ir::{Float, Int, Mask, Ptr};

use super::{FragmentValues, field};
use crate::tile::DepthFormat;
use crate::{Compare, StencilModes, StencilOp};

/// The lower and the upper row of a block in one plane.
pub type Rows<'b> = [Ptr<'b>; 2];

impl Compare {
    /// The comparison that holds in the lanes where the given ones do.
    pub(super) fn combine<'b>(self, less: Mask<'b>, equal: Mask<'b>, greater: Mask<'b>) -> Mask<'b> {
        match self {
            Self::Never | Self::Always => less.builder().mask(self == Self::Always),
            Self::Less => less,
            Self::Equal => equal,
            Self::LessOrEqual => !greater,
            Self::Greater => greater,
            Self::NotEqual => !equal,
            Self::GreaterOrEqual => !less,
        }
    }

    fn of_integers<'b>(self, a: Int<'b>, b: Int<'b>) -> Mask<'b> {
        self.combine(a.lt(b), a.eq(b), a.gt(b))
    }
}

/// A depth that has been tested, and may yet be written.
#[derive(Clone, Copy)]
pub struct TestedDepth<'b> {
    rows: Rows<'b>,
    stored: Int<'b>,
    incoming: Int<'b>,
    pub passes: Mask<'b>,
}

impl<'b> TestedDepth<'b> {
    /// `depth` has been clamped.
    pub fn new(rows: Rows<'b>, format: DepthFormat, compare: Compare, depth: Float<'b>) -> Self {
        let stored = depth.builder().load_rows(rows[0], rows[1], 4);
        let incoming = format.scale().map_or(depth.bits(), |scale| (depth * scale).round_to_int());
        Self { rows, stored, incoming, passes: compare.of_integers(incoming, stored) }
    }

    pub fn write(&self, lanes: Mask<'b>) {
        lanes.builder().store_rows(self.rows[0], self.rows[1], 4, lanes.select(self.incoming, self.stored));
    }
}

/// Tests and updates the stencil of the `covered` lanes, and returns those that pass.
pub fn stencil_test<'b>(
    rows: Rows<'b>,
    modes: [StencilModes; 2],
    values: Ptr<'b>,
    back_face: Mask<'b>,
    covered: Mask<'b>,
    depth_passes: Mask<'b>,
) -> Mask<'b> {
    let b = values.builder();
    let [reference, read_mask, write_mask] = [0, 1, 2].map(|word| {
        let [front, back] =
            [0, 3].map(|face| field!(values, FragmentValues, stencil).broadcast(4 * (face + word)));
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
