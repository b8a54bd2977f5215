//! The commands that set raster state. Those that cannot fail just write a field.

use std::ops::Range;

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_pipeline::MAX_DRAW_BUFFERS;

use super::advanced_blend::advanced_blend;
use super::resolve::{blend_equation, blend_factor, polygon_mode, stencil_op};
use super::{BlendFunctions, Hints, Raster, StencilFace};
use crate::{GlError, Result, compare, ensure};

fn one_of(what: &str, value: GLenum, choices: &[GLenum]) -> Result<GLenum> {
    if choices.contains(&value) { Ok(value) } else { Err(GlError::bad_enum(what, value)) }
}

/// Indices into a pair of front and back.
fn faces(face: GLenum) -> Result<Range<usize>> {
    match face {
        gl::FRONT => Ok(0..1),
        gl::BACK => Ok(1..2),
        gl::FRONT_AND_BACK => Ok(0..2),
        _ => Err(GlError::bad_enum("face", face)),
    }
}

pub(super) fn draw_buffer_index(index: GLuint) -> Result<usize> {
    ensure!((index as usize) < MAX_DRAW_BUFFERS, INVALID_VALUE, "there is no draw buffer {index}");
    Ok(index as usize)
}

impl Hints {
    pub(super) fn index(target: GLenum, caps: &Caps) -> Option<usize> {
        const TARGETS: [(GLenum, Feature); 8] = [
            (gl::FRAGMENT_SHADER_DERIVATIVE_HINT, Feature::Derivatives),
            (gl::GENERATE_MIPMAP_HINT, Feature::MipmapHint),
            (gl::LINE_SMOOTH_HINT, Feature::Smoothing),
            (gl::POLYGON_SMOOTH_HINT, Feature::Smoothing),
            (gl::TEXTURE_COMPRESSION_HINT, Feature::GenericCompression),
            (gl::PERSPECTIVE_CORRECTION_HINT, Feature::FixedFunction),
            (gl::POINT_SMOOTH_HINT, Feature::FixedFunction),
            (gl::FOG_HINT, Feature::FixedFunction),
        ];
        TARGETS.iter().position(|&(name, feature)| name == target && caps.has(feature))
    }
}

impl Raster {
    pub fn bounding_box(&mut self, corners: [f32; 8]) -> Result {
        self.caps.require(Feature::PrimitiveBoundingBox)?;
        self.bounding_box = corners;
        Ok(())
    }

    pub fn clip_control(&mut self, origin: GLenum, depth_mode: GLenum) -> Result {
        one_of("origin", origin, &[gl::LOWER_LEFT, gl::UPPER_LEFT])?;
        one_of("depth mode", depth_mode, &[gl::NEGATIVE_ONE_TO_ONE, gl::ZERO_TO_ONE])?;
        (self.transform.clip_origin, self.transform.clip_depth_mode) = (origin, depth_mode);
        Ok(())
    }

    pub fn provoking_vertex(&mut self, mode: GLenum) -> Result {
        let conventions = [gl::FIRST_VERTEX_CONVENTION, gl::LAST_VERTEX_CONVENTION];
        self.provoking_vertex = one_of("convention", mode, &conventions)?;
        Ok(())
    }

    pub fn point_size(&mut self, size: f32) -> Result {
        ensure!(size > 0.0, INVALID_VALUE, "the size ({size}) is not positive");
        self.point.size = size;
        self.uniform_serial += 1;
        Ok(())
    }

    /// `values` has three elements for the attenuation, if the call can pass three.
    pub fn point_parameter(&mut self, pname: GLenum, values: &[f32]) -> Result {
        let attenuates = self.caps.has(Feature::PointAttenuation);
        let point = &mut self.point;
        let size = |value: f32| {
            ensure!(value >= 0.0, INVALID_VALUE, "the size ({value}) is negative");
            Ok(value)
        };
        match (pname, values) {
            (gl::POINT_SIZE_MIN, &[value]) if attenuates => point.size_min = size(value)?,
            (gl::POINT_SIZE_MAX, &[value]) if attenuates => point.size_max = size(value)?,
            (gl::POINT_DISTANCE_ATTENUATION, &[a, b, c]) if attenuates => {
                point.distance_attenuation = [a, b, c]
            }
            (gl::POINT_FADE_THRESHOLD_SIZE, &[value]) => point.fade_threshold = size(value)?,
            (gl::POINT_SPRITE_COORD_ORIGIN, &[value]) => {
                point.sprite_origin = one_of("origin", value as GLenum, &[gl::LOWER_LEFT, gl::UPPER_LEFT])?;
            }
            _ => return Err(GlError::bad_enum("point parameter", pname)),
        }
        self.uniform_serial += 1;
        Ok(())
    }

