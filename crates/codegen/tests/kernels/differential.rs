//! The back ends against each other, and the optimizer against none. `VERTIGL_TEST_SEEDS` sets how
//! many random programs each test tries.

use vertigl_codegen::Backend;
use vertigl_ir::{Builder, Class, Function, Inst, Op, Type, Value, mode};

use crate::generator::{INPUT_WORDS, OUTPUT_WORDS, Shape, generate};
use crate::{BACKENDS, Random, run};

fn seeds() -> impl Iterator<Item = (u64, usize)> {
    let count = std::env::var("VERTIGL_TEST_SEEDS").map_or(600, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, [10, 40, 150, 500][seed as usize % 4]))
}

fn output(backend: Backend, function: &Function, seed: u64) -> Vec<u32> {
    let mut random = Random(!seed);
    run(backend, function, &[(); INPUT_WORDS].map(|()| random.awkward()), OUTPUT_WORDS)
}

#[test]
fn back_ends_agree_on_random_programs() {
    for (seed, statements) in seeds() {
        let builder = if seed % 5 == 0 { Builder::unoptimized() } else { Builder::new() };
        let function = generate(builder, seed, &Shape { statements, hides_nans: false });
        let [native, portable] = BACKENDS.map(|backend| output(backend, &function, seed));
        assert!(native == portable, "seed {seed}:\n{function}");
    }
}

#[test]
fn optimizing_changes_no_result() {
    for (seed, statements) in seeds() {
        let shape = Shape { statements, hides_nans: true };
        let [plain, optimized] = [Builder::unoptimized(), Builder::new()].map(|b| generate(b, seed, &shape));
        let same = output(Backend::Portable, &plain, seed) == output(Backend::Portable, &optimized, seed);
        assert!(same, "seed {seed}:\n{plain}\nbecame\n{optimized}");
    }
}

#[test]
fn a_huge_program_compiles_on_a_small_stack() {
    let compare = || {
        let function = generate(Builder::new(), 7, &Shape { statements: 60_000, hides_nans: false });
        assert!(function.insts.len() > 100_000);
        assert!(output(Backend::Avx2, &function, 7) == output(Backend::Portable, &function, 7));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(compare).unwrap().join().unwrap();
}

fn modes(op: Op) -> Vec<u8> {
    use Op::*;
    use mode::{float, round};
    match op {
        FRound | DRound => vec![round::EVEN, round::FLOOR, round::CEIL, round::TRUNC],
        FCompare | DCompare => [float::EQ, float::LT, float::LE, float::GE, float::GT]
            .iter()
            .flat_map(|&p| [p, p ^ float::NOT])
            .collect(),
        Fma | DFma => vec![0, 2, 4, 6],
        Shl | Shr | Sar | Shl16 | Shr16 => vec![0, 1, 15, 16, 31, 32],
        Shuffle | Blend | Permute64 => vec![0x1b, 0x8d, 0xe1],
        Halves => vec![0x20, 0x31, 0x03],
        _ => vec![0],
    }
}

/// `kept` has a bit for each operand that is used again, which steers the choice of machine form.
fn single_operation(op: Op, mode: u8, kept: usize, rows: i32) -> Function {
    let mut insts = vec![Inst::new(Op::Parameter, &[]), Inst::new(Op::Parameter, &[]).with_immediate(1)];
    for row in 0..rows {
        let first = insts.len() as u32;
        let operands = [0, 1, 2].map(|i| Value(first + i));
        let store = |value, at: i32| Inst::new(Op::Store, &[Value(1), value]).with_immediate(32 * at);
        let count = op.operands().len();
        insts.extend((0..3).map(|i| Inst::new(Op::Load, &[Value(0)]).with_immediate(96 * row + 32 * i)));
        insts.push(Inst::new(op, &operands[..count]).with_mode(mode));
        insts.push(store(Value(first + 3), row));
        insts.extend((0..3).filter(|i| kept >> i & 1 == 1 || *i >= count).map(|i| store(operands[i], rows)));
    }
    Function { insts, ..Function::default() }
}

#[test]
fn back_ends_agree_on_every_vector_operation() {
    const ROWS: usize = 400;
    let mut random = Random(1);
    let input: Vec<u32> = (0..24 * ROWS).map(|_| random.awkward()).collect();
    let on_vectors = |op: &&Op| op.operands().iter().chain([&op.result()]).all(|&ty| ty == Type::Vector);
    for &op in
        Op::ALL.iter().filter(|op| matches!(op.class(), Class::Lanewise | Class::Pure)).filter(on_vectors)
    {
        for (mode, kept) in modes(op).into_iter().flat_map(|mode| [0, 5, 6, 7].map(|kept| (mode, kept))) {
            let function = single_operation(op, mode, kept, ROWS as i32);
            let [native, portable] = BACKENDS.map(|backend| run(backend, &function, &input, 8 * ROWS + 8));
            for (row, (native, portable)) in native.chunks(8).zip(portable.chunks(8)).take(ROWS).enumerate() {
                let operands = &input[24 * row..][..24];
                assert!(
                    native == portable,
                    "{op:?}.{mode} ({kept}) of {operands:x?}: {native:x?}, {portable:x?}"
                );
            }
        }
    }
}
