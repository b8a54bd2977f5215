//! Rules for scalar arithmetic, addresses and conditions.

use super::Graph;
use crate::mode::scalar::{EQ, NE, NOT};
use crate::{Inst, Op, Value};

impl Graph {
    /// A sum as its variable part and its constant part.
    pub(super) fn split_address(&self, value: Value) -> (Value, i64) {
        let split = self
            .made_by(Op::SAdd, value)
            .and_then(|[base, offset]| Some((base, self.scalar(offset)? as i64)));
        split.unwrap_or((value, 0))
    }

    pub(super) fn simplify_scalar(&mut self, inst: &mut Inst) -> Option<Value> {
        let [a, b, _] = inst.args;
        let inner = self.inst(a);
        match (inst.op, self.scalar(b)) {
            (Op::SMul | Op::SAnd, Some(0)) | (Op::SOr, Some(u64::MAX)) => Some(b),
            (_, Some(0)) | (Op::SAnd, Some(u64::MAX)) => Some(a),
            (Op::SAnd, Some(kept)) if self.possible_bits(&inner) & !kept == 0 => Some(a),
            (Op::SXor, Some(1)) if inner.op == Op::SCompare => {
                Some(self.emit(inner.with_mode(inner.mode ^ NOT)))
            }
            (Op::SMul, Some(power)) if power.is_power_of_two() => {
                let count = self.number(power.ilog2().into());
                Some(self.make(Op::SShl, &[a, count]))
            }
            (Op::SSub, Some(number)) => {
                let opposite = self.number(number.wrapping_neg());
                Some(self.make(Op::SAdd, &[a, opposite]))
            }
            (Op::SAdd | Op::SMul | Op::SAnd | Op::SOr | Op::SXor, Some(_)) => self.merge_constants(inst),
            (Op::SAnd | Op::SOr, _) if a == b => Some(a),
            (Op::SSub | Op::SXor, _) if a == b => Some(self.number(0)),
            // Constants move outward, where a load or store takes them as its displacement.
            (Op::SAdd, _) => {
                let ((x, first), (y, second)) = (self.split_address(a), self.split_address(b));
                ((x, y) != (a, b)).then(|| {
                    let (sum, offset) =
                        (self.make(Op::SAdd, &[x, y]), self.number(first.wrapping_add(second) as u64));
                    self.make(Op::SAdd, &[sum, offset])
                })
            }
            _ => None,
        }
    }

    fn possible_bits(&self, inst: &Inst) -> u64 {
        match inst.op {
            Op::SCompare => 1,
            Op::SignBits => 0xff,
            Op::Lane => u32::MAX.into(),
            Op::LoadScalar => u64::MAX >> (64 - 8 * inst.mode),
            _ => u64::MAX,
        }
    }

    pub(super) fn simplify_condition(&mut self, inst: &mut Inst) -> Option<Value> {
        let [a, b, c] = inst.args;
        if inst.op == Op::SSelect {
            return self.scalar(a).map(|known| if known != 0 { b } else { c }).or((b == c).then_some(b));
        }
        let number = self.scalar(b).filter(|_| matches!(inst.mode, EQ | NE))?;
        let inner = self.inst(a);
        match inner.op {
            Op::SCompare if number <= 1 => {
                let agrees = (inst.mode == EQ) == (number == 1);
                Some(self.emit(inner.with_mode(if agrees { inner.mode } else { inner.mode ^ NOT })))
            }
            Op::SXor => {
                let flipped = self.number(self.scalar(inner.args[1])? ^ number);
                Some(self.emit(Inst::new(Op::SCompare, &[inner.args[0], flipped]).with_mode(inst.mode)))
            }
            _ => None,
        }
    }
}
