//! An [`Int`] seen as sixteen 16-bit or thirty-two 8-bit elements. A literal operand is still a
//! 32-bit lane, so 128 in each 16-bit element is `0x0080_0080`.

use super::{Int, Operand};
use crate::Op;

impl<'b> Int<'b> {
    binary_methods! { Int:
        add16 => Add16,
        mul_high_unsigned16 => MulHighU16,
        /// `(a * b + 0x4000) >> 15`, signed: `pmulhrsw`.
        mul_round16 => MulRound16,
        max16 => Max16,
        /// The sum of each lane's two signed 16-bit products: `pmaddwd`.
        mul_add_pairs16 => MulAddPairs16,
        /// Multiplies these unsigned bytes by `other`'s signed ones, and adds pairs with signed
        /// saturation: `pmaddubsw`.
        mul_add_pairs8 => MulAddPairs8,
    }

    // In each half: this vector's elements and then `other`'s, taken as signed and saturated to half
    // the width that the name gives.
    binary_methods! { Int:
        pack32 => Pack32,
        pack_unsigned16 => PackU16,
    }

    // In each half: the elements of its low or high eight bytes, alternating with `other`'s.
    binary_methods! { Int:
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
