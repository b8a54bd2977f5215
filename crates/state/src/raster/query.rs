//! Queries and capabilities of the raster state.

use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::MAX_CLIP_PLANES;

use super::commands::draw_buffer_index;
use super::{Hints, State};
use crate::{Api, Context, Result, Value, image};

pub(crate) fn capability(raster: &mut State, api: Api, cap: GLenum) -> Option<&mut bool> {
    let clip_distance = cap.wrapping_sub(gl::CLIP_DISTANCE0) as usize;
    Some(match cap {
        gl::BLEND => &mut raster.color.blend[0],
        gl::CULL_FACE => &mut raster.polygon.cull,
        gl::DEPTH_TEST => &mut raster.depth.test,
        gl::DITHER => &mut raster.color.dither,
        gl::POLYGON_OFFSET_FILL => &mut raster.polygon.offset_fill,
        gl::RASTERIZER_DISCARD => &mut raster.discard,
        gl::SAMPLE_ALPHA_TO_COVERAGE => &mut raster.multisample.alpha_to_coverage,
        gl::SAMPLE_COVERAGE => &mut raster.multisample.coverage,
        gl::SCISSOR_TEST => &mut raster.scissor.test,
        gl::STENCIL_TEST => &mut raster.stencil.test,
        _ if clip_distance < MAX_CLIP_PLANES => &mut raster.transform.clip_distances[clip_distance],
        _ if api == Api::Es => return None,
        gl::COLOR_LOGIC_OP => &mut raster.color.logic_op_enabled,
        gl::DEPTH_CLAMP => &mut raster.transform.depth_clamp,
        gl::LINE_SMOOTH => &mut raster.line.smooth,
        gl::MULTISAMPLE => &mut raster.multisample.enabled,
        gl::POLYGON_OFFSET_LINE => &mut raster.polygon.offset_line,
        gl::POLYGON_OFFSET_POINT => &mut raster.polygon.offset_point,
        gl::POLYGON_SMOOTH => &mut raster.polygon.smooth,
        gl::PROGRAM_POINT_SIZE => &mut raster.point.program_size,
        gl::SAMPLE_ALPHA_TO_ONE => &mut raster.multisample.alpha_to_one,
        gl::SAMPLE_MASK => &mut raster.multisample.mask,
        _ => return None,
    })
}

