//! The portable back end: it steps through pre-decoded instructions, eight lanes at a time.

use std::ptr::copy_nonoverlapping;

use vertigl_ir::semantics::{apply, from_scalar, to_scalar};
use vertigl_ir::{Bits, Class, Function, Op, Type};

use crate::lifetimes::{SlotPool, last_uses};
use crate::{Parameters, Scratch, Slot};

/// An instruction whose values are slot numbers.
struct Step {
    op: Op,
    mode: u8,
    /// The result's slot, or the step that a marker jumps to.
    target: u32,
    operands: [u32; 3],
    immediate: i32,
}

/// Its scratch memory holds the constants, then the variables, the other values, and the stack.
pub struct Program {
    steps: Vec<Step>,
    constants: Vec<Bits>,
    tables: Vec<u32>,
    value_slots: usize,
    stack_slots: usize,
}

impl Program {
    pub fn new(function: Function) -> Self {
        let ends = function.region_ends();
        let last_uses = last_uses(&function, &ends);
        let first_variable = function.constants.len() as u32;
        let first_value = first_variable + function.variables as u32;

        let mut steps = Vec::with_capacity(function.insts.len());
        let mut pool = SlotPool::default();
        let mut slots = vec![0; function.insts.len()];
        // The step that follows each instruction.
        let mut following = Vec::with_capacity(function.insts.len());
        let mut loops = Vec::new();
        for (inst, position) in function.insts.iter().zip(0..) {
            let index = position as usize;
            let variable = first_variable.wrapping_add_signed(inst.immediate);
            let mut operands = inst.args.map(|value| slots[value.index()]);
            if inst.op.class() == Class::Get {
                operands[0] = variable;
            }
            let target = match inst.op {
                Op::Const | Op::ScalarConst => inst.immediate as u32,
                Op::Set | Op::SetScalar => variable,
                Op::If | Op::Else => ends[index],
                Op::Loop => {
                    loops.push(position);
                    position
                }
                Op::BreakIf => ends[*loops.last().expect("a break is in a loop") as usize],
                Op::EndLoop => loops.pop().expect("markers are balanced"),
                op if op.result() == Type::Void => 0,
                _ => first_value + pool.take(position, last_uses[index]),
            };
            if inst.op.result() != Type::Void {
                slots[index] = target;
            }
            if !matches!(inst.op, Op::Const | Op::ScalarConst | Op::Loop | Op::EndIf) {
                steps.push(Step {
                    op: inst.op,
                    mode: inst.mode,
                    target,
                    operands,
                    immediate: inst.immediate,
                });
            }
            following.push(steps.len() as u32);
        }
        for step in steps.iter_mut().filter(|step| step.op.class() == Class::Control) {
            step.target = following[step.target as usize];
        }
        let value_slots = (first_value + pool.count()) as usize;
        let stack_slots = function.stack_bytes.div_ceil(size_of::<Slot>());
        Self { steps, constants: function.constants, tables: function.tables, value_slots, stack_slots }
    }

