//! Everything that follows from a draw's state.
//!
//! A [`Plan`] is what follows from the shaders and the *modes*: the layout of vertices, the path through
//! each stage, and the kernels. It is a pure function of its key, holds no object of the program's, and is
//! cached. A [`DrawSetup`] adds the *values* and the resources of one state, which cost little to work out.
//! So a program that changes textures, uniforms or the viewport makes no new plan, and one that returns to
//! earlier modes finds the old one.

mod cache;
mod compute;
mod fragment;
mod key;
mod primitives;
mod resources;
mod setup;
mod strategy;
mod tessellation;

use std::sync::{Arc, OnceLock};

pub use cache::PlanCache;
pub use compute::{ComputeCache, DispatchSetup};
pub use fragment::FragmentPlan;
pub use key::Purpose;
pub use primitives::{AssemblyOptions, TrianglePath};
pub use resources::LoopAllowance;
pub use setup::DrawSetup;
pub use strategy::Visibility;
pub use tessellation::TessellationPlan;
use vertigl_codegen::Kernel;
use vertigl_ir::shader::{GeometryInterface, Interface, PerStage, Stage, Varying};

use self::key::PlanKey;
use self::primitives::Primitives;
use crate::kernel::{Destination, StageKey, VertexKey};
use crate::layout::{DepthFormat, PIXEL, RecordModes, Records, Shape, Topology};
use crate::resource::CacheLineGap;
use crate::work::{Attachments, Draw, Reaches, Span};
use crate::{PolygonMode, SAMPLE_POSITIONS};

/// Compiled by the first thread that needs it, and never if nothing is drawn with it.
type LazyKernel = OnceLock<Kernel>;

#[repr(C)]
pub struct Plan {
    _gap: CacheLineGap,
    pub purpose: Purpose,
    topology: Topology,
    pub records: Records,
    record_modes: RecordModes,
    pub reaches: Reaches,
    pub assembly: AssemblyOptions,
    pub tessellation: Option<Box<TessellationPlan>>,
    pub geometry_interface: Option<GeometryInterface>,
    /// What leaves the last shader before rasterization.
    pub shape: Shape,
    /// All that comes of the primitives is filled triangles.
    only_fills: bool,
    pub triangle_path: TrianglePath,
    /// In the window, after any flip.
    pub front_is_clockwise: bool,
    /// How far samples lie from their pixel's centre, in subpixels.
    pub sample_spread: i32,
    /// Smaller points cover exactly one pixel, and are all one colour.
    pub dots_below: f32,
    pub depth_format: DepthFormat,
    pub fragment: FragmentPlan,
    /// The targets that a draw may change.
    pub written: Attachments,
    /// Some stage has a loop.
    pub loops: bool,
    /// Some stage may store to a buffer or an image.
    pub writes_memory: bool,
    /// So may one before rasterization.
    geometry_writes_memory: bool,
    /// Lines are cut into dashes.
    stipples_lines: bool,
    uniform_words: PerStage<usize>,
    /// With and without bounds checks.
    vertex: (VertexKey, Arc<[LazyKernel; 2]>),
    geometry: Option<(StageKey, Arc<LazyKernel>)>,
}

