//! Places in blocks and in shared memory: loads, stores, atomic functions and lengths.

use smallvec::smallvec;
use vertigl_ir::shader::{Address, Atomic, AtomicOp, Space};
use vertigl_ir::{Int, Mask};

use super::load::{from_storage, word_offsets};
use super::place::{InBlock, Place, Root};
use super::{BlockKind, BlockLayout, Handle, Lowering};
use crate::hir::{AtomicCall, ExpressionId};
use crate::operations::Words;
use crate::types::{Kind, Type};

/// A word's byte offset, and the kind of the component that it is part of.
type Word = (u32, Kind);

impl InBlock<'_, '_> {
    fn space(&self, number: usize) -> Space {
        if self.kind == BlockKind::Shared { Space::Shared } else { Space::Buffer(number) }
    }
}

impl<'b> InBlock<'_, 'b> {
    /// The stage's number for each block that may have been chosen, with the lanes that chose it.
    fn candidates(&self) -> impl Iterator<Item = (usize, Mask<'b>)> {
        let all =
            self.numbers.clone().zip(0u32..).map(|(number, element)| (number, self.element.eq(element)));
        all.filter(|(_, lanes)| lanes.constant() != Some(false))
    }
}

/// The words of a place, in the order of its value.
fn words_of(place: &Place<'_, '_>, block: &InBlock<'_, '_>) -> Vec<Word> {
    let mut whole = Vec::new();
    list_words(&place.whole_type(), block.layout, block.component_stride, place.offset, &mut whole);
    word_offsets(place).map(|at| whole[at]).collect()
}

/// Cuts words into the runs that one access can take.
fn rows(words: &[Word]) -> impl Iterator<Item = &[Word]> {
    words.chunk_by(|a, b| a.0.wrapping_add(4) == b.0).flat_map(|run| run.chunks(4))
}

/// An atomic function with its operands, which come in GLSL's order.
pub fn atomic<'b>(op: AtomicOp, operands: &[Int<'b>]) -> Atomic<'b> {
    Atomic { op, value: operands[operands.len() - 1], expected: operands[0] }
}

