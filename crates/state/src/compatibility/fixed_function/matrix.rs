//! The matrix stacks, user clip planes, and the rest of the transform state.

use std::hash::Hash;

use glam::{DMat4, DVec3, DVec4, Mat4, Vec3, Vec4};
use vertigl_caps::limits::MAX_MODELVIEW_STACK_DEPTH;
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::MAX_CLIP_PLANES;

use super::parameter::unknown;
use super::{FixedFunction, TEXTURE_UNITS};
use crate::program::{MATRIX_GROUP, OTHER_GROUP};
use crate::texture::Textures;
use crate::{Result, ensure, gl_error, invalid_operation, invalid_value};

#[derive(Clone, Debug, Default)]
pub struct MatrixStack {
    pub(super) top: Mat4,
    below: Vec<Mat4>,
}

impl MatrixStack {
    pub(crate) fn depth(&self) -> usize {
        self.below.len() + 1
    }

    pub fn push(&mut self) -> Result {
        ensure!(
            self.depth() < MAX_MODELVIEW_STACK_DEPTH,
            STACK_OVERFLOW,
            "the stack already holds {MAX_MODELVIEW_STACK_DEPTH} matrices"
        );
        self.below.push(self.top);
        Ok(())
    }

    pub fn pop(&mut self) -> Result {
        self.top = self.below.pop().ok_or_else(|| gl_error!(STACK_UNDERFLOW, "no matrix was pushed"))?;
        Ok(())
    }

    pub fn load_identity(&mut self) {
        self.top = Mat4::IDENTITY;
    }

    pub fn load(&mut self, columns: &[f32; 16]) {
        self.top = Mat4::from_cols_array(columns);
    }

    pub fn multiply(&mut self, columns: &[f32; 16]) {
        self.top *= Mat4::from_cols_array(columns);
    }

    pub fn translate(&mut self, [x, y, z]: [f32; 3]) {
        self.top.w_axis = self.top * Vec4::new(x, y, z, 1.0);
    }

    pub fn scale(&mut self, [x, y, z]: [f32; 3]) {
        self.top.x_axis *= x;
        self.top.y_axis *= y;
        self.top.z_axis *= z;
    }

    pub fn rotate(&mut self, degrees: f32, axis: [f32; 3]) {
        rotate(&mut self.top, degrees, axis.into());
    }

    /// `low` is left, bottom and near; `high` is right, top and far.
    pub fn ortho(&mut self, low: [f64; 3], high: [f64; 3]) -> Result {
        let (sum, size) = view_volume(low, high)?;
        let mut matrix = DMat4::from_scale(DVec3::new(2.0, 2.0, -2.0) / size);
        matrix.w_axis = (-sum / size).extend(1.0);
        self.top *= matrix.as_mat4();
        Ok(())
    }

