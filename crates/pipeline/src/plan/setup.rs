//! A plan with the values and resources of one state: all that the stages need, shared by a run of draws.

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_codegen::Kernel;
use vertigl_ir::shader::{PerStage, Stage};

use super::key::{PlanKey, Purpose};
use super::resources::{LoopAllowance, Resources};
use super::{Plan, PlanCache};
use crate::kernel::Destination;
use crate::layout::{Bindings, FragmentValues, Grid, Projection, Shape, address};
use crate::resource::CacheLineGap;
use crate::simd::LANES;
use crate::work::{Captured, Draw, DrawState, VertexLayout};
use crate::{LineStipple, MAX_VIEWPORTS, RasterState, Rect};

/// A guess at a plan's kernels and shaders, which only queued work keeps alive once the program is deleted
/// or the cache has dropped them. Their true size is not known until they are compiled.
const PLAN_BYTES: usize = 256 << 10;
/// The vertices of an ordinary primitive have fewer rows than this.
const ROWS_PER_WEIGHT: u32 = 8;

#[repr(C)]
pub struct DrawSetup {
    _gap: CacheLineGap,
    pub plan: Arc<Plan>,
    pub state: Arc<DrawState>,
    pub layout: Arc<VertexLayout>,
    /// The state's own, where workers read it without sharing a line with a reference count.
    pub raster: RasterState,
    pub rasterizes: bool,
    stages_fit: bool,
    /// For each viewport that the shaders can choose.
    pub projections: SmallVec<[Projection; 1]>,
    /// The pixels that may be written, in any of them.
    pub bounds: Rect,
    pub grid: Grid,
    pub layers: u32,
    pub values: FragmentValues,
    /// About how much memory it keeps alive, besides buffers and images.
    pub bytes: usize,
    /// How many ordinary primitives take as much memory as one of these, after any tessellation, may turn into.
    pub weight: u32,
    resources: PerStage<Resources>,
}

impl DrawSetup {
    pub fn new(draw: &Draw, purpose: Purpose, varyings: &Captured, cache: &mut PlanCache) -> Self {
        let (state, raster, extent) = (&draw.state, &draw.state.raster, draw.state.targets.extent());
        let (plan, is_new) = cache.plan(state, PlanKey::new(draw, purpose, varyings, extent.samples));
        let resources = state.stages().map(|stage| stage.map(Resources::new).unwrap_or_default());
        let area = Rect::sized(0, 0, extent.width as i32, extent.height as i32);
        let viewports = if plan.records.viewport_index.is_some() { MAX_VIEWPORTS } else { 1 };
        let projections = SmallVec::from_iter(
            (0..viewports).map(|index| Projection::new(raster, index, area, plan.only_fills)),
        );
        let bounds = projections.iter().map(|projection: &Projection| projection.bounds);
        let bounds = bounds.filter(|bounds| !bounds.is_empty()).fold(Rect::NOTHING, Rect::union);
        Self {
            _gap: CacheLineGap::default(),
            state: state.clone(),
            layout: draw.layout.clone(),
            raster: raster.clone(),
            rasterizes: !raster.modes.discard && (purpose == Purpose::Inspect || !bounds.is_empty()),
            stages_fit: plan.stages_fit(),
            projections,
            bounds,
            grid: Grid::over(extent),
            layers: extent.layers,
            values: fragment_values(state, extent.height),
            // Its state is about twice its own size.
            bytes: 3 * size_of::<Self>()
                + (viewports - 1) * size_of::<Projection>()
                + resources.iter().map(Resources::bytes).sum::<usize>()
                + if is_new { PLAN_BYTES } else { 0 },
            weight: weight(&plan, raster),
            resources,
            plan,
        }
    }

    #[inline]
    pub fn serves(&self, draw: &Draw, purpose: Purpose, varyings: &Captured) -> bool {
        Arc::ptr_eq(&self.state, &draw.state)
            && (Arc::ptr_eq(&self.layout, &draw.layout) || self.layout == draw.layout)
            && (self.plan.purpose, self.plan.topology) == (purpose, draw.topology)
            && self.plan.varyings().iter().eq(varyings)
    }

    #[inline]
    pub fn has_effect(&self) -> bool {
        let plan = &*self.plan;
        let leaves_traces =
            || plan.geometry_writes_memory || !plan.varyings().is_empty() || self.state.statistics.is_some();
        self.stages_fit && (self.rasterizes || leaves_traces())
    }

    /// Whether it has any part in a pass.
    #[inline]
    pub fn draws_pixels(&self) -> bool {
        self.rasterizes && self.plan.purpose == Purpose::Draw
    }

