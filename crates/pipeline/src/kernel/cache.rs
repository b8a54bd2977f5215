//! Remembers kernels by the shaders and state that they were built for.

use std::hash::Hash;
use std::sync::{Arc, OnceLock, Weak};

use rustc_hash::FxHashMap;
use vertigl_codegen::Kernel;
use vertigl_ir::shader::Shader;

use super::{FragmentKey, StageKey, VertexKey};
use crate::DrawState;
use crate::record::{RecordModes, Records};

/// Past either limit, the half that was used longest ago is dropped.
const MAX_LINKAGES: usize = 1024;
const MAX_VARIANTS: usize = 64;
/// How many linkages may be added between looks for those of deleted shaders.
const SWEEP_INTERVAL: usize = 16;

/// Compiled by the first thread that needs it, and never if nothing is drawn with it.
pub type LazyKernel = OnceLock<Kernel>;

/// Shaders that run together, and the records that they agree on.
pub struct Linkage {
    pub modes: RecordModes,
    pub records: Records,
}

/// The kernels of one linkage.
pub struct Variants {
    pub linkage: Arc<Linkage>,
    /// With and without bounds checks.
    pub vertex: Recent<VertexKey, Arc<[LazyKernel; 2]>>,
    pub geometry: Recent<StageKey, Arc<LazyKernel>>,
    pub fragment: Recent<FragmentKey, Arc<LazyKernel>>,
    /// Keeps the shaders' addresses, which are the key, from being used again.
    shaders: [Option<Weak<dyn Shader>>; 3],
}

impl Variants {
    /// How many kernels have ever been added.
    pub fn added(&self) -> usize {
        self.vertex.added + self.geometry.added + self.fragment.added
    }
}

#[derive(Default)]
pub struct KernelCache {
    linkages: Recent<([usize; 3], RecordModes), Variants, MAX_LINKAGES>,
    /// How many linkages had been added at the last look for those of deleted shaders.
    swept_at: usize,
}

impl KernelCache {
    pub fn variants(&mut self, state: &DrawState, modes: RecordModes) -> &mut Variants {
        if self.linkages.added >= self.swept_at + SWEEP_INTERVAL {
            self.swept_at = self.linkages.added;
            let is_alive = |variants: &Variants| {
                variants.shaders.iter().flatten().all(|shader| shader.strong_count() > 0)
            };
            self.linkages.entries.retain(|_, (variants, _)| is_alive(variants));
        }
        let shaders = state.stages().map(|stage| stage.map(|stage| &stage.shader));
        let key = (shaders.map(|shader| shader.map_or(0, |shader| Arc::as_ptr(shader).addr())), modes);
        self.linkages.get_or_insert_with(&key, || {
            let producer = shaders[1].unwrap_or(&state.vertex.shader).interface();
            let records = Records::new(producer, shaders[2].map(|shader| shader.interface()), &key.1);
            Variants {
                linkage: Arc::new(Linkage { modes: key.1.clone(), records }),
                vertex: Recent::default(),
                geometry: Recent::default(),
                fragment: Recent::default(),
                shaders: shaders.map(|shader| shader.map(Arc::downgrade)),
            }
        })
    }
}

/// A map that holds its most recently used entries, `LIMIT` at most.
pub struct Recent<K, V, const LIMIT: usize = MAX_VARIANTS> {
    entries: FxHashMap<K, (V, u64)>,
    clock: u64,
    /// Counts those that have been dropped too.
    added: usize,
}

impl<K, V, const LIMIT: usize> Default for Recent<K, V, LIMIT> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), clock: 0, added: 0 }
    }
}

impl<K: Clone + Eq + Hash, V, const LIMIT: usize> Recent<K, V, LIMIT> {
    pub fn get_or_insert_with(&mut self, key: &K, make: impl FnOnce() -> V) -> &mut V {
        if self.entries.len() >= LIMIT {
            let mut times = Vec::from_iter(self.entries.values().map(|&(_, used)| used));
            let median = *times.select_nth_unstable(LIMIT / 2).1;
            self.entries.retain(|_, &mut (_, used)| used >= median);
        }
        self.clock += 1;
        let (value, used) = self.entries.entry(key.clone()).or_insert_with(|| {
            self.added += 1;
            (make(), 0)
        });
        *used = self.clock;
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_in_use_outlives_any_number_of_others() {
        let mut recent = Recent::<u32, u32, 8>::default();
        recent.get_or_insert_with(&0, || 100);
        for key in 1..100 {
            recent.get_or_insert_with(&key, || key);
            assert_eq!(*recent.get_or_insert_with(&0, || 0), 100);
            assert!(recent.entries.len() <= 8);
        }
    }
}
