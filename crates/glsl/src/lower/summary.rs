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
    /// The linked globals that it writes.
    pub writes: Vec<usize>,
    pub loops: bool,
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
}

impl Summary {
    fn include(&mut self, callee: &Self) {
        self.cost = self.cost.saturating_add(callee.cost);
        self.depth = self.depth.max(callee.depth);
        self.memory = self.memory.max(callee.memory);
        self.loops |= callee.loops;
        self.discards |= callee.discards;
        self.missing = self.missing.or(callee.missing);
    }
}

impl Summaries {
    pub fn new(code: &StageCode) -> Result<Self, String> {
        let states =
            code.modules.iter().map(|linked| linked.functions.iter().map(|_| State::Unvisited).collect());
        let mut this = Self {
            states: states.collect(),
            in_memory: vec![false; code.globals.len()],
            whole: Summary::default(),
        };
        let mut whole = Summary::default();
        for (index, linked) in code.modules.iter().enumerate() {
            for function in 0..linked.functions.len() {
                this.visit(code, (index, function), 0)?;
            }
            whole.include(&this.summarize(code, index, &linked.module.start, 0)?);
            for (global, &number) in linked.module.globals.iter().zip(&linked.globals) {
                let shared = &code.globals[number];
                let is_variable = matches!(shared.home, Home::Private) && global.usage.used;
                this.in_memory[number] |=
                    is_variable && lives_in_memory(&shared.ty, global.usage.dynamic_index);
            }
        }
        if let State::Done(main) = &this.states[code.main.0][code.main.1] {
            whole.include(main);
        }
        let in_memory = code.globals.iter().zip(&this.in_memory).filter(|(_, in_memory)| **in_memory);
        whole.memory += in_memory.map(|(global, _)| width(&global.ty)).sum::<usize>();
        if let Some((module, function)) = whole.missing {
            return Err(format!(
                "the function `{}` is called but never defined",
                code.modules[module].module.functions[function].name
            ));
        } else if whole.cost > budget::INLINED_COST {
            return Err(format!(
                "with its calls inlined, the shader has over {} operations",
                budget::INLINED_COST
            ));
        } else if whole.memory > budget::MEMORY_WORDS {
            return Err(format!("the shader's arrays have over {} components", budget::MEMORY_WORDS));
        }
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
        let mut summary = Summary { discards: body.discards, ..Summary::default() };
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
        let mut callees: Vec<_> = body.calls.iter().map(|call| call.function).collect();
        callees.sort_unstable();
        callees.dedup();
        summary.writes.extend(
            callees
                .iter()
                .filter_map(|&callee| self.callee(code, module, callee))
                .flat_map(|callee| &callee.writes),
        );
        for effect in &linked.module.effects[body.code.span.effects()] {
            match *effect {
                Effect::Write(Variable::Global(global)) => summary.writes.push(linked.globals[global]),
                Effect::Loop => summary.loops = true,
                _ => {}
            }
        }
        summary.writes.sort_unstable();
        summary.writes.dedup();
        let in_memory = body.locals.iter().filter(|local| lives_in_memory(&local.ty, local.dynamic_index));
        summary.memory += in_memory.map(|local| width(&local.ty)).sum::<usize>();
        summary.cost = summary.cost.saturating_add(body.code.span.cost() + body.locals.len() / 4 + 1);
        summary.depth += body.depth;
        if summary.depth > budget::INLINED_NESTING { Err(too_deep()) } else { Ok(summary) }
    }
}
