//! What the geometry stage leaves for the tiles: vertices, primitives, and each tile's list of them.

use crate::Rect;
use crate::record::Row;
use crate::tile::{Grid, TILE_BITS};

/// A triangle, or a dot: a point of one pixel, whose three vertices are the same.
#[derive(Clone, Copy)]
pub struct Primitive {
    /// The first row of each kept record.
    pub vertices: [u32; 3],
    /// The material's number, above the flags.
    pub tag: u32,
}

impl Primitive {
    pub const BACK_FACE: u32 = 1;
    pub const DOT: u32 = 2;
    pub const FLAG_BITS: u32 = 2;

    #[inline(always)]
    pub fn material(self) -> u32 {
        self.tag >> Self::FLAG_BITS
    }
}

/// The tiles that a primitive's bounding box touches.
#[derive(Clone, Copy)]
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

    #[inline(always)]
    fn for_each_tile(self, grid: Grid, mut visit: impl FnMut(usize)) {
        let [x0, y0, x1, y1] = self.tiles.map(u32::from);
        if (x0, y0) == (x1, y1) {
            return visit(grid.tile_at(x0, y0, self.layer));
        }
        for y in y0..y1 + 1 {
            (x0..x1 + 1).for_each(|x| visit(grid.tile_at(x, y, self.layer)));
        }
    }
}

#[derive(Default)]
pub struct Bins {
    pub rows: Vec<Row>,
    pub primitives: Vec<Primitive>,
    /// Where each tile's entries begin. Tiles of layers that nothing reaches are left off.
    starts: Vec<u32>,
    /// Positions in `primitives`, by tile and then in drawing order.
    entries: Vec<u32>,
}

impl Bins {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.primitives.clear();
        self.starts.clear();
        self.entries.clear();
    }

    /// Lists the primitives by tile, with a counting sort.
    pub fn sort(&mut self, reaches: &[Reach], grid: Grid) {
        let Some(last_layer) = reaches.iter().map(|reach| reach.layer).max() else { return };
        // Counting two places on and filling one place on leaves each start in its own place.
        self.starts.resize(grid.tile_at(0, 0, last_layer + 1) + 2, 0);
        let starts = &mut self.starts[..];
        for reach in reaches {
            reach.for_each_tile(grid, |tile| starts[tile + 2] += 1);
        }
        let mut total = 0;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }
        self.entries.resize(total as usize, 0);
        let entries = &mut self.entries[..];
        for (primitive, reach) in reaches.iter().enumerate() {
            reach.for_each_tile(grid, |tile| {
                entries[starts[tile + 1] as usize] = primitive as u32;
                starts[tile + 1] += 1;
            });
        }
    }

    #[inline(always)]
    pub fn entries_of(&self, tile: usize) -> &[u32] {
        match self.starts.get(tile..tile + 2) {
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
        16 * (self.rows.len() + self.primitives.len()) + 4 * (self.starts.len() + self.entries.len())
    }

    pub fn reserved_bytes(&self) -> usize {
        16 * (self.rows.capacity() + self.primitives.capacity())
            + 4 * (self.starts.capacity() + self.entries.capacity())
    }
}
