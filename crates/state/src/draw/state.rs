//! Resolving everything about a draw but its vertices and uniforms.

use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_guest::FloatMode;
use vertigl_ir::shader::{Access, Stage};
use vertigl_pipeline::{DrawState, MemoryRange, PolygonMode, StageState, TessellationState};

use super::profile::Profile;
use super::shapes::Shapes;
use super::{Drawer, ResolvedState};
use crate::program::{BufferBinding, LinkedStage};
use crate::vertex::slot;
use crate::{Result, ensure, invalid_operation};

impl<P: Profile> Drawer<'_, P> {
    /// The state that a draw would have now.
    pub(crate) fn draw_state(&mut self) -> Result<Arc<DrawState>> {
        self.refresh()?;
        let state = self.cache.resolved.as_ref().map(|resolved| resolved.state.clone());
        state.ok_or_else(|| invalid_operation!("there is no vertex shader"))
    }

    /// A part that a frequent command may change keeps a flag of its own, so it need not know of draws.
    #[inline(always)]
    fn is_fresh(&self) -> bool {
        self.cache.is_fresh
            && !self.framebuffers.is_stale
            && !self.profile.is_stale()
            && self.cache.buffer_generation == self.buffers.generation()
    }

    #[inline(always)]
    pub(super) fn refresh(&mut self) -> Result {
        if self.is_fresh() { Ok(()) } else { self.reborrow().resolve_again() }
    }

    #[inline(never)]
    fn resolve_again(&mut self) -> Result {
        self.cache.is_fresh = false;
        self.cache.resolved = self.resolve()?;
        (self.cache.is_fresh, self.framebuffers.is_stale) = (true, false);
        self.profile.mark_resolved();
        Ok(())
    }

    /// Lets go of the objects that the last draw used, unless the next is sure to use them too.
    pub(crate) fn forget_stale_draw_state(&mut self) {
        if !self.is_fresh() {
            self.cache.resolved = None;
        }
    }

    fn resolve(&mut self) -> Result<Option<ResolvedState>> {
        let _mode = FloatMode::standard();
        self.cache.buffer_generation = self.buffers.generation();
        let (mut stages, has_fixed_function) =
            (self.programs.stages()?, self.caps.has(Feature::FixedFunction));
        if has_fixed_function {
            let clamps = self.framebuffers.color_clamping(self.raster, self.queue).clamp_fragment_color;
            let (profile, core) = self.profile_and_core();
            profile.complete_stages(&core, clamps, &mut stages)?;
        }
        self.cache.stages.clone_from(&stages);
        let mut stage_state =
            |stage: Stage| stages[stage].as_ref().map(|linked| self.stage_state(stage, linked)).transpose();
        let (vertex, geometry, fragment) =
            (stage_state(Stage::Vertex)?, stage_state(Stage::Geometry)?, stage_state(Stage::Fragment)?);
        let (control, evaluation) = (stage_state(Stage::TessControl)?, stage_state(Stage::TessEvaluation)?);
        let tessellation = self.tessellation_state(control, evaluation)?;
        // Only now, because sampling a texture may have moved a level of it that is attached.
        let targets = self.framebuffers.draw_targets(self.queue)?;
        let Some(vertex) = vertex else { return Ok(None) };
        let fragment_interface = fragment.as_ref().map(|stage| stage.shader.interface());
        self.raster.check_advanced_blending(
            &self.framebuffers.save_draw_buffers().0,
            &targets,
            fragment_interface,
        )?;
        let (mut raster, mut ops) = self.raster.resolve(&targets)?;
        let mut inputs = vertex.shader.interface().attributes;
        if has_fixed_function {
            let (profile, core) = self.profile_and_core();
            let evaluation = tessellation.as_ref().map(|tessellation| &tessellation.evaluation);
            let last = geometry.as_ref().or(evaluation).unwrap_or(&vertex);
            profile.apply_settings(&core, last.shader.interface(), &mut raster, &mut ops);
            if raster.modes.polygon_mode != [PolygonMode::Fill; 2] {
                inputs |= 1 << slot::EDGE_FLAG;
            }
        }
        let state = DrawState {
            vertex,
            tessellation,
            geometry,
            fragment,
            raster,
            ops,
            targets,
            samples_passed: self.queries.samples_passed(),
            statistics: self.queries.statistics().cloned(),
        };
        // Programs often set state to what it already is, and the renderer is quickest with the same `Arc`.
        let previous = self.cache.resolved.take().map(|resolved| resolved.state);
        Ok(Some(ResolvedState {
            shapes: Shapes::of(&state),
            state: previous
                .filter(|previous| same_state(previous, &state))
                .unwrap_or_else(|| Arc::new(state)),
            inputs,
            is_fixed_function: !self.programs.is_in_use(),
        }))
    }

    fn tessellation_state(
        &self,
        control: Option<StageState>,
        evaluation: Option<StageState>,
    ) -> Result<Option<Box<TessellationState>>> {
        let Some(evaluation) = evaluation else {
            ensure!(control.is_none(), INVALID_OPERATION, "there is no tessellation evaluation shader");
            return Ok(None);
        };
        let (patch_vertices, default_levels) = (self.vertex.patch.vertices, self.vertex.patch.default_levels);
        Ok(Some(Box::new(TessellationState { control, evaluation, patch_vertices, default_levels })))
    }

    pub(super) fn stage_state(&mut self, kind: Stage, stage: &LinkedStage) -> Result<StageState> {
        let samplers = stage.sampler_units().zip(&stage.shader.interface().samplers);
        let block = |binding: usize| {
            let range = self.buffers.uniform_blocks.get(binding)?;
            range.buffer.as_ref()?.uniform_block(self.queue, kind, range.offset, range.available())
        };
        let buffer = |(binding, access): (BufferBinding, &Access)| {
            let range = match binding {
                BufferBinding::Storage(index) => self.buffers.storage_blocks.get(index)?,
                BufferBinding::Counters(index) => self.buffers.counters.get(index)?,
            };
            range.buffer.as_ref()?.range_for_shader(range.offset, range.available(), access.writes)
        };
        let images = stage.image_units().zip(&stage.shader.interface().images);
        Ok(StageState {
            images: images
                .map(|(unit, image)| self.textures.image_for(self.queue, unit, image.access))
                .collect::<Result<_>>()?,
            buffers: stage.buffer_bindings().zip(&stage.shader.interface().buffers).map(buffer).collect(),
            shader: stage.shader.clone(),
            blocks: stage.block_bindings().map(block).collect(),
            textures: samplers
                .map(|(unit, &sampler)| self.textures.texture_for(self.queue, unit, sampler))
                .collect::<Result<_>>()?,
        })
    }
}

