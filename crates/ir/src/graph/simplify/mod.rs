//! Algebraic rules. Each keeps every bit of the result, except that it may change which NaN comes out.
//!
//! A rule either returns the value that replaces an instruction, or edits the instruction in place.
//! Operands are also put in one order, so that equal expressions meet: constants and values from
//! outer code go last, where machine instructions can take them from memory.

mod bits;
mod float;
mod lanes;
mod scalar;

use super::Graph;
use crate::{Class, Inst, Op, Value};

impl Graph {
    pub(super) fn simplify(&mut self, inst: &mut Inst) -> Option<Value> {
        use Op::*;
        if inst.op.commutes() || matches!(inst.op, FAdd | FMul | Fma) {
            self.order_operands(inst);
        }
        match inst.op {
            FAdd | FSub | FMul | FDiv | FMin | FMax | Fma => self.simplify_float(inst),
            And | Or | Xor | AndNot => self.simplify_logic(inst),
            Select => self.simplify_select(inst),
            Eq if inst.args[0] == inst.args[1] => Some(self.splat(u32::MAX)),
            Eq | Gt | FCompare | IntToFloat => self.simplify_use_of_choice(inst),
            Add | Sub | Mul | Shl | Shr | Sar | ShlBy | ShrBy | SarBy => self.simplify_integer(inst),
            Shuffle | Low32 | High32 | Low64 | High64 => self.simplify_shuffle(inst),
            Blend | Halves | Permute | Permute64 | Lane | Splat | SignBits => self.simplify_lanes(inst),
            SAdd | SSub | SMul | SAnd | SOr | SXor | SShl | SShr | SSar => self.simplify_scalar(inst),
            SCompare | SSelect => self.simplify_condition(inst),
            Fence => None,
            op if matches!(op.class(), Class::Load | Class::Store | Class::Atomic) => {
                self.simplify_access(inst)
            }
            _ => None,
        }
    }

    fn order_operands(&self, inst: &mut Inst) {
        let age = |value: Value| (self.bits(value).is_none(), self.nodes[value.index()].block, value);
        if age(inst.args[0]) < age(inst.args[1]) {
            inst.args.swap(0, 1);
        }
    }

    fn make(&mut self, op: Op, operands: &[Value]) -> Value {
        self.emit(Inst::new(op, operands))
    }

    /// The first two operands of `value`, if `op` made it.
    fn made_by(&self, op: Op, value: Value) -> Option<[Value; 2]> {
        let inst = &self.nodes[value.index()].inst;
        (inst.op == op).then_some([inst.args[0], inst.args[1]])
    }

    /// `x`, if `value` is `x ^ word`.
    fn flipped(&self, value: Value, word: u32) -> Option<Value> {
        self.made_by(Op::Xor, value).filter(|&[_, flips]| self.word(flips) == Some(word)).map(|[x, _]| x)
    }

    /// Rewrites `(x op c1) op c2` as `x op (c1 op c2)`.
    fn merge_constants(&mut self, inst: &Inst) -> Option<Value> {
        let [x, first] = self.made_by(inst.op, inst.args[0])?;
        self.bits(first).and(self.bits(inst.args[1]))?;
        let merged = self.make(inst.op, &[first, inst.args[1]]);
        Some(self.make(inst.op, &[x, merged]))
    }
}
