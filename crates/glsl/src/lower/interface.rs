//! Inputs and outputs: they are variables, filled at the start and handed over at the end.

use super::cells::width;
use super::summary::Keeping;
use super::{Home, LinkedGlobal, Lowering};
use crate::operations::Words;
use crate::types::Kind;

impl<'b> Lowering<'_, 'b> {
    pub(super) fn allocate_globals(&mut self) {
        for (global, &keeping) in self.code.globals.iter().zip(&self.summaries.globals) {
            let slot = (keeping != Keeping::Nowhere).then(|| {
                let value = self.input(global);
                self.allocate(width(&global.ty), keeping == Keeping::Memory, value.as_deref())
            });
            self.globals.push(slot);
        }
    }

    fn input(&mut self, global: &LinkedGlobal) -> Option<Words<'b>> {
        let (b, environment) = (self.b, &mut *self.environment);
        let words = 0..global.ty.words();
        Some(match global.home {
            Home::Attribute { slot, component } => {
                let basic = global.ty.innermost().basic()?;
                let column = usize::from(basic.rows) * basic.kind.words();
                words
                    .map(|at| {
                        environment.attribute(
                            slot + at / column,
                            component + at % column,
                            basic.kind == Kind::Double,
                        )
                    })
                    .collect()
            }
            Home::Input(ref sources) => {
                let word = |at: usize| {
                    let (vertex, at) = if global.per_vertex {
                        (at / sources.len().max(1), at % sources.len().max(1))
                    } else {
                        (0, at)
                    };
                    sources
                        .get(at)
                        .copied()
                        .flatten()
                        .map_or(b.int(0), |varying| environment.input(vertex, varying))
                };
                words.map(word).collect()
            }
            Home::System(value) => {
                words.map(|at| environment.system_value(value.component(at as u8))).collect()
            }
            _ => return None,
        })
    }

    pub(super) fn write_outputs(&mut self) {
        if !self.afford(self.globals.len()) {
            return;
        }
        for (global, slot) in self.code.globals.iter().zip(&self.globals) {
            let (Home::Output(targets), Some(slot)) = (&global.home, slot) else { continue };
            if !self.afford(targets.len()) {
                return;
            }
            for (target, word) in targets.iter().zip(self.slot_words(*slot)) {
                if let Some(target) = target {
                    self.environment.output(*target, word);
                }
            }
        }
    }
}