fn same_state(a: &DrawState, b: &DrawState) -> bool {
    let same_optional = |a: &Option<StageState>, b: &Option<StageState>| match (a, b) {
        (Some(a), Some(b)) => same_stage(a, b),
        _ => a.is_none() && b.is_none(),
    };
    let same_tessellation = match (&a.tessellation, &b.tessellation) {
        (Some(a), Some(b)) => {
            same_optional(&a.control, &b.control)
                && same_stage(&a.evaluation, &b.evaluation)
                && (a.patch_vertices, a.default_levels) == (b.patch_vertices, b.default_levels)
        }
        (a, b) => a.is_none() && b.is_none(),
    };
    same_stage(&a.vertex, &b.vertex)
        && same_tessellation
        && same_optional(&a.fragment, &b.fragment)
        && same_optional(&a.geometry, &b.geometry)
        && Arc::ptr_eq(&a.targets, &b.targets)
        && address(&a.samples_passed) == address(&b.samples_passed)
        && address(&a.statistics) == address(&b.statistics)
        && a.raster == b.raster
        && a.ops == b.ops
}

fn same_stage(a: &StageState, b: &StageState) -> bool {
    let place =
        |block: &Option<MemoryRange>| block.as_ref().map(|range| (range.memory.as_ptr(), range.clamped()));
    Arc::ptr_eq(&a.shader, &b.shader)
        && a.textures.iter().map(address).eq(b.textures.iter().map(address))
        && a.blocks.iter().map(place).eq(b.blocks.iter().map(place))
        && a.buffers.iter().map(place).eq(b.buffers.iter().map(place))
        && a.images == b.images
}

fn address<T>(shared: &Option<Arc<T>>) -> Option<*const T> {
    shared.as_ref().map(Arc::as_ptr)
}
