//! The advanced blend equations, and the draws that may use them (OpenGL ES 3.2, section 15.1.5).

use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::{BLEND_SUPPORT, Interface};
use vertigl_pipeline::{AdvancedBlend, MAX_DRAW_BUFFERS, Targets};

use super::Raster;
use crate::{Result, ensure};

pub(super) fn advanced_blend(equation: GLenum) -> Option<AdvancedBlend> {
    Some(match equation {
        gl::MULTIPLY => AdvancedBlend::Multiply,
        gl::SCREEN => AdvancedBlend::Screen,
        gl::OVERLAY => AdvancedBlend::Overlay,
        gl::DARKEN => AdvancedBlend::Darken,
        gl::LIGHTEN => AdvancedBlend::Lighten,
        gl::COLORDODGE => AdvancedBlend::ColorDodge,
        gl::COLORBURN => AdvancedBlend::ColorBurn,
        gl::HARDLIGHT => AdvancedBlend::HardLight,
        gl::SOFTLIGHT => AdvancedBlend::SoftLight,
        gl::DIFFERENCE => AdvancedBlend::Difference,
        gl::EXCLUSION => AdvancedBlend::Exclusion,
        gl::HSL_HUE => AdvancedBlend::Hue,
        gl::HSL_SATURATION => AdvancedBlend::Saturation,
        gl::HSL_COLOR => AdvancedBlend::Color,
        gl::HSL_LUMINOSITY => AdvancedBlend::Luminosity,
        _ => return None,
    })
}

impl Raster {
    /// A draw buffer counts even if nothing is attached to it.
    pub(crate) fn check_advanced_blending(
        &self,
        draw_buffers: &[GLenum; MAX_DRAW_BUFFERS],
        targets: &Targets,
        fragment: Option<&Interface>,
    ) -> Result {
        let blended = (0..MAX_DRAW_BUFFERS).filter(|&i| self.color.blend[i] && draw_buffers[i] != gl::NONE);
        for equation in blended.filter_map(|i| advanced_blend(self.color.blend_functions[i].equation[0])) {
            ensure!(
                targets.colors.len() <= 1 && draw_buffers[1..].iter().all(|&name| name == gl::NONE),
                INVALID_OPERATION,
                "an advanced blend equation works only with a single colour buffer, which is draw buffer 0"
            );
            ensure!(
                fragment.is_some_and(|shader| shader.fragment.blend_support >> equation as usize & 1 == 1),
                INVALID_OPERATION,
                "the fragment shader does not declare `layout(blend_support_{}) out`",
                BLEND_SUPPORT[equation as usize]
            );
        }
        Ok(())
    }
}
