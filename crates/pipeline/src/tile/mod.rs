//! The tile stage: from a pass's binned primitives to its targets.
//!
//! One thread takes a tile through all the clears and primitives of a pass, in order. So a pixel has one
//! writer, needs no lock, and does not depend on how many threads there are. A tile of 64x64 pixels keeps
//! its colours and depths in the level 2 cache meanwhile.
//!
//! `setup` and `cover` find the samples of each triangle. Where depth alone decides what shows, `visibility`
//! only tests it and `deferred` shades each pixel once, as late as possible. Anything else is shaded as it
//! comes, by `immediate`. Both ways give the same bits.

mod clear;
mod cover;
mod deferred;
mod immediate;
mod pass;
mod setup;
mod shade;
mod stamp;
mod visibility;

use crate::layout::{Face, Plane, Planes, Primitive, Row, TILE_SIZE};
use crate::work::Readback;
use crate::{Image, Rect, Targets};
pub use pass::{Material, Pass};
use vertigl_codegen::Scratch;

use self::deferred::Deferred;
use self::shade::Batch;

#[derive(Default)]
pub struct Workspace {
    deferred: Deferred,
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
    fn new(position: [u32; 3], targets: &'a Targets, materials: &'a [Material]) -> Self {
        let [column, row, layer] = position;
        let area = Rect::sized(column as i32 * TILE_SIZE, row as i32 * TILE_SIZE, TILE_SIZE, TILE_SIZE);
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

    fn read_back(&self, Readback { image, visit }: &Readback, workspace: &mut Workspace) {
        self.shade_deferred(workspace);
        let area = self.area.intersection(self.targets.area());
        let (plane, texel) = (plane_of(image, 0), image.storage().bytes());
        for y in (area.y0 as usize..area.y1 as usize).filter(|_| self.layer == 0) {
            let first = std::ptr::with_exposed_provenance(
                plane.start + y * plane.row_stride + area.x0 as usize * texel,
            );
            // SAFETY: the image is one of the targets, so the area lies inside it, and inside this thread's tile.
            visit([area.x0 as usize, y], unsafe {
                std::slice::from_raw_parts(first, (area.x1 - area.x0) as usize * texel)
            });
        }
    }

    fn draw(&self, rows: &[Row], entries: &[Primitive], workspace: &mut Workspace) {
        for primitives in entries.chunk_by(Primitive::is_like) {
            let fragment = &self.materials[primitives[0].material() as usize].setup.plan.fragment;
            match fragment.visibility {
                Some(mode) => self.test_visibility(mode, rows, primitives, workspace),
                None => {
                    if !fragment.key.colors.is_empty() {
                        self.shade_deferred(workspace);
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
