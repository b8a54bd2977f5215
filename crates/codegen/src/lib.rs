//! Turns IR into x86-64 machine code, or evaluates it. Both give the same bits for every input.

mod dump;
mod evaluator;
mod lifetimes;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::num::NonZeroU32;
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

    /// Runs from the start, until the kernel ends or yields: [`Scratch::is_suspended`] tells which.
    ///
    /// # Safety
    /// Every load and store that the function makes through `parameters` must be valid, and the
    /// thread must be in the default floating-point mode.
    #[inline]
    pub unsafe fn run(&self, parameters: &Parameters, scratch: &mut Scratch) {
        // SAFETY: the caller vouches for the function's accesses.
        scratch.continuation = unsafe {
            match &self.0 {
                #[cfg(target_arch = "x86_64")]
                Form::Native(code) => code.run(parameters, scratch),
                Form::Evaluated(program) => program.run(parameters, scratch),
            }
        };
    }

    /// Runs on from a yield, until the next or the end. It does nothing if the kernel has ended.
    ///
    /// # Safety
    /// This kernel must be the last that ran in `scratch`, and the promises of [`Self::run`] must still hold.
    #[inline]
    pub unsafe fn resume(&self, scratch: &mut Scratch) {
        let Some(at) = scratch.continuation else { return };
        // SAFETY: the frame is as this kernel left it, and the caller vouches for its accesses.
        scratch.continuation = unsafe {
            match &self.0 {
                #[cfg(target_arch = "x86_64")]
                Form::Native(code) => code.enter(at.get() as usize, scratch.slots.as_mut_ptr()),
                Form::Evaluated(program) => program.enter(at.get() as usize, &[std::ptr::null(); 4], scratch),
            }
        };
    }

    /// How much of a [`Scratch`] it takes.
    pub fn frame_bytes(&self) -> usize {
        let slots = match &self.0 {
            #[cfg(target_arch = "x86_64")]
            Form::Native(code) => code.frame_slots,
            Form::Evaluated(program) => program.frame_slots(),
        };
        slots * size_of::<Slot>()
    }
}

/// Where a kernel that has yielded goes on, in its back end's terms. `None` once it has ended.
type Continuation = Option<NonZeroU32>;

/// The frame of a kernel: its spilled values and [`Builder::stack`] areas. One serves a thread for all the
/// kernels that it runs to their end. Each run that is suspended needs its own.
#[derive(Default)]
pub struct Scratch {
    slots: Vec<Slot>,
    continuation: Continuation,
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Slot(Bits);

impl Scratch {
    /// Whether the last kernel yielded, and has more to do.
    #[inline]
    pub fn is_suspended(&self) -> bool {
        self.continuation.is_some()
    }

    /// Makes room for a kernel, so that running it allocates nothing. False if there is no memory.
    pub fn try_fit(&mut self, kernel: &Kernel) -> bool {
        let missing = (kernel.frame_bytes() / size_of::<Slot>()).saturating_sub(self.slots.len());
        let fits = self.slots.try_reserve_exact(missing).is_ok();
        self.slots.extend(std::iter::repeat_n(Slot::default(), if fits { missing } else { 0 }));
        fits
    }

    #[inline]
    fn reserve(&mut self, slots: usize) -> *mut Slot {
        if self.slots.len() < slots {
            self.slots = vec![Slot::default(); slots];
        }
        self.slots.as_mut_ptr()
    }
}
