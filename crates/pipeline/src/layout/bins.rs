//! What the geometry stage leaves for the tiles: vertices, and each tile's list of primitives.
//!
//! Each chunk has bins of its own, so binning takes no lock, and a tile keeps drawing order by reading the
//! chunks in turn. A growing list for each tile would touch hundreds of allocations. Primitives are listed in
//! drawing order instead, and one stable counting sort puts them in a single array, tile after tile.

use bytemuck::{Pod, Zeroable};

use crate::layout::{Grid, Row, TILE_BITS};
use crate::{MAX_VIEWPORTS, Rect};

/// Past this many entries, a chunk's bins are made coarser. That bounds its memory however large its
/// primitives are, and a tile skips those of its neighbours for far less than it costs to draw one.
const MAX_ENTRIES: usize = 1 << 17;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Primitive {
    /// The first row of each kept record of a triangle, or else a [`Dot`].
    pub vertices: [u32; 3],
    /// The material's number, above the viewport's, above the flags.
    pub tag: u32,
}

/// A point of one pixel. It carries all that the depth test needs, so that the vertices of hidden
/// dots are never read again.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Dot {
    pub vertex: u32,
    pub x: u16,
    pub y: u16,
    pub depth: f32,
}

impl Primitive {
    pub const BACK_FACE: u32 = 1;
    pub const DOT: u32 = 2;
    pub const FLAG_BITS: u32 = 2;
    const MATERIAL_SHIFT: u32 = Self::FLAG_BITS + MAX_VIEWPORTS.ilog2();

    /// That of a front face.
    #[inline(always)]
    pub fn tag(material: u32, viewport: usize) -> u32 {
        material << Self::MATERIAL_SHIFT | (viewport as u32) << Self::FLAG_BITS
    }

    #[inline(always)]
    pub fn material(self) -> u32 {
        self.tag >> Self::MATERIAL_SHIFT
    }

    #[inline(always)]
    pub fn viewport(self) -> usize {
        (self.tag >> Self::FLAG_BITS) as usize % MAX_VIEWPORTS
    }

    #[inline(always)]
    pub fn is_dot(self) -> bool {
        self.tag & Self::DOT != 0
    }

    #[inline(always)]
    pub fn dot(self) -> Dot {
        bytemuck::cast(self.vertices)
    }

    /// Whether both have one material and one viewport, and both are triangles or both dots.
    #[inline(always)]
    pub fn is_like(&self, other: &Self) -> bool {
        self.tag ^ other.tag <= Self::BACK_FACE
    }
}

/// The tiles that a primitive's bounding box touches.
#[repr(C, align(8))]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reach {
    /// The first column and row, then the last.
    pub tiles: [u8; 4],
    pub layer: u32,
}

impl Reach {
    #[inline(always)]
    pub fn of(pixels: Rect, layer: u32) -> Self {
        Self {
            tiles: [pixels.x0, pixels.y0, pixels.x1 - 1, pixels.y1 - 1].map(|at| (at >> TILE_BITS) as u8),
            layer,
        }
    }
}

/// Consecutive primitives with one reach, as the triangles of a mesh mostly are.
#[derive(Clone, Copy)]
struct Stretch {
    reach: Reach,
    first: u32,
}

/// A chunk's primitives in drawing order, before they are sorted into bins.
#[derive(Default)]
pub struct Unsorted {
    primitives: Vec<Primitive>,
    stretches: Vec<Stretch>,
}

impl Unsorted {
    pub fn clear(&mut self) {
        self.primitives.clear();
        self.stretches.clear();
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.primitives.len()
    }

    #[inline(always)]
    pub fn push(&mut self, primitive: Primitive, reach: Reach) {
        if self.stretches.last().is_none_or(|last| last.reach != reach) {
            self.stretches.push(Stretch { reach, first: self.primitives.len() as u32 });
        }
        self.primitives.push(primitive);
    }

    /// Calls `visit` with each stretch, once for each bin that it reaches.
    #[inline(always)]
    fn for_each(&self, layout: Layout, mut visit: impl FnMut(usize, &[Primitive])) {
        for (i, &Stretch { reach, first }) in self.stretches.iter().enumerate() {
            let end = self.stretches.get(i + 1).map_or(self.primitives.len(), |next| next.first as usize);
            let primitives = &self.primitives[first as usize..end];
            let [x0, y0, x1, y1] = reach.tiles.map(|tile| u32::from(tile) >> layout.coarseness);
            if (x0, y0) == (x1, y1) {
                visit(layout.grid.tile_at(x0, y0, reach.layer), primitives);
                continue;
            }
            for y in y0..y1 + 1 {
                (x0..x1 + 1).for_each(|x| visit(layout.grid.tile_at(x, y, reach.layer), primitives));
            }
        }
    }
}

/// A bin serves a square of tiles, 2 to the power of `coarseness` on a side.
#[derive(Clone, Copy, Default)]
struct Layout {
    grid: Grid,
    coarseness: u32,
}

#[derive(Default)]
pub struct Bins {
    pub rows: Vec<Row>,
    layout: Layout,
    /// Where each bin's entries begin. Bins past the last that is reached are left off.
    starts: Vec<u32>,
    /// By bin and then in drawing order, so that a tile reads its own in one sweep.
    entries: Vec<Primitive>,
}

impl Bins {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.starts.clear();
        self.entries.clear();
    }

    /// Fills the bins, with a counting sort.
    pub fn sort(&mut self, unsorted: &Unsorted, grid: Grid) {
        let Some(last_layer) = unsorted.stretches.iter().map(|stretch| stretch.reach.layer).max() else {
            return;
        };
        self.layout = Layout { grid, coarseness: 0 };
        loop {
            // Counting two places on and filling one place on leaves each start in its own place.
            self.starts.clear();
            self.starts.resize(self.layout.grid.tile_at(0, 0, last_layer + 1) + 2, 0);
            let (starts, mut total) = (&mut self.starts[..], 0);
            unsorted.for_each(self.layout, |bin, primitives| {
                starts[bin + 2] += primitives.len() as u32;
                total += primitives.len();
            });
            if total <= MAX_ENTRIES.max(4 * unsorted.len()) {
                break;
            }
            self.layout = Layout { grid: self.layout.grid.halved(), coarseness: self.layout.coarseness + 1 };
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(total as usize, Primitive::zeroed());
        let (starts, entries) = (&mut self.starts[1..], &mut self.entries[..]);
        unsorted.for_each(self.layout, |bin, primitives| {
            let start = starts[bin] as usize;
            starts[bin] += primitives.len() as u32;
            match primitives {
                [only] => entries[start] = *only,
                _ => entries[start..][..primitives.len()].copy_from_slice(primitives),
            }
        });
    }

    /// All the primitives that may touch a tile.
    #[inline(always)]
    pub fn entries_of(&self, [column, row, layer]: [u32; 3]) -> &[Primitive] {
        let Layout { grid, coarseness } = self.layout;
        let bin = grid.tile_at(column >> coarseness, row >> coarseness, layer);
        match self.starts.get(bin..bin + 2) {
            Some(&[start, end]) => &self.entries[start as usize..end as usize],
            _ => &[],
        }
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn used_bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.entries[..]) + size_of_val(&self.starts[..])
    }

    pub fn reserved_bytes(&self) -> usize {
        fn reserved<T>(list: &Vec<T>) -> usize {
            list.capacity() * size_of::<T>()
        }
        reserved(&self.rows) + reserved(&self.entries) + reserved(&self.starts)
    }
}
