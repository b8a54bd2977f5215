//! Moving data between lanes. As pixels, lanes 0 to 3 are a lower row and 4 to 7 the row above.

use super::{Float, Int, Mask, Scalar};
use crate::Op;

/// Packs four indices of two bits each.
fn fields(indices: [u8; 4]) -> u8 {
    indices.iter().rfold(0, |mode, index| mode << 2 | index & 3)
}

impl<'b> Int<'b> {
    /// Lane `i` takes lane `from[i]`.
    pub fn permute(self, from: [u8; 8]) -> Self {
        if from == [0, 1, 2, 3, 4, 5, 6, 7] || self.is_uniform() {
            self
        } else if (0..4).all(|i| from[i] < 4 && from[i + 4] == from[i] + 4) {
            self.shuffle(self, [from[0], from[1], from[2], from[3]])
        } else if (0..8).all(|i| from[i] == from[i & 4] & 4 | i as u8 & 3) {
            self.join_halves(self, [from[0] / 4, from[4] / 4])
        } else if (0..8).all(|i| from[i] == from[i & 6] & 6 | i as u8 & 1) {
            self.unary(Op::Permute64, fields([0, 2, 4, 6].map(|i| from[i] / 2)))
        } else {
            self.permute_by(self.builder.lanes(from.map(i32::from)))
        }
    }

    /// Only the low three bits of each index count.
    pub fn permute_by(self, from: Self) -> Self {
        from.binary(Op::Permute, self)
    }

    /// In each half: its lanes `from[0]` and `from[1]` of this vector, then `from[2]` and `from[3]`
    /// of `other`.
    pub fn shuffle(self, other: Self, from: [u8; 4]) -> Self {
        self.binary_with(Op::Shuffle, fields(from), other)
    }

    /// Takes `other` in the lanes whose bit is set.
    pub fn blend(self, other: Self, lanes: u8) -> Self {
        self.binary_with(Op::Blend, lanes, other)
    }

    /// Two of four halves: 0 and 1 are this vector's lower and upper, 2 and 3 are `other`'s.
    pub fn join_halves(self, other: Self, from: [u8; 2]) -> Self {
        self.binary_with(Op::Halves, fields([from[0], 0, from[1], 0]), other)
    }

    /// Zero-extended.
    pub fn lane(self, index: usize) -> Scalar<'b> {
        Scalar::new(self.builder, self.builder.emit(Op::Lane, index as u8 & 7, &[self.value]))
    }

    /// Like [`Self::lane`], for a lane that is chosen while the kernel runs.
    pub fn lane_at(self, index: Scalar<'b>) -> Scalar<'b> {
        self.permute_by(index.splat()).lane(0)
    }

    /// The top bit of each lane.
    pub fn sign_bits(self) -> Scalar<'b> {
        Scalar::new(self.builder, self.builder.emit(Op::SignBits, 0, &[self.value]))
    }
}

macro_rules! like_int {
    ($($type:ident $from_bits:ident),*) => {$(
        /// These move lanes as [`Int`]'s methods of the same names do.
        impl<'b> $type<'b> {
            pub fn permute(self, from: [u8; 8]) -> Self {
                self.bits().permute(from).$from_bits()
            }

            pub fn permute_by(self, from: Int<'b>) -> Self {
                self.bits().permute_by(from).$from_bits()
            }

            pub fn shuffle(self, other: Self, from: [u8; 4]) -> Self {
                self.bits().shuffle(other.bits(), from).$from_bits()
            }
        }
    )*};
}

like_int!(Float as_float, Mask as_mask);

/// Transposes the 4x4 matrix in the lower halves, and the one in the upper halves.
pub fn transpose4([a, b, c, d]: [Int; 4]) -> [Int; 4] {
    let (low, high) = ([0, 1, 0, 1], [2, 3, 2, 3]);
    let (ab, cd) = (a.interleave_low32(b), c.interleave_low32(d));
    let (x, y) = (ab.shuffle(cd, low), ab.shuffle(cd, high));
    let (ab, cd) = (a.interleave_high32(b), c.interleave_high32(d));
    [x, y, ab.shuffle(cd, low), ab.shuffle(cd, high)]
}
