//! What a call of each function does and costs, and whether the whole stage is within the limits.

use rustc_hash::FxHashMap;
use vertigl_ir::shader::Stage;

use super::call::Passing;
use super::cells::{lives_in_memory, width};
use super::inlining::Policy;
use super::linked::Definition;
use super::{Home, LinkedGlobal, StageCode};
use crate::budget;
use crate::hir::{Body, Call, Effect, Usage, Variable};

/// Roughly the operations of a call, apart from those for each word that it passes.
const CALL_COST: usize = 8;

/// It covers the callees that are inlined. Of a routine, it has the effects, and the cost of the call.
#[derive(Clone, Default)]
pub struct Summary {
    pub cost: usize,
    /// As [`Body::surcharge`].
    surcharge: usize,
    /// As [`Body::spreads`].
    spreads: usize,
    depth: usize,
    /// Words of the variables that live in memory.
    pub memory: usize,
    /// Words of the others.
    cells: usize,
    texture_calls: usize,
    /// It may look up a sampler that is known only at run time.
    chooses_samplers: bool,
    /// The linked globals that it writes.
    pub writes: Vec<usize>,
    pub loops: usize,
    /// It calls a routine.
    pub calls: bool,
    pub discards: bool,
    /// It calls `barrier`, which a routine cannot.
    synchronizes: bool,
    /// A function that it calls, and that no module defines.
    missing: Option<Definition>,
}

enum State {
    Unvisited,
    Visiting,
    Done(Summary),
}

/// Where lowering keeps a global.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keeping {
    /// It lies outside the invocation, or nothing uses it.
    Nowhere,
    Cells,
    Memory,
}

pub struct Summaries {
    /// By module, and then by function.
    states: Vec<Vec<State>>,
    /// For each linked global.
    pub globals: Vec<Keeping>,
    /// The initializers, `main` and the routines together.
    pub whole: Summary,
    /// The functions that are not inlined, each after its callees, with the summary of its body.
    pub routines: Vec<(Definition, Summary)>,
    /// The initializers of globals call a routine.
    pub initializers_call: bool,
    policy: Policy,
    /// From how many places each function is called, in code that can run.
    sites: FxHashMap<Definition, usize>,
    /// The words of the globals that lowering keeps in cells.
    global_cells: usize,
    /// The lengths of all [`Summary::writes`] so far.
    listed_writes: usize,
}

impl Summary {
    fn include(&mut self, callee: &Self) {
        self.cost = self.cost.saturating_add(callee.cost);
        self.surcharge = self.surcharge.saturating_add(callee.surcharge);
        self.spreads = self.spreads.saturating_add(callee.spreads);
        self.depth = self.depth.max(callee.depth);
        self.memory = self.memory.max(callee.memory);
        self.cells = self.cells.max(callee.cells);
        self.texture_calls = self.texture_calls.saturating_add(callee.texture_calls);
        self.loops = self.loops.saturating_add(callee.loops);
        self.calls |= callee.calls;
        self.discards |= callee.discards;
        self.synchronizes |= callee.synchronizes;
        self.chooses_samplers |= callee.chooses_samplers;
        self.missing = self.missing.or(callee.missing);
    }

    /// What a caller sees of a routine with this body.
    fn as_call(&self, cost: usize) -> Self {
        let &Self { depth, discards, missing, .. } = self;
        Self { cost, depth, discards, missing, writes: self.writes.clone(), calls: true, ..Self::default() }
    }

    /// Whether a whole stage can be lowered.
    fn check(&self, code: &StageCode) -> Result<(), String> {
        Err(if let Some(prototype) = self.missing {
            format!("the function `{}` is called but never defined", code.function(prototype).name)
        } else if self.cost.saturating_add(self.surcharge) > budget::STAGE_COST {
            too_many_operations()
        } else if self.loops.saturating_mul(self.cells) > budget::CARRIED_WORDS {
            format!("the shader has too many loops ({}) for its variables", self.loops)
        } else if self.memory > budget::MEMORY_WORDS {
            format!("the shader's arrays have over {} components", budget::MEMORY_WORDS)
        } else {
            return Ok(());
        })
    }
}

fn too_many_operations() -> String {
    format!("the shader has over {} operations", budget::STAGE_COST)
}

