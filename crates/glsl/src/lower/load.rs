//! Reading and writing places.

use vertigl_ir::{Int, LANES, Mask, Ptr};

use super::Lowering;
use super::cells::{Slot, WORD_BYTES, width};
use super::place::{Place, Root, Step};
use crate::operations::Words;
use crate::types::Kind;

/// The offset of each of a place's words from the start of what it is a swizzle of, or of itself.
pub fn word_offsets(place: &Place<'_, '_>) -> impl Iterator<Item = usize> + use<> {
    let (swizzle, size) = (place.swizzle, place.ty.basic().map_or(1, |basic| basic.kind.words()));
    (0..width(&place.ty)).map(move |at| {
        swizzle.map_or(at, |(components, _)| usize::from(components[at / size]) * size + at % size)
    })
}

/// Chooses among the words that the steps can reach, by a chain of selects.
pub fn pick<'b>(word: &mut impl FnMut(usize) -> Int<'b>, offset: usize, steps: &[Step<'b>]) -> Int<'b> {
    let [step, rest @ ..] = steps else { return word(offset) };
    let mut choice = |at: usize| pick(word, offset + at * step.stride, rest);
    (1..step.count).fold(choice(0), |chosen, at| step.index.eq(at as u32).select(choice(at), chosen))
}

/// Visits each word that the steps can reach, with those of `lanes` that do.
pub fn for_each_choice<'b>(
    offset: usize,
    steps: &[Step<'b>],
    lanes: Mask<'b>,
    visit: &mut impl FnMut(usize, Mask<'b>),
) {
    let [step, rest @ ..] = steps else { return visit(offset, lanes) };
    for at in 0..step.count {
        for_each_choice(offset + at * step.stride, rest, lanes & step.index.eq(at as u32), visit);
    }
}

/// Consecutive words of constant memory, at an offset in bytes that may differ between lanes.
fn fetch<'b>(start: Ptr<'b>, offsets: Option<Int<'b>>, count: usize) -> Words<'b> {
    let Some(offsets) = offsets else { return (0..count).map(|at| start.broadcast(at * 4)).collect() };
    let mut words = Words::new();
    while words.len() < count {
        let next = start + words.len() * 4;
        match count - words.len() {
            1 => words.push(next.gather(offsets)),
            2 | 3 => words.extend(next.gather2(offsets)),
            _ => words.extend(next.gather4(offsets)),
        }
    }
    words
}

/// Memory holds true as any word but 0.
pub fn from_storage(word: Int<'_>, kind: Kind) -> Int<'_> {
    if kind == Kind::Bool { word.ne(0).bits() } else { word }
}

impl<'b> Lowering<'_, 'b> {
    pub(super) fn slot_words(&self, slot: Slot) -> Words<'b> {
        let word = |at| if slot.in_memory { self.memory.load(at * WORD_BYTES) } else { self.cells.get(at) };
        (slot.first..slot.first + slot.width).map(word).collect()
    }

    /// The start of a place in memory, and each lane's offset from it where lanes differ.
    fn address(&self, place: &Place<'_, 'b>) -> (Ptr<'b>, Option<Int<'b>>) {
        let start = self.memory + place.offset * WORD_BYTES;
        match place.dynamic_offset(WORD_BYTES) {
            None => (start, None),
            Some(offset) if offset.is_uniform() => (start + offset.lane(0), None),
            Some(offset) => (start, Some(offset + self.b.lanes([0, 4, 8, 12, 16, 20, 24, 28]))),
        }
    }

    /// Counts the selects that reach a place in cells through indices known only at run time.
    fn afford_selects(&self, place: &Place<'_, 'b>) -> bool {
        let choices: usize = place.steps.iter().map(|step| step.count).product();
        place.steps.is_empty() || self.afford(choices * width(&place.ty))
    }

    pub(super) fn load(&mut self, place: &Place<'_, 'b>) -> Words<'b> {
        let offsets = word_offsets(place);
        let (b, steps) = (self.b, &place.steps[..]);
        let whole_type = place.whole_type();
        let whole = match &place.root {
            Root::Cells { .. } | Root::Varyings(_) if !self.afford_selects(place) => {
                return offsets.map(|_| b.int(0)).collect();
            }
            Root::Cells { .. } => {
                return offsets
                    .map(|at| pick(&mut |cell| self.cells.get(cell), place.offset + at, steps))
                    .collect();
            }
            Root::Value(words) => {
                return offsets.map(|at| pick(&mut |at| words[at], place.offset + at, steps)).collect();
            }
            Root::Memory => {
                let (start, lanes) = self.address(place);
                let word = |at: usize| {
                    lanes.map_or_else(
                        || start.load(at * WORD_BYTES),
                        |lanes| (start + at * WORD_BYTES).gather(lanes),
                    )
                };
                return offsets.map(word).collect();
            }
            Root::Constants => {
                let words = &self.frame.module.constants[place.offset..];
                match (steps, self.tables[self.frame.index]) {
                    ([step @ Step { count: ..=8, .. }], _) => {
                        let choices = |at| {
                            std::array::from_fn(|lane| {
                                words[at + lane.min(step.count - 1) * step.stride] as i32
                            })
                        };
                        return offsets.map(|at| b.lanes(choices(at)).permute_by(step.index)).collect();
                    }
                    ([_, ..], Some(table)) => {
                        fetch(table + place.offset * 4, place.dynamic_offset(4), whole_type.words())
                    }
                    _ => return offsets.map(|at| b.uint(words[at])).collect(),
                }
            }
            &Root::Uniform { handle } => {
                let mut stored =
                    fetch(self.uniforms + place.offset * 4, place.dynamic_offset(4), whole_type.words())
                        .into_iter();
                let (mut words, mut handle) = (Words::new(), handle);
                whole_type.for_each_leaf(&mut |leaf| match leaf.basic() {
                    Some(basic) => words.extend(
                        stored.by_ref().take(basic.words()).map(|word| from_storage(word, basic.kind)),
                    ),
                    None => {
                        handle += 1;
                        words.push(handle);
                    }
                });
                words
            }
            Root::Block(block) => return self.load_from_block(place, block),
            Root::Varyings(root) => return self.load_varyings(place, root),
        };
        offsets.map(|at| whole[at]).collect()
    }

    pub(super) fn store(&mut self, place: &Place<'_, 'b>, words: &[Int<'b>]) {
        let pairs = word_offsets(place).zip(words.iter().copied());
        match place.root {
            Root::Cells { level } if self.afford_selects(place) => {
                let lanes = !self.gone(level);
                for (at, word) in pairs {
                    for_each_choice(place.offset + at, &place.steps, lanes, &mut |cell, lanes| {
                        self.cells.set(cell, lanes.select(word, self.cells.get(cell)))
                    });
                }
            }
            Root::Block(ref block) => self.store_to_block(place, block, words),
            Root::Varyings(ref root) if self.afford_selects(place) => self.store_varyings(place, root, words),
            Root::Memory => {
                let ((start, offsets), lanes) = (self.address(place), self.running());
                if offsets.is_some() && !self.afford(LANES * words.len()) {
                    return;
                }
                for (at, word) in pairs {
                    let start = start + at * WORD_BYTES;
                    match offsets {
                        Some(offsets) => start.scatter(offsets, word, lanes),
                        None if lanes.is(self.active) => start.store(0, word),
                        None => start.store(0, lanes.select(word, start.load(0))),
                    }
                }
            }
            _ => {}
        }
    }
}
