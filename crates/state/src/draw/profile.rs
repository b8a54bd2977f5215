//! The one place where core code meets the compatibility profile.

use vertigl_ir::shader::Interface;
use vertigl_pipeline::{Draw, FragmentOps, Queue, RasterState};

use super::Drawer;
use crate::Result;
use crate::program::{BuiltInState, BuiltInUniform, GROUPS, OTHER_GROUP, Programs, Serials, Stages};
use crate::raster::Raster;
use crate::texture::Textures;
use crate::vertex::VertexArrays;

/// The core state that fixed function reads.
pub struct CoreState<'a> {
    pub vertex: &'a VertexArrays,
    pub raster: &'a Raster,
    pub programs: &'a Programs,
    pub textures: &'a Textures,
}

/// What the compatibility profile adds to a draw. It is a type parameter, so its calls are inlined.
pub trait Profile {
    /// Whether a command that usually leaves the resolved state alone has changed it.
    fn is_stale(&self) -> bool;

    fn mark_resolved(&mut self);

    /// Fills in the stages that the program in use lacks.
    fn complete_stages(&mut self, core: &CoreState, clamps_fragments: bool, stages: &mut Stages) -> Result;

    /// Adds the profile's settings to a draw's. `geometry` is the last stage before clipping.
    fn apply_settings(
        &mut self,
        core: &CoreState,
        geometry: &Interface,
        raster: &mut RasterState,
        ops: &mut FragmentOps,
    );

    /// The profile's share of [`Serials::groups`].
    fn serials(&self) -> [u64; GROUPS];

    /// As [`BuiltInState::write`].
    fn write_built_in(&self, core: &CoreState, uniform: &BuiltInUniform, words: &mut [u32]);

    /// Takes a draw from the renderer in selection and feedback mode, and otherwise hands it back.
    fn intercept(&mut self, queue: &mut Queue, draw: Draw) -> Option<Draw>;
}

impl<P> Drawer<'_, P> {
    #[inline]
    fn core(&self) -> CoreState<'_> {
        CoreState {
            vertex: self.vertex,
            raster: self.raster,
            programs: self.programs,
            textures: self.textures,
        }
    }

    pub(super) fn profile_and_core(&mut self) -> (&mut P, CoreState<'_>) {
        (
            self.profile,
            CoreState {
                vertex: self.vertex,
                raster: self.raster,
                programs: self.programs,
                textures: self.textures,
            },
        )
    }
}

impl<P: Profile> BuiltInState for Drawer<'_, P> {
    #[inline]
    fn serials(&self) -> Serials {
        let mut groups = self.profile.serials();
        groups[OTHER_GROUP] += self.raster.uniform_serial;
        Serials { context: self.programs.id, groups }
    }

    fn write(&self, uniform: &BuiltInUniform, words: &mut [u32]) {
        self.profile.write_built_in(&self.core(), uniform, words);
    }
}
