//! All that is queued for one set of targets.

use std::sync::{Arc, OnceLock};

use super::setup::prefetch_vertices;
use super::{Tile, Workspace};
use crate::layout::{Bins, Grid, TILE_BITS};
use crate::plan::{DrawSetup, LoopAllowance};
use crate::simd::{LANES, prefetch};
use crate::work::{Clear, Readback, Targets};

/// A clear or a primitive meets a tile fewer times than this before another thread could wake.
const WORK_PER_THREAD: usize = 8;

/// What a primitive is shaded with. Draws that differ only in their vertices share one.
pub struct Material {
    pub setup: Arc<DrawSetup>,
    pub uniforms: Option<Arc<[u32]>>,
    pub allowance: Option<Arc<LoopAllowance>>,
}

enum Step {
    Clear(Clear),
    Readback(Readback),
    /// The geometry stage fills it before the pass begins, or leaves it empty.
    Draw(Arc<OnceLock<Bins>>),
}

#[derive(Default)]
pub struct Pass {
    targets: Option<Arc<Targets>>,
    grid: Grid,
    tile_count: usize,
    steps: Vec<Step>,
    materials: Vec<Material>,
    bytes: usize,
}

impl Pass {
    #[inline]
    pub fn renders_to(&self, targets: &Arc<Targets>) -> bool {
        self.targets.as_ref().is_some_and(|own| Arc::ptr_eq(own, targets) || own == targets)
    }

    pub fn targets(&self) -> Option<&Arc<Targets>> {
        self.targets.as_ref()
    }

    pub fn retarget(&mut self, targets: Arc<Targets>) {
        // Draws reach the layers that all images have, but a clear reaches every layer of each.
        let extents = targets.images().map(|image| image.extent()).chain(targets.empty_extent);
        let layers = extents.map(|extent| extent.layers).max().unwrap_or(0);
        self.grid = Grid::over(targets.extent());
        self.tile_count = self.grid.tile_at(0, 0, layers);
        self.targets = Some(targets);
    }

    /// The number of the latest material, if it is this one.
    #[inline]
    pub fn last_material(
        &self,
        setup: &Arc<DrawSetup>,
        uniforms: Option<&Arc<[u32]>>,
        allowance: Option<&Arc<LoopAllowance>>,
    ) -> Option<u32> {
        let last = self.materials.last()?;
        let is_same = Arc::ptr_eq(&last.setup, setup)
            && last.uniforms.as_ref().map(Arc::as_ptr) == uniforms.map(Arc::as_ptr)
            && last.allowance.as_ref().map(Arc::as_ptr) == allowance.map(Arc::as_ptr);
        is_same.then(|| self.materials.len() as u32 - 1)
    }

    pub fn add_material(&mut self, material: Material) -> u32 {
        let is_new_setup =
            !self.materials.last().is_some_and(|last| Arc::ptr_eq(&last.setup, &material.setup));
        // The allocator's share of the uniforms and the allowance is about a material's size again.
        self.bytes += 2 * size_of::<Material>() + material.uniforms.as_deref().map_or(0, size_of_val);
        self.bytes += if is_new_setup { material.setup.bytes } else { 0 };
        self.materials.push(material);
        self.materials.len() as u32 - 1
    }

    pub fn push_clear(&mut self, clear: Clear) {
        let area = self.targets.as_ref().map(|targets| clear.area.intersection(targets.area()));
        if let Some(area) = area.filter(|area| !area.is_empty()) {
            self.bytes += size_of::<Step>();
            self.steps.push(Step::Clear(Clear { area, ..clear }));
        }
    }

    pub fn push_readback(&mut self, readback: Readback) {
        self.steps.push(Step::Readback(readback));
    }

    pub fn push_bins(&mut self, bins: Arc<OnceLock<Bins>>) {
        self.bytes += size_of::<Step>() + size_of::<Bins>();
        self.steps.push(Step::Draw(bins));
    }

    /// Without what is in the bins.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn tile_count(&self) -> usize {
        self.tile_count
    }

    pub fn useful_threads(&self) -> usize {
        let work = |step: &Step| match step {
            Step::Clear(Clear { area, .. }) => {
                ((area.x1 - area.x0) * (area.y1 - area.y0)) as usize >> (2 * TILE_BITS)
            }
            Step::Readback(_) => self.tile_count,
            Step::Draw(bins) => bins.get().map_or(0, Bins::entry_count),
        };
        self.steps.iter().map(work).sum::<usize>().div_ceil(WORK_PER_THREAD).min(self.tile_count)
    }

    /// Lets go of all that the pass holds, and hands back its bins for reuse.
    pub fn reset(&mut self) -> impl DoubleEndedIterator<Item = Bins> {
        self.materials.clear();
        (self.targets, self.tile_count, self.bytes) = (None, 0, 0);
        self.steps.drain(..).filter_map(|step| match step {
            Step::Draw(bins) => Arc::into_inner(bins)?.into_inner(),
            _ => None,
        })
    }

    pub fn render_tile(&self, index: usize, workspace: &mut Workspace) {
        let Some(targets) = &self.targets else { return };
        let position = self.grid.position_of(index);
        let steps = self.steps.iter().filter_map(|step| match step {
            Step::Draw(bins) => bins.get().map(|bins| (step, &bins.rows[..], bins.entries_of(position))),
            _ => Some((step, &[][..], &[][..])),
        });
        let mut steps =
            steps.filter(|(step, _, entries)| !matches!(step, Step::Draw(_)) || !entries.is_empty());
        // Lists are short and far apart. While one is drawn, the first vertices of the next are on
        // their way, and so is the list after that.
        let (mut next, mut later) = (steps.next(), steps.next());
        if next.is_none() {
            return;
        }
        let tile = Tile::new(position, targets, &self.materials);
        while let Some((step, rows, entries)) = next {
            (next, later) = (later, steps.next());
            if let Some((.., entries)) = later {
                entries.iter().step_by(4).take(16).for_each(|entry| prefetch(entry));
            }
            if let Some((_, rows, entries)) =
                next.filter(|(.., entries)| entries.first().is_some_and(|first| !first.is_dot()))
            {
                prefetch_vertices(rows, &entries[..entries.len().min(LANES)]);
            }
            match step {
                Step::Clear(clear) => tile.clear(clear, workspace),
                Step::Readback(readback) => tile.read_back(readback, workspace),
                Step::Draw(_) => tile.draw(rows, entries, workspace),
            }
        }
        tile.shade_deferred(workspace);
    }
}
