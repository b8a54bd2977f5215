//! Statements.

use vertigl_ir::{Int, Mask};

use super::Lowering;
use super::branch::Branch;
use super::cells::{DISCARDED, Jump, lives_in_memory, width};
use super::place::Place;
use crate::hir::{Arm, Case, ExpressionId, Mark, Sequence, Span, Statement};

/// The most branches that one sequence or one chain of `else if` nests. Each level merges again all
/// that those inside it wrote, so without a cap the work would be quadratic.
const NESTED_BRANCHES: usize = 16;

impl<'a, 'b> Lowering<'a, 'b> {
    pub(super) fn sequence(&mut self, sequence: &'a Sequence) {
        let allocated = self.allocated();
        let mut guards = Vec::new();
        let mut before = (self.live_state(), sequence.span.start);
        for (statement, end) in &sequence.statements {
            if self.is_unreachable() || self.has_given_up() {
                break;
            }
            // Once some lanes have left, all may have, and then the rest can be skipped.
            let state = self.live_state();
            if !state.is(before.0) && guards.len() < NESTED_BRANCHES {
                guards.push(
                    self.open_branch(self.b.mask(true), Span { start: before.1, end: sequence.span.end }),
                );
            }
            before = (state, *end);
            self.statement(statement);
        }
        while let Some(guard) = guards.pop() {
            self.close_branch(guard);
        }
        self.forget_locals(sequence);
        self.release(allocated);
    }

    /// A value that changes when lanes leave.
    fn live_state(&self) -> Mask<'b> {
        self.gone(self.frame.exit) | self.cells.get(DISCARDED).as_mask()
    }

    pub(super) fn forget_locals(&mut self, sequence: &Sequence) {
        for (statement, _) in &sequence.statements {
            if let Statement::Declare(local, _) = statement {
                self.frame.locals[*local] = None;
            }
        }
    }

    pub(super) fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Evaluate(id) => drop(self.value(*id)),
            Statement::Declare(local, value) => {
                let value = value.map(|id| self.value(id));
                self.declare(*local, value.as_deref());
            }
            Statement::Sequence(sequence) => self.sequence(sequence),
            Statement::If(arms, otherwise) => self.if_chain(arms, otherwise),
            Statement::Loop(parts) => self.repeat(parts),
            Statement::Switch(selector, cases) => self.switch(*selector, cases),
            Statement::Return(value) => self.return_value(*value),
            Statement::Break => self.leave(Jump::Break, self.b.mask(true)),
            Statement::Continue => self.leave(Jump::Continue, self.b.mask(true)),
            Statement::Discard => {
                self.environment.discard(self.live());
                self.add_lanes(DISCARDED, self.b.mask(true), 0);
            }
        }
    }

    pub(super) fn declare(&mut self, local: usize, value: Option<&[Int<'b>]>) {
        let declared = &self.frame.body.locals[local];
        let in_memory = lives_in_memory(&declared.ty, declared.dynamic_index);
        self.frame.locals[local] =
            declared.is_live.then(|| self.allocate(width(&declared.ty), in_memory, value));
    }

    #[inline(never)]
    fn return_value(&mut self, value: Option<ExpressionId>) {
        if let Some((id, result)) = value.zip(self.frame.result) {
            let words = self.value(id);
            self.store(&Place::of_slot(result, &self.frame.module[id].ty), &words);
        }
        self.leave(Jump::Return, self.b.mask(true));
    }

    /// A long chain runs as groups of arms, each for the lanes that the one before left undecided.
    #[inline(never)]
    fn if_chain(&mut self, mut arms: &'a [Arm], otherwise: &'a Sequence) {
        let mut lanes = None;
        loop {
            let (group, rest) = arms.split_at(arms.len().min(NESTED_BRANCHES));
            let end = rest.first().map_or(otherwise.span.end, |next| next.start);
            let undecided = (!rest.is_empty()).then(|| self.b.var(self.b.mask(false)));
            let mut open = Vec::new();
            open.extend(lanes.map(|lanes| self.open_branch(lanes, Span { start: group[0].start, end })));
            match (self.open_arms(group, end, &mut open), undecided) {
                (Some(taken), _) => self.sequence(taken),
                (None, Some(undecided)) => undecided.set(self.path),
                (None, None) => self.sequence(otherwise),
            }
            while let Some(branch) = open.pop() {
                self.close_branch(branch);
            }
            lanes = undecided.map(|undecided| undecided.get());
            if lanes.is_none_or(|lanes| lanes.constant() == Some(false)) {
                return;
            }
            arms = rest;
        }
    }

    /// Runs each arm and leaves its opposite open, up to one whose condition always holds.
    fn open_arms(&mut self, arms: &'a [Arm], end: Mark, open: &mut Vec<Branch<'b>>) -> Option<&'a Sequence> {
        for arm in arms {
            let condition = self.condition(arm.condition);
            match condition.constant() {
                Some(false) => continue,
                Some(true) => return Some(&arm.body),
                None => {}
            }
            let branch = self.open_branch(condition, arm.body.span);
            self.sequence(&arm.body);
            open.push(self.open_opposite(branch, Span { start: arm.body.span.end, end }));
        }
        None
    }

    #[inline(never)]
    fn switch(&mut self, selector: ExpressionId, cases: &'a [Case]) {
        let (selector, allocated) = (self.value(selector)[0], self.allocated());
        let none = self.b.mask(false);
        let matches = |case: &Case| case.values.iter().fold(none, |lanes, &value| lanes | selector.eq(value));
        let unmatched = !cases.iter().fold(none, |lanes, case| lanes | matches(case));
        self.open_exit(Jump::Break);
        let mut entered = none;
        for case in cases {
            entered = entered | matches(case) | if case.is_default { unmatched } else { none };
            if entered.constant() == Some(false) {
                continue;
            }
            let branch = self.open_branch(entered, case.body.span);
            self.sequence(&case.body);
            let all_left = self.is_unreachable();
            self.close_branch(branch);
            // Where no lane falls through, the next case is rid of them without a mask.
            if let Some(exit) = self.exits.last().filter(|_| all_left) {
                self.cells.set(exit.gone, none.bits());
                entered = none;
            }
        }
        self.exits.pop();
        self.release(allocated);
    }
}
