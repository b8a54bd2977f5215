//! Whether a set of stages can run (OpenGL 4.6, section 11.1.3.11).

use std::sync::Arc;

use vertigl_caps::limits;
use vertigl_gl as gl;
use vertigl_glsl::link::{Component, DataType};
use vertigl_ir::shader::SamplerType;

use super::stage::LinkedStage;
use crate::{Result, ensure};

/// Samplers of different types must not share a texture unit (OpenGL 4.6, section 7.11). Those that only
/// dead code names do not count.
pub(super) fn check_samplers<'a>(stages: impl Iterator<Item = &'a Arc<LinkedStage>> + Clone) -> Result {
    check_samplers_among(stages.clone(), |_, _| true)
        .or_else(|_| check_samplers_among(stages, LinkedStage::needs_sampler))
}

fn check_samplers_among<'a>(
    stages: impl Iterator<Item = &'a Arc<LinkedStage>>,
    counts: impl Fn(&LinkedStage, usize) -> bool,
) -> Result {
    let mut types = [None; limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS];
    for stage in stages {
        let samplers = stage.sampler_units().zip(&stage.shader.interface().samplers).enumerate();
        for (_, (unit, &sampler)) in samplers.filter(|&(number, _)| counts(stage, number)) {
            let first = *types[unit].get_or_insert(sampler);
            ensure!(
                first.target == sampler.target,
                INVALID_OPERATION,
                "texture unit {unit} is used by samplers of both type {} and type {}",
                sampler_name(first),
                sampler_name(sampler)
            );
        }
    }
    Ok(())
}

fn sampler_name(sampler: SamplerType) -> impl std::fmt::Display {
    gl::name(DataType { component: Component::Sampler(sampler), columns: 1, rows: 1 }.gl_enum())
}
