//! Decides how a draw's fragments are tested and shaded.

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_format::Encoding;
use vertigl_ir::shader::FragmentInterface;

use super::resources::Resources;
use crate::convert::blend;
use crate::kernel::{ColorKey, FragmentKey, FragmentValues, LazyKernel, Variants, address};
use crate::record::LANES;
use crate::tile::DepthFormat;
use crate::{ColorTarget, Compare, DrawState, MAX_DRAW_BUFFERS};

pub struct FragmentPlan {
    pub key: FragmentKey,
    pub kernel: Arc<LazyKernel>,
    pub values: FragmentValues,
    /// Present if depth alone decides what shows. The kernel then only shades, and may do so later.
    pub visibility: Option<Visibility>,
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

impl FragmentPlan {
    pub(super) fn new(
        state: &DrawState,
        resources: &Resources,
        variants: &mut Variants,
        fills: bool,
        depth_limits: [f32; 2],
    ) -> Self {
        let (modes, targets) = (&state.ops.modes, &*state.targets);
        let interface =
            state.fragment.as_ref().map(|stage| stage.shader.interface().fragment).unwrap_or_default();
        let extent = targets.extent();
        let multisamples = extent.samples > 1 && !state.raster.modes.single_sample;
        // What becomes of alpha follows the targets, and not which of them are written: a pass that
        // masks all colours must keep the same fragments.
        let storage = |color: &ColorTarget| color.image.storage();
        let has_alpha = !targets.colors.iter().take(1).flatten().any(|color| storage(color).is_integer());
        let stores_bytes = targets
            .colors
            .iter()
            .flatten()
            .map(storage)
            .next()
            .is_some_and(|storage| storage.bits[0] == 8 && storage.encoding != Encoding::Snorm);
        let alpha_test = modes.alpha_test.filter(|&compare| has_alpha && compare != Compare::Always);
        let depth_test = modes.depth_test.filter(|_| targets.depth.is_some());
        let mut key = FragmentKey {
            samplers: resources.samplers.clone(),
            colors: color_keys(state, interface),
            samples: extent.samples as u8,
            multisamples,
            first_vertex_provokes: state.raster.modes.first_vertex_provokes
                && !variants.linkage.records.flat.is_empty(),
            polygon_stipple: fills && state.raster.polygon_stipple.is_some(),
            clamp_color: modes.clamp_color,
            alpha_to_coverage: modes.alpha_to_coverage && multisamples && has_alpha,
            alpha_to_one: modes.alpha_to_one && multisamples && has_alpha,
            alpha_test,
            alpha_test_rounds: alpha_test.is_some() && stores_bytes,
            stencil: modes.stencil.filter(|_| targets.stencil.is_some()),
            depth_test: depth_test.map(|compare| (DepthFormat::of(targets), compare)),
            depth_write: depth_test.is_some() && modes.depth_write,
            counts_samples: state.samples_passed.is_some(),
        };

        let replaces_every_color = key.colors.len() == targets.colors.iter().flatten().count()
            && !key.colors.iter().any(|color| color.write.reads_destination());
        // A centroid depends on all that a face covers, not only on the part that shows.
        let shades_samples_alike = multisamples
            && state.ops.masked_samples == 0
            && !variants.linkage.records.kept.iter().any(|input| input.centroid);
        let only_depth_decides = !(key.can_discard(interface, &variants.linkage.records)
            || interface.writes_depth
            || key.polygon_stipple
            || key.stencil.is_some()
            || key.samples > 1 && !shades_samples_alike);
        let visibility = depth_test
            .filter(|&compare| {
                compare != Compare::Never
                    && only_depth_decides
                    && (replaces_every_color || key.colors.is_empty())
            })
            .map(|compare| Visibility {
                compare,
                writes_depth: key.depth_write,
                shades: !key.colors.is_empty(),
                needs_derivatives: interface.uses_derivatives
                    || key.samplers.iter().any(|sampler| sampler.needs_derivatives()),
            });
        if visibility.is_some() {
            key = FragmentKey { depth_test: None, depth_write: false, counts_samples: false, ..key };
        }

        let ops = &state.ops;
        let unmasked = (0..4).filter(|sample| ops.masked_samples >> sample & 1 == 0);
        let values = FragmentValues {
            depth_limits,
            alpha_reference: ops.alpha_reference,
            blend_color: ops.blend_color,
            stencil: ops.stencil.map(|face| [face.reference, face.read_mask, face.write_mask].map(u32::from)),
            sample_mask: unmasked.map(|sample| 0xff << (LANES * sample)).sum(),
            target_height: extent.height as f32,
            stipple: state.raster.polygon_stipple.as_ref().map_or(0, |rows| address(&rows[..])),
        };
        Self {
            kernel: variants.fragment.get_or_insert_with(&key, Arc::default).clone(),
            key,
            values,
            visibility,
        }
    }
}

/// The targets that the shader has a colour for, and that are not wholly masked.
fn color_keys(state: &DrawState, interface: FragmentInterface) -> SmallVec<[ColorKey; 1]> {
    let modes = &state.ops.modes;
    let targets = state.targets.colors.iter().zip(0..MAX_DRAW_BUFFERS as u8);
    let key = |(color, target): (&Option<ColorTarget>, u8)| {
        let color = color.as_ref()?;
        let location = if interface.broadcasts_color { 0 } else { color.location };
        let write = blend::Key {
            storage: color.image.storage(),
            components: color.components,
            has_alpha: color.has_alpha,
            modes: *modes.colors.get(usize::from(color.location))?,
            logic_op: modes.logic_op,
        };
        (interface.colors >> location & 1 == 1 && write.modes.write_mask != 0).then_some(ColorKey {
            target,
            location,
            write,
        })
    };
    targets.filter_map(key).collect()
}
