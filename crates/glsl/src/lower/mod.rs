//! Writes a linked stage as IR, with every value split into words. Functions are inlined, but for
//! those that [`inlining`] makes routines.
//!
//! Variables are [`cells`] of SSA values. Both sides of a branch run in all lanes, and the cells
//! that they changed are then merged by the condition. Lanes that leave by `break`, `continue` or
//! `return` run on too, but no longer change the variables that outlive what they left. Code that is
//! worth skipping gets a real branch as well, taken when any lane needs it.

mod branch;
mod call;
mod cells;
mod expression;
mod image;
mod inlining;
mod interface;
mod linked;
mod load;
mod loops;
mod memory;
mod place;
mod statement;
mod summary;
mod texture;
mod varyings;

use std::cell::Cell;

pub use linked::{BlockKind, BlockLayout, Handle, Home, LinkedGlobal, LinkedModule, StageCode};
use rustc_hash::FxHashMap;
use vertigl_ir::shader::{Environment, Inlining, Stage};
use vertigl_ir::{Builder, Mask, Ptr, Scalar, Var};

use self::call::Recorded;
use self::cells::{Cells, Exit, Slot};
use self::linked::Definition;
use self::summary::Summaries;
use crate::budget;
use crate::hir::{Body, Module};
use crate::standalone::Rows;

impl StageCode {
    /// Rejects recursion, calls without a definition, and code past the limits. Tells whether the code
    /// will call routines.
    pub fn verify(&self) -> Result<bool, String> {
        let (summaries, limit) = (inlining::choose(self, Inlining::default())?, budget::SPREAD_COST);
        if summaries.may_spread_too_far() {
            let b = Builder::new();
            if self.lower(&b, &mut Rows::new(&b, Inlining::default()), &summaries, limit) > limit {
                return Err(format!(
                    "the shader's branches, loops and indices take over {limit} operations on its variables"
                ));
            }
        }
        Ok(summaries.whole.calls)
    }

    /// Emits one invocation for each lane. The code must have passed [`Self::verify`].
    pub fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>) {
        if let Ok(summaries) = inlining::choose(self, environment.inlining()) {
            self.lower(b, environment, &summaries, usize::MAX);
        }
    }

    /// Gives what it spent of [`budget::SPREAD_COST`]. Past the limit, it leaves the builder unusable.
    fn lower<'b>(
        &self,
        b: &'b Builder,
        environment: &mut dyn Environment<'b>,
        summaries: &Summaries,
        spread_limit: usize,
    ) -> usize {
        let Some((module, main)) = self.body(self.main) else { return 0 };
        let active = environment.active();
        let table = |linked: &LinkedModule| {
            linked.module.indexes_constants.then(|| b.table(&linked.module.constants))
        };
        let mut lowering = Lowering {
            b,
            code: self,
            summaries,
            uniforms: environment.uniforms().constant(),
            allowance: (summaries.whole.loops > 0 || summaries.whole.calls)
                .then(|| b.var(environment.loop_allowance())),
            draws_on_allowance: false,
            routines: FxHashMap::default(),
            environment,
            tables: self.modules.iter().map(table).collect(),
            memory: b.stack(summaries.whole.memory * cells::WORD_BYTES),
            memory_used: 0,
            cells: Cells::new(b),
            globals: Vec::new(),
            frame: Frame::new(self, module, main),
            exits: Vec::new(),
            active,
            path: active,
            unrolled: 0,
            forecast: 0,
            carried: 0,
            spread: Cell::new(0),
            spread_limit,
        };
        lowering.run(main);
        lowering.spread.get()
    }
}

/// The function being inlined.
struct Frame<'a> {
    /// Its module's index in the stage.
    index: usize,
    module: &'a Module,
    body: &'a Body,
    /// `None` for those that are not alive.
    locals: Vec<Option<Slot>>,
    result: Option<Slot>,
    /// The index in [`Lowering::exits`] of what `return` leaves.
    exit: usize,
}

impl<'a> Frame<'a> {
    fn new(code: &'a StageCode, index: usize, body: &'a Body) -> Self {
        let module = &code.modules[index].module;
        Self { index, module, body, locals: vec![None; body.locals.len()], result: None, exit: 0 }
    }
}

struct Lowering<'a, 'b> {
    b: &'b Builder,
    environment: &'a mut dyn Environment<'b>,
    code: &'a StageCode,
    summaries: &'a Summaries,
    uniforms: Ptr<'b>,
    /// The constants of each module that indexes them at run time.
    tables: Vec<Option<Ptr<'b>>>,
    /// Holds the variables that are too large for cells, as a stack.
    memory: Ptr<'b>,
    memory_used: usize,
    cells: Cells<'b>,
    /// For each linked global, unless it is a uniform.
    globals: Vec<Option<Slot>>,
    frame: Frame<'a>,
    /// What lanes can leave from here, outermost first.
    exits: Vec<Exit>,
    active: Mask<'b>,
    /// The active lanes for which every enclosing condition holds.
    path: Mask<'b>,
    routines: FxHashMap<Definition, Recorded<'b>>,
    /// The iterations and calls that remain to the invocation.
    allowance: Option<Var<'b, Scalar<'b>>>,
    /// Some loop was not unrolled, or some function not inlined.
    draws_on_allowance: bool,
    /// The operations that unrolling has added, those run to count iterations, and the work spent on
    /// real branches. All are optional, and stop at a cap.
    unrolled: usize,
    forecast: usize,
    carried: usize,
    /// What has been spent of [`budget::SPREAD_COST`].
    spread: Cell<usize>,
    spread_limit: usize,
}

impl<'a> Lowering<'a, '_> {
    /// Counts work on some words toward [`budget::SPREAD_COST`], and tells whether to do it.
    fn afford(&self, words: usize) -> bool {
        self.spread.set(self.spread.get() + words * budget::SPREAD_WORD_COST);
        !self.has_given_up()
    }

    /// Once it has, the code will be thrown away, so branches and loops are left open.
    fn has_given_up(&self) -> bool {
        self.spread.get() > self.spread_limit
    }

    fn run(&mut self, main: &'a Body) {
        self.allocate_globals();
        if self.summaries.initializers_call {
            self.record_routines();
        }
        for (module, initializers) in self.code.initializers() {
            self.inline(module, initializers, Vec::new(), 0);
        }
        if !self.summaries.initializers_call {
            self.record_routines();
        }
        self.inline(self.code.main.0, main, Vec::new(), 0);
        if !matches!(self.frame.module.stage, Stage::Geometry | Stage::TessControl) {
            self.write_outputs();
        }
        if let Some(allowance) = self.allowance.filter(|_| self.draws_on_allowance) {
            self.b.when(allowance.get().lt(0), || self.environment.stop());
        }
    }
}
