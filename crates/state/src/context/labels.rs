//! Object labels (OpenGL 4.6, section 20.7).

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_LABEL_LENGTH;
use vertigl_gl::{self as gl, GLenum, GLuint};

use super::Context;
use crate::{GlError, Result, ensure};

impl Context {
    /// `identifier` is `None` for a sync object.
    pub fn set_label<'a>(
        &mut self,
        identifier: Option<GLenum>,
        name: GLuint,
        label: impl FnOnce() -> &'a [u8],
    ) -> Result {
        self.label(identifier, name)?;
        let label = label();
        ensure!(
            label.len() < MAX_LABEL_LENGTH,
            INVALID_VALUE,
            "a label of {} bytes is too long",
            label.len()
        );
        self.visit_label(identifier, name, &mut |own| *own = String::from_utf8_lossy(label).into_owned())
    }

    /// `identifier` is `None` for a sync object.
    pub fn label(&mut self, identifier: Option<GLenum>, name: GLuint) -> Result<String> {
        let mut label = String::new();
        self.visit_label(identifier, name, &mut |own| label.clone_from(own))?;
        Ok(label)
    }

    fn visit_label(
        &mut self,
        identifier: Option<GLenum>,
        name: GLuint,
        visit: &mut dyn FnMut(&mut String),
    ) -> Result {
        let exists = match identifier {
            None => self.syncs.names.lock().label_mut(name).map(visit).is_some(),
            Some(gl::BUFFER) => self.buffers.names.lock().label_mut(name).map(visit).is_some(),
            Some(gl::VERTEX_ARRAY) => self.vertex.arrays.label_mut(name).map(visit).is_some(),
            Some(gl::QUERY) => self.queries.objects.label_mut(name).map(visit).is_some(),
            Some(gl::TRANSFORM_FEEDBACK) => self.feedback.objects.label_mut(name).map(visit).is_some(),
            Some(kind @ (gl::SHADER | gl::PROGRAM | gl::PROGRAM_PIPELINE)) => {
                self.programs.with_label(kind, name, visit)
            }
            Some(kind @ (gl::TEXTURE | gl::SAMPLER)) => self.textures.with_label(kind, name, visit),
            Some(kind @ (gl::RENDERBUFFER | gl::FRAMEBUFFER)) => {
                self.framebuffers.with_label(kind, name, visit)
            }
            Some(gl::DISPLAY_LIST) if self.settings.caps.has(Feature::DisplayLists) => {
                self.lists.with_label(name, visit)
            }
            Some(other) => return Err(GlError::bad_enum("kind of object", other)),
        };
        ensure!(exists, INVALID_VALUE, "{name} is not the name of an object of that kind");
        Ok(())
    }
}
