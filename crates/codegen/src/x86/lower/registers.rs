//! Which value each register holds, and how operands and results get one.

use vertigl_ir::{Bits, Class, Op, Type, Value};

use super::Lowering;
use crate::lifetimes::Position;
use crate::x86::asm::{Reg, RegMem, frame};
use crate::x86::opcodes::{self, LEA, MOV, MOV_IMMEDIATE, VMOVUPS};

#[derive(Clone, Copy, Default)]
pub struct Registers {
    holders: [Value; 32],
    pub occupied: u32,
}

impl Registers {
    pub fn holder(&self, reg: Reg) -> Value {
        self.holders[reg.index()]
    }

    pub fn holds(&self, reg: Reg, value: Value) -> bool {
        self.occupied & reg.bit() != 0 && self.holder(reg) == value
    }

    pub fn find(&self, value: Value) -> Option<Reg> {
        Reg::each(self.occupied).find(|&reg| self.holder(reg) == value)
    }

    pub fn free(&self, ty: Type) -> u32 {
        Reg::class(ty) & !self.occupied
    }

    pub fn put(&mut self, reg: Reg, value: Value) {
        self.holders[reg.index()] = value;
        self.occupied |= reg.bit();
    }

    pub fn filtered(self, mut keep: impl FnMut(Value) -> bool) -> Self {
        let kept = Reg::each(self.occupied).filter(|&reg| keep(self.holder(reg)));
        Self { occupied: kept.fold(0, |set, reg| set | reg.bit()), ..self }
    }
}

