//! What a program is linked from, and the program binary that stores it.
//!
//! A binary holds sources and no generated code. Code is made only when a draw's state is known, and
//! compiling and linking take so little time that storing their result would save next to nothing,
//! while tying each binary to one release.

#![forbid(unsafe_code)]

mod format;

use std::sync::Arc;

pub use format::{FORMAT, LoadError, seal};
use vertigl_caps::{Caps, Feature};
use vertigl_glsl::Compiled;
use vertigl_glsl::link::{self, Bindings, LinkOptions, Program, stage_name};
use vertigl_ir::shader::Stage;
use vertigl_spirv::Specialization;

/// All that decides what a shader object compiles to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShaderSource {
    pub stage: Stage,
    /// GLSL text, or with a specialization, a SPIR-V module.
    pub code: Arc<[u8]>,
    pub specialization: Option<Specialization>,
}

impl ShaderSource {
    pub fn compile(&self, caps: &Caps) -> Compiled {
        match &self.specialization {
            None => vertigl_glsl::compile(self.stage, &self.code, caps),
            Some(specialization) => match vertigl_spirv::compile(self.stage, &self.code, specialization) {
                Ok(module) => Compiled { module: Some(module), log: String::new() },
                Err(error) => Compiled { module: None, log: error.log() },
            },
        }
    }

    /// Whether this context could have made such a shader object.
    fn is_offered(&self, caps: &Caps) -> bool {
        let has_stage = match self.stage {
            Stage::Vertex | Stage::Fragment => true,
            Stage::TessControl | Stage::TessEvaluation => caps.has(Feature::Tessellation),
            Stage::Geometry => caps.has(Feature::GeometryShader),
            Stage::Compute => caps.has(Feature::ComputeShader),
        };
        has_stage && (self.specialization.is_none() || caps.has(Feature::Spirv))
    }
}

/// All that decides what a program object links to.
#[derive(Clone, Debug, Default)]
pub struct ProgramSource {
    pub shaders: Vec<ShaderSource>,
    pub bindings: Bindings,
}

impl ProgramSource {
    /// Compiles and links it again. An error is text for the program's log.
    pub fn build(&self, caps: &Caps) -> Result<Program, String> {
        let mut modules = Vec::new();
        for shader in &self.shaders {
            let stage = stage_name(shader.stage);
            if !shader.is_offered(caps) {
                return Err(format!(
                    "error: the binary's {stage} shader is of a kind that this context lacks\n"
                ));
            }
            let Compiled { module, log } = shader.compile(caps);
            modules.push(module.ok_or_else(|| {
                format!("error: the binary's {stage} shader does not compile in this context:\n{log}")
            })?);
        }
        link::link(&modules, &LinkOptions { caps, bindings: &self.bindings })
    }
}
