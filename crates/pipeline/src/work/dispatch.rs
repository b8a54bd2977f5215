//! A dispatch of compute work groups, as the renderer receives it.

use std::sync::Arc;

use crate::resource::Access;
use crate::{MemoryRange, StageState, Statistics};

/// The most work groups along each axis.
pub const MAX_GROUP_COUNT: u32 = 65535;

pub struct Dispatch {
    pub stage: StageState,
    pub uniforms: Option<Arc<[u32]>>,
    pub groups: GroupCounts,
    pub statistics: Option<Arc<Statistics>>,
}

/// If one of the three is over [`MAX_GROUP_COUNT`], no group runs.
pub enum GroupCounts {
    Direct([u32; 3]),
    /// Three words, which are read when the dispatch starts.
    Indirect(MemoryRange),
}

impl Dispatch {
    pub(crate) fn reads(&self) -> impl Iterator<Item = Access<'_>> {
        let counts = match &self.groups {
            GroupCounts::Direct(_) => None,
            GroupCounts::Indirect(range) => Some(range.access()),
        };
        self.stage.reads().chain(counts)
    }
}

impl GroupCounts {
    /// # Safety
    /// No work may be writing the counts meanwhile.
    pub(crate) unsafe fn read(&self) -> [u32; 3] {
        let counts = match self {
            Self::Direct(counts) => *counts,
            Self::Indirect(range) => {
                // SAFETY: the range keeps its bytes alive, and the caller keeps writers away.
                bytemuck::try_pod_read_unaligned(unsafe { &*range.access().as_ptr() }).unwrap_or_default()
            }
        };
        if counts.iter().all(|&count| count <= MAX_GROUP_COUNT) { counts } else { [0; 3] }
    }
}
