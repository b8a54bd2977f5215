//! Pure operations with a scalar result.

use vertigl_ir::mode::scalar::{NE, NOT};
use vertigl_ir::{Class, Inst, Op, Type, Value};

use super::Lowering;
use crate::x86::asm::{Condition, Reg, RegMem};
use crate::x86::opcodes::{self, *};

impl Lowering<'_> {
    pub(super) fn scalar(&mut self, inst: &Inst) {
        let [a, b, _] = inst.args;
        match inst.op {
            Op::Lane if inst.mode == 0 && self.register_of(a).is_some() => {
                let (source, result) = (self.in_register(a), self.result());
                self.emit(VMOVD_STORE, source, result);
            }
            Op::Lane => {
                let (source, result) = (self.home(a, 4 * inst.mode), self.result());
                self.emit(MOV32, result, source);
            }
            Op::SignBits => {
                let (source, result) = (self.in_register(a), self.result());
                self.emit(VMOVMSKPS, result, source);
            }
            Op::CountOnes | Op::TrailingZeros => {
                let (source, result) = (self.anywhere(a), self.result());
                self.emit(if inst.op == Op::CountOnes { POPCNT } else { TZCNT }, result, source);
            }
            Op::SShl | Op::SShr | Op::SSar => self.shift(inst.op, a, b),
            Op::SCompare => self.compare(inst),
            Op::SSelect => self.select(inst),
            _ => self.arithmetic(inst.op, a, b),
        }
    }

    fn arithmetic(&mut self, op: Op, a: Value, b: Value) {
        match (op, self.small_constant(b)) {
            (Op::SAdd, Some(number)) => {
                let (sum, result) = (self.address(a, number), self.result());
                self.emit(LEA, result, sum);
            }
            (Op::SMul, Some(number)) => {
                let (source, result) = (self.anywhere(a), self.result());
                self.emit_full(IMUL_IMMEDIATE, result, Reg::NONE, source, number);
            }
            (_, Some(number)) => {
                let result = self.result_from(a);
                self.emit_full(arithmetic_immediate(number), Reg(column(op)), Reg::NONE, result, number);
            }
            (Op::SAdd, _) if let (Some(first), Some(second)) = (self.register_of(a), self.register_of(b)) => {
                let result = self.result();
                self.emit(LEA, result, RegMem::Indexed(first, second, 0));
            }
            _ => {
                let swap = op.commutes() && self.dying_register(a).is_none() && self.register_of(b).is_some();
                let (a, b) = if swap { (b, a) } else { (a, b) };
                let (source, result) = (self.anywhere(b), self.result_from(a));
                self.emit(opcodes::arithmetic(op), result, source);
            }
        }
    }

    fn shift(&mut self, op: Op, value: Value, count: Value) {
        let (by_register, field) = scalar_shift(op);
        if let Some(count) = self.small_constant(count) {
            let result = self.result_from(value);
            self.emit_full(SHIFT_IMMEDIATE, Reg(field), Reg::NONE, result, count & 63);
        } else {
            let (count, source, result) = (self.in_register(count), self.anywhere(value), self.result());
            self.emit_full(by_register, result, count, source, 0);
        }
    }

    fn compare(&mut self, inst: &Inst) {
        let [a, b, _] = inst.args;
        if let Some(number) = self.small_constant(b) {
            let first = self.anywhere(a);
            self.emit_full(arithmetic_immediate(number), Reg(column(inst.op)), Reg::NONE, first, number);
        } else {
            let (first, second) = (self.in_register(a), self.anywhere(b));
            self.emit(opcodes::arithmetic(inst.op), first, second);
        }
        if self.is_only_tested_next() {
            self.in_flags = Some(self.current());
        } else {
            let result = self.result();
            self.emit(SET.plus(inst.mode), Reg::NONE, Reg::SCRATCH);
            self.emit(scalar_move(1).0, result, Reg::SCRATCH);
        }
    }

    /// Whether the current value is used once, as a condition, before anything changes the flags.
    fn is_only_tested_next(&self) -> bool {
        let value = self.current();
        let last = self.uses.last(value);
        let user = &self.function.insts[last as usize];
        matches!(user.op, Op::If | Op::BreakIf | Op::SSelect)
            && self.uses.next(value) == last
            && !user.operands()[1..].contains(&value)
            && self.function.insts[value.index() + 1..last as usize]
                .iter()
                .all(|inst| inst.op.class() == Class::Set || inst.op.result() == Type::Vector)
    }

    /// Sets the flags from a value, and returns the condition under which it is not zero.
    pub(super) fn test(&mut self, value: Value) -> Condition {
        if self.in_flags.take() == Some(value) {
            return self.function.inst(value).mode;
        }
        let reg = self.in_register(value);
        self.emit(TEST, reg, reg);
        NE
    }

    fn select(&mut self, inst: &Inst) {
        let [tested, mut taken, mut otherwise] = inst.args;
        let mut condition = self.test(tested);
        if self.dying_register(otherwise).is_none() && self.dying_register(taken).is_some() {
            (taken, otherwise, condition) = (otherwise, taken, condition ^ NOT);
        }
        let (source, result) = (self.anywhere(taken), self.result_from(otherwise));
        self.emit(CMOV.plus(condition), result, source);
    }
}
