//! Contexts as programs hold them, and what is current on each thread.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use once_cell::sync::Lazy;
use parking_lot::Mutex;
use vertigl_pipeline::Queue;
use vertigl_state::{Context, ContextSettings, ShareGroup, WindowSystem};

use super::drawable::{Drawable, Size};
use super::guard;
use crate::api;

/// A context, which one thread at a time may borrow.
pub struct ContextSlot {
    /// Empty while the context is current.
    idle: Mutex<Option<Box<Context>>>,
    share_group: ShareGroup,
    pub settings: ContextSettings,
}

/// The context is current on another thread.
#[derive(Debug)]
pub struct InUse;

impl ContextSlot {
    pub fn new(settings: ContextSettings, share: Option<&Self>) -> Arc<Self> {
        let share_group = share.map(|other| other.share_group.clone()).unwrap_or_default();
        let context = Box::new(Context::new(settings, &share_group, Arc::new(CurrentWindow)));

        Arc::new(Self { share_group, idle: Mutex::new(Some(context)), settings })
    }

    pub fn is_es(&self) -> bool {
        self.settings.caps.api().is_embedded()
    }

    /// Whether a context with these settings may share this one's objects.
    pub fn can_share_with(&self, other: &ContextSettings) -> bool {
        (self.settings.lose_context_on_reset, self.settings.no_error)
            == (other.lose_context_on_reset, other.no_error)
    }

    /// Runs `action` on the context if it is current on this thread or on none.
    pub fn with<T>(self: &Arc<Self>, action: impl FnOnce(&mut Context) -> T) -> Result<T, InUse> {
        if self.is_current() {
            return api::with_current(action).ok_or(InUse);
        }
        self.idle.lock().as_deref_mut().map(action).ok_or(InUse)
    }

    pub fn is_current(self: &Arc<Self>) -> bool {
        with_binding(|binding| Arc::ptr_eq(&binding.context, self)).unwrap_or(false)
    }
}

/// What a context draws to and reads from.
#[derive(Clone)]
pub struct Drawables {
    pub draw: Arc<Drawable>,
    pub read: Arc<Drawable>,
}

impl Drawables {
    pub fn both(drawable: Arc<Drawable>) -> Self {
        Self { draw: drawable.clone(), read: drawable }
    }
}

struct Binding {
    context: Arc<ContextSlot>,
    drawables: Option<Drawables>,
    /// The same in the terms of the interface that made it current.
    description: Box<dyn Any>,
}

