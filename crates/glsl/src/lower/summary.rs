//! What each function does and costs once its callees are inlined.

use super::cells::{lives_in_memory, width};
use super::{Home, StageCode};
use crate::budget;
use crate::hir::{Body, Call, Effect, Variable};

#[derive(Clone, Default)]
pub struct Summary {
    pub cost: usize,
    depth: usize,
    /// Words of the variables that live in memory.
    pub memory: usize,
    /// Words of the others.
    cells: usize,
    texture_calls: usize,
    /// The linked globals that it writes.
    pub writes: Vec<usize>,
    pub loops: usize,
    pub discards: bool,
    /// A function that it calls, and that no module defines.
    missing: Option<(usize, usize)>,
}

enum State {
    Unvisited,
    Visiting,
    Done(Summary),
}

pub struct Summaries {
    /// By module, and then by function.
    states: Vec<Vec<State>>,
    /// For each linked global, whether it lives in memory.
    pub in_memory: Vec<bool>,
    /// The initializers and `main` together.
    pub whole: Summary,
    /// The lengths of all [`Summary::writes`] so far.
    listed_writes: usize,
}

impl Summary {
    fn include(&mut self, callee: &Self, is_live: bool) {
        self.cost = self.cost.saturating_add(callee.cost);
        self.depth = self.depth.max(callee.depth);
        self.memory = self.memory.max(callee.memory);
        self.cells = self.cells.max(callee.cells);
        self.texture_calls = self.texture_calls.saturating_add(callee.texture_calls);
        self.loops = self.loops.saturating_add(callee.loops);
        self.discards |= callee.discards;
        self.missing = self.missing.or(callee.missing.filter(|_| is_live));
    }

    /// Whether a whole stage can be lowered.
    fn check(&self, code: &StageCode) -> Result<(), String> {
        Err(if let Some((module, function)) = self.missing {
            format!(
                "the function `{}` is called but never defined",
                code.modules[module].module.functions[function].name
            )
        } else if self.cost > budget::INLINED_COST {
            too_many_operations()
        } else if self.loops * self.cells > budget::CARRIED_WORDS {
            format!(
                "with its calls inlined, the shader has too many loops ({}) for its variables",
                self.loops
            )
        } else if self.memory > budget::MEMORY_WORDS {
            format!("the shader's arrays have over {} components", budget::MEMORY_WORDS)
        } else {
            return Ok(());
        })
    }
}

fn too_many_operations() -> String {
    format!("with its calls inlined, the shader has over {} operations", budget::INLINED_COST)
}

impl Summaries {
    pub fn new(code: &StageCode) -> Result<Self, String> {
        let states =
            code.modules.iter().map(|linked| linked.functions.iter().map(|_| State::Unvisited).collect());
        let mut this = Self {
            states: states.collect(),
            in_memory: vec![false; code.globals.len()],
            whole: Summary::default(),
            listed_writes: 0,
        };
        let mut whole = Summary::default();
        let mut global_cells = 0;
        // A lookup in an array of samplers is emitted for each sampler that it may mean.
        let mut indexes_samplers = false;
        for (index, linked) in code.modules.iter().enumerate() {
            for function in 0..linked.functions.len() {
                this.visit(code, (index, function), 0)?;
            }
            whole.include(&this.summarize(code, index, &linked.module.start, 0)?, true);
            for (global, &number) in linked.module.globals.iter().zip(&linked.globals) {
                let shared = &code.globals[number];
                let is_variable = matches!(shared.home, Home::Private) && global.usage.used;
                this.in_memory[number] |=
                    is_variable && lives_in_memory(&shared.ty, global.usage.dynamic_index);
                if global.usage.written && !this.in_memory[number] {
                    global_cells += width(&shared.ty);
                }
                indexes_samplers |= global.usage.dynamic_index && shared.ty.contains_sampler();
            }
        }
        if let State::Done(main) = &this.states[code.main.0][code.main.1] {
            whole.include(main, true);
        }
        let in_memory = code.globals.iter().zip(&this.in_memory).filter(|(_, in_memory)| **in_memory);
        whole.memory += in_memory.map(|(global, _)| width(&global.ty)).sum::<usize>();
        whole.cells += global_cells;
        if indexes_samplers {
            let active = code.globals.iter().filter(|global| matches!(global.home, Home::Uniform { .. }));
            let samplers: usize = active.map(|global| global.ty.samplers()).sum();
            whole.cost = whole
                .cost
                .saturating_add(whole.texture_calls.saturating_mul(samplers * budget::TEXTURE_COST));
        }
        whole.check(code)?;
        Ok(Self { whole, ..this })
    }

    /// The summary of what a module's call of one of its functions runs.
    pub fn callee(&self, code: &StageCode, module: usize, function: usize) -> Option<&Summary> {
        let (module, function) = code.modules[module].functions[function]?;
        if let State::Done(summary) = &self.states[module][function] { Some(summary) } else { None }
    }

    fn visit(
        &mut self,
        code: &StageCode,
        (module, function): (usize, usize),
        depth: usize,
    ) -> Result<(), String> {
        let definition = &code.modules[module].module.functions[function];
        match (&self.states[module][function], &definition.body) {
            (State::Visiting, _) => return Err(format!("the function `{}` is recursive", definition.name)),
            (State::Unvisited, Some(body)) => {
                self.states[module][function] = State::Visiting;
                self.states[module][function] = State::Done(self.summarize(code, module, body, depth + 1)?);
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
        let too_deep = || {
            format!("with its calls inlined, the shader nests over {} levels deep", budget::INLINED_NESTING)
        };
        if depth > budget::INLINED_NESTING {
            return Err(too_deep());
        }
        let linked = &code.modules[module];
        let mut summary =
            Summary { discards: body.discards, texture_calls: body.texture_calls, ..Summary::default() };
        for &Call { function, is_dead } in &body.calls {
            if let Some(definition) = linked.functions[function] {
                self.visit(code, definition, depth)?;
            }
            match self.callee(code, module, function) {
                Some(callee) => summary.include(callee, !is_dead),
                None if is_dead => {}
                None => summary.missing = Some((module, function)),
            }
        }
        let mut callees: Vec<_> = body.calls.iter().map(|call| call.function).collect();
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
                _ => {}
            }
        }
        summary.writes.sort_unstable();
        summary.writes.dedup();
        for local in &body.locals {
            let in_memory = lives_in_memory(&local.ty, local.dynamic_index);
            *(if in_memory { &mut summary.memory } else { &mut summary.cells }) += width(&local.ty);
        }
        let code_cost: usize = body.code.iter().map(|code| code.span.cost()).sum();
        summary.cost = summary.cost.saturating_add(code_cost + body.locals.len() / 4 + 1);
        summary.depth += body.depth;
        if summary.depth > budget::INLINED_NESTING { Err(too_deep()) } else { Ok(summary) }
    }
}
