//! Shaders compiled, linked and run through the public API, on both back ends.

mod calls;
mod errors;
mod extensions;
mod limits;
mod random;
mod rules;
mod semantics;
mod subroutines;
mod text;

use std::collections::HashMap;
use vertigl_caps::{Api, Caps, Version};

use vertigl_codegen::{Backend, Kernel, Scratch};
use vertigl_glsl::compile;
use vertigl_glsl::link::{Bindings, LinkOptions, Program, link};
use vertigl_glsl::standalone::{Sink, Source, Standalone};
use vertigl_ir::shader::{Inlining, Output, Stage};
use vertigl_ir::{Bits, LANES};

/// The error is the log of the step that failed.
fn build(shaders: &[(Stage, &[u8])]) -> Result<Program, String> {
    let caps = Caps::new(Api::Compat, Version(4, 6));
    let module = |&(stage, source): &(Stage, &[u8])| {
        let compiled = compile(stage, source, &caps);
        compiled.module.ok_or(compiled.log)
    };
    let modules = shaders.iter().map(module).collect::<Result<Vec<_>, _>>()?;
    link(&modules, &LinkOptions { caps: &caps, bindings: &Bindings::default() })
}

fn fragment(source: impl AsRef<[u8]>) -> Result<Program, String> {
    build(&[(Stage::Fragment, source.as_ref())])
}

type Results = HashMap<Sink, Bits>;

fn color(location: u8, component: u8) -> Sink {
    Sink::Output(Output::Color { location, index: 0, component })
}

/// A program's fragment shader, compiled by both back ends.
struct Runner {
    standalone: Standalone,
    kernels: [Kernel; 2],
    uniforms: Vec<u32>,
}

impl Runner {
    fn new(program: &Program) -> Self {
        Self::with_inlining(program, Inlining::default())
    }

    fn with_inlining(program: &Program, inlining: Inlining) -> Self {
        let stage = program.stages[Stage::Fragment].as_ref().unwrap();
        let standalone = Standalone::with_inlining(&*stage.shader, inlining);
        let kernels = [Backend::Avx2, Backend::Portable]
            .map(|backend| Kernel::compile_for(backend, standalone.function.clone()));
        Self { standalone, kernels, uniforms: stage.uniform_words.clone() }
    }

    /// What each back end gives, when `input` has the word of each source in each lane.
    fn run_both(&self, input: impl Fn(Source, usize) -> u32) -> [Results; 2] {
        let Standalone { sources, sinks, .. } = &self.standalone;
        let inputs: Vec<Bits> =
            sources.iter().map(|&source| std::array::from_fn(|lane| input(source, lane))).collect();
        self.kernels.each_ref().map(|kernel| {
            let mut outputs = vec![[0; LANES]; sinks.len()];
            let parameters = [
                inputs.as_ptr().cast(),
                outputs.as_mut_ptr().cast_const().cast(),
                self.uniforms.as_ptr().cast(),
                std::ptr::null(),
            ];
            // SAFETY: there is a row for each source and sink, and the uniforms are the stage's own.
            unsafe { kernel.run(&parameters, &mut Scratch::default()) };
            sinks.iter().copied().zip(outputs).collect()
        })
    }

    fn run(&self, input: impl Fn(Source, usize) -> u32) -> Results {
        let [native, portable] = self.run_both(input);
        assert_eq!(native, portable, "the back ends disagree");
        native
    }
}

/// The red output of a fragment shader in each lane, where every input is the lane's number.
#[track_caller]
fn red(source: impl AsRef<[u8]>) -> [f32; LANES] {
    let program =
        fragment(&source).unwrap_or_else(|log| panic!("{log}{}", String::from_utf8_lossy(source.as_ref())));
    Runner::new(&program).run(|_, lane| (lane as f32).to_bits())[&color(0, 0)].map(f32::from_bits)
}