thread_local! {
    /// No destructor: Rust's would run at `exit` before the program's handlers, which may still call GL.
    static BINDING: RefCell<ManuallyDrop<Option<Binding>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

fn with_binding<T>(read: impl FnOnce(&Binding) -> T) -> Option<T> {
    BINDING.with_borrow(|binding| binding.as_ref().map(read))
}

fn replace_binding(new: Option<Binding>) -> Option<Binding> {
    BINDING.with_borrow_mut(|binding| std::mem::replace(&mut **binding, new))
}

/// The description given to [`make_current`], if the current context came through the interface of `T`.
pub fn current<T: Any + Clone>() -> Option<T> {
    with_binding(|binding| binding.description.downcast_ref().cloned())?
}

pub fn current_drawable() -> Option<Arc<Drawable>> {
    with_binding(|binding| Some(binding.drawables.as_ref()?.draw.clone()))?
}

/// Replaces whatever is current on this thread. Without drawables there is no default framebuffer.
pub fn make_current(
    slot: &Arc<ContextSlot>,
    drawables: Option<Drawables>,
    description: impl Any,
) -> Result<(), InUse> {
    let previous = slot.is_current().then(take_current).flatten();
    let mut context = match previous {
        Some((_, context)) => context,
        None => slot.idle.lock().take().ok_or(InUse)?,
    };
    release();

    let surface = |drawable: &Arc<Drawable>| {
        drawable.follow_window(&context.queue);
        drawable.surface.clone()
    };
    let draw = drawables.as_ref().map(|both| surface(&both.draw));
    let read = drawables.as_ref().map(|both| match Arc::ptr_eq(&both.read, &both.draw) {
        true => both.read.surface.clone(),
        false => surface(&both.read),
    });
    context.framebuffers.bind_surfaces(&mut context.raster, draw, read);
    api::make_current(Some(context));
    replace_binding(Some(Binding { context: slot.clone(), drawables, description: Box::new(description) }));
    release_at_thread_exit();
    Ok(())
}

/// Leaves this thread without a context.
pub fn release() {
    if let Some((slot, context)) = take_current() {
        *slot.idle.lock() = Some(context);
    }
}

/// Like [`release`], if the current context came through the interface of `T`.
pub fn release_own<T: Any>() {
    if with_binding(|binding| binding.description.is::<T>()) == Some(true) {
        release();
    }
}

fn take_current() -> Option<(Arc<ContextSlot>, Box<Context>)> {
    if let Some(drawable) = current_drawable() {
        with_queue(|queue| drawable.leave(queue));
    }
    complete();
    let binding = replace_binding(None)?;
    Some((binding.context, api::make_current(None)?))
}

/// Lets `action` show, read, exchange or resize buffers, after all that the current context has drawn.
/// What it queues is then started. Without a context, it gets a queue of its own.
pub fn with_queue<T>(action: impl FnOnce(&Queue) -> T) -> T {
    let mut action = Some(action);
    let result = api::with_current(|context| {
        context.flush_vertices();
        context.end_frame();
        context.invalidate();
        let result = action.take().map(|action| action(&context.queue));
        context.queue.flush();
        vertigl_state::debug::show_renderer_warnings();
        result
    });
    let fallback = || action.expect("the action has not panicked")(&Queue::default());
    result.flatten().unwrap_or_else(fallback)
}

/// Completes the current context's rendering.
pub fn complete() {
    api::with_current(|context| {
        context.end_frame();
        context.invalidate();
        context.complete();
    });
}

/// Like [`complete`], and shows the front buffer.
pub fn finish() {
    if let Some(drawable) = current_drawable() {
        with_queue(|queue| drawable.present_front(queue));
    }
    complete();
}

/// A single buffer is our copy of a window or pixmap, so it has to take in what others have drawn there.
pub fn take_in_native_drawing() {
    finish();
    if let Some(drawable) = current_drawable().filter(|drawable| !drawable.surface.config().double_buffered) {
        with_queue(|queue| drawable.load_front(queue));
    }
}

/// A thread that ends with a context current must not keep it from the others.
fn release_at_thread_exit() {
    extern "C" fn thread_is_ending(_: *mut c_void) {
        guard((), release);
    }
    static KEY: Lazy<Option<libc::pthread_key_t>> = Lazy::new(|| {
        let mut key = 0;
        // SAFETY: the library is never unloaded, so the destructor stays valid.
        (unsafe { libc::pthread_key_create(&mut key, Some(thread_is_ending)) } == 0).then_some(key)
    });
    if let Some(key) = *KEY {
        // SAFETY: the key exists. Any value but null arms the destructor.
        unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
    }
}

struct CurrentWindow;

impl WindowSystem for CurrentWindow {
    fn flushed(&self, context: &mut Context) {
        if current_drawable().is_some_and(|drawable| drawable.present_front(&context.queue)) {
            context.invalidate();
        }
    }

    fn check_size(&self, context: &mut Context, corner: [i32; 2]) {
        let [width, height] = corner.map(|side| side.max(0) as u32);
        if let Some(drawable) =
            current_drawable().filter(|drawable| drawable.resize_is_due(Size { width, height }))
        {
            context.flush_vertices();
            drawable.follow_window(&context.queue);
            context.invalidate();
        }
    }
}
