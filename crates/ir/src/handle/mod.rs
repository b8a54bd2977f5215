//! Typed, copyable views of SSA values, with the operators and methods that kernels are written in.

/// Implements operator traits, with a handle or a literal on either side.
macro_rules! operators {
    ($type:ident, $literal:ty: $($trait:ident $method:ident $assign:ident $assign_method:ident => $body:expr;)*) => {$(
        impl<'b, T: Operand<'b, $type<'b>>> std::ops::$trait<T> for $type<'b> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                let body: fn(Self, Self) -> Self = $body;
                body(self, other.handle(self.builder()))
            }
        }

        impl<'b> std::ops::$trait<$type<'b>> for $literal {
            type Output = $type<'b>;

            fn $method(self, other: $type<'b>) -> $type<'b> {
                let this: $type<'b> = self.handle(other.builder());
                std::ops::$trait::$method(this, other)
            }
        }

        impl<'b, T: Operand<'b, $type<'b>>> std::ops::$assign<T> for $type<'b> {
            fn $assign_method(&mut self, other: T) {
                *self = std::ops::$trait::$method(*self, other);
            }
        }
    )*};
}

/// Defines methods that are one instruction on two operands of the same type.
macro_rules! binary_methods {
    ($result:ident: $($(#[$doc:meta])* $name:ident => $op:ident $(($mode:expr))?,)*) => {$(
        $(#[$doc])*
        pub fn $name(self, other: impl Operand<'b, Self>) -> $result<'b> {
            let other: Self = other.handle(self.builder);
            let mode = [$($mode,)? 0][0];
            $result::new(self.builder, self.builder.emit(Op::$op, mode, &[self.value, other.value]))
        }
    )*};
}

mod atomic;
mod double;
mod float;
mod int;
mod lanes;
mod mask;
mod memory;
mod packed;
mod scalar;

pub use double::Double;
pub use lanes::transpose4;
pub use memory::Ptr;

use crate::{Builder, Op, Value};

/// Anything that a [`Var`](crate::Var) can hold.
pub trait Handle<'b>: Copy {
    #[doc(hidden)]
    const PARTS: usize = 1;
    #[doc(hidden)]
    fn part(self, index: usize) -> Value;
    #[doc(hidden)]
    fn with_parts(self, part: impl FnMut(usize) -> Value) -> Self;
}

/// A handle with a value for each lane.
pub trait Vector<'b>: Handle<'b> {}

/// A handle of type `T`, or a Rust value that stands for one.
pub trait Operand<'b, T> {
    fn handle(self, builder: &'b Builder) -> T;
}

impl<'b, T: Handle<'b>> Operand<'b, T> for T {
    fn handle(self, _: &'b Builder) -> T {
        self
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'b> {
            builder: &'b Builder,
            pub(crate) value: Value,
        }

        impl<'b> $name<'b> {
            pub(crate) fn new(builder: &'b Builder, value: Value) -> Self {
                Self { builder, value }
            }

            pub fn builder(self) -> &'b Builder {
                self.builder
            }

            /// Whether the two are known, while building, to be the same value.
            pub fn is(self, other: Self) -> bool {
                self.value == other.value
            }

            fn binary(self, op: Op, other: Self) -> Self {
                Self::new(self.builder, self.builder.emit(op, 0, &[self.value, other.value]))
            }
        }

        impl<'b> Handle<'b> for $name<'b> {
            fn part(self, _: usize) -> Value {
                self.value
            }

            fn with_parts(self, mut part: impl FnMut(usize) -> Value) -> Self {
                Self::new(self.builder, part(0))
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), self.value.0)
            }
        }
    )*};
}

handles! {
    /// Eight IEEE single-precision numbers.
    Float
    /// Eight 32-bit integers that wrap. They are signed unless a method's name says otherwise.
    Int
    /// Eight lanes, each all ones or all zeros.
    Mask
    /// One 64-bit integer that wraps. As a condition, anything but zero is true.
    Scalar
}

impl<'b> Vector<'b> for Float<'b> {}
impl<'b> Vector<'b> for Int<'b> {}
impl<'b> Vector<'b> for Mask<'b> {}
impl<'b> Vector<'b> for Double<'b> {}

macro_rules! literals {
    ($($($literal:ty),+ => $handle:ident: $make:expr;)*) => {$($(
        impl<'b> Operand<'b, $handle<'b>> for $literal {
            fn handle(self, builder: &'b Builder) -> $handle<'b> {
                let make: fn(&'b Builder, Self) -> $handle<'b> = $make;
                make(builder, self)
            }
        }
    )+)*};
}

literals! {
    f32 => Float: Builder::float;
    f64 => Double: Builder::double;
    bool => Mask: Builder::mask;
    u32 => Int: Builder::uint;
    i32 => Int: |b, x| b.uint(x as u32);
    u64 => Scalar: |b, x| Scalar::new(b, b.graph().number(x));
    i32, u32, i64, isize, usize => Scalar: |b, x| b.scalar(x as u64);
}
