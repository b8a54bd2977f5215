//! Compiles, links and lowers shaders. Debug assertions verify the IR that comes out.
//!
//! An input is one program. A comment that names a stage, such as `//tessellation control`, begins a shader.

#![no_main]

use std::ops::Range;
use vertigl_caps::{Api, Caps, Version};

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use vertigl_glsl::link::{Bindings, LinkOptions, link, stage_name};
use vertigl_glsl::standalone::Standalone;
use vertigl_glsl::{compile, join};
use vertigl_ir::shader::{Inlining, Stage};

fn shaders(input: &[u8]) -> impl Iterator<Item = (Stage, &[u8])> {
    let stage_at = |at: usize| {
        let name = input[at..].strip_prefix(b"//")?;
        Stage::ALL
            .into_iter()
            .find(|&stage| name.starts_with(stage_name(stage).as_bytes()))
            .map(|stage| (stage, at))
    };
    let starts: Vec<_> = (0..input.len()).filter_map(stage_at).collect();
    (0..starts.len()).map(move |index| {
        let end = starts.get(index + 1).map_or(input.len(), |next| next.1);
        (starts[index].0, &input[starts[index].1..end])
    })
}

fuzz_target!(|input: &[u8]| {
    let caps = Caps::new(Api::Compat, Version(4, 6));
    let modules: Vec<_> =
        shaders(input).filter_map(|(stage, source)| compile(stage, &join(&[source]), &caps).module).collect();
    let captures = input.windows(8).any(|word| word == b"captured");
    let bindings =
        Bindings { captured: Vec::from_iter(captures.then(|| "captured".into())), ..Bindings::default() };
    if let Ok(program) = link(&modules, &LinkOptions { caps: &caps, bindings: &bindings }) {
        for stage in program.stages.iter().flatten() {
            for inlining in [Inlining::Balanced, Inlining::Least] {
                Standalone::with_inlining(&*stage.shader, inlining);
            }
        }
    }
});

/// The run of bytes around `at` that belong together.
fn around(text: &[u8], at: usize, belongs: fn(&u8) -> bool) -> Range<usize> {
    let start = at - text[..at].iter().rev().take_while(|byte| belongs(byte)).count();
    start..at + text[at..].iter().take_while(|byte| belongs(byte)).count()
}

// Random bytes seldom get past the type checker, so most mutations copy a word or a line.
fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let belongs: fn(&u8) -> bool = match seed % 5 {
        0 | 1 if size > 0 => |byte| byte.is_ascii_alphanumeric() || *byte == b'_',
        2 if size > 0 => |byte| *byte != b'\n',
        _ => return fuzzer_mutate(data, size, most),
    };
    let mut text = data[..size].to_vec();
    let [from, to] = [seed >> 4, seed >> 18].map(|at| around(&text, at as usize % size, belongs));
    let to = if seed % 10 == 2 { to.start..to.start } else { to };
    text.splice(to, data[from].iter().copied());
    text.truncate(most);
    data[..text.len()].copy_from_slice(&text);
    text.len()
});
