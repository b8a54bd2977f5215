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
mod setup;
mod shade;
mod stamp;
mod visibility;
mod visible;

pub use depth::{DepthFormat, depth_slopes};
pub use pass::Pass;
pub use setup::pixel_range;
use vertigl_codegen::Scratch;

use self::pass::Material;
use self::shade::Batch;
use self::visible::Visible;
use crate::geometry::Primitive;
use crate::kernel::{Face, Plane, Planes};
use crate::record::Row;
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

    /// The grid of squares of four tiles.
    pub fn halved(self) -> Self {
        Self { columns: self.columns.div_ceil(2), rows: self.rows.div_ceil(2) }
    }

    /// A tile's column, row and layer.
    fn place_of(self, tile: usize) -> [u32; 3] {
        let (column, rest) = (tile % self.columns as usize, tile / self.columns as usize);
        [column, rest % self.rows as usize, rest / self.rows as usize].map(|at| at as u32)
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
    /// Its column, row and layer.
    place: [u32; 3],
    targets: &'a Targets,
    planes: Planes,
    materials: &'a [Material],
}

impl<'a> Tile<'a> {
    fn new(grid: Grid, index: usize, targets: &'a Targets, materials: &'a [Material]) -> Self {
        let place @ [column, row, layer] = grid.place_of(index);
        let area = Rect::sized(column as i32 * TILE_SIZE, row as i32 * TILE_SIZE, TILE_SIZE, TILE_SIZE);
        let plane = |image: Option<&Image>| image.map_or_else(Plane::default, |image| plane_of(image, layer));
        let planes = Planes {
            depth: plane(targets.depth.as_ref()),
            stencil: plane(targets.stencil.as_ref()),
            colors: std::array::from_fn(|i| {
                plane(targets.colors.get(i).and_then(|color| Some(&color.as_ref()?.image)))
            }),
        };
        Self { area, place, targets, planes, materials }
    }

    fn draw(&self, rows: &[Row], entries: &[Primitive], workspace: &mut Workspace) {
        for primitives in entries.chunk_by(Primitive::is_like) {
            let fragment = &self.materials[primitives[0].material() as usize].plan.fragment;
            match fragment.visibility {
                Some(mode) => self.settle_visibility(mode, rows, primitives, workspace),
                None => {
                    if !fragment.key.colors.is_empty() {
                        self.shade_visible(workspace);
                    }
                    self.shade_immediately(rows, primitives, workspace);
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
