//! The front of the IR: constants, parameters, variables and control flow.

use std::cell::{OnceCell, RefCell, RefMut};

use crate::graph::Graph;
use crate::{
    Double, Float, Function, Handle, Inst, Int, Mask, Op, Operand, Ptr, Scalar, Type, Value, passes,
};

/// Records one kernel.
///
/// It folds constants, shares equal expressions, hoists what a loop does not change and drops what
/// is never used, so callers write plain arithmetic. A value made in a branch, loop or routine must
/// not be used after it, except through a [`Var`].
#[derive(Default)]
pub struct Builder {
    graph: RefCell<Graph>,
    /// Where the masked lanes of a scatter go.
    sink: OnceCell<Value>,
}

/// A mutable place for a handle. It costs nothing: it becomes SSA values.
#[derive(Clone, Copy)]
pub struct Var<'b, T> {
    builder: &'b Builder,
    first: usize,
    initial: T,
}

impl<'b, T: Handle<'b>> Var<'b, T> {
    pub fn get(&self) -> T {
        self.initial.with_parts(|i| self.builder.graph().read(self.first + i))
    }

    pub fn set(&self, value: impl Operand<'b, T>) {
        let value = value.handle(self.builder);
        (0..T::PARTS).for_each(|i| self.builder.graph().write(self.first + i, value.part(i)));
    }
}

/// Code that is recorded once, and runs at each [`Builder::call`].
#[derive(Clone, Copy, Debug)]
pub struct Routine(usize);

impl Builder {
    pub const MAX_PARAMETERS: usize = 4;

    pub fn new() -> Self {
        Self::default()
    }

    /// The name appears in dumps and profiles.
    pub fn named(name: impl Into<String>) -> Self {
        let builder = Self::new();
        builder.graph().name = name.into();
        builder
    }

    /// A builder that keeps the arithmetic as it is written, to test the optimizer against.
    pub fn unoptimized() -> Self {
        let builder = Self::new();
        builder.graph().optimizes = false;
        builder
    }

    pub fn finish(self) -> Function {
        let graph = self.graph.into_inner();
        if graph.optimizes { passes::optimize(graph.into_function()) } else { graph.into_function() }
    }

    /// The instructions recorded so far, dead ones included.
    pub fn size(&self) -> usize {
        self.graph().size()
    }

