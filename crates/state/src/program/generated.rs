//! The fixed-function stages, compiled from generated source. Each is linked alone, and meets the
//! other stages through the built-in varyings.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use vertigl_caps::{Api, Caps};
use vertigl_glsl as glsl;
use vertigl_glsl::link::{self, Bindings, LinkOptions};
use vertigl_ir::shader::Stage;

use super::{Executable, LinkedStage};
use crate::{Context, Result, legacy, out_of_memory};

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Vertex(legacy::VertexKey),
    Fragment(legacy::FragmentKey),
}

pub(super) type Cache = Generations<Key, Arc<LinkedStage>>;

/// A bounded map that forgets what has not been used while a whole generation filled up.
pub(super) struct Generations<K, V> {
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

pub(super) fn cached(context: &mut Context, key: Key) -> Result<Arc<LinkedStage>> {
    context.programs.generated.get_or_make(key, |key| {
        let (stage, source) = match key {
            Key::Vertex(key) => (Stage::Vertex, legacy::vertex_source(key)),
            Key::Fragment(key) => (Stage::Fragment, legacy::fragment_source(key)),
        };
        build(stage, &source).map_err(|log| {
            crate::debug::warn(format_args!(
                "a generated shader is invalid; please report this.\n{log}{source}"
            ));
            out_of_memory!("vertigl could not build a shader of its own")
        })
    })
}

fn build(stage: Stage, source: &str) -> Result<Arc<LinkedStage>, String> {
    let caps = Caps::complete(Api::Compat);
    let compiled = glsl::compile(stage, source.as_bytes(), &caps);
    let module = compiled.module.ok_or(compiled.log)?;
    let program = link::link(&[module], &LinkOptions { caps: &caps, bindings: &Bindings::default() })?;
    Executable::new(0, program).stages[stage].take().ok_or_else(String::new)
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
