//! The commands of shader objects.

use std::sync::Arc;

use vertigl_binary::ShaderSource;
use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_glsl as glsl;

use super::Programs;
use super::parameters::text_length;
use super::stage_names::{SHADER_TYPE, shader_stage};
use crate::debug::{DebugOutput, Message};
use crate::{GlError, Result, Value, ensure, ensure_room};

impl Programs {
    pub fn create_shader(&mut self, kind: GLenum) -> Result<GLuint> {
        let stage = shader_stage(&self.caps, kind)?;
        Ok(self.shared.lock().add_shader(stage))
    }

    pub fn set_shader_source(&mut self, name: GLuint, pieces: &[&[u8]]) -> Result {
        // The pieces are joined, and then copied once more to be shared.
        ensure_room(pieces.iter().map(|piece| 2 * piece.len()).fold(0, usize::saturating_add))?;
        let source = glsl::join(pieces).into();
        let mut objects = self.shared.lock();
        let shader = objects.shader(name)?;
        (shader.source, shader.spirv) = (Some(source), None);
        Ok(())
    }

    pub fn shader_source(&self, name: GLuint) -> Result<Arc<[u8]>> {
        Ok(self.shared.lock().shader(name)?.source.clone().unwrap_or_default())
    }

    pub fn compile_shader(&mut self, debug: &mut DebugOutput, name: GLuint) -> Result {
        let (stage, code, is_spirv) =
            self.shared.lock().shader(name).map(|s| (s.stage, s.source.clone(), s.spirv.is_some()))?;
        ensure!(
            !is_spirv,
            INVALID_OPERATION,
            "shader {name} is of SPIR-V, which glSpecializeShader compiles"
        );
        let source = code.map(|code| ShaderSource { stage, code, specialization: None });
        // Other threads may use the table meanwhile.
        let compiled = match &source {
            Some(source) => source.compile(&self.caps),
            None => glsl::Compiled { module: None, log: "error: the shader has no source\n".into() },
        };
        self.keep_compiled(debug, name, source, compiled)
    }

    pub(super) fn keep_compiled(
        &mut self,
        debug: &mut DebugOutput,
        name: GLuint,
        source: Option<ShaderSource>,
        compiled: glsl::Compiled,
    ) -> Result {
        let failure =
            compiled.module.is_none().then(|| format!("shader {name} does not compile:\n{}", compiled.log));
        let mut objects = self.shared.lock();
        let shader = objects.shader(name)?;
        if source.as_ref().is_none_or(|source| source.stage == shader.stage) {
            (shader.compiled, shader.compiled_from) = (compiled, source);
        }
        drop(objects);
        if let Some(failure) = failure {
            self.report_compiler_failure(debug, &failure);
        }
        Ok(())
    }

    /// Shows a failed compile or link in the debug output, for programs that never read the log.
    pub(super) fn report_compiler_failure(&mut self, debug: &mut DebugOutput, text: &str) {
        debug.emit(Message {
            source: gl::DEBUG_SOURCE_SHADER_COMPILER,
            kind: gl::DEBUG_TYPE_ERROR,
            id: 0,
            severity: gl::DEBUG_SEVERITY_HIGH,
            text: text.trim_end().into(),
        });
    }

    pub fn shader_parameter(&self, name: GLuint, pname: GLenum) -> Result<Value> {
        let mut objects = self.shared.lock();
        let shader = objects.shader(name)?;
        Ok(match pname {
            gl::SHADER_TYPE => SHADER_TYPE.name(shader.stage).into(),
            gl::DELETE_STATUS => shader.deleted.into(),
            gl::COMPILE_STATUS => shader.compiled.module.is_some().into(),
            gl::SPIR_V_BINARY if self.caps.has(Feature::Spirv) => shader.spirv.is_some().into(),
            gl::INFO_LOG_LENGTH => text_length(&shader.compiled.log).into(),
            gl::SHADER_SOURCE_LENGTH => shader.source.as_ref().map_or(0, |source| source.len() + 1).into(),
            _ => return Err(GlError::bad_enum("shader parameter", pname)),
        })
    }

    /// The logarithms of a type's range, and its bits of precision. Every qualifier gives 32 bits.
    pub fn shader_precision(&self, shader: GLenum, precision: GLenum) -> Result<([i32; 2], i32)> {
        if !matches!(shader, gl::VERTEX_SHADER | gl::FRAGMENT_SHADER) {
            return Err(GlError::bad_enum("shader type", shader));
        }
        match precision {
            gl::LOW_FLOAT | gl::MEDIUM_FLOAT | gl::HIGH_FLOAT => Ok(([127, 127], 23)),
            gl::LOW_INT | gl::MEDIUM_INT | gl::HIGH_INT => Ok(([31, 30], 0)),
            _ => Err(GlError::bad_enum("precision type", precision)),
        }
    }
}
