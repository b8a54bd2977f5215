//! Checks the rules that [`Function`] states and the back ends rely on.

use crate::{Class, Function, Op};

/// Returns the first broken rule.
pub fn verify(function: &Function) -> Result<(), String> {
    let insts = &function.insts;
    let mut visible = vec![false; insts.len()];
    let mut visible_values: Vec<usize> = Vec::new();
    // Each open marker, and how many values were visible before it.
    let mut open: Vec<(Op, usize)> = Vec::new();
    let mut gets = vec![0; function.variables];
    // The `EndRoutine` of each routine, which is in scope wherever that may be called.
    let mut routines = vec![None; function.routines];
    for (index, inst) in insts.iter().enumerate() {
        let check = |holds: bool, fault: &str| holds.then_some(()).ok_or_else(|| format!("v{index} {fault}"));
        for (operand, &expected) in inst.operands().iter().zip(inst.op.operands()) {
            check(visible.get(operand.index()) == Some(&true), "uses a value that is not in scope")?;
            check(function.inst(*operand).op.result() == expected, "has an operand of the wrong type")?;
        }
        if inst.op.class() == Class::Get {
            let previous = insts[index.saturating_sub(1)].op;
            let at_join =
                matches!(previous, Op::EndIf | Op::Loop | Op::EndLoop) || previous.class() == Class::Get;
            check(index > 0 && at_join, "reads a variable away from a join")?;
            gets[inst.immediate as usize] += 1;
        }
        if inst.op.class() == Class::Set {
            let next = insts.get(index + 1).filter(|next| next.op != Op::If).map(|next| next.op.class());
            check(matches!(next, Some(Class::Set | Class::Control)), "sets a variable away from an edge")?;
        }
        let innermost = |kinds: &[Op]| open.iter().map(|open| open.0).rfind(|op| kinds.contains(op));
        match inst.op {
            Op::BreakIf => {
                check(innermost(&[Op::Loop, Op::Routine]) == Some(Op::Loop), "breaks out of no loop")?
            }
            Op::Routine => check(innermost(&[Op::Routine]).is_none(), "begins a routine inside another")?,
            Op::Yield => check(innermost(&[Op::Routine]).is_none(), "yields inside a routine")?,
            Op::EndRoutine => routines[inst.immediate as usize] = Some(index),
            Op::Call => {
                let is_in_scope = routines[inst.immediate as usize].is_some_and(|end: usize| visible[end]);
                check(is_in_scope, "calls a routine that is not in scope")?;
            }
            _ => {}
        }
        let pairs = [
            (Op::Else, Op::If),
            (Op::EndIf, Op::Else),
            (Op::EndLoop, Op::Loop),
            (Op::EndRoutine, Op::Routine),
        ];
        if let Some(&(_, expected)) = pairs.iter().find(|pair| pair.0 == inst.op) {
            let (opener, outer_values) = open.pop().unwrap_or((inst.op, 0));
            check(opener == expected, "ends a region that is not open")?;
            visible_values.drain(outer_values..).for_each(|value| visible[value] = false);
        }
        if inst.op.opens_scope() {
            open.push((inst.op, visible_values.len()));
        }
        visible[index] = true;
        visible_values.push(index);
    }
    if let Some(variable) = gets.iter().position(|&count| count != 1) {
        return Err(format!("x{variable} is not read exactly once"));
    }
    open.last().map_or(Ok(()), |(opener, _)| Err(format!("a region begun by {opener:?} does not end")))
}
