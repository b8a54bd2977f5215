//! From OpenGL's raster state to the pipeline's. The translations also validate the commands.

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_DUAL_SOURCE_DRAW_BUFFERS;
use vertigl_format::Encoding;
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{
    Blend, BlendEquation, BlendFactor, BlendFunction, BlendTerm, ColorModes, FragmentModes, FragmentOps,
    Image, MAX_DRAW_BUFFERS, PolygonMode, RasterModes, RasterState, StencilModes, StencilOp, StencilValues,
    Targets,
};

use super::advanced_blend::advanced_blend;
use super::{BlendFunctions, Color, Multisample, Raster, StencilFace};
use crate::{GlError, Result, compare, ensure};

pub(super) fn polygon_mode(mode: GLenum) -> Result<PolygonMode> {
    match mode {
        gl::FILL => Ok(PolygonMode::Fill),
        gl::LINE => Ok(PolygonMode::Line),
        gl::POINT => Ok(PolygonMode::Point),
        _ => Err(GlError::bad_enum("polygon mode", mode)),
    }
}

pub(super) fn stencil_op(operation: GLenum) -> Result<StencilOp> {
    Ok(match operation {
        gl::KEEP => StencilOp::Keep,
        gl::ZERO => StencilOp::Zero,
        gl::REPLACE => StencilOp::Replace,
        gl::INCR => StencilOp::Increment,
        gl::DECR => StencilOp::Decrement,
        gl::INVERT => StencilOp::Invert,
        gl::INCR_WRAP => StencilOp::IncrementWrap,
        gl::DECR_WRAP => StencilOp::DecrementWrap,
        _ => return Err(GlError::bad_enum("stencil operation", operation)),
    })
}

pub(super) fn blend_equation(equation: GLenum) -> Result<BlendEquation> {
    Ok(match equation {
        gl::FUNC_ADD => BlendEquation::Add,
        gl::FUNC_SUBTRACT => BlendEquation::Subtract,
        gl::FUNC_REVERSE_SUBTRACT => BlendEquation::ReverseSubtract,
        gl::MIN => BlendEquation::Min,
        gl::MAX => BlendEquation::Max,
        _ => return Err(GlError::bad_enum("blend equation", equation)),
    })
}

pub(super) fn blend_factor(factor: GLenum) -> Result<BlendFactor> {
    use BlendTerm::*;
    let (term, one_minus) = match factor {
        gl::ZERO => (Zero, false),
        gl::ONE => (Zero, true),
        gl::SRC_COLOR => (SourceColor, false),
        gl::ONE_MINUS_SRC_COLOR => (SourceColor, true),
        gl::SRC_ALPHA => (SourceAlpha, false),
        gl::ONE_MINUS_SRC_ALPHA => (SourceAlpha, true),
        gl::DST_COLOR => (DestinationColor, false),
        gl::ONE_MINUS_DST_COLOR => (DestinationColor, true),
        gl::DST_ALPHA => (DestinationAlpha, false),
        gl::ONE_MINUS_DST_ALPHA => (DestinationAlpha, true),
        gl::CONSTANT_COLOR => (ConstantColor, false),
        gl::ONE_MINUS_CONSTANT_COLOR => (ConstantColor, true),
        gl::CONSTANT_ALPHA => (ConstantAlpha, false),
        gl::ONE_MINUS_CONSTANT_ALPHA => (ConstantAlpha, true),
        gl::SRC1_COLOR => (SecondSourceColor, false),
        gl::ONE_MINUS_SRC1_COLOR => (SecondSourceColor, true),
        gl::SRC1_ALPHA => (SecondSourceAlpha, false),
        gl::ONE_MINUS_SRC1_ALPHA => (SecondSourceAlpha, true),
        gl::SRC_ALPHA_SATURATE => (SourceAlphaSaturate, false),
        _ => return Err(GlError::bad_enum("blend factor", factor)),
    };
    Ok(BlendFactor { term, one_minus })
}

/// Whether a mode of `glClampColor` clamps the colours of these images.
pub fn clamps<'a>(mode: GLenum, images: impl IntoIterator<Item = &'a Image>) -> bool {
    let is_fixed_point = |image: &Image| {
        matches!(image.storage().encoding, Encoding::Unorm | Encoding::Snorm | Encoding::Srgb)
    };
    if mode == gl::FIXED_ONLY { images.into_iter().all(is_fixed_point) } else { mode != 0 }
}

