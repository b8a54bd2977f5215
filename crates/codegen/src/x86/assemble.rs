//! Lays out the frame, and encodes a listing behind the function's constants and tables.

use vertigl_ir::{Function, Type};

use super::asm::{Asm, Listing, Reg, RegMem, frame};
use super::opcodes::{MOV_STORE, Opcode, VMOVUPS_STORE};
use crate::lifetimes::SlotPool;

/// Pushes `rbp`, `rbx` and `r12` to `r15`, then `mov rbp, rdi`.
const PROLOGUE: &[u8] = &[0x55, 0x53, 0x41, 0x54, 0x41, 0x55, 0x41, 0x56, 0x41, 0x57, 0x48, 0x89, 0xfd];
/// Pops them again, then `vzeroupper` and `ret`.
const EPILOGUE: &[u8] = &[0x41, 0x5f, 0x41, 0x5e, 0x41, 0x5d, 0x41, 0x5c, 0x5b, 0x5d, 0xc5, 0xf8, 0x77, 0xc3];
/// `xor eax, eax`.
const NO_CONTINUATION: &[u8] = &[0x31, 0xc0];
/// `lock or dword [rsp], 0`, which costs less than `mfence`.
const FENCE: &[u8] = &[0xf0, 0x83, 0x0c, 0x24, 0x00];

pub struct Image {
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub frame_bytes: usize,
}

struct Assembler {
    bytes: Vec<u8>,
    /// The offset of each value's slot in the frame, if it has one.
    slots: Vec<i32>,
    private: i32,
}

pub fn assemble(function: &Function, listing: &Listing) -> Image {
    let mut this = Assembler::new(function, listing);
    this.bytes.extend_from_slice(bytemuck::cast_slice(&function.constants));
    this.bytes.extend_from_slice(bytemuck::cast_slice(&function.tables));
    let entry = this.bytes.len().next_multiple_of(64);
    this.bytes.resize(entry, 0);
    this.bytes.extend_from_slice(PROLOGUE);

    let mut labels = vec![0; listing.labels];
    let mut jumps = Vec::new();
    for &asm in &listing.code {
        match asm {
            Asm::Inst { opcode, reg, extra, place, immediate } => {
                this.encode(opcode, reg, extra, place, immediate)
            }
            Asm::Defined(value, reg) if let Some(owner) = listing.stores[value.index()] => {
                let store = if reg.ty() == Type::Vector { VMOVUPS_STORE } else { MOV_STORE };
                this.encode(store, reg, Reg::NONE, RegMem::Slot(owner, 0), 0);
            }
            Asm::Defined(..) => {}
            Asm::Jump(condition, label) => {
                match condition {
                    Some(code) => this.bytes.extend_from_slice(&[0x0f, 0x80 + code, 0, 0, 0, 0]),
                    None => this.bytes.extend_from_slice(&[0xe9, 0, 0, 0, 0]),
                }
                jumps.push((this.bytes.len(), label));
            }
            Asm::Label(label) => labels[label.0 as usize] = this.bytes.len(),
            Asm::Call(label) => {
                this.bytes.extend_from_slice(&[0xe8, 0, 0, 0, 0]);
                jumps.push((this.bytes.len(), label));
            }
            Asm::Return => this.bytes.push(0xc3),
            Asm::Exit => this.bytes.extend(NO_CONTINUATION.iter().chain(EPILOGUE)),
            Asm::Yield => {
                const MOV_EAX: u8 = 0xb8;
                this.bytes.push(MOV_EAX);
                let continuation = (this.bytes.len() + size_of::<u32>() + EPILOGUE.len()) as u32;
                this.bytes.extend(continuation.to_le_bytes().iter().chain(EPILOGUE).chain(PROLOGUE));
            }
            Asm::Lock => this.bytes.push(0xf0),
            Asm::Fence => this.bytes.extend_from_slice(FENCE),
        }
    }
    for (end, label) in jumps {
        let distance = labels[label.0 as usize] as i32 - end as i32;
        this.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }
    Image { bytes: this.bytes, entry, frame_bytes: this.private as usize + function.stack_bytes }
}

/// An instruction's bytes, gathered in a register. None is longer than 15.
#[derive(Default)]
struct Bytes {
    bits: u128,
    len: usize,
}