    pub fn frustum(&mut self, low: [f64; 3], high: [f64; 3]) -> Result {
        let (sum, size) = view_volume(low, high)?;
        let (near, far) = (low[2], high[2]);
        if near <= 0.0 || far <= 0.0 {
            return Err(invalid_value!("near {near} and far {far} must both be positive"));
        }
        let matrix = DMat4::from_cols(
            DVec4::X * (2.0 * near / size.x),
            DVec4::Y * (2.0 * near / size.y),
            DVec4::new(sum.x / size.x, sum.y / size.y, -sum.z / size.z, -1.0),
            DVec4::Z * (-2.0 * far * near / size.z),
        );
        self.top *= matrix.as_mat4();
        Ok(())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Matrices {
    pub modelview: MatrixStack,
    pub projection: MatrixStack,
    pub texture: [MatrixStack; TEXTURE_UNITS],
}

/// What `GL_TRANSFORM_BIT` saves, but for the enables.
#[derive(Clone, Debug)]
pub struct TransformGroup {
    pub matrix_mode: GLenum,
    /// In eye coordinates.
    pub clip_planes: [Vec4; MAX_CLIP_PLANES],
}

impl Default for TransformGroup {
    fn default() -> Self {
        Self { matrix_mode: gl::MODELVIEW, clip_planes: [Vec4::ZERO; MAX_CLIP_PLANES] }
    }
}

/// How much of a texture matrix a shader must apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum MatrixKind {
    #[default]
    Identity,
    /// It leaves the fourth coordinate alone.
    Affine,
    Projective,
}

impl MatrixKind {
    pub fn of(matrix: &Mat4) -> Self {
        if *matrix == Mat4::IDENTITY {
            Self::Identity
        } else if matrix.row(3) == Vec4::W {
            Self::Affine
        } else {
            Self::Projective
        }
    }
}

/// The inverse, or the identity for a singular matrix, whose results OpenGL leaves undefined.
pub(crate) fn inverse(matrix: &Mat4) -> Mat4 {
    let inverse = matrix.as_dmat4().inverse().as_mat4();
    if inverse.is_finite() { inverse } else { Mat4::IDENTITY }
}

/// A plane's equation in the space that `matrix` maps to.
pub(crate) fn transform_plane(matrix: &Mat4, plane: Vec4) -> Vec4 {
    inverse(matrix).transpose() * plane
}

/// Sine and cosine of an angle in degrees, the same on every platform and exact at right angles.
pub(crate) fn sin_cos_degrees(degrees: f32) -> (f32, f32) {
    let quarters = libm::round(f64::from(degrees) / 90.0);
    let (sin, cos) = libm::sincos((f64::from(degrees) - 90.0 * quarters).to_radians());
    let (sin, cos) = (sin as f32, cos as f32);
    match quarters as i64 & 3 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

fn rotate(matrix: &mut Mat4, degrees: f32, axis: Vec3) {
    let Some(axis) = axis.try_normalize() else { return };
    let (sin, cos) = sin_cos_degrees(degrees);
    let turned = |v: Vec3| v * cos + axis.cross(v) * sin + axis * (axis.dot(v) * (1.0 - cos));
    let Mat4 { x_axis, y_axis, z_axis, .. } = *matrix;
    [matrix.x_axis, matrix.y_axis, matrix.z_axis] =
        Vec3::AXES.map(turned).map(|v| x_axis * v.x + y_axis * v.y + z_axis * v.z);
}

impl FixedFunction {
    /// Runs `change` on the current stack, and notes what depends on it.
    #[inline]
    pub fn change_stack(
        &mut self,
        textures: &Textures,
        change: impl FnOnce(&mut MatrixStack) -> Result,
    ) -> Result {
        match self.transform.matrix_mode {
            gl::MODELVIEW => {
                self.serials[MATRIX_GROUP] += 1;
                change(&mut self.matrices.modelview)
            }
            gl::PROJECTION => {
                self.serials[MATRIX_GROUP] += 1;
                self.is_stale |= self.has_clip_planes;
                change(&mut self.matrices.projection)
            }
            _ => {
                let unit = coordinate_unit(textures)?;
                self.serials[OTHER_GROUP] += 1;
                let stack = &mut self.matrices.texture[unit];
                let kind = MatrixKind::of(&stack.top);
                change(stack)?;
                if MatrixKind::of(&stack.top) != kind {
                    self.invalidate();
                }
                Ok(())
            }
        }
    }

    pub fn matrix_mode(&mut self, mode: GLenum) -> Result {
        if !matches!(mode, gl::MODELVIEW | gl::PROJECTION | gl::TEXTURE) {
            return unknown("matrix mode", mode);
        }
        self.transform.matrix_mode = mode;
        Ok(())
    }

    pub fn clip_plane(&mut self, plane: GLenum, equation: [f32; 4]) -> Result {
        let in_eye = transform_plane(&self.matrices.modelview.top, equation.into());
        self.changed().transform.clip_planes[clip_plane_index(plane)?] = in_eye;
        Ok(())
    }

    pub fn get_clip_plane(&self, plane: GLenum) -> Result<[f64; 4]> {
        Ok(self.transform.clip_planes[clip_plane_index(plane)?].as_dvec4().into())
    }
}

/// The active texture unit, which must be one that has coordinates.
pub(crate) fn coordinate_unit(textures: &Textures) -> Result<usize> {
    match textures.active_unit {
        unit @ ..TEXTURE_UNITS => Ok(unit),
        unit => Err(invalid_operation!("unit {unit} is not one of the {TEXTURE_UNITS} fixed-function units")),
    }
}

fn view_volume(low: [f64; 3], high: [f64; 3]) -> Result<(DVec3, DVec3)> {
    let (low, high) = (DVec3::from(low), DVec3::from(high));
    if low.cmpeq(high).any() {
        return Err(invalid_value!("the view volume from {low} to {high} is flat"));
    }
    Ok((high + low, high - low))
}

fn clip_plane_index(plane: GLenum) -> Result<usize> {
    match plane.wrapping_sub(gl::CLIP_PLANE0) as usize {
        index @ ..MAX_CLIP_PLANES => Ok(index),
        _ => unknown("clip plane", plane),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn right_angles_are_exact() {
        let mut matrix = Mat4::IDENTITY;
        rotate(&mut matrix, 450.0, Vec3::Z * 3.0);
        assert_eq!(matrix * Vec4::X, Vec4::Y);
        assert_eq!(sin_cos_degrees(-90.0), (-1.0, 0.0));
    }

    #[test]
    fn rotation_follows_the_right_hand_rule() {
        let mut matrix = Mat4::IDENTITY;
        rotate(&mut matrix, 120.0, Vec3::ONE);
        assert!((matrix * Vec4::X).abs_diff_eq(Vec4::Y, 1e-6));
    }

    #[test]
    fn planes_move_with_points() {
        let matrix = Mat4::from_translation(Vec3::X * 2.0);
        assert_eq!(transform_plane(&matrix, Vec4::X), Vec4::new(1.0, 0.0, 0.0, -2.0));
    }
}
