//! Everything that follows from a draw's state, worked out once for all the draws that share it.

mod fragment;
mod primitives;
mod resources;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub use fragment::{FragmentPlan, Visibility};
pub use primitives::TrianglePath;
use vertigl_codegen::Kernel;
use vertigl_format::clamp_depth;
use vertigl_ir::shader::{GeometryInterface, Stage, Varying};

use self::primitives::Primitives;
use self::resources::Resources;
use crate::geometry::{AssemblyOptions, Shape, Span};
use crate::kernel::{Bindings, KernelCache, LOOP_ALLOWANCE, LazyKernel, Linkage, StageKey, VertexKey};
use crate::memory::CacheLineGap;
use crate::projection::Projection;
use crate::record::{PIXEL, Records};
use crate::tile::{DepthFormat, Grid};
use crate::{
    Captured, Draw, DrawState, Memory, PolygonMode, RasterState, Rect, SAMPLE_POSITIONS, Topology,
    VertexLayout,
};

/// A guess at a kernel and its shader, which only plans keep alive once the program is deleted or the
/// cache has dropped them. Their true size is not known until the kernel is compiled.
const KERNEL_BYTES: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Draw,
    /// Return the clipped primitives and draw nothing.
    Inspect,
}

#[repr(C)]
pub struct Plan {
    _gap: CacheLineGap,
    pub state: Arc<DrawState>,
    pub layout: Arc<VertexLayout>,
    pub purpose: Purpose,
    topology: Topology,
    pub raster: RasterState,
    pub assembly: AssemblyOptions,
    /// What leaves the last shader before rasterization.
    pub shape: Shape,
    pub rasterizes: bool,
    pub triangle_path: TrianglePath,
    /// In the window, after any flip.
    pub front_is_clockwise: bool,
    pub projection: Projection,
    /// The pixels that may be written.
    pub bounds: Rect,
    pub grid: Grid,
    pub layers: u32,
    /// How far samples lie from their pixel's centre, in subpixels.
    pub sample_spread: i32,
    /// Smaller points cover exactly one pixel, and are all one colour.
    pub dots_below: f32,
    pub depth_format: DepthFormat,
    /// The least and the greatest depth that is stored: numbers from 0 to 1.
    pub depth_limits: [f32; 2],
    pub fragment: FragmentPlan,
    /// About how much memory it keeps alive, besides buffers and images.
    pub bytes: usize,
    /// How many ordinary primitives take as much memory as one of these may turn into.
    pub weight: u32,
    /// A stipple pattern runs on from one of the draw's own primitives to the next.
    carries_stipple: bool,
    linkage: Arc<Linkage>,
    resources: [Resources; 3],
    uniform_words: [usize; 3],
    geometry_interface: Option<GeometryInterface>,
    vertex: (VertexKey, Arc<[LazyKernel; 2]>),
    geometry: Option<(StageKey, Arc<LazyKernel>)>,
    loop_allowance: AtomicU32,
}

