//! OpenGL's types and enumerants, from the Khronos XML.
//!
//! Enumerants have their C names without `GL_`; one that would then start with a digit has an
//! underscore in front (`_2_BYTES`). All are `GLenum`, but `TRUE` and `FALSE` are `GLboolean`.

#![forbid(unsafe_code)]

use std::fmt;

mod types;

#[allow(non_upper_case_globals, reason = "`FLOAT_MAT2x3` and its kin keep their C names")]
mod enums {
    use crate::types::*;
    include!(concat!(env!("OUT_DIR"), "/enums.rs"));
}

pub use enums::*;
pub use types::*;

/// Shows an enumerant in a message: by name if it has one, and else in hexadecimal.
pub fn name(value: GLenum) -> Name {
    Name(value)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name(GLenum);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = NAME_STARTS.binary_search_by_key(&self.0, |&(value, _)| value).ok();
        match found.and_then(|index| NAME_TEXT[NAME_STARTS[index].1 as usize..].split(' ').next()) {
            // Zero is as often `GL_NONE`, `GL_ZERO` or a mistake as it is `GL_POINTS`.
            _ if self.0 == 0 => f.write_str("0"),
            Some(name) => write!(f, "GL_{name}"),
            None => write!(f, "{:#06X}", self.0),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_prefer_the_core_spelling() {
        assert_eq!(name(ARRAY_BUFFER_ARB).to_string(), "GL_ARRAY_BUFFER");
        assert_eq!(name(TRIANGLES).to_string(), "GL_TRIANGLES");
        assert_eq!(name(0xFFFF_1234).to_string(), "0xFFFF1234");
    }
}
