//! The fixed-function stages, compiled from generated source. Each is linked alone, and meets the
//! other stages through the built-in varyings.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use vertigl_ir::shader::Stage;

use super::fragment::{FragmentKey, fragment_source};
use super::vertex::{VertexKey, vertex_source};
use crate::program::LinkedStage;
use crate::{Result, out_of_memory};

#[derive(PartialEq, Eq, Hash)]
pub enum StageKey {
    Vertex(VertexKey),
    Fragment(FragmentKey),
}

#[derive(Default)]
pub struct StageCache(Generations<StageKey, Arc<LinkedStage>>);

/// A bounded map that forgets what has not been used while a whole generation filled up.
struct Generations<K, V> {
    young: FxHashMap<K, V>,
    old: FxHashMap<K, V>,
}

impl<K, V> Default for Generations<K, V> {
    fn default() -> Self {
        Self { young: FxHashMap::default(), old: FxHashMap::default() }
    }
}

impl<K: Eq + Hash, V: Clone> Generations<K, V> {
    const GENERATION: usize = 128;

    fn get_or_make(&mut self, key: K, make: impl FnOnce(&K) -> Result<V>) -> Result<V> {
        if let Some(value) = self.young.get(&key) {
            return Ok(value.clone());
        }
        let value = self.old.remove(&key).map_or_else(|| make(&key), Ok)?;
        if self.young.len() == Self::GENERATION {
            self.old = std::mem::take(&mut self.young);
        }
        self.young.insert(key, value.clone());
        Ok(value)
    }
}

impl StageCache {
    pub fn get(&mut self, key: StageKey) -> Result<Arc<LinkedStage>> {
        self.0.get_or_make(key, |key| {
            let (stage, source) = match key {
                StageKey::Vertex(key) => (Stage::Vertex, vertex_source(key)),
                StageKey::Fragment(key) => (Stage::Fragment, fragment_source(key)),
            };
            LinkedStage::from_source(stage, &source).map_err(|log| {
                vertigl_guest::warn(format_args!(
                    "a generated shader is invalid; please report this.\n{log}{source}"
                ));
                out_of_memory!("vertigl could not build a shader of its own")
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cache_is_bounded_and_keeps_what_is_in_use() {
        let mut cache = Generations::default();
        let mut builds_of_favourite = 0;
        for key in 1..10_000 {
            cache.get_or_make(key, |_| Ok(())).unwrap();
            let build = |_: &_| {
                builds_of_favourite += 1;
                Ok(())
            };
            cache.get_or_make(0, build).unwrap();
            assert!(cache.young.len() + cache.old.len() <= 256);
        }
        assert_eq!(builds_of_favourite, 1);
    }
}
