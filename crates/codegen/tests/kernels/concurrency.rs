//! Atomics, scatters and coroutines against what Rust computes.

use std::sync::atomic::{AtomicU32, Ordering};

use vertigl_codegen::{Kernel, Scratch};
use vertigl_ir::shader::{Atomic, AtomicOp};
use vertigl_ir::{Builder, Int};

use crate::generator::ATOMIC_OPS;
use crate::{BACKENDS, Random, run};

fn updated(op: AtomicOp, old: u32, value: u32, expected: u32) -> u32 {
    match op {
        AtomicOp::Add => old.wrapping_add(value),
        AtomicOp::Min => (old as i32).min(value as i32) as u32,
        AtomicOp::Max => (old as i32).max(value as i32) as u32,
        AtomicOp::MinUnsigned => old.min(value),
        AtomicOp::MaxUnsigned => old.max(value),
        AtomicOp::And => old & value,
        AtomicOp::Or => old | value,
        AtomicOp::Xor => old ^ value,
        AtomicOp::CompareExchange if old != expected => old,
        AtomicOp::Exchange | AtomicOp::CompareExchange => value,
    }
}

#[test]
fn lanes_apply_atomics_in_order() {
    let mut random = Random(3);
    for (op, form) in ATOMIC_OPS.into_iter().flat_map(|op| (0..4).map(move |form| (op, form))) {
        let (is_uniform, is_exclusive) = (form & 1 == 1, form & 2 == 2);
        let b = Builder::new();
        let (input, output) = (b.parameter(0).constant(), b.parameter(1));
        output.store(0, input.load(0));
        let offsets = (if is_uniform { input.broadcast(32) } else { input.load(32) } & 3) * 4;
        let atomic = Atomic { op, value: input.load(64), expected: input.load(96) };
        let lanes = (input.load(128) & 3).ne(0);
        let apply = if is_exclusive { vertigl_ir::Ptr::exclusive_atomic } else { vertigl_ir::Ptr::atomic };
        output.store(32, apply(output, offsets, atomic, lanes));
        let function = b.finish();

        for _ in 0..40 {
            let few = [(); 3].map(|()| random.awkward());
            let input = [(); 40].map(|()| random.pick(&few));
            let mut expected = [&input[..8], &[0; 8]].concat();
            for lane in (0..8).filter(|lane| input[32 + lane] & 3 != 0) {
                let word = input[if is_uniform { 8 } else { 8 + lane }] as usize & 3;
                expected[8 + lane] = expected[word];
                expected[word] = updated(op, expected[word], input[16 + lane], input[24 + lane]);
            }
            for backend in BACKENDS {
                assert_eq!(run(backend, &function, &input, 16), expected, "{op:?}, form {form}");
            }
        }
    }
}

#[test]
fn threads_lose_no_update() {
    const ROUNDS: u32 = 20_001;
    let b = Builder::new();
    let round = b.var(b.scalar(0));
    b.repeat(|| {
        let apply = |op, offsets, value| {
            b.parameter(0).atomic(offsets, Atomic { op, value, expected: value }, b.mask(true));
        };
        apply(AtomicOp::Add, b.int(0), b.int(1));
        apply(AtomicOp::Add, b.lanes([4, 8, 4, 8, 4, 8, 4, 4]), b.int(1));
        apply(
            AtomicOp::Xor,
            b.int(12),
            b.lane_numbers().eq(0).bits() & (round.get() * 0x9e37_79b9u32).splat(),
        );
        b.fence();
        round.set(round.get() + 1);
        b.break_if(round.get().eq(ROUNDS));
    });
    let function = b.finish();
    for backend in BACKENDS {
        let (kernel, words) = (Kernel::compile_for(backend, function.clone()), [0; 4].map(AtomicU32::new));
        // SAFETY: the kernel stays within the four words.
        let work = || unsafe { kernel.run(&[words.as_ptr().cast(); 4], &mut Scratch::default()) };
        std::thread::scope(|scope| drop([(); 2].map(|()| scope.spawn(work))));
        assert_eq!(words.map(|word| word.load(Ordering::Relaxed)), [16 * ROUNDS, 10 * ROUNDS, 6 * ROUNDS, 0]);
    }
}

#[test]
fn a_scatter_writes_only_its_words() {
    const ORDER: [i32; 8] = [3, 0, -1, 7, 2, 1 << 20, 5, 4];
    for count in 1..=4 {
        let b = Builder::new();
        let rows = b.parameter(0).constant().load(0);
        let words: Vec<Int> = (1..=count).map(|word| rows * 10 + word).collect();
        b.parameter(1).scatter_words(rows * 16, &words, rows.lt_unsigned(8));
        let function = b.finish();
        let word =
            |i: i32| if ORDER.contains(&(i / 4)) && i % 4 < count { i / 4 * 10 + i % 4 + 1 } else { 0 };
        let expected: Vec<u32> = (0..32).map(|i| word(i) as u32).collect();
        for backend in BACKENDS {
            assert_eq!(run(backend, &function, &ORDER.map(|row| row as u32), 32), expected);
        }
    }
}

#[test]
fn coroutines_keep_their_values_and_see_each_others_stores() {
    let b = Builder::new();
    let (own, shared) = (b.parameter(0).constant().load_u32(0), b.parameter(1));
    let (sum, turn) = (b.var(own.splat()), b.var(b.scalar(0)));
    b.repeat(|| {
        shared.store_u32(0, shared.load_u32(0) * 10 + own);
        b.suspend();
        sum.set(sum.get() + shared.broadcast(0));
        b.suspend();
        turn.set(turn.get() + 1);
        b.break_if(turn.get().eq(2));
    });
    (shared + own * 4).store_u32(0, sum.get().lane(5));
    let function = b.finish();
    for backend in BACKENDS {
        let (kernel, mut words) = (Kernel::compile_for(backend, function.clone()), [0u32; 3]);
        let (mut frames, shared) = ([(); 2].map(|()| Scratch::default()), words.as_mut_ptr().cast_const());
        // SAFETY: the kernel stays within the words, and each frame is resumed by the kernel that left it.
        unsafe {
            for (own, frame) in [1u32, 2].iter().zip(&mut frames) {
                kernel.run(&[own, shared, shared, shared].map(|p| p.cast()), frame);
            }
            while frames.iter().any(Scratch::is_suspended) {
                frames.iter_mut().for_each(|frame| kernel.resume(frame));
            }
        }
        assert_eq!(words, [1212, 1 + 12 + 1212, 2 + 12 + 1212]);
    }
}
