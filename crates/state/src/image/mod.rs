//! Textures, samplers, renderbuffers, framebuffers and pixel transfers.
//!
//! Every stored image is a `Picture`: one or two planes of texels with their format. Uploads,
//! reads, copies and blits work on pictures and do not care what object holds them. Commands name an
//! object by a binding or directly ([`Ref`]), so direct state access shares all code with the rest.
//!
//! Locks are taken in this order: a table of names, one texture, a sampler or a buffer's store, the
//! memory of images, and last that of a buffer.

mod attachment;
mod blit;
mod clear;
mod client;
mod color_buffers;
mod compressed;
mod copy;
mod download;
mod formats;
mod framebuffer;
mod paletted;
mod parameters;
mod picture;
mod pixels;
mod query;
mod read;
mod renderbuffer;
mod resample;
mod sampler;
mod sampling;
mod shared_image;
mod specify;
mod storage;
mod store;
mod surface;
mod target;
mod texture;
mod transfer;
mod units;
mod view;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::TextureTarget;

pub use attachment::TexturePart;
pub use clear::ClearValue;
pub use client::{ClientDestination, ClientSource, PixelRect, Pixels, RecordedPixels};
pub use color_buffers::DrawBuffers;
pub use download::Excerpt;
pub(crate) use paletted::PALETTED_FORMATS;
pub use pixels::PixelImage;
pub use query::{query, query_indexed};
pub use sampler::Parameter;
pub use sampling::{TextureInfo, complete_texture, texture_for};
pub use shared_image::SharedImage;
pub use specify::{NewImage, SubImage};
pub use store::PixelStore;
pub use surface::{ColorBuffer, Surface, SurfaceConfig};
pub use target::is_proxy;
pub use transfer::PixelTransfer;
pub use units::{SavedTextures, Unit};
pub use view::{DrawInfo, draw_info, draw_surface, draw_targets, read_surface};

use crate::{Api, Context, ContextSettings, Names};
use framebuffer::Framebuffers;
use renderbuffer::Renderbuffer;
use sampler::SamplerObject;
use target::{TARGETS, Target};
use texture::{Shape, TextureObject};
use transfer::PixelMaps;

use vertigl_caps::limits::{
    MAX_COLOR_ATTACHMENTS, MAX_SAMPLES, MAX_TEXTURE_BUFFER_SIZE, MAX_TEXTURE_LOD_BIAS,
    MAX_TEXTURE_MAX_ANISOTROPY,
};

/// How a command names the object that it works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ref {
    /// Whatever is bound to this target.
    Bound(GLenum),
    Named(GLuint),
}

/// What each context has of its own.
pub struct State {
    pub active_unit: usize,
    pub units: Vec<Unit>,
    pub seamless_cube_maps: bool,
    pub framebuffer_srgb: bool,
    pub pack: PixelStore,
    pub unpack: PixelStore,
    pub transfer: PixelTransfer,
    maps: PixelMaps,
    /// The textures called 0.
    default_textures: [Arc<TextureObject>; TARGETS.len()],
    /// By target and level.
    proxies: FxHashMap<(TextureTarget, usize), Shape>,
    renderbuffer: Option<Arc<Renderbuffer>>,
    framebuffers: Framebuffers,
    /// The clear colour as `glClearColorIiEXT` gave it, which floats would round.
    integer_clear_color: [f64; 4],
}

impl State {
    pub fn new(settings: &ContextSettings) -> Self {
        let is_es = settings.caps.api().profile() == Api::Es;
        Self {
            active_unit: 0,
            units: vec![Unit::default(); crate::limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            seamless_cube_maps: is_es,
            framebuffer_srgb: is_es || settings.caps.api() == Api::Es1,
            pack: PixelStore::default(),
            unpack: PixelStore::default(),
            transfer: PixelTransfer::default(),
            maps: PixelMaps::default(),
            default_textures: TARGETS
                .each_ref()
                .map(|target: &Target| TextureObject::new(0, target, settings.caps.api().profile())),
            proxies: FxHashMap::default(),
            renderbuffer: None,
            framebuffers: Framebuffers::default(),
            integer_clear_color: [0.0; 4],
        }
    }
}

/// What the contexts of a share group have in common.
#[derive(Default)]
pub struct Shared {
    textures: Mutex<Names<Arc<TextureObject>>>,
    samplers: Mutex<Names<Arc<SamplerObject>>>,
    renderbuffers: Mutex<Names<Arc<Renderbuffer>>>,
    /// Grows whenever a texture level or a renderbuffer gets other memory, so that framebuffers
    /// look at their attachments again.
    generation: AtomicU64,
}

impl Shared {
    fn note_new_storage(&self) {
        self.generation.fetch_add(1, Ordering::Relaxed);
    }
}

/// The flag that `glEnable` calls `cap`, if it is this module's. `glGet*` finds it here too.
pub fn capability(context: &mut Context, cap: GLenum) -> Option<&mut bool> {
    match cap {
        _ if context.is_es() => None,
        gl::TEXTURE_CUBE_MAP_SEAMLESS => Some(&mut context.images.seamless_cube_maps),
        gl::FRAMEBUFFER_SRGB => Some(&mut context.images.framebuffer_srgb),
        _ => None,
    }
}

/// Shows `visit` the label of an object (`GL_TEXTURE` and so on), and says whether it exists.
pub fn with_label(
    context: &mut Context,
    identifier: GLenum,
    name: GLuint,
    visit: &mut dyn FnMut(&mut String),
) -> bool {
    let shared = &context.shared.images;
    match identifier {
        gl::TEXTURE => shared.textures.lock().label_mut(name).map(visit).is_some(),
        gl::SAMPLER => shared.samplers.lock().label_mut(name).map(visit).is_some(),
        gl::RENDERBUFFER => shared.renderbuffers.lock().label_mut(name).map(visit).is_some(),
        gl::FRAMEBUFFER => context.images.framebuffers.objects.label_mut(name).map(visit).is_some(),
        _ => false,
    }
}

/// The error for an image that could not be allocated.
fn no_memory() -> crate::GlError {
    crate::out_of_memory!("there is not enough memory for the image; none may take over 2 GiB")
}