impl Summaries {
    pub fn new(code: &StageCode, policy: Policy) -> Result<Self, String> {
        let states =
            code.modules.iter().map(|linked| linked.functions.iter().map(|_| State::Unvisited).collect());
        let mut this = Self {
            states: states.collect(),
            globals: Vec::with_capacity(code.globals.len()),
            whole: Summary::default(),
            routines: Vec::new(),
            initializers_call: false,
            policy,
            sites: FxHashMap::default(),
            global_cells: 0,
            listed_writes: 0,
        };
        if !matches!(policy, Policy::InlineAll) {
            let running = code.reachable(code.initializers().chain(code.body(code.main)).collect());
            for callee in running.into_iter().flat_map(|caller| code.callees(caller)) {
                *this.sites.entry(callee).or_default() += 1;
            }
        }
        let mut whole = Summary::default();
        for (index, linked) in code.modules.iter().enumerate() {
            for function in 0..linked.functions.len() {
                this.visit(code, (index, function), 0)?;
            }
            let initializers = this.summarize(code, index, &linked.module.start, 0)?;
            whole.include(&initializers);
            whole.writes.extend(initializers.writes);
        }
        // Routines are recorded after the initializers if they can be, and then see their results as values.
        this.initializers_call = whole.calls;
        if !whole.calls {
            whole.writes.clear();
        }
        if let State::Done(main) = &this.states[code.main.0][code.main.1] {
            whole.include(main);
            whole.writes.extend(&main.writes);
        }
        this.whole = whole;
        this.add_routines(code);
        this.add_globals(code);
        this.whole.check(code)?;
        if this.whole.cells.max(this.global_cells) > budget::MODULE_WORDS {
            return Err(format!("the shader's variables have over {} components", budget::MODULE_WORDS));
        }
        Ok(this)
    }

    /// The operations of the whole stage.
    pub fn cost(&self) -> usize {
        self.whole.cost.saturating_add(self.whole.surcharge)
    }

    fn add_routines(&mut self, code: &StageCode) {
        for (definition, body) in &self.routines {
            // Each has memory of its own.
            let memory = self.whole.memory + body.memory + Passing::new(code.function(*definition)).words();
            self.whole.include(body);
            self.whole.memory = memory;
        }
    }

    /// For each linked global, whether a routine uses it and it changes after the routines are recorded.
    /// Passing those at each call would take calls times globals, so they stay in memory.
    fn shared_globals(&self, code: &StageCode) -> Vec<bool> {
        let mut is_shared = vec![false; code.globals.len()];
        if self.routines.is_empty() {
            return is_shared;
        }
        // `EmitVertex` reads every output.
        let emits = code.stage() == Stage::Geometry;
        let mut is_used: Vec<_> =
            code.globals.iter().map(|global| emits && matches!(global.home, Home::Output(_))).collect();
        let routines = self.routines.iter().filter_map(|&(definition, _)| code.body(definition));
        for (module, body) in code.reachable(routines.collect()) {
            body.globals.iter().for_each(|&global| is_used[code.modules[module].globals[global]] = true);
        }
        self.whole.writes.iter().for_each(|&global| is_shared[global] = is_used[global]);
        is_shared
    }

    /// The texture lookups that may be for a sampler which is known only at run time.
    fn chosen_lookups(&self, code: &StageCode) -> usize {
        if self.whole.chooses_samplers {
            return self.whole.texture_calls;
        }
        let takes_sampler =
            |definition| code.function(definition).parameters.iter().any(|p| p.ty.contains_opaque());
        let routines = self.routines.iter().filter(|(definition, _)| takes_sampler(*definition));
        routines.map(|(_, body)| body.texture_calls).fold(0, usize::saturating_add)
    }

    /// Decides which globals live in memory, and adds them all to the whole.
    fn add_globals(&mut self, code: &StageCode) {
        let is_shared = self.shared_globals(code);
        let whole = &mut self.whole;
        let mut usages = vec![Usage::default(); code.globals.len()];
        for linked in &code.modules {
            for (global, &number) in linked.module.globals.iter().zip(&linked.globals) {
                usages[number].absorb(global.usage);
            }
        }
        let reads_patches = matches!(code.stage(), Stage::TessControl | Stage::TessEvaluation);
        for ((LinkedGlobal { ty, home, active, .. }, usage), is_shared) in
            code.globals.iter().zip(usages).zip(is_shared)
        {
            let keeping = match home {
                Home::Uniform { .. } => {
                    whole.chooses_samplers |= usage.dynamic_index && ty.contains_opaque();
                    Keeping::Nowhere
                }
                Home::Block { .. } | Home::Shared { .. } | Home::PatchOutput(_) => Keeping::Nowhere,
                Home::Input(_) if reads_patches => Keeping::Nowhere,
                _ if is_shared => Keeping::Memory,
                Home::Output(_) => Keeping::Cells,
                _ if !(*active && usage.used) => Keeping::Nowhere,
                Home::Private if lives_in_memory(ty, usage.dynamic_index) => Keeping::Memory,
                _ => Keeping::Cells,
            };
            match keeping {
                Keeping::Nowhere => {}
                Keeping::Memory => whole.memory += width(ty),
                Keeping::Cells => {
                    self.global_cells += width(ty);
                    whole.cells += if usage.written { width(ty) } else { 0 };
                }
            }
            self.globals.push(keeping);
        }
        // A lookup is then emitted for each sampler that it may mean.
        let (lookups, whole) = (self.chosen_lookups(code), &mut self.whole);
        whole.surcharge =
            whole.surcharge.saturating_add(lookups.saturating_mul(code.handles.len() * budget::TEXTURE_COST));
        whole.spreads = whole.spreads.saturating_add(lookups);
    }

