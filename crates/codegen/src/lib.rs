//! Turns IR into x86-64 machine code, or evaluates it. Both give the same bits for every input.

mod dump;
mod evaluator;
mod lifetimes;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::OnceLock;

use vertigl_ir::{Bits, Builder, Function};

use evaluator::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Backend {
    /// Machine code for x86-64 with AVX2 and FMA.
    Avx2,
    /// The evaluator, which runs anywhere.
    Portable,
}

impl Backend {
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}

/// The fastest back end that works here, unless `VERTIGL_BACKEND=portable` asks for the evaluator.
pub fn backend() -> Backend {
    static CHOICE: OnceLock<Backend> = OnceLock::new();
    *CHOICE.get_or_init(|| {
        if vertigl_options::BACKEND.value().is_some_and(|name| name == Backend::Portable.name()) {
            return Backend::Portable;
        }
        #[cfg(target_arch = "x86_64")]
        if x86::is_available() {
            return Backend::Avx2;
        }
        Backend::Portable
    })
}

/// The addresses that [`Builder::parameter`] names.
pub type Parameters = [*const u8; Builder::MAX_PARAMETERS];

/// A function that is ready to run, on any number of threads at once.
pub struct Kernel(Form);

enum Form {
    #[cfg(target_arch = "x86_64")]
    Native(x86::Code),
    Evaluated(Program),
}

impl Kernel {
    pub fn compile(function: Function) -> Self {
        Self::compile_for(backend(), function)
    }

    /// Falls back to the evaluator where machine code cannot run.
    pub fn compile_for(backend: Backend, function: Function) -> Self {
        if backend == Backend::Avx2 {
            #[cfg(target_arch = "x86_64")]
            if let Some(code) = x86::Code::new(&function) {
                dump::kernel(&function, Some(code.instructions()));
                return Self(Form::Native(code));
            }
        }
        dump::kernel(&function, None);
        Self(Form::Evaluated(Program::new(function)))
    }

    pub fn backend(&self) -> Backend {
        if matches!(self.0, Form::Evaluated(_)) { Backend::Portable } else { Backend::Avx2 }
    }

    /// # Safety
    /// Every load and store that the function makes through `parameters` must be valid, and the
    /// thread must be in the default floating-point mode.
    #[inline]
    pub unsafe fn run(&self, parameters: &Parameters, scratch: &mut Scratch) {
        // SAFETY: the caller vouches for the function's accesses.
        unsafe {
            match &self.0 {
                #[cfg(target_arch = "x86_64")]
                Form::Native(code) => code.run(parameters, scratch),
                Form::Evaluated(program) => program.run(parameters, scratch),
            }
        }
    }
}

/// A thread's working memory for kernels: their spilled values and [`Builder::stack`] areas.
#[derive(Default)]
pub struct Scratch(Vec<Slot>);

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Slot(Bits);

impl Scratch {
    #[inline]
    fn reserve(&mut self, slots: usize) -> *mut Slot {
        if self.0.len() < slots {
            self.0 = vec![Slot::default(); slots];
        }
        self.0.as_mut_ptr()
    }
}
