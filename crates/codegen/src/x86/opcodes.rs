//! Instruction encodings, from the Intel manual.

use vertigl_ir::Op;

#[derive(Clone, Copy, Debug)]
pub struct Opcode {
    pub byte: u8,
    /// The escape: 0 for none, 1 for `0F`, 2 for `0F 38`, 3 for `0F 3A`.
    pub map: u8,
    /// 0 for none, 1 for `66`, 2 for `F3`, 3 for `F2`.
    pub prefix: u8,
    pub vex: bool,
    /// VEX.L: the operands are 256 bits.
    pub long: bool,
    /// VEX.W or REX.W.
    pub wide: bool,
    pub immediate_bytes: u8,
}

const fn ymm(prefix: u8, map: u8, byte: u8) -> Opcode {
    Opcode { byte, map, prefix, vex: true, long: true, wide: false, immediate_bytes: (map == 3) as u8 }
}

const fn xmm(prefix: u8, map: u8, byte: u8) -> Opcode {
    Opcode { long: false, ..ymm(prefix, map, byte) }
}

const fn dword(map: u8, byte: u8) -> Opcode {
    Opcode { vex: false, ..xmm(0, map, byte) }
}

const fn qword(map: u8, byte: u8) -> Opcode {
    dword(map, byte).wide()
}

impl Opcode {
    const fn wide(self) -> Self {
        Self { wide: true, ..self }
    }

    const fn immediate(self, immediate_bytes: u8) -> Self {
        Self { immediate_bytes, ..self }
    }

    /// A member of a family that is numbered from this opcode, such as the conditional moves.
    pub const fn plus(self, offset: u8) -> Self {
        Self { byte: self.byte + offset, ..self }
    }
}

pub const VMOVUPS: Opcode = ymm(0, 1, 0x10);
pub const VMOVUPS_STORE: Opcode = ymm(0, 1, 0x11);
pub const VMOVD: Opcode = xmm(1, 1, 0x6e);
pub const VMOVD_STORE: Opcode = xmm(1, 1, 0x7e);
pub const VINSERTF128: Opcode = ymm(1, 3, 0x18);
pub const VEXTRACTF128: Opcode = ymm(1, 3, 0x19);
pub const VMOVMSKPS: Opcode = ymm(0, 1, 0x50);
pub const VPSHUFD: Opcode = ymm(1, 1, 0x70).immediate(1);

pub const MOV: Opcode = qword(0, 0x8b);
pub const MOV32: Opcode = dword(0, 0x8b);
pub const MOV_STORE: Opcode = qword(0, 0x89);
pub const MOV_IMMEDIATE: Opcode = qword(0, 0xc7).immediate(4);
pub const LEA: Opcode = qword(0, 0x8d);
pub const TEST: Opcode = qword(0, 0x85);
pub const IMUL: Opcode = qword(1, 0xaf);
pub const IMUL_IMMEDIATE: Opcode = qword(0, 0x69).immediate(4);
pub const SHIFT_IMMEDIATE: Opcode = qword(0, 0xc1).immediate(1);
pub const POPCNT: Opcode = Opcode { prefix: 2, ..qword(1, 0xb8) };
pub const TZCNT: Opcode = Opcode { prefix: 2, ..qword(1, 0xbc) };
pub const CMOV: Opcode = qword(1, 0x40);
/// Column 1 fetches into every level of cache.
pub const PREFETCH: Opcode = dword(1, 0x18);
pub const SET: Opcode = dword(1, 0x90);
pub const XADD: Opcode = dword(1, 0xc1);
pub const XCHG: Opcode = dword(0, 0x87);
/// It compares with `eax`, and leaves the old word there.
pub const CMPXCHG: Opcode = dword(1, 0xb1);

/// Loads 4, 8 or 16 bytes into a vector register and clears the rest; and the matching store.
pub fn partial_vector(bytes: u8) -> (Opcode, Opcode) {
    match bytes {
        4 => (VMOVD, VMOVD_STORE),
        8 => (xmm(2, 1, 0x7e), xmm(1, 1, 0xd6)),
        _ => (xmm(0, 1, 0x10), xmm(0, 1, 0x11)),
    }
}

pub fn broadcast(bytes: u8) -> Opcode {
    ymm(1, 2, 0x18).plus(bytes / 8)
}

/// Loads 1, 2, 4 or 8 bytes into a general register with zero extension; and the matching store.
pub fn scalar_move(bytes: u8) -> (Opcode, Opcode) {
    match bytes {
        1 => (dword(1, 0xb6), dword(0, 0x88)),
        2 => (dword(1, 0xb7), Opcode { prefix: 1, ..dword(0, 0x89) }),
        4 => (MOV32, dword(0, 0x89)),
        _ => (MOV, MOV_STORE),
    }
}

