//! A context, which holds the parts and sends a command to those that it concerns.
//!
//! A rule is not written here, but in the part that it is about. An entry point calls a public part
//! itself, and passes it whatever others the rule needs. Commands that involve many parts borrow them
//! all at once, as the views in `views.rs`.

mod command;
mod dispatch;
mod get;

mod labels;
mod lists;
mod review;
mod views;

use std::sync::Arc;

use vertigl_caps::Caps;
use vertigl_pipeline::{Fence, Queue};

use crate::buffer::{Buffers, SharedBuffers};
use crate::checking::Checker;
use crate::compatibility::fixed_function::FixedFunction;
use crate::compatibility::immediate::{Immediate, Phase};
use crate::compatibility::lists::{Lists, SharedLists};
use crate::compatibility::pixels::PixelState;
use crate::compatibility::{AttributeStacks, ConventionalArrays};
use crate::debug::{DebugOutput, show_renderer_warnings};
use crate::draw::DrawCache;
use crate::feedback::TransformFeedback;
use crate::framebuffer::{Framebuffers, SharedRenderbuffers};
use crate::program::{Programs, SharedPrograms};
use crate::query::Queries;
use crate::raster::Raster;
use crate::sync::{Syncs, flushed_fence};
use crate::texture::{SharedTextures, StorageGeneration, Textures};
use crate::transfer::PixelModes;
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
    arrays: ConventionalArrays,
    pixels: PixelState,
    stacks: AttributeStacks,
    checker: Option<Box<Checker>>,
}

impl Context {
    pub fn new(settings: ContextSettings, shared: &ShareGroup, window_system: Arc<dyn WindowSystem>) -> Self {
        let (caps, shared, checker) = (settings.caps, shared.clone(), Checker::new(settings.debug));
        Self {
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
            arrays: ConventionalArrays::default(),
            pixels: PixelState::default(),
            stacks: AttributeStacks::default(),
            checker,
        }
    }

    #[inline]
    pub fn caps(&self) -> &Caps {
        &self.settings.caps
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
        self.framebuffers.forget_stale_view();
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
