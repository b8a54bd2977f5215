//! The one place that decides when a draw's fragments are tested, and when and whether its shader runs.
//!
//! OpenGL runs the shader first and the stencil and depth tests after it. Any other order is ours to choose
//! only where no program could tell, and that depends on the shader's [`Effects`] and on the state.

use vertigl_ir::shader::Effects;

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
pub fn choose(effects: Effects, work: &FragmentKey, state: &PlanKey, records: &Records) -> Strategy {
    let discards =
        effects.discards || work.alpha_test.is_some() || work.alpha_to_coverage || records.outline.is_some();
    let decides_coverage = discards || effects.writes_depth;
    let writes_color = !work.colors.is_empty();

    // A fragment that is covered later is never shaded, so the later one must leave nothing of it.
    let replaces_every_color = work.colors.len() == state.colors.iter().flatten().count()
        && !work.colors.iter().any(|color| color.write.reads_destination());
    // A centroid depends on all that a face covers, not only on the part that shows.
    let shades_samples_alike = work.samples <= 1
        || work.multisamples
            && !state.masks_samples
            && !records.kept.iter().any(|input| input.sampling != vertigl_ir::shader::Sampling::Center);
    let only_depth_decides =
        !decides_coverage && !work.polygon_stipple && work.stencil.is_none() && shades_samples_alike;

    let tests = match work.depth_test.map(|(_, compare)| compare) {
        Some(compare)
            if compare != Compare::Never && only_depth_decides && (replaces_every_color || !writes_color) =>
        {
            let needs_derivatives =
                effects.uses_derivatives || work.samplers.iter().any(|sampler| sampler.needs_derivatives());
            let (writes_depth, shades) = (work.depth_write, writes_color);
            return Strategy::Deferred(Visibility { compare, writes_depth, shades, needs_derivatives });
        }
        Some(_) if effects.writes_depth => Tests::Late,
        _ if !discards || !work.depth_write && !work.writes_stencil() => Tests::Early,
        // The strip's own writes are still to come, but with other comparisons they can only hide more.
        Some(compare) if compare != Compare::NotEqual && !work.writes_stencil() => Tests::Twice,
        _ => Tests::Late,
    };
    Strategy::Immediate { tests, runs_shader: decides_coverage || writes_color }
}