    /// # Safety
    /// As for [`Kernel::run`](crate::Kernel::run).
    pub unsafe fn run(&self, parameters: &Parameters, scratch: &mut Scratch) {
        let slots = scratch.reserve(self.value_slots + self.stack_slots);
        // SAFETY: the scratch memory has just been sized for this program, and features are checked.
        unsafe {
            copy_nonoverlapping(self.constants.as_ptr(), slots.cast(), self.constants.len());
            #[cfg(target_arch = "x86_64")]
            if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
                return self.execute_with_avx2(parameters, slots.cast());
            }
            self.execute(parameters, slots.cast());
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn execute_with_avx2(&self, parameters: &Parameters, slots: *mut Bits) {
        // SAFETY: the caller's promises pass through.
        unsafe { self.execute(parameters, slots) }
    }

    #[inline(always)]
    unsafe fn execute(&self, parameters: &Parameters, slots: *mut Bits) {
        let mut next = 0;
        while let Some(step) = self.steps.get(next) {
            next += 1;
            // SAFETY: `new` numbered the slots, and the result is written after the operands are read.
            // The caller vouches for the addresses.
            unsafe {
                let a = &*slots.add(step.operands[0] as usize);
                let b = &*slots.add(step.operands[1] as usize);
                let c = &*slots.add(step.operands[2] as usize);
                let pointer =
                    |base: *const u8| from_scalar(base.wrapping_offset(step.immediate as isize) as u64);
                let result = match step.op {
                    Op::If | Op::BreakIf => {
                        if (to_scalar(a) != 0) == (step.op == Op::BreakIf) {
                            next = step.target as usize;
                        }
                        continue;
                    }
                    Op::Else | Op::EndLoop => {
                        next = step.target as usize;
                        continue;
                    }
                    Op::Get | Op::GetScalar | Op::Set | Op::SetScalar => *a,
                    Op::Parameter => from_scalar(parameters[step.immediate as usize] as u64),
                    Op::Stack => pointer(slots.add(self.value_slots).cast()),
                    Op::Table => pointer(self.tables.as_ptr().cast()),
                    Op::Store | Op::StoreScalar | Op::StoreRows => {
                        store(step, a, b, c);
                        continue;
                    }
                    Op::Load => step.address(a).cast::<Bits>().read_unaligned(),
                    Op::Broadcast if step.mode == 4 => [step.address(a).cast::<u32>().read_unaligned(); 8],
                    Op::LoadScalar
                    | Op::Broadcast
                    | Op::LoadRows
                    | Op::Gather
                    | Op::Gather64
                    | Op::Gather128 => load(step, a, b),
                    op => apply(op, step.mode, a, b, c),
                };
                *slots.add(step.target as usize) = result;
            }
        }
    }
}

impl Step {
    #[inline(always)]
    fn address(&self, base: &Bits) -> *mut u8 {
        to_scalar(base).wrapping_add_signed(self.immediate.into()) as *mut u8
    }
}

/// Copies 1, 2, 4, 8 or 16 bytes, without a call to `memcpy`.
#[inline(always)]
unsafe fn copy(from: *const u8, to: *mut u8, bytes: usize) {
    // SAFETY: the caller vouches for both ranges.
    unsafe {
        match bytes {
            1 => copy_nonoverlapping(from, to, 1),
            2 => copy_nonoverlapping(from, to, 2),
            4 => copy_nonoverlapping(from, to, 4),
            8 => copy_nonoverlapping(from, to, 8),
            _ => copy_nonoverlapping(from, to, 16),
        }
    }
}

#[inline(always)]
unsafe fn load(step: &Step, a: &Bits, b: &Bits) -> Bits {
    let mut result = Bits::default();
    let (base, mode, into) = (step.address(a), usize::from(step.mode), result.as_mut_ptr().cast::<u8>());
    // SAFETY: the caller vouches for the addresses, and each piece lies within `result`.
    let piece = |from: *const u8, at: usize, bytes: usize| unsafe { copy(from, into.add(at), bytes) };
    let lane = |lane: usize| base.wrapping_add(b[lane] as usize);
    match step.op {
        Op::LoadScalar => piece(base, 0, mode),
        Op::Broadcast => (0..32).step_by(mode).for_each(|at| piece(base, at, mode)),
        Op::LoadRows => {
            piece(base, 0, mode);
            piece(step.address(b), 16, mode);
        }
        Op::Gather => (0..8).for_each(|i| piece(lane(i), 4 * i, 4)),
        Op::Gather64 => (0..4).for_each(|i| piece(lane(mode + i % 2 + i / 2 * 4), 8 * i, 8)),
        _ => (0..2).for_each(|i| piece(lane(mode + 4 * i), 16 * i, 16)),
    }
    result
}

#[inline(always)]
unsafe fn store(step: &Step, a: &Bits, b: &Bits, c: &Bits) {
    // SAFETY: the caller vouches for the addresses.
    unsafe {
        match step.op {
            Op::Store => step.address(a).cast::<Bits>().write_unaligned(*b),
            Op::StoreScalar => copy(b.as_ptr().cast(), step.address(a), step.mode.into()),
            _ => {
                copy(c.as_ptr().cast(), step.address(a), step.mode.into());
                copy(c[4..].as_ptr().cast(), step.address(b), step.mode.into());
            }
        }
    }
}
