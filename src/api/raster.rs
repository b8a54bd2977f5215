//! The viewport, and how primitives become fragments (OpenGL 4.6, chapters 13 and 14).

use vertigl_caps::limits::MAX_VIEWPORTS;
use vertigl_gl::*;
use vertigl_guest::FloatMode;
use vertigl_state::raster::ViewportArray;
use vertigl_state::{Component, Context, Result};

use super::pointers::slice;
use super::{Effect, record, record_hot, record_slice};

/// Sets the part of the framebuffer that normalized device coordinates map to.
#[unsafe(no_mangle)]
pub extern "C" fn glViewport(x: GLint, y: GLint, width: GLsizei, height: GLsizei) {
    record("glViewport", move |gl| gl.set_viewport(x, y, width, height));
}

/// Sets the depths that the near and far planes map to.
#[unsafe(no_mangle)]
pub extern "C" fn glDepthRange(near: GLdouble, far: GLdouble) {
    record("glDepthRange", move |gl| gl.raster.depth_range([near, far]));
}

/// Sets the depths that the near and far planes map to, from floats.
#[unsafe(no_mangle)]
pub extern "C" fn glDepthRangef(near: GLfloat, far: GLfloat) {
    record("glDepthRangef", move |gl| gl.raster.depth_range([near.into(), far.into()]));
}

/// Chooses the window's origin, and whether clip depths run from -1 or from 0.
#[unsafe(no_mangle)]
pub extern "C" fn glClipControl(origin: GLenum, depth: GLenum) {
    record("glClipControl", move |gl| gl.raster.clip_control(origin, depth));
}

/// Chooses the vertex that flat-shaded outputs come from.
#[unsafe(no_mangle)]
pub extern "C" fn glProvokingVertex(mode: GLenum) {
    record("glProvokingVertex", move |gl| gl.raster.provoking_vertex(mode));
}

/// Sets the diameter of points.
#[unsafe(no_mangle)]
pub extern "C" fn glPointSize(size: GLfloat) {
    record("glPointSize", move |gl| gl.raster.point_size(size));
}

/// Sets the width of lines.
#[unsafe(no_mangle)]
pub extern "C" fn glLineWidth(width: GLfloat) {
    record("glLineWidth", move |gl| gl.raster.line_width(width));
}

/// Chooses the faces that `GL_CULL_FACE` removes.
#[unsafe(no_mangle)]
pub extern "C" fn glCullFace(face: GLenum) {
    record("glCullFace", move |gl| gl.raster.cull_face(face));
}

/// Chooses the winding of front faces.
#[unsafe(no_mangle)]
pub extern "C" fn glFrontFace(winding: GLenum) {
    record("glFrontFace", move |gl| gl.raster.front_face(winding));
}

/// Draws polygons filled, as outlines or as their vertices.
#[unsafe(no_mangle)]
pub extern "C" fn glPolygonMode(face: GLenum, mode: GLenum) {
    record("glPolygonMode", move |gl| gl.raster.polygon_mode(face, mode));
}

/// Sets how far polygons are moved in depth, by their slope and by a constant.
#[unsafe(no_mangle)]
pub extern "C" fn glPolygonOffset(factor: GLfloat, units: GLfloat) {
    record("glPolygonOffset", move |gl| gl.raster.polygon_offset(factor, units, None));
}

/// Sets how far polygons are moved in depth, and the furthest that this may be.
#[unsafe(no_mangle)]
pub extern "C" fn glPolygonOffsetClamp(factor: GLfloat, units: GLfloat, clamp: GLfloat) {
    record("glPolygonOffsetClamp", move |gl| gl.raster.polygon_offset(factor, units, Some(clamp)));
}

/// Sets the share of samples that `GL_SAMPLE_COVERAGE` keeps.
#[unsafe(no_mangle)]
pub extern "C" fn glSampleCoverage(value: GLfloat, invert: GLboolean) {
    record("glSampleCoverage", move |gl| {
        gl.raster.multisample.coverage_value = value.clamp(0.0, 1.0);
        gl.raster.multisample.coverage_invert = invert != 0;
        Ok(())
    });
}

