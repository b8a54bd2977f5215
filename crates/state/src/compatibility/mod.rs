//! What only the compatibility profile has.
//!
//! None of it has a path of its own through the renderer. Fixed-function state becomes generated
//! shaders, `glBegin` and display lists fill vertex memory, and a rectangle of pixels is a textured quad.
//!
//! This module calls the core freely. The core calls it only through the trait `draw::Profile`.

pub mod fixed_function;
pub mod immediate;
pub mod lists;
pub mod pixels;

mod array_queries;
mod arrays;
mod attribute_stack;
mod es1;
mod growth;

pub(crate) use array_queries::{array_pointer, array_state};
pub(crate) use arrays::ClientArrays;
pub(crate) use arrays::ConventionalArrays;
pub use arrays::coordinate_set;
pub(crate) use attribute_stack::{AttributeGroups, AttributeStacks};
pub use es1::POINT_SIZE_SLOT;
pub(crate) use es1::{desktop_name, matrix_as_bits};
