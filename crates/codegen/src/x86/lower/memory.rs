//! Loads, stores and atomics.
//!
//! Gathers are plain loads and blends. On Zen 3 that is as fast as `vpgatherdd`, which is several
//! times slower on older AMD CPUs and on Intel ones with current microcode.

use vertigl_ir::{Inst, Op, Value};

use super::Lowering;
use crate::x86::asm::{Asm, Reg, RegMem};
use crate::x86::opcodes::{self, *};

impl Lowering<'_> {
    pub(super) fn address(&mut self, base: Value, displacement: i32) -> RegMem {
        self.fixed_address(base, displacement)
            .unwrap_or_else(|| RegMem::Memory(self.in_register(base), displacement))
    }

    pub(super) fn access(&mut self, inst: &Inst) {
        let [a, b, c] = inst.args;
        if matches!(inst.op, Op::Gather | Op::Gather64 | Op::Gather128) {
            return self.gather(inst);
        }
        let address = self.address(a, inst.immediate);
        let (opcode, reg) = match inst.op {
            Op::LoadScalar => (scalar_move(inst.mode).0, self.result()),
            Op::Load => (VMOVUPS, self.result()),
            Op::Broadcast => (broadcast(inst.mode), self.result()),
            Op::StoreScalar => (scalar_move(inst.mode).1, self.in_register(b)),
            Op::Prefetch => (PREFETCH, Reg(1)),
            Op::Store => (VMOVUPS_STORE, self.in_register(b)),
            _ => {
                let rows = [address, self.address(b, inst.upper_immediate)];
                return if inst.op == Op::LoadRows {
                    self.load_rows(inst.mode, rows)
                } else {
                    self.store_rows(inst.mode, rows, c)
                };
            }
        };
        self.emit(opcode, reg, address);
    }

    pub(super) fn atomic(&mut self, inst: &Inst) {
        let [a, b, c] = inst.args;
        let address = self.address(a, inst.immediate);
        let result = if inst.op == Op::AtomicCompareExchange {
            let (new, expected) = (self.in_register(c), self.anywhere(b));
            self.emit(MOV32, Reg::SCRATCH, expected);
            self.code.push(Asm::Lock);
            self.emit(CMPXCHG, new, address);
            let result = self.result();
            self.emit(MOV32, result, Reg::SCRATCH);
            result
        } else {
            let result = self.result_from(b);
            self.code.push(Asm::Lock);
            self.emit(if inst.op == Op::AtomicAdd { XADD } else { XCHG }, result, address);
            result
        };
        // No other instruction is kept when its result goes unused.
        if self.dying_register(self.current()).is_some() {
            self.registers.occupied &= !result.bit();
        }
    }

    fn load_rows(&mut self, bytes: u8, [lower, mut upper]: [RegMem; 2]) {
        let (load, result) = (partial_vector(bytes).0, self.result());
        self.emit(load, result, lower);
        if bytes < 16 {
            let row = self.temporary();
            self.emit(load, row, upper);
            upper = row.into();
        }
        self.emit_full(VINSERTF128, result, result, upper, 1);
    }

    fn store_rows(&mut self, bytes: u8, [lower, upper]: [RegMem; 2], value: Value) {
        let (store, rows) = (partial_vector(bytes).1, self.in_register(value));
        self.emit(store, rows, lower);
        if bytes < 16 {
            let row = self.temporary();
            self.emit_full(VEXTRACTF128, rows, Reg::NONE, row, 1);
            self.emit(store, row, upper);
        } else {
            self.emit_full(VEXTRACTF128, rows, Reg::NONE, upper, 1);
        }
    }

    /// Reading the offsets back from their spill slot is cheaper than extracting them.
    fn gather(&mut self, inst: &Inst) {
        let (base, result) = (self.in_register(inst.args[0]), self.result());
        let element = |this: &mut Self, lane: u8| {
            let offset = this.home(inst.args[1], 4 * (inst.mode + lane));
            this.emit(MOV32, Reg::SCRATCH, offset);
            RegMem::Indexed(base, Reg::SCRATCH, inst.immediate)
        };
        let (bytes, other_lanes): (u8, &[u8]) = match inst.op {
            Op::Gather => (4, &[1, 2, 3, 4, 5, 6, 7]),
            Op::Gather64 => (8, &[1, 4, 5]),
            _ => (16, &[]),
        };
        let first = element(self, 0);
        self.emit(partial_vector(bytes).0, result, first);
        if inst.op == Op::Gather128 {
            let second = element(self, 4);
            return self.emit_full(VINSERTF128, result, result, second, 1);
        }
        let (loaded, words) = (self.temporary(), bytes / 4);
        for (&lane, index) in other_lanes.iter().zip(1..) {
            let address = element(self, lane);
            self.emit(broadcast(bytes), loaded, address);
            self.emit_full(
                opcodes::vector(Op::Blend),
                result,
                result,
                loaded,
                ((1 << words) - 1) << (words * index),
            );
        }
    }
}
