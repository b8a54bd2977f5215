//! Queries of the fixed-function state and of the current values.

use glam::{Mat4, Vec4};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::attribute;

use super::matrix::coordinate_unit;
use super::{FixedFunction, TEXTURE_UNITS};
use crate::texture::Textures;
use crate::vertex::VertexArrays;
use crate::{Result, Value};

pub(crate) fn color(color: Vec4) -> Value {
    Value::normalized(&color.to_array())
}

fn matrix(matrix: Mat4) -> Value {
    matrix.to_cols_array().into()
}

impl FixedFunction {
    pub(crate) fn state(&self, vertex: &VertexArrays, textures: &Textures, pname: GLenum) -> Option<Value> {
        let (matrices, lighting) = (&self.matrices, &self.lighting);
        let current = |slot| vertex.current.floats(slot);
        let unit = textures.active_unit.min(TEXTURE_UNITS - 1);
        Some(match pname {
            gl::CURRENT_COLOR => Value::normalized(&current(attribute::COLOR)),
            gl::CURRENT_SECONDARY_COLOR => Value::normalized(&current(attribute::SECONDARY_COLOR)),
            gl::CURRENT_NORMAL => Value::normalized(&current(attribute::NORMAL)[..3]),
            gl::CURRENT_TEXTURE_COORDS => current(attribute::TEX_COORD + unit).into(),
            gl::CURRENT_FOG_COORD => current(attribute::FOG_COORD)[0].into(),
            gl::CURRENT_INDEX => current(attribute::COLOR_INDEX)[0].into(),
            gl::EDGE_FLAG => (current(attribute::EDGE_FLAG)[0] != 0.0).into(),

            gl::MATRIX_MODE => self.transform.matrix_mode.into(),
            gl::MODELVIEW_MATRIX => matrix(matrices.modelview.top),
            gl::PROJECTION_MATRIX => matrix(matrices.projection.top),
            gl::TEXTURE_MATRIX => matrix(matrices.texture[unit].top),
            gl::TRANSPOSE_MODELVIEW_MATRIX => matrix(matrices.modelview.top.transpose()),
            gl::TRANSPOSE_PROJECTION_MATRIX => matrix(matrices.projection.top.transpose()),
            gl::TRANSPOSE_TEXTURE_MATRIX => matrix(matrices.texture[unit].top.transpose()),
            gl::MODELVIEW_STACK_DEPTH => matrices.modelview.depth().into(),
            gl::PROJECTION_STACK_DEPTH => matrices.projection.depth().into(),
            gl::TEXTURE_STACK_DEPTH => matrices.texture[unit].depth().into(),

            gl::SHADE_MODEL => lighting.shade_model.into(),
            gl::LIGHT_MODEL_AMBIENT => color(lighting.ambient),
            gl::LIGHT_MODEL_LOCAL_VIEWER => lighting.local_viewer.into(),
            gl::LIGHT_MODEL_TWO_SIDE => lighting.two_sided.into(),
            gl::LIGHT_MODEL_COLOR_CONTROL => lighting.color_control.into(),
            gl::COLOR_MATERIAL_FACE => lighting.color_material_face.into(),
            gl::COLOR_MATERIAL_PARAMETER => lighting.color_material_mode.into(),

            gl::FOG_MODE => self.fog.mode.into(),
            gl::FOG_COLOR => color(self.fragment_constant(self.fog.color)),
            gl::FOG_DENSITY => self.fog.density.into(),
            gl::FOG_START => self.fog.start.into(),
            gl::FOG_END => self.fog.end.into(),
            gl::FOG_INDEX => self.fog.index.into(),
            gl::FOG_COORD_SRC => self.fog.source.into(),

            gl::ALPHA_TEST_FUNC => self.alpha_test.function.into(),
            gl::ALPHA_TEST_REF => {
                Value::normalized(&[self.fragment_constant(Vec4::splat(self.alpha_test.reference)).x])
            }
            gl::LINE_STIPPLE_PATTERN => self.stipples.line.pattern.into(),
            gl::LINE_STIPPLE_REPEAT => self.stipples.line.factor.into(),

            gl::INDEX_CLEAR_VALUE => self.indexes.clear.into(),
            gl::INDEX_WRITEMASK => self.indexes.write_mask.into(),

            gl::MAP1_GRID_DOMAIN => self.grids.curve.domain.into(),
            gl::MAP1_GRID_SEGMENTS => self.grids.curve.segments.into(),
            gl::MAP2_GRID_DOMAIN => self.grids.patch.map(|axis| axis.domain).as_flattened().into(),
            gl::MAP2_GRID_SEGMENTS => self.grids.patch.map(|axis| axis.segments).into(),

            gl::RENDER_MODE => self.render_mode.mode.into(),
            gl::NAME_STACK_DEPTH => self.render_mode.names.len().into(),
            gl::SELECTION_BUFFER_SIZE => self.render_mode.selection.capacity.into(),
            gl::FEEDBACK_BUFFER_SIZE => self.render_mode.feedback.capacity.into(),
            gl::FEEDBACK_BUFFER_TYPE => self.render_mode.feedback_type.into(),

            _ => return None,
        })
    }

    /// The address that `glGetPointerv` calls `pname`, if it is that of the selection or the feedback buffer.
    pub(crate) fn result_pointer(&self, pname: GLenum) -> Option<usize> {
        match pname {
            gl::SELECTION_BUFFER_POINTER => Some(self.render_mode.selection.address),
            gl::FEEDBACK_BUFFER_POINTER => Some(self.render_mode.feedback.address),
            _ => None,
        }
    }
}

/// Refuses state that belongs to a texture coordinate set, if the active unit has none.
#[inline]
pub fn check_active_unit(textures: &Textures, name: GLenum) -> Result {
    match name {
        gl::CURRENT_TEXTURE_COORDS
        | gl::CURRENT_RASTER_TEXTURE_COORDS
        | gl::TEXTURE_MATRIX
        | gl::TRANSPOSE_TEXTURE_MATRIX
        | gl::TEXTURE_STACK_DEPTH
        | gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q => coordinate_unit(textures).map(drop),
        _ => Ok(()),
    }
}
