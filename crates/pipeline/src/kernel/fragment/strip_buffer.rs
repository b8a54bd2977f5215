//! Carries each block's values from one loop of a fragment kernel to the next.

use vertigl_ir::{Builder, Int, Ptr, Scalar};

use crate::simd::LANES;

/// How many blocks go through one loop before the next begins. Their values stay in the level 1 cache.
pub const STRIP_BLOCKS: usize = 32;
const VECTOR_BYTES: usize = 4 * LANES;

/// Where a later loop finds a value.
#[derive(Clone, Copy)]
pub enum Buffered<'b> {
    Constant(Int<'b>),
    Stored { records: Ptr<'b>, record_bytes: usize, offset: usize },
}

impl<'b> Buffered<'b> {
    /// The value of the strip's block number `block`.
    pub fn get(self, block: Scalar<'b>) -> Int<'b> {
        match self {
            Self::Constant(value) => value,
            Self::Stored { .. } => self.address(block).load(0),
        }
    }

    /// Only for a value that is not a constant.
    pub fn address(self, block: Scalar<'b>) -> Ptr<'b> {
        let Self::Stored { records, record_bytes, offset } = self else {
            unreachable!("a constant is not stored")
        };
        // The address depends on the reading loop's counter, so no load can move out of that loop.
        records.constant() + block * record_bytes + offset
    }
}

/// The record that one loop leaves for each block.
pub struct StripBuffer<'b> {
    block: Scalar<'b>,
    records: Ptr<'b>,
    record_bytes: usize,
    used: usize,
}

impl<'b> StripBuffer<'b> {
    pub fn new(b: &'b Builder, block: Scalar<'b>, most_values: usize) -> Self {
        let record_bytes = most_values * VECTOR_BYTES;
        Self { block, records: b.stack(STRIP_BLOCKS * record_bytes), record_bytes, used: 0 }
    }

    pub fn put(&mut self, value: Int<'b>) -> Buffered<'b> {
        if value.constant().is_some() {
            return Buffered::Constant(value);
        }
        let Self { block, records, record_bytes, used: offset } = *self;
        assert!(offset < record_bytes, "the buffer has room for the value");
        (records + block * record_bytes).store(offset, value);
        self.used += VECTOR_BYTES;
        Buffered::Stored { records, record_bytes, offset }
    }
}
