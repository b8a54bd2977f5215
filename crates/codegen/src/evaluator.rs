//! The portable back end: it steps through pre-decoded instructions, eight lanes at a time.

use std::num::NonZeroU32;
use std::ptr::copy_nonoverlapping;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU32, fence};

use vertigl_ir::semantics::{apply, from_scalar, to_scalar};
use vertigl_ir::{Bits, Class, Function, Inst, Op, Type};

use crate::lifetimes::{SlotPool, last_uses};
use crate::{Continuation, Parameters, Scratch, Slot};

/// Performs a step, and returns whether to jump.
type Handler = unsafe fn(&Step, &Machine) -> bool;

/// An instruction whose values are slot numbers.
struct Step {
    handler: Handler,
    op: Op,
    mode: u8,
    /// The result's slot, or the step that a marker jumps to.
    target: u32,
    operands: [u32; 3],
    immediate: i32,
    upper_immediate: i32,
}

struct Machine<'a> {
    slots: *mut Bits,
    parameters: &'a Parameters,
    stack: *const u8,
    tables: *const u8,
}

/// Instantiates a handler for each operation, in rows of sixteen. In a function of its own each one
/// compiles to a few vector instructions, which it does not as an arm of one large `match`.
macro_rules! handlers {
    ($handler:ident) => { handlers!($handler: 0 1 2 3 4 5 6 7) };
    ($handler:ident: $($row:literal)*) => { [$(handlers!($handler, $row: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)),*] };
    ($handler:ident, $row:literal: $($column:literal)*) => { [$($handler::<$row, $column> as Handler),*] };
}

const _: () = assert!(Op::ALL.len() <= 8 * 16);

fn handler(op: Op) -> Handler {
    let (row, column) = (op as usize / 16, op as usize % 16);
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        static WITH_AVX2: [[Handler; 16]; 8] = handlers!(perform_with_avx2);
        return WITH_AVX2[row][column];
    }
    static PLAIN: [[Handler; 16]; 8] = handlers!(perform);
    PLAIN[row][column]
}

