//! The entry points that only the compatibility profile has.

mod arrays;
mod es1;
mod evaluators;
mod immediate;
mod lists;
mod matrices;
mod parameters;
mod pixels;
mod render_modes;
mod stacks;

use vertigl_caps::Feature;
use vertigl_state::{Component, Context, Result};

use super::vertex_values::filled;
use super::{Effect, call_or, record_as};

#[inline]
fn floats<T: Component, const N: usize>(values: [T; N]) -> [f32; N] {
    values.map(T::to_f32)
}

#[inline]
fn require_compatibility(gl: &Context) -> Result {
    Ok(gl.caps().require(Feature::Compatibility)?)
}

/// Like [`super::call_or`], but refused outside the compatibility profile.
#[inline]
fn call<T: Default>(name: &'static str, effect: Effect, body: impl FnOnce(&mut Context) -> Result<T>) -> T {
    call_or(name, effect, T::default(), |gl| require_compatibility(gl).and_then(|()| body(gl)))
}

/// Like [`record_as`], but refused outside the compatibility profile.
#[inline]
fn record(name: &'static str, effect: Effect, body: impl Fn(&mut Context) -> Result + Send + Sync + 'static) {
    record_as(name, effect, move |gl| require_compatibility(gl).and_then(|()| body(gl)));
}
