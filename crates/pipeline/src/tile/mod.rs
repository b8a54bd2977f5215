//! The tile stage. One thread takes a tile through all the clears and primitives of a pass, in
//! order, so the picture does not depend on how many threads there are.
//!
//! Opaque geometry only settles depth and which face each pixel shows; its pixels are shaded once,
//! as late as possible. Anything else is shaded as it comes.

mod clear;
mod cover;
mod immediate;
mod pass;
mod setup;
mod shade;
mod stamp;
mod visibility;
mod visible;

use crate::layout::{Face, Grid, Plane, Planes, Primitive, Row, TILE_SIZE};
use crate::{Image, Rect, Targets};
pub use pass::{Material, Pass};
use vertigl_codegen::Scratch;

use self::shade::Batch;
use self::visible::Visible;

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
        let place @ [column, row, layer] = grid.position_of(index);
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
            let fragment = &self.materials[primitives[0].material() as usize].setup.plan.fragment;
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