    /// `allowance` is needed if the stage has a loop.
    #[inline]
    pub fn bindings(
        &self,
        stage: Stage,
        uniforms: &Option<Arc<[u32]>>,
        allowance: &Option<Arc<LoopAllowance>>,
    ) -> Bindings {
        self.resources[stage].bindings(uniforms.as_deref().unwrap_or_default(), allowance.as_deref())
    }

    #[inline]
    pub fn vertex_kernel(&self, in_bounds: bool) -> &Kernel {
        let (plan, (key, kernels)) = (&*self.plan, &self.plan.vertex);
        kernels[usize::from(in_bounds)].get_or_init(|| {
            let destination = match &plan.tessellation {
                Some(tessellation) => Destination::NextShader(&tessellation.layout.inputs),
                None => plan.destination(),
            };
            Kernel::compile(key.build(&*self.state.vertex.shader, destination, in_bounds))
        })
    }

    pub fn control_kernel(&self) -> Option<&Kernel> {
        let (plan, state) = self.plan.tessellation.as_ref().zip(self.state.tessellation.as_ref())?;
        let ((key, kernel), stage) = (&plan.control, state.control.as_ref()?);
        Some(kernel.get_or_init(|| Kernel::compile(key.build_control(&*stage.shader, &plan.layout))))
    }

    pub fn evaluation_kernel(&self, one_patch: bool) -> Option<&Kernel> {
        let (plan, state) = self.plan.tessellation.as_ref().zip(self.state.tessellation.as_ref())?;
        let ((key, kernels), shader) = (&plan.evaluation, &*state.evaluation.shader);
        Some(kernels[usize::from(one_patch)].get_or_init(|| {
            Kernel::compile(key.build_evaluation(shader, &plan.layout, self.plan.destination(), one_patch))
        }))
    }

    pub fn geometry_kernel(&self) -> Option<&Kernel> {
        let ((key, kernel), stage) = self.plan.geometry.as_ref().zip(self.state.geometry.as_ref())?;
        Some(kernel.get_or_init(|| Kernel::compile(key.build_geometry(&*stage.shader, &self.plan.records))))
    }

    #[inline]
    pub fn fragment_kernel(&self) -> &Kernel {
        self.plan.fragment.kernel.get_or_init(|| {
            let shader = self.state.fragment.as_ref().map(|stage| &*stage.shader);
            Kernel::compile(self.plan.fragment.key.build(shader, &self.plan.records))
        })
    }
}

fn fragment_values(state: &DrawState, target_height: u32) -> FragmentValues {
    let (raster, ops) = (&state.raster, &state.ops);
    let unmasked = (0..4).filter(|sample| ops.masked_samples >> sample & 1 == 0);
    FragmentValues {
        alpha_reference: ops.alpha_reference,
        blend_color: ops.blend_color,
        stencil: ops.stencil.map(|face| [face.reference, face.read_mask, face.write_mask].map(u32::from)),
        sample_mask: unmasked.map(|sample| 0xff << (LANES * sample)).sum(),
        target_height: target_height as f32,
        stipple: raster.polygon_stipple.as_ref().map_or(0, |rows| address(&rows[..])),
    }
}

fn weight(plan: &Plan, raster: &RasterState) -> u32 {
    let records = &plan.records;
    let emitted = plan
        .geometry_interface
        .map_or(1, |geometry| geometry.max_vertices.max(1) * geometry.invocations) as u32;
    let rows = records.kept_rows().max(records.side_rows()).max(records.handed_on_rows()) as u32;
    // The dashes of a line across the viewport.
    let dashes =
        raster.line_stipple.filter(|_| plan.stipples_lines).map_or(0, |LineStipple { factor, pattern }| {
            let viewports = (0..MAX_VIEWPORTS).map(|index| raster.viewport_at(index).area);
            let longest = viewports.fold(0.0, |longest, [.., width, height]| width.max(height).max(longest));
            let in_pattern = (pattern & !pattern.rotate_left(1)).count_ones();
            longest as u32 * in_pattern / (u16::BITS * u32::from(factor.max(1)))
        });
    // A polygon that is not filled has edges or corners. A clip plane adds two vertices, or half a quad.
    let outline = if plan.shape == Shape::Triangle && !plan.only_fills { 3 * (1 + dashes) } else { dashes };
    let quads = outline + raster.modes.clip_planes.count_ones() / 2;
    // A quad has about the vertices of a primitive, and a row's worth of entries in the bins.
    emitted * (1 + (rows + quads * (rows + 1)) / ROWS_PER_WEIGHT)
}
