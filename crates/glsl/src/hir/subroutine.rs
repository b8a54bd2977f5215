//! Subroutines.
//!
//! A subroutine uniform is a `uint` that holds a function's index. A subroutine type is the prototype
//! of a dispatcher: a function that takes such an index before the type's own parameters. The linker
//! defines it, once it knows all the stage's functions of that type. So lowering sees only plain calls.

/// The numbers are indices into [`super::Module::globals`] and [`super::Module::functions`].
#[derive(Clone, Debug, Default)]
pub struct Subroutines {
    pub uniforms: Vec<SubroutineUniform>,
    pub functions: Vec<SubroutineFunction>,
}

#[derive(Clone, Copy, Debug)]
pub struct SubroutineUniform {
    pub global: usize,
    pub dispatcher: usize,
}

#[derive(Clone, Debug)]
pub struct SubroutineFunction {
    pub function: usize,
    /// One for each of its types.
    pub dispatchers: Vec<usize>,
    /// The API's index, if the source gives it.
    pub index: Option<u32>,
}
