//! Pure operations with a vector result.

use vertigl_ir::{Inst, Op, Value};

use super::Lowering;
use crate::x86::asm::{Reg, RegMem};
use crate::x86::opcodes::{self, VMOVD, VPSHUFD};

impl Lowering<'_> {
    pub(super) fn vector(&mut self, inst: &Inst) {
        let [a, b, c] = inst.args;
        let mode = i32::from(inst.mode);
        match inst.op {
            Op::Fma | Op::DFma => self.fma(inst),
            Op::Select => {
                let (mask, clear, set) = (self.in_register(a), self.in_register(c), self.anywhere(b));
                let result = self.result();
                self.emit_full(opcodes::vector(inst.op), result, clear, set, i32::from(mask.0) << 4);
            }
            Op::Shl | Op::Shr | Op::Sar | Op::Shl16 | Op::Shr16 => {
                let (opcode, field) = opcodes::vector_shift(inst.op);
                let (source, result) = (self.in_register(a), self.result());
                self.emit_full(opcode, Reg(field), result, source, mode);
            }
            Op::FloatToHalf => {
                let (source, result) = (self.in_register(a), self.result());
                self.emit(opcodes::vector(inst.op), source, result);
            }
            Op::Splat => {
                let (mut source, result) = (self.anywhere(a), self.result());
                if let RegMem::Reg(_) = source {
                    self.emit(VMOVD, result, source);
                    source = result.into();
                }
                self.emit(opcodes::broadcast(4), result, source);
            }
            op if op.operands().len() == 1 || op == Op::Shuffle && a == b => {
                let opcode = if op == Op::Shuffle { VPSHUFD } else { opcodes::vector(op) };
                let (source, result) = (self.anywhere(a), self.result());
                self.emit_full(opcode, result, Reg::NONE, source, mode);
            }
            _ => self.binary(inst),
        }
    }

    fn binary(&mut self, inst: &Inst) {
        let ([mut a, mut b, _], mut mode) = (inst.args, inst.mode);
        let compares = matches!(inst.op, Op::FCompare | Op::DCompare);
        if self.register_of(a).is_none() && self.register_of(b).is_some() && (compares || inst.op.commutes())
        {
            (a, b) = (b, a);
            // Less-than and greater-than predicates mirror each other; equality has no low bits.
            mode ^= if compares && mode & 3 != 0 { 15 } else { 0 };
        }
        self.locked |= self.register_of(b).map_or(0, Reg::bit);
        let (first, second, result) = (self.in_register(a), self.anywhere(b), self.result());
        self.emit_full(opcodes::vector(inst.op), result, first, second, mode.into());
    }

    /// Picks the form that overwrites a dying operand and reads a spilled one from memory. The
    /// factors keep their order, which decides between two NaNs, unless one is a plain number.
    fn fma(&mut self, inst: &Inst) {
        let [a, b, c] = inst.args;
        // The operands that a form overwrites, wants in a register, and takes from anywhere.
        let forms =
            [(2, [c, a, b]), (0, [a, c, b]), (1, [b, a, c]), (2, [c, b, a]), (0, [b, c, a]), (1, [a, b, c])];
        let may_swap = inst.op == Op::Fma && (self.is_number(a) || self.is_number(b));
        let cost = |&&(_, [overwritten, second, _]): &&(u8, [Value; 3])| {
            let load = |value| 3 * u8::from(self.register_of(value).is_none());
            let own = self.dying_register(overwritten);
            let misses_phi = own != self.wish(self.current());
            2 * u8::from(own.is_none()) + load(overwritten).min(1) + load(second) + u8::from(misses_phi)
        };
        let best = forms[..if may_swap { 6 } else { 3 }].iter().min_by_key(cost);
        let &(form, [overwritten, second, third]) = best.unwrap_or(&forms[0]);
        self.locked |= inst
            .args
            .iter()
            .filter_map(|&value| self.dying_register(value))
            .fold(0, |set, reg| set | reg.bit());
        let (second, third) = (self.in_register(second), self.anywhere(third));
        let result = self.result_from(overwritten);
        self.emit_full(opcodes::fma(inst.op, form, inst.mode), result, second, third, 0);
    }

    fn is_number(&self, value: Value) -> bool {
        self.function
            .constant(value)
            .is_some_and(|bits| bits.iter().all(|&word| !f32::from_bits(word).is_nan()))
    }
}
