//! Remembers plans, and with them their kernels, by the shaders and modes that they were made for.
//!
//! Programs go through the same states every frame. Dropping the least recently used entry is the worst
//! rule for such a cycle: one state more than fits, and nothing is ever found again. A random entry is
//! dropped instead, so the share that is found falls gradually.
//!
//! Some programs also make states that they never use again, and should not fill a large cache with them.
//! So each set of shaders has room for a few plans, remembers the hashes of those that it dropped, and
//! gets room for one more whenever one of them is asked for again. A cycle of any length is then compiled
//! twice at most.

use std::hash::BuildHasher;
use std::sync::{Arc, Weak};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use vertigl_ir::shader::{PerStage, Shader};

use super::Plan;
use super::key::PlanKey;
use crate::DrawState;

const FIRST_ROOM: usize = 64;
/// For one set of shaders: the most room, and the most hashes remembered. A new plan is compared with
/// each of its fellows, which at this many still costs less than a kernel.
const MOST_ROOM: usize = 4096;
/// For all sets together. The kernels of a small plan take 8 KiB.
const MOST_PLANS: usize = 8192;
/// How many sets may be added between looks for those with deleted shaders.
const SWEEP_INTERVAL: usize = 16;

/// The plans of one set of shaders.
struct Variants {
    /// Keeps the shaders' addresses, which are the key, from being used again.
    shaders: PerStage<Option<Weak<dyn Shader>>>,
    plans: IndexMap<PlanKey, Arc<Plan>, FxBuildHasher>,
    room: usize,
    dropped: IndexSet<u64, FxBuildHasher>,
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
            Variants { shaders, plans: IndexMap::default(), room: FIRST_ROOM, dropped: IndexSet::default() }
        });
        let interfaces = shaders.map(|shader| shader.map(|shader| shader.interface()));
        let mut plan = Plan::new(&key, state.vertex.shader.interface(), interfaces);
        variants.plans.values().for_each(|fellow| plan.share_kernels(fellow));
        let plan = Arc::new(plan);
        self.plan_count -= variants.plans.len();
        variants.insert(key, plan.clone(), &mut self.dice);
        self.plan_count += variants.plans.len();
        (plan, true)
    }

    fn make_room(&mut self) {
        if self.added_since_sweep >= SWEEP_INTERVAL {
            self.added_since_sweep = 0;
            self.sets.retain(|_, variants| {
                variants.shaders.iter().flatten().all(|shader| shader.strong_count() > 0)
            });
            self.plan_count = self.sets.values().map(|variants| variants.plans.len()).sum();
        }
        if self.plan_count >= MOST_PLANS {
            // Of two sets the larger loses a plan, or a few large ones would crowd out all the small.
            let candidates = [(); 2].map(|()| self.dice.below(self.sets.len()));
            let index =
                std::cmp::max_by_key(candidates[0], candidates[1], |&index| self.sets[index].plans.len());
            self.sets[index].drop_one(&mut self.dice);
            self.plan_count -= 1;
            if self.sets[index].plans.is_empty() {
                self.sets.swap_remove_index(index);
            }
        }
    }
}

impl Variants {
    fn insert(&mut self, key: PlanKey, plan: Arc<Plan>, dice: &mut Dice) {
        if self.dropped.swap_remove(&FxBuildHasher.hash_one(&key)) {
            self.room = MOST_ROOM.min(self.room + 1);
        }
        if self.plans.len() >= self.room {
            self.drop_one(dice);
        }
        self.plans.insert(key, plan);
    }

    fn drop_one(&mut self, dice: &mut Dice) {
        if self.dropped.len() >= MOST_ROOM {
            self.dropped.swap_remove_index(dice.below(MOST_ROOM));
        }
        let dropped = self.plans.swap_remove_index(dice.below(self.plans.len()));
        self.dropped.extend(dropped.map(|(key, _)| FxBuildHasher.hash_one(&key)));
    }
}

/// The same numbers in every run, so that timings repeat.
#[derive(Default)]
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }
}

#[cfg(test)]
mod tests {
    use vertigl_format::Swizzle;

    use super::*;
    use crate::plan::Purpose;
    use crate::work::Resampler;
    use crate::*;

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
    fn a_long_cycle_of_states_is_found_from_its_third_round() {
        let (shaders, mut cache) = (Resampler::default(), PlanCache::default());
        let draws = Vec::from_iter((1..=500).map(|divisor| draw(&shaders, divisor)));
        assert_eq!(misses(&mut cache, &draws), 500);
        assert_eq!(cache.plan_count, FIRST_ROOM);
        assert!(misses(&mut cache, &draws) < 500);
        assert_eq!(misses(&mut cache, &draws), 0);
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
