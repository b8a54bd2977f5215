//! What a branch tells about its condition, for the rest of the scope that it guards.
//!
//! This is what makes masked control flow cheap when all lanes agree: inside
//! `when((active & uniform).any())`, `uniform` is all ones and the mask is just `active`.

use super::Graph;
use crate::mode::scalar::{EQ, NE};
use crate::{Inst, Op, Value};

/// A simpler value that equals a node's while a scope is open.
#[derive(Clone, Copy)]
pub(super) struct Fact {
    equal: Value,
    scope: u32,
}

/// How far to look into the `&`s that make up a mask.
const DEPTH: usize = 4;

impl Graph {
    #[inline]
    pub fn resolve(&self, value: Value) -> Value {
        match self.nodes[value.index()].fact {
            Some(fact) if self.scopes[fact.scope as usize].open => fact.equal,
            _ => value,
        }
    }

    fn learn(&mut self, value: Value, equal: Value) {
        if self.resolve(value) == value && self.bits(value).is_none() {
            self.nodes[value.index()].fact = Some(Fact { equal, scope: self.scope() as u32 });
        }
    }

    pub(super) fn assume(&mut self, condition: Value, holds: bool) {
        let comparison = self.inst(condition);
        if comparison.op != Op::SCompare || !self.optimizes {
            return;
        }
        let truth = self.number(holds.into());
        self.learn(condition, truth);

        let [bits, number, _] = comparison.args;
        let Inst { op: Op::SignBits, args: [mask, ..], .. } = self.inst(bits) else { return };
        if !matches!(comparison.mode, EQ | NE) {
            return;
        }
        let equal = (comparison.mode == EQ) == holds;
        match (self.scalar(number), equal) {
            (Some(0), false) => self.assume_some(mask, true, DEPTH),
            (Some(0xff), false) => self.assume_some(mask, false, DEPTH),
            (Some(lanes @ (0 | 0xff)), true) => self.learn_all(mask, lanes != 0),
            _ => {}
        }
    }

    fn learn_all(&mut self, mask: Value, set: bool) {
        if self.is_mask(mask) {
            let all = self.splat(if set { u32::MAX } else { 0 });
            self.learn(mask, all);
        }
    }

    /// The sign bit of at least one lane of `mask` is `set`.
    fn assume_some(&mut self, mask: Value, set: bool, depth: usize) {
        let inst = self.inst(mask);
        if self.is_uniform(mask) {
            self.learn_all(mask, set);
        } else if set && depth > 0 && matches!(inst.op, Op::And | Op::AndNot) {
            self.assume_some(inst.args[0], inst.op == Op::And, depth - 1);
            self.assume_some(inst.args[1], true, depth - 1);
            let simpler = self.emit(inst);
            self.learn(mask, simpler);
        }
    }
}
