//! Loads and stores. Offsets are in bytes, and nothing needs to be aligned.

use super::{Handle, Int, Mask, Operand, Scalar, transpose4};
use crate::{Builder, Inst, LANES, Op, Value};

/// An address.
#[derive(Clone, Copy, Debug)]
pub struct Ptr<'b> {
    address: Scalar<'b>,
    constant: bool,
}

/// A [`Var`](crate::Var) points to constant memory if its first value does.
impl<'b> Handle<'b> for Ptr<'b> {
    fn part(self, _: usize) -> Value {
        self.address.value
    }

    fn with_parts(self, part: impl FnMut(usize) -> Value) -> Self {
        Self { address: self.address.with_parts(part), ..self }
    }
}

impl<'b, T: Operand<'b, Scalar<'b>>> std::ops::Add<T> for Ptr<'b> {
    type Output = Self;

    fn add(self, bytes: T) -> Self {
        Self { address: self.address + bytes, ..self }
    }
}

impl<'b, T: Operand<'b, Scalar<'b>>> std::ops::Sub<T> for Ptr<'b> {
    type Output = Self;

    fn sub(self, bytes: T) -> Self {
        Self { address: self.address - bytes, ..self }
    }
}

impl<'b> Scalar<'b> {
    pub fn as_ptr(self) -> Ptr<'b> {
        Ptr { address: self, constant: false }
    }
}

impl<'b> Ptr<'b> {
    pub fn builder(self) -> &'b Builder {
        self.address.builder
    }

    pub fn address(self) -> Scalar<'b> {
        self.address
    }

    /// Promises that what is read through this pointer, and those offset from it, does not change
    /// while the kernel runs. Such loads are shared, and move out of the loops that their address
    /// does not depend on, past any branch in between. A loaded pointer needs its own promise.
    pub fn constant(self) -> Self {
        Self { constant: true, ..self }
    }

    pub(super) fn access(self, op: Op, mode: u8, offset: usize, rest: &[Value]) -> Value {
        let (base, displacement) = match i32::try_from(offset) {
            Ok(displacement) => (self.address, displacement),
            Err(_) => (self.address + offset, 0),
        };
        let mut inst = Inst::new(op, &[base.value]).with_mode(mode).with_immediate(displacement);
        inst.args[1..=rest.len()].copy_from_slice(rest);
        inst.constant_memory = self.constant && op.class() == crate::Class::Load;
        self.builder().graph().emit(inst)
    }

    fn load_scalar(self, bytes: u8, offset: usize) -> Scalar<'b> {
        Scalar::new(self.builder(), self.access(Op::LoadScalar, bytes, offset, &[]))
    }

    fn load_vector(self, op: Op, mode: u8, offset: usize, rest: &[Value]) -> Int<'b> {
        Int::new(self.builder(), self.access(op, mode, offset, rest))
    }

    pub fn load_ptr(self, offset: usize) -> Self {
        self.load_u64(offset).as_ptr()
    }

    pub fn load_u64(self, offset: usize) -> Scalar<'b> {
        self.load_scalar(8, offset)
    }

    pub fn load_u32(self, offset: usize) -> Scalar<'b> {
        self.load_scalar(4, offset)
    }

    pub fn load_u16(self, offset: usize) -> Scalar<'b> {
        self.load_scalar(2, offset)
    }

    pub fn load_u8(self, offset: usize) -> Scalar<'b> {
        self.load_scalar(1, offset)
    }

    /// Eight consecutive words.
    pub fn load(self, offset: usize) -> Int<'b> {
        self.load_vector(Op::Load, 0, offset, &[])
    }

    /// One word, in every lane.
    pub fn broadcast(self, offset: usize) -> Int<'b> {
        self.load_vector(Op::Broadcast, 4, offset, &[])
    }

    /// Four consecutive words, in both halves.
    pub fn broadcast4(self, offset: usize) -> Int<'b> {
        self.load_vector(Op::Broadcast, 16, offset, &[])
    }

    /// The word at each lane's unsigned offset.
    pub fn gather(self, offsets: Int<'b>) -> Int<'b> {
        self.load_vector(Op::Gather, 0, 0, &[offsets.value])
    }

    /// Eight bytes for each lane: first those of lanes 0, 1, 4 and 5, then those of 2, 3, 6 and 7.
    pub fn gather_pairs(self, offsets: Int<'b>) -> [Int<'b>; 2] {
        [0, 2].map(|lane| self.load_vector(Op::Gather64, lane, 0, &[offsets.value]))
    }

    /// Two consecutive words for each lane.
    pub fn gather2(self, offsets: Int<'b>) -> [Int<'b>; 2] {
        if offsets.is_uniform() {
            return [0, 4].map(|word| (self + word).gather(offsets));
        }
        let [first, second] = self.gather_pairs(offsets);
        [first.shuffle(second, [0, 2, 0, 2]), first.shuffle(second, [1, 3, 1, 3])]
    }

    /// Four consecutive words for each lane.
    pub fn gather4(self, offsets: Int<'b>) -> [Int<'b>; 4] {
        if offsets.is_uniform() {
            return [0, 4, 8, 12].map(|word| (self + word).gather(offsets));
        }
        transpose4([0, 1, 2, 3].map(|lane| self.load_vector(Op::Gather128, lane, 0, &[offsets.value])))
    }

    pub fn store(self, offset: usize, value: Int<'b>) {
        self.access(Op::Store, 0, offset, &[value.value]);
    }

    pub fn prefetch(self) {
        self.access(Op::Prefetch, 0, 0, &[]);
    }

    /// All eight bytes.
    pub fn store_scalar(self, offset: usize, value: Scalar<'b>) {
        self.access(Op::StoreScalar, 8, offset, &[value.value]);
    }

    pub fn store_u32(self, offset: usize, value: Scalar<'b>) {
        self.access(Op::StoreScalar, 4, offset, &[value.value]);
    }

    pub fn store_u16(self, offset: usize, value: Scalar<'b>) {
        self.access(Op::StoreScalar, 2, offset, &[value.value]);
    }

    pub fn store_u8(self, offset: usize, value: Scalar<'b>) {
        self.access(Op::StoreScalar, 1, offset, &[value.value]);
    }

    /// Stores a word for each of `lanes`, lowest first. The other lanes' offsets may be anything, and
    /// no other byte is read or written, so other threads may be storing beside it.
    pub fn scatter(self, offsets: Int<'b>, value: Int<'b>, lanes: Mask<'b>) {
        self.scatter_words(offsets, &[value], lanes);
    }

    /// Like [`Self::scatter`], for one to four consecutive words. Of more than one, any lane may be last.
    pub fn scatter_words(self, offsets: Int<'b>, words: &[Int<'b>], lanes: Mask<'b>) {
        let target = |lane: usize| {
            lanes.bits().lane(lane).select(self.address + offsets.lane(lane), self.builder().sink()).as_ptr()
        };
        if let [word] = words {
            return (0..LANES).for_each(|lane| target(lane).store_u32(0, word.lane(lane)));
        }
        let rows = transpose4(std::array::from_fn(|word| words[word.min(words.len() - 1)]));
        for (lane, row) in rows.into_iter().enumerate() {
            let (lower, upper) = (target(lane), target(lane + 4));
            let store = |at: usize, bytes, row: Int| {
                (lower + at).access(Op::StoreRows, bytes, 0, &[(upper + at).address.value, row.value]);
            };
            store(0, if words.len() == 4 { 16 } else { 8 }, row);
            if words.len() == 3 {
                store(8, 4, row.shuffle(row, [2; 4]));
            }
        }
    }
}

