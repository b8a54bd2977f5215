//! Chooses which functions are inlined, and which become routines.
//!
//! Inlining gives the best code: constant arguments fold, what depends on uniforms leaves the kernel's
//! loop, and nothing passes through memory. But it copies a function for every path in the call tree,
//! and a ray marcher of forty lines has thousands of those.
//!
//! One threshold for every shader would not do. A low one slows the shaders that were small enough,
//! and a high one still lets many calls of middling functions add up. So a shader tries thresholds from
//! the highest down, and takes the first at which its code is small, or nearly as small as it can get.
//! A function becomes a routine if it is called from several places and, with its own callees
//! inlined, reaches the threshold. Any other copy then costs less than the threshold, so the code grows
//! in step with the source.

use vertigl_ir::shader::Inlining;

use super::StageCode;
use super::summary::Summaries;

/// Code of this cost compiles in some tens of milliseconds, and is ten times a game's largest shader.
const SMALL_COST: usize = 1 << 15;
/// Below the last, the call would cost about as much as the function.
const THRESHOLDS: [usize; 4] = [4096, 1024, 256, 64];

/// Which functions become routines.
#[derive(Clone, Copy)]
pub enum Policy {
    InlineAll,
    /// Those of at least this cost, which are called from several places.
    CallFrom(usize),
    CallAll,
}

impl Policy {
    /// `call_cost` is that of passing the arguments and results at one of the `sites`.
    pub fn calls(self, cost: usize, call_cost: usize, sites: usize) -> bool {
        match self {
            Self::InlineAll => false,
            Self::CallFrom(threshold) => sites > 1 && cost >= threshold.max(2 * call_cost),
            Self::CallAll => sites > 0,
        }
    }
}

/// The error is why the stage cannot be lowered in any way.
pub fn choose(code: &StageCode, inlining: Inlining) -> Result<Summaries, String> {
    if inlining == Inlining::Least {
        return Summaries::new(code, Policy::CallAll);
    }
    let inlined = Summaries::new(code, Policy::InlineAll);
    let suits = |plan: &Summaries| {
        plan.cost() <= SMALL_COST || inlining == Inlining::Most && !plan.may_spread_too_far()
    };
    if inlined.as_ref().is_ok_and(suits) {
        return inlined;
    }
    let mut plans = vec![inlined];
    plans.extend(THRESHOLDS.map(|threshold| Summaries::new(code, Policy::CallFrom(threshold))));
    let smallest = plans.iter().flatten().map(Summaries::cost).min().unwrap_or(0);
    let is_small = |plan: &Summaries| plan.cost() <= SMALL_COST.max(2 * smallest);
    let chosen = plans.iter().position(|plan| plan.as_ref().is_ok_and(is_small));
    plans.swap_remove(chosen.unwrap_or(THRESHOLDS.len()))
}