    #[inline]
    pub(crate) fn graph(&self) -> RefMut<'_, Graph> {
        self.graph.borrow_mut()
    }

    pub(crate) fn emit(&self, op: Op, mode: u8, operands: &[Value]) -> Value {
        self.graph().emit(Inst::new(op, operands).with_mode(mode))
    }

    pub fn float(&self, value: f32) -> Float<'_> {
        self.uint(value.to_bits()).as_float()
    }

    /// Takes an `i32` or a `u32`.
    pub fn int<'b>(&'b self, value: impl Operand<'b, Int<'b>>) -> Int<'b> {
        value.handle(self)
    }

    pub fn uint(&self, value: u32) -> Int<'_> {
        Int::new(self, self.graph().splat(value))
    }

    pub fn mask(&self, value: bool) -> Mask<'_> {
        self.int(-i32::from(value)).as_mask()
    }

    pub fn double(&self, value: f64) -> Double<'_> {
        Double::from_words(self.uint(value.to_bits() as u32), self.uint((value.to_bits() >> 32) as u32))
    }

    /// Takes any integer type.
    pub fn scalar<'b>(&'b self, value: impl Operand<'b, Scalar<'b>>) -> Scalar<'b> {
        value.handle(self)
    }

    pub fn lanes(&self, values: [i32; 8]) -> Int<'_> {
        Int::new(self, self.graph().constant(Type::Vector, bytemuck::cast(values)))
    }

    /// 0 to 7.
    pub fn lane_numbers(&self) -> Int<'_> {
        self.lanes(std::array::from_fn(|lane| lane as i32))
    }

    pub fn float_lanes(&self, values: [f32; 8]) -> Float<'_> {
        self.lanes(bytemuck::cast(values)).as_float()
    }

    pub fn parameter(&self, index: usize) -> Ptr<'_> {
        assert!(index < Self::MAX_PARAMETERS);
        self.address(Op::Parameter, index)
    }

    /// Private memory, aligned to 32 bytes. It is not initialized: write before reading.
    pub fn stack(&self, bytes: usize) -> Ptr<'_> {
        let offset = self.graph().stack_bytes;
        self.graph().stack_bytes += bytes.next_multiple_of(32);
        self.address(Op::Stack, offset)
    }

    /// Constant data that is kept with the kernel.
    pub fn table(&self, words: &[u32]) -> Ptr<'_> {
        let offset = size_of_val(&self.graph().tables[..]);
        self.graph().tables.extend(words);
        self.address(Op::Table, offset).constant()
    }

    pub(crate) fn sink(&self) -> Scalar<'_> {
        Scalar::new(self, *self.sink.get_or_init(|| self.stack(16).address().value))
    }

    fn address(&self, op: Op, number: usize) -> Ptr<'_> {
        let number = i32::try_from(number).expect("a kernel's private memory is under 2 GiB");
        Scalar::new(self, self.graph().emit(Inst::new(op, &[]).with_immediate(number))).as_ptr()
    }

    pub fn var<'b, T: Handle<'b>>(&'b self, initial: T) -> Var<'b, T> {
        let mut graph = self.graph();
        let first = graph.declare(initial.part(0));
        for i in 1..T::PARTS {
            graph.declare(initial.part(i));
        }
        Var { builder: self, first, initial }
    }

    /// Runs `body` if `condition` is not zero.
    pub fn when(&self, condition: Scalar, body: impl FnOnce()) {
        self.when_else(condition, body, || {});
    }

    pub fn when_else(&self, condition: Scalar, then: impl FnOnce(), otherwise: impl FnOnce()) {
        self.begin_if(condition);
        then();
        self.begin_else();
        otherwise();
        self.end_if();
    }

    /// Runs `body` until it breaks. A loop that stores nothing and whose results go unused is dropped.
    pub fn repeat<T>(&self, body: impl FnOnce() -> T) -> T {
        self.begin_loop();
        let built = body();
        self.end_loop();
        built
    }

    /// Leaves the innermost loop if `condition` is not zero. It may be called within branches.
    pub fn break_if(&self, condition: Scalar) {
        self.graph().break_if(condition.value);
    }

    pub fn begin_if(&self, condition: Scalar) {
        self.graph().begin_if(condition.value);
    }

    pub fn begin_else(&self) {
        self.graph().begin_else();
    }

    pub fn end_if(&self) {
        self.graph().end_if();
    }

    pub fn begin_loop(&self) {
        self.graph().begin_loop();
    }

    pub fn end_loop(&self) {
        self.graph().end_loop();
    }

    /// Begins code that does not run here, but wherever it is called until the present scope ends.
    ///
    /// It may use any value in scope, and what depends on those alone is computed once, here. It may
    /// also use any [`Var`], at the price of a store before each call and a load after it, in every
    /// caller up to the kernel. So arguments and results are better passed through [`Self::stack`].
    pub fn begin_routine(&self) {
        self.graph().begin_routine();
    }

    pub fn end_routine(&self) -> Routine {
        Routine(self.graph().end_routine())
    }

    pub fn call(&self, routine: Routine) {
        self.graph().call(routine.0);
    }

    /// Yields to the host, which may resume the kernel from here. Not in a routine. Constant memory must stay
    /// so until the kernel ends.
    pub fn suspend(&self) {
        self.graph().suspend();
    }

    /// Other threads see the accesses before it ahead of those after it.
    pub fn fence(&self) {
        self.emit(Op::Fence, 0, &[]);
    }
}
