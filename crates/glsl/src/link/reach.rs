//! Finds the code that a stage's `main` can reach, the variables that it names, and its effects.

use rustc_hash::FxHashSet;

use super::unit::Unit;
use crate::hir::{AtomicCall, Body, ImageCall, Module, Node, Variable};

/// What reachable code changes through opaque types.
#[derive(Default)]
pub struct Stores {
    pub counters: bool,
    /// The variables of the images that it names directly.
    images: FxHashSet<usize>,
    /// It stores to an image that is a parameter, and so may be any.
    passed_images: bool,
}

impl Unit {
    pub(super) fn mark_reachable(&mut self) {
        let modules: Vec<_> = self.modules.iter().map(|linked| linked.module.clone()).collect();
        let mut reached: Vec<Vec<bool>> = modules.iter().map(|m| vec![false; m.functions.len()]).collect();
        let body_of = |(module, function): (usize, usize)| {
            modules[module].functions[function].body.as_ref().map(|body| (module, body))
        };
        let mut pending: Vec<(usize, &Body)> =
            modules.iter().map(|module| &module.start).enumerate().collect();
        pending.extend(body_of(self.main));
        while let Some((module, body)) = pending.pop() {
            for sequence in &body.code {
                for expression in &modules[module].expressions[sequence.span.expressions()] {
                    self.note_effect(module, &modules[module], &expression.node);
                }
            }
            let linked = &self.modules[module];
            for &global in &body.globals {
                self.variables[linked.globals[global]].active = true;
            }
            self.interface.effects.loops |= body.loops;
            self.interface.effects.discards |= body.discards;
            self.interface.effects.uses_derivatives |= body.uses_derivatives;
            for callee in body.calls.iter().filter_map(|call| linked.functions[call.function]) {
                if !std::mem::replace(&mut reached[callee.0][callee.1], true) {
                    pending.extend(body_of(callee));
                }
            }
        }
    }

    fn note_effect(&mut self, index: usize, module: &Module, node: &Node) {
        match node {
            Node::Barrier => self.interface.effects.synchronizes = true,
            Node::Interpolate(..) => self.interface.fragment.interpolates = true,
            Node::EmitVertex(stream) | Node::EndPrimitive(stream) => {
                self.interface.geometry.iter_mut().for_each(|geometry| geometry.streams |= 1 << stream)
            }
            Node::Atomic(call, arguments) if module[arguments[0]].ty.is_opaque() => {
                self.stores.counters |= *call != AtomicCall::Read
            }
            Node::Image(ImageCall::Store | ImageCall::Atomic(_), arguments) => {
                let chain = std::iter::successors(Some(arguments[0]), |&id| module[id].node.base());
                match chain.last().map(|root| &module[root].node) {
                    Some(&Node::Variable(Variable::Global(global))) => {
                        self.stores.images.insert(self.modules[index].globals[global]);
                    }
                    _ => self.stores.passed_images = true,
                }
            }
            _ => {}
        }
    }

    pub fn may_store_to_image(&self, variable: usize) -> bool {
        self.stores.images.contains(&variable)
            || self.stores.passed_images && !self.variables[variable].global.qualifiers.memory.readonly
    }
}
