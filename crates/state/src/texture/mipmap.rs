//! Deriving the smaller levels of a texture from its base level.

use vertigl_caps::Api;
use vertigl_format::Encoding;
use vertigl_gl as gl;
use vertigl_pipeline::Queue;

use super::formats::can_make_mipmaps;
use super::object::{Level, TextureState};
use super::picture::{Plane, Region};
use super::resample::reduce;
use super::shape::LevelShape;
use super::target::Target;
use super::{Textures, no_memory};
use crate::{Result, Selector, ensure, invalid_operation};

impl Textures {
    pub fn generate_mipmap(&mut self, queue: &Queue, selector: Selector) -> Result {
        let object = self.texture(selector, Target::has_mipmaps)?;
        let mut state = object.lock();
        let base = state.base_level();
        let Some(LevelShape { format, .. }) = state.shape(base) else {
            ensure!(
                !object.target.is_cubic(),
                INVALID_OPERATION,
                "the cube map's faces are missing, or differ in size or format"
            );
            return if self.caps.api() == Api::Es {
                Err(invalid_operation!("level {base} has not been specified"))
            } else {
                Ok(())
            };
        };
        let has_means = can_make_mipmaps(&self.caps, format);
        ensure!(has_means, INVALID_OPERATION, "mipmaps cannot be made of {}", gl::name(format.name));
        (0..object.target.faces()).try_for_each(|face| self.make_mipmaps(queue, &mut state, face))
    }

    /// Derives the levels of one face from its base level.
    pub(super) fn make_mipmaps(&mut self, queue: &Queue, state: &mut TextureState, face: usize) -> Result {
        let Some(base) = state.level(state.base_level(), face).map(|level| level.shape) else {
            return Ok(());
        };
        let levels = state.mipmap_levels(base.size);
        let as_light = base.format.storage.encoding == Encoding::Srgb
            && state.parameters.sampler.srgb_decode == gl::DECODE_EXT;
        let first_plane = |level: &Level| -> Plane { level.picture.first().with_srgb(as_light) };
        for level in levels.clone().skip(1).filter(|_| !base.is_empty()) {
            let shape = LevelShape { size: state.target.reduced(base.size, level - levels.start), ..base };
            if state.level(level, face).is_none_or(|existing| existing.shape != shape) {
                state.resolved = None;
                state.define(level, face, shape).ok_or_else(no_memory)?;
                self.generation.advance();
            }
            let Some(source) = state.level(level - 1, face).map(first_plane) else { break };
            let Some(target) = state.level_mut(level, face) else { break };
            reduce(queue, &source, &first_plane(target)).ok_or_else(no_memory)?;
        }
        // Compressing last keeps each level's error out of the smaller ones.
        for level in levels.skip(1).filter(|_| !base.is_empty()) {
            state
                .level_mut(level, face)
                .and_then(|level| level.compress(queue, Region::whole(level.shape.size)));
        }
        Ok(())
    }
}
