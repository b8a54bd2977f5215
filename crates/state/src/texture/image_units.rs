//! Image units, through which shaders load and store texels (OpenGL 4.6, section 8.26).

use std::sync::Arc;

use vertigl_caps::{Api, Caps, Feature};
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_ir::shader::{Access, TextureTarget};
use vertigl_pipeline::{Queue, StorageImage};

use super::formats::image_format;
use super::object::{TextureObject, TextureState};
use super::{Textures, no_memory};
use crate::{GlError, Result, Value, ensure, invalid_operation, invalid_value, non_negative};

/// The arguments of `glBindImageTexture`, but for the unit and the texture.
#[derive(Clone, Copy, Debug)]
pub struct ImageBinding {
    pub level: GLint,
    pub layered: bool,
    pub layer: GLint,
    /// Only reported back. What a shader may do to an image is known from the shader.
    pub access: GLenum,
    pub format: GLenum,
}

#[derive(Clone)]
pub(super) struct ImageUnit {
    texture: Option<Arc<TextureObject>>,
    binding: ImageBinding,
}

impl ImageUnit {
    pub fn unbound(caps: &Caps) -> Self {
        let format = if caps.api() == Api::Es { gl::R32UI } else { gl::R8 };
        let binding = ImageBinding { level: 0, layered: false, layer: 0, access: gl::READ_ONLY, format };
        Self { texture: None, binding }
    }
}

/// Whether an image unit of one format may access a texture of another. They match by size.
fn is_compatible(unit: &Format, texture: &Format) -> bool {
    texture.image_class().is_some() && texture.storage.bytes() == unit.storage.bytes()
}

impl ImageBinding {
    /// Whether a texture's level may be accessed. Programs often leave the default filter, which asks for mipmaps,
    /// on a texture that they never sample. So the base level is valid whatever the filters are.
    fn is_valid_for(&self, state: &TextureState, format: &Format) -> bool {
        let level = self.level as usize;
        (level == state.base_level() || state.has_levels_for(&state.parameters.sampler))
            && state
                .shape(state.base_level())
                .is_some_and(|base| state.mipmap_levels(base.size).contains(&level))
            && state.shape(level).is_some_and(|shape| is_compatible(format, shape.format))
    }
}

impl Textures {
    /// What a shader's image accesses through a unit; `None` if no texture is bound to it.
    ///
    /// This may move the texture's levels, so ask for the draw's targets afterwards.
    pub(crate) fn image_for(
        &self,
        queue: &Queue,
        unit: usize,
        access: Access,
    ) -> Result<Option<StorageImage>> {
        let Some(ImageUnit { texture: Some(object), binding }) = self.image_units.get(unit) else {
            return Ok(None);
        };
        let Some(format) = Format::find(binding.format) else { return Ok(None) };
        let mut state = object.lock();
        let image = if object.target.kind == TextureTarget::Buffer {
            let texels = state
                .buffer_texels(access)
                .filter(|(_, own, _)| binding.level == 0 && is_compatible(format, own));
            texels.map(|(range, ..)| StorageImage::Buffer(range, format.storage))
        } else if binding.is_valid_for(&state, format) {
            let (picture, moved) =
                state.settled_picture(binding.level as usize, queue).ok_or_else(no_memory)?;
            if moved {
                self.generation.advance();
            }
            let level = picture.first().image.reinterpreted(format.storage);
            let is_whole = binding.layered || !object.target.is_layered();
            level
                .and_then(|level| if is_whole { Some(level) } else { level.layer(binding.layer as u32) })
                .map(StorageImage::Level)
        } else {
            None
        };
        Ok(image.or(Some(StorageImage::Empty(format.storage))))
    }

    pub fn bind_image_texture(&mut self, unit: GLuint, name: GLuint, binding: ImageBinding) -> Result {
        self.caps.require(Feature::Images)?;
        let ImageBinding { level, layer, access, format, .. } = binding;
        let count = self.image_units.len();
        ensure!((unit as usize) < count, INVALID_VALUE, "image unit {unit} is not below {count}");
        non_negative("the level", level).and(non_negative("the layer", layer))?;
        ensure!(
            matches!(access, gl::READ_ONLY..=gl::READ_WRITE),
            INVALID_ENUM,
            "{} is no kind of access",
            gl::name(access)
        );
        ensure!(
            image_format(&self.caps, format).is_some(),
            INVALID_VALUE,
            "{} is not a format for an image unit",
            gl::name(format)
        );
        let texture =
            (name != 0).then(|| self.named_texture(name)).transpose().map_err(GlError::into_invalid_value)?;
        let is_mutable = |object: &Arc<TextureObject>| {
            object.target.kind != TextureTarget::Buffer && object.lock().immutable_levels == 0
        };
        ensure!(
            self.caps.has(Feature::MutableImages) || !texture.as_ref().is_some_and(is_mutable),
            INVALID_OPERATION,
            "OpenGL ES binds only immutable textures to image units, and texture {name} is not"
        );
        self.image_units[unit as usize] = ImageUnit { texture, binding };
        Ok(())
    }

    /// What `glBindImageTextures` does to one unit, which exists.
    pub(super) fn bind_whole_image(&mut self, unit: GLuint, name: GLuint) -> Result {
        if name == 0 {
            self.image_units[unit as usize] = ImageUnit::unbound(&self.caps);
            return Ok(());
        }
        let object = self.named_texture(name)?;
        let format = match (object.target.kind, object.lock()) {
            (TextureTarget::Buffer, state) => Some(state.buffer_format),
            (_, state) => {
                state.level(0, 0).filter(|level| !level.shape.is_empty()).map(|level| level.shape.format.name)
            }
        };
        let format = format.ok_or_else(|| invalid_operation!("level 0 of texture {name} has no texels"))?;
        let binding = ImageBinding { level: 0, layered: true, layer: 0, access: gl::READ_WRITE, format };
        self.bind_image_texture(unit, name, binding).map_err(|error| invalid_operation!("{}", error.reason()))
    }

    pub(super) fn unbind_from_image_units(&mut self, deleted: &Arc<TextureObject>) {
        for unit in &mut self.image_units {
            if unit.texture.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, deleted)) {
                *unit = ImageUnit::unbound(&self.caps);
            }
        }
    }

    pub(super) fn image_unit_state(&self, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
        let unit = self.image_units.get(index as usize);
        let ImageUnit { texture, binding } = unit.or(self.image_units.first())?;
        let answer: Value = match pname {
            gl::IMAGE_BINDING_NAME => texture.as_ref().map_or(0, |object| object.name).into(),
            gl::IMAGE_BINDING_LEVEL => binding.level.into(),
            gl::IMAGE_BINDING_LAYERED => binding.layered.into(),
            gl::IMAGE_BINDING_LAYER => binding.layer.into(),
            gl::IMAGE_BINDING_ACCESS => binding.access.into(),
            gl::IMAGE_BINDING_FORMAT => binding.format.into(),
            _ => return None,
        };
        let count = self.image_units.len();
        Some(unit.map(|_| answer).ok_or_else(|| invalid_value!("image unit {index} is not below {count}")))
    }
}
