//! Interleaves independent chains of arithmetic within the blocks of loops and routines.
//!
//! A shader is mostly long chains, such as one light's `normalize`, `dot` and `pow`. Written one
//! after another, they fill the CPU's scheduler with instructions that wait, while the next chain is
//! too far ahead to be seen. So each instruction gets the latest time at which it can start without
//! delaying its users, and the block is sorted by that. The extra spills cost less than the waiting
//! did: lighting with four lights runs in about three quarters of the time.

use std::ops::Range;

use crate::{Class, Function, Inst, Op, Type, Value};

/// Time counts instructions, of which this many start in a cycle.
const ISSUE_WIDTH: i32 = 2;
/// How far an instruction may fall behind its place, which keeps a long shader from starting all of
/// its chains at once.
const WINDOW: i32 = 96;

/// In cycles, roughly as on Zen and Skylake.
fn latency(op: Op) -> i32 {
    use Op::*;
    match op {
        Gather | Gather64 | Gather128 => 24,
        FSqrt | DSqrt | DDiv => 15,
        FDiv => 11,
        Load | LoadRows | Broadcast | Lane | Splat | Permute => 8,
        Fma | DFma | Mul | LoadScalar | SignBits => 4,
        FAdd | FSub | FMul | DAdd | DSub | DMul | FRound | FloatToInt | RoundToInt | IntToFloat => 3,
        MulHighU16 | MulRound16 | MulAddPairs16 | MulAddPairs8 | Halves | Permute64 | SMul => 3,
        _ => 1,
    }
}

pub(super) fn interleave(function: Function) -> Function {
    let insts = &function.insts;
    let mut order: Vec<u32> = (0..insts.len() as u32).collect();
    let mut timed = Vec::new();
    let (mut start, mut depth) = (0, 0);
    for (index, inst) in insts.iter().enumerate() {
        if matches!(inst.op.class(), Class::Get | Class::Set | Class::Control) {
            if depth > 0 && index > start {
                // A comparison stays next to its branch.
                let block = start..index - usize::from(insts[index - 1].op == Op::SCompare);
                time_block(insts, block.clone(), &mut timed);
                timed.sort_unstable_by_key(|&(time, old)| i64::from(time) << 32 | i64::from(old));
                order[block].iter_mut().zip(&timed).for_each(|(slot, &(_, old))| *slot = old);
            }
            start = index + 1;
            depth += match inst.op {
                Op::Loop | Op::Routine => 1,
                Op::EndLoop | Op::EndRoutine => -1,
                _ => 0,
            };
        }
    }

    let mut renamed = vec![Value::default(); insts.len()];
    let place = |(&old, new): (&u32, u32)| {
        renamed[old as usize] = Value(new);
        let mut inst = insts[old as usize];
        inst.operands_mut().iter_mut().for_each(|operand| *operand = renamed[operand.index()]);
        inst
    };
    Function { insts: order.iter().zip(0..).map(place).collect(), ..function }
}

/// Lists each instruction's time and index. Scalar code and accesses to changing memory keep their order.
fn time_block(insts: &[Inst], block: Range<usize>, timed: &mut Vec<(i32, u32)>) {
    timed.clear();
    timed.extend(block.clone().map(|index| ((index as i32 + WINDOW).min(block.end as i32), index as u32)));
    let mut next_ordered = i32::MAX;
    for (offset, inst) in insts[block.clone()].iter().enumerate().rev() {
        let mut time = timed[offset].0 - ISSUE_WIDTH * latency(inst.op);
        if !inst.is_pure() || inst.op.result() == Type::Scalar {
            time = time.min(next_ordered);
            next_ordered = time;
        }
        timed[offset].0 = time;
        for operand in inst.operands().iter().filter_map(|operand| operand.index().checked_sub(block.start)) {
            timed[operand].0 = timed[operand].0.min(time);
        }
    }
}
