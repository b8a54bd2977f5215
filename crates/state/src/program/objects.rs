//! Shader and program objects, which share one namespace, and their lifetimes.
//!
//! A deleted shader lives on while it is attached, and a deleted program while any context or pipeline uses
//! it. Unlike other objects, they keep their names meanwhile (OpenGL 4.6, section 5.1.3).

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use vertigl_binary::{ProgramSource, ShaderSource};
use vertigl_caps::Feature;
use vertigl_gl::GLuint;
use vertigl_glsl::Compiled;
use vertigl_glsl::link::{Bindings, stage_name};
use vertigl_ir::shader::{PerStage, Stage};

use super::Programs;
use super::executable::Executable;
use crate::feedback::TransformFeedback;
use crate::{GlError, Names, Result, ensure, invalid_operation, invalid_value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectKind {
    Shader,
    Program,
}

impl ObjectKind {
    fn noun(self) -> &'static str {
        if self == Self::Shader { "shader" } else { "program" }
    }
}

pub(super) struct ShaderObject {
    pub stage: Stage,
    pub source: Option<Arc<[u8]>>,
    /// The module from `glShaderBinary`, which takes the place of a source.
    pub spirv: Option<Arc<[u8]>>,
    pub compiled: Compiled,
    /// What that was made from. The source may have changed since.
    pub compiled_from: Option<ShaderSource>,
    pub deleted: bool,
    attachments: usize,
}

#[derive(Default)]
pub(super) struct ProgramObject {
    pub shaders: Vec<GLuint>,
    pub bindings: Bindings,
    /// `None` unless the last link succeeded.
    pub executable: Option<Arc<Executable>>,
    /// That of the last link that did, which is what those who use the program run.
    pub last_executable: Option<Arc<Executable>>,
    /// What `executable` was linked from, which is what its binary holds.
    pub linked_from: Option<Arc<ProgramSource>>,
    pub log: String,
    pub validated: bool,
    pub binary_retrievable: bool,
    /// These two are as they were at the last successful link.
    pub linked_retrievable: bool,
    pub linked_separable: bool,
    pub deleted: bool,
    users: usize,
}

pub(super) enum Object {
    Shader(ShaderObject),
    Program(ProgramObject),
}

#[derive(Default)]
pub(super) struct ShaderObjects {
    pub names: Names<Object>,
}

/// What the contexts of a share group have in common.
#[derive(Clone, Default)]
pub struct SharedPrograms(Arc<Mutex<ShaderObjects>>);

impl SharedPrograms {
    pub(super) fn lock(&self) -> MutexGuard<'_, ShaderObjects> {
        self.0.lock()
    }

    /// Puts a linked program to use. `None` for the name 0.
    pub(super) fn hold(&self, name: GLuint) -> Result<Option<InUse>> {
        if name == 0 {
            return Ok(None);
        }
        let mut objects = self.lock();
        let program = objects.program(name)?;
        let executable = program.linked(name)?.clone();
        program.users += 1;
        Ok(Some(InUse { name, executable, separable: program.linked_separable, objects: self.clone() }))
    }
}

/// Keeps a program object alive for a context or a pipeline that uses it. Never clone or drop one while
/// holding the lock.
pub(super) struct InUse {
    pub name: GLuint,
    /// It outlives a failed relink (OpenGL 4.6, section 7.3).
    pub executable: Arc<Executable>,
    pub separable: bool,
    objects: SharedPrograms,
}

impl InUse {
    #[inline]
    pub fn has(&self, stage: Stage) -> bool {
        self.executable.stages[stage].is_some()
    }

    /// Moves on to the program's last successful link.
    pub fn catch_up(&mut self) {
        if let Ok(ProgramObject { last_executable: Some(executable), linked_separable, .. }) =
            self.objects.lock().program(self.name)
        {
            (self.executable, self.separable) = (executable.clone(), *linked_separable);
        }
    }
}

impl Clone for InUse {
    fn clone(&self) -> Self {
        if let Ok(program) = self.objects.lock().program(self.name) {
            program.users += 1;
        }
        Self { executable: self.executable.clone(), objects: self.objects.clone(), ..*self }
    }
}

impl Drop for InUse {
    fn drop(&mut self) {
        let mut objects = self.objects.lock();
        if let Ok(program) = objects.program(self.name) {
            program.users -= 1;
        }
        objects.collect(self.name);
    }
}

/// A name of the other kind is an invalid operation, and an unused one an invalid value (OpenGL 4.6, section
/// 7.1).
fn wrong_name(name: GLuint, wanted: ObjectKind, exists: bool) -> GlError {
    if exists {
        invalid_operation!("object {name} is not a {}", wanted.noun())
    } else {
        invalid_value!("there is no {} {name}", wanted.noun())
    }
}

impl ShaderObjects {
    pub fn kind(&self, name: GLuint) -> Option<ObjectKind> {
        self.names.get(name).map(|object| match object {
            Object::Shader(_) => ObjectKind::Shader,
            Object::Program(_) => ObjectKind::Program,
        })
    }

