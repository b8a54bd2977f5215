//! Remembers plans, and with them their kernels, by the shaders and modes that they were made for.
//!
//! Each set of shaders has a [`VariantCache`] of its own, so that one program's states crowd out no other's,
//! and a deleted program's plans go together. Past the limit for all of them, random plans are dropped.

use std::sync::{Arc, Weak};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use vertigl_ir::shader::{PerStage, Shader};

use super::Plan;
use super::key::PlanKey;
use crate::DrawState;
use crate::cache::{Dice, VariantCache};

/// For all sets together. The kernels of a small plan take 8 KiB.
const MOST_PLANS: usize = 8192;
/// How many sets may be added between looks for those with deleted shaders.
const SWEEP_INTERVAL: usize = 16;

/// The plans of one set of shaders.
struct Variants {
    /// Keeps the shaders' addresses, which are the key, from being used again.
    shaders: PerStage<Option<Weak<dyn Shader>>>,
    plans: VariantCache<PlanKey, Arc<Plan>>,
}

#[derive(Default)]
pub struct PlanCache {
    sets: IndexMap<PerStage<usize>, Variants, FxBuildHasher>,
    plan_count: usize,
    added_since_sweep: usize,
    dice: Dice,
}

impl PlanCache {
    /// Also says whether the plan had to be made.
    pub(super) fn plan(&mut self, state: &DrawState, key: PlanKey) -> (Arc<Plan>, bool) {
        let shaders = state.stages().map(|stage| stage.map(|stage| &stage.shader));
        let addresses = shaders.map(|shader| shader.map_or(0, |shader| Arc::as_ptr(shader).addr()));
        if let Some(plan) = self.sets.get(&addresses).and_then(|variants| variants.plans.get(&key)) {
            return (plan.clone(), false);
        }
        self.make_room();
        let variants = self.sets.entry(addresses).or_insert_with(|| {
            self.added_since_sweep += 1;
            let shaders = shaders.map(|shader| shader.map(Arc::downgrade));
            Variants { shaders, plans: VariantCache::default() }
        });
        let interfaces = shaders.map(|shader| shader.map(|shader| shader.interface()));
        let mut plan = Plan::new(&key, state.vertex.shader.interface(), interfaces);
        // Even among the most fellows that there can be, this search costs less than a kernel.
        variants.plans.values().for_each(|fellow| plan.share_kernels(fellow));
        let plan = Arc::new(plan);
        self.plan_count -= variants.count();
        variants.plans.insert(key, plan.clone());
        self.plan_count += variants.count();
        (plan, true)
    }

    fn make_room(&mut self) {
        if self.added_since_sweep >= SWEEP_INTERVAL {
            self.added_since_sweep = 0;
            self.sets.retain(|_, variants| {
                variants.shaders.iter().flatten().all(|shader| shader.strong_count() > 0)
            });
            self.plan_count = self.sets.values().map(|variants| variants.count()).sum();
        }
        if self.plan_count >= MOST_PLANS {
            // Of two sets the larger loses a plan, or a few large ones would crowd out all the small.
            let candidates = [(); 2].map(|()| self.dice.below(self.sets.len()));
            let index = std::cmp::max_by_key(candidates[0], candidates[1], |&index| self.sets[index].count());
            self.sets[index].plans.drop_one();
            self.plan_count -= 1;
            if self.sets[index].count() == 0 {
                self.sets.swap_remove_index(index);
            }
        }
    }
}

impl Variants {
    fn count(&self) -> usize {
        self.plans.values().len()
    }
}

#[cfg(test)]
mod tests {
    use vertigl_format::Swizzle;

    use super::*;
    use crate::plan::Purpose;
    use crate::work::Resampler;
    use crate::{
        AttributeSource, ColorTarget, Draw, Extent, Filter, Image, Rate, Rect, Resampling, VertexLayout,
    };

    /// Draws that differ in their shaders or only in a divisor.
    fn draw(shaders: &Resampler, divisor: u32) -> Draw {
        let image = Image::new(vertigl_format::Storage::RGBA8, Extent::flat(1, 1)).unwrap();
        let target =
            ColorTarget { image: image.clone(), location: 0, components: [0, 1, 2, 3], has_alpha: true };
        let (swizzle, area) = ([Swizzle::Zero; 4], Rect::sized(0, 0, 1, 1));
        let job = Resampling {
            source: image,
            swizzle,
            filter: Filter::Nearest,
            target,
            area,
            origin: [0.0; 2],
            step: [0.0; 2],
        };
        let (format, rate) = (vertigl_format::VertexFormat::floats(4), Rate::Instance { divisor });
        let attributes = vec![AttributeSource { slot: 0, buffer: 0, format, offset: 0, rate }];
        Draw { layout: Arc::new(VertexLayout { attributes }), ..shaders.draw_of(job) }
    }

    fn misses(cache: &mut PlanCache, draws: &[Draw]) -> usize {
        let is_new = |draw: &&Draw| cache.plan(&draw.state, PlanKey::new(draw, Purpose::Draw, &[], 1)).1;
        draws.iter().filter(is_new).count()
    }

    #[test]
    fn a_tenth_more_programs_than_fit_are_mostly_found() {
        let programs = Vec::from_iter((0..MOST_PLANS * 11 / 10).map(|_| Resampler::default()));
        let (draws, mut cache) =
            (Vec::from_iter(programs.iter().map(|shaders| draw(shaders, 1))), PlanCache::default());
        let rounds = [(); 3].map(|()| misses(&mut cache, &draws));
        assert!(rounds[2] < draws.len() / 4, "{rounds:?}");
        assert_eq!(cache.plan_count, MOST_PLANS);
    }

    #[test]
    fn plans_that_differ_in_one_stage_share_the_other_stage_kernel() {
        let (shaders, mut cache) = (Resampler::default(), PlanCache::default());
        let [a, b] = [1, 2].map(|divisor| draw(&shaders, divisor));
        let [a, b] = [a, b].map(|draw| cache.plan(&draw.state, PlanKey::new(&draw, Purpose::Draw, &[], 1)).0);
        assert!(Arc::ptr_eq(&a.fragment.kernel, &b.fragment.kernel));
        assert!(!Arc::ptr_eq(&a.vertex.1, &b.vertex.1));
    }
}
