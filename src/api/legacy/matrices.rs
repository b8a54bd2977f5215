//! Matrices and clip planes (OpenGL 4.6 compatibility, sections 12.1 and 13.7).

use super::{call, floats, record};
use crate::api::Effect::{Hot, State};
use crate::api::pointers::{array, write};

families! {
    /// Chooses the stack that matrix calls change.
    "glMatrixMode" => record($name, Hot, move |gl| gl.matrix_mode($1));
    /// Pushes a copy of the current matrix.
    "glPushMatrix" => record($name, Hot, |gl| gl.push_matrix());
    /// Goes back to the matrix that was pushed last.
    "glPopMatrix" => record($name, Hot, |gl| gl.pop_matrix());
    /// Makes the current matrix the identity.
    "glLoadIdentity" => record($name, Hot, |gl| gl.load_identity());
    /// Replaces the current matrix by one given in columns.
    "glLoadMatrix{f,d}" => load($name, array($1).map(floats));
    /// Replaces the current matrix by one given in rows.
    "glLoadTransposeMatrix{f,d}" => load($name, array($1).map(floats).map(transposed));
    /// Multiplies the current matrix by one given in columns.
    "glMultMatrix{f,d}" => multiply($name, array($1).map(floats));
    /// Multiplies the current matrix by one given in rows.
    "glMultTransposeMatrix{f,d}" => multiply($name, array($1).map(floats).map(transposed));
    /// Multiplies the current matrix by a translation.
    "glTranslate{f,d}" => record($name, Hot, move |gl| gl.translate(floats([$1, $2, $3])));
    /// Multiplies the current matrix by a scaling.
    "glScale{f,d}" => record($name, Hot, move |gl| gl.scale(floats([$1, $2, $3])));
    /// Multiplies the current matrix by a rotation, in degrees about an axis.
    "glRotate{f,d}" => record($name, Hot, move |gl| gl.rotate(floats([$1])[0], floats([$2, $3, $4])));
    /// Multiplies the current matrix by a parallel projection.
    "glOrtho" => record($name, Hot, move |gl| gl.ortho([$1, $3, $5], [$2, $4, $6]));
    /// Multiplies the current matrix by a perspective projection.
    "glFrustum" => record($name, Hot, move |gl| gl.frustum([$1, $3, $5], [$2, $4, $6]));
    /// Sets a clip plane, in the coordinates that the modelview matrix now transforms.
    "glClipPlane" => if let Some(terms) = array($2) { record($name, State, move |gl| gl.clip_plane($1, floats(terms))) };
    /// Returns a clip plane in eye coordinates.
    "glGetClipPlane" => call($name, Hot, |gl| gl.get_clip_plane($1).map(|terms| write($2.cast(), terms)));
}

fn transposed(matrix: [f32; 16]) -> [f32; 16] {
    std::array::from_fn(|index| matrix[index % 4 * 4 + index / 4])
}

fn load(name: &'static str, matrix: Option<[f32; 16]>) {
    if let Some(matrix) = matrix {
        record(name, Hot, move |gl| gl.load_matrix(&matrix));
    }
}

fn multiply(name: &'static str, matrix: Option<[f32; 16]>) {
    if let Some(matrix) = matrix {
        record(name, Hot, move |gl| gl.multiply_matrix(&matrix));
    }
}
