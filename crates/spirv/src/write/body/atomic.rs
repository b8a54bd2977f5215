//! Atomic instructions, on memory, images and counters, and barriers.

use spirv::{MemorySemantics, Op, Scope, StorageClass};
use vertigl_glsl::types::{Basic, Kind};
use vertigl_ir::shader::Stage;

use super::{Body, Operand, Target, cast};
use crate::Result;
use crate::read::{Id, Instruction};

/// What an atomic function works on.
struct Cell {
    /// How the names of its functions begin.
    family: &'static str,
    /// Their first arguments.
    arguments: String,
    kind: Kind,
}

const COUNTER: &str = "atomicCounter";

impl Cell {
    fn call(&self, operation: &str, data: &str) -> String {
        let comma = if data.is_empty() { "" } else { ", " };
        format!("{}{operation}({}{comma}{data})", self.family, self.arguments)
    }

    fn scalar(&self) -> Basic {
        Basic::vector(self.kind, 1)
    }

    fn load(&self) -> String {
        if self.family == COUNTER {
            self.call("", "")
        } else {
            self.call("Or", &format!("{}(0)", self.scalar()))
        }
    }
}

impl Body<'_, '_> {
    fn cell(&mut self, pointer: Id) -> Result<Cell> {
        let (family, (arguments, kind)) = match self.operand(pointer)? {
            Operand::Texel(image, choice) => ("imageAtomic", self.texel_arguments(&image, &choice)?),
            Operand::Place(place) => {
                let family =
                    if place.pointer.class == StorageClass::AtomicCounter { COUNTER } else { "atomic" };
                (family, (self.name(&place)?, place.pointer.pointee.numeric()?.kind))
            }
            Operand::Value(_) => invalid!("%{pointer} is not a pointer"),
        };
        Ok(Cell { family, arguments, kind })
    }

    /// Scope and semantics go unread: every atomic function is of the strongest that OpenGL has.
    pub(super) fn atomic(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        use Op::*;
        let ([pointer, _, _], operands) = instruction.split()?;
        let (op, cell) = (instruction.op, self.cell(pointer)?);
        let (is_counter, scalar) = (cell.family == COUNTER, cell.scalar());
        let mut data = |id| cast(&self.value(id)?, cell.kind);
        let call = match (op, operands) {
            (AtomicLoad, []) => cell.load(),
            (AtomicIIncrement, []) if is_counter => cell.call("Increment", ""),
            // This function alone gives the new value.
            (AtomicIDecrement, []) if is_counter => cell.call("Decrement", "") + " + 1u",
            (AtomicIIncrement, []) => cell.call("Add", &format!("{scalar}(1)")),
            (AtomicIDecrement, []) => cell.call("Add", &format!("{scalar}(-1)")),
            (AtomicExchange, &[value]) => cell.call("Exchange", &data(value)?),
            (AtomicIAdd, &[value]) => cell.call("Add", &data(value)?),
            (AtomicISub, &[value]) => cell.call("Add", &format!("-{}", data(value)?)),
            (AtomicAnd, &[value]) => cell.call("And", &data(value)?),
            (AtomicOr, &[value]) => cell.call("Or", &data(value)?),
            (AtomicXor, &[value]) => cell.call("Xor", &data(value)?),
            (AtomicCompareExchange | AtomicCompareExchangeWeak, &[_, value, expected]) => {
                cell.call("CompSwap", &format!("{}, {}", data(expected)?, data(value)?))
            }
            (AtomicSMin | AtomicUMin | AtomicSMax | AtomicUMax, &[value]) => {
                let operation = if matches!(op, AtomicSMin | AtomicUMin) { "Min" } else { "Max" };
                let kind = if matches!(op, AtomicSMin | AtomicSMax) { Kind::Int } else { Kind::Uint };
                if kind != cell.kind {
                    return self.bound_with_other_sign(target, &cell, operation, kind, value);
                }
                cell.call(operation, &data(value)?)
            }
            _ => invalid!("the Op{op:?} %{} has the wrong operands", target.id),
        };
        self.evaluate(target, &format!("{}({call})", target.ty.name))
    }

    /// GLSL takes the sign of a minimum or a maximum from the memory, so this swaps until nothing interferes.
    fn bound_with_other_sign(
        &mut self,
        target: &Target,
        cell: &Cell,
        operation: &str,
        kind: Kind,
        value: Id,
    ) -> Result<()> {
        let (scalar, other) = (cell.scalar(), Basic::vector(kind, 1));
        let bound = cast(&self.value(value)?, kind)?;
        let name = self.define(target, None)?;
        let swap = cell
            .call("CompSwap", &format!("old, {scalar}({}({other}(old), bound))", operation.to_lowercase()));
        self.line(&format!("{{ {other} bound = {bound}; {scalar} old, seen = {};", cell.load()))?;
        self.line(&format!("do {{ old = seen; seen = {swap}; }} while (seen != old);"))?;
        self.line(&format!("{name} = {}(old); }}", target.ty.name))
    }

    pub(super) fn store_atomically(&mut self, [pointer, _, _, value]: [Id; 4]) -> Result<()> {
        let cell = self.cell(pointer)?;
        let value = cast(&self.value(value)?, cell.kind)?;
        self.line(&format!("{};", cell.call("Exchange", &value)))
    }

    pub(super) fn barrier(&mut self, instruction: Instruction) -> Result<()> {
        let (execution, [scope, semantics]) = match *instruction.operands {
            [execution, scope, semantics] => (Some(self.module.integer(execution)?), [scope, semantics]),
            _ => (None, instruction.first()?),
        };
        let stage = self.module.entry_point.stage;
        let semantics = MemorySemantics::from_bits_retain(self.module.integer(semantics)?);
        let beyond_group = MemorySemantics::UNIFORM_MEMORY
            | MemorySemantics::IMAGE_MEMORY
            | MemorySemantics::ATOMIC_COUNTER_MEMORY;
        let is_for_group = stage == Stage::Compute && self.module.integer(scope)? == Scope::Workgroup as u32;
        if semantics.intersects(beyond_group) {
            self.line(if is_for_group { "groupMemoryBarrier();" } else { "memoryBarrier();" })?;
        } else if semantics.contains(MemorySemantics::WORKGROUP_MEMORY) && stage == Stage::Compute {
            self.line("memoryBarrierShared();")?;
        }
        // A subgroup is one invocation, which waits for no other.
        if execution == Some(Scope::Workgroup as u32) { self.line("barrier();") } else { Ok(()) }
    }
}