impl Builder {
    /// Four elements of 1, 2 or 4 bytes at each pointer, zero-extended into the two halves.
    pub fn load_rows<'b>(&'b self, lower: Ptr<'b>, upper: Ptr<'b>, bytes_per_lane: usize) -> Int<'b> {
        const ZERO: u8 = 0x80;
        let lower = Ptr { constant: lower.constant && upper.constant, ..lower };
        let rows = lower.load_vector(Op::LoadRows, row_bytes(bytes_per_lane), 0, &[upper.address.value]);
        if bytes_per_lane == 4 {
            return rows;
        }
        let source =
            |i: usize| if i % 4 < bytes_per_lane { (i / 4 * bytes_per_lane + i % 4) as u8 } else { ZERO };
        rows.shuffle_bytes(std::array::from_fn(source))
    }

    /// The inverse of [`Self::load_rows`]. It keeps the low bytes of each lane.
    pub fn store_rows<'b>(&'b self, lower: Ptr<'b>, upper: Ptr<'b>, bytes_per_lane: usize, value: Int<'b>) {
        let source = |i: usize| (i / bytes_per_lane % 4 * 4 + i % bytes_per_lane) as u8;
        let rows = if bytes_per_lane == 4 { value } else { value.shuffle_bytes(std::array::from_fn(source)) };
        lower.access(Op::StoreRows, row_bytes(bytes_per_lane), 0, &[upper.address.value, rows.value]);
    }
}

fn row_bytes(bytes_per_lane: usize) -> u8 {
    assert!(matches!(bytes_per_lane, 1 | 2 | 4));
    4 * bytes_per_lane as u8
}