    pub fn shader(&mut self, name: GLuint) -> Result<&mut ShaderObject> {
        match self.names.get_mut(name) {
            Some(Object::Shader(shader)) => Ok(shader),
            other => Err(wrong_name(name, ObjectKind::Shader, other.is_some())),
        }
    }

    pub fn program(&mut self, name: GLuint) -> Result<&mut ProgramObject> {
        match self.names.get_mut(name) {
            Some(Object::Program(program)) => Ok(program),
            other => Err(wrong_name(name, ObjectKind::Program, other.is_some())),
        }
    }

    pub fn add_shader(&mut self, stage: Stage) -> GLuint {
        let shader = ShaderObject {
            stage,
            source: None,
            spirv: None,
            compiled: Compiled::default(),
            compiled_from: None,
            deleted: false,
            attachments: 0,
        };
        self.names.create(|_| Object::Shader(shader))
    }

    /// Frees an object if it is deleted and nothing holds it.
    fn collect(&mut self, name: GLuint) {
        let unheld = match self.names.get(name) {
            Some(Object::Shader(shader)) => shader.deleted && shader.attachments == 0,
            Some(Object::Program(program)) => program.deleted && program.users == 0,
            None => false,
        };
        if unheld && let Some(Object::Program(program)) = self.names.remove(name) {
            program.shaders.into_iter().for_each(|shader| self.release_shader(shader));
        }
    }

    fn release_shader(&mut self, name: GLuint) {
        if let Ok(shader) = self.shader(name) {
            shader.attachments -= 1;
        }
        self.collect(name);
    }
}

impl ProgramObject {
    pub fn linked(&self, name: GLuint) -> Result<&Arc<Executable>> {
        self.executable
            .as_ref()
            .ok_or_else(|| invalid_operation!("program {name} is not successfully linked"))
    }
}

impl Programs {
    pub fn create_program(&mut self) -> GLuint {
        self.shared.lock().names.create(|_| Object::Program(ProgramObject::default()))
    }

    /// Whether a name is that of a shader or of a program, if of either.
    pub fn object_kind(&self, name: GLuint) -> Option<ObjectKind> {
        self.shared.lock().kind(name)
    }

    pub fn delete_object(&mut self, kind: ObjectKind, name: GLuint) -> Result {
        if name == 0 {
            return Ok(());
        }
        let mut objects = self.shared.lock();
        match kind {
            ObjectKind::Shader => objects.shader(name)?.deleted = true,
            ObjectKind::Program => objects.program(name)?.deleted = true,
        }
        objects.collect(name);
        Ok(())
    }

    pub fn attach_shader(&mut self, program: GLuint, shader: GLuint) -> Result {
        let mut objects = self.shared.lock();
        let attached = objects.program(program)?.shaders.clone();
        let stage = objects.shader(shader)?.stage;
        for other in attached {
            ensure!(
                other != shader,
                INVALID_OPERATION,
                "shader {shader} is already attached to program {program}"
            );
            // OpenGL ES 3.0, section 2.12.3.
            ensure!(
                self.caps.has(Feature::SeveralShadersPerStage) || objects.shader(other)?.stage != stage,
                INVALID_OPERATION,
                "program {program} already has a {} shader",
                stage_name(stage)
            );
        }
        objects.shader(shader)?.attachments += 1;
        objects.program(program)?.shaders.push(shader);
        Ok(())
    }

    pub fn detach_shader(&mut self, program: GLuint, shader: GLuint) -> Result {
        let mut objects = self.shared.lock();
        let position = objects.program(program)?.shaders.iter().position(|&other| other == shader);
        objects.shader(shader)?;
        let position = position
            .ok_or_else(|| invalid_operation!("shader {shader} is not attached to program {program}"))?;
        objects.program(program)?.shaders.remove(position);
        objects.release_shader(shader);
        Ok(())
    }

    pub fn attached_shaders(&self, program: GLuint) -> Result<Vec<GLuint>> {
        Ok(self.shared.lock().program(program)?.shaders.clone())
    }

    pub fn info_log(&self, kind: ObjectKind, name: GLuint) -> Result<String> {
        let mut objects = self.shared.lock();
        Ok(match kind {
            ObjectKind::Shader => objects.shader(name)?.compiled.log.clone(),
            ObjectKind::Program => objects.program(name)?.log.clone(),
        })
    }

    pub fn use_program(&mut self, feedback: &TransformFeedback, name: GLuint) -> Result {
        ensure!(!feedback.is_capturing(), INVALID_OPERATION, "transform feedback is active and not paused");
        self.current = self.shared.hold(name)?;
        self.selections = PerStage::default();
        Ok(())
    }

    /// The executable of a program whose last link succeeded.
    pub(super) fn linked_program(&self, name: GLuint) -> Result<Arc<Executable>> {
        self.shared.lock().program(name)?.linked(name).cloned()
    }
}
