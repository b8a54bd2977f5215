//! Runs two iterations of a loop side by side, as if vectors had sixteen lanes.
//!
//! Sampling a texture is one long chain of dependent instructions, too long for a CPU to reach the
//! next iteration's. Two chains, instruction by instruction, take little longer than one.
//!
//! What depends on [`Op::Twin`] or on private memory is doubled, and the rest is shared. Both twins
//! follow one path: a branch that asks about any or all lanes asks about those of both.

use crate::mode::scalar::{EQ, NE};
use crate::semantics::{from_scalar, to_scalar};
use crate::{Class, Function, Inst, Op, Value, mode};

/// A longer function would outgrow the instruction caches, and has enough work to overlap by itself.
const MOST_DOUBLED: usize = 4000;

pub(super) fn twin(mut function: Function) -> Function {
    if !function.insts.iter().any(|inst| inst.op == Op::Twin) {
        return function;
    }
    let doubled = find_doubled(&function);
    let mut number = |value: u64| {
        function.constants.push(from_scalar(value));
        Inst::new(Op::ScalarConst, &[]).with_immediate(function.constants.len() as i32 - 1)
    };
    let numbers = [0, 1, 2].map(&mut number);
    match doubled {
        Some(doubled) => double(function, &doubled, numbers),
        None => {
            for inst in function.insts.iter_mut().filter(|inst| inst.op == Op::Twin) {
                *inst = numbers[usize::from(inst.mode == mode::TWIN_COUNT)];
            }
            function
        }
    }
}

/// For a test of whether any or all lanes are set, what joins the answers of two vectors.
fn joiner(function: &Function, inst: &Inst) -> Option<Op> {
    let tests_lanes = inst.op == Op::SCompare
        && matches!(inst.mode, EQ | NE)
        && function.inst(inst.args[0]).op == Op::SignBits;
    match tests_lanes.then(|| function.constant(inst.args[1]).map(to_scalar))?? {
        0 => Some(Op::SOr),
        0xff => Some(Op::SAnd),
        _ => None,
    }
}

/// Which instructions each twin needs its own copy of. `None` if the two cannot share one path.
fn find_doubled(function: &Function) -> Option<Vec<bool>> {
    /// Each pass follows one more back edge. This many bounds the time on a long chain of them.
    const PASSES: usize = 16;
    let (mut doubled, mut variables) = (vec![false; function.insts.len()], vec![false; function.variables]);
    for _ in 0..PASSES {
        let mut settled = true;
        for (index, inst) in function.insts.iter().enumerate() {
            let follows = inst.operands().iter().any(|operand| doubled[operand.index()]);
            let is_doubled = match (inst.op, inst.op.class()) {
                (Op::Twin, _) => inst.mode != mode::TWIN_COUNT,
                (Op::Stack, _) => inst.mode != mode::SHARED_STACK,
                (_, Class::Get) => variables[inst.immediate as usize],
                (_, Class::Set) => {
                    variables[inst.immediate as usize] |= follows;
                    variables[inst.immediate as usize]
                }
                (_, Class::Control) if follows => return None,
                // The optimizer took its lanes to be equal, and they are only within a twin.
                _ if follows && inst.yields_uniform(|_| false) => return None,
                _ => follows && joiner(function, inst).is_none(),
            };
            settled &= std::mem::replace(&mut doubled[index], is_doubled) == is_doubled;
        }
        if settled {
            return (doubled.iter().filter(|&&is| is).count() <= MOST_DOUBLED).then_some(doubled);
        }
    }
    None
}

fn double(function: Function, doubled: &[bool], numbers: [Inst; 3]) -> Function {
    let mut insts = Vec::with_capacity(2 * function.insts.len());
    let mut push = |inst: Inst| {
        insts.push(inst);
        Value(insts.len() as u32 - 1)
    };
    let mut copies: Vec<[Value; 2]> = Vec::with_capacity(function.insts.len());
    let (mut variables, mut second_variables) = (function.variables, vec![None; function.variables]);
    for (old, &is_doubled) in function.insts.iter().zip(doubled) {
        let [mut first, mut second] = [0, 1].map(|twin| {
            let mut inst = *old;
            inst.operands_mut().iter_mut().for_each(|operand| *operand = copies[operand.index()][twin]);
            inst
        });
        match (old.op, old.op.class()) {
            (Op::Twin, _) => [first, second] = [numbers[if is_doubled { 0 } else { 2 }], numbers[1]],
            (Op::Stack, _) => second.immediate += function.stack_bytes as i32,
            (_, Class::Get | Class::Set) if is_doubled => {
                second.immediate = *second_variables[old.immediate as usize].get_or_insert_with(|| {
                    variables += 1;
                    variables as i32 - 1
                });
            }
            _ if first != second
                && let Some(joiner) = joiner(&function, old) =>
            {
                first.args[0] = push(Inst::new(joiner, &[first.args[0], second.args[0]]));
            }
            _ => {}
        }
        let first = push(first);
        copies.push([first, if is_doubled { push(second) } else { first }]);
    }
    Function { insts, variables, stack_bytes: 2 * function.stack_bytes, ..function }
}
