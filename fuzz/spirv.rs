//! Translates SPIR-V, and compiles, links and lowers the result. Debug assertions verify the IR.
//!
//! An input is one module, whose entry points called `main` make a program. Its generator's word, which
//! means nothing, is the value of specialization constant 0 if it is odd.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use vertigl_caps::{Api, Caps};
use vertigl_glsl::link::{Bindings, LinkOptions, link};
use vertigl_glsl::standalone::Standalone;
use vertigl_ir::shader::Stage;
use vertigl_spirv::{Specialization, compile};

const HEADER_WORDS: usize = 5;

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect()
}

fuzz_target!(|input: &[u8]| {
    let constant = words(input).get(2).filter(|&word| word % 2 == 1).map(|word| (0, word / 2));
    let specialization = Specialization { entry_point: b"main".into(), constants: Vec::from_iter(constant) };
    let modules =
        Vec::from_iter(Stage::ALL.into_iter().flat_map(|stage| compile(stage, input, &specialization)));
    let bindings = Bindings { separable: true, ..Bindings::default() };
    if let Ok(program) =
        link(&modules, &LinkOptions { caps: &Caps::complete(Api::Core), bindings: &bindings })
    {
        program.stages.iter().flatten().for_each(|stage| drop(Standalone::new(&*stage.shader)));
    }
});

/// The header, and then each instruction.
fn instructions(words: &[u32]) -> Vec<Vec<u32>> {
    let (header, mut rest) = words.split_at(words.len().min(HEADER_WORDS));
    let mut all = vec![header.to_vec()];
    while let Some(first) = rest.first() {
        let (instruction, after) = rest.split_at((*first as usize >> 16).clamp(1, rest.len()));
        all.push(instruction.to_vec());
        rest = after;
    }
    all
}

// Random bytes seldom leave the instructions whole, so most mutations work on those.
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let mut state = u64::from(seed);
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    let mut all = instructions(&words(&data[..size]));
    if all.len() < 2 || below(8) == 0 {
        return fuzzer_mutate(data, size, most);
    }
    let [from, to] = [(); 2].map(|()| 1 + below(all.len() - 1));
    let (donor, at) = (all[from].clone(), below(all[to].len()));
    match below(8) {
        0 => drop(all.remove(to)),
        1 => all.insert(to, donor),
        2 => all.swap(from, to),
        3 if at > 0 => all[to][at] = [0, 1, 2, 3, 4, 31, 1 << 16, i32::MAX as u32, u32::MAX][below(9)],
        // Opcodes, ids and enumerants that lie close together are mostly of one kind.
        3..=5 => all[to][at] = all[to][at].wrapping_add(below(17) as u32).wrapping_sub(8),
        _ => all[to][at] = donor[at.min(donor.len() - 1)],
    }
    let bytes = Vec::from_iter(all.concat().into_iter().flat_map(u32::to_ne_bytes).take(most));
    data[..bytes.len()].copy_from_slice(&bytes);
    bytes.len()
});
