//! Chooses instructions and registers in one walk over the function.
//!
//! When registers run out, the value whose next use is furthest away loses its own. That costs
//! nothing at the time: the first read of a value from memory marks it as spilled, and the assembler
//! then stores it once, where it was made. So a live value is always in a register or readable from
//! memory, a loop never stores what it did not make, and a join has only registers to reconcile.

mod control;
mod memory;
mod moves;
mod registers;
mod scalar;
mod uses;
mod vector;

use vertigl_ir::{Class, Function, Inst, Op, Type, Value};

use super::asm::{Asm, Label, Listing, Reg, RegMem, Spill};
use super::opcodes::Opcode;
use crate::lifetimes::Position;
use control::Region;
use registers::Registers;
use uses::Uses;

struct Lowering<'a> {
    function: &'a Function,
    uses: Uses,
    position: Position,
    code: Vec<Asm>,
    /// The moves of rarely taken edges, which go after the function's end.
    cold: Vec<Asm>,
    /// How many are in use. The first are the entries of the routines, by number.
    labels: u32,
    registers: Registers,
    /// The registers that the current instruction needs.
    locked: u32,
    values: Vec<Allocation>,
    /// The register that each phi has at its join, once that is decided.
    phi_registers: Vec<Option<Reg>>,
    /// A comparison whose only result is in the flags.
    in_flags: Option<Value>,
    regions: Vec<Region>,
}

#[derive(Clone, Copy)]
struct Allocation {
    /// The register that last held it; [`Registers`] says whether it still does.
    reg: Reg,
    /// Something reads it from memory.
    is_spilled: bool,
    /// The first and last positions at which its slot is written, if it has one.
    slot_writes: Option<(Position, Position)>,
}

pub fn lower(function: &Function) -> Listing {
    let mut this = Lowering {
        function,
        uses: Uses::new(function),
        position: 0,
        code: Vec::with_capacity(3 * function.insts.len()),
        cold: Vec::new(),
        labels: function.routines as u32,
        registers: Registers::default(),
        locked: 0,
        values: vec![
            Allocation { reg: Reg::NONE, is_spilled: false, slot_writes: None };
            function.insts.len()
        ],
        phi_registers: vec![None; function.variables],
        in_flags: None,
        regions: Vec::new(),
    };
    for inst in &function.insts {
        this.instruction(inst);
        this.position += 1;
    }
    this.code.push(Asm::Exit);
    this.code.append(&mut this.cold);

    let spill = |(allocations, value): (&Allocation, Value)| {
        allocations.slot_writes.map(|(start, end)| Spill {
            start,
            end: end.max(this.uses.last(value)),
            value,
        })
    };
    let mut spills: Vec<Spill> = this.values.iter().zip((0..).map(Value)).filter_map(spill).collect();
    spills.sort_by_key(|spill| spill.start);
    let stores =
        this.values.iter().zip(this.uses.slot_owners).map(|(value, owner)| value.is_spilled.then_some(owner));
    Listing { stores: stores.collect(), code: this.code, labels: this.labels as usize, spills }
}

impl Lowering<'_> {
    fn instruction(&mut self, inst: &Inst) {
        match inst.op.class() {
            // A leaf is made where it is used, and a `Set` is part of its edge.
            Class::Leaf | Class::Set => return,
            Class::Control => return self.marker(inst),
            Class::Get => {}
            Class::Store if inst.op == Op::Fence => self.code.push(Asm::Fence),
            Class::Load | Class::Store => self.access(inst),
            Class::Atomic => self.atomic(inst),
            _ if inst.op.result() == Type::Scalar => self.scalar(inst),
            _ => self.vector(inst),
        }
        self.retire_operands();
        if let Some(reg) = self.register_of(self.current()) {
            self.code.push(Asm::Defined(self.current(), reg));
        }
    }

    fn current(&self) -> Value {
        Value(self.position)
    }

    fn type_of(&self, value: Value) -> Type {
        self.function.inst(value).op.result()
    }

    /// A scalar constant that fits in an instruction.
    fn small_constant(&self, value: Value) -> Option<i32> {
        let bits =
            self.function.constant(value).filter(|_| self.function.inst(value).op == Op::ScalarConst)?;
        i32::try_from(vertigl_ir::semantics::to_scalar(bits) as i64).ok()
    }

    #[inline]
    fn emit_full(&mut self, opcode: Opcode, reg: Reg, extra: Reg, place: impl Into<RegMem>, immediate: i32) {
        self.code.push(Asm::Inst { opcode, reg, extra, place: place.into(), immediate });
    }

    #[inline]
    fn emit(&mut self, opcode: Opcode, reg: Reg, place: impl Into<RegMem>) {
        self.emit_full(opcode, reg, Reg::NONE, place, 0);
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }
}
