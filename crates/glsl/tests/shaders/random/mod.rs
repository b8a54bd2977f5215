//! Random shaders. Their integers must be what a plain interpreter computes, one lane at a time.
//! Their floats must have the same bits on both back ends, and whatever the other lanes hold. Each
//! runs with its functions inlined, and with all of them called.
//!
//! `VERTIGL_TEST_SEEDS` sets how many shaders are tried.

mod expression;
mod generator;
mod statement;

use vertigl_glsl::standalone::{Sink, Source};
use vertigl_ir::LANES;
use vertigl_ir::shader::{Inlining, Stage, SystemValue, Varying};

use self::generator::{Generator, INPUTS, OUTPUTS, Random, UNIFORMS, selected};
use crate::{Results, Runner, build, color};

const VERTEX: &[u8] = b"#version 450\nflat out ivec4 a; void main() { a = ivec4(0); }";

/// The words of `a` and then of `gl_FragCoord`.
type Lane = [i32; 2 * INPUTS];

fn word(lane: &Lane, source: Source) -> u32 {
    match source {
        Source::Input { varying, .. } => lane[varying.within(Varying::GENERIC, INPUTS).unwrap()] as u32,
        Source::System(SystemValue::FragCoord(axis)) => {
            (lane[INPUTS + usize::from(axis)] as f32 / 8.0).to_bits()
        }
        _ => unreachable!(),
    }
}

/// A lane's integers and then its floats, unless it was discarded.
fn outcome(results: &Results, lane: usize) -> Option<Vec<i32>> {
    let is_discarded = results.get(&Sink::Event).is_some_and(|lanes| lanes[lane] != 0);
    let words = (0..OUTPUTS as u8 + 4).map(|at| results[&color(at / 4, at % 4)][lane] as i32);
    (!is_discarded).then(|| words.collect())
}

fn check(seed: u64, inlining: Inlining) -> Result<(), String> {
    let shader = Generator::shader(seed);
    let program = build(&[(Stage::Vertex, VERTEX), (Stage::Fragment, shader.text.as_bytes())])?;
    let (mut runner, mut random) = (Runner::with_inlining(&program, inlining), Random(!seed));
    for uniform in &program.reflection.subroutines[Stage::Fragment].uniforms {
        for element in 0..2 {
            let index = uniform.compatible[selected(uniform.compatible.len(), element)];
            runner.uniforms[uniform.offset as usize + element] = index;
        }
    }
    let first = program.reflection.uniforms[0].offsets[Stage::Fragment].unwrap() as usize;
    for round in 0..3 {
        let uniforms = [(); UNIFORMS].map(|()| random.number());
        runner.uniforms[first..][..UNIFORMS].copy_from_slice(&uniforms.map(|value| value as u32));
        let mut lanes: [Lane; LANES] = [(); LANES].map(|()| std::array::from_fn(|_| random.number()));
        // Lanes that agree take the branches that skip code.
        lanes = std::array::from_fn(|lane| lanes[lane % [8, 2, 1][round]]);
        let [native, portable] = runner.run_both(|source, lane| word(&lanes[lane], source));
        if native != portable {
            return Err("the back ends disagree".into());
        }
        for (index, lane) in lanes.iter().enumerate() {
            let (actual, expected) = (outcome(&native, index), shader.interpret(&uniforms, &lane[..INPUTS]));
            if actual.as_ref().map(|words| &words[..OUTPUTS]) != expected.as_deref() {
                return Err(format!("u = {uniforms:?}, a = {lane:?} gives {actual:?}, not {expected:?}"));
            }
        }
        if outcome(&runner.run(|source, _| word(&lanes[1], source)), 0) != outcome(&native, 1) {
            return Err("a lane depends on its neighbours".into());
        }
    }
    Ok(())
}

#[test]
fn random_shaders_compute_what_the_language_says() {
    for seed in 0..std::env::var("VERTIGL_TEST_SEEDS").map_or(300, |count| count.parse().unwrap()) {
        for inlining in [Inlining::Balanced, Inlining::Least] {
            let fault =
                std::panic::catch_unwind(|| check(seed, inlining)).unwrap_or(Err("a panic".into())).err();
            assert!(
                fault.is_none(),
                "seed {seed}, {inlining:?}: {fault:?}\n{}",
                Generator::shader(seed).text
            );
        }
    }
}
