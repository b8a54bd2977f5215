//! Where variables are kept, and which lanes a write reaches.

use vertigl_ir::{Builder, Int, Mask};

use super::Lowering;
use crate::budget;
use crate::types::Type;

/// A word in memory has all eight lanes side by side.
pub const WORD_BYTES: usize = 32;

/// The cell that holds the lanes which have discarded.
pub const DISCARDED: usize = 0;

/// The words of a value here, where a sampler, an image or a counter is one too: its handle plus 1.
pub fn width(ty: &Type) -> usize {
    ty.total(&|leaf| leaf.basic().map_or(usize::from(*leaf != Type::Void), |basic| basic.words()))
}

/// Up to 32 words, a chain of selects beats a gather.
pub fn lives_in_memory(ty: &Type, dynamic_index: bool) -> bool {
    width(ty) > if dynamic_index { 32 } else { budget::WORDS_IN_CELLS }
}

/// The place of one variable.
#[derive(Clone, Copy)]
pub struct Slot {
    /// Its first cell, or its first word in memory.
    pub first: usize,
    pub width: usize,
    pub in_memory: bool,
    /// How many [`Exit`]s were open when it was declared. It outlives the later ones.
    pub level: usize,
}

impl Slot {
    pub fn cells(self) -> std::ops::Range<usize> {
        if self.in_memory { 0..0 } else { self.first..self.first + self.width }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Return,
    Break,
    Continue,
}

/// A function, loop, loop body or switch.
#[derive(Clone, Copy)]
pub struct Exit {
    pub jump: Jump,
    /// The cell that holds the lanes which have left.
    pub gone: usize,
}

/// The present value of each word of each variable, with the means to undo a branch's writes.
pub struct Cells<'b> {
    values: Vec<Int<'b>>,
    /// Each cell written, with the value that it had.
    journal: Vec<(usize, Int<'b>)>,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    cells: usize,
    journal: usize,
}

/// New values for cells, sorted by cell.
pub type Changes<'b> = Vec<(usize, Int<'b>)>;

impl<'b> Cells<'b> {
    pub fn new(b: &'b Builder) -> Self {
        Self { values: vec![b.int(0)], journal: Vec::new() }
    }

    pub fn get(&self, cell: usize) -> Int<'b> {
        self.values[cell]
    }

    pub fn set(&mut self, cell: usize, value: Int<'b>) {
        self.journal.push((cell, std::mem::replace(&mut self.values[cell], value)));
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { cells: self.values.len(), journal: self.journal.len() }
    }

    /// Undoes the writes since a checkpoint to the cells that were there, and gives what they left.
    pub fn rewind(&mut self, checkpoint: Checkpoint) -> Changes<'b> {
        let mut changes = self.journal.split_off(checkpoint.journal);
        changes.retain(|&(cell, _)| cell < checkpoint.cells);
        changes.sort_by_key(|&(cell, _)| cell);
        changes.dedup_by_key(|&mut (cell, _)| cell);
        changes.retain_mut(|(cell, value)| {
            std::mem::swap(&mut self.values[*cell], value);
            !value.is(self.values[*cell])
        });
        changes
    }
}

impl<'b> Lowering<'_, 'b> {
    /// A new variable. Without a value it is zeros.
    pub(super) fn allocate(&mut self, width: usize, in_memory: bool, value: Option<&[Int<'b>]>) -> Slot {
        let (b, level) = (self.b, self.exits.len());
        if !in_memory {
            let first = self.cells.values.len();
            self.cells.values.extend(value.unwrap_or_default());
            self.cells.values.resize(first + width, b.int(0));
            return Slot { first, width, in_memory, level };
        }
        let first = self.memory_used;
        self.memory_used += width;
        let start = self.memory + first * WORD_BYTES;
        match value {
            Some(words) => {
                words.iter().enumerate().for_each(|(at, &word)| start.store(at * WORD_BYTES, word))
            }
            None => {
                let rest = b.var(b.scalar(width * WORD_BYTES));
                b.repeat(|| {
                    rest.set(rest.get() - WORD_BYTES);
                    (start + rest.get()).store(0, b.int(0));
                    b.break_if(rest.get().eq(0));
                });
            }
        }
        Slot { first, width, in_memory, level }
    }

    /// The tops of the two stacks of variables, for [`Self::release`].
    pub(super) fn allocated(&self) -> (usize, usize) {
        (self.cells.values.len(), self.memory_used)
    }

    pub(super) fn release(&mut self, (cells, memory): (usize, usize)) {
        self.cells.values.truncate(cells);
        self.memory_used = memory;
    }

    pub(super) fn open_exit(&mut self, jump: Jump) {
        let gone = self.allocate(1, false, None).first;
        self.exits.push(Exit { jump, gone });
    }

    /// The lanes that have left any exit from `level` inward.
    pub(super) fn gone(&self, level: usize) -> Mask<'b> {
        let masks = self.exits[level..].iter().map(|exit| self.cells.get(exit.gone).as_mask());
        masks
            .filter(|mask| mask.constant() != Some(false))
            .reduce(|a, b| a | b)
            .unwrap_or_else(|| self.b.mask(false))
    }

    /// The lanes that this code is for. Those that have discarded go on as helpers, for derivatives.
    pub(super) fn running(&self) -> Mask<'b> {
        self.path & !self.gone(0)
    }

    /// The lanes that are really executing this code.
    pub(super) fn live(&self) -> Mask<'b> {
        self.path & !(self.gone(0) | self.cells.get(DISCARDED).as_mask())
    }

    /// Whether every lane is known to have left.
    pub(super) fn is_unreachable(&self) -> bool {
        self.exits[self.frame.exit..].iter().any(|exit| self.cells.get(exit.gone).constant() == Some(-1))
    }

    /// Sets the bits of `lanes` in a cell, but for lanes that have left from `level` inward.
    pub(super) fn add_lanes(&mut self, cell: usize, lanes: Mask<'b>, level: usize) {
        let added = lanes & !self.gone(level);
        self.cells.set(cell, self.cells.get(cell) | added.bits());
    }

    /// Makes lanes leave the innermost exit of a kind.
    pub(super) fn leave(&mut self, jump: Jump, lanes: Mask<'b>) {
        if let Some(level) = self.exits.iter().rposition(|exit| exit.jump == jump) {
            self.add_lanes(self.exits[level].gone, lanes, level + 1);
        }
    }
}