impl Plan {
    pub fn new(draw: &Draw, purpose: Purpose, varyings: &Captured, cache: &mut KernelCache) -> Self {
        let (state, raster, modes) = (&draw.state, &draw.state.raster, draw.state.raster.modes);
        let primitives = Primitives::new(draw, purpose);
        let variants = cache.variants(state, primitives.record_modes(varyings));
        let (linkage, kernels_before) = (variants.linkage.clone(), variants.added());
        let records = &linkage.records;

        let resources = state.stages().map(|stage| stage.map(Resources::new).unwrap_or_default());
        let stage_key = |stage: Stage| StageKey {
            samplers: resources[stage as usize].samplers.clone(),
            clip_planes: modes.clip_planes,
            depth_clamp: modes.depth_clamp,
            clamp_color: modes.clamp_vertex_color,
        };
        let vertex_key = VertexKey { stage: stage_key(Stage::Vertex), layout: draw.layout.clone() };
        let vertex_kernels = variants.vertex.get_or_insert_with(&vertex_key, Arc::default).clone();
        let geometry = primitives.geometry.map(|_| {
            let key = stage_key(Stage::Geometry);
            let kernel = variants.geometry.get_or_insert_with(&key, Arc::default).clone();
            (key, kernel)
        });
        let [near, far] = raster.depth_range.map(|depth| clamp_depth(depth.into()) as f32);
        let depth_limits = if modes.depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] };
        let fills = primitives.draws(PolygonMode::Fill);
        let fragment =
            FragmentPlan::new(state, &resources[Stage::Fragment as usize], variants, fills, depth_limits);

        let (extent, only_fills) = (state.targets.extent(), primitives.only_fills());
        // Wide points and lines may overhang the viewport. They are clipped to it exactly instead.
        let [x, y, width, height] = raster.viewport;
        let viewport = if only_fills { Rect::sized(x, y, width, height) } else { Rect::EVERYTHING };
        let bounds = state.targets.area().intersection(raster.scissor).intersection(viewport);
        let spread = SAMPLE_POSITIONS.as_flattened().iter().map(|at| (at - PIXEL / 2).abs()).max();
        Self {
            _gap: CacheLineGap::default(),
            state: state.clone(),
            layout: draw.layout.clone(),
            purpose,
            topology: draw.topology,
            raster: raster.clone(),
            assembly: primitives.assembly(records),
            shape: primitives.shape,
            rasterizes: !modes.discard && (purpose == Purpose::Inspect || !bounds.is_empty()),
            triangle_path: primitives.triangle_path(records),
            front_is_clockwise: modes.front_is_clockwise != modes.flip_y,
            projection: Projection::new(raster, only_fills),
            bounds,
            grid: Grid::over(extent),
            layers: extent.layers,
            sample_spread: spread.filter(|_| primitives.multisamples).unwrap_or(0),
            dots_below: primitives.dots_below(records),
            depth_format: DepthFormat::of(&state.targets),
            depth_limits,
            fragment,
            uniform_words: state
                .stages()
                .map(|stage| stage.map_or(0, |stage| stage.shader.interface().uniform_words)),
            // Its state is about twice its own size.
            bytes: 3 * size_of::<Self>()
                + resources.iter().map(Resources::bytes).sum::<usize>()
                + (variants.added() - kernels_before) * KERNEL_BYTES,
            weight: primitives.weight(records),
            carries_stipple: primitives.stipple().is_some() && primitives.geometry.is_none(),
            geometry_interface: primitives.geometry,
            resources,
            vertex: (vertex_key, vertex_kernels),
            geometry,
            linkage,
            loop_allowance: LOOP_ALLOWANCE.into(),
        }
    }

    #[inline]
    pub fn serves(&self, draw: &Draw, purpose: Purpose, varyings: &Captured) -> bool {
        Arc::ptr_eq(&self.state, &draw.state)
            && (Arc::ptr_eq(&self.layout, &draw.layout) || self.layout == draw.layout)
            && (self.purpose, self.topology) == (purpose, draw.topology)
            && self.varyings().iter().eq(varyings)
    }

    /// Kernels trust that there are as many words as their shaders declare.
    #[inline]
    pub fn has_uniforms(&self, draw: &Draw) -> bool {
        draw.uniforms
            .iter()
            .zip(self.uniform_words)
            .all(|(words, needed)| words.as_ref().map_or(0, |words| words.len()) >= needed)
    }

    #[inline]
    pub fn has_effect(&self) -> bool {
        let fits = |geometry: GeometryInterface| geometry.input_vertices == self.topology.input_vertices();
        (self.rasterizes || !self.varyings().is_empty() || self.state.primitives_generated.is_some())
            && self.geometry_interface.is_none_or(fits)
    }

    /// Whether the span takes up a stipple pattern where the one before it left off.
    #[inline]
    pub fn continues_stipple(&self, span: &Span) -> bool {
        self.carries_stipple && self.topology.continues(span.strips[0].primitives.start)
    }

    #[inline(always)]
    pub fn records(&self) -> &Records {
        &self.linkage.records
    }

    /// The varyings that are captured or inspected.
    #[inline]
    pub fn varyings(&self) -> &[Varying] {
        self.linkage.modes.inspected.as_ref().unwrap_or(&self.linkage.modes.captured)
    }

    #[inline(always)]
    pub fn multisamples(&self) -> bool {
        self.sample_spread != 0
    }

    pub fn geometry_interface(&self) -> Option<GeometryInterface> {
        self.geometry_interface
    }

    /// The textures and uniform blocks that the fragment stage reads.
    pub fn memories(&self) -> impl Iterator<Item = &Memory> {
        self.state.fragment.iter().flat_map(|stage| {
            let textures = stage.textures.iter().flatten().filter_map(|texture| texture.memory());
            textures.chain(stage.blocks.iter().flatten().map(|range| &*range.memory))
        })
    }

    #[inline]
    pub fn bindings(&self, stage: Stage, uniforms: &Option<Arc<[u32]>>) -> Bindings {
        self.resources[stage as usize].bindings(uniforms.as_deref().unwrap_or_default(), &self.loop_allowance)
    }

    #[inline]
    pub fn vertex_kernel(&self, in_bounds: bool) -> &Kernel {
        let (key, kernels) = &self.vertex;
        kernels[usize::from(in_bounds)].get_or_init(|| {
            Kernel::compile(key.build(
                &*self.state.vertex.shader,
                self.records(),
                in_bounds,
                self.geometry.is_some(),
            ))
        })
    }

    pub fn geometry_kernel(&self) -> Option<&Kernel> {
        let ((key, kernel), stage) = self.geometry.as_ref().zip(self.state.geometry.as_ref())?;
        Some(kernel.get_or_init(|| Kernel::compile(key.build_geometry(&*stage.shader, self.records()))))
    }

    #[inline]
    pub fn fragment_kernel(&self) -> &Kernel {
        self.fragment.kernel.get_or_init(|| {
            let shader = self.state.fragment.as_ref().map(|stage| &*stage.shader);
            Kernel::compile(self.fragment.key.build(shader, self.records()))
        })
    }
}

impl Drop for Plan {
    fn drop(&mut self) {
        if self.loop_allowance.load(Ordering::Relaxed) != LOOP_ALLOWANCE {
            crate::warn(format!(
                "a shader was stopped after looping {LOOP_ALLOWANCE} times; its results are undefined"
            ));
        }
    }
}
