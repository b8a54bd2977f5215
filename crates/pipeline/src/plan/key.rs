//! The part of a draw's state that its plan depends on, besides the shaders.

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_format::Storage;
use vertigl_ir::shader::{PerStage, Varying};

use crate::kernel::{UnitKey, UnitKeys};
use crate::layout::{DepthFormat, Topology};
use crate::work::{Captured, ColorTarget, Draw, VertexLayout};
use crate::{FragmentModes, RasterModes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Draw,
    /// Return the clipped primitives and draw nothing.
    Inspect,
}

/// A [`ColorTarget`] without its image.
#[derive(PartialEq, Eq, Hash)]
pub struct ColorFormat {
    pub storage: Storage,
    pub location: u8,
    pub components: [u8; 4],
    pub has_alpha: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct PlanKey {
    pub purpose: Purpose,
    pub topology: Topology,
    pub layout: Arc<VertexLayout>,
    /// Those to capture or inspect.
    pub varyings: Vec<Varying>,
    pub units: PerStage<UnitKeys>,
    pub raster: RasterModes,
    pub line_stipple: bool,
    pub polygon_stipple: bool,
    pub ops: FragmentModes,
    pub masks_samples: bool,
    pub counts_samples: bool,
    pub colors: SmallVec<[Option<ColorFormat>; 1]>,
    pub depth: Option<DepthFormat>,
    pub stencil: bool,
    pub samples: u8,
}

impl PlanKey {
    pub fn new(draw: &Draw, purpose: Purpose, varyings: &Captured, samples: u32) -> Self {
        let (state, targets) = (&*draw.state, &*draw.state.targets);
        let format = |&ColorTarget { ref image, location, components, has_alpha }| ColorFormat {
            storage: image.storage(),
            location,
            components,
            has_alpha,
        };
        Self {
            purpose,
            topology: draw.topology,
            layout: draw.layout.clone(),
            varyings: varyings.to_vec(),
            units: state.stages().map(|stage| stage.map(UnitKey::all_of).unwrap_or_default()),
            raster: state.raster.modes,
            line_stipple: state.raster.line_stipple.is_some(),
            polygon_stipple: state.raster.polygon_stipple.is_some(),
            ops: state.ops.modes,
            masks_samples: state.ops.masked_samples != 0,
            counts_samples: state.samples_passed.is_some(),
            colors: targets.colors.iter().map(|color| color.as_ref().map(format)).collect(),
            depth: targets.depth.as_ref().map(|image| DepthFormat::of(image.storage())),
            stencil: targets.stencil.is_some(),
            samples: samples as u8,
        }
    }

    /// Each sample has its own coverage and depth.
    pub fn multisamples(&self) -> bool {
        self.samples > 1 && !self.raster.single_sample
    }
}
