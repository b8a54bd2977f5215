//! The tile stage. One thread takes a tile through all the clears and primitives of a pass, in
//! order, so the picture does not depend on how many threads there are.
//!
//! Opaque geometry only settles depth and which face each pixel shows; its pixels are shaded once,
//! as late as possible. Anything else is shaded as it comes.

mod clear;
mod cover;
mod depth;
mod immediate;
mod pass;
mod shade;
mod visibility;

pub use cover::{dot_pixel, doubled_area, pixel_bounds};
pub use depth::{DepthFormat, DepthPlane};
pub use pass::Pass;
use vertigl_codegen::Scratch;

use self::pass::Material;
use self::shade::Batch;
use self::visibility::Visible;
use crate::geometry::Bins;
use crate::kernel::{Face, Plane, Planes};
use crate::{Extent, Image, Rect, Targets};

pub const TILE_BITS: u32 = 6;
pub const TILE_SIZE: i32 = 1 << TILE_BITS;

/// How tiles are numbered: by rows, and then by layers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grid {
    columns: u32,
    rows: u32,
}

impl Grid {
    pub fn over(extent: Extent) -> Self {
        Self {
            columns: extent.width.div_ceil(TILE_SIZE as u32),
            rows: extent.height.div_ceil(TILE_SIZE as u32),
        }
    }

    #[inline(always)]
    pub fn tile_at(self, column: u32, row: u32, layer: u32) -> usize {
        (layer as usize * self.rows as usize + row as usize) * self.columns as usize + column as usize
    }

    /// A tile's pixels and its layer.
    fn place_of(self, tile: usize) -> (Rect, u32) {
        let (column, rest) = (tile % self.columns as usize, tile / self.columns as usize);
        let (row, layer) = (rest % self.rows as usize, rest / self.rows as usize);
        (Rect::sized(column as i32 * TILE_SIZE, row as i32 * TILE_SIZE, TILE_SIZE, TILE_SIZE), layer as u32)
    }
}

#[derive(Default)]
pub struct Workspace {
    visible: Visible,
    /// The work of the draw that is being shaded as it comes.
    faces: Vec<Face>,
    batch: Batch,
    scratch: Scratch,
}

struct Tile<'a> {
    area: Rect,
    layer: u32,
    targets: &'a Targets,
    planes: Planes,
    materials: &'a [Material],
}

impl<'a> Tile<'a> {
    fn new(grid: Grid, index: usize, targets: &'a Targets, materials: &'a [Material]) -> Self {
        let (area, layer) = grid.place_of(index);
        let plane = |image: Option<&Image>| image.map_or_else(Plane::default, |image| plane_of(image, layer));
        let planes = Planes {
            depth: plane(targets.depth.as_ref()),
            stencil: plane(targets.stencil.as_ref()),
            colors: std::array::from_fn(|i| {
                plane(targets.colors.get(i).and_then(|color| Some(&color.as_ref()?.image)))
            }),
        };
        Self { area, layer, targets, planes, materials }
    }

    fn draw(&self, bins: &Bins, entries: &[u32], workspace: &mut Workspace) {
        let material_of = |entry: &u32| bins.primitives[*entry as usize].material();
        for entries in entries.chunk_by(|a, b| material_of(a) == material_of(b)) {
            let number = material_of(&entries[0]);
            let fragment = &self.materials[number as usize].plan.fragment;
            match fragment.visibility {
                Some(visibility) => self.settle_visibility(number, visibility, bins, entries, workspace),
                None => {
                    if !fragment.key.colors.is_empty() {
                        self.shade_visible(workspace);
                    }
                    self.shade_immediately(number, bins, entries, workspace);
                }
            }
        }
    }
}

fn plane_of(image: &Image, layer: u32) -> Plane {
    Plane {
        start: image.memory().as_ptr().expose_provenance() + image.offset_of(0, 0, layer, 0),
        row_stride: image.row_stride(),
        sample_stride: image.plane_stride(),
    }
}
