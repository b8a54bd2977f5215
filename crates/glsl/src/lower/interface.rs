//! Inputs and outputs: they are variables, filled at the start and handed over at the end.

use vertigl_ir::shader::{Stage, SystemValue};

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
            Home::Attribute { slot } => {
                let basic = global.ty.innermost().basic()?;
                let column = usize::from(basic.rows) * basic.kind.words();
                words
                    .map(|at| {
                        environment.attribute(slot + at / column, at % column, basic.kind == Kind::Double)
                    })
                    .collect()
            }
            Home::Input(ref sources) => {
                let has_vertices = self.frame.module.stage == Stage::Geometry;
                let word = |at: usize| {
                    let (vertex, at) = if has_vertices {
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
                let component = |at: usize| match value {
                    SystemValue::FragCoord(_) => SystemValue::FragCoord(at as u8),
                    SystemValue::PointCoord(_) => SystemValue::PointCoord(at as u8),
                    _ => value,
                };
                words.map(|at| environment.system_value(component(at))).collect()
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