fn color_images(targets: &Targets) -> impl Iterator<Item = &Image> {
    targets.colors.iter().flatten().map(|target| &target.image)
}

impl Raster {
    /// The pipeline's state for drawing to these targets, without the compatibility profile's part.
    pub(crate) fn resolve(&self, targets: &Targets) -> Result<(RasterState, FragmentOps)> {
        Ok((self.rasterizer(targets)?, self.fragment_ops(targets)?))
    }

    fn rasterizer(&self, targets: &Targets) -> Result<RasterState> {
        let Self { point, polygon, transform, .. } = self;
        let modes = RasterModes {
            discard: self.discard,
            front_is_clockwise: polygon.front_face == gl::CW,
            cull: [gl::BACK, gl::FRONT].map(|other| polygon.cull && polygon.cull_face != other),
            polygon_mode: [polygon_mode(polygon.mode[0])?, polygon_mode(polygon.mode[1])?],
            offset: [polygon.offset_fill, polygon.offset_line, polygon.offset_point],
            clip_planes: self.clip_plane_mask(),
            depth_clamp: transform.depth_clamp,
            viewport_scissors: self.caps.has(Feature::ViewportScissors),
            flip_y: transform.clip_origin == gl::UPPER_LEFT,
            depth_zero_to_one: transform.clip_depth_mode == gl::ZERO_TO_ONE,
            first_vertex_provokes: self.provoking_vertex == gl::FIRST_VERTEX_CONVENTION,
            clamp_vertex_color: clamps(self.clamp_vertex_color, color_images(targets)),
            program_point_size: point.program_size,
            point_sprite: !self.caps.has(Feature::PointSpriteControl),
            sprite_origin_lower_left: point.sprite_origin == gl::LOWER_LEFT,
            smooth_lines: self.line.smooth,
            single_sample: !self.multisample.enabled,
            ..RasterModes::default()
        };
        Ok(RasterState {
            modes,
            viewport: self.resolve_viewport(0),
            viewports: self.resolve_viewports(),
            point_size: point.size,
            point_size_range: [point.size_min, point.size_max],
            line_width: self.line.width,
            offset_factor: polygon.offset_factor,
            offset_units: polygon.offset_units,
            offset_clamp: polygon.offset_clamp,
            ..RasterState::default()
        })
    }

    /// Tests of a buffer that is not there are off, and state that has no effect is left at its
    /// default, so that draws which differ only in it share kernels.
    fn fragment_ops(&self, targets: &Targets) -> Result<FragmentOps> {
        let Self { color, depth, stencil, multisample, .. } = self;
        let samples = targets.extent().samples;
        let multisampled = multisample.enabled && samples > 1;
        let depth_test = depth.test && targets.depth.is_some();

        let blends = color.blends_for(targets)?;

        let modes = FragmentModes {
            clamp_color: clamps(color.clamp_fragment, color_images(targets)),
            alpha_to_coverage: multisampled && multisample.alpha_to_coverage,
            alpha_to_one: multisampled && multisample.alpha_to_one,
            // Shading more samples than were asked for is allowed, so it is one or all.
            sample_shading: multisampled
                && multisample.sample_shading
                && multisample.min_sample_shading * samples as f32 > 1.0,
            alpha_test: None,
            stencil: None,
            depth_test: depth_test.then_some(compare(depth.function)?),
            depth_write: depth_test && depth.write_mask,
            colors: std::array::from_fn(|index| ColorModes {
                write_mask: color.write_masks[index],
                blend: blends[index],
            }),
            logic_op: color.logic_op_enabled.then_some(color.logic_op as u8 & 0xF),
        };
        let mut ops = FragmentOps { modes, ..FragmentOps::default() };
        if blends.iter().any(Option::is_some) {
            ops.blend_color = color.blend_color;
        }
        if stencil.test && targets.stencil.is_some() {
            ops.modes.stencil = Some([stencil.faces[0].modes()?, stencil.faces[1].modes()?]);
            ops.stencil = stencil.faces.map(StencilFace::values);
        }
        if multisampled {
            ops.masked_samples = multisample.masked_samples(samples);
        }
        Ok(ops)
    }
}

