//! Matrices and clip planes (OpenGL 4.6 compatibility, sections 12.1 and 13.7).

use super::{call, floats, record};
use crate::api::Effect::{Hot, State};
use crate::api::pointers::{array, write};
use vertigl_state::Result;
use vertigl_state::compatibility::fixed_function::MatrixStack;

families! {
    /// Chooses the stack that matrix calls change.
    "glMatrixMode" => record($name, Hot, move |gl| gl.fixed_function.matrix_mode($1));
    /// Pushes a copy of the current matrix.
    "glPushMatrix" => change_stack($name, |stack| stack.push());
    /// Goes back to the matrix that was pushed last.
    "glPopMatrix" => change_stack($name, |stack| stack.pop());
    /// Makes the current matrix the identity.
    "glLoadIdentity" => change_top($name, |stack| stack.load_identity());
    /// Replaces the current matrix by one given in columns.
    "glLoadMatrix{f,d}" => load($name, array($1).map(floats));
    /// Replaces the current matrix by one given in rows.
    "glLoadTransposeMatrix{f,d}" => load($name, array($1).map(floats).map(transposed));
    /// Multiplies the current matrix by one given in columns.
    "glMultMatrix{f,d}" => multiply($name, array($1).map(floats));
    /// Multiplies the current matrix by one given in rows.
    "glMultTransposeMatrix{f,d}" => multiply($name, array($1).map(floats).map(transposed));
    /// Multiplies the current matrix by a translation.
    "glTranslate{f,d}" => change_top($name, move |stack| stack.translate(floats([$1, $2, $3])));
    /// Multiplies the current matrix by a scaling.
    "glScale{f,d}" => change_top($name, move |stack| stack.scale(floats([$1, $2, $3])));
    /// Multiplies the current matrix by a rotation, in degrees about an axis.
    "glRotate{f,d}" => change_top($name, move |stack| stack.rotate(floats([$1])[0], floats([$2, $3, $4])));
    /// Multiplies the current matrix by a parallel projection.
    "glOrtho" => change_stack($name, move |stack| stack.ortho([$1, $3, $5], [$2, $4, $6]));
    /// Multiplies the current matrix by a perspective projection.
    "glFrustum" => change_stack($name, move |stack| stack.frustum([$1, $3, $5], [$2, $4, $6]));
    /// Sets a clip plane, in the coordinates that the modelview matrix now transforms.
    "glClipPlane" => if let Some(terms) = array($2) { record($name, State, move |gl| gl.fixed_function.clip_plane($1, floats(terms))) };
    /// Returns a clip plane in eye coordinates.
    "glGetClipPlane" => call($name, Hot, |gl| gl.fixed_function.get_clip_plane($1).map(|terms| write($2.cast(), terms)));
}

fn transposed(matrix: [f32; 16]) -> [f32; 16] {
    std::array::from_fn(|index| matrix[index % 4 * 4 + index / 4])
}

fn load(name: &'static str, matrix: Option<[f32; 16]>) {
    if let Some(matrix) = matrix {
        change_top(name, move |stack| stack.load(&matrix));
    }
}

fn multiply(name: &'static str, matrix: Option<[f32; 16]>) {
    if let Some(matrix) = matrix {
        change_top(name, move |stack| stack.multiply(&matrix));
    }
}

#[inline]
pub(super) fn change_stack(
    name: &'static str,
    change: impl Fn(&mut MatrixStack) -> Result + Send + Sync + 'static,
) {
    record(name, Hot, move |gl| gl.fixed_function.change_stack(&gl.textures, &change));
}

#[inline]
fn change_top(name: &'static str, change: impl Fn(&mut MatrixStack) + Send + Sync + 'static) {
    change_stack(name, move |stack| {
        change(stack);
        Ok(())
    });
}
