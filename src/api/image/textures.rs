//! Texture and sampler objects, and texture units (OpenGL 4.6, sections 8.1 and 8.2).

use vertigl_gl::*;
use vertigl_state::{Context, Result, collect_in_room, non_negative};

use super::pointers::{delete_names, is_object, make_names};
use crate::api::pointers::{counted, counted_mut, slice};
use crate::api::{call, call_hot, record, record_hot};

families! {
    /// Reserves names for textures.
    "glGenTextures{,EXT}" => make_names($name, n, textures, Context::gen_textures);
    /// Creates textures of one target.
    "glCreateTextures" => call_hot($name, |gl| gl.create_textures(target, counted_mut(textures, n)?));
    /// Deletes textures, and unbinds them from this context.
    "glDeleteTextures{,EXT}" => delete_names($name, n, textures, Context::delete_textures);
    /// Says whether a name is that of a texture.
    "glIsTexture{,EXT}" => is_object($name, texture, Context::is_texture);
    /// Chooses the unit that texture commands work on.
    "glActiveTexture" => record_hot($name, move |gl| gl.active_texture(texture));
    /// Binds a texture to a target of the active unit, creating it if need be.
    "glBindTexture" => record($name, move |gl| gl.bind_texture(target, texture));
    /// Binds a texture to its own target of a unit.
    "glBindTextureUnit" => record($name, move |gl| gl.bind_texture_unit(unit, texture));
    /// Binds textures to consecutive units.
    "glBindTextures" => bind_to_units($name, first, count, textures, Context::bind_texture_unit);
    /// Sets the priorities of textures, which have no effect.
    "glPrioritizeTextures" => prioritize($name, n, slice(textures, n), slice(priorities, n));
    /// Says whether textures are resident, as they always are.
    "glAreTexturesResident{,EXT}" => are_resident($name, n, textures, residences);

    /// Creates sampler objects.
    "gl{Gen,Create}Samplers" => make_names($name, $1, samplers, Context::create_samplers);
    /// Deletes samplers, and unbinds them from this context.
    "glDeleteSamplers" => delete_names($name, count, samplers, Context::delete_samplers);
    /// Says whether a name is that of a sampler.
    "glIsSampler" => is_object($name, sampler, Context::is_sampler);
    /// Makes a unit sample with a sampler's parameters, or with its textures' own if it is 0.
    "glBindSampler" => record($name, move |gl| gl.bind_sampler(unit, sampler));
    /// Binds samplers to consecutive units.
    "glBindSamplers" => bind_to_units($name, first, count, samplers, Context::bind_sampler);
}

unsafe fn bind_to_units(
    name: &'static str,
    first: GLuint,
    count: GLsizei,
    names: *const GLuint,
    bind: fn(&mut Context, GLuint, GLuint) -> Result,
) {
    // SAFETY: the caller vouches for `count` names, unless the pointer is null.
    call(name, |gl| gl.bind_to_units(first, count, unsafe { slice(names, count) }, bind));
}

/// The array of answers is for when some texture is not resident, so it is never written.
unsafe fn are_resident(
    name: &'static str,
    count: GLsizei,
    textures: *const GLuint,
    _each: *mut GLboolean,
) -> GLboolean {
    // SAFETY: the caller vouches for `count` names.
    call_hot(name, |gl| gl.are_textures_resident(unsafe { counted(textures, count) }?)).into()
}

fn prioritize(name: &'static str, count: GLsizei, textures: &[GLuint], priorities: &[GLfloat]) {
    let priorities = collect_in_room(textures.iter().copied().zip(priorities.iter().copied()));
    record_hot(name, move |gl| {
        non_negative("the count", count)?;
        priorities.as_ref().map(|priorities| gl.prioritize_textures(priorities)).map_err(Clone::clone)
    });
}
