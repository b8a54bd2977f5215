//! The thread's current context, and the wrappers that every entry point runs in.
//!
//! A wrapper finds the context, readies it for the command's [`Effect`], sets the floating-point mode,
//! stops a panic, records the error and calls the debug callback. `call*` runs a command at once;
//! `record*` is for commands that a display list keeps.
//!
//! Reading the floating-point mode takes 5 ns, as long as all of `glVertex3f`. So the wrappers of the
//! most frequent commands skip it, and whatever those reach that does arithmetic takes a [`FloatMode`].

use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use vertigl_guest::{FloatMode, warn};
pub use vertigl_state::Effect;
use vertigl_state::{Command, Context, GlError, Result, Value, ensure_room, out_of_memory};

use super::pointers::{QueryType, write, write_value};

thread_local! {
    /// Empty while a command runs, so that no call from within it can alias the context. It has no
    /// destructor: programs still call OpenGL from their own exit handlers.
    static CURRENT: Cell<Option<&'static mut Context>> = const { Cell::new(None) };
}

/// Gives the calling thread a context, and hands back the one that it had.
pub fn make_current(context: Option<Box<Context>>) -> Option<Box<Context>> {
    let previous = CURRENT.replace(context.map(Box::leak))?;
    // SAFETY: the slot only ever holds a box that was leaked above.
    Some(unsafe { Box::from_raw(previous) })
}

/// Lends out the thread's context, if it has one, with nothing else done. `None` on a panic too.
pub fn with_current<T>(body: impl FnOnce(&mut Context) -> T) -> Option<T> {
    let context = CURRENT.take()?;
    let _mode = FloatMode::standard();
    let result = catch_unwind(AssertUnwindSafe(|| body(context)));
    CURRENT.set(Some(context));
    result.ok()
}

/// Runs a command that may change any state. If it fails, the result is zero or null.
#[inline]
pub fn call<T: Default>(name: &'static str, body: impl FnOnce(&mut Context) -> Result<T>) -> T {
    call_or(name, Effect::State, T::default(), body)
}

/// Runs a query, or another command that leaves the resolved draw state as it is.
#[inline]
pub fn call_hot<T: Default>(name: &'static str, body: impl FnOnce(&mut Context) -> Result<T>) -> T {
    call_or(name, Effect::Hot, T::default(), body)
}

/// Runs a command, and returns `fallback` if it fails.
#[inline]
pub fn call_or<T>(
    name: &'static str,
    effect: Effect,
    fallback: T,
    body: impl FnOnce(&mut Context) -> Result<T>,
) -> T {
    let (mut body, mut result) = (Some(body), fallback);
    enter_in_standard_mode(name, &mut |gl| {
        gl.prepare(effect)?;
        if let Some(body) = body.take() {
            result = body(gl)?;
        }
        Ok(())
    });
    result
}

/// Runs a command in the program's floating-point mode.
#[inline]
pub fn call_frequent(name: &'static str, effect: Effect, body: impl FnOnce(&mut Context) -> Result) {
    let mut body = Some(body);
    enter_shared(name, &mut |gl| {
        gl.prepare(effect)?;
        body.take().map_or(Ok(()), |body| body(gl))
    });
}

/// Runs a query, and stores every component of its answer in `out`.
pub unsafe fn answer<T: QueryType>(
    name: &'static str,
    out: *mut T,
    query: impl FnOnce(&mut Context) -> Result<Value>,
) {
    // SAFETY: the caller vouches for room for the answer.
    call_hot(name, |gl| query(gl).map(|value| unsafe { write_value(out, &value) }));
}

/// Runs a query of an address, and stores it in `out`.
pub unsafe fn answer_pointer(
    name: &'static str,
    out: *mut *mut c_void,
    query: impl FnOnce(&mut Context) -> Result<usize>,
) {
    // SAFETY: the caller vouches for room for the answer.
    call_hot(name, |gl| query(gl).map(|address| unsafe { write(out, address as *mut c_void) }));
}

/// Runs a command that is legal between `glBegin` and `glEnd`, in the program's floating-point mode.
/// The whole wrapper is inlined, so call this from a function that a family shares.
#[inline]
pub fn call_anywhere(name: &'static str, body: impl FnOnce(&mut Context) -> Result) {
    enter(name, body);
}

/// Runs or records a command that may change any state.
#[inline]
pub fn record(name: &'static str, body: impl Fn(&mut Context) -> Result + Send + Sync + 'static) {
    record_as(name, Effect::State, body);
}

/// Runs or records a command that leaves the resolved draw state as it is.
#[inline]
pub fn record_hot(name: &'static str, body: impl Fn(&mut Context) -> Result + Send + Sync + 'static) {
    record_as(name, Effect::Hot, body);
}

#[inline]
pub fn record_as(
    name: &'static str,
    effect: Effect,
    body: impl Fn(&mut Context) -> Result + Send + Sync + 'static,
) {
    call_or(name, Effect::Anywhere, (), |gl| {
        if gl.lists.is_open() {
            gl.record(Command { name, effect, run: Box::new(body) });
            return Ok(());
        }
        gl.prepare(effect)?;
        body(gl)
    });
}

/// Runs or records a command that reads an array, which is copied only for a display list.
/// It runs in the program's floating-point mode.
#[inline]
pub fn record_slice<T: Clone + Send + Sync + 'static>(
    name: &'static str,
    effect: Effect,
    values: &[T],
    body: impl Fn(&mut Context, &[T]) -> Result + Copy + Send + Sync + 'static,
) {
    enter_shared(name, &mut |gl| {
        if gl.lists.is_open() {
            ensure_room(size_of_val(values))?;
            let values = Box::<[T]>::from(values);
            gl.record(Command { name, effect, run: Box::new(move |gl| body(gl, &values)) });
            return Ok(());
        }
        gl.prepare(effect)?;
        body(gl, values)
    });
}

/// One copy of [`enter`] serves most entry points, which keeps the library small.
#[inline(never)]
fn enter_shared(name: &'static str, body: &mut dyn FnMut(&mut Context) -> Result) {
    enter(name, body);
}

#[inline(never)]
fn enter_in_standard_mode(name: &'static str, body: &mut dyn FnMut(&mut Context) -> Result) {
    enter(name, |gl| {
        let _mode = FloatMode::standard();
        body(gl)
    });
}

#[inline(always)]
fn enter(name: &'static str, body: impl FnOnce(&mut Context) -> Result) {
    CURRENT.with(|current| {
        let Some(context) = current.take() else { return report_no_context(name) };
        let result = catch_unwind(AssertUnwindSafe(|| body(context)));
        let result = result.unwrap_or_else(|_| Err(internal_error()));
        if let Err(error) = &result {
            context.debug.raise(name, error);
        }
        if context.is_checked() {
            super::check::review(context, name);
        }
        let has_messages = !context.debug.undelivered.is_empty();
        current.set(Some(context));
        if has_messages {
            super::debug::deliver_messages();
        }
    });
}

/// `GL_OUT_OF_MEMORY` is the one error after which OpenGL promises nothing about its state.
#[cold]
fn internal_error() -> GlError {
    out_of_memory!("vertigl failed internally; please report this with the message on stderr")
}

#[cold]
fn report_no_context(name: &str) {
    static REPORTED: Once = Once::new();
    REPORTED.call_once(|| {
        warn(format_args!("{name} was called on a thread with no current context; such calls do nothing"));
    });
}
