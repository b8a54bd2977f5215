//! Rules for moving data between lanes, and to and from memory.

use super::Graph;
use crate::{Inst, Op, Value};

/// Where a shuffle within halves takes one of its lanes from.
fn source(inst: &Inst, lane: u8) -> Option<(Value, u8)> {
    let (operand, lane) = match inst.op {
        Op::Shuffle => (lane / 2, inst.mode >> (2 * lane) & 3),
        Op::Low32 => (lane % 2, lane / 2),
        Op::High32 => (lane % 2, lane / 2 + 2),
        Op::Low64 => (lane / 2, lane % 2),
        Op::High64 => (lane / 2, lane % 2 + 2),
        _ => return None,
    };
    Some((inst.args[usize::from(operand)], lane))
}

impl Graph {
    /// Cancels shuffles that put every lane back, as two transposes or a double's round trip do.
    pub(super) fn simplify_shuffle(&mut self, inst: &mut Inst) -> Option<Value> {
        const DEPTH: usize = 4;
        let mut sources = [(Value::default(), 0); 4];
        for (lane, from) in (0..).zip(&mut sources) {
            *from = source(inst, lane)?;
        }
        for _ in 0..DEPTH {
            let origin = sources[0].0;
            let in_place = |(lane, from): (u8, (Value, u8))| {
                from.0 == origin && (from.1 == lane || self.is_uniform(origin))
            };
            if (0..).zip(sources).all(in_place) {
                return Some(origin);
            }
            for from in &mut sources {
                *from = source(&self.inst(from.0), from.1)?;
            }
        }
        None
    }

    pub(super) fn simplify_lanes(&mut self, inst: &mut Inst) -> Option<Value> {
        let [a, b, _] = inst.args;
        let inner = self.inst(a);
        let reload = |op, bytes_further| {
            Some(Inst { op, mode: 4, immediate: inner.immediate.checked_add(bytes_further)?, ..inner })
        };
        match inst.op {
            Op::Blend if inst.mode == 0 || a == b => Some(a),
            Op::Blend if inst.mode == 0xff => Some(b),
            Op::Halves if a == b && self.is_uniform(a) => Some(a),
            Op::Permute64 if self.is_uniform(a) => Some(a),
            Op::Permute if self.is_uniform(b) => Some(b),
            Op::Lane if inner.op == Op::Splat => {
                let low_word = self.number(u32::MAX.into());
                Some(self.make(Op::SAnd, &[inner.args[0], low_word]))
            }
            Op::Lane if inst.mode != 0 && self.is_uniform(a) => Some(self.emit(inst.with_mode(0))),
            Op::Lane
                if inner.constant_memory
                    && (inner.op == Op::Load || inner.op == Op::Broadcast && inst.mode == 0) =>
            {
                Some(self.emit(reload(Op::LoadScalar, 4 * i32::from(inst.mode))?))
            }
            Op::Splat if inner.op == Op::LoadScalar && inner.constant_memory && inner.mode >= 4 => {
                Some(self.emit(reload(Op::Broadcast, 0)?))
            }
            Op::Splat if inner.op == Op::Lane && self.is_uniform(inner.args[0]) => Some(inner.args[0]),
            Op::SignBits => {
                let opposite = self.flipped(a, u32::MAX);
                if let Some(opposite) = opposite {
                    let (bits, all) = (self.make(Op::SignBits, &[opposite]), self.number(0xff));
                    return Some(self.make(Op::SXor, &[bits, all]));
                }
                (inner.op == Op::Sar).then(|| self.make(Op::SignBits, &[inner.args[0]]))
            }
            _ => None,
        }
    }

    pub(super) fn simplify_access(&mut self, inst: &mut Inst) -> Option<Value> {
        let (base, offset) = self.split_address(inst.args[0]);
        let displacement = i32::try_from(offset.wrapping_add(inst.immediate.into())).ok()?;
        match inst.op {
            Op::Gather | Op::Gather64 | Op::Gather128 if self.is_uniform(inst.args[1]) => {
                let offset = self.make(Op::Lane, &[inst.args[1]]);
                let args = Inst::new(Op::Broadcast, &[self.make(Op::SAdd, &[inst.args[0], offset])]).args;
                let mode = [(Op::Gather64, 8), (Op::Gather128, 16)].iter().find(|wide| wide.0 == inst.op);
                return Some(self.emit(Inst {
                    op: Op::Broadcast,
                    mode: mode.map_or(4, |wide| wide.1),
                    args,
                    ..*inst
                }));
            }
            Op::LoadRows | Op::StoreRows => {
                let (upper, offset) = self.split_address(inst.args[1]);
                let upper_displacement =
                    i32::try_from(offset.wrapping_add(inst.upper_immediate.into())).ok()?;
                (inst.args[1], inst.upper_immediate) = (upper, upper_displacement);
                if inst.mode == 16
                    && upper == base
                    && upper_displacement.checked_sub(16) == Some(displacement)
                {
                    inst.op = if inst.op == Op::LoadRows { Op::Load } else { Op::Store };
                    (inst.mode, inst.upper_immediate) = (0, 0);
                    inst.args = [base, inst.args[2], Value::default()];
                }
            }
            _ => {}
        }
        (inst.args[0], inst.immediate) = (base, displacement);
        None
    }
}