impl Plan {
    fn new(key: &PlanKey, vertex: &Interface, shaders: PerStage<Option<&Interface>>) -> Self {
        let geometry_interface = shaders[Stage::Geometry].and_then(|shader| shader.geometry);
        let tessellation = shaders[Stage::TessEvaluation].and_then(|shader| shader.tessellation);
        let topology = tessellation.map_or(key.topology, Topology::tessellated);
        let primitives = Primitives::new(key, topology, geometry_interface);
        let record_modes = primitives.record_modes();
        let producer = shaders[Stage::Geometry].or(shaders[Stage::TessEvaluation]).unwrap_or(vertex);
        let records = Records::new(producer, shaders[Stage::Fragment], &record_modes);
        let fragment =
            FragmentPlan::new(key, shaders[Stage::Fragment], &records, primitives.draws(PolygonMode::Fill));
        let stage_key = |stage: Stage| StageKey {
            units: key.units[stage].clone(),
            clip_planes: key.raster.clip_planes,
            depth_clamp: key.raster.depth_clamp,
            clamp_color: key.raster.clamp_vertex_color,
        };
        let writes_memory = |shaders: PerStage<Option<&Interface>>| {
            shaders.iter().flatten().any(|shader| shader.effects.writes_memory)
        };
        let spread = SAMPLE_POSITIONS.as_flattened().iter().map(|at| (at - PIXEL / 2).abs()).max();
        Self {
            _gap: CacheLineGap::default(),
            purpose: key.purpose,
            topology: key.topology,
            reaches: key.layout.reaches(),
            assembly: primitives.assembly(&records, vertex),
            tessellation: TessellationPlan::new(shaders, stage_key).map(Box::new),
            geometry_interface,
            shape: primitives.shape,
            only_fills: primitives.only_fills(),
            triangle_path: primitives.triangle_path(&records),
            front_is_clockwise: key.raster.front_is_clockwise != key.raster.flip_y,
            sample_spread: spread.filter(|_| key.multisamples()).unwrap_or(0),
            dots_below: primitives.dots_below(&records),
            depth_format: key.depth.unwrap_or(DepthFormat::Unorm24),
            written: fragment.written(),
            fragment,
            loops: shaders.iter().flatten().any(|shader| shader.effects.loops),
            writes_memory: writes_memory(shaders),
            geometry_writes_memory: writes_memory(shaders.with(Stage::Fragment, None)),
            stipples_lines: primitives.stipples_lines(),
            uniform_words: shaders.map(|shader| shader.map_or(0, |shader| shader.uniform_words)),
            vertex: (
                VertexKey { stage: stage_key(Stage::Vertex), layout: key.layout.clone() },
                Arc::default(),
            ),
            geometry: geometry_interface.map(|_| (stage_key(Stage::Geometry), Arc::default())),
            records,
            record_modes,
        }
    }

    /// Takes each kernel that another plan of the same shaders has in common with this one.
    fn share_kernels(&mut self, other: &Self) {
        if self.record_modes != other.record_modes {
            return;
        }
        if self.vertex.0 == other.vertex.0 {
            self.vertex.1 = other.vertex.1.clone();
        }
        if let (Some(own), Some(others)) = (&mut self.tessellation, &other.tessellation) {
            own.share_kernels(others);
        }
        if let (Some(own), Some(others)) = (&mut self.geometry, &other.geometry)
            && own.0 == others.0
        {
            own.1 = others.1.clone();
        }
        if self.fragment.key == other.fragment.key {
            self.fragment.kernel = other.fragment.kernel.clone();
        }
    }

    /// Whether each stage takes the primitives that the one before it makes.
    fn stages_fit(&self) -> bool {
        let topology =
            self.tessellation.as_ref().map_or(self.topology, |plan| Topology::tessellated(plan.mode));
        self.tessellation.is_some() == (self.topology == Topology::Patches)
            && self
                .geometry_interface
                .is_none_or(|geometry| geometry.input_vertices == topology.input_vertices())
    }

    /// Where vertices go from the evaluation shader, or from the vertex shader if there is none.
    fn destination(&self) -> Destination<'_> {
        match self.geometry {
            Some(_) => Destination::NextShader(&self.records.handed_on),
            None => Destination::Rasterizer(&self.records),
        }
    }

    /// The rows of the kept and the side record that they then have.
    #[inline(always)]
    pub fn destination_rows(&self) -> [usize; 2] {
        match self.geometry {
            Some(_) => [0, self.records.handed_on_rows()],
            None => [self.records.kept_rows(), self.records.side_rows()],
        }
    }

    /// Kernels trust that there are as many words as their shaders declare.
    #[inline]
    pub fn has_uniforms(&self, draw: &Draw) -> bool {
        let given = draw.uniforms.iter().map(|words| words.as_ref().map_or(0, |words| words.len()));
        given.zip(self.uniform_words).all(|(given, needed)| given >= needed)
    }

    /// Whether the span takes up a stipple pattern where the one before it left off.
    #[inline]
    pub fn continues_stipple(&self, span: &Span) -> bool {
        self.stipples_lines
            && self.geometry.is_none()
            && self.topology.continues(span.strips[0].primitives.start)
    }

    /// The varyings that are captured or inspected.
    #[inline]
    pub fn varyings(&self) -> &[Varying] {
        self.record_modes.inspected.as_ref().unwrap_or(&self.record_modes.captured)
    }

    #[inline(always)]
    pub fn multisamples(&self) -> bool {
        self.sample_spread != 0
    }
}
