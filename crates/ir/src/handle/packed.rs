//! An [`Int`] seen as sixteen 16-bit or thirty-two 8-bit elements. A literal operand is still a
//! 32-bit lane, so 128 in each 16-bit element is `0x0080_0080`.

use super::{Int, Operand};
use crate::Op;

impl<'b> Int<'b> {
    binary_methods! { Int:
        add16 => Add16,
        sub16 => Sub16,
        mul_low16 => Mul16,
        mul_high16 => MulHigh16,
        mul_high_unsigned16 => MulHighU16,
        /// `(a * b + 0x4000) >> 15`, signed: `pmulhrsw`.
        mul_round16 => MulRound16,
        add_saturating16 => AddSat16,
        sub_saturating16 => SubSat16,
        add_saturating_unsigned16 => AddSatU16,
        sub_saturating_unsigned16 => SubSatU16,
        min16 => Min16,
        max16 => Max16,
        min_unsigned16 => MinU16,
        max_unsigned16 => MaxU16,
        /// Unsigned, rounding up.
        average16 => AverageU16,
        eq16 => Eq16,
        gt16 => Gt16,
        /// The sum of each lane's two signed 16-bit products: `pmaddwd`.
        mul_add_pairs16 => MulAddPairs16,
        add8 => Add8,
        sub8 => Sub8,
        add_saturating_unsigned8 => AddSatU8,
        sub_saturating_unsigned8 => SubSatU8,
        min_unsigned8 => MinU8,
        max_unsigned8 => MaxU8,
        /// Unsigned, rounding up.
        average8 => AverageU8,
        eq8 => Eq8,
        /// Multiplies these unsigned bytes by `other`'s signed ones, and adds pairs with signed
        /// saturation: `pmaddubsw`.
        mul_add_pairs8 => MulAddPairs8,
    }

    // In each half: this vector's elements and then `other`'s, taken as signed and saturated to half
    // the width that the name gives.
    binary_methods! { Int:
        pack32 => Pack32,
        pack_unsigned32 => PackU32,
        pack16 => Pack16,
        pack_unsigned16 => PackU16,
    }

    // In each half: the elements of its low or high eight bytes, alternating with `other`'s.
    binary_methods! { Int:
        interleave_low8 => Low8,
        interleave_high8 => High8,
        interleave_low16 => Low16,
        interleave_high16 => High16,
        interleave_low32 => Low32,
        interleave_high32 => High32,
        interleave_low64 => Low64,
        interleave_high64 => High64,
    }

    pub fn shl16(self, count: u8) -> Self {
        self.unary(Op::Shl16, count)
    }

    /// Arithmetic.
    pub fn shr16(self, count: u8) -> Self {
        self.unary(Op::Sar16, count)
    }

    pub fn shr_logical16(self, count: u8) -> Self {
        self.unary(Op::Shr16, count)
    }

    /// Picks bytes within each half. An index from 128 up gives zero.
    pub fn shuffle_bytes(self, pattern: [u8; 16]) -> Self {
        self.shuffle_bytes_by(self.builder.lanes(bytemuck::cast([pattern; 2])))
    }

    pub fn shuffle_bytes_by(self, pattern: Self) -> Self {
        self.binary(Op::ShuffleBytes, pattern)
    }
}
