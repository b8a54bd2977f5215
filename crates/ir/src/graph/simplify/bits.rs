//! Rules for integer vectors, masks and selects.

use super::Graph;
use crate::{Inst, Op, Value, mode};

const ONES: u32 = u32::MAX;

impl Graph {
    pub(super) fn simplify_integer(&mut self, inst: &mut Inst) -> Option<Value> {
        let [a, b, _] = inst.args;
        let shift = |op, count: u32| Inst::new(op, &[a]).with_mode(count.min(32) as u8);
        if matches!(inst.op, Op::Shl | Op::Shr | Op::Sar) {
            let inner = self.inst(a);
            return if inst.mode == 0 || inst.op == Op::Sar && self.is_mask(a) {
                Some(a)
            } else if inner.op == inst.op {
                Some(self.emit(inner.with_mode((inner.mode + inst.mode).min(32))))
            } else {
                None
            };
        }
        match (inst.op, self.word(b)) {
            (Op::Add, Some(0)) => Some(a),
            (Op::Mul, Some(0)) => Some(b),
            (Op::Mul, Some(power)) if power.is_power_of_two() => {
                Some(self.emit(shift(Op::Shl, power.ilog2())))
            }
            (Op::Add | Op::Mul, _) => self.merge_constants(inst),
            (Op::Sub, Some(word)) => {
                let opposite = self.splat(word.wrapping_neg());
                Some(self.make(Op::Add, &[a, opposite]))
            }
            (Op::Sub, _) if a == b => Some(self.splat(0)),
            (Op::ShlBy, Some(count)) => Some(self.emit(shift(Op::Shl, count))),
            (Op::ShrBy, Some(count)) => Some(self.emit(shift(Op::Shr, count))),
            (Op::SarBy, Some(count)) => Some(self.emit(shift(Op::Sar, count))),
            _ => None,
        }
    }

    pub(super) fn simplify_logic(&mut self, inst: &mut Inst) -> Option<Value> {
        let [a, b, _] = inst.args;
        let (not_a, not_b) = (self.flipped(a, ONES), self.flipped(b, ONES));
        match (inst.op, self.word(b)) {
            (Op::And, Some(ONES)) | (Op::Or | Op::Xor, Some(0)) => Some(a),
            (Op::And | Op::AndNot, Some(0)) | (Op::Or, Some(ONES)) => Some(b),
            (Op::AndNot, Some(ONES)) => Some(self.make(Op::Xor, &[a, b])),
            (Op::Xor | Op::AndNot, _) if a == b => Some(self.splat(0)),
            (Op::Xor, Some(ONES)) if self.inst(a).op == Op::FCompare => {
                let comparison = self.inst(a);
                Some(self.emit(comparison.with_mode(comparison.mode ^ mode::float::NOT)))
            }
            (Op::AndNot, _) if not_a.is_some() || self.bits(a).is_some() => {
                let ones = self.splat(ONES);
                let opposite = self.make(Op::Xor, &[a, ones]);
                Some(self.make(Op::And, &[opposite, b]))
            }
            (Op::And, _) if self.is_within(a, b) => Some(a),
            (Op::And, _) if self.is_within(b, a) => Some(b),
            (Op::Or, _) if self.is_within(a, b) => Some(b),
            (Op::Or, _) if self.is_within(b, a) => Some(a),
            (Op::And, _) if let Some(a) = not_a => Some(self.make(Op::AndNot, &[a, b])),
            (Op::And, _) if let Some(b) = not_b => Some(self.make(Op::AndNot, &[b, a])),
            // The top bits of a shifted word are already clear.
            (Op::And, Some(word)) if self.inst(a).op == Op::Shr => {
                (ONES.unbounded_shr(self.inst(a).mode.into()) & !word == 0).then_some(a)
            }
            (Op::AndNot, _) => self.is_within(b, a).then(|| self.splat(0)),
            _ => self.merge_constants(inst),
        }
    }

    /// Whether every bit of `part` is plainly set in `whole`.
    fn is_within(&self, part: Value, whole: Value) -> bool {
        part == whole
            || self.made_by(Op::And, part).is_some_and(|operands| operands.contains(&whole))
            || self.made_by(Op::AndNot, part).is_some_and(|[_, kept]| kept == whole)
            || self.made_by(Op::Or, whole).is_some_and(|operands| operands.contains(&part))
    }

    pub(super) fn simplify_select(&mut self, inst: &mut Inst) -> Option<Value> {
        let [mask, set, clear] = inst.args;
        if let Some(bits) = self.bits(mask) {
            let lanes = bits.iter().rfold(0, |lanes, word| lanes << 1 | (word >> 31) as u8);
            return Some(self.emit(Inst::new(Op::Blend, &[clear, set]).with_mode(lanes)));
        }
        if set == clear {
            return Some(set);
        }
        if inst.mode == mode::SELECT_BY_SIGN {
            return None;
        }
        let (condition, inner_set, inner_clear) = (self.inst(mask), self.inst(set), self.inst(clear));
        let chooses_alike = |inner: Inst| inner.op == Op::Select && inner.args[0] == mask;
        Some(match (self.word(set), self.word(clear)) {
            _ if let Some(opposite) = self.flipped(mask, ONES) => {
                self.make(Op::Select, &[opposite, clear, set])
            }
            (_, Some(0)) => self.make(Op::And, &[mask, set]),
            (Some(0), _) => self.make(Op::AndNot, &[mask, clear]),
            (Some(ONES), _) => self.make(Op::Or, &[mask, clear]),
            _ if chooses_alike(inner_set) => self.make(Op::Select, &[mask, inner_set.args[1], clear]),
            _ if chooses_alike(inner_clear) => self.make(Op::Select, &[mask, set, inner_clear.args[2]]),
            _ if condition.op == Op::Sar && condition.mode >= 31 => self.emit(
                Inst::new(Op::Select, &[condition.args[0], set, clear]).with_mode(mode::SELECT_BY_SIGN),
            ),
            _ => return None,
        })
    }

    /// Sees through a mask that was turned into one of two numbers, as a GLSL `bool` often is.
    pub(super) fn simplify_use_of_choice(&mut self, inst: &mut Inst) -> Option<Value> {
        if inst.op != Op::IntToFloat {
            self.word(inst.args[1])?;
        }
        let choice = self.inst(inst.args[0]);
        let [mask, set, clear] = match choice.op {
            _ if self.is_mask(inst.args[0]) => [inst.args[0], self.splat(ONES), self.splat(0)],
            Op::And if self.is_mask(choice.args[0]) => [choice.args[0], choice.args[1], self.splat(0)],
            Op::Select if choice.mode != mode::SELECT_BY_SIGN => choice.args,
            _ => return None,
        };
        self.word(set).and(self.word(clear))?;
        let [set, clear] = [set, clear].map(|number| {
            inst.args[0] = number;
            self.emit(*inst)
        });
        Some(self.make(Op::Select, &[mask, set, clear]))
    }
}
