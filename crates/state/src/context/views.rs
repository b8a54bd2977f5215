//! Lends several parts at once to the commands that need them all.

use super::Context;
use super::command::Command;
use crate::buffer::BindingPoints;
use crate::compatibility::fixed_function::FixedFunction;
use crate::compatibility::immediate::BeginEnd;
use crate::compatibility::lists::Recorder;
use crate::compatibility::pixels::PixelPath;
use crate::compatibility::{AttributeGroups, ClientArrays};
use crate::draw::Drawer;
use crate::transfer::Transfers;

/// Borrows the parts one by one, so that the others stay free.
macro_rules! drawer {
    ($context:expr) => {
        crate::draw::Drawer {
            caps: &$context.settings.caps,
            cache: &mut $context.draw_cache,
            buffers: &$context.buffers,
            vertex: &mut $context.vertex,
            raster: &$context.raster,
            programs: &$context.programs,
            textures: &mut $context.textures,
            framebuffers: &mut $context.framebuffers,
            feedback: &mut $context.feedback,
            queries: &$context.queries,
            profile: &mut $context.fixed_function,
            queue: &mut $context.queue,
        }
    };
}

pub(super) use drawer;

impl Context {
    #[inline(always)]
    pub fn binding_points(&mut self) -> BindingPoints<'_> {
        let (captured, is_feedback_active) = self.feedback.bound.binding_points();
        BindingPoints {
            buffers: &mut self.buffers,
            elements: &mut self.vertex.array.element_buffer,
            captured,
            is_feedback_active,
        }
    }

    pub fn transfers(&mut self) -> Transfers<'_> {
        Transfers {
            caps: &self.settings.caps,
            pixel_modes: &mut self.pixel_modes,
            buffers: &self.buffers,
            textures: &mut self.textures,
            framebuffers: &mut self.framebuffers,
            raster: &self.raster,
            queries: &self.queries,
            queue: &self.queue,
        }
    }

    #[inline(always)]
    pub(super) fn drawer(&mut self) -> Drawer<'_, FixedFunction> {
        drawer!(self)
    }

    #[inline(always)]
    pub fn begin_end(&mut self) -> BeginEnd<'_> {
        BeginEnd { state: &mut self.immediate, debug: &mut self.debug, draw: drawer!(self) }
    }

    #[inline(always)]
    pub fn recorder(&mut self) -> Recorder<'_, Command> {
        let immediate = BeginEnd { state: &mut self.immediate, debug: &mut self.debug, draw: drawer!(self) };
        Recorder { lists: &mut self.lists, immediate }
    }

    #[inline(always)]
    pub fn client_arrays(&mut self) -> ClientArrays<'_> {
        ClientArrays {
            state: &mut self.arrays,
            vertex: &mut self.vertex,
            buffers: &self.buffers,
            fixed_function: &mut self.fixed_function,
        }
    }

    pub fn pixel_path(&mut self) -> PixelPath<'_> {
        PixelPath { state: &mut self.pixels, pixel_modes: &mut self.pixel_modes, draw: drawer!(self) }
    }

    pub fn attribute_groups(&mut self) -> AttributeGroups<'_> {
        AttributeGroups {
            stacks: &mut self.stacks,
            arrays: &mut self.arrays,
            buffers: &mut self.buffers,
            vertex: &mut self.vertex,
            raster: &mut self.raster,
            textures: &mut self.textures,
            framebuffers: &mut self.framebuffers,
            pixel_modes: &mut self.pixel_modes,
            fixed_function: &mut self.fixed_function,
            pixels: &mut self.pixels,
            list_base: &mut self.lists.base,
        }
    }
}
