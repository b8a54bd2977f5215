//! The kernel and the resources of a dispatch, and the cache of compute kernels.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use vertigl_codegen::Kernel;
use vertigl_guest::headroom;
use vertigl_ir::shader::Shader;

use super::resources::{LoopAllowance, Resources};
use crate::cache::VariantCache;
use crate::kernel::{ComputeKey, UnitKey};
use crate::layout::{Bindings, GroupShape};
use crate::work::{Dispatch, StageState};

pub struct DispatchSetup {
    pub dispatch: Dispatch,
    pub shape: GroupShape,
    pub kernel: Arc<Kernel>,
    resources: Resources,
    allowance: Option<LoopAllowance>,
}

impl DispatchSetup {
    /// `None` if the shader is no compute shader, or lacks its uniforms.
    pub fn new(dispatch: Dispatch, cache: &mut ComputeCache) -> Option<Self> {
        let interface = dispatch.stage.shader.interface();
        let given = dispatch.uniforms.as_ref().map_or(0, |words| words.len());
        let shape = GroupShape::of(interface).filter(|_| given >= interface.uniform_words)?;
        Some(Self {
            shape,
            kernel: cache.kernel(&dispatch.stage, &shape),
            resources: Resources::new(&dispatch.stage),
            allowance: interface.effects.loops.then(LoopAllowance::default),
            dispatch,
        })
    }

    pub fn bindings(&self) -> Bindings {
        self.resources
            .bindings(self.dispatch.uniforms.as_deref().unwrap_or_default(), self.allowance.as_ref())
    }

    pub fn loops(&self) -> bool {
        self.allowance.is_some()
    }

    /// About how much memory it keeps alive, besides buffers, images and its kernel.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.resources.bytes() + self.dispatch.uniforms.as_deref().map_or(0, size_of_val)
    }

    /// The memory that each thread needs to run its groups.
    pub fn thread_bytes(&self) -> usize {
        self.shape.frames() * self.kernel.frame_bytes() + self.shape.shared_bytes
    }

    /// Whether that is too much for a thread to keep afterwards, or to take without asking.
    pub fn is_large(&self) -> bool {
        self.thread_bytes() > 4 << 20
    }

    /// Whether one more thread can have that much.
    pub fn has_room(&self) -> bool {
        !self.is_large() || headroom::STORAGE.grants(self.thread_bytes())
    }
}

/// The kernels of one shader.
struct Variants {
    /// Keeps the shader's address, which is the key, from being used again.
    shader: Weak<dyn Shader>,
    kernels: VariantCache<ComputeKey, Arc<Kernel>>,
}

#[derive(Default)]
pub struct ComputeCache(FxHashMap<usize, Variants>);

impl ComputeCache {
    fn kernel(&mut self, stage: &StageState, shape: &GroupShape) -> Arc<Kernel> {
        let key = ComputeKey { units: UnitKey::all_of(stage) };
        let address = Arc::as_ptr(&stage.shader).addr();
        if let Some(kernel) = self.0.get(&address).and_then(|variants| variants.kernels.get(&key)) {
            return kernel.clone();
        }
        self.0.retain(|_, variants| variants.shader.strong_count() > 0);
        let kernel = Arc::new(Kernel::compile(key.build(&*stage.shader, shape)));
        let fresh = || Variants { shader: Arc::downgrade(&stage.shader), kernels: VariantCache::default() };
        self.0.entry(address).or_insert_with(fresh).kernels.insert(key, kernel.clone());
        kernel
    }
}
