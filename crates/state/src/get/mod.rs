//! `glGet*`, `glEnable` and `glGetString`: finding the state that an enumerant names.

mod value;

pub use value::Value;
