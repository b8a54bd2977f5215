//! The fixed-function stages, as GLSL written from small keys.
//!
//! The text uses the built-in uniforms and varyings, so either stage mixes with a program's. A key
//! holds only what changes the text: state that has no effect is left at its default.

/// Appends a formatted line of GLSL.
macro_rules! glsl {
    ($text:expr, $($format:tt)*) => {{
        $text.push_str(&format!($($format)*));
        $text.push('\n');
    }};
}

mod cache;
mod fragment;
mod lighting;
mod vertex;

pub(crate) use cache::{StageCache, StageKey};
pub(crate) use fragment::fragment_key;
pub(crate) use lighting::MATERIAL_LOCATION;
pub(crate) use vertex::vertex_key;

const PREAMBLE: &str = "#version 330 compatibility\n#extension GL_ARB_shading_language_420pack : enable\n";