    pub fn line_width(&mut self, width: f32) -> Result {
        ensure!(width > 0.0, INVALID_VALUE, "the width ({width}) is not positive");
        // Wide lines are deprecated, but only a forward-compatible core context loses them (OpenGL 4.6,
        // section E.2.1).
        let narrow_only = self.is_forward_compatible && !self.caps.has(Feature::WideLines);
        ensure!(
            width <= 1.0 || !narrow_only,
            INVALID_VALUE,
            "a forward-compatible context has no wide lines"
        );
        self.line.width = width;
        Ok(())
    }

    pub fn cull_face(&mut self, face: GLenum) -> Result {
        faces(face)?;
        self.polygon.cull_face = face;
        Ok(())
    }

    pub fn front_face(&mut self, winding: GLenum) -> Result {
        self.polygon.front_face = one_of("winding", winding, &[gl::CW, gl::CCW])?;
        Ok(())
    }

    pub fn polygon_mode(&mut self, face: GLenum, mode: GLenum) -> Result {
        polygon_mode(mode)?;
        if !self.caps.has(Feature::SeparatePolygonModes) {
            one_of("face in the core profile", face, &[gl::FRONT_AND_BACK])?;
        }
        self.polygon.mode[faces(face)?].fill(mode);
        Ok(())
    }

    /// `glPolygonOffsetClamp`, or without a clamp `glPolygonOffset`, which lifts it.
    pub fn polygon_offset(&mut self, factor: f32, units: f32, clamp: Option<f32>) -> Result {
        if clamp.is_some() {
            self.caps.require(Feature::PolygonOffsetClamp)?;
        }
        let polygon = &mut self.polygon;
        (polygon.offset_factor, polygon.offset_units, polygon.offset_clamp) =
            (factor, units, clamp.unwrap_or(0.0));
        Ok(())
    }

    pub fn sample_mask(&mut self, word: GLuint, mask: u32) -> Result {
        ensure!(word == 0, INVALID_VALUE, "there is no sample mask word {word}");
        self.multisample.mask_value = mask;
        Ok(())
    }

    pub fn min_sample_shading(&mut self, share: f32) -> Result {
        self.caps.require(Feature::SampleShading)?;
        self.multisample.min_sample_shading = share.clamp(0.0, 1.0);
        Ok(())
    }

    pub fn depth_function(&mut self, function: GLenum) -> Result {
        compare(function)?;
        self.depth.function = function;
        Ok(())
    }

    pub fn stencil_function(
        &mut self,
        face: GLenum,
        function: GLenum,
        reference: GLint,
        value_mask: u32,
    ) -> Result {
        compare(function)?;
        self.change_stencil(face, |face| *face = StencilFace { function, reference, value_mask, ..*face })
    }

    pub fn stencil_operations(&mut self, face: GLenum, operations: [GLenum; 3]) -> Result {
        operations.into_iter().try_for_each(|operation| stencil_op(operation).map(drop))?;
        self.change_stencil(face, |face| face.operations = operations)
    }

    pub fn stencil_mask(&mut self, face: GLenum, mask: u32) -> Result {
        self.change_stencil(face, |face| face.write_mask = mask)
    }

    fn change_stencil(&mut self, face: GLenum, change: impl Fn(&mut StencilFace)) -> Result {
        self.stencil.faces[faces(face)?].iter_mut().for_each(change);
        Ok(())
    }

