//! A context, which holds the parts and sends a command to those that it concerns.
//!
//! A rule is not written here, but in the part that it is about. An entry point calls a public part
//! itself, and passes it whatever others the rule needs. Commands that involve many parts borrow them
//! all at once, as [`Transfers`] and its like.

mod command;
mod dispatch;
mod get;
mod immediate;
mod labels;
mod lists;
mod review;

use std::fmt::Debug;
use std::sync::Arc;

use vertigl_caps::Caps;
use vertigl_pipeline::{Fence, Queue};

use crate::buffer::{BindingPoints, Buffers, SharedBuffers};
use crate::checking::Checker;
use crate::compatibility::fixed_function::FixedFunction;
use crate::compatibility::immediate::{BeginEnd, Immediate, Phase};
use crate::compatibility::lists::{Lists, SharedLists};
use crate::compatibility::pixels::{PixelPath, PixelState};
use crate::compatibility::{AttributeGroups, AttributeStacks, ClientArrays};
use crate::debug::{DebugOutput, show_renderer_warnings};
use crate::draw::{DrawCache, Drawer};
use crate::feedback::TransformFeedback;
use crate::framebuffer::{Framebuffers, SharedRenderbuffers};
use crate::program::{Programs, SharedPrograms};
use crate::query::Queries;
use crate::raster::Raster;
use crate::sync::{Syncs, flushed_fence};
use crate::texture::{SharedTextures, StorageGeneration, Textures};
use crate::transfer::{PixelModes, Transfers};
use crate::vertex::VertexArrays;

pub use command::{Command, Effect};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextSettings {
    pub caps: Caps,
    pub debug: bool,
    pub forward_compatible: bool,
    /// Only reported back: every context is robust.
    pub robust_access: bool,
    pub lose_context_on_reset: bool,
    /// Only reported back: errors are found all the same.
    pub no_error: bool,
}

/// What a context needs from GLX, EGL or OSMesa.
pub trait WindowSystem: Send + Sync {
    /// After `glFlush` or `glFinish`: show the front buffer if it has changed.
    fn flushed(&self, context: &mut Context);

    /// `glViewport` is about to run, as it does when a program has seen its window change size.
    /// `corner` is the new viewport's upper right one.
    fn check_size(&self, context: &mut Context, corner: [i32; 2]);
}

/// The objects that contexts have in common. A clone is another handle to the same ones.
#[derive(Clone, Default)]
pub struct ShareGroup {
    buffers: SharedBuffers,
    textures: Arc<SharedTextures>,
    renderbuffers: SharedRenderbuffers,
    storage_generation: StorageGeneration,
    programs: SharedPrograms,
    syncs: Syncs,
    lists: SharedLists<Command>,
}

pub struct Context {
    pub caps: Caps,
    pub debug: DebugOutput,
    pub buffers: Buffers,
    pub textures: Textures,
    pub raster: Raster,
    pub vertex: VertexArrays,
    pub programs: Programs,
    pub framebuffers: Framebuffers,
    pub pixel_modes: PixelModes,
    pub feedback: TransformFeedback,
    pub queries: Queries,
    pub syncs: Syncs,
    pub fixed_function: FixedFunction,
    pub lists: Lists<Command>,
    pub queue: Queue,
    settings: ContextSettings,
    window_system: Arc<dyn WindowSystem>,
    draw_cache: DrawCache,
    immediate: Immediate,
    pixels: PixelState,
    stacks: AttributeStacks,
    checker: Option<Box<Checker>>,
}

/// Borrows the parts one by one, so that the others stay free.
macro_rules! drawer {
    ($context:expr) => {
        crate::draw::Drawer {
            caps: &$context.caps,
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

use drawer;

impl Context {
    pub fn new(settings: ContextSettings, shared: &ShareGroup, window_system: Arc<dyn WindowSystem>) -> Self {
        let (caps, shared, checker) = (settings.caps, shared.clone(), Checker::new(settings.debug));
        Self {
            caps,
            debug: DebugOutput::new(settings.debug, checker.is_some()),
            buffers: Buffers::new(caps, shared.buffers),
            textures: Textures::new(caps, shared.textures, shared.storage_generation.clone()),
            raster: Raster::new(caps, settings.forward_compatible),
            vertex: VertexArrays::new(caps, checker.is_some()),
            programs: Programs::new(caps, shared.programs),
            framebuffers: Framebuffers::new(caps, shared.renderbuffers, shared.storage_generation),
            pixel_modes: PixelModes::new(caps),
            feedback: TransformFeedback::default(),
            queries: Queries::new(caps),
            syncs: shared.syncs,
            fixed_function: FixedFunction::default(),
            lists: Lists::new(shared.lists),
            queue: Queue::default(),
            settings,
            window_system,
            draw_cache: DrawCache::default(),
            immediate: Immediate::default(),
            pixels: PixelState::default(),
            stacks: AttributeStacks::default(),
            checker,
        }
    }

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
            caps: &self.caps,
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
    fn drawer(&mut self) -> Drawer<'_, FixedFunction> {
        drawer!(self)
    }

    #[inline(always)]
    pub fn begin_end(&mut self) -> BeginEnd<'_> {
        BeginEnd { state: &mut self.immediate, debug: &mut self.debug, draw: drawer!(self) }
    }

    #[inline(always)]
    pub fn client_arrays(&mut self) -> ClientArrays<'_> {
        ClientArrays {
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

    /// Makes the next draw resolve its state afresh.
    #[inline]
    pub fn invalidate(&mut self) {
        self.draw_cache.invalidate();
    }

    /// Queues the `glBegin` primitives that are waiting for more of their kind.
    pub fn flush_vertices(&mut self) {
        if self.immediate.phase == Phase::Pending {
            self.begin_end().flush_vertices();
        }
    }

    /// Completes all drawing, without presenting it, and lets go of what has been deleted.
    pub fn complete(&mut self) {
        self.flush_vertices();
        self.queue.finish();
        self.drawer().forget_stale_draw_state();
        show_renderer_warnings();
    }

    /// A fence behind all commands so far, for which any thread may wait.
    pub fn flushed_fence(&mut self) -> Fence {
        self.flush_vertices();
        flushed_fence(&self.queue)
    }

    /// `glFlush`.
    pub fn flush(&mut self) {
        self.flush_vertices();
        self.queue.flush();
        show_renderer_warnings();
        self.show_front_buffer();
    }

    /// `glFinish`.
    pub fn finish(&mut self) {
        self.complete();
        self.show_front_buffer();
    }

    fn show_front_buffer(&mut self) {
        self.window_system.clone().flushed(self);
    }
}
