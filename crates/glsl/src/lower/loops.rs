//! Loops: unrolled where the count is known and small, and otherwise real, under a watchdog.

use vertigl_ir::Mask;

use super::cells::Jump;
use super::{Home, Lowering};
use crate::hir::{Effect, Loop, Node, Span, Variable};

/// The cost that one loop may unroll to.
const UNROLLED_COST: usize = 1600;
/// The same for a loop that lanes may leave early, which a real loop would then stop.
const UNROLLED_COST_WITH_EXITS: usize = 200;
const UNROLLED_ITERATIONS: usize = 64;
/// The cap on [`Lowering::unrolled`].
const UNROLLED_TOTAL: usize = 12_000;
/// The cap on [`Lowering::forecast`].
const FORECAST_TOTAL: usize = 1 << 18;
/// Unrolling stops at this much of [`Lowering::spread`], which the linker's forecast leaves out.
const UNROLLED_SPREAD: usize = 1 << 20;
/// What an inner loop is guessed to multiply a body's cost by.
const INNER_ITERATIONS: usize = 4;

impl<'a, 'b> Lowering<'a, 'b> {
    #[inline(never)]
    pub(super) fn repeat(&mut self, parts: &'a Loop) {
        let allocated = self.allocated();
        // The loop's own variables die with it, so lanes that break need not keep them.
        self.open_exit(Jump::Break);
        parts.setup.statements.iter().for_each(|(statement, _)| self.statement(statement));
        let mut is_finished = false;
        if let Some(iterations) = self.iterations_to_unroll(parts) {
            // The count is only a forecast, since the body may change the counter.
            for _ in 0..=iterations {
                if self.spread.get() > UNROLLED_SPREAD {
                    break;
                }
                let checkpoint = self.cells.checkpoint();
                let goes_on = self.test(parts).constant();
                is_finished = goes_on == Some(false) || self.is_unreachable();
                if goes_on.is_none() {
                    self.cells.rewind(checkpoint);
                }
                if is_finished || goes_on.is_none() {
                    break;
                }
                self.iteration(parts);
            }
        }
        if !is_finished && !self.is_unreachable() {
            self.real_loop(parts);
        }
        self.exits.pop();
        self.forget_locals(&parts.setup);
        self.release(allocated);
    }

    fn test(&mut self, parts: &Loop) -> Mask<'b> {
        parts.condition.map_or(self.b.mask(true), |id| self.condition(id))
    }

    fn iteration(&mut self, parts: &'a Loop) {
        let allocated = self.allocated();
        self.open_exit(Jump::Continue);
        self.sequence(&parts.body);
        self.exits.pop();
        self.release(allocated);
        parts.step.map(|id| self.value(id));
    }

    /// Whether running the condition and the step changes nothing but cells.
    fn has_plain_control(&self, parts: &Loop) -> bool {
        self.frame.module.effects[parts.control.effects()].iter().all(|effect| match *effect {
            Effect::Write(variable) => self.slot(variable).is_some_and(|slot| !slot.in_memory),
            _ => false,
        })
    }

    /// Counts the iterations by running only the condition and the step, on constants.
    #[inline(never)]
    fn iterations_to_unroll(&mut self, parts: &Loop) -> Option<usize> {
        let is_capped = self.unrolled >= UNROLLED_TOTAL || self.forecast >= FORECAST_TOTAL;
        if parts.tests_last || !self.has_plain_control(parts) || is_capped {
            return None;
        }
        let (cost, has_loops) = self.weigh(parts.body.span);
        let cost = (cost + parts.control.cost()).max(1) * if has_loops { INNER_ITERATIONS } else { 1 };
        let leaves =
            parts.breaks || self.frame.module.effects[parts.body.span.effects()].contains(&Effect::Return);
        let most =
            (if leaves { UNROLLED_COST_WITH_EXITS } else { UNROLLED_COST } / cost).min(UNROLLED_ITERATIONS);
        let checkpoint = self.cells.checkpoint();
        let mut count = None;
        for iterations in 0..=most {
            self.forecast += parts.control.cost();
            match self.test(parts).constant() {
                Some(true) => drop(parts.step.map(|id| self.value(id))),
                Some(false) => count = Some(iterations),
                None => break,
            }
            if count.is_some() {
                break;
            }
        }
        self.cells.rewind(checkpoint);
        self.unrolled += count.unwrap_or(0) * cost;
        count
    }

    /// Whether the lanes that are still in the loop always agree on its condition: all that the
    /// condition and step read is the same in each lane, and the body leaves it alone.
    fn has_uniform_control(&mut self, parts: &Loop) -> bool {
        let changed = self.written_cells(parts.body.span, true);
        let is_steady = |variable: Variable| {
            let is_of_patch = matches!(variable, Variable::Global(global)
                if matches!(self.linked_global(global).home, Home::Input(_) | Home::PatchOutput(_)));
            self.slot(variable).map_or(!is_of_patch, |slot| {
                let is_steady =
                    |cell| self.cells.get(cell).is_uniform() && changed.binary_search(&cell).is_err();
                !slot.in_memory && slot.cells().all(is_steady)
            })
        };
        let mut expressions = self.frame.module.expressions[parts.control.expressions()].iter();
        self.has_plain_control(parts)
            && expressions.all(|expression| match expression.node {
                Node::Variable(variable) => is_steady(variable),
                Node::Texture(..) | Node::Image(..) | Node::Interpolate(..) => false,
                Node::Intrinsic(intrinsic, _) => !intrinsic.is_derivative(),
                _ => true,
            })
    }

    fn real_loop(&mut self, parts: &'a Loop) {
        let is_uniform = self.has_uniform_control(parts);
        let (first, last) = if parts.tests_last {
            (parts.body.span, parts.control)
        } else {
            (parts.control, parts.body.span)
        };
        let mut cells = self.written_cells(Span { start: first.start, end: last.end }, true);
        cells.extend(self.exits.last().filter(|_| parts.breaks || !is_uniform).map(|exit| exit.gone));
        if !self.afford(cells.len()) {
            return;
        }
        let carried = self.carry(cells);
        self.b.begin_loop();
        self.fetch_carried(&carried);
        if parts.tests_last {
            self.iteration(parts);
        }
        let condition = self.test(parts);
        if !is_uniform {
            self.leave(Jump::Break, !condition);
        }
        self.store_carried(&carried);
        self.b.break_if(if is_uniform { self.live() & condition } else { self.live() }.none());
        if let Some(allowance) = self.allowance {
            allowance.set(allowance.get() - 1);
            self.b.break_if(allowance.get().lt(0));
            self.draws_on_allowance = true;
        }
        if !parts.tests_last {
            self.iteration(parts);
            self.store_carried(&carried);
        }
        if !self.has_given_up() {
            self.b.end_loop();
            self.fetch_carried(&carried);
        }
    }
}