    /// Those of one draw buffer, or of all.
    fn blend_functions(&mut self, buffer: Option<GLuint>) -> Result<&mut [BlendFunctions]> {
        let Some(index) = buffer else { return Ok(&mut self.color.blend_functions) };
        self.caps.require(Feature::IndexedBlendFunctions)?;
        Ok(std::slice::from_mut(&mut self.color.blend_functions[draw_buffer_index(index)?]))
    }

    /// Only an equation that is set for RGB and alpha together may be an advanced one.
    pub fn blend_equation(&mut self, buffer: Option<GLuint>, equation: GLenum) -> Result {
        if advanced_blend(equation).is_none() || !self.caps.has(Feature::AdvancedBlend) {
            return self.blend_equations(buffer, [equation; 2]);
        }
        self.blend_functions(buffer)?.iter_mut().for_each(|own| own.equation = [equation; 2]);
        Ok(())
    }

    /// For RGB, then alpha.
    pub fn blend_equations(&mut self, buffer: Option<GLuint>, equations: [GLenum; 2]) -> Result {
        let functions = self.blend_functions(buffer)?;
        equations.into_iter().try_for_each(|equation| blend_equation(equation).map(drop))?;
        functions.iter_mut().for_each(|own| own.equation = equations);
        Ok(())
    }

    /// Each for RGB, then alpha.
    pub fn blend_factors(
        &mut self,
        buffer: Option<GLuint>,
        source: [GLenum; 2],
        destination: [GLenum; 2],
    ) -> Result {
        let functions = self.blend_functions(buffer)?;
        source.into_iter().chain(destination).try_for_each(|factor| blend_factor(factor).map(drop))?;
        functions.iter_mut().for_each(|own| (own.source, own.destination) = (source, destination));
        Ok(())
    }

    pub fn logic_op(&mut self, operation: GLenum) -> Result {
        if !(gl::CLEAR..=gl::SET).contains(&operation) {
            return Err(GlError::bad_enum("logical operation", operation));
        }
        self.color.logic_op = operation;
        Ok(())
    }

    /// For one draw buffer, or for all.
    pub fn color_mask(&mut self, buffer: Option<GLuint>, allowed: [gl::GLboolean; 4]) -> Result {
        let mask = allowed.iter().rfold(0, |mask, &allowed| mask << 1 | u8::from(allowed != 0));
        match buffer {
            Some(index) => self.color.write_masks[draw_buffer_index(index)?] = mask,
            None => self.color.write_masks.fill(mask),
        }
        Ok(())
    }

    /// `glEnablei` and `glDisablei`.
    pub fn set_enabled_at(&mut self, cap: GLenum, index: GLuint, enabled: bool) -> Result {
        self.is_enabled_at(cap, index)?;
        let index = index as usize;
        match cap {
            gl::BLEND => self.color.blend[index] = enabled,
            _ => self.scissor.test.set(index..index + 1, [enabled]),
        }
        Ok(())
    }

    pub fn clamp_color(&mut self, target: GLenum, clamp: GLenum) -> Result {
        one_of("clamp mode", clamp, &[gl::TRUE.into(), gl::FALSE.into(), gl::FIXED_ONLY])?;
        match target {
            gl::CLAMP_READ_COLOR => self.color.clamp_read = clamp,
            gl::CLAMP_FRAGMENT_COLOR if self.caps.has(Feature::ShaderColorClamping) => {
                self.color.clamp_fragment = clamp
            }
            gl::CLAMP_VERTEX_COLOR if self.caps.has(Feature::ShaderColorClamping) => {
                self.clamp_vertex_color = clamp
            }
            _ => return Err(GlError::bad_enum("clamp target", target)),
        }
        Ok(())
    }

    pub fn hint(&mut self, target: GLenum, mode: GLenum) -> Result {
        let index = Hints::index(target, &self.caps).ok_or_else(|| GlError::bad_enum("hint", target))?;
        self.hints.0[index] = one_of("hint mode", mode, &[gl::DONT_CARE, gl::FASTEST, gl::NICEST])?;
        Ok(())
    }

    /// `glClearColorIiEXT` and `glClearColorIuiEXT`.
    pub fn clear_color_integers(&mut self, color: [f64; 4]) {
        self.integer_clear_color = color;
        self.color.clear = color.map(|value| value as f32);
    }
}
