//! Code that only some lanes run.

use vertigl_ir::{Int, Mask, Var};

use super::Lowering;
use super::cells::{Changes, Checkpoint, DISCARDED};
use crate::hir::{Effect, Span, Variable};

/// Code of this cost is worth a real branch, which may be mispredicted.
const BRANCH_COST: usize = 40;
/// The same where all lanes agree, so that the branch saves the selects too and predicts well.
const UNIFORM_BRANCH_COST: usize = 12;
/// The cap on [`Lowering::carried`].
const CARRIED_WORK: usize = 1 << 21;

/// Cells that cross the edge of a real branch or loop, sorted by cell.
pub type Carried<'b> = Vec<(usize, Var<'b, Int<'b>>)>;

/// A branch that has begun.
pub struct Branch<'b> {
    condition: Mask<'b>,
    outer_path: Mask<'b>,
    checkpoint: Checkpoint,
    /// `Some` if it is a real branch.
    carried: Option<Carried<'b>>,
    /// What the opposite branch left, where that is not yet merged.
    opposite: Changes<'b>,
}

impl<'b> Lowering<'_, 'b> {
    fn effects(&self, span: Span) -> &[Effect] {
        &self.frame.module.effects[span.effects()]
    }

    /// The cost of some code with its calls, and whether it may take far longer: in a loop or a routine.
    pub(super) fn weigh(&self, span: Span) -> (usize, bool) {
        self.effects(span).iter().fold((span.cost(), false), |(cost, loops), effect| match *effect {
            Effect::Call(function) => match self.summaries.callee(self.code, self.frame.index, function) {
                Some(callee) => (cost + callee.cost, loops | (callee.loops > 0) | callee.calls),
                None => (cost, loops),
            },
            _ => (cost, loops | (*effect == Effect::Loop)),
        })
    }

    pub(super) fn is_worth_skipping(&self, span: Span, condition: Mask<'b>) -> bool {
        let is_uniform = condition.is_uniform() && condition.constant().is_none();
        let threshold = if is_uniform { UNIFORM_BRANCH_COST } else { BRANCH_COST };
        let is_costly = || matches!(self.weigh(span), (cost, loops) if loops || cost >= threshold);
        self.carried < CARRIED_WORK && (span.cost() >= threshold || is_costly())
    }

    /// The cells that some code may write, sorted. A loop keeps `break` and `continue` to itself.
    pub(super) fn written_cells(&mut self, span: Span, is_loop: bool) -> Vec<usize> {
        let frame = &self.frame;
        let own_exits = &self.exits[frame.exit..];
        let mut ranges = Vec::new();
        for effect in self.effects(span) {
            match *effect {
                Effect::Memory | Effect::Barrier => {}
                Effect::Write(variable) => ranges.extend(self.slot(variable).map(|slot| slot.cells())),
                Effect::Call(function) => {
                    let Some(callee) = self.summaries.callee(self.code, frame.index, function) else {
                        continue;
                    };
                    ranges.extend(
                        callee.writes.iter().filter_map(|&global| Some(self.globals[global]?.cells())),
                    );
                    ranges.extend(callee.discards.then_some(DISCARDED..DISCARDED + 1));
                }
                Effect::Jump if !is_loop => {
                    ranges.extend(own_exits[1..].iter().map(|exit| exit.gone..exit.gone + 1))
                }
                Effect::Return => {
                    ranges.push(own_exits[0].gone..own_exits[0].gone + 1);
                    ranges.extend(frame.result.map(|slot| slot.cells()));
                }
                Effect::Discard => ranges.push(DISCARDED..DISCARDED + 1),
                Effect::Jump | Effect::Loop | Effect::Emit => {}
            }
        }
        self.carried += if is_loop { 0 } else { ranges.len().max(span.effects().len()) };
        ranges.sort_unstable_by_key(|range| (range.start, range.end));
        ranges.dedup();
        ranges.into_iter().flatten().collect()
    }

    pub(super) fn slot(&self, variable: Variable) -> Option<super::Slot> {
        match variable {
            Variable::Local(local) => self.frame.locals[local],
            Variable::Global(global) => self.globals[self.code.modules[self.frame.index].globals[global]],
        }
    }

    pub(super) fn carry(&mut self, cells: Vec<usize>) -> Carried<'b> {
        self.carried += cells.len();
        cells.into_iter().map(|cell| (cell, self.b.var(self.cells.get(cell)))).collect()
    }

    /// Begins code for the lanes of `condition`.
    pub(super) fn open_branch(&mut self, condition: Mask<'b>, span: Span) -> Branch<'b> {
        let carried = self.is_worth_skipping(span, condition).then(|| {
            let cells = self.written_cells(span, false);
            let carried = self.carry(cells);
            self.b.begin_if((self.live() & condition).any());
            carried
        });
        let outer_path = self.path;
        self.path = outer_path & condition;
        Branch { condition, outer_path, checkpoint: self.cells.checkpoint(), carried, opposite: Vec::new() }
    }

    /// Ends a branch and begins its opposite. Two cheap ones share a select for each cell.
    pub(super) fn open_opposite(&mut self, branch: Branch<'b>, span: Span) -> Branch<'b> {
        let taken = branch.condition;
        if branch.carried.is_some() || self.is_worth_skipping(span, taken) {
            // A value made inside a real branch ends with it, so the negation has to wait.
            self.close_branch(branch);
            return self.open_branch(!taken, span);
        }
        let condition = !taken;
        let opposite = self.cells.rewind(branch.checkpoint);
        self.path = branch.outer_path & condition;
        Branch { condition, opposite, checkpoint: self.cells.checkpoint(), ..branch }
    }

    pub(super) fn close_branch(&mut self, branch: Branch<'b>) {
        let Branch { condition, outer_path, checkpoint, carried, opposite } = branch;
        self.path = outer_path;
        let changes = self.cells.rewind(checkpoint);
        if !self.afford(changes.len() + opposite.len()) {
            return;
        }
        let Some(carried) = carried else {
            let find = |changes: &Changes<'b>, cell| {
                Some(changes[changes.binary_search_by_key(&cell, |c| c.0).ok()?].1)
            };
            for &(cell, value) in &changes {
                self.cells.set(
                    cell,
                    condition.select(value, find(&opposite, cell).unwrap_or(self.cells.get(cell))),
                );
            }
            for &(cell, value) in opposite.iter().filter(|(cell, _)| find(&changes, *cell).is_none()) {
                self.cells.set(cell, condition.select(self.cells.get(cell), value));
            }
            return;
        };
        let merge = |(cell, value): (usize, Int<'b>)| {
            let found = carried.binary_search_by_key(&cell, |entry| entry.0);
            debug_assert!(found.is_ok(), "a write is missing from the effects of its code");
            let variable = carried[found.ok()?].1;
            variable.set(if condition.is_uniform() {
                value
            } else {
                condition.select(value, self.cells.get(cell))
            });
            Some((cell, variable))
        };
        let merged: Carried<'b> = changes.into_iter().filter_map(merge).collect();
        self.b.end_if();
        self.fetch_carried(&merged);
    }

    pub(super) fn fetch_carried(&mut self, carried: &Carried<'b>) {
        carried.iter().for_each(|(cell, variable)| self.cells.set(*cell, variable.get()));
    }

    pub(super) fn store_carried(&self, carried: &Carried<'b>) {
        carried.iter().for_each(|(cell, variable)| variable.set(self.cells.get(*cell)));
    }
}
