//! Kernels built through the public API and run on both back ends.

mod concurrency;
mod differential;
mod generator;
mod math;
mod operations;

use vertigl_codegen::{Backend, Kernel, Scratch};
use vertigl_ir::{Builder, Function, Int};

const BACKENDS: [Backend; 2] = [Backend::Avx2, Backend::Portable];

/// Runs a function on `input` as parameter 0, and returns the `words` words of parameter 1.
fn run(backend: Backend, function: &Function, input: &[u32], words: usize) -> Vec<u32> {
    let mut output = vec![0u32; words];
    let parameters =
        [input.as_ptr().cast(), output.as_mut_ptr().cast_const().cast(), &0, &0].map(|p: *const u8| p);
    let (kernel, mut scratch) = (Kernel::compile_for(backend, function.clone()), Scratch::default());
    // SAFETY: each test's kernel stays within the two buffers.
    unsafe {
        kernel.run(&parameters, &mut scratch);
        while scratch.is_suspended() {
            kernel.resume(&mut scratch);
        }
    }
    output
}

/// Applies `body` to each pair of words, and checks that the back ends agree.
fn map(pairs: &[[u32; 2]], body: impl for<'b> Fn(Int<'b>, Int<'b>) -> Int<'b>) -> Vec<u32> {
    let len = pairs.len().next_multiple_of(8);
    let column = |side: usize| pairs.iter().cycle().take(len).map(move |pair| pair[side]);
    let input: Vec<u32> = column(0).chain(column(1)).collect();
    let b = Builder::new();
    let offset = b.var(b.scalar(0));
    b.repeat(|| {
        let source = b.parameter(0).constant() + offset.get();
        (b.parameter(1) + offset.get()).store(0, body(source.load(0), source.load(4 * len)));
        offset.set(offset.get() + 32);
        b.break_if(offset.get().eq(4 * len));
    });
    let function = b.finish();
    let [mut native, portable] = BACKENDS.map(|backend| run(backend, &function, &input, len));
    assert!(native == portable, "the back ends disagree on:\n{function}");
    native.truncate(pairs.len());
    native
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn word(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    fn below(&mut self, limit: usize) -> usize {
        self.word() as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A word that is often an edge case as an integer, a float, or the top of a double.
    fn awkward(&mut self) -> u32 {
        const EDGES: [u32; 16] = [
            0,
            0,
            1,
            0x7f_ffff,
            0x80_0000,
            0x3f00_0000,
            0x3f80_0000,
            0x4f00_0000,
            0x7f80_0000,
            0x7f80_0001,
            0x7fc0_0000,
            0x7ff0_0000,
            0x7fff_ffff,
            0x41e0_0000,
            0x477f_f000,
            0x8000,
        ];
        match self.below(6) {
            0 | 1 => self.pick(&EDGES) | self.word() & 1 << 31,
            2 => self.below(40) as u32,
            3 => (self.below(2000) as f32 / 8.0 - 125.0).to_bits(),
            4 => self.word() | 0x7ff0_0000,
            _ => self.word(),
        }
    }
}