/// Sets the samples that `GL_SAMPLE_MASK` keeps.
#[unsafe(no_mangle)]
pub extern "C" fn glSampleMaski(word: GLuint, mask: GLbitfield) {
    record("glSampleMaski", move |gl| gl.raster.sample_mask(word, mask));
}

/// Sets the least share of a pixel's samples that `GL_SAMPLE_SHADING` shades separately.
#[unsafe(no_mangle)]
pub extern "C" fn glMinSampleShading(value: GLfloat) {
    record("glMinSampleShading", move |gl| gl.raster.min_sample_shading(value));
}

/// Sets the rectangle that `GL_SCISSOR_TEST` keeps.
#[unsafe(no_mangle)]
pub extern "C" fn glScissor(x: GLint, y: GLint, width: GLsizei, height: GLsizei) {
    record("glScissor", move |gl| gl.raster.scissor([x, y, width, height]));
}

families! {
    /// Sets one viewport.
    "glViewportIndexedf" => record($name, move |gl| gl.set_viewports(ViewportArray::one($1, &[$2, $3, $4, $5])));
    /// Sets one viewport from an array.
    "glViewportIndexedfv" => for_viewports($name, $1, 1, $2, Context::set_viewports);
    /// Sets consecutive viewports.
    "glViewportArrayv" => for_viewports($name, $1, $2, $3, Context::set_viewports);
    /// Sets the depth range of one viewport.
    "glDepthRangeIndexed" => record($name, move |gl| gl.raster.depth_ranges(ViewportArray::one($1, &[$2, $3])));
    /// Sets the depth ranges of consecutive viewports.
    "glDepthRangeArrayv" => for_viewports($name, $1, $2, $3, |gl, ranges| gl.raster.depth_ranges(ranges));
    /// Sets the scissor rectangle of one viewport.
    "glScissorIndexed" => record($name, move |gl| gl.raster.scissors(ViewportArray::one($1, &[$2, $3, $4, $5])));
    /// Sets the scissor rectangle of one viewport from an array.
    "glScissorIndexedv" => for_viewports($name, $1, 1, $2, |gl, areas| gl.raster.scissors(areas));
    /// Sets the scissor rectangles of consecutive viewports.
    "glScissorArrayv" => for_viewports($name, $1, $2, $3, |gl, areas| gl.raster.scissors(areas));
    /// Promises that primitives lie within a box. It is kept, and changes no result.
    "glPrimitiveBoundingBox" => record_hot($name, move |gl| gl.raster.bounding_box([$1, $2, $3, $4, $5, $6, $7, $8]));
    /// Sets a parameter of points.
    "glPointParameter{f,i}" => point_parameter($name, $1, &[$2]);
    /// Sets a parameter of points from an array.
    "glPointParameter{f,i}v" => point_parameter($name, $1, slice($2, if $1 == POINT_DISTANCE_ATTENUATION { 3 } else { 1 }));
}

/// Runs or records a command that takes `N` numbers for each of `count` viewports.
unsafe fn for_viewports<T: Copy + Send + Sync + 'static, const N: usize>(
    name: &'static str,
    first: GLuint,
    count: GLsizei,
    values: *const T,
    set: fn(&mut Context, ViewportArray<[T; N]>) -> Result,
) {
    // A display list copies the array before the command is validated.
    let exist = i64::from(first) + i64::from(count) <= MAX_VIEWPORTS as i64;
    // SAFETY: the program passes numbers for `count` viewports, if there are so many.
    let values = unsafe { slice(values.cast::<[T; N]>(), if exist { count } else { 0 }) };
    record_slice(name, Effect::State, values, move |gl, values| {
        let _mode = FloatMode::standard();
        set(gl, ViewportArray { first, count, values })
    });
}

fn point_parameter<T: Component>(name: &'static str, pname: GLenum, values: &[T]) {
    let values: Vec<_> = values.iter().map(|value| value.to_f32()).collect();
    record(name, move |gl| gl.raster.point_parameter(pname, &values));
}
