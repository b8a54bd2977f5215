//! SPIR-V shaders, in OpenGL's execution environment (OpenGL 4.6, appendix C).
//!
//! A module is not lowered on its own. [`read`] parses and specializes it, and [`write`] spells one entry
//! point as GLSL 4.60, which the GLSL front end compiles. So one checker guards the lowering against
//! ill-typed input, and this crate need only refuse what it cannot spell. No string of the module reaches
//! the text, and every name there holds the number of its id or its place in an interface.
//!
//! Only the layout of a buffer is beyond GLSL's qualifiers, and is set in the checked module.

#![forbid(unsafe_code)]

/// Returns [`Error::Invalid`].
macro_rules! invalid {
    ($($message:tt)*) => {
        return Err($crate::Error::Invalid(format!($($message)*)))
    };
}

mod budget;
mod read;
mod write;

use std::sync::Arc;

pub use read::check_header;
use vertigl_caps::{Api, Caps};
use vertigl_glsl::hir;
use vertigl_glsl::link::stage_name;
use vertigl_ir::shader::Stage;

/// The answers to `glGetStringi(GL_SPIR_V_EXTENSIONS)`.
pub const EXTENSIONS: [&str; 5] = [
    "SPV_EXT_shader_viewport_index_layer",
    "SPV_KHR_shader_atomic_counter_ops",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_subgroup_vote",
];

/// The arguments of `glSpecializeShader`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Specialization {
    pub entry_point: Vec<u8>,
    /// A `SpecId` and its bits. Of two for one constant, the later holds.
    pub constants: Vec<(u32, u32)>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the module has no entry point `{0}`")]
    NoEntryPoint(String),
    #[error("the entry point `{0}` is not that of a {stage} shader", stage = stage_name(*.1))]
    WrongStage(String, Stage),
    #[error("the module has no specialization constant {0}")]
    NoConstant(u32),
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// A line for a shader's log.
    pub fn log(&self) -> String {
        format!("error: SPIR-V: {self}\n")
    }
}

type Result<T> = std::result::Result<T, Error>;

/// The GLSL that [`compile`] checks.
pub fn translate(stage: Stage, module: &[u8], specialization: &Specialization) -> Result<String> {
    Ok(translation(stage, module, specialization)?.text)
}

fn translation(stage: Stage, module: &[u8], specialization: &Specialization) -> Result<write::Translation> {
    let words = read::words(module)?;
    write::translate(&read::Module::parse(&words, stage, specialization)?)
}

pub fn compile(stage: Stage, module: &[u8], specialization: &Specialization) -> Result<Arc<hir::Module>> {
    let write::Translation { text, mut layouts } = translation(stage, module, specialization)?;
    let compiled = vertigl_glsl::compile(stage, text.as_bytes(), &Caps::complete(Api::Core));
    let Some(mut checked) = compiled.module else { invalid!("{}", explain(&compiled.log, &text)) };
    let module = Arc::make_mut(&mut checked);
    module.from_spirv = true;
    // Only the members that are used were declared, so stages need not agree on them.
    module.per_vertex_outputs = None;
    for block in module.globals.iter_mut().filter_map(|global| global.block.as_mut()) {
        block.explicit = layouts.remove(&block.name);
    }
    Ok(checked)
}

/// Rewords the front end's error, whose line number is of a text that the program has never seen.
fn explain(log: &str, text: &str) -> String {
    let error = log.lines().last().unwrap_or_default();
    let (place, reason) = error.split_once("error: ").unwrap_or(("", error));
    let number = place.split([':', '(']).nth(1).and_then(|number| number.parse::<usize>().ok());
    match number.and_then(|number| text.lines().nth(number.checked_sub(1)?)) {
        Some(line) => format!("{reason}, where the module reads as `{line:.200}` (v12 stands for %12)"),
        None => reason.into(),
    }
}
