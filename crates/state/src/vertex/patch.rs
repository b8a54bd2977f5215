//! The parameters of patches (OpenGL 4.6, sections 10.1.15 and 11.2.2).

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_PATCH_VERTICES;
use vertigl_gl::{self as gl, GLenum, GLint};

use super::VertexArrays;
use crate::{GlError, Result, Value, ensure};

#[derive(Clone, Copy)]
pub(crate) struct PatchParameters {
    pub vertices: u32,
    /// Four outer levels and two inner ones, for a program with no control shader.
    pub default_levels: [f32; 6],
}

impl Default for PatchParameters {
    fn default() -> Self {
        Self { vertices: 3, default_levels: [1.0; 6] }
    }
}

/// How many values `glPatchParameterfv` takes.
pub fn patch_level_count(pname: GLenum) -> usize {
    match pname {
        gl::PATCH_DEFAULT_OUTER_LEVEL => 4,
        gl::PATCH_DEFAULT_INNER_LEVEL => 2,
        _ => 0,
    }
}

impl VertexArrays {
    /// `glPatchParameteri`.
    pub fn set_patch_size(&mut self, pname: GLenum, vertices: GLint) -> Result {
        self.caps.require(Feature::Tessellation)?;
        if pname != gl::PATCH_VERTICES {
            return Err(GlError::bad_enum("patch parameter", pname));
        }
        ensure!(
            (1..=MAX_PATCH_VERTICES as GLint).contains(&vertices),
            INVALID_VALUE,
            "a patch has 1 to {MAX_PATCH_VERTICES} vertices, not {vertices}"
        );
        self.patch.vertices = vertices as u32;
        Ok(())
    }

    /// `glPatchParameterfv`, with [`patch_level_count`] levels.
    pub fn set_patch_levels(&mut self, pname: GLenum, levels: &[f32]) -> Result {
        self.caps.require(Feature::Tessellation)?;
        self.caps.require(Feature::OptionalStages)?;
        ensure!(levels.len() == patch_level_count(pname), INVALID_VALUE, "the levels are null");
        let (outer, inner) = self.patch.default_levels.split_at_mut(4);
        match pname {
            gl::PATCH_DEFAULT_OUTER_LEVEL => outer.copy_from_slice(levels),
            gl::PATCH_DEFAULT_INNER_LEVEL => inner.copy_from_slice(levels),
            _ => return Err(GlError::bad_enum("patch parameter", pname)),
        }
        Ok(())
    }

    pub(super) fn patch_state(&self, pname: GLenum) -> Option<Value> {
        let (outer, inner) = self.patch.default_levels.split_at(4);
        let has_default_levels = self.caps.has(Feature::OptionalStages);
        Some(match pname {
            _ if !self.caps.has(Feature::Tessellation) => return None,
            gl::PATCH_VERTICES => self.patch.vertices.into(),
            gl::PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED => true.into(),
            gl::PATCH_DEFAULT_OUTER_LEVEL if has_default_levels => outer.into(),
            gl::PATCH_DEFAULT_INNER_LEVEL if has_default_levels => inner.into(),
            _ => return None,
        })
    }
}
