//! Rules for floats. None changes a rounding, the sign of a zero, or whether a result is a NaN.

use super::Graph;
use crate::mode::fma::{NEGATE_ADDEND, NEGATE_PRODUCT};
use crate::{Inst, Op, Value};

const SIGN: u32 = 1 << 31;
const ONE: u32 = 1f32.to_bits();

impl Graph {
    pub(super) fn simplify_float(&mut self, inst: &mut Inst) -> Option<Value> {
        let [a, b, _] = inst.args;
        let (negated_a, negated_b) = (self.flipped(a, SIGN), self.flipped(b, SIGN));
        match (inst.op, self.word(b), negated_a, negated_b) {
            (Op::Fma, ..) => self.simplify_fma(inst),
            (Op::FAdd, Some(SIGN), ..) | (Op::FSub, Some(0), ..) | (Op::FMul, Some(ONE), ..) => Some(a),
            (Op::FAdd, _, _, Some(b)) => Some(self.make(Op::FSub, &[a, b])),
            (Op::FAdd, _, Some(a), _) => Some(self.make(Op::FSub, &[b, a])),
            (Op::FSub, _, _, Some(b)) => Some(self.make(Op::FAdd, &[a, b])),
            (Op::FMul | Op::FDiv, _, Some(a), Some(b)) => Some(self.make(inst.op, &[a, b])),
            (Op::FMul | Op::FDiv, Some(word), Some(a), _) => {
                let opposite = self.splat(word ^ SIGN);
                Some(self.make(inst.op, &[a, opposite]))
            }
            (Op::FDiv, Some(word), ..) => {
                let (divisor, power_of_two) = (f32::from_bits(word), word & 0x7f_ffff == 0);
                (power_of_two && divisor.is_normal() && divisor.recip().is_normal()).then(|| {
                    let reciprocal = self.splat(divisor.recip().to_bits());
                    self.make(Op::FMul, &[a, reciprocal])
                })
            }
            (Op::FMin | Op::FMax, ..) => (a == b || self.is_bounded(a, inst.op, b)).then_some(a),
            _ => None,
        }
    }

    /// Whether `value` has been through this very `min` or `max`, perhaps as part of a clamp.
    fn is_bounded(&self, value: Value, op: Op, bound: Value) -> bool {
        let bounded = |value| self.made_by(op, value).is_some_and(|[_, earlier]| earlier == bound);
        let number = |value| self.word(value).map_or(f32::NAN, f32::from_bits);
        let clamp = self.made_by(Op::FMin, value).filter(|_| op == Op::FMax);
        bounded(value) || clamp.is_some_and(|[inner, high]| bounded(inner) && number(bound) < number(high))
    }

    fn simplify_fma(&mut self, inst: &mut Inst) -> Option<Value> {
        for (operand, sign) in [NEGATE_PRODUCT, NEGATE_PRODUCT, NEGATE_ADDEND].into_iter().enumerate() {
            if let Some(positive) = self.flipped(inst.args[operand], SIGN) {
                inst.args[operand] = positive;
                inst.mode ^= sign;
            }
        }
        self.order_operands(inst);
        let [a, b, c] = inst.args;
        match (inst.mode, self.word(b), self.word(c)) {
            (0, Some(ONE), _) => return Some(self.make(Op::FAdd, &[a, c])),
            (NEGATE_ADDEND, Some(ONE), _) => return Some(self.make(Op::FSub, &[a, c])),
            (NEGATE_PRODUCT, Some(ONE), _) => return Some(self.make(Op::FSub, &[c, a])),
            (0, _, Some(SIGN)) => return Some(self.make(Op::FMul, &[a, b])),
            _ => {}
        }
        // The machine form that reads the addend from memory overwrites the second factor. That
        // should be the younger one, as in Horner's rule.
        if self.is_invariant(c) && self.bits(b).is_none() && self.is_invariant(a) == self.is_invariant(b) {
            inst.args.swap(0, 1);
        }
        None
    }

    fn is_invariant(&self, value: Value) -> bool {
        let before_loop = |&preheader| self.nodes[value.index()].block <= preheader;
        self.bits(value).is_some() || self.preheaders.last().is_some_and(before_loop)
    }
}