/// The two-operand integer instructions share a row of opcodes; this is an operation's column.
pub fn column(op: Op) -> u8 {
    match op {
        Op::SAdd => 0,
        Op::SOr => 1,
        Op::SAnd => 4,
        Op::SSub => 5,
        Op::SXor => 6,
        _ => 7,
    }
}

pub fn arithmetic(op: Op) -> Opcode {
    if op == Op::SMul { IMUL } else { qword(0, 3).plus(8 * column(op)) }
}

/// It takes the [`column`] in its register field.
pub fn arithmetic_immediate(immediate: i32) -> Opcode {
    if i8::try_from(immediate).is_ok() { qword(0, 0x83).immediate(1) } else { qword(0, 0x81).immediate(4) }
}

/// The form with its count in a register, and the register field of [`SHIFT_IMMEDIATE`].
pub fn scalar_shift(op: Op) -> (Opcode, u8) {
    let (prefix, field) = match op {
        Op::SShl => (1, 4),
        Op::SShr => (3, 5),
        _ => (2, 7),
    };
    (xmm(prefix, 2, 0xf7).wide(), field)
}

/// A shift by an immediate, and its register field.
pub fn vector_shift(op: Op) -> (Opcode, u8) {
    let field = match op {
        Op::Shr | Op::Shr16 => 2,
        Op::Sar => 4,
        _ => 6,
    };
    (ymm(1, 1, if matches!(op, Op::Shl | Op::Shr | Op::Sar) { 0x72 } else { 0x71 }).immediate(1), field)
}

/// `form` is 0 for the operand order 132, 1 for 213 and 2 for 231.
pub fn fma(op: Op, form: u8, signs: u8) -> Opcode {
    Opcode { wide: op == Op::DFma, ..ymm(1, 2, 0x98).plus(16 * form + signs) }
}

/// The one instruction for a vector operation. If it takes an immediate, that is the IR's `mode`.
pub fn vector(op: Op) -> Opcode {
    use Op::*;
    let (single, double) = (|byte| ymm(0, 1, byte), |byte| ymm(1, 1, byte));
    let (integer, extended) = (double, |byte| ymm(1, 2, byte));
    match op {
        FSqrt => single(0x51),
        FAdd => single(0x58),
        FMul => single(0x59),
        FSub => single(0x5c),
        FMin => single(0x5d),
        FDiv => single(0x5e),
        FMax => single(0x5f),
        FCompare => single(0xc2).immediate(1),
        FRound => ymm(1, 3, 0x08),
        DSqrt => double(0x51),
        DAdd => double(0x58),
        DMul => double(0x59),
        DSub => double(0x5c),
        DMin => double(0x5d),
        DDiv => double(0x5e),
        DMax => double(0x5f),
        DCompare => double(0xc2).immediate(1),
        DRound => ymm(1, 3, 0x09),

        IntToFloat => single(0x5b),
        RoundToInt => double(0x5b),
        FloatToInt => ymm(2, 1, 0x5b),
        FloatToDouble => single(0x5a),
        DoubleToFloat => double(0x5a),
        IntToDouble => ymm(2, 1, 0xe6),
        DoubleToInt => double(0xe6),
        HalfToFloat => extended(0x13),
        FloatToHalf => ymm(1, 3, 0x1d),

        Add => integer(0xfe),
        Sub => integer(0xfa),
        Mul => extended(0x40),
        MulEven => integer(0xf4),
        Abs => extended(0x1e),
        And => integer(0xdb),
        AndNot => integer(0xdf),
        Or => integer(0xeb),
        Xor => integer(0xef),
        Min => extended(0x39),
        MinU => extended(0x3b),
        Max => extended(0x3d),
        MaxU => extended(0x3f),
        Eq => integer(0x76),
        Gt => integer(0x66),
        ShrBy => extended(0x45),
        SarBy => extended(0x46),
        ShlBy => extended(0x47),
        Select => ymm(1, 3, 0x4a),

        Add16 => integer(0xfd),
        MulHighU16 => integer(0xe4),
        MulRound16 => extended(0x0b),
        Max16 => integer(0xee),
        MulAddPairs16 => integer(0xf5),
        MulAddPairs8 => extended(0x04),

        Pack32 => integer(0x6b),
        PackU16 => integer(0x67),
        ShuffleBytes => extended(0x00),
        Low16 => integer(0x61),
        Low32 => integer(0x62),
        Low64 => integer(0x6c),
        High16 => integer(0x69),
        High32 => integer(0x6a),
        High64 => integer(0x6d),
        Shuffle => single(0xc6).immediate(1),
        Blend => ymm(1, 3, 0x02),
        Halves => ymm(1, 3, 0x46),
        Permute => extended(0x36),
        Permute64 => ymm(1, 3, 0x00).wide(),
        _ => unreachable!("{op:?} is not one vector instruction"),
    }
}
