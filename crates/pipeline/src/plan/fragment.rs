//! What is done to a draw's fragments.

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_format::Encoding;
use vertigl_ir::shader::{FragmentInterface, Interface, Stage};

use super::LazyKernel;
use super::key::{ColorFormat, PlanKey};
use super::strategy::{self, Strategy, Visibility};
use crate::kernel::{ColorKey, FragmentKey, Tests, blend};
use crate::layout::Records;
use crate::work::Attachments;
use crate::{Compare, MAX_DRAW_BUFFERS, ShadingRate};

pub struct FragmentPlan {
    pub key: FragmentKey,
    pub(super) kernel: Arc<LazyKernel>,
    /// Present if depth alone decides what shows. The kernel then only shades, and may do so later.
    pub visibility: Option<Visibility>,
    pub loops: bool,
}

impl FragmentPlan {
    /// With `fills`, some of the draw's primitives are filled polygons.
    pub(super) fn new(state: &PlanKey, shader: Option<&Interface>, records: &Records, fills: bool) -> Self {
        let (interface, effects) = shader.map(|shader| (shader.fragment, shader.effects)).unwrap_or_default();
        let work = fragment_work(state, interface, records, fills);
        let (key, visibility) =
            match strategy::choose(shader.unwrap_or(&Interface::default()), &work, state, records) {
                Strategy::Immediate { tests, runs_shader } => {
                    (FragmentKey { tests, runs_shader, ..work }, None)
                }
                Strategy::Deferred(visibility) => {
                    let shading =
                        FragmentKey { depth_test: None, depth_write: false, counts_samples: false, ..work };
                    (FragmentKey { tests: Tests::Early, ..shading }, Some(visibility))
                }
            };
        Self { key, kernel: Arc::default(), visibility, loops: effects.loops }
    }

    pub(super) fn written(&self) -> Attachments {
        let writes_depth = self.key.depth_write || self.visibility.is_some_and(|mode| mode.writes_depth);
        let colors = self.key.colors.iter().map(|color| Attachments::color(color.target.into()));
        let others = [(writes_depth, Attachments::DEPTH), (self.key.writes_stencil(), Attachments::STENCIL)];
        colors
            .chain(others.into_iter().filter_map(|(is_written, which)| is_written.then_some(which)))
            .collect()
    }
}

/// The kernel that does everything in OpenGL's own order.
fn fragment_work(
    state: &PlanKey,
    interface: FragmentInterface,
    records: &Records,
    fills: bool,
) -> FragmentKey {
    let (modes, multisamples) = (&state.ops, state.multisamples());
    // What becomes of alpha follows the targets, and not which of them are written: a pass that
    // masks all colours must keep the same fragments.
    let has_alpha = !state.colors.iter().take(1).flatten().any(|color| color.storage.is_integer());
    let first_storage = state.colors.iter().flatten().map(|color| color.storage).next();
    let stores_bytes =
        first_storage.is_some_and(|storage| storage.bits[0] == 8 && storage.encoding != Encoding::Snorm);
    let alpha_test = modes.alpha_test.filter(|&compare| has_alpha && compare != Compare::Always);
    let depth_test = state.depth.zip(modes.depth_test);
    FragmentKey {
        units: state.units[Stage::Fragment].clone(),
        colors: color_keys(state, interface),
        samples: state.samples,
        multisamples,
        rate: match multisamples {
            true if modes.sample_shading => ShadingRate::SampleWithInputs,
            true if interface.per_sample => ShadingRate::Sample,
            _ => ShadingRate::Pixel,
        },
        first_vertex_provokes: state.raster.first_vertex_provokes && !records.flat.is_empty(),
        polygon_stipple: fills && state.polygon_stipple,
        clamp_color: modes.clamp_color,
        alpha_to_coverage: modes.alpha_to_coverage && multisamples && has_alpha,
        alpha_to_one: modes.alpha_to_one && multisamples && has_alpha,
        alpha_test,
        alpha_test_rounds: alpha_test.is_some() && stores_bytes,
        stencil: modes.stencil.filter(|_| state.stencil),
        depth_test,
        depth_write: depth_test.is_some() && modes.depth_write,
        counts_samples: state.counts_samples,
        tests: Tests::Late,
        runs_shader: true,
    }
}

/// The targets that the shader has a colour for, and that are not wholly masked.
fn color_keys(state: &PlanKey, interface: FragmentInterface) -> SmallVec<[ColorKey; 1]> {
    let key = |(color, target): (&Option<ColorFormat>, u8)| {
        let color = color.as_ref()?;
        let location = if interface.broadcasts_color { 0 } else { color.location };
        let write = blend::Key {
            storage: color.storage,
            components: color.components,
            has_alpha: color.has_alpha,
            modes: *state.ops.colors.get(usize::from(color.location))?,
            logic_op: state.ops.logic_op,
        };
        let is_written = interface.colors >> location & 1 == 1 && write.modes.write_mask != 0;
        is_written.then_some(ColorKey { target, location, write })
    };
    state.colors.iter().zip(0..MAX_DRAW_BUFFERS as u8).filter_map(key).collect()
}