impl Lowering<'_> {
    #[inline]
    pub(super) fn register_of(&self, value: Value) -> Option<Reg> {
        Some(self.values[value.index()].reg).filter(|&reg| self.registers.holds(reg, value))
    }

    /// The register of a value that the current instruction is the last to need.
    #[inline]
    pub(super) fn dying_register(&self, value: Value) -> Option<Reg> {
        self.register_of(value).filter(|_| self.uses.last(value) == self.position)
    }

    #[inline]
    fn bind(&mut self, reg: Reg, value: Value) -> Reg {
        self.registers.put(reg, value);
        self.values[value.index()].reg = reg;
        self.locked |= reg.bit();
        reg
    }

    /// Continues from another state, without the values that have died since.
    pub(super) fn adopt(&mut self, registers: Registers) {
        self.registers = registers.filtered(|value| self.uses.last(value) > self.position);
        for reg in Reg::each(self.registers.occupied) {
            self.values[registers.holder(reg).index()].reg = reg;
        }
    }

    /// Where a value can be read in memory. It must not be the address of a stack area or table.
    pub(super) fn home(&mut self, value: Value, offset: u8) -> RegMem {
        let inst = self.function.inst(value);
        match inst.op {
            Op::Const | Op::ScalarConst => {
                RegMem::Data(size_of::<Bits>() as i32 * inst.immediate + i32::from(offset))
            }
            Op::Parameter => RegMem::Memory(Reg::FRAME, frame::PARAMETERS + 8 * inst.immediate),
            _ => {
                self.values[value.index()].is_spilled = true;
                self.slot(self.uses.slot_owners[value.index()], value.0, offset)
            }
        }
    }

    /// The slot of `owner`, which is written at `position`.
    pub(super) fn slot(&mut self, owner: Value, position: Position, offset: u8) -> RegMem {
        let (first, last) = self.values[owner.index()].slot_writes.get_or_insert((position, position));
        (*first, *last) = (position.min(*first), position.max(*last));
        RegMem::Slot(owner, offset)
    }

    /// The memory at a displacement from a value, if that needs no register.
    pub(super) fn fixed_address(&self, value: Value, displacement: i32) -> Option<RegMem> {
        let inst = self.function.inst(value);
        let offset = inst.immediate.wrapping_add(displacement);
        match inst.op {
            Op::Stack => Some(RegMem::Private(offset)),
            Op::Table => {
                Some(RegMem::Data(offset.wrapping_add(size_of_val(&self.function.constants[..]) as i32)))
            }
            _ => None,
        }
    }

    /// Puts a value in `reg` from memory, or makes it anew. The flags are left alone.
    pub(super) fn reload(&mut self, reg: Reg, value: Value) {
        if let Some(address) = self.fixed_address(value, 0) {
            return self.emit(LEA, reg, address);
        }
        if let Some(number) = self.small_constant(value) {
            return self.emit_full(MOV_IMMEDIATE, Reg::NONE, Reg::NONE, reg, number);
        }
        match self.function.constant(value) {
            Some([0, 0, 0, 0, 0, 0, 0, 0]) => self.emit_full(opcodes::vector(Op::Xor), reg, reg, reg, 0),
            _ => {
                let home = self.home(value, 0);
                self.copy(reg, home);
            }
        }
    }

    pub(super) fn copy(&mut self, to: Reg, from: impl Into<RegMem>) {
        self.emit(if to.ty() == Type::Vector { VMOVUPS } else { MOV }, to, from);
    }

    /// A register that the current instruction does not need, emptied if none is free.
    #[inline]
    fn vacate(&mut self, ty: Type, wish: Option<Reg>) -> Reg {
        let free = self.registers.free(ty) & !self.locked;
        let wish = wish.filter(|reg| free & reg.bit() != 0);
        wish.or_else(|| Reg::each(free).next()).unwrap_or_else(|| self.evict(ty))
    }

    fn evict(&mut self, ty: Type) -> Reg {
        let dispensability = |&reg: &Reg| {
            let value = self.registers.holder(reg);
            let needs_no_store =
                self.values[value.index()].is_spilled || self.function.inst(value).op.class() == Class::Leaf;
            self.uses.next(value).saturating_sub(self.position) << (2 * u32::from(needs_no_store))
        };
        let victim = Reg::each(Reg::class(ty) & !self.locked).max_by_key(dispensability);
        let victim = victim.expect("no instruction needs all registers");
        self.registers.occupied &= !victim.bit();
        victim
    }

    /// The register of the phi that a value flows into.
    pub(super) fn wish(&self, value: Value) -> Option<Reg> {
        self.phi_registers[self.uses.destination(value)?]
    }

    /// An operand that must be in a register.
    #[inline]
    pub(super) fn in_register(&mut self, value: Value) -> Reg {
        let reg = self.register_of(value).unwrap_or_else(|| {
            let reg = self.vacate(self.type_of(value), None);
            self.reload(reg, value);
            reg
        });
        self.bind(reg, value)
    }

    /// An operand that may stay in memory.
    #[inline]
    pub(super) fn anywhere(&mut self, value: Value) -> RegMem {
        if self.register_of(value).is_some() || self.fixed_address(value, 0).is_some() {
            self.in_register(value).into()
        } else {
            self.home(value, 0)
        }
    }

    /// A register to use within the current instruction.
    pub(super) fn temporary(&mut self) -> Reg {
        let reg = self.vacate(Type::Vector, None);
        self.locked |= reg.bit();
        reg
    }

    /// Frees the registers of operands that are not needed again.
    #[inline]
    pub(super) fn retire_operands(&mut self) {
        self.uses.advance(self.function, self.position);
        for &operand in self.function.inst(self.current()).operands() {
            if let Some(reg) = self.dying_register(operand) {
                self.registers.occupied &= !reg.bit();
            }
        }
        self.locked = 0;
    }

    /// The register for the result. It may be an operand's, so write it only after reading them all.
    #[inline]
    pub(super) fn result(&mut self) -> Reg {
        self.retire_operands();
        let reg = self.vacate(self.type_of(self.current()), self.wish(self.current()));
        self.bind(reg, self.current())
    }

    /// The register for the result of an instruction that overwrites `operand`, with that in it.
    /// Call it after fetching the other operands.
    pub(super) fn result_from(&mut self, operand: Value) -> Reg {
        if let Some(reg) = self.dying_register(operand) {
            return self.bind(reg, self.current());
        }
        let source = self.register_of(operand);
        let reg = self.vacate(self.type_of(operand), self.wish(self.current()));
        match source {
            Some(source) if source == reg => {}
            Some(source) => self.copy(reg, source),
            None => self.reload(reg, operand),
        }
        self.bind(reg, self.current())
    }
}
