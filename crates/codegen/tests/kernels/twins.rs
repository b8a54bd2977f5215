//! Loops whose iterations run two at a time.

use vertigl_ir::{Builder, Function, Int, Op};

use crate::{BACKENDS, Random, run};

/// Counts each word's steps to 1 in the Collatz sequence, with a branch, a loop and private memory.
fn collatz(b: Builder, vectors: usize) -> Function {
    b.repeat_in_pairs(b.scalar(32 * vectors), 32, |offset| {
        let (number, steps) = (b.var((b.parameter(0).constant() + offset).load(0)), b.stack(32));
        steps.store(0, b.int(0));
        b.repeat(|| {
            let (n, is_done) = (number.get(), number.get().eq(1));
            b.break_if(is_done.all());
            let is_odd = (n & 1).eq(1) & !is_done;
            number.set(is_done.select::<Int>(n, n >> 1));
            b.when(is_odd.any(), || number.set(is_odd.select::<Int>(n * 3 + 1, number.get())));
            steps.store(0, steps.load(0) - (!is_done).bits());
        });
        (b.parameter(1) + offset).store(0, steps.load(0));
    });
    b.finish()
}

fn count(function: &Function, op: Op) -> usize {
    function.insts.iter().filter(|inst| inst.op == op).count()
}

#[test]
fn twins_share_their_branches_and_keep_their_own_values() {
    let mut random = Random(1);
    for vectors in [1, 2, 7] {
        let input = Vec::from_iter((0..8 * vectors).map(|_| 1 + random.below(700) as u32));
        let next = |&n: &u32| (n > 1).then(|| if n % 2 == 1 { 3 * n + 1 } else { n / 2 });
        let expected =
            Vec::from_iter(input.iter().map(|&n| std::iter::successors(Some(n), next).count() as u32 - 1));
        let (twinned, single) = (collatz(Builder::new(), vectors), collatz(Builder::unoptimized(), vectors));
        assert_eq!(count(&twinned, Op::Store), 2 * count(&single, Op::Store));
        assert_eq!(count(&twinned, Op::If), count(&single, Op::If));
        for (backend, function) in
            BACKENDS.into_iter().flat_map(|backend| [(backend, &twinned), (backend, &single)])
        {
            assert_eq!(run(backend, function, &input, input.len()), expected);
        }
    }
}

#[test]
fn iterations_that_branch_on_their_own_scalars_run_one_at_a_time() {
    let b = Builder::new();
    b.repeat_in_pairs(b.scalar(20), 4, |offset| {
        b.when((b.parameter(0) + offset).load_u32(0), || (b.parameter(1) + offset).store_u32(0, offset + 1));
    });
    let function = b.finish();
    for backend in BACKENDS {
        assert_eq!(run(backend, &function, &[1, 0, 0, 1, 1], 5), [1, 0, 0, 13, 17]);
    }
}