/// Its scratch memory holds the constants, then the variables, the step that each routine returns to,
/// the other values, and the stack.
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
        let first_return = first_variable + function.variables as u32;
        let first_value = first_return + function.routines as u32;

        let mut steps = Vec::with_capacity(function.insts.len());
        let mut pool = SlotPool::new(&function);
        let mut slots = vec![0; function.insts.len()];
        // The step that follows each instruction.
        let mut following = Vec::with_capacity(function.insts.len());
        let mut loops = Vec::new();
        let mut routines = vec![0; function.routines];
        for (inst, position) in function.insts.iter().zip(0..) {
            let index = position as usize;
            let variable = first_variable.wrapping_add_signed(inst.immediate);
            let mut operands = inst.args.map(|value| slots[value.index()]);
            if inst.op.class() == Class::Get {
                operands[0] = variable;
            } else if matches!(inst.op, Op::Call | Op::EndRoutine) {
                operands[0] = first_return + inst.immediate as u32;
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
                Op::Routine => {
                    routines[inst.immediate as usize] = position;
                    ends[index]
                }
                Op::Call => routines[inst.immediate as usize],
                op if op.result() == Type::Void => 0,
                _ => first_value + pool.take(position, last_uses[index]),
            };
            if inst.op.result() != Type::Void {
                slots[index] = target;
            }
            if !matches!(inst.op, Op::Const | Op::ScalarConst | Op::Loop | Op::EndIf) {
                let Inst { op, mode, immediate, upper_immediate, .. } = *inst;
                steps.push(Step {
                    handler: handler(op),
                    op,
                    mode,
                    target,
                    operands,
                    immediate,
                    upper_immediate,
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

    pub fn frame_slots(&self) -> usize {
        self.value_slots + self.stack_slots
    }

    /// # Safety
    /// As for [`Kernel::run`](crate::Kernel::run).
    pub unsafe fn run(&self, parameters: &Parameters, scratch: &mut Scratch) -> Continuation {
        let slots = scratch.reserve(self.frame_slots()).cast::<Bits>();
        // SAFETY: the scratch memory has just been sized for this program.
        unsafe {
            copy_nonoverlapping(self.constants.as_ptr(), slots, self.constants.len());
            self.enter(0, parameters, scratch)
        }
    }

    /// Only the steps before the first marker read `parameters`.
    ///
    /// # Safety
    /// `next` must be the first step or a continuation, and `scratch` must be ready for it.
    pub unsafe fn enter(
        &self,
        mut next: usize,
        parameters: &Parameters,
        scratch: &mut Scratch,
    ) -> Continuation {
        let slots = scratch.slots.as_mut_ptr().cast::<Bits>();
        let stack = slots.wrapping_add(self.value_slots).cast();
        let machine = Machine { slots, parameters, stack, tables: self.tables.as_ptr().cast() };
        // SAFETY: the scratch memory is sized for this program, whose handlers suit the CPU.
        unsafe {
            while let Some(step) = self.steps.get(next) {
                next += 1;
                if (step.handler)(step, &machine) {
                    // As a conditional move, each step would wait for the one before.
                    std::hint::cold_path();
                    let return_step = slots.add(step.operands[0] as usize).cast::<usize>();
                    next = match step.op {
                        Op::Yield => return NonZeroU32::new(next as u32),
                        Op::EndRoutine => return_step.read(),
                        Op::Call => {
                            return_step.write(next);
                            step.target as usize
                        }
                        _ => step.target as usize,
                    };
                }
            }
        }
        None
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
unsafe fn perform_with_avx2<const ROW: usize, const COLUMN: usize>(step: &Step, machine: &Machine) -> bool {
    // SAFETY: the caller's promises pass through.
    unsafe { perform::<ROW, COLUMN>(step, machine) }
}

/// # Safety
/// `step` must belong to the program that `machine` was set up for, and its addresses must be valid.
#[inline(always)]
unsafe fn perform<const ROW: usize, const COLUMN: usize>(step: &Step, machine: &Machine) -> bool {
    let op = const { Op::ALL[(16 * ROW + COLUMN) % Op::ALL.len()] };
    // SAFETY: `Program::new` numbered the slots, and the result is written after the operands are
    // read. The caller vouches for the addresses.
    unsafe {
        let [a, b, c] = step.operands.map(|slot| &*machine.slots.add(slot as usize));
        let pointer = |base: *const u8| from_scalar(base.wrapping_offset(step.immediate as isize) as u64);
        *machine.slots.add(step.target as usize) = match op {
            Op::If => return to_scalar(a) == 0,
            Op::BreakIf => return to_scalar(a) != 0,
            Op::Else | Op::EndLoop | Op::Routine | Op::EndRoutine | Op::Call | Op::Yield => return true,
            Op::Get | Op::GetScalar | Op::Set | Op::SetScalar => *a,
            Op::Parameter => from_scalar(machine.parameters[step.immediate as usize] as u64),
            Op::Stack => pointer(machine.stack),
            Op::Table => pointer(machine.tables),
            Op::Load => address(a, step.immediate).cast::<Bits>().read_unaligned(),
            Op::Broadcast if step.mode == 4 => [address(a, step.immediate).cast::<u32>().read_unaligned(); 8],
            _ if op.class() == Class::Load => load(op, step, a, b),
            _ if op.class() == Class::Atomic => {
                let word = AtomicU32::from_ptr(address(a, step.immediate).cast());
                from_scalar(u64::from(match op {
                    Op::AtomicAdd => word.fetch_add(b[0], SeqCst),
                    Op::AtomicExchange => word.swap(b[0], SeqCst),
                    _ => word.compare_exchange(b[0], c[0], SeqCst, SeqCst).unwrap_or_else(|old| old),
                }))
            }
            _ if op.class() == Class::Store => {
                store(op, step, [a, b, c]);
                return false;
            }
            _ => apply(op, step.mode, a, b, c),
        };
    }
    false
}

#[inline(always)]
fn address(base: &Bits, displacement: i32) -> *mut u8 {
    to_scalar(base).wrapping_add_signed(displacement.into()) as *mut u8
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
unsafe fn load(op: Op, step: &Step, a: &Bits, b: &Bits) -> Bits {
    let mut result = Bits::default();
    let (base, mode, into) =
        (address(a, step.immediate), usize::from(step.mode), result.as_mut_ptr().cast::<u8>());
    // SAFETY: the caller vouches for the addresses, and each piece lies within `result`.
    let piece = |from: *const u8, at: usize, bytes: usize| unsafe { copy(from, into.add(at), bytes) };
    let lane = |lane: usize| base.wrapping_add(b[lane] as usize);
    match op {
        Op::LoadScalar => piece(base, 0, mode),
        Op::Broadcast => (0..32).step_by(mode).for_each(|at| piece(base, at, mode)),
        Op::LoadRows => {
            piece(base, 0, mode);
            piece(address(b, step.upper_immediate), 16, mode);
        }
        Op::Gather => (0..8).for_each(|i| piece(lane(i), 4 * i, 4)),
        Op::Gather64 => (0..4).for_each(|i| piece(lane(mode + i % 2 + i / 2 * 4), 8 * i, 8)),
        _ => (0..2).for_each(|i| piece(lane(mode + 4 * i), 16 * i, 16)),
    }
    result
}

#[inline(always)]
unsafe fn store(op: Op, step: &Step, [a, b, c]: [&Bits; 3]) {
    // SAFETY: the caller vouches for the addresses.
    unsafe {
        match op {
            Op::Prefetch => {}
            Op::Fence => fence(SeqCst),
            Op::Store => address(a, step.immediate).cast::<Bits>().write_unaligned(*b),
            Op::StoreScalar => copy(b.as_ptr().cast(), address(a, step.immediate), step.mode.into()),
            _ => {
                copy(c.as_ptr().cast(), address(a, step.immediate), step.mode.into());
                copy(c[4..].as_ptr().cast(), address(b, step.upper_immediate), step.mode.into());
            }
        }
    }
}
