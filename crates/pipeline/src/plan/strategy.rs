//! The one place that decides when a draw's fragments are tested, and when and whether its shader runs.
//!
//! OpenGL runs the shader first and the stencil and depth tests after it. Any other order is ours to choose
//! only where no program could tell, and that depends on the shader's effects and on the state. A shader
//! that writes memory can tell everything, so it runs for each fragment unless it asks for early tests.

use vertigl_ir::shader::{Interface, Sampling, SystemValue};

use super::key::PlanKey;
use crate::Compare;
use crate::kernel::{FragmentKey, Tests};
use crate::layout::Records;

pub enum Strategy {
    /// Depth alone decides what shows. It is tested without a kernel, and what still shows is shaded later.
    Deferred(Visibility),
    /// The kernel tests and shades fragments as they come.
    Immediate { tests: Tests, runs_shader: bool },
}

#[derive(Clone, Copy)]
pub struct Visibility {
    pub compare: Compare,
    pub writes_depth: bool,
    /// False for a pass that draws only depth.
    pub shades: bool,
    /// The four pixels of a quad must be shaded with one face.
    pub needs_derivatives: bool,
}

/// `work` is all that must be done to a fragment, in OpenGL's order.
pub fn choose(shader: &Interface, work: &FragmentKey, state: &PlanKey, records: &Records) -> Strategy {
    let (effects, early_tests) = (shader.effects, shader.fragment.early_tests);
    let discards = effects.discards
        || shader.fragment.writes_sample_mask && work.multisamples
        || work.alpha_test.is_some()
        || work.alpha_to_coverage
        || records.outline.is_some();
    let decides_tests = !early_tests && (discards || effects.writes_depth);
    let writes_color = !work.colors.is_empty();
    let is_pure = !effects.writes_memory;

    // A fragment that is covered later is never shaded, so the later one must leave nothing of it.
    let replaces_every_color = work.colors.len() == state.colors.iter().flatten().count()
        && !work.colors.iter().any(|color| color.write.reads_destination());
    let shades_samples_alike = work.samples <= 1 || work.multisamples && !state.masks_samples;
    let shows_whole =
        !writes_color || replaces_every_color && !discards && !reads_coverage(shader, work, records);
    let only_depth_decides =
        !decides_tests && !work.polygon_stipple && work.stencil.is_none() && shades_samples_alike;

    let tests = match work.depth_test.map(|(_, compare)| compare) {
        Some(compare) if compare != Compare::Never && is_pure && only_depth_decides && shows_whole => {
            let needs_derivatives =
                effects.uses_derivatives || work.units.iter().any(|unit| unit.needs_derivatives());
            let (writes_depth, shades) = (work.depth_write, writes_color);
            return Strategy::Deferred(Visibility { compare, writes_depth, shades, needs_derivatives });
        }
        _ if early_tests => Tests::Requested,
        _ if !is_pure => Tests::Late,
        Some(_) if effects.writes_depth => Tests::Late,
        _ if !discards || !work.depth_write && !work.writes_stencil() => Tests::Early,
        // The strip's own writes are still to come, but with other comparisons they can only hide more.
        Some(compare) if compare != Compare::NotEqual && !work.writes_stencil() => Tests::Twice,
        _ => Tests::Late,
    };
    Strategy::Immediate { tests, runs_shader: decides_tests || writes_color || !is_pure }
}

/// Whether the shader depends on all that a face covers, and not only on the part that shows.
fn reads_coverage(shader: &Interface, work: &FragmentKey, records: &Records) -> bool {
    let needs_centroid =
        shader.fragment.interpolates || records.kept.iter().any(|input| input.sampling == Sampling::Centroid);
    let tells_coverage =
        |value: &SystemValue| matches!(value, SystemValue::SampleMaskIn | SystemValue::HelperInvocation);
    work.multisamples && needs_centroid || shader.system_values.iter().any(tells_coverage)
}
