//! The instruction set. Vector operations are those of AVX2, so "half" means four lanes.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Vector,
    Scalar,
    /// The instruction has no result.
    Void,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Known on entry.
    Leaf,
    /// Pure, and each lane of the result depends on that lane of the operands alone.
    Lanewise,
    /// Any other pure operation.
    Pure,
    Load,
    Store,
    /// Reads and writes a word in one step, as other threads see it, and is a fence too.
    Atomic,
    /// Reads a variable where control flow joins.
    Get,
    /// Gives a variable its value for the next edge.
    Set,
    Control,
}

macro_rules! operations {
    ($($class:ident $operands:tt -> $result:ident { $($(#[$doc:meta])* $name:ident),* $(,)? })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($($(#[$doc])* $name,)*)* }

        impl Op {
            pub const ALL: &[Op] = &[$($(Op::$name,)*)*];
        }

        const SIGNATURES: [Signature; Op::ALL.len()] = {
            use Type::*;
            [$($({
                let _ = Op::$name;
                Signature { class: Class::$class, operands: &$operands, result: $result }
            },)*)*]
        };
    };
}

struct Signature {
    class: Class,
    operands: &'static [Type],
    result: Type,
}

operations! {
    Leaf [] -> Vector {
        /// `immediate` indexes the function's constants.
        Const,
    }
    Leaf [] -> Scalar {
        ScalarConst,
        Parameter,
        /// The address `immediate` bytes into the kernel's private memory.
        Stack,
        /// The address `immediate` bytes into the function's tables.
        Table,
    }
    Lanewise [Vector] -> Vector {
        FSqrt, FRound, FloatToInt, RoundToInt, IntToFloat, Abs,
        /// By `mode` bits, as are the four that follow.
        Shl, Shr, Sar, Shl16, Shr16,
    }
    Lanewise [Vector, Vector] -> Vector {
        FAdd, FSub, FMul, FDiv, FMin, FMax, FCompare,
        Add, Sub, Mul, And, Or, Xor,
        /// `!a & b`.
        AndNot,
        Min, Max, MinU, MaxU, Eq, Gt, ShlBy, ShrBy, SarBy,
        Add16, Max16, MulHighU16, MulRound16, MulAddPairs16, MulAddPairs8,
    }
    Lanewise [Vector, Vector, Vector] -> Vector {
        Fma,
        /// `b` where the sign bit of `a` is set, and `c` elsewhere. `a` is a mask unless `mode` is
        /// [`mode::SELECT_BY_SIGN`].
        Select,
    }
    Pure [Vector] -> Vector {
        DSqrt, DRound,
        /// Widens the lower half, as do the two that follow.
        HalfToFloat, FloatToDouble, IntToDouble,
        /// Narrows into the lower half and clears the upper, as do the two that follow.
        FloatToHalf, DoubleToFloat, DoubleToInt,
        /// Each two bits of `mode` choose a 64-bit element.
        Permute64,
    }
    Pure [Vector, Vector] -> Vector {
        DAdd, DSub, DMul, DDiv, DMin, DMax, DCompare,
        /// The 64-bit products of the even lanes, unsigned.
        MulEven,
        Pack32, PackU16, ShuffleBytes,
        Low16, High16, Low32, High32, Low64, High64,
        /// In each half, two lanes of `a` and then two of `b`, each chosen by two bits of `mode`.
        Shuffle,
        /// `b` in the lanes whose bit is set in `mode`, and `a` elsewhere.
        Blend,
        /// Each nibble of `mode` chooses among the four halves of `a` and `b`.
        Halves,
        /// The lanes of `b` that `a` names.
        Permute,
    }
    Pure [Vector, Vector, Vector] -> Vector { DFma }
    Pure [Scalar] -> Vector { Splat }
    Pure [Vector] -> Scalar { Lane, SignBits }
    Pure [Scalar] -> Scalar { CountOnes, TrailingZeros }
    Pure [Scalar, Scalar] -> Scalar { SAdd, SSub, SMul, SAnd, SOr, SXor, SShl, SShr, SSar, SCompare }
    Pure [Scalar, Scalar, Scalar] -> Scalar { SSelect }
    Load [Scalar] -> Scalar {
        /// `mode` bytes, zero-extended. Every access adds `immediate` to its address.
        LoadScalar,
    }
    Load [Scalar] -> Vector {
        Load,
        /// `mode` bytes (4, 8 or 16), repeated.
        Broadcast,
    }
    Load [Scalar, Scalar] -> Vector {
        /// `mode` bytes (4, 8 or 16) into the start of each half; the rest is zero.
        LoadRows,
    }
    Load [Scalar, Vector] -> Vector {
        Gather,
        /// In each half, eight bytes at the offset in its lane `mode`, and eight at the next lane's.
        Gather64,
        /// In each half, sixteen bytes at the offset in its lane `mode`.
        Gather128,
    }
    Store [Scalar] -> Void {
        /// A hint that any address will soon be read. It is kept as a store would be.
        Prefetch,
    }
    Store [] -> Void {
        /// Other threads see the accesses before it ahead of those after it.
        Fence,
    }
    Store [Scalar, Scalar] -> Void { StoreScalar }
    Store [Scalar, Vector] -> Void { Store }
    Store [Scalar, Scalar, Vector] -> Void { StoreRows }
    Atomic [Scalar, Scalar] -> Scalar {
        /// The word must be aligned. The result is what it was, zero-extended, as in the two that follow.
        AtomicAdd, AtomicExchange,
    }
    Atomic [Scalar, Scalar, Scalar] -> Scalar {
        /// Stores `c` if the word is `b`.
        AtomicCompareExchange,
    }
    Get [] -> Vector {
        /// `immediate` numbers the variable.
        Get,
    }
    Get [] -> Scalar { GetScalar }
    Set [Vector] -> Void { Set }
    Set [Scalar] -> Void { SetScalar }
    Control [Scalar] -> Void { If, BreakIf }
    Control [] -> Void {
        Else, EndIf, Loop, EndLoop,
        /// `immediate` numbers the routine, as it does in the two that follow.
        Routine, EndRoutine, Call,
        /// Returns to the host, which may resume after it.
        Yield,
    }
}

impl Op {
    #[inline]
    pub fn class(self) -> Class {
        SIGNATURES[self as usize].class
    }

    #[inline]
    pub fn operands(self) -> &'static [Type] {
        SIGNATURES[self as usize].operands
    }

    #[inline]
    pub fn result(self) -> Type {
        SIGNATURES[self as usize].result
    }

    /// Whether it is the marker before an arm, or before the body of a loop or a routine.
    #[inline]
    pub fn opens_scope(self) -> bool {
        matches!(self, Op::If | Op::Else | Op::Loop | Op::Routine)
    }

    /// Whether it is the marker after one.
    #[inline]
    pub fn closes_scope(self) -> bool {
        matches!(self, Op::Else | Op::EndIf | Op::EndLoop | Op::EndRoutine)
    }

    /// Whether swapping the two operands keeps every bit. Float arithmetic does not qualify: of two
    /// NaNs it returns the first.
    #[inline]
    pub fn commutes(self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | And | Or | Xor | Min | Max | MinU | MaxU | Eq | MulEven)
            || matches!(self, Add16 | Max16 | MulHighU16 | MulRound16 | MulAddPairs16)
            || matches!(self, SAdd | SMul | SAnd | SOr | SXor)
    }
}

/// Values of [`Inst::mode`](crate::Inst::mode). Where x86 has an encoding, they are that.
pub mod mode {
    pub const SELECT_BY_SIGN: u8 = 1;

    pub mod round {
        pub const EVEN: u8 = 8;
        pub const FLOOR: u8 = 9;
        pub const CEIL: u8 = 10;
        pub const TRUNC: u8 = 11;
    }

    /// Float predicates; all of these are false for a NaN.
    pub mod float {
        pub const EQ: u8 = 0;
        pub const LT: u8 = 1;
        pub const LE: u8 = 2;
        pub const GE: u8 = 13;
        pub const GT: u8 = 14;
        /// Toggle this bit for the complement.
        pub const NOT: u8 = 4;
    }

    pub mod scalar {
        pub const BELOW: u8 = 2;
        pub const EQ: u8 = 4;
        pub const BELOW_OR_EQ: u8 = 6;
        pub const LT: u8 = 12;
        pub const LE: u8 = 14;
        /// Toggle this bit for the complement.
        pub const NOT: u8 = 1;
        pub const NE: u8 = EQ ^ NOT;
    }

    pub mod fma {
        pub const NEGATE_ADDEND: u8 = 2;
        pub const NEGATE_PRODUCT: u8 = 4;
    }
}