impl Color {
    /// How each draw buffer blends.
    fn blends_for(&self, targets: &Targets) -> Result<[Option<Blend>; MAX_DRAW_BUFFERS]> {
        let (mut blends, mut last) = ([None; MAX_DRAW_BUFFERS], None);
        for index in (0..MAX_DRAW_BUFFERS).filter(|&index| self.blend[index] && !self.logic_op_enabled) {
            let functions = &self.blend_functions[index];
            // Nearly always, all are alike.
            let blend = match last {
                Some((previous, blend)) if previous == functions => blend,
                _ => functions.resolve(targets)?,
            };
            (blends[index], last) = (Some(blend), Some((functions, blend)));
        }
        Ok(blends)
    }
}

impl BlendFunctions {
    fn resolve(&self, targets: &Targets) -> Result<Blend> {
        if let Some(equation) = advanced_blend(self.equation[0]).map(BlendEquation::Advanced) {
            let unused = blend_factor(gl::ZERO)?;
            let function = BlendFunction { equation, source: unused, destination: unused };
            return Ok(Blend { rgb: function, alpha: function });
        }
        let function = |part: usize| -> Result<BlendFunction> {
            Ok(BlendFunction {
                equation: blend_equation(self.equation[part])?,
                source: blend_factor(self.source[part])?,
                destination: blend_factor(self.destination[part])?,
            })
        };
        let (rgb, alpha) = (function(0)?, function(1)?);
        let is_dual = [rgb.source, rgb.destination, alpha.source, alpha.destination]
            .iter()
            .any(|factor| matches!(factor.term, BlendTerm::SecondSourceColor | BlendTerm::SecondSourceAlpha));
        let mut locations = targets.colors.iter().flatten().map(|target| usize::from(target.location));
        ensure!(
            !is_dual || locations.all(|location| location < MAX_DUAL_SOURCE_DRAW_BUFFERS),
            INVALID_OPERATION,
            "dual-source blending works with one draw buffer only"
        );
        Ok(Blend { rgb, alpha })
    }
}

impl StencilFace {
    fn modes(&self) -> Result<StencilModes> {
        let [fail, depth_fail, pass] = self.operations.map(stencil_op);
        Ok(StencilModes { test: compare(self.function)?, fail: fail?, depth_fail: depth_fail?, pass: pass? })
    }

    pub(super) fn values(self) -> StencilValues {
        StencilValues {
            reference: self.reference.clamp(0, 255) as u8,
            read_mask: self.value_mask as u8,
            write_mask: self.write_mask as u8,
        }
    }
}

impl Multisample {
    fn masked_samples(&self, samples: u32) -> u8 {
        let mut kept = if self.mask { self.mask_value } else { u32::MAX };
        if self.coverage {
            let covered = (1 << (self.coverage_value * samples as f32).round() as u32) - 1;
            kept &= if self.coverage_invert { !covered } else { covered };
        }
        (!kept & ((1 << samples) - 1)) as u8
    }
}

#[cfg(test)]
mod tests {
    use vertigl_caps::{Api, Caps};

    use super::*;

    #[test]
    fn inverted_coverage_keeps_the_other_samples() {
        let mut multisample = Raster::new(Caps::complete(Api::Core), false).multisample;
        (multisample.coverage, multisample.coverage_value) = (true, 0.25);
        assert_eq!(multisample.masked_samples(4), 0b1110);
        multisample.coverage_invert = true;
        assert_eq!(multisample.masked_samples(4), 0b0001);
        (multisample.mask, multisample.mask_value) = (true, 0b0111);
        assert_eq!(multisample.masked_samples(4), 0b1001);
    }

    #[test]
    fn tests_of_missing_buffers_are_off() {
        let mut state = Raster::new(Caps::complete(Api::Core), false);
        (state.depth.test, state.stencil.test) = (true, true);
        let (_, ops) = state.resolve(&Targets::default()).unwrap();
        assert_eq!((ops.modes.depth_test, ops.modes.stencil), (None, None));
    }
}
