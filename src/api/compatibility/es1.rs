//! What OpenGL ES 1.1 adds: a twin in 16.16 fixed point of each call that takes floats, and a twin in
//! floats of each that takes doubles.

use vertigl_gl::*;
use vertigl_state::Selector::Bound;
use vertigl_state::compatibility::POINT_SIZE_SLOT;
use vertigl_state::compatibility::fixed_function::ParameterCommand;
use vertigl_state::texture::TexParameter;
use vertigl_state::{Component, Context, Result, Value};

use super::immediate::{glColor4f, glMultiTexCoord4f, glNormal3f};
use super::matrices::*;
use super::parameters::{glAlphaFunc, glFogfv, glLightModelfv, glLightfv, glMaterialfv, glTexEnvfv};
use super::{call, record};
use crate::api::Effect::{Hot, State};
use crate::api::fragment::{glClearColor, glClearDepthf};
use crate::api::pointers::{array, slice, slice_mut, write};
use crate::api::raster::{
    glDepthRangef, glLineWidth, glPointParameterfv, glPointSize, glPolygonOffset, glSampleCoverage,
};

families! {
    /// glOrtho in floats.
    "glOrthof" => change_stack($name, move |stack| stack.ortho(doubles([$1, $3, $5]), doubles([$2, $4, $6])));
    /// glFrustum in floats.
    "glFrustumf" => change_stack($name, move |stack| stack.frustum(doubles([$1, $3, $5]), doubles([$2, $4, $6])));
    /// glClipPlane in floats.
    "glClipPlanef" => if let Some(terms) = array($2) { record($name, State, move |gl| gl.fixed_function.clip_plane($1, terms)) };
    /// glGetClipPlane in floats.
    "glGetClipPlanef" => call($name, Hot, |gl| gl.fixed_function.get_clip_plane($1).map(|terms| write($2.cast(), terms.map(|term| term as f32))));
    /// Says where the sizes of points are.
    "glPointSizePointerOES" => call($name, Hot, |gl| gl.client_arrays().pointer(POINT_SIZE_SLOT, 1, $1, $2, $3 as usize));

    /// glColor4f in fixed point.
    "glColor4x" => glColor4f(float($1), float($2), float($3), float($4));
    /// glNormal3f in fixed point.
    "glNormal3x" => glNormal3f(float($1), float($2), float($3));
    /// glMultiTexCoord4f in fixed point.
    "glMultiTexCoord4x" => glMultiTexCoord4f($1, float($2), float($3), float($4), float($5));

    /// glLoadMatrixf in fixed point.
    "glLoadMatrixx" => if let Some(matrix) = array::<_, 16>($1) { glLoadMatrixf(matrix.map(float).as_ptr()) };
    /// glMultMatrixf in fixed point.
    "glMultMatrixx" => if let Some(matrix) = array::<_, 16>($1) { glMultMatrixf(matrix.map(float).as_ptr()) };
    /// glTranslatef in fixed point.
    "glTranslatex" => glTranslatef(float($1), float($2), float($3));
    /// glScalef in fixed point.
    "glScalex" => glScalef(float($1), float($2), float($3));
    /// glRotatef in fixed point.
    "glRotatex" => glRotatef(float($1), float($2), float($3), float($4));
    /// glOrtho in fixed point.
    "glOrthox" => glOrthof(float($1), float($2), float($3), float($4), float($5), float($6));
    /// glFrustum in fixed point.
    "glFrustumx" => glFrustumf(float($1), float($2), float($3), float($4), float($5), float($6));
    /// glClipPlane in fixed point.
    "glClipPlanex" => if let Some(terms) = array::<_, 4>($2) { glClipPlanef($1, terms.map(float).as_ptr()) };

    /// glAlphaFunc in fixed point.
    "glAlphaFuncx" => glAlphaFunc($1, float($2));
    /// glClearColor in fixed point.
    "glClearColorx" => glClearColor(float($1), float($2), float($3), float($4));
    /// glClearDepthf in fixed point.
    "glClearDepthx" => glClearDepthf(float($1));
    /// glDepthRangef in fixed point.
    "glDepthRangex" => glDepthRangef(float($1), float($2));
    /// glLineWidth in fixed point.
    "glLineWidthx" => glLineWidth(float($1));
    /// glPointSize in fixed point.
    "glPointSizex" => glPointSize(float($1));
    /// glPolygonOffset in fixed point.
    "glPolygonOffsetx" => glPolygonOffset(float($1), float($2));
    /// glSampleCoverage in fixed point.
    "glSampleCoveragex" => glSampleCoverage(float($1), $2);

    /// glFogf in fixed point.
    "glFogx" => glFogfv($1, values($1, &[$2]).as_ptr());
    /// glFogfv in fixed point.
    "glFogxv" => glFogfv($1, values($1, slice($2, ParameterCommand::Fog.count($1))).as_ptr());
    /// glLightModelf in fixed point.
    "glLightModelx" => glLightModelfv($1, values($1, &[$2]).as_ptr());
    /// glLightModelfv in fixed point.
    "glLightModelxv" => glLightModelfv($1, values($1, slice($2, ParameterCommand::LightModel.count($1))).as_ptr());
    /// glPointParameterf in fixed point.
    "glPointParameterx" => glPointParameterfv($1, values($1, &[$2]).as_ptr());
    /// glPointParameterfv in fixed point.
    "glPointParameterxv" => glPointParameterfv($1, values($1, slice($2, ParameterCommand::PointParameter.count($1))).as_ptr());
    /// gl$callf in fixed point.
    "gl{call:Light,Material,TexEnv}x" => gl$callfv($1, $2, values($2, &[$3]).as_ptr());
    /// gl$callfv in fixed point.
    "gl{call:Light,Material,TexEnv}xv" => gl$callfv($1, $2, values($2, slice($3, ParameterCommand::$call.count($2))).as_ptr());
    /// glTexParameterf in fixed point.
    "glTexParameterx" => set_texture($name, $1, $2, &[$3]);
    /// glTexParameterfv in fixed point.
    "glTexParameterxv" => set_texture($name, $1, $2, slice($3, 1));

    /// glGetFloatv in fixed point.
    "glGetFixedv" => get($name, NONE, $2, |gl| gl.get($1));
    /// glGetClipPlane in fixed point.
    "glGetClipPlanex" => get($name, NONE, $2, |gl| Ok(gl.fixed_function.get_clip_plane($1)?.into()));
    /// glGetLightfv in fixed point.
    "glGetLightxv" => get($name, $2, $3, |gl| gl.fixed_function.get_light($1, $2));
    /// glGetMaterialfv in fixed point.
    "glGetMaterialxv" => get($name, $2, $3, |gl| gl.fixed_function.get_material(&gl.vertex, $1, $2));
    /// glGetTexEnvfv in fixed point.
    "glGetTexEnvxv" => get($name, $2, $3, |gl| gl.get_tex_env($1, $2));
    /// glGetTexParameterfv in fixed point.
    "glGetTexParameterxv" => get($name, $2, $3, |gl| gl.get_texture_parameter(Bound($1), $2, false));
}

