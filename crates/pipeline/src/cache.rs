//! A bounded map for what is compiled from state, whose cost rises gently when there is too much of it.
//!
//! Programs go through the same states every frame. Dropping the least recently used entry is the worst
//! rule for such a cycle: one state more than fits, and nothing is ever found again. A random entry is
//! dropped instead, so the share that is found falls gradually.
//!
//! Some programs also make states that they never use again, and should not fill a large cache with them.
//! So the cache starts small, remembers the hashes of what it dropped, and gets room for one more entry
//! whenever one of those is asked for again. A cycle up to the greatest size is compiled twice at most.

use std::hash::{BuildHasher, Hash};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub struct VariantCache<K, V> {
    entries: IndexMap<K, V, FxBuildHasher>,
    room: usize,
    /// Searched only when something has had to be made, which costs far more.
    dropped: Vec<u64>,
    dice: Dice,
}

impl<K, V> Default for VariantCache<K, V> {
    fn default() -> Self {
        Self { entries: IndexMap::default(), room: FIRST_ROOM, dropped: Vec::new(), dice: Dice::default() }
    }
}

const FIRST_ROOM: usize = 64;
/// The most entries, and the most hashes remembered.
const MOST_ROOM: usize = 4096;

impl<K: Eq + Hash, V> VariantCache<K, V> {
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        let hash = FxBuildHasher.hash_one(&key);
        if let Some(position) = self.dropped.iter().position(|&dropped| dropped == hash) {
            self.dropped.swap_remove(position);
            self.room = MOST_ROOM.min(self.room + 1);
        }
        if self.entries.len() >= self.room {
            self.drop_one();
        }
        self.entries.insert(key, value);
    }

    pub(crate) fn drop_one(&mut self) {
        if self.dropped.len() >= MOST_ROOM {
            self.dropped.swap_remove(self.dice.below(MOST_ROOM));
        }
        let dropped = self.entries.swap_remove_index(self.dice.below(self.entries.len()));
        self.dropped.extend(dropped.map(|(key, _)| FxBuildHasher.hash_one(&key)));
    }

    pub(crate) fn values(&self) -> impl ExactSizeIterator<Item = &V> {
        self.entries.values()
    }
}

/// The same numbers in every run, so that timings repeat.
#[derive(Default)]
pub(crate) struct Dice(u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn misses(cache: &mut VariantCache<usize, ()>, keys: usize) -> usize {
        let mut misses = 0;
        for key in 0..keys {
            if cache.get(&key).is_none() {
                cache.insert(key, ());
                misses += 1;
            }
        }
        misses
    }

    #[test]
    fn keys_that_are_used_once_do_not_grow_it() {
        let mut cache = VariantCache::default();
        assert_eq!(misses(&mut cache, 10_000), 10_000);
        assert_eq!((cache.entries.len(), cache.dropped.len()), (FIRST_ROOM, MOST_ROOM));
    }

    #[test]
    fn a_long_cycle_is_found_from_its_third_round() {
        let mut cache = VariantCache::default();
        assert_eq!([(); 3].map(|()| misses(&mut cache, 500)), [500, 500 - FIRST_ROOM, 0]);
    }

    #[test]
    fn a_cycle_that_is_a_tenth_too_long_is_mostly_found() {
        let (mut cache, keys) = (VariantCache::default(), MOST_ROOM * 11 / 10);
        let rounds = [(); 6].map(|()| misses(&mut cache, keys));
        assert!(rounds[5] < keys / 4, "{rounds:?}");
        assert_eq!(cache.entries.len(), MOST_ROOM);
    }
}
