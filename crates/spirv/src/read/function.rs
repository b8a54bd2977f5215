//! Cuts a function into its basic blocks.

use rustc_hash::FxHashMap;
use spirv::Op;

use super::{Id, Instruction};
use crate::Result;

pub struct Function<'m> {
    pub result: Id,
    /// The type and the id of each.
    pub parameters: Vec<[Id; 2]>,
    /// The first is where it starts.
    pub blocks: Vec<Block<'m>>,
    by_label: FxHashMap<Id, usize>,
}

pub struct Block<'m> {
    pub label: Id,
    /// Ends with the terminator.
    pub instructions: Vec<Instruction<'m>>,
    pub merge: Merge,
    /// The block that follows by default, or if the condition holds, comes first.
    pub successors: Vec<Id>,
}

/// The construct that a block is the header of.
#[derive(Clone, Copy)]
pub enum Merge {
    None,
    Selection(Id),
    Loop { merge: Id, continuing: Id },
}

impl<'m> Function<'m> {
    /// Takes the instructions after an `OpFunction`, up to its end.
    pub fn read(result: Id, instructions: &mut impl Iterator<Item = Instruction<'m>>) -> Result<Self> {
        let mut function =
            Self { result, parameters: Vec::new(), blocks: Vec::new(), by_label: <_>::default() };
        while let Some(instruction) = instructions.next() {
            match instruction.op {
                Op::FunctionParameter => function.parameters.push(instruction.first()?),
                Op::Label => {
                    let [label] = instruction.first()?;
                    function.by_label.insert(label, function.blocks.len());
                    function.blocks.push(Block::read(label, instructions)?);
                }
                Op::FunctionEnd if function.blocks.is_empty() => invalid!("a function has no body"),
                Op::FunctionEnd => return Ok(function),
                op => invalid!("an Op{op:?} lies between the blocks of a function"),
            }
        }
        invalid!("the module ends inside a function")
    }

    pub fn block(&self, label: Id) -> Result<&Block<'m>> {
        let Some(&index) = self.by_label.get(&label) else {
            invalid!("%{label} is no block of its function")
        };
        Ok(&self.blocks[index])
    }

    pub fn instructions(&self) -> impl Iterator<Item = Instruction<'m>> {
        self.blocks.iter().flat_map(|block| &block.instructions).copied()
    }
}

impl<'m> Block<'m> {
    fn read(label: Id, instructions: &mut impl Iterator<Item = Instruction<'m>>) -> Result<Self> {
        let mut block = Self { label, instructions: Vec::new(), merge: Merge::None, successors: Vec::new() };
        for instruction in instructions {
            block.successors = match instruction.op {
                Op::SelectionMerge => {
                    block.merge = Merge::Selection(instruction.first::<1>()?[0]);
                    continue;
                }
                Op::LoopMerge => {
                    let [merge, continuing] = instruction.first()?;
                    block.merge = Merge::Loop { merge, continuing };
                    continue;
                }
                Op::Branch => instruction.first::<1>()?.into(),
                Op::BranchConditional => instruction.first::<3>()?[1..].into(),
                Op::Switch => {
                    let ([_, default], cases) = instruction.split()?;
                    [default].into_iter().chain(cases.as_chunks().0.iter().map(|&[_, case]| case)).collect()
                }
                Op::Return | Op::ReturnValue | Op::Kill | Op::TerminateInvocation | Op::Unreachable => {
                    Vec::new()
                }
                Op::Label | Op::FunctionEnd => break,
                _ => {
                    block.instructions.push(instruction);
                    continue;
                }
            };
            block.instructions.push(instruction);
            return Ok(block);
        }
        invalid!("the block %{label} has no terminator")
    }
}
