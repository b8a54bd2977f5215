//! Inputs and outputs that are reached a word at a time: those of a patch, and the operand of `interpolateAt*`.

use vertigl_ir::Int;
use vertigl_ir::shader::{InterpolateAt, Varying};

use super::load::{for_each_choice, pick, word_offsets};
use super::place::{InVaryings, Place, Root, VaryingAccess};
use super::{Home, Lowering};
use crate::hir::{ExpressionId, InterpolateCall, Node, Variable};
use crate::operations::Words;

impl<'b> InVaryings<'_, 'b> {
    /// The vertex and the varying of a word of the variable.
    fn locate(&self, word: usize) -> Option<(Int<'b>, Varying)> {
        let words = self.varyings.len().max(1);
        Some((self.vertex + (word / words) as u32, (*self.varyings.get(word % words)?)?))
    }
}

impl<'b> Lowering<'_, 'b> {
    pub(super) fn load_varyings(&mut self, place: &Place<'_, 'b>, root: &InVaryings<'_, 'b>) -> Words<'b> {
        let (zero, environment) = (self.b.int(0), &mut *self.environment);
        let mut read = |word| {
            root.locate(word).map_or(zero, |(vertex, varying)| match root.access {
                VaryingAccess::PatchInput => environment.patch_input(vertex, varying),
                VaryingAccess::PatchOutput => environment.patch_output(vertex, varying),
                VaryingAccess::Interpolated(at) => environment.interpolate(varying, at),
            })
        };
        word_offsets(place).map(|at| pick(&mut read, place.offset + at, &place.steps)).collect()
    }

    pub(super) fn store_varyings(
        &mut self,
        place: &Place<'_, 'b>,
        root: &InVaryings<'_, 'b>,
        words: &[Int<'b>],
    ) {
        let live = self.live();
        for (at, &value) in word_offsets(place).zip(words) {
            for_each_choice(place.offset + at, &place.steps, live, &mut |word, lanes| {
                if let Some((vertex, varying)) = root.locate(word) {
                    self.environment.set_patch_output(vertex, varying, value, lanes);
                }
            });
        }
    }

    #[inline(never)]
    pub(super) fn interpolate(&mut self, call: InterpolateCall, arguments: &[ExpressionId]) -> Words<'b> {
        let operand = arguments.get(1).map(|&id| self.value(id)).unwrap_or_default();
        let at = match call {
            InterpolateCall::Centroid => InterpolateAt::Centroid,
            InterpolateCall::Sample => InterpolateAt::Sample(operand[0]),
            InterpolateCall::Offset => InterpolateAt::Offset([0, 1].map(|axis| operand[axis].as_float())),
        };
        let place = self.place_from(arguments[0], |this, id| {
            if let Node::Variable(Variable::Global(global)) = this.frame.module[id].node
                && let linked = this.linked_global(global)
                && let Home::Input(varyings) = &linked.home
            {
                let access = VaryingAccess::Interpolated(at);
                let root = InVaryings { varyings, access, vertex: this.b.int(0), awaits_vertex: false };
                return Box::new(Place::new(Root::Varyings(Box::new(root)), &linked.ty, 0));
            }
            this.root(id)
        });
        self.load(&place)
    }
}
