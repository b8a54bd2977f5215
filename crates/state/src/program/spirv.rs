//! Shaders of SPIR-V (OpenGL 4.6, section 7.2).
//!
//! Each closure reads the program's memory, once the rest is known to be valid.

use std::sync::Arc;

use vertigl_binary::ShaderSource;
use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_glsl::Compiled;
use vertigl_spirv::{Error, Specialization};

use super::Programs;
use crate::debug::DebugOutput;
use crate::{GlError, Result, ensure, ensure_room, invalid_operation, invalid_value};

impl Programs {
    pub(super) fn shader_binary_formats(&self) -> &'static [GLenum] {
        if self.caps.has(Feature::Spirv) { &[gl::SHADER_BINARY_FORMAT_SPIR_V] } else { &[] }
    }

    pub fn set_shader_binary<'a>(
        &mut self,
        format: GLenum,
        shaders: impl FnOnce() -> Result<&'a [GLuint]>,
        binary: impl FnOnce() -> Result<&'a [u8]>,
    ) -> Result {
        if !self.shader_binary_formats().contains(&format) {
            return Err(GlError::bad_enum("shader binary format", format));
        }
        let (shaders, mut objects) = (shaders()?, self.shared.lock());
        shaders.iter().try_for_each(|&name| objects.shader(name).map(drop))?;
        let binary = binary()?;
        vertigl_spirv::check_header(binary).map_err(|error| invalid_value!("{error}"))?;
        ensure_room(binary.len())?;
        let module = Arc::<[u8]>::from(binary);
        for &name in shaders {
            let shader = objects.shader(name)?;
            (shader.source, shader.spirv) = (None, Some(module.clone()));
            (shader.compiled, shader.compiled_from) = (Compiled::default(), None);
        }
        Ok(())
    }

    /// `arguments` gives the entry point's name, and the id and the bits of each constant.
    pub fn specialize_shader(
        &mut self,
        debug: &mut DebugOutput,
        name: GLuint,
        arguments: impl FnOnce() -> Result<(Vec<u8>, Vec<(u32, u32)>)>,
    ) -> Result {
        self.caps.require(Feature::Spirv)?;
        let (stage, code, is_specialized) = self
            .shared
            .lock()
            .shader(name)
            .map(|s| (s.stage, s.spirv.clone(), s.compiled.module.is_some()))?;
        let code = code.ok_or_else(|| invalid_operation!("shader {name} has no SPIR-V module"))?;
        ensure!(!is_specialized, INVALID_OPERATION, "shader {name} is already specialized");
        let (entry_point, constants) = arguments()?;
        let specialization = Specialization { entry_point, constants };

        let outcome = vertigl_spirv::compile(stage, &code, &specialization);
        let log = outcome.as_ref().err().map(Error::log).unwrap_or_default();
        let source = ShaderSource { stage, code, specialization: Some(specialization) };
        self.keep_compiled(debug, name, Some(source), Compiled { module: outcome.clone().ok(), log })?;
        match outcome {
            Ok(_) | Err(Error::Invalid(_)) => Ok(()),
            Err(error @ Error::WrongStage(..)) => Err(invalid_operation!("{error}")),
            Err(error @ (Error::NoEntryPoint(_) | Error::NoConstant(_))) => Err(invalid_value!("{error}")),
        }
    }
}
