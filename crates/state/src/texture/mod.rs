//! Textures, samplers, texture and image units, and the images that all objects are made of.
//!
//! Every stored image is a [`Picture`]: one or two planes of texels with their format. Uploads, reads,
//! copies and blits work on pictures, and do not care what object holds them.
//!
//! A level's texels may move: to a new allocation when it is specified again, or into the texture's chain
//! when a draw first samples it. Whoever moves them advances the share group's [`StorageGeneration`], and
//! framebuffers then look at their attachments again.
//!
//! Locks are taken in this order: a table of names, one texture, a sampler or a buffer's store, the
//! memory of images, and last that of a buffer.

mod chain;
mod compressed;
mod format_query;
mod formats;
mod image_units;
mod immutable;
mod mipmap;
mod object;
mod parameters;
mod picture;
mod resample;
mod sampler;
mod sampling;
mod shape;
mod specify;
mod storage;
mod target;
mod units;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use vertigl_caps::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_IMAGE_UNITS};
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::TextureTarget;

use crate::buffer::Buffer;
use crate::{GlError, Names, Result, Value, invalid_value, out_of_memory};
use formats::general_compressed_formats;
use image_units::ImageUnit;
use sampler::SamplerObject;
use target::TARGETS;
use units::TextureUnit;

pub(crate) use formats::{
    PALETTED_FORMATS, check_can_encode, check_upload, client_format, format_for_upload, internal_format,
    is_component_count, is_renderable, renderable_format, texture_format,
};
pub use image_units::ImageBinding;
pub use immutable::NewView;
pub(crate) use object::{Level, TextureObject, TextureState};
pub(crate) use picture::{Picture, Plane, Region, Row, copy_common};
pub(crate) use resample::{Stretch, resolved};
pub use sampler::TexParameter;
pub(crate) use shape::{LevelShape, checked_size};
pub(crate) use specify::LevelPart;
pub use specify::{NewImage, SubImage};
pub use target::is_proxy;
pub(crate) use target::{CUBE_FACES, SelectedImage, Target, cube_face};
pub use units::Bindable;
pub(crate) use units::SavedTextures;

/// The texture units of a context, and its view of the share group's textures and samplers.
pub struct Textures {
    caps: Caps,
    shared: Arc<SharedTextures>,
    pub(crate) generation: StorageGeneration,
    pub(crate) active_unit: usize,
    pub(crate) units: Vec<TextureUnit>,
    /// Empty unless shaders have images.
    image_units: Vec<ImageUnit>,
    seamless_cube_maps: bool,
    /// The textures called 0.
    default_textures: [Arc<TextureObject>; TARGETS.len()],
    /// By target and level.
    proxies: FxHashMap<(TextureTarget, usize), LevelShape>,
}

/// What the contexts of a share group have in common.
#[derive(Default)]
pub struct SharedTextures {
    names: Mutex<Names<Arc<TextureObject>>>,
    samplers: Mutex<Names<Arc<SamplerObject>>>,
}

/// Grows whenever a texture level or a renderbuffer of the share group gets other memory.
#[derive(Clone, Default)]
pub struct StorageGeneration(Arc<AtomicU64>);

impl StorageGeneration {
    pub fn advance(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

impl Textures {
    pub(crate) fn new(caps: Caps, shared: Arc<SharedTextures>, generation: StorageGeneration) -> Self {
        Self {
            caps,
            shared,
            generation,
            active_unit: 0,
            units: vec![TextureUnit::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS],
            image_units: vec![
                ImageUnit::unbound(&caps);
                if caps.has(Feature::Images) { MAX_IMAGE_UNITS } else { 0 }
            ],
            seamless_cube_maps: !caps.has(Feature::SeamlessCubeMapControl),
            default_textures: TARGETS.each_ref().map(|target| TextureObject::new(0, target, &caps)),
            proxies: FxHashMap::default(),
        }
    }

    pub(crate) fn capability(&mut self, cap: GLenum) -> Option<&mut bool> {
        let is_known = cap == gl::TEXTURE_CUBE_MAP_SEAMLESS && self.caps.has(Feature::SeamlessCubeMapControl);
        is_known.then_some(&mut self.seamless_cube_maps)
    }

    pub(crate) fn state(&self, pname: GLenum) -> Option<Value> {
        let buffer_texture = || self.bound(self.active_unit, TextureTarget::Buffer).lock();
        Some(match pname {
            gl::ACTIVE_TEXTURE => (gl::TEXTURE0 + self.active_unit as GLenum).into(),
            gl::TEXTURE_BUFFER_DATA_STORE_BINDING if self.caps.has(Feature::TextureBuffer) => {
                Buffer::name_of(&buffer_texture().buffer.buffer).into()
            }
            gl::TEXTURE_BUFFER_FORMAT_ARB if self.caps.has(Feature::TextureBuffer) => {
                buffer_texture().buffer_format.into()
            }
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => general_compressed_formats(&self.caps).len().into(),
            gl::COMPRESSED_TEXTURE_FORMATS => general_compressed_formats(&self.caps).as_slice().into(),
            _ => return self.unit_state(pname, self.active_unit),
        })
    }

    /// Direct state access asks through `glGet*i_v` what any unit has bound.
    pub(crate) fn indexed_state(&self, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
        if let Some(answer) = self.image_unit_state(pname, index) {
            return Some(answer);
        }
        let (unit, count) = (index as usize, self.units.len());
        let answer = self
            .unit_state(pname, unit.min(count - 1))
            .filter(|_| self.caps.has(Feature::DirectStateAccess))?;
        Some(if unit < count { Ok(answer) } else { Err(invalid_value!("unit {index} is not below {count}")) })
    }

    fn unit_state(&self, pname: GLenum, unit: usize) -> Option<Value> {
        if pname == gl::SAMPLER_BINDING {
            return Some(self.units[unit].sampler.as_ref().map_or(0, |sampler| sampler.name).into());
        }
        Some(self.bound(unit, self.find_target(|target| target.binding == pname)?.kind).name.into())
    }

    /// Shows `visit` the label of a texture or a sampler, and says whether it exists.
    pub(crate) fn with_label(&self, kind: GLenum, name: GLuint, visit: &mut dyn FnMut(&mut String)) -> bool {
        match kind {
            gl::TEXTURE => self.shared.names.lock().label_mut(name).map(visit).is_some(),
            _ => self.shared.samplers.lock().label_mut(name).map(visit).is_some(),
        }
    }
}

/// The error for an image that could not be allocated.
pub(crate) fn no_memory() -> GlError {
    out_of_memory!("there is not enough memory for the image; none may take over 2 GiB")
}
