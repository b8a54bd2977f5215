//! All that is queued for one set of targets.

use std::sync::Arc;

use super::setup::prefetch_vertices;
use super::{Grid, Tile, Workspace};
use crate::geometry::Bins;
use crate::plan::Plan;
use crate::record::LANES;
use crate::simd::prefetch;
use crate::{Clear, Memory, Targets};

/// Less [`Pass::work`] than this is done before another thread could wake.
const WORK_PER_THREAD: usize = 8;

/// What a primitive is shaded with. Draws that differ only in their vertices share one.
pub struct Material {
    pub plan: Arc<Plan>,
    pub uniforms: Option<Arc<[u32]>>,
}

enum Step {
    Clear(Clear),
    Draw(Bins),
}

#[derive(Default)]
pub struct Pass {
    targets: Arc<Targets>,
    grid: Grid,
    tile_count: usize,
    steps: Vec<Step>,
    materials: Vec<Material>,
    bytes: usize,
    /// How many times a clear or a primitive meets a tile.
    work: usize,
}

impl Pass {
    #[inline]
    pub fn renders_to(&self, targets: &Arc<Targets>) -> bool {
        Arc::ptr_eq(&self.targets, targets) || self.targets == *targets
    }

    pub fn retarget(&mut self, targets: Arc<Targets>) {
        // Draws reach the layers that all images have, but a clear reaches every layer of each.
        let layers = targets.images().map(|image| image.extent().layers).max().unwrap_or(0);
        self.grid = Grid::over(targets.extent());
        self.tile_count = self.grid.tile_at(0, 0, layers);
        self.targets = targets;
    }

    pub fn writes(&self, memory: &Memory) -> bool {
        self.targets.images().any(|image| std::ptr::eq(&**image.memory(), memory))
    }

    /// The number of the latest material, if it is this one.
    #[inline]
    pub fn last_material(&self, plan: &Arc<Plan>, uniforms: &Option<Arc<[u32]>>) -> Option<u32> {
        let last = self.materials.last()?;
        let same_uniforms = last.uniforms.as_ref().map(Arc::as_ptr) == uniforms.as_ref().map(Arc::as_ptr);
        (Arc::ptr_eq(&last.plan, plan) && same_uniforms).then(|| self.materials.len() as u32 - 1)
    }

    pub fn add_material(&mut self, plan: &Arc<Plan>, uniforms: &Option<Arc<[u32]>>) -> u32 {
        let is_new_plan = !self.materials.last().is_some_and(|last| Arc::ptr_eq(&last.plan, plan));
        self.bytes += size_of::<Material>() + uniforms.as_deref().map_or(0, size_of_val);
        self.bytes += if is_new_plan { plan.bytes } else { 0 };
        self.materials.push(Material { plan: plan.clone(), uniforms: uniforms.clone() });
        self.materials.len() as u32 - 1
    }

    pub fn push_clear(&mut self, clear: Clear) {
        let area = clear.area.intersection(self.targets.area());
        if !area.is_empty() {
            self.work += ((area.x1 - area.x0) * (area.y1 - area.y0)) as usize >> (2 * super::TILE_BITS);
            self.bytes += size_of::<Step>();
            self.steps.push(Step::Clear(Clear { area, ..clear }));
        }
    }

    pub fn push_bins(&mut self, bins: Bins) {
        self.work += bins.entry_count();
        // Bins that are reused may be far larger than what they hold now.
        self.bytes += size_of::<Step>() + bins.used_bytes().max(bins.reserved_bytes() / 2);
        self.steps.push(Step::Draw(bins));
    }

    pub fn has_work(&self) -> bool {
        !self.steps.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn tile_count(&self) -> usize {
        self.tile_count
    }

    pub fn useful_threads(&self) -> usize {
        self.work.div_ceil(WORK_PER_THREAD).min(self.tile_count)
    }

    /// Empties the pass, and hands back its bins for reuse.
    pub fn reset(&mut self) -> impl DoubleEndedIterator<Item = Bins> {
        self.materials.clear();
        (self.bytes, self.work) = (0, 0);
        self.steps.drain(..).filter_map(|step| match step {
            Step::Draw(bins) => Some(bins),
            Step::Clear(_) => None,
        })
    }

    pub fn render_tile(&self, index: usize, workspace: &mut Workspace) {
        let tile = Tile::new(self.grid, index, &self.targets, &self.materials);
        let steps = self.steps.iter().map(|step| match step {
            Step::Draw(bins) => (step, &bins.rows[..], bins.entries_of(tile.place)),
            Step::Clear(_) => (step, &[][..], &[][..]),
        });
        let mut steps =
            steps.filter(|(step, _, entries)| matches!(step, Step::Clear(_)) || !entries.is_empty());
        // Lists are short and far apart. While one is drawn, the first vertices of the next are on
        // their way, and so is the list after that.
        let (mut next, mut later) = (steps.next(), steps.next());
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
                Step::Draw(_) => tile.draw(rows, entries, workspace),
            }
        }
        tile.shade_visible(workspace);
    }
}
