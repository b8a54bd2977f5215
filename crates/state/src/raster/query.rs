//! Queries and capabilities of the raster state.

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::MAX_CLIP_PLANES;

use super::commands::draw_buffer_index;
use super::viewports::viewport_index;
use super::{BlendFunctions, Hints, PerViewport, Raster};
use crate::{GlError, Result, Value, invalid_value};

impl Raster {
    /// The state of a capability, after setting it to `new` if that is given. One that has an index is set
    /// for all, and reported for the first.
    pub(crate) fn flag(&mut self, cap: GLenum, new: Option<bool>) -> Option<bool> {
        match (cap, new) {
            (gl::BLEND, None) => return Some(self.color.blend[0]),
            (gl::BLEND, Some(enabled)) => self.color.blend.fill(enabled),
            (gl::SCISSOR_TEST, None) => return Some(self.scissor.test.first()),
            (gl::SCISSOR_TEST, Some(enabled)) => self.scissor.test = PerViewport::alike(enabled),
            (_, None) => return self.capability(cap).copied(),
            (_, Some(enabled)) => *self.capability(cap)? = enabled,
        }
        new
    }

    /// `glIsEnabledi`.
    pub fn is_enabled_at(&self, cap: GLenum, index: GLuint) -> Result<bool> {
        match cap {
            gl::BLEND => Ok(self.color.blend[draw_buffer_index(index)?]),
            gl::SCISSOR_TEST if self.caps.has(Feature::ViewportArray) => {
                Ok(self.scissor.test.get(viewport_index(index)?))
            }
            _ => Err(GlError::bad_enum("indexed capability", cap)),
        }
    }

    fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        let clip_distance = cap.wrapping_sub(gl::CLIP_DISTANCE0) as usize;
        Some(match cap {
            gl::CULL_FACE => &mut self.polygon.cull,
            gl::DEPTH_TEST => &mut self.depth.test,
            gl::DITHER => &mut self.color.dither,
            gl::POLYGON_OFFSET_FILL => &mut self.polygon.offset_fill,
            gl::RASTERIZER_DISCARD => &mut self.discard,
            gl::SAMPLE_ALPHA_TO_COVERAGE => &mut self.multisample.alpha_to_coverage,
            gl::SAMPLE_COVERAGE => &mut self.multisample.coverage,
            gl::STENCIL_TEST => &mut self.stencil.test,
            _ if clip_distance < MAX_CLIP_PLANES => &mut self.transform.clip_distances[clip_distance],

            gl::BLEND_ADVANCED_COHERENT_KHR if self.caps.has(Feature::AdvancedBlend) => {
                &mut self.color.blend_coherent
            }
            gl::COLOR_LOGIC_OP if self.caps.has(Feature::LogicOp) => &mut self.color.logic_op_enabled,
            gl::DEPTH_CLAMP if self.caps.has(Feature::DepthClamp) => &mut self.transform.depth_clamp,
            gl::LINE_SMOOTH if self.caps.has(Feature::Smoothing) => &mut self.line.smooth,
            gl::MULTISAMPLE if self.caps.has(Feature::MultisampleControl) => &mut self.multisample.enabled,
            gl::POLYGON_OFFSET_LINE if self.caps.has(Feature::PolygonMode) => &mut self.polygon.offset_line,
            gl::POLYGON_OFFSET_POINT if self.caps.has(Feature::PolygonMode) => &mut self.polygon.offset_point,
            gl::POLYGON_SMOOTH if self.caps.has(Feature::Smoothing) => &mut self.polygon.smooth,
            gl::PROGRAM_POINT_SIZE if self.caps.has(Feature::PointSize) => &mut self.point.program_size,
            gl::SAMPLE_ALPHA_TO_ONE if self.caps.has(Feature::MultisampleControl) => {
                &mut self.multisample.alpha_to_one
            }
            gl::SAMPLE_MASK if self.caps.has(Feature::TextureMultisample) => &mut self.multisample.mask,
            gl::SAMPLE_SHADING if self.caps.has(Feature::SampleShading) => {
                &mut self.multisample.sample_shading
            }
            _ => return None,
        })
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        let Self { point, polygon, color, multisample, .. } = self;
        let [front, back] = &self.stencil.faces;
        Some(match pname {
            _ if let Some(value) = self.viewport_state(pname, 0) => value,
            gl::LINE_WIDTH => self.line.width.into(),
            gl::CULL_FACE_MODE => polygon.cull_face.into(),
            gl::FRONT_FACE => polygon.front_face.into(),
            gl::POLYGON_OFFSET_FACTOR => polygon.offset_factor.into(),
            gl::POLYGON_OFFSET_UNITS => polygon.offset_units.into(),
            gl::SAMPLE_COVERAGE_VALUE => multisample.coverage_value.into(),
            gl::SAMPLE_COVERAGE_INVERT => multisample.coverage_invert.into(),
            gl::DEPTH_FUNC => self.depth.function.into(),
            gl::DEPTH_WRITEMASK => self.depth.write_mask.into(),
            gl::DEPTH_CLEAR_VALUE => Value::normalized(&[self.depth.clear]),
            gl::STENCIL_CLEAR_VALUE => self.stencil.clear.into(),
            gl::STENCIL_FUNC => front.function.into(),
            gl::STENCIL_REF => front.values().reference.into(),
            gl::STENCIL_VALUE_MASK => Value::Mask(front.value_mask),
            gl::STENCIL_WRITEMASK => Value::Mask(front.write_mask),
            gl::STENCIL_FAIL => front.operations[0].into(),
            gl::STENCIL_PASS_DEPTH_FAIL => front.operations[1].into(),
            gl::STENCIL_PASS_DEPTH_PASS => front.operations[2].into(),
            gl::STENCIL_BACK_FUNC => back.function.into(),
            gl::STENCIL_BACK_REF => back.values().reference.into(),
            gl::STENCIL_BACK_VALUE_MASK => Value::Mask(back.value_mask),
            gl::STENCIL_BACK_WRITEMASK => Value::Mask(back.write_mask),
            gl::STENCIL_BACK_FAIL => back.operations[0].into(),
            gl::STENCIL_BACK_PASS_DEPTH_FAIL => back.operations[1].into(),
            gl::STENCIL_BACK_PASS_DEPTH_PASS => back.operations[2].into(),
            _ if let Some(value) = color.blend_functions[0].state(pname) => value.into(),
            gl::COLOR_WRITEMASK => mask_value(color.write_masks[0]),
            _ if let Some(hint) = Hints::index(pname, &self.caps) => self.hints.0[hint].into(),

            gl::CLIP_ORIGIN if self.caps.has(Feature::ClipControl) => self.transform.clip_origin.into(),
            gl::CLIP_DEPTH_MODE if self.caps.has(Feature::ClipControl) => {
                self.transform.clip_depth_mode.into()
            }
            gl::PROVOKING_VERTEX if self.caps.has(Feature::ProvokingVertex) => self.provoking_vertex.into(),
            // OpenGL ES has no other convention, and no name for following the present one.
            gl::LAYER_PROVOKING_VERTEX if self.caps.has(Feature::GeometryShader) => {
                match self.caps.has(Feature::ProvokingVertex) {
                    true => gl::PROVOKING_VERTEX.into(),
                    false => gl::LAST_VERTEX_CONVENTION.into(),
                }
            }
            gl::VIEWPORT_INDEX_PROVOKING_VERTEX if self.caps.has(Feature::ViewportArray) => {
                gl::PROVOKING_VERTEX.into()
            }
            gl::PRIMITIVE_BOUNDING_BOX if self.caps.has(Feature::PrimitiveBoundingBox) => {
                self.bounding_box.into()
            }
            gl::MIN_SAMPLE_SHADING_VALUE if self.caps.has(Feature::SampleShading) => {
                multisample.min_sample_shading.into()
            }
            gl::POINT_SIZE if self.caps.has(Feature::PointSize) => point.size.into(),
            gl::POINT_FADE_THRESHOLD_SIZE if self.caps.has(Feature::PointSize) => point.fade_threshold.into(),
            gl::POINT_SPRITE_COORD_ORIGIN if self.caps.has(Feature::PointSize) => point.sprite_origin.into(),
            gl::POLYGON_OFFSET_CLAMP if self.caps.has(Feature::PolygonOffsetClamp) => {
                polygon.offset_clamp.into()
            }
            gl::POLYGON_MODE if self.caps.has(Feature::PolygonMode) => polygon.mode.into(),
            gl::LOGIC_OP_MODE if self.caps.has(Feature::LogicOp) => color.logic_op.into(),
            gl::CLAMP_READ_COLOR if self.caps.has(Feature::ColorClamping) => color.clamp_read.into(),

            gl::POINT_SIZE_MIN if self.caps.has(Feature::PointAttenuation) => point.size_min.into(),
            gl::POINT_SIZE_MAX if self.caps.has(Feature::PointAttenuation) => point.size_max.into(),
            gl::POINT_DISTANCE_ATTENUATION if self.caps.has(Feature::PointAttenuation) => {
                point.distance_attenuation.into()
            }
            gl::CLAMP_VERTEX_COLOR if self.caps.has(Feature::ShaderColorClamping) => {
                self.clamp_vertex_color.into()
            }
            gl::CLAMP_FRAGMENT_COLOR if self.caps.has(Feature::ShaderColorClamping) => {
                color.clamp_fragment.into()
            }
            _ => return None,
        })
    }

    /// A colour that is kept as given, and reported as the draw framebuffer would use it.
    pub(crate) fn color_state(&self, pname: GLenum, clamped: bool) -> Value {
        let color = &self.color;
        let value = if pname == gl::BLEND_COLOR { color.blend_color } else { color.clear };
        Value::normalized(&if clamped { value.map(|component| component.clamp(0.0, 1.0)) } else { value })
    }

    pub(crate) fn indexed_state(&self, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
        Some(match pname {
            gl::BLEND => draw_buffer_index(index).map(|index| self.color.blend[index].into()),
            gl::COLOR_WRITEMASK => {
                draw_buffer_index(index).map(|index| mask_value(self.color.write_masks[index]))
            }
            _ if self.caps.has(Feature::IndexedBlendFunctions)
                && self.color.blend_functions[0].state(pname).is_some() =>
            {
                match draw_buffer_index(index) {
                    Ok(index) => Ok(self.color.blend_functions[index].state(pname)?.into()),
                    Err(error) => Err(error),
                }
            }
            _ if self.caps.has(Feature::ViewportArray) && self.viewport_state(pname, 0).is_some() => {
                viewport_index(index).map(|index| self.viewport_state(pname, index)).transpose()?
            }
            gl::SAMPLE_MASK_VALUE if index == 0 => Ok(Value::Mask(self.multisample.mask_value)),
            gl::SAMPLE_MASK_VALUE => Err(invalid_value!("there is no sample mask word {index}")),
            _ => return None,
        })
    }
}

impl BlendFunctions {
    fn state(&self, pname: GLenum) -> Option<GLenum> {
        Some(match pname {
            gl::BLEND_EQUATION_RGB => self.equation[0],
            gl::BLEND_EQUATION_ALPHA => self.equation[1],
            gl::BLEND_SRC_RGB | gl::BLEND_SRC => self.source[0],
            gl::BLEND_SRC_ALPHA => self.source[1],
            gl::BLEND_DST_RGB | gl::BLEND_DST => self.destination[0],
            gl::BLEND_DST_ALPHA => self.destination[1],
            _ => return None,
        })
    }
}

fn mask_value(mask: u8) -> Value {
    [0, 1, 2, 3].map(|bit| mask >> bit & 1).into()
}