const FIXED_ONE: f32 = 65536.0;

/// This runs in the program's floating-point mode, so it must not round in hardware. The division is exact.
fn float(fixed: GLfixed) -> f32 {
    fixed.to_f32() / FIXED_ONE
}

/// Call this inside a wrapper: the program's floating-point mode may flush or trap a denormal.
fn doubles(floats: [f32; 3]) -> [f64; 3] {
    floats.map(f64::from)
}

/// What stands for 1 in this parameter. Enumerants and booleans are not scaled.
fn unit(pname: GLenum) -> f32 {
    match pname {
        FOG_MODE | LIGHT_MODEL_TWO_SIDE | COORD_REPLACE | GENERATE_MIPMAP => 1.0,
        TEXTURE_ENV_MODE | COMBINE_RGB | COMBINE_ALPHA | SRC0_RGB..=OPERAND2_ALPHA => 1.0,
        TEXTURE_MAG_FILTER..=TEXTURE_WRAP_T => 1.0,
        _ => FIXED_ONE,
    }
}

/// Enough floats for any parameter.
fn values(pname: GLenum, given: &[GLfixed]) -> [f32; 4] {
    std::array::from_fn(|index| given.get(index).map_or(0.0, |fixed| fixed.to_f32() / unit(pname)))
}

fn set_texture(name: &'static str, target: GLenum, pname: GLenum, given: &[GLfixed]) {
    let parameter = TexParameter::new(pname, &values(pname, given)[..given.len()]);
    record(name, State, move |gl| gl.textures.texture_parameter(Bound(target), &parameter));
}

unsafe fn get(
    name: &'static str,
    pname: GLenum,
    out: *mut GLfixed,
    query: impl FnOnce(&mut Context) -> Result<Value>,
) {
    call(name, Hot, |gl| {
        let value = query(gl)?;
        // SAFETY: the program vouches for as many values as the parameter has.
        for (index, fixed) in unsafe { slice_mut(out, value.len()) }.iter_mut().enumerate() {
            *fixed = (value.to_f64(index) * f64::from(unit(pname))).round() as GLfixed;
        }
        Ok(())
    });
}