impl<'b> Lowering<'_, 'b> {
    fn start(&self, place: &Place<'_, 'b>) -> Int<'b> {
        place.dynamic_offset(1).unwrap_or(self.b.int(0))
    }

    pub(super) fn load_from_block(&mut self, place: &Place<'_, 'b>, block: &InBlock<'_, 'b>) -> Words<'b> {
        let (start, words) = (self.start(place), words_of(place, block));
        let mut value: Words<'b> = smallvec![self.b.int(0); words.len()];
        for (number, lanes) in block.candidates() {
            let mut stored = Words::new();
            if block.kind == BlockKind::Uniform {
                stored.extend(words.iter().map(|word| self.environment.block_word(number, start, word.0)));
            } else {
                for row in rows(&words) {
                    let address = Address { space: block.space(number), start, offset: row[0].0 };
                    stored.extend_from_slice(&self.environment.load(address, row.len())[..row.len()]);
                }
            }
            for ((word, stored), &(_, kind)) in value.iter_mut().zip(stored).zip(&words) {
                *word = lanes.select(from_storage(stored, kind), *word);
            }
        }
        value
    }

    pub(super) fn store_to_block(
        &mut self,
        place: &Place<'_, 'b>,
        block: &InBlock<'_, 'b>,
        value: &[Int<'b>],
    ) {
        let (start, words, live) = (self.start(place), words_of(place, block), self.live());
        let to_storage =
            |(&word, &(_, kind)): (&Int<'b>, &Word)| if kind == Kind::Bool { word & 1 } else { word };
        let stored: Words<'b> = value.iter().zip(&words).map(to_storage).collect();
        for (number, lanes) in block.candidates() {
            let mut rest = &stored[..];
            for row in rows(&words) {
                let Some(own) = rest.split_off(..row.len()) else { break };
                let address = Address { space: block.space(number), start, offset: row[0].0 };
                self.environment.store(address, own, live & lanes);
            }
        }
    }

    #[inline(never)]
    pub(super) fn atomic(&mut self, call: AtomicCall, arguments: &[ExpressionId]) -> Words<'b> {
        let (b, place) = (self.b, self.place(arguments[0]));
        let targets: Vec<_> = match &place.root {
            Root::Block(block) => {
                let (start, offset) = (self.start(&place), words_of(&place, block)[0].0);
                let target = |(number, lanes)| (Address { space: block.space(number), start, offset }, lanes);
                block.candidates().map(target).collect()
            }
            _ => {
                let counter = self.load(&place)[0] - 1;
                self.counter_addresses(counter)
            }
        };
        let operands: Words<'b> = arguments[1..].iter().map(|&id| self.value(id)[0]).collect();
        let change = match call {
            AtomicCall::Read => None,
            AtomicCall::Op(op) => Some(atomic(op, &operands)),
            AtomicCall::Increment => Some(atomic(AtomicOp::Add, &[b.int(1)])),
            AtomicCall::Decrement => Some(atomic(AtomicOp::Add, &[b.int(-1)])),
            AtomicCall::Subtract => Some(atomic(AtomicOp::Add, &[b.int(0) - operands[0]])),
        };
        let mut old = b.int(0);
        for (address, lanes) in targets {
            let word = match change {
                Some(change) => self.environment.atomic(address, change, self.live() & lanes),
                None => self.environment.load(address, 1)[0],
            };
            old = lanes.select(word, old);
        }
        smallvec![if call == AtomicCall::Decrement { old - 1 } else { old }]
    }

    /// Where a counter may lie, each with the lanes for which it does.
    fn counter_addresses(&self, counter: Int<'b>) -> Vec<(Address<'b>, Mask<'b>)> {
        let address = |buffer: usize| {
            let word = counter - Handle::of_counter(buffer, 0) as u32;
            let address = Address { space: Space::Buffer(buffer), start: word * 4u32, offset: 0 };
            (address, word.lt_unsigned(Handle::of_counter(1, 0) as u32))
        };
        let all = self.code.counter_buffers.clone().map(address);
        all.filter(|(_, lanes)| lanes.constant() != Some(false)).collect()
    }

    #[inline(never)]
    pub(super) fn length(&mut self, array: ExpressionId) -> Words<'b> {
        let (b, place) = (self.b, self.place(array));
        let declared = place.ty.element().map_or(0, |(_, length)| length);
        let mut length = b.uint(declared);
        if let (Root::Block(block), 0) = (&place.root, declared)
            && let &BlockLayout::Array { stride, .. } = block.layout
        {
            for (number, lanes) in block.candidates() {
                let rest = (self.environment.buffer_bytes(number) - place.offset as u32).max(0);
                length = lanes.select(rest.div_unsigned(stride.max(1)), length);
            }
        }
        smallvec![length]
    }
}

fn list_words(
    ty: &Type,
    layout: &BlockLayout,
    component_stride: Option<usize>,
    offset: usize,
    words: &mut Vec<Word>,
) {
    // Past the end of any buffer, and still aligned.
    let word = |byte: usize, kind| (byte.min(1 << 31) as u32, kind);
    match (ty, layout) {
        (Type::Struct(structure), BlockLayout::Struct(fields)) => {
            for (field, (start, layout)) in structure.fields.iter().zip(fields) {
                list_words(&field.ty, layout, None, offset + *start as usize, words);
            }
        }
        (Type::Array(ty, length), BlockLayout::Array { stride, element }) => {
            (0..*length as usize)
                .for_each(|at| list_words(ty, element, None, offset + at * *stride as usize, words));
        }
        (Type::Basic(basic), _) => {
            let size = basic.kind.words() * 4;
            let (column_stride, row_stride) = match *layout {
                BlockLayout::Matrix { stride, row_major: true } => (size, stride as usize),
                BlockLayout::Matrix { stride, row_major: false } => (stride as usize, size),
                _ => (0, component_stride.unwrap_or(size)),
            };
            for at in 0..basic.components() {
                let (column, row) = (at / usize::from(basic.rows), at % usize::from(basic.rows));
                let start = offset + column * column_stride + row * row_stride;
                words.extend((start..start + size).step_by(4).map(|byte| word(byte, basic.kind)));
            }
        }
        _ => words.extend((0..ty.words()).map(|_| word(offset, Kind::Int))),
    }
}
