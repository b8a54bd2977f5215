//! Resolving everything about a draw but its vertices and uniforms.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use vertigl_guest::FloatMode;
use vertigl_ir::shader::Stage;
use vertigl_pipeline::{DrawState, MemoryRange, PolygonMode, StageState};

use super::Resolved;
use crate::program::LinkedStage;
use crate::query::Counter;
use crate::vertex::slot;
use crate::{Context, Result, image, invalid_operation, legacy, program};

impl Context {
    /// The state that a draw would have now.
    pub fn draw_state(&mut self) -> Result<Arc<DrawState>> {
        self.refresh()?;
        let state = self.draws.resolved.as_ref().map(|resolved| resolved.state.clone());
        state.ok_or_else(|| invalid_operation!("there is no vertex shader"))
    }

    #[inline]
    pub(super) fn refresh(&mut self) -> Result {
        if !self.draws.is_fresh {
            self.draws.resolved = self.resolve()?;
            self.draws.is_fresh = true;
        }
        Ok(())
    }

    /// Lets go of the objects that the last draw used, unless the next is sure to use them too.
    pub(crate) fn forget_stale_draw_state(&mut self) {
        if !self.draws.is_fresh {
            self.draws.resolved = None;
        }
    }

    /// Makes the next draw see the memory that other contexts have given to shared buffers.
    #[inline]
    pub(crate) fn follow_shared_buffers(&mut self) {
        if self.draws.buffer_generation != self.shared.buffer_generation.load(Relaxed) {
            self.invalidate();
        }
    }

    fn resolve(&mut self) -> Result<Option<Resolved>> {
        let _mode = FloatMode::standard();
        self.draws.buffer_generation = self.shared.buffer_generation.load(Relaxed);
        let stages = program::stages(self)?;
        let mut stage_state =
            |stage: Stage| stages[stage].as_ref().map(|linked| self.stage_state(stage, linked)).transpose();
        let (vertex, geometry, fragment) =
            (stage_state(Stage::Vertex)?, stage_state(Stage::Geometry)?, stage_state(Stage::Fragment)?);
        // Only now, because sampling a texture may have moved a level of it that is attached.
        let targets = image::draw_targets(self)?;
        let Some(vertex) = vertex else { return Ok(None) };
        let (mut raster, mut ops) = self.raster.resolve(self.api, &targets)?;
        let mut inputs = vertex.shader.interface().attributes;
        if self.is_compat() {
            legacy::amend(
                self,
                geometry.as_ref().unwrap_or(&vertex).shader.interface(),
                &mut raster,
                &mut ops,
            );
            if raster.modes.polygon_mode != [PolygonMode::Fill; 2] {
                inputs |= 1 << slot::EDGE_FLAG;
            }
        }
        let geometry_interface = geometry.as_ref().and_then(|stage| stage.shader.interface().geometry);
        let state = DrawState {
            vertex,
            geometry,
            fragment,
            raster,
            ops,
            targets,
            samples_passed: self.queries.counter(Counter::Samples).cloned(),
            primitives_generated: self.queries.counter(Counter::PrimitivesGenerated).cloned(),
        };
        // Programs often set state to what it already is, and the renderer is quickest with the same `Arc`.
        let previous = self.draws.resolved.take().map(|resolved| resolved.state);
        Ok(Some(Resolved {
            state: previous
                .filter(|previous| same_state(previous, &state))
                .unwrap_or_else(|| Arc::new(state)),
            inputs,
            geometry: geometry_interface
                .map(|interface| (interface.input_vertices, interface.output_vertices)),
            is_fixed_function: self.programs.current_name() == 0,
        }))
    }

    fn stage_state(&mut self, kind: Stage, stage: &LinkedStage) -> Result<StageState> {
        let samplers = stage.sampler_units().zip(&stage.shader.interface().samplers);
        let block = |binding: usize| {
            let range = self.buffers.uniform_blocks.get(binding)?;
            range.buffer.as_ref()?.uniform_block(&self.queue, kind, range.offset, range.available())
        };
        Ok(StageState {
            shader: stage.shader.clone(),
            blocks: stage.block_bindings().map(block).collect(),
            textures: samplers
                .map(|(unit, &sampler)| image::texture_for(self, unit, sampler))
                .collect::<Result<_>>()?,
        })
    }
}

fn same_state(a: &DrawState, b: &DrawState) -> bool {
    let same_optional = |a: &Option<StageState>, b: &Option<StageState>| match (a, b) {
        (Some(a), Some(b)) => same_stage(a, b),
        _ => a.is_none() && b.is_none(),
    };
    same_stage(&a.vertex, &b.vertex)
        && same_optional(&a.fragment, &b.fragment)
        && same_optional(&a.geometry, &b.geometry)
        && Arc::ptr_eq(&a.targets, &b.targets)
        && address(&a.samples_passed) == address(&b.samples_passed)
        && address(&a.primitives_generated) == address(&b.primitives_generated)
        && a.raster == b.raster
        && a.ops == b.ops
}

fn same_stage(a: &StageState, b: &StageState) -> bool {
    let place =
        |block: &Option<MemoryRange>| block.as_ref().map(|range| (range.memory.as_ptr(), range.clamped()));
    Arc::ptr_eq(&a.shader, &b.shader)
        && a.textures.iter().map(address).eq(b.textures.iter().map(address))
        && a.blocks.iter().map(place).eq(b.blocks.iter().map(place))
}

fn address<T>(shared: &Option<Arc<T>>) -> Option<*const T> {
    shared.as_ref().map(Arc::as_ptr)
}
