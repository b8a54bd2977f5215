//! Loads, stores and atomics on storage buffers and shared memory.
//!
//! An access of one to four words takes place only if all of them lie inside. Gathers and scatters are right for
//! any addresses, but take several instructions for each lane. So lanes that agree share one access, and lanes
//! that step evenly through memory get whole vectors or rows, behind a branch that checks them all at once.

use vertigl_ir::shader::{Atomic, AtomicOp};
use vertigl_ir::{Builder, Int, LANES, Mask, Ptr, Scalar, Stride, transpose4};

const WORD: usize = size_of::<u32>();
/// Eight lanes of it fit a displacement.
const LONGEST_STRIDE: usize = 1 << 24;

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

/// How the lanes' addresses lie.
#[derive(Clone, Copy)]
enum Pattern {
    Equal,
    /// So many bytes apart, and all inside.
    Progression(usize),
    Any,
}

impl<'b> Storage<'b> {
    pub fn load(&self, at: Int<'b>, words: usize) -> [Int<'b>; 4] {
        let b = self.builder();
        let loaded = [(); 4].map(|()| b.var(b.int(0)));
        self.by_pattern(at, words, Some(b.scalar(1)), |pattern| {
            let first = self.start + at.lane(0);
            let words = match pattern {
                Pattern::Equal => self.broadcast(at.lane(0), words),
                Pattern::Progression(_) if words == 1 => [first.load(0); 4],
                Pattern::Progression(stride) => {
                    let row =
                        |lane: usize| b.load_rows(first + lane * stride, first + (lane + 4) * stride, WORD);
                    transpose4([0, 1, 2, 3].map(row))
                }
                Pattern::Any => self.gather(at, words),
            };
            loaded.iter().zip(words).for_each(|(var, word)| var.set(word));
        });
        loaded.map(|var| var.get())
    }

    /// Its address is safe whatever branch it is in, since constant loads move out of those.
    fn broadcast(&self, at: Scalar<'b>, words: usize) -> [Int<'b>; 4] {
        let outside = match self.kind {
            Kind::Buffer { zeros, .. } => zeros,
            Kind::Shared => self.start,
        };
        let row = at.lt_unsigned(self.limit(words)).select((self.start + at).address(), outside.address());
        [0, 1, 2, 3].map(|word| self.for_reading(row.as_ptr()).broadcast(WORD * word))
    }

    /// So are these.
    fn gather(&self, at: Int<'b>, words: usize) -> [Int<'b>; 4] {
        let (start, inside) = (self.for_reading(self.start), self.inside(at, words).bits());
        let gathered = match words {
            1 => [start.gather(at & inside); 4],
            2 => {
                let [x, y] = start.gather2(at & inside);
                [x, y, x, y]
            }
            _ => start.gather4(at & inside),
        };
        if matches!(self.kind, Kind::Shared) { gathered } else { gathered.map(|word| word & inside) }
    }

    fn for_reading(&self, pointer: Ptr<'b>) -> Ptr<'b> {
        if matches!(self.kind, Kind::Buffer { is_constant: true, .. }) { pointer.constant() } else { pointer }
    }

    pub fn store(&self, at: Int<'b>, words: &[Int<'b>], lanes: Mask<'b>) {
        let (b, count) = (self.builder(), words.len());
        self.by_pattern(at, count, Some(lanes.all()), |pattern| {
            let first = self.start + at.lane(0);
            match pattern {
                Pattern::Equal => b.when(lanes.any() & at.lane(0).lt_unsigned(self.limit(count)), || {
                    let lane = lanes.to_bits().trailing_zeros();
                    words
                        .iter()
                        .enumerate()
                        .for_each(|(i, word)| first.store_u32(WORD * i, word.lane_at(lane)));
                }),
                Pattern::Progression(_) if count == 1 => first.store(0, words[0]),
                Pattern::Progression(stride) => {
                    first.scatter_words(b.lane_numbers() * stride as u32, words, b.mask(true));
                }
                Pattern::Any => self.start.scatter_words(at, words, lanes & self.inside(at, count)),
            }
        });
    }

    pub fn atomic(&self, at: Int<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b> {
        let (lanes, found) = (lanes & self.inside(at, 1), self.builder().var(atomic.expected));
        self.by_pattern(at, 1, None, |pattern| {
            // A locked instruction across two cache lines stalls every core, or faults.
            let at = (if matches!(pattern, Pattern::Equal) { at.lane(0).splat() } else { at }) & !3;
            found.set(match self.kind {
                Kind::Buffer { .. } => self.start.atomic(at, atomic, lanes),
                Kind::Shared => self.start.exclusive_atomic(at, atomic, lanes),
            });
        });
        match atomic.op {
            // Lanes that are left out seem to succeed, or they would try again for ever.
            AtomicOp::CompareExchange => lanes.select(found.get(), atomic.expected),
            _ => found.get(),
        }
    }

    /// Emits `access` for each pattern that the addresses are likely to have, with the tests that choose one. A
    /// progression also needs `wants_progression`.
    ///
    /// A loop's counter is found to be uniform only after the loop is built. The test for equal addresses then
    /// folds, and leaves no branch.
    fn by_pattern(
        &self,
        at: Int<'b>,
        words: usize,
        wants_progression: Option<Scalar<'b>>,
        access: impl Fn(Pattern),
    ) {
        let (b, stride) = (self.builder(), at.stride());
        let has_stride = |bytes: usize| match stride {
            Stride::Exactly(known) => b.scalar(i32::from(known as usize == bytes)),
            _ => (at - b.lane_numbers() * bytes as u32).eq(at.lane(0).splat()).all(),
        };
        // Single words gain only if they are consecutive.
        let likely = match stride {
            Stride::Exactly(bytes) | Stride::Probably(bytes) if words > 1 || bytes == 4 => {
                usize::try_from(bytes).ok()
            }
            Stride::Aligned(bits) if words == 1 && bits <= 2 => Some(WORD),
            _ => None,
        };
        let unequal = || match likely
            .filter(|bytes| (WORD * words..=LONGEST_STRIDE).contains(bytes))
            .zip(wants_progression)
        {
            Some((bytes, is_wanted)) => {
                let is_inside = (at.lane(0) + (LANES - 1) * bytes).lt_unsigned(self.limit(words));
                let holds = has_stride(bytes) & is_inside & is_wanted;
                b.when_else(holds, || access(Pattern::Progression(bytes)), || access(Pattern::Any));
            }
            None => access(Pattern::Any),
        };
        match stride {
            Stride::Exactly(0) => access(Pattern::Equal),
            Stride::Aligned(_) => b.when_else(has_stride(0), || access(Pattern::Equal), unequal),
            _ => unequal(),
        }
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
}
