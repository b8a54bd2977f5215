//! What the tests of this module share.

use std::array::from_fn;

use vertigl_codegen::{Kernel, Scratch};
use vertigl_format::{Format, Storage};
use vertigl_ir::{Builder, Int};

/// Runs a kernel on up to three parameters, and returns each lane's words.
pub fn evaluate<const WORDS: usize>(
    parameters: &[*const u8],
    body: impl for<'b> FnOnce(&'b Builder) -> [Int<'b>; WORDS],
) -> [[u32; WORDS]; 8] {
    let b = Builder::new();
    for (i, word) in body(&b).into_iter().enumerate() {
        b.parameter(3).store(32 * i, word);
    }
    let mut results = [[0u32; 8]; WORDS];
    let mut all = [results.as_mut_ptr().cast_const().cast(); 4];
    all[..parameters.len()].copy_from_slice(parameters);
    // SAFETY: each test passes the memory that its kernel touches.
    unsafe { Kernel::compile(b.finish()).run(&all, &mut Scratch::default()) };
    from_fn(|lane| from_fn(|word| results[word][lane]))
}

/// The storages of the chosen formats, each once.
pub fn storages(choose: impl Fn(&Format) -> bool) -> Vec<Storage> {
    let mut storages = Vec::new();
    for format in Format::all().iter().filter(|format| choose(format)) {
        if !storages.contains(&format.storage) {
            storages.push(format.storage);
        }
    }
    storages
}

/// The same sequence on every run.
#[derive(Default)]
pub struct Random(u64);

impl Random {
    pub fn word(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) as u32
    }

    pub fn texel(&mut self) -> u128 {
        (0..4).fold(0, |texel, _| texel << 32 | u128::from(self.word()))
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.word() >> 8) as f32 / 16777216.0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.word() as usize % choices.len()]
    }
}
