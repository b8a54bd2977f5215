//! The decorations of ids and of the members of structures.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::{Id, Instruction};
use crate::Result;

/// Those of one target, each once, with its first operand or 0.
#[derive(Clone, Default)]
pub struct Decorated(Vec<(Decoration, u32)>);

impl Decorated {
    pub fn get(&self, decoration: Decoration) -> Option<u32> {
        self.0.iter().find(|entry| entry.0 == decoration).map(|entry| entry.1)
    }

    pub fn has(&self, decoration: Decoration) -> bool {
        self.get(decoration).is_some()
    }

    fn add(&mut self, decoration: Decoration, operand: u32) {
        if !self.has(decoration) {
            self.0.push((decoration, operand));
        }
    }

    /// These, and those of an enclosing object that they do not override.
    pub fn within(&self, outer: &Self) -> Self {
        let mut all = self.clone();
        outer.0.iter().for_each(|&(decoration, operand)| all.add(decoration, operand));
        all
    }
}

#[derive(Default)]
pub struct Decorations {
    targets: FxHashMap<(Id, Option<u32>), Decorated>,
    none: Decorated,
}

impl Decorations {
    pub fn of(&self, id: Id) -> &Decorated {
        self.targets.get(&(id, None)).unwrap_or(&self.none)
    }

    pub fn of_member(&self, structure: Id, member: usize) -> &Decorated {
        self.targets.get(&(structure, Some(member as u32))).unwrap_or(&self.none)
    }

    pub fn spec_ids(&self) -> impl Iterator<Item = u32> {
        self.targets.values().filter_map(|decorated| decorated.get(Decoration::SpecId))
    }

    /// Takes any instruction, and keeps what it decorates.
    pub fn read(&mut self, instruction: Instruction) -> Result<()> {
        match instruction.op {
            Op::Decorate => {
                let ([id, decoration], operands) = instruction.split()?;
                self.add((id, None), decoration, operands);
            }
            Op::MemberDecorate => {
                let ([id, member, decoration], operands) = instruction.split()?;
                self.add((id, Some(member)), decoration, operands);
            }
            Op::GroupDecorate => {
                let ([group], ids) = instruction.split()?;
                ids.iter().for_each(|&id| self.add_group((id, None), group));
            }
            Op::GroupMemberDecorate => {
                let ([group], pairs) = instruction.split()?;
                pairs
                    .as_chunks()
                    .0
                    .iter()
                    .for_each(|&[id, member]| self.add_group((id, Some(member)), group));
            }
            _ => {}
        }
        Ok(())
    }

    /// Those past `NoContraction` are hints, or come with a capability that is refused.
    fn add(&mut self, target: (Id, Option<u32>), decoration: u32, operands: &[u32]) {
        if let Some(decoration) = Decoration::from_u32(decoration).filter(|&d| d <= Decoration::NoContraction)
        {
            self.targets.entry(target).or_default().add(decoration, operands.first().copied().unwrap_or(0));
        }
    }

    fn add_group(&mut self, target: (Id, Option<u32>), group: Id) {
        let own = self.targets.remove(&target).unwrap_or_default();
        self.targets.insert(target, own.within(self.of(group)));
    }
}