    /// Whether the stage could be over [`budget::SPREAD_COST`], which only lowering can tell for sure.
    pub fn may_spread_too_far(&self) -> bool {
        let words = self.whole.cells + self.whole.memory + self.global_cells + self.globals.len();
        self.whole.spreads.saturating_mul(words * budget::SPREAD_WORD_COST) > budget::SPREAD_COST
    }

    /// The summary of what a module's call of one of its functions runs.
    pub fn callee(&self, code: &StageCode, module: usize, function: usize) -> Option<&Summary> {
        let (module, function) = code.modules[module].functions[function]?;
        if let State::Done(summary) = &self.states[module][function] { Some(summary) } else { None }
    }

    fn visit(
        &mut self,
        code: &StageCode,
        (module, function): Definition,
        depth: usize,
    ) -> Result<(), String> {
        let definition = &code.modules[module].module.functions[function];
        match (&self.states[module][function], &definition.body) {
            (State::Visiting, _) => return Err(format!("the function `{}` is recursive", definition.name)),
            (State::Unvisited, Some(body)) => {
                self.states[module][function] = State::Visiting;
                let mut summary = self.summarize(code, module, body, depth + 1)?;
                summary.cells += width(&definition.result);
                let sites = self.sites.get(&(module, function)).copied().unwrap_or(0);
                let call_cost = if sites > 0 { CALL_COST + Passing::new(definition).words() } else { 0 };
                if !summary.synchronizes && self.policy.calls(summary.cost, call_cost, sites) {
                    let call = summary.as_call(call_cost);
                    summary.cost += call_cost;
                    self.routines.push(((module, function), std::mem::replace(&mut summary, call)));
                }
                self.states[module][function] = State::Done(summary);
            }
            _ => {}
        }
        Ok(())
    }

    fn summarize(
        &mut self,
        code: &StageCode,
        module: usize,
        body: &Body,
        depth: usize,
    ) -> Result<Summary, String> {
        let too_deep =
            || format!("with its calls, the shader nests over {} levels deep", budget::INLINED_NESTING);
        if depth > budget::INLINED_NESTING {
            return Err(too_deep());
        }
        let linked = &code.modules[module];
        let &Body { discards, texture_calls, surcharge, spreads, .. } = body;
        let mut summary = Summary { discards, texture_calls, surcharge, spreads, ..Summary::default() };
        for &Call { function, is_dead } in &body.calls {
            if let Some(definition) = linked.functions[function] {
                self.visit(code, definition, depth)?;
            }
            match self.callee(code, module, function) {
                _ if is_dead => {}
                Some(callee) => summary.include(callee),
                None => summary.missing = Some((module, function)),
            }
        }
        let mut callees: Vec<_> =
            body.calls.iter().filter(|call| !call.is_dead).map(|call| call.function).collect();
        callees.sort_unstable();
        callees.dedup();
        for callee in callees.iter().filter_map(|&callee| self.callee(code, module, callee)) {
            summary.writes.extend(&callee.writes);
            if self.listed_writes + summary.writes.len() > budget::CARRIED_WORDS {
                return Err(too_many_operations());
            }
        }
        self.listed_writes += summary.writes.len();
        for effect in body.code.iter().flat_map(|code| &linked.module.effects[code.span.effects()]) {
            match *effect {
                Effect::Write(Variable::Global(global)) => summary.writes.push(linked.globals[global]),
                Effect::Loop => summary.loops = summary.loops.saturating_add(1),
                Effect::Barrier => summary.synchronizes = true,
                _ => {}
            }
        }
        summary.writes.sort_unstable();
        summary.writes.dedup();
        for local in body.locals.iter().filter(|local| local.is_live) {
            let in_memory = lives_in_memory(&local.ty, local.dynamic_index);
            *(if in_memory { &mut summary.memory } else { &mut summary.cells }) += width(&local.ty);
            summary.chooses_samplers |= (in_memory || local.dynamic_index) && local.ty.contains_opaque();
        }
        let code_cost: usize = body.code.iter().map(|code| code.span.cost()).sum();
        // Dead code may call a function of any cost, which must not overflow the weight of the code around it.
        summary.cost =
            summary.cost.saturating_add(code_cost + body.locals.len() / 4 + 1).min(u32::MAX as usize);
        summary.depth += body.depth;
        if summary.depth > budget::INLINED_NESTING { Err(too_deep()) } else { Ok(summary) }
    }
}
