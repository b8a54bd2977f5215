//! Masks: combining them, choosing by them, and asking about all their lanes.

use super::{Int, Mask, Operand, Scalar, Vector};
use crate::Op;

operators! { Mask, bool:
    BitAnd bitand BitAndAssign bitand_assign => |a, b| a.binary(Op::And, b);
    BitOr bitor BitOrAssign bitor_assign => |a, b| a.binary(Op::Or, b);
    BitXor bitxor BitXorAssign bitxor_assign => |a, b| a.binary(Op::Xor, b);
}

impl std::ops::Not for Mask<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

impl<'b> Mask<'b> {
    /// The state of every lane, if it is known while building.
    pub fn constant(self) -> Option<bool> {
        self.bits().constant().map(|word| word != 0)
    }

    /// Whether all lanes are known to be equal.
    pub fn is_uniform(self) -> bool {
        self.bits().is_uniform()
    }

    pub fn bits(self) -> Int<'b> {
        Int::new(self.builder, self.value)
    }

    pub fn eq(self, other: impl Operand<'b, Self>) -> Self {
        let other: Self = other.handle(self.builder);
        self.bits().eq(other.bits())
    }

    pub fn ne(self, other: impl Operand<'b, Self>) -> Self {
        self ^ other
    }

    /// `set` in the lanes of this mask, and `clear` in the others.
    pub fn select<T: Vector<'b>>(self, set: impl Operand<'b, T>, clear: impl Operand<'b, T>) -> T {
        let (set, clear) = (set.handle(self.builder), clear.handle(self.builder));
        set.with_parts(|i| self.builder.emit(Op::Select, 0, &[self.value, set.part(i), clear.part(i)]))
    }

    /// A bit for each lane.
    pub fn to_bits(self) -> Scalar<'b> {
        self.bits().sign_bits()
    }

    pub fn any(self) -> Scalar<'b> {
        self.to_bits().ne(0)
    }

    pub fn none(self) -> Scalar<'b> {
        self.to_bits().eq(0)
    }

    pub fn all(self) -> Scalar<'b> {
        self.to_bits().eq(0xff)
    }

    /// A loop that runs `body` with the number of each of its lanes, lowest first.
    pub fn for_each(self, body: impl FnOnce(Scalar<'b>)) {
        let b = self.builder;
        let left = b.var(self.to_bits());
        b.repeat(|| {
            b.break_if(left.get().eq(0));
            body(left.get().trailing_zeros());
            left.set(left.get() & (left.get() - 1));
        });
    }
}
