//! Loads, stores and atomics on storage buffers and shared memory.
//!
//! An access of one to four words takes place only if all of them lie inside. Gathers and scatters are right for
//! any addresses, but take several instructions for each lane. So lanes that agree share one access, and lanes
//! that step evenly through memory get whole vectors or rows, behind a branch that checks them all at once.

use vertigl_ir::shader::{Atomic, AtomicOp};
use vertigl_ir::{Builder, Int, LANES, Mask, Ptr, Scalar, Stride, transpose4};

const WORD: usize = size_of::<u32>();

/// The bytes that a shader's addresses count from. A vector may be read at the start, even if there are none.
#[derive(Clone, Copy)]
pub struct Storage<'b> {
    pub start: Ptr<'b>,
    /// Under 2 GiB.
    pub bytes: Scalar<'b>,
    pub kind: Kind<'b>,
}

#[derive(Clone, Copy)]
pub enum Kind<'b> {
    /// What lies outside reads as the four words at `zeros`. With `is_constant`, the kernel writes no memory.
    Buffer { zeros: Ptr<'b>, is_constant: bool },
    /// One thread has it to itself, and what lies outside may read as any of it.
    Shared,
}

/// Lanes whose addresses are `stride` bytes apart and all inside, provided that `holds`.
struct Progression<'b> {
    holds: Scalar<'b>,
    first: Ptr<'b>,
    stride: usize,
}

impl<'b> Storage<'b> {
    pub fn load(&self, at: Int<'b>, words: usize) -> [Int<'b>; 4] {
        let b = self.builder();
        let Some(Progression { holds, first, stride }) = self.progression(at, words) else {
            return self.gather(at, words);
        };
        let loaded = [(); 4].map(|()| b.var(b.int(0)));
        let set = |words: [Int<'b>; 4]| loaded.iter().zip(words).for_each(|(var, word)| var.set(word));
        let row = |lane: usize| b.load_rows(first + lane * stride, first + (lane + 4) * stride, WORD);
        b.when_else(
            holds,
            || set(if words == 1 { [first.load(0); 4] } else { transpose4([0, 1, 2, 3].map(row)) }),
            || set(self.gather(at, words)),
        );
        loaded.map(|var| var.get())
    }

    /// Its addresses are safe whatever branch it is in, since constant loads move out of those.
    fn gather(&self, at: Int<'b>, words: usize) -> [Int<'b>; 4] {
        let gather = |start: Ptr<'b>, at| match words {
            1 => [start.gather(at); 4],
            2 => start.gather2(at).repeat(2).try_into().expect("two pairs are four"),
            _ => start.gather4(at),
        };
        let Kind::Buffer { zeros, is_constant } = self.kind else {
            return gather(self.start, at.min_unsigned((self.limit(words) - 1).max(0).splat()));
        };
        let promise = |start: Ptr<'b>| if is_constant { start.constant() } else { start };
        if at.is_uniform() {
            let is_inside = at.lane(0).lt_unsigned(self.limit(words));
            let row =
                promise(is_inside.select((self.start + at.lane(0)).address(), zeros.address()).as_ptr());
            return [0, 1, 2, 3].map(|word| row.broadcast(WORD * word));
        }
        let inside = self.inside(at, words).bits();
        gather(promise(self.start), at & inside).map(|word| word & inside)
    }

    pub fn store(&self, at: Int<'b>, words: &[Int<'b>], lanes: Mask<'b>) {
        let b = self.builder();
        let scatter = || self.start.scatter_words(at, words, lanes & self.inside(at, words.len()));
        if at.is_uniform() {
            b.when(lanes.any() & at.lane(0).lt_unsigned(self.limit(words.len())), || {
                let (row, lane) = (self.start + at.lane(0), lanes.to_bits().trailing_zeros());
                words.iter().enumerate().for_each(|(i, word)| row.store_u32(WORD * i, word.lane_at(lane)));
            });
        } else if let Some(Progression { holds, first, stride }) = self.progression(at, words.len()) {
            let store_all = || match words {
                &[word] => first.store(0, word),
                _ => first.scatter_words(b.lane_numbers() * stride as u32, words, b.mask(true)),
            };
            b.when_else(holds & lanes.all(), store_all, scatter);
        } else {
            scatter();
        }
    }

    pub fn atomic(&self, at: Int<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b> {
        // A locked instruction across two cache lines stalls every core, or faults.
        let (lanes, at) = (lanes & self.inside(at, 1), at & !3);
        let found = match self.kind {
            Kind::Buffer { .. } => self.start.atomic(at, atomic, lanes),
            Kind::Shared => self.start.exclusive_atomic(at, atomic, lanes),
        };
        // Lanes that are left out seem to succeed, or they would try again for ever.
        if atomic.op == AtomicOp::CompareExchange { lanes.select(found, atomic.expected) } else { found }
    }

    fn builder(&self) -> &'b Builder {
        self.start.builder()
    }

    /// So many words fit at any offset below this.
    fn limit(&self, words: usize) -> Scalar<'b> {
        (self.bytes - (WORD * words - 1)).max(0)
    }

    fn inside(&self, at: Int<'b>, words: usize) -> Mask<'b> {
        at.lt_unsigned(self.limit(words).splat())
    }

    /// `None` if that is impossible, or would gain too little to be worth a test.
    fn progression(&self, at: Int<'b>, words: usize) -> Option<Progression<'b>> {
        let b = self.builder();
        let (stride, is_even) = match at.stride() {
            Stride::Exactly(stride @ 1..0x100_0000) if words > 1 || stride == 4 => {
                (stride as usize, b.scalar(1))
            }
            stride if words == 1 && stride.allows(4) => {
                (WORD, (at - b.lane_numbers() * 4).eq(at.lane(0).splat()).all())
            }
            _ => return None,
        };
        let is_inside = (at.lane(0) + (LANES - 1) * stride).lt_unsigned(self.limit(words));
        Some(Progression { holds: is_even & is_inside, first: self.start + at.lane(0), stride })
    }
}