impl Bytes {
    fn push(&mut self, byte: u8) {
        self.push_integer(byte.into(), 1);
    }

    fn push_integer(&mut self, integer: i32, len: usize) {
        self.bits |= u128::from(u64::from(integer as u32) & ((1 << (8 * len)) - 1)) << (8 * self.len);
        self.len += len;
    }
}

impl Assembler {
    fn new(function: &Function, listing: &Listing) -> Self {
        let mut slots = vec![0; function.insts.len()];
        let mut start = frame::SPILLS;
        for (ty, size) in [(Type::Scalar, 8), (Type::Vector, 32)] {
            let mut pool = SlotPool::new(function);
            for spill in listing.spills.iter().filter(|spill| function.inst(spill.value).op.result() == ty) {
                slots[spill.value.index()] = start + size * pool.take(spill.start, spill.end) as i32;
            }
            start += (size as u32 * pool.count()).next_multiple_of(32) as i32;
        }
        Self { bytes: Vec::with_capacity(6 * listing.code.len()), slots, private: start }
    }

    #[inline]
    fn encode(&mut self, opcode: Opcode, reg: Reg, extra: Reg, place: RegMem, immediate: i32) {
        let (base, index, displacement) = match place {
            RegMem::Reg(base) => (base, None, 0),
            RegMem::Memory(base, displacement) => (base, None, displacement),
            RegMem::Indexed(base, index, displacement) => (base, Some(index), displacement),
            RegMem::Slot(value, offset) => (Reg::FRAME, None, self.slots[value.index()] + i32::from(offset)),
            RegMem::Private(offset) => (Reg::FRAME, None, self.private.wrapping_add(offset)),
            RegMem::Data(offset) => (Reg::NONE, None, offset),
        };
        let high = |reg: Reg| reg.0 >> 3 & 1;
        let extensions = high(reg) << 2 | index.map_or(0, high) << 1 | high(base);

        let mut out = Bytes::default();
        if opcode.vex {
            let tail = (!extra.0 & 15) << 3 | u8::from(opcode.long) << 2 | opcode.prefix;
            if extensions & 3 == 0 && opcode.map == 1 && !opcode.wide {
                out.push_integer(i32::from_le_bytes([0xc5, !extensions >> 2 << 7 | tail, opcode.byte, 0]), 3);
            } else {
                let fields = [!extensions << 5 | opcode.map, u8::from(opcode.wide) << 7 | tail];
                out.push_integer(i32::from_le_bytes([0xc4, fields[0], fields[1], opcode.byte]), 4);
            }
        } else {
            if opcode.prefix != 0 {
                out.push([0x66, 0xf3, 0xf2][usize::from(opcode.prefix) - 1]);
            }
            // A byte store needs the prefix to name the low byte of `rsi` or `rdi`.
            if opcode.wide || extensions != 0 || opcode.byte == 0x88 {
                out.push(0x40 | u8::from(opcode.wide) << 3 | extensions);
            }
            if opcode.map == 1 {
                out.push(0x0f);
            }
            out.push(opcode.byte);
        }

        let (reg_field, base_field) = ((reg.0 & 7) << 3, base.0 & 7);
        let immediate_bytes = usize::from(opcode.immediate_bytes);
        match place {
            RegMem::Reg(_) => out.push(0xc0 | reg_field | base_field),
            RegMem::Data(_) => {
                out.push(reg_field | 5);
                let end = self.bytes.len() + out.len + 4 + immediate_bytes;
                out.push_integer(displacement.wrapping_sub(end as i32), 4);
            }
            _ => {
                // Base 5 with no displacement, and base 4 with no index byte, mean something else.
                let (mode, len) = match displacement {
                    0 if base_field != 5 => (0x00, 0),
                    -128..128 => (0x40, 1),
                    _ => (0x80, 4),
                };
                if index.is_some() || base_field == 4 {
                    out.push(mode | reg_field | 4);
                    out.push(index.map_or(4, |index| index.0 & 7) << 3 | base_field);
                } else {
                    out.push(mode | reg_field | base_field);
                }
                out.push_integer(displacement, len);
            }
        }
        out.push_integer(immediate, immediate_bytes);

        let end = self.bytes.len() + out.len;
        self.bytes.extend_from_slice(&out.bits.to_le_bytes());
        self.bytes.truncate(end);
    }
}
