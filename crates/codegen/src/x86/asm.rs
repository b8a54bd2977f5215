//! Machine instructions whose registers are settled but whose addresses are not.

use vertigl_ir::{Type, Value};

use super::opcodes::Opcode;
use crate::lifetimes::Position;

/// Numbers 0 to 15 are the vector registers, and 16 to 31 the general ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(pub u8);

impl Reg {
    /// For a field that an instruction does not use.
    pub const NONE: Self = Self(0);
    /// `rax` is never allocated: any instruction sequence may use it.
    pub const SCRATCH: Self = Self(16);
    /// `rbp`.
    pub const FRAME: Self = Self(21);

    /// A bit for each register that may hold a value of this type.
    pub fn class(ty: Type) -> u32 {
        const STACK_POINTER: u32 = 1 << 20;
        if ty == Type::Vector {
            0xffff
        } else {
            !(0xffff | STACK_POINTER | Self::SCRATCH.bit() | Self::FRAME.bit())
        }
    }

    /// The registers in a set of bits, lowest first.
    pub fn each(mut set: u32) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = (set != 0).then(|| Self(set.trailing_zeros() as u8));
            set &= set.wrapping_sub(1);
            lowest
        })
    }

    pub fn bit(self) -> u32 {
        1 << self.0
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn ty(self) -> Type {
        if self.0 < 16 { Type::Vector } else { Type::Scalar }
    }
}

/// The start of the frame. Spill slots and then the kernel's private memory follow.
pub mod frame {
    pub const PARAMETERS: i32 = 0;
    /// Holds a value while a cycle of moves turns.
    pub const CYCLE: i32 = 32;
    /// Holds a vector register while it is borrowed.
    pub const BORROWED: i32 = 64;
    pub const SPILLS: i32 = 96;
}

/// The operand that x86 calls r/m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RegMem {
    Reg(Reg),
    Memory(Reg, i32),
    /// The sum of two registers and a displacement.
    Indexed(Reg, Reg, i32),
    /// Some bytes into a value's spill slot.
    Slot(Value, u8),
    /// An offset into the kernel's private memory.
    Private(i32),
    /// An offset into the data before the code: the constants, then the tables.
    Data(i32),
}

impl From<Reg> for RegMem {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// An x86 condition code, as in [`vertigl_ir::mode::scalar`].
pub type Condition = u8;

#[derive(Clone, Copy, Debug)]
pub enum Asm {
    /// `extra` is the register in VEX's `vvvv` field. The opcode says how much of `immediate` counts.
    Inst {
        opcode: Opcode,
        reg: Reg,
        extra: Reg,
        place: RegMem,
        immediate: i32,
    },
    /// A value has just arrived in a register. If anything reads its slot, it is stored here, once.
    Defined(Value, Reg),
    Jump(Option<Condition>, Label),
    Label(Label),
    Call(Label),
    /// From a routine.
    Return,
    /// From the kernel.
    Exit,
    /// Leaves the kernel, and enters it again.
    Yield,
    /// Makes the next instruction atomic.
    Lock,
    Fence,
}

/// A value that needs a slot from one position to another.
pub struct Spill {
    pub start: Position,
    pub end: Position,
    pub value: Value,
}

pub struct Listing {
    pub code: Vec<Asm>,
    pub labels: usize,
    pub spills: Vec<Spill>,
    /// For each value that is stored where it is defined, the value whose slot it goes to.
    pub stores: Vec<Option<Value>>,
}
