//! The vertex checker: findings about one draw.
//!
//! [`check`] looks at a [`Draw`], which is the shader's inputs, the layout that feeds them and the
//! calls that set it up. A running program appends what it finds to a [`journal`], from which the
//! `vertigl check` command makes its [`report`].

#![forbid(unsafe_code)]

mod draw;
mod finding;
mod history;
pub mod journal;
mod layout;
pub mod report;
mod rules;
pub mod settings;

pub use draw::{Array, Buffer, Draw, Family, Indices, Input, Store, Value};
pub use finding::{Finding, Kind, Problem, Severity, Site, Step, printable};
pub use history::{Call, Change, History};
pub use layout::Layout;
pub use rules::{check, missing_element_buffer};
