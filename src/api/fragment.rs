//! Per-fragment operations, write masks and clear values (OpenGL 4.6, chapter 17).

use vertigl_caps::Feature;
use vertigl_gl::*;
use vertigl_state::Component;

use super::{record, record_hot};

/// Sets the comparison of the depth test.
#[unsafe(no_mangle)]
pub extern "C" fn glDepthFunc(function: GLenum) {
    record("glDepthFunc", move |gl| gl.raster.depth_function(function));
}

/// Allows or forbids writing depth.
#[unsafe(no_mangle)]
pub extern "C" fn glDepthMask(allowed: GLboolean) {
    record("glDepthMask", move |gl| {
        gl.raster.depth.write_mask = allowed != 0;
        Ok(())
    });
}

/// Sets the stencil test of both faces.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilFunc(function: GLenum, reference: GLint, mask: GLuint) {
    record("glStencilFunc", move |gl| gl.raster.stencil_function(FRONT_AND_BACK, function, reference, mask));
}

/// Sets the stencil test of one face or both.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilFuncSeparate(face: GLenum, function: GLenum, reference: GLint, mask: GLuint) {
    record("glStencilFuncSeparate", move |gl| gl.raster.stencil_function(face, function, reference, mask));
}

/// Sets the stencil test with a comparison for each face.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilFuncSeparateATI(front: GLenum, back: GLenum, reference: GLint, mask: GLuint) {
    record("glStencilFuncSeparateATI", move |gl| {
        vertigl_state::compare(back)?;
        gl.raster.stencil_function(FRONT, front, reference, mask)?;
        gl.raster.stencil_function(BACK, back, reference, mask)
    });
}

/// Sets how the stencil and depth tests change the stencil value, for both faces.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilOp(fail: GLenum, depth_fail: GLenum, pass: GLenum) {
    record("glStencilOp", move |gl| gl.raster.stencil_operations(FRONT_AND_BACK, [fail, depth_fail, pass]));
}

/// Sets how the stencil and depth tests change the stencil value, for one face or both.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilOpSeparate(face: GLenum, fail: GLenum, depth_fail: GLenum, pass: GLenum) {
    record("glStencilOpSeparate", move |gl| gl.raster.stencil_operations(face, [fail, depth_fail, pass]));
}

/// Chooses the stencil bits that may be written, for both faces.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilMask(mask: GLuint) {
    record("glStencilMask", move |gl| gl.raster.stencil_mask(FRONT_AND_BACK, mask));
}

/// Chooses the stencil bits that may be written, for one face or both.
#[unsafe(no_mangle)]
pub extern "C" fn glStencilMaskSeparate(face: GLenum, mask: GLuint) {
    record("glStencilMaskSeparate", move |gl| gl.raster.stencil_mask(face, mask));
}

/// Sets how blending combines the source and the destination.
#[unsafe(no_mangle)]
pub extern "C" fn glBlendEquation(equation: GLenum) {
    record("glBlendEquation", move |gl| gl.raster.blend_equation(None, equation));
}

/// Sets how blending combines the source and the destination, for colour and for alpha.
#[unsafe(no_mangle)]
pub extern "C" fn glBlendEquationSeparate(rgb: GLenum, alpha: GLenum) {
    record("glBlendEquationSeparate", move |gl| gl.raster.blend_equations(None, [rgb, alpha]));
}

/// Sets the weights of blending.
#[unsafe(no_mangle)]
pub extern "C" fn glBlendFunc(source: GLenum, destination: GLenum) {
    record("glBlendFunc", move |gl| gl.raster.blend_factors(None, [source; 2], [destination; 2]));
}

/// Sets the weights of blending, for colour and for alpha.
#[unsafe(no_mangle)]
pub extern "C" fn glBlendFuncSeparate(
    source_rgb: GLenum,
    destination_rgb: GLenum,
    source_alpha: GLenum,
    destination_alpha: GLenum,
) {
    record("glBlendFuncSeparate", move |gl| {
        gl.raster.blend_factors(None, [source_rgb, source_alpha], [destination_rgb, destination_alpha])
    });
}