pub(crate) fn query(context: &mut Context, pname: GLenum) -> Option<Value> {
    if let gl::COLOR_CLEAR_VALUE | gl::BLEND_COLOR = pname {
        return Some(query_color(context, pname));
    }
    let raster = &context.raster;
    let State { point, polygon, color, multisample, .. } = raster;
    let [front, back] = &raster.stencil.faces;
    Some(match pname {
        gl::VIEWPORT => raster.viewport.area.into(),
        gl::DEPTH_RANGE => Value::normalized(&raster.viewport.depth_range),
        gl::SCISSOR_BOX => raster.scissor.area.into(),
        gl::LINE_WIDTH => raster.line.width.into(),
        gl::CULL_FACE_MODE => polygon.cull_face.into(),
        gl::FRONT_FACE => polygon.front_face.into(),
        gl::POLYGON_OFFSET_FACTOR => polygon.offset_factor.into(),
        gl::POLYGON_OFFSET_UNITS => polygon.offset_units.into(),
        gl::SAMPLE_COVERAGE_VALUE => multisample.coverage_value.into(),
        gl::SAMPLE_COVERAGE_INVERT => multisample.coverage_invert.into(),
        gl::DEPTH_FUNC => raster.depth.function.into(),
        gl::DEPTH_WRITEMASK => raster.depth.write_mask.into(),
        gl::DEPTH_CLEAR_VALUE => Value::normalized(&[raster.depth.clear]),
        gl::STENCIL_CLEAR_VALUE => raster.stencil.clear.into(),
        gl::STENCIL_FUNC => front.function.into(),
        gl::STENCIL_REF => front.values().reference.into(),
        gl::STENCIL_VALUE_MASK => front.value_mask.into(),
        gl::STENCIL_WRITEMASK => front.write_mask.into(),
        gl::STENCIL_FAIL => front.operations[0].into(),
        gl::STENCIL_PASS_DEPTH_FAIL => front.operations[1].into(),
        gl::STENCIL_PASS_DEPTH_PASS => front.operations[2].into(),
        gl::STENCIL_BACK_FUNC => back.function.into(),
        gl::STENCIL_BACK_REF => back.values().reference.into(),
        gl::STENCIL_BACK_VALUE_MASK => back.value_mask.into(),
        gl::STENCIL_BACK_WRITEMASK => back.write_mask.into(),
        gl::STENCIL_BACK_FAIL => back.operations[0].into(),
        gl::STENCIL_BACK_PASS_DEPTH_FAIL => back.operations[1].into(),
        gl::STENCIL_BACK_PASS_DEPTH_PASS => back.operations[2].into(),
        gl::BLEND_EQUATION_RGB => color.blend_equation[0].into(),
        gl::BLEND_EQUATION_ALPHA => color.blend_equation[1].into(),
        gl::BLEND_SRC_RGB | gl::BLEND_SRC => color.blend_source[0].into(),
        gl::BLEND_SRC_ALPHA => color.blend_source[1].into(),
        gl::BLEND_DST_RGB | gl::BLEND_DST => color.blend_destination[0].into(),
        gl::BLEND_DST_ALPHA => color.blend_destination[1].into(),
        gl::COLOR_WRITEMASK => mask_value(color.write_masks[0]),
        _ if let Some(hint) = Hints::index(pname, context.api) => raster.hints.0[hint].into(),
        _ if context.is_es() => return None,
        gl::CLIP_ORIGIN => raster.transform.clip_origin.into(),
        gl::CLIP_DEPTH_MODE => raster.transform.clip_depth_mode.into(),
        gl::PROVOKING_VERTEX => raster.provoking_vertex.into(),
        gl::POINT_SIZE => point.size.into(),
        gl::POINT_FADE_THRESHOLD_SIZE => point.fade_threshold.into(),
        gl::POINT_SPRITE_COORD_ORIGIN => point.sprite_origin.into(),
        gl::POLYGON_MODE => polygon.mode.into(),
        gl::LOGIC_OP_MODE => color.logic_op.into(),
        gl::CLAMP_READ_COLOR => color.clamp_read.into(),
        _ if !context.is_compat() => return None,
        gl::POINT_SIZE_MIN => point.size_min.into(),
        gl::POINT_SIZE_MAX => point.size_max.into(),
        gl::POINT_DISTANCE_ATTENUATION => point.distance_attenuation.into(),
        gl::CLAMP_VERTEX_COLOR => raster.clamp_vertex_color.into(),
        gl::CLAMP_FRAGMENT_COLOR => color.clamp_fragment.into(),
        _ => return None,
    })
}

/// A colour that is kept as given, and reported as the draw framebuffer would use it.
fn query_color(context: &mut Context, pname: GLenum) -> Value {
    let (clamped, color) = (image::draw_info(context).clamp_fragment_color, &context.raster.color);
    let value = if pname == gl::BLEND_COLOR { color.blend_color } else { color.clear };
    Value::normalized(&if clamped { value.map(|component| component.clamp(0.0, 1.0)) } else { value })
}

pub(crate) fn query_indexed(raster: &State, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
    Some(match pname {
        gl::BLEND => draw_buffer_index(index).map(|index| raster.color.blend[index].into()),
        gl::COLOR_WRITEMASK => {
            draw_buffer_index(index).map(|index| mask_value(raster.color.write_masks[index]))
        }
        gl::SAMPLE_MASK_VALUE if index == 0 => Ok(raster.multisample.mask_value.into()),
        gl::SAMPLE_MASK_VALUE => Err(crate::invalid_value!("there is no sample mask word {index}")),
        _ => return None,
    })
}

fn mask_value(mask: u8) -> Value {
    [0, 1, 2, 3].map(|bit| mask >> bit & 1).into()
}
