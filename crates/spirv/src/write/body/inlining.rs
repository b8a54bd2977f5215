//! Finds the results that can be written where they are used.
//!
//! Lowering merges every variable at every branch, so one for each instruction would be costly in a large
//! shader. A result needs none if it has one use, in its own block, with nothing written to memory between.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{GlslStd450Op, Op};

use crate::read::{Function, Id, Instruction};

/// Any word that equals an id counts as a use of it, which errs towards variables.
pub fn single_uses(function: &Function) -> FxHashSet<Id> {
    // For each word, how often it has been seen, and the run of instructions where it first was.
    let mut seen = FxHashMap::<u32, (usize, usize)>::default();
    let mut run = 0;
    for block in &function.blocks {
        for &instruction in &block.instructions {
            // These use their operands later than where they stand.
            let defers = matches!(
                instruction.op,
                Op::Phi | Op::AccessChain | Op::InBoundsAccessChain | Op::ImageTexelPointer
            );
            for &word in instruction.operands {
                let (count, first_run) = seen.entry(word).or_insert((0, run));
                *count += if defers || *first_run != run { 2 } else { 1 };
            }
            run += usize::from(may_write(instruction));
        }
        run += 1;
    }
    // The definition and the use.
    seen.into_iter().filter(|&(_, (count, _))| count == 2).map(|(id, _)| id).collect()
}

fn may_write(instruction: Instruction) -> bool {
    use Op::*;
    match instruction.op {
        Store | CopyMemory | FunctionCall | ImageWrite => true,
        ExtInst => {
            let extended = instruction.operands.get(3).copied().and_then(GlslStd450Op::from_u32);
            matches!(extended, Some(GlslStd450Op::Modf | GlslStd450Op::Frexp))
        }
        // Emitting, barriers and atomics.
        op => (EmitVertex..=AtomicXor).contains(&op),
    }
}
