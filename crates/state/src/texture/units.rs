//! Texture names, and the units that textures and samplers are bound to.

use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_ir::shader::TextureTarget;

use super::Textures;
use super::object::{TextureObject, TextureParameters};
use super::sampler::SamplerObject;
use super::target::TARGETS;
use crate::{Result, ensure, invalid_value, non_negative};

#[derive(Clone, Default)]
pub struct TextureUnit {
    /// By target. `None` stands for the texture called 0.
    pub(crate) textures: [Option<Arc<TextureObject>>; TARGETS.len()],
    pub(crate) sampler: Option<Arc<SamplerObject>>,
    /// `GL_TEXTURE_LOD_BIAS` of the texture environment.
    pub lod_bias: f32,
}

/// What a command binds to a run of units.
#[derive(Clone, Copy, Debug)]
pub enum Bindable {
    Textures,
    Samplers,
    Images,
}

/// This module's part of `GL_TEXTURE_BIT`.
#[derive(Clone)]
pub struct SavedTextures {
    active_unit: usize,
    units: Vec<TextureUnit>,
    parameters: Vec<(Arc<TextureObject>, TextureParameters)>,
}

impl Textures {
    pub(crate) fn bound(&self, unit: usize, target: TextureTarget) -> &Arc<TextureObject> {
        self.units[unit].textures[target as usize].as_ref().unwrap_or(&self.default_textures[target as usize])
    }

    pub fn gen_textures(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.names.lock().generate(names)
    }

    pub fn create_textures(&mut self, target: GLenum, names: &mut [GLuint]) -> Result {
        let target = self.texture_target(target)?;
        let make = |name| TextureObject::new(name, target, &self.caps);
        self.shared.names.lock().create_all(names, size_of::<TextureObject>(), make)
    }

    /// Frees a name and unbinds its texture, which the caller detaches from the bound framebuffers.
    pub(crate) fn delete_texture(&mut self, name: GLuint) -> Option<Arc<TextureObject>> {
        let deleted = self.shared.names.lock().remove(name)?;
        for unit in &mut self.units {
            unit.textures[deleted.target.index()].take_if(|bound| Arc::ptr_eq(bound, &deleted));
        }
        self.unbind_from_image_units(&deleted);
        Some(deleted)
    }

    pub fn is_texture(&self, name: GLuint) -> bool {
        self.shared.names.lock().contains(name)
    }

    pub(crate) fn has_texture_name(&self, name: GLuint) -> bool {
        self.shared.names.lock().is_used(name)
    }

    pub fn active_texture(&mut self, texture: GLenum) -> Result {
        let (unit, count) = (texture.wrapping_sub(gl::TEXTURE0) as usize, self.units.len());
        ensure!(unit < count, INVALID_ENUM, "{} is not one of the {count} texture units", gl::name(texture));
        self.active_unit = unit;
        Ok(())
    }

    pub fn bind_texture(&mut self, target: GLenum, name: GLuint) -> Result {
        let target = self.texture_target(target)?;
        let mut object = None;
        if name != 0 {
            let mut textures = self.shared.names.lock();
            let make = || TextureObject::new(name, target, &self.caps);
            let found =
                textures.on_first_use(name, self.caps.has(Feature::UserNames), "glGenTextures", make)?;
            ensure!(
                found.target.kind == target.kind,
                INVALID_OPERATION,
                "texture {name} is a {}, and cannot be bound to {}",
                gl::name(found.target.name),
                gl::name(target.name)
            );
            object = Some(found.clone());
        }
        self.units[self.active_unit].textures[target.index()] = object;
        Ok(())
    }

    /// Binds a texture to its own target. Name 0 empties every target of the unit.
    pub fn bind_texture_unit(&mut self, unit: GLuint, name: GLuint) -> Result {
        let count = self.units.len();
        ensure!((unit as usize) < count, INVALID_VALUE, "unit {unit} is not below {count}");
        let object = (name != 0).then(|| self.named_texture(name)).transpose()?;
        let textures = &mut self.units[unit as usize].textures;
        match object {
            Some(object) => textures[object.target.index()] = Some(object.clone()),
            None => textures.fill(None),
        }
        Ok(())
    }

    /// Binds each name, or 0 if there are none, to a run of units. A bad name spoils only its own unit.
    pub fn bind_to_units(
        &mut self,
        what: Bindable,
        first: GLuint,
        count: GLsizei,
        names: &[GLuint],
    ) -> Result {
        let (units, bind): (_, fn(&mut Self, GLuint, GLuint) -> Result) = match what {
            Bindable::Textures => (self.units.len(), Self::bind_texture_unit),
            Bindable::Samplers => (self.units.len(), Self::bind_sampler),
            Bindable::Images => (self.image_units.len(), Self::bind_whole_image),
        };
        let count = non_negative("the count", count)?;
        ensure!(
            first as usize + count <= units,
            INVALID_OPERATION,
            "{count} units from {first} pass the {units} there are"
        );
        let mut outcome = Ok(());
        for index in 0..count {
            outcome =
                outcome.and(bind(self, first + index as GLuint, names.get(index).copied().unwrap_or(0)));
        }
        outcome
    }

    pub fn prioritize_textures(&mut self, priorities: &[(GLuint, f32)]) {
        for &(name, priority) in priorities {
            if let Ok(object) = self.named_texture(name) {
                object.lock().parameters.priority = priority.clamp(0.0, 1.0);
            }
        }
    }

    /// Every texture is always resident.
    pub fn are_textures_resident(&self, names: &[GLuint]) -> Result<bool> {
        let unknown = names.iter().find(|&&name| !self.is_texture(name));
        unknown.map_or(Ok(true), |name| Err(invalid_value!("{name} is not the name of a texture")))
    }

    pub(crate) fn save_textures(&self) -> SavedTextures {
        let Self { active_unit, units, default_textures, .. } = self;
        let bound = units.iter().flat_map(|unit| unit.textures.iter().flatten()).chain(default_textures);
        let parameters = bound.map(|object| (object.clone(), object.lock().parameters)).collect();
        SavedTextures { active_unit: *active_unit, units: units.clone(), parameters }
    }

    pub(crate) fn restore_textures(&mut self, saved: &SavedTextures) {
        let textures = self.shared.names.lock();
        let still_exists = |object: &Arc<TextureObject>| {
            textures.get(object.name).is_some_and(|named| Arc::ptr_eq(named, object))
        };
        for (unit, saved) in self.units.iter_mut().zip(&saved.units) {
            unit.textures = saved.textures.clone().map(|bound| bound.filter(still_exists));
            unit.lod_bias = saved.lod_bias;
        }
        for (object, parameters) in &saved.parameters {
            if object.lock().parameters != *parameters {
                object.edit().parameters = *parameters;
            }
        }
        self.active_unit = saved.active_unit;
    }
}
