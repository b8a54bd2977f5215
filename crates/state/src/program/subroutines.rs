//! Choosing subroutines, and the queries about them (OpenGL 4.6, section 7.10).
//!
//! A subroutine uniform is one of its stage's uniform words, and holds the index of a function. The choice
//! is the context's and not the program's, so a stage writes it to those words whenever it hands them out.

use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_glsl::link::{SubroutineUniform, stage_name};
use vertigl_ir::shader::Stage;

use super::Programs;
use super::executable::Executable;
use super::resources::Interface;
use super::stage_names::shader_stage;
use crate::{GlError, Result, Value, ensure, invalid_operation};

/// The index of a function for each of a stage's locations.
pub(super) type Selection = Arc<[u32]>;

/// One element of a subroutine uniform.
pub(super) struct SubroutineWord {
    location: usize,
    /// Among the stage's uniform words.
    pub offset: usize,
    default: u32,
}

impl SubroutineWord {
    pub fn all_of(uniform: &SubroutineUniform) -> impl Iterator<Item = Self> {
        (0..uniform.length.unwrap_or(1)).map(|element| Self {
            location: (uniform.location + element) as usize,
            offset: (uniform.offset + element) as usize,
            default: uniform.compatible.first().copied().unwrap_or(0),
        })
    }

    pub fn value(&self, selection: Option<&Selection>) -> u32 {
        selection.map_or(self.default, |selection| selection[self.location])
    }
}

impl Programs {
    fn subroutine_stage(&self, kind: GLenum) -> Result<Stage> {
        self.caps.require(Feature::Subroutines)?;
        shader_stage(&self.caps, kind)
    }

    fn running(&self, stage: Stage) -> Result<&Executable> {
        let executable = self.executable_for(stage);
        executable.ok_or_else(|| invalid_operation!("no {} shader is in use", stage_name(stage)))
    }

    /// `glUniformSubroutinesuiv`.
    pub fn select_subroutines(&mut self, kind: GLenum, count: GLint, indices: &[GLuint]) -> Result {
        let stage = self.subroutine_stage(kind)?;
        let own = &self.running(stage)?.reflection.subroutines[stage];
        let locations = own.locations;
        ensure!(
            u32::try_from(count) == Ok(locations),
            INVALID_VALUE,
            "the count is {count}, and the shader has {locations} subroutine uniform locations"
        );
        ensure!(indices.len() == locations as usize, INVALID_VALUE, "the indices are null");
        for uniform in &own.uniforms {
            for index in SubroutineWord::all_of(uniform).map(|word| indices[word.location]) {
                let exists = own.functions.iter().any(|function| function.index == index);
                ensure!(exists, INVALID_VALUE, "the shader has no subroutine {index}");
                ensure!(
                    uniform.compatible.contains(&index),
                    INVALID_OPERATION,
                    "subroutine {index} does not have the type of `{}`",
                    uniform.name
                );
            }
        }
        self.selections[stage] = Some(indices.into());
        Ok(())
    }

    /// `glGetUniformSubroutineuiv`.
    pub fn selected_subroutine(&self, kind: GLenum, location: GLint) -> Result<GLuint> {
        let stage = self.subroutine_stage(kind)?;
        let own = &self.running(stage)?.reflection.subroutines[stage];
        ensure!(
            (location as u32) < own.locations,
            INVALID_VALUE,
            "{location} is not among the shader's {} subroutine uniform locations",
            own.locations
        );
        let mut words = own.uniforms.iter().flat_map(SubroutineWord::all_of);
        let word = words.find(|word| word.location == location as usize);
        Ok(word.map_or(gl::INVALID_INDEX, |word| word.value(self.selections[stage].as_ref())))
    }

    /// `glGetProgramStageiv`.
    pub fn stage_parameter(&self, program: GLuint, kind: GLenum, pname: GLenum) -> Result<Value> {
        let (stage, executable) = (self.subroutine_stage(kind)?, self.executable_for_query(program)?);
        let (functions, uniforms) = (Interface::Subroutines(stage), Interface::SubroutineUniforms(stage));
        Ok(match pname {
            gl::ACTIVE_SUBROUTINES => executable.count(functions).into(),
            gl::ACTIVE_SUBROUTINE_MAX_LENGTH => executable.longest_name(functions).into(),
            gl::ACTIVE_SUBROUTINE_UNIFORMS => executable.count(uniforms).into(),
            gl::ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => executable.longest_name(uniforms).into(),
            gl::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => {
                executable.reflection.subroutines[stage].locations.into()
            }
            _ => return Err(GlError::bad_enum("parameter of a stage", pname)),
        })
    }

    /// Here and below, `name` reads the program's string once the rest is known to be valid.
    pub fn subroutine_index(
        &self,
        program: GLuint,
        kind: GLenum,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        self.index_in(program, Interface::Subroutines(self.subroutine_stage(kind)?), name)
    }

    pub fn subroutine_uniform_location(
        &self,
        program: GLuint,
        kind: GLenum,
        name: impl FnOnce() -> String,
    ) -> Result<Option<u32>> {
        self.location_in(program, Interface::SubroutineUniforms(self.subroutine_stage(kind)?), name)
    }

    pub fn subroutine_name(&self, program: GLuint, kind: GLenum, index: GLuint) -> Result<String> {
        self.name_in(program, Interface::Subroutines(self.subroutine_stage(kind)?), index)
    }

    pub fn subroutine_uniform_name(&self, program: GLuint, kind: GLenum, index: GLuint) -> Result<String> {
        self.name_in(program, Interface::SubroutineUniforms(self.subroutine_stage(kind)?), index)
    }

    pub fn subroutine_uniform_parameter(
        &self,
        program: GLuint,
        kind: GLenum,
        index: GLuint,
        pname: GLenum,
    ) -> Result<Value> {
        let property = match pname {
            gl::NUM_COMPATIBLE_SUBROUTINES | gl::COMPATIBLE_SUBROUTINES => Some(pname),
            gl::UNIFORM_SIZE => Some(gl::ARRAY_SIZE),
            gl::UNIFORM_NAME_LENGTH => Some(gl::NAME_LENGTH),
            _ => None,
        };
        let interface = Interface::SubroutineUniforms(self.subroutine_stage(kind)?);
        self.property_in(program, interface, index, pname, property)
    }
}
