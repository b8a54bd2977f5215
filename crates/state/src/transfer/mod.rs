//! Moving pixels between the program, textures and framebuffers.
//!
//! A transfer has a picture at one end. At the other is the program's memory, a pixel buffer, a display
//! list's copy, or a second picture. Every command goes the same way: it validates, lays out the client's
//! rows from the pixel store, and only then learns how many bytes its pointer stands for. So no pointer is
//! followed for a command that fails.

mod blit;
mod block_layout;
mod clear;
mod client;
mod compressed;
mod copy;
mod copy_image;
mod download;
mod egl_image;
mod operations;
mod paletted;
mod read;
mod rows;
mod store;
mod upload;

use vertigl_caps::Caps;
use vertigl_gl::GLenum;
use vertigl_pipeline::Queue;

use crate::Value;
use crate::buffer::Buffers;
use crate::framebuffer::Framebuffers;
use crate::query::Queries;
use crate::raster::Raster;
use crate::texture::Textures;
use operations::PixelMaps;

pub use clear::TextureClear;
pub use client::{ClientDestination, ClientSource, PixelRect, Pixels, RecordedPixels};
pub use copy_image::ImageCorner;
pub use download::TexelQuery;
pub use egl_image::SharedImage;
pub(crate) use operations::PixelTransfer;
pub(crate) use rows::PixelImage;
pub(crate) use store::PixelStore;

/// How a context lays out and changes the pixels that it transfers.
pub struct PixelModes {
    caps: Caps,
    pub(crate) pack: PixelStore,
    pub(crate) unpack: PixelStore,
    pub(crate) transfer: PixelTransfer,
    maps: PixelMaps,
}

impl PixelModes {
    pub(crate) fn new(caps: Caps) -> Self {
        let store = PixelStore::default();
        Self {
            caps,
            pack: store,
            unpack: store,
            transfer: PixelTransfer::default(),
            maps: PixelMaps::default(),
        }
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        self.pixel_store_state(pname).or_else(|| self.pixel_transfer_state(pname))
    }
}

/// The parts of a context that a transfer may involve.
pub struct Transfers<'a> {
    pub(crate) caps: &'a Caps,
    pub(crate) pixel_modes: &'a mut PixelModes,
    pub(crate) buffers: &'a Buffers,
    pub(crate) textures: &'a mut Textures,
    pub(crate) framebuffers: &'a mut Framebuffers,
    pub(crate) raster: &'a Raster,
    pub(crate) queries: &'a Queries,
    pub(crate) queue: &'a Queue,
}