families! {
    /// Sets how blending combines the source and the destination, in one draw buffer.
    "glBlendEquationi" => record($name, move |gl| gl.raster.blend_equation(Some(buf), mode));
    /// Sets how blending combines the source and the destination in one draw buffer, for colour and for alpha.
    "glBlendEquationSeparatei" => record($name, move |gl| gl.raster.blend_equations(Some(buf), [$2, $3]));
    /// Sets the weights of blending in one draw buffer.
    "glBlendFunci" => record($name, move |gl| gl.raster.blend_factors(Some(buf), [src; 2], [dst; 2]));
    /// Sets the weights of blending in one draw buffer, for colour and for alpha.
    "glBlendFuncSeparatei" => record($name, move |gl| gl.raster.blend_factors(Some(buf), [$2, $4], [$3, $5]));
}

/// Ends a pass of advanced blending. Fragments are always blended in order, so there is nothing to wait for.
#[unsafe(no_mangle)]
pub extern "C" fn glBlendBarrier() {
    record_hot("glBlendBarrier", |gl| Ok(gl.caps().require(Feature::AdvancedBlend)?));
}

/// Sets the constant colour of blending.
#[unsafe(no_mangle)]
pub extern "C" fn glBlendColor(red: GLfloat, green: GLfloat, blue: GLfloat, alpha: GLfloat) {
    record("glBlendColor", move |gl| {
        gl.raster.color.blend_color = [red, green, blue, alpha];
        Ok(())
    });
}

/// Sets the bitwise operation of `GL_COLOR_LOGIC_OP`.
#[unsafe(no_mangle)]
pub extern "C" fn glLogicOp(operation: GLenum) {
    record("glLogicOp", move |gl| gl.raster.logic_op(operation));
}

/// Chooses the colour components that may be written, in every draw buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glColorMask(red: GLboolean, green: GLboolean, blue: GLboolean, alpha: GLboolean) {
    record("glColorMask", move |gl| gl.raster.color_mask(None, [red, green, blue, alpha]));
}

/// Chooses the colour components that may be written, in one draw buffer.
#[unsafe(no_mangle)]
pub extern "C" fn glColorMaski(
    index: GLuint,
    red: GLboolean,
    green: GLboolean,
    blue: GLboolean,
    alpha: GLboolean,
) {
    record("glColorMaski", move |gl| gl.raster.color_mask(Some(index), [red, green, blue, alpha]));
}

/// Chooses when colours are clamped to [0, 1].
#[unsafe(no_mangle)]
pub extern "C" fn glClampColor(target: GLenum, clamp: GLenum) {
    record("glClampColor", move |gl| gl.raster.clamp_color(target, clamp));
}

/// Sets the colour that `glClear` writes.
#[unsafe(no_mangle)]
pub extern "C" fn glClearColor(red: GLfloat, green: GLfloat, blue: GLfloat, alpha: GLfloat) {
    record_hot("glClearColor", move |gl| {
        gl.raster.color.clear = [red, green, blue, alpha];
        Ok(())
    });
}

/// Sets the depth that `glClear` writes.
#[unsafe(no_mangle)]
pub extern "C" fn glClearDepth(depth: GLdouble) {
    clear_depth("glClearDepth", depth);
}

/// Sets the depth that `glClear` writes, from a float.
#[unsafe(no_mangle)]
pub extern "C" fn glClearDepthf(depth: GLfloat) {
    clear_depth("glClearDepthf", depth);
}

/// Widening a float is arithmetic, so it waits for the wrapper's floating-point mode.
fn clear_depth(name: &'static str, depth: impl Component) {
    record_hot(name, move |gl| {
        gl.raster.depth.clear = depth.to_f64().clamp(0.0, 1.0);
        Ok(())
    });
}

/// Sets the stencil value that `glClear` writes.
#[unsafe(no_mangle)]
pub extern "C" fn glClearStencil(value: GLint) {
    record_hot("glClearStencil", move |gl| {
        gl.raster.stencil.clear = value;
        Ok(())
    });
}
