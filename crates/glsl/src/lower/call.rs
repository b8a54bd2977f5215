//! Calls of functions, which are inlined or made to a routine as [`super::inlining`] has chosen.
//!
//! A routine is its function inlined once, between loads of the arguments and stores of the results.
//! It runs for all lanes and is told which of them are calling, just as inlined code knows its path.
//! So a call under a divergent condition needs nothing more: the caller merges the results as it does
//! any other value, and quads stay whole for derivatives.

use smallvec::smallvec;
use vertigl_ir::{Int, Ptr, Routine};

use super::cells::{DISCARDED, Jump, Slot, WORD_BYTES, width};
use super::linked::Definition;
use super::summary::Summary;
use super::{Frame, Lowering};
use crate::hir::{Body, Direction, ExpressionId, Function};
use crate::operations::Words;

/// Each parameter's direction, with its value unless that is `out`.
type Arguments<'b> = Vec<(Direction, Option<Words<'b>>)>;

/// The words of memory through which a routine and its callers talk.
pub struct Passing {
    /// The width of each parameter that goes in.
    inputs: Vec<usize>,
    /// Those of the result, and of each parameter that comes out.
    outputs: Vec<usize>,
}

impl Passing {
    /// The lanes that make the call.
    const CALLERS: usize = 0;
    /// The lanes that have discarded, which goes both ways.
    const DISCARDED: usize = 1;
    /// The inputs, which the outputs later replace.
    const VALUES: usize = 2;

    pub fn new(function: &Function) -> Self {
        let widths = |other: Direction| {
            function.parameters.iter().filter(move |own| own.direction != other).map(|own| width(&own.ty))
        };
        let outputs = std::iter::once(width(&function.result)).chain(widths(Direction::In));
        Self { inputs: widths(Direction::Out).collect(), outputs: outputs.collect() }
    }

    pub fn words(&self) -> usize {
        Self::VALUES + self.inputs.iter().sum::<usize>().max(self.outputs.iter().sum())
    }
}

fn store_values<'b>(passed: Ptr<'b>, words: impl Iterator<Item = Int<'b>>) {
    (Passing::VALUES..).zip(words).for_each(|(at, word)| passed.store(at * WORD_BYTES, word));
}

fn load_values<'b>(passed: Ptr<'b>, widths: &[usize]) -> Vec<Words<'b>> {
    let mut words = (Passing::VALUES..).map(|at| passed.load(at * WORD_BYTES));
    widths.iter().map(|&width| words.by_ref().take(width).collect()).collect()
}

/// A function that has been recorded as a routine.
#[derive(Clone, Copy)]
pub struct Recorded<'b> {
    routine: Routine,
    /// Where its [`Passing`] lies.
    passed: Ptr<'b>,
    discards: bool,
}

