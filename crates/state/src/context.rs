//! A context, and the objects that it shares with others.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use parking_lot::Mutex;
use vertigl_pipeline::{Fence, Queue};

use crate::{Api, Buffer, Caps, Immediate, ListMode, Names, Version};
use crate::{buffer, debug, draw, feedback, image, legacy, program, query, raster, vertex};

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

/// The program's own memory, into which client-side vertex arrays and indices point.
pub trait ClientMemory {
    fn bytes(&self, address: usize, len: usize) -> &[u8];

    /// False if reading these bytes would certainly crash. It may take a system call.
    fn may_exist(&self, address: usize, len: usize) -> bool;
}

#[derive(Default)]
pub struct ShareGroup {
    pub buffers: Mutex<Names<Arc<Buffer>>>,
    /// Grows whenever a buffer gets other memory than some context's resolved draw state may hold.
    pub(crate) buffer_generation: AtomicU64,
    pub(crate) syncs: Mutex<Names<Fence>>,
    pub programs: program::Shared,
    pub images: image::Shared,
    pub legacy: legacy::Shared,
}

pub struct Context {
    pub api: Api,
    pub version: Version,
    pub settings: ContextSettings,
    pub shared: Arc<ShareGroup>,
    pub window_system: Option<Arc<dyn WindowSystem>>,
    pub immediate: Immediate,
    /// `Some` between `glNewList` and `glEndList`.
    pub list_mode: Option<ListMode>,
    pub debug: debug::State,
    pub buffers: buffer::Bindings,
    pub vertex: vertex::State,
    pub raster: raster::State,
    pub programs: program::State,
    pub images: image::State,
    pub legacy: legacy::State,
    pub feedback: feedback::State,
    pub queries: query::State,
    pub queue: Queue,
    pub(crate) draws: draw::Cache,
}

impl Context {
    pub fn new(settings: ContextSettings, share: Option<Arc<ShareGroup>>) -> Self {
        let shared = share.unwrap_or_default();
        Self {
            api: settings.caps.api().profile(),
            version: settings.caps.version(),
            settings,
            window_system: None,
            immediate: Immediate::Idle,
            list_mode: None,
            debug: debug::State::new(settings.debug),
            buffers: buffer::Bindings::default(),
            vertex: vertex::State::new(&settings),
            raster: raster::State::new(settings.caps.api().profile()),
            programs: program::State::default(),
            images: image::State::new(&settings),
            legacy: legacy::State::default(),
            feedback: feedback::State::default(),
            queries: query::State::default(),
            queue: Queue::default(),
            draws: draw::Cache::default(),
            shared,
        }
    }

    #[inline]
    pub fn is_compat(&self) -> bool {
        self.api == Api::Compat
    }

    #[inline]
    pub fn is_core(&self) -> bool {
        self.api == Api::Core
    }

    #[inline]
    pub fn is_es(&self) -> bool {
        self.api == Api::Es
    }

    /// Makes the next draw resolve its state afresh.
    #[inline]
    pub fn invalidate(&mut self) {
        self.draws.is_fresh = false;
    }

    /// Queues the `glBegin` primitives that are waiting for more of their kind.
    pub fn flush_vertices(&mut self) {
        if self.immediate == Immediate::Pending {
            legacy::flush_vertices(self);
        }
    }

    /// Completes all drawing, without presenting it, and lets go of what has been deleted.
    pub fn complete(&mut self) {
        self.flush_vertices();
        self.queue.finish();
        self.forget_stale_draw_state();
        debug::show_renderer_warnings();
    }

    /// `glFlush`.
    pub fn flush(&mut self) {
        self.flush_vertices();
        self.queue.flush();
        debug::show_renderer_warnings();
        self.show_front_buffer();
    }

    /// `glFinish`.
    pub fn finish(&mut self) {
        self.complete();
        self.show_front_buffer();
    }

    fn show_front_buffer(&mut self) {
        if let Some(window_system) = self.window_system.clone() {
            window_system.flushed(self);
        }
    }
}
