//! Caps on time, memory and stack. All lie far above real shaders; passing one is an error.

use crate::Result;

pub const MODULE_BYTES: usize = 16 << 20;
/// Arrays, structures and pointers inside one type.
pub const TYPE_DEPTH: usize = 20;
/// Members in one type, those of nested structures included.
pub const TYPE_PARTS: usize = 8192;
/// The scalars of all of a module's constants.
pub const CONSTANT_SCALARS: usize = 1 << 21;
/// The scalars of a block or a built-in that is loaded or stored whole, and so spelled out part by part.
pub const SPLIT_SCALARS: usize = 1 << 16;
/// Selections and loops inside each other.
pub const NESTING: usize = 100;
/// Bytes of GLSL, and one more for each word or block that is looked at to write them.
pub const WORK: usize = 16 << 20;
/// An expression that is any longer gets a variable, which bounds how deeply expressions nest.
pub const INLINED_BYTES: usize = 80;

/// What is left of one of these caps.
pub struct Budget {
    left: usize,
    subject: &'static str,
}

impl Budget {
    pub const fn new(left: usize, subject: &'static str) -> Self {
        Self { left, subject }
    }

    pub fn spend(&mut self, amount: usize) -> Result<()> {
        let Some(left) = self.left.checked_sub(amount) else { invalid!("{} too large", self.subject) };
        self.left = left;
        Ok(())
    }
}