impl<'a, 'b> Lowering<'a, 'b> {
    #[inline(never)]
    pub(super) fn call(&mut self, function: usize, arguments: &[ExpressionId]) -> Words<'b> {
        let declared = &self.frame.module.functions[function];
        let (mut values, mut outputs) = (Vec::new(), Vec::new());
        for (&id, parameter) in arguments.iter().zip(&declared.parameters) {
            let value = if parameter.direction == Direction::In {
                Some(self.value(id))
            } else {
                outputs.push((self.place(id), &parameter.ty));
                outputs
                    .last()
                    .filter(|_| parameter.direction == Direction::InOut)
                    .map(|(place, _)| self.load(place))
            };
            values.push((parameter.direction, value));
        }
        let definition = self.code.modules[self.frame.index].functions[function];
        let Some((definition, (module, body))) = definition.zip(definition.and_then(|at| self.code.body(at)))
        else {
            return smallvec![self.b.int(0); width(&declared.result)];
        };
        let mut results = match self.routines.get(&definition) {
            Some(&recorded) => self.call_routine(recorded, declared, values),
            None => self.inline(module, body, values, width(&declared.result)),
        }
        .into_iter();
        let result = results.next().unwrap_or_default();
        for ((place, ty), words) in outputs.iter().zip(results) {
            self.store_converted(place, ty, words);
        }
        result
    }

    /// Runs a function's body. It gives the result, and then the value of each `out` parameter.
    pub(super) fn inline(
        &mut self,
        module: usize,
        body: &'a Body,
        arguments: Arguments<'b>,
        result: usize,
    ) -> Vec<Words<'b>> {
        let allocated = self.allocated();
        let caller = Box::new(std::mem::replace(&mut self.frame, Frame::new(self.code, module, body)));
        self.frame.result = Some(self.allocate(result, false, None));
        for (local, (_, value)) in arguments.iter().enumerate() {
            self.declare(local, value.as_deref());
        }
        self.frame.exit = self.exits.len();
        self.open_exit(Jump::Return);
        for sequence in &body.code {
            self.sequence(sequence);
        }
        self.exits.pop();
        let outputs = arguments
            .iter()
            .zip(&self.frame.locals)
            .filter(|((direction, _), _)| *direction != Direction::In);
        let slots = std::iter::once(&self.frame.result).chain(outputs.map(|(_, slot)| slot));
        let values = slots.flatten().map(|slot: &Slot| self.slot_words(*slot)).collect();
        self.frame = *caller;
        self.release(allocated);
        values
    }

    /// Gives what [`Self::inline`] would.
    #[inline(never)]
    fn call_routine(
        &mut self,
        callee: Recorded<'b>,
        function: &Function,
        arguments: Arguments<'b>,
    ) -> Vec<Words<'b>> {
        let Recorded { routine, passed, discards } = callee;
        passed.store(Passing::CALLERS * WORD_BYTES, self.running().bits());
        if self.summaries.whole.discards {
            passed.store(Passing::DISCARDED * WORD_BYTES, self.cells.get(DISCARDED));
        }
        store_values(passed, arguments.into_iter().filter_map(|(_, value)| value).flatten());
        self.b.call(routine);
        self.draws_on_allowance = true;
        if discards {
            self.add_lanes(DISCARDED, passed.load(Passing::DISCARDED * WORD_BYTES).as_mask(), 0);
        }
        load_values(passed, &Passing::new(function).outputs)
    }

    /// Must be called outside any function. Routines see the globals in cells as they are now.
    pub(super) fn record_routines(&mut self) {
        for (definition, summary) in &self.summaries.routines {
            self.record_routine(*definition, summary);
            if self.has_given_up() {
                return;
            }
        }
    }

    fn record_routine(&mut self, definition: Definition, summary: &Summary) {
        let (b, function) = (self.b, self.code.function(definition));
        let (Some((module, body)), Some(allowance)) = (self.code.body(definition), self.allowance) else {
            return;
        };
        let (passing, passed) = (Passing::new(function), self.memory + self.memory_used * WORD_BYTES);
        self.memory_used += passing.words();
        let checkpoint = self.cells.checkpoint();

        b.begin_routine();
        // Calls multiply as loops do: sixty functions that each call the next twice would never end.
        allowance.set(allowance.get() - 1);
        b.begin_if(allowance.get().ge(0));
        self.path = passed.load(Passing::CALLERS * WORD_BYTES).as_mask();
        if self.summaries.whole.discards {
            self.cells.set(DISCARDED, passed.load(Passing::DISCARDED * WORD_BYTES));
        }
        let mut inputs = load_values(passed, &passing.inputs).into_iter();
        let directions = function.parameters.iter().map(|parameter| parameter.direction);
        let arguments = directions.map(|own| (own, if own == Direction::Out { None } else { inputs.next() }));
        let outputs = self.inline(module, body, arguments.collect(), passing.outputs[0]);
        if self.has_given_up() {
            return;
        }
        store_values(passed, outputs.into_iter().flatten());
        if summary.discards {
            passed.store(Passing::DISCARDED * WORD_BYTES, self.cells.get(DISCARDED));
        }
        b.begin_else();
        // Even a stopped shader must have booleans that are masks, since they steer stores.
        store_values(passed, std::iter::repeat_n(b.int(0), passing.outputs.iter().sum()));
        b.end_if();
        let routine = b.end_routine();

        self.routines.insert(definition, Recorded { routine, passed, discards: summary.discards });
        self.cells.rewind(checkpoint);
        self.path = self.active;
        // Its callers' variables must survive it, so they lie beyond its own.
        self.memory_used += summary.memory;
    }
}
