//! The fixed-function stages, compiled from generated source. Each is linked alone, and meets the
//! other stages through the built-in varyings.

use std::sync::Arc;

use vertigl_ir::shader::Stage;
use vertigl_pipeline::VariantCache;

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
pub struct StageCache(VariantCache<StageKey, Arc<LinkedStage>>);

impl StageCache {
    pub fn get(&mut self, key: StageKey) -> Result<Arc<LinkedStage>> {
        if let Some(stage) = self.0.get(&key) {
            return Ok(stage.clone());
        }
        let (stage, source) = match &key {
            StageKey::Vertex(key) => (Stage::Vertex, vertex_source(key)),
            StageKey::Fragment(key) => (Stage::Fragment, fragment_source(key)),
        };
        let linked = LinkedStage::from_source(stage, &source).map_err(|log| {
            vertigl_guest::warn(format_args!(
                "a generated shader is invalid; please report this.\n{log}{source}"
            ));
            out_of_memory!("vertigl could not build a shader of its own")
        })?;
        self.0.insert(key, linked.clone());
        Ok(linked)
    }
}
