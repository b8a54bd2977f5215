//! The commands that draw pixels: `glBitmap`, `glDrawPixels`, `glCopyPixels` and `glAccum`.
//!
//! Each unpacks or reads its pixels into an image, and draws that as one textured rectangle at the raster
//! position. The fragment stage in use is wrapped so that the image supplies its colour, depth or coverage,
//! and so texturing, fog and every test apply as they do to any other draw.

mod accumulation;
mod images;
mod raster_position;
mod rectangle;
mod shaders;

use vertigl_gl::{self as gl, GLenum};

use super::fixed_function::{FixedFunction, TEXTURE_UNITS};
use crate::Value;
use crate::draw::Drawer;
use crate::transfer::{PixelModes, Transfers};
use rectangle::RectangleShaders;

pub(crate) use images::{Bitmap, Zoom};
pub(crate) use raster_position::RasterPosition;

#[derive(Default)]
pub struct PixelState {
    pub(super) raster_position: RasterPosition,
    pub(super) zoom: Zoom,
    pub(super) accumulation_clear: [f32; 4],
    pixel_shaders: RectangleShaders,
}

impl PixelState {
    pub(crate) fn state(&self, active_unit: usize, pname: GLenum) -> Option<Value> {
        let (raster, unit) = (&self.raster_position, active_unit.min(TEXTURE_UNITS - 1));
        Some(match pname {
            gl::CURRENT_RASTER_POSITION => raster.position.into(),
            gl::CURRENT_RASTER_POSITION_VALID => raster.valid.into(),
            gl::CURRENT_RASTER_DISTANCE => raster.distance.into(),
            gl::CURRENT_RASTER_COLOR => Value::normalized(&raster.color),
            gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(&raster.secondary_color),
            gl::CURRENT_RASTER_TEXTURE_COORDS => raster.coordinates[unit].into(),
            gl::CURRENT_RASTER_INDEX => 1.into(),
            gl::ZOOM_X => self.zoom.0[0].into(),
            gl::ZOOM_Y => self.zoom.0[1].into(),
            gl::ACCUM_CLEAR_VALUE => Value::normalized(&self.accumulation_clear),
            _ => return None,
        })
    }
}

/// The parts of a context that drawing pixels involves.
pub struct PixelPath<'a> {
    pub(crate) state: &'a mut PixelState,
    pub(crate) pixel_modes: &'a mut PixelModes,
    pub(crate) draw: Drawer<'a, FixedFunction>,
}

impl PixelPath<'_> {
    fn transfers(&mut self) -> Transfers<'_> {
        let Drawer { caps, buffers, textures, framebuffers, raster, queries, queue, .. } =
            self.draw.reborrow();
        Transfers {
            caps,
            pixel_modes: self.pixel_modes,
            buffers,
            textures,
            framebuffers,
            raster,
            queries,
            queue,
        }
    }
}
