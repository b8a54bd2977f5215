//! Texture and sampler objects, and texture and image units (OpenGL 4.6, sections 8.1, 8.2 and 8.26).

use vertigl_gl::*;
use vertigl_state::texture::{Bindable, ImageBinding};
use vertigl_state::{Context, collect_in_room, non_negative};

use crate::api::names::{delete_names, is_object, make_names};
use crate::api::pointers::{counted, counted_mut, slice};
use crate::api::{call, call_hot, record, record_hot};

families! {
    /// Reserves names for textures.
    "glGenTextures{,EXT}" => make_names($name, n, textures, |gl, names| gl.textures.gen_textures(names));
    /// Creates textures of one target.
    "glCreateTextures" => call_hot($name, |gl| gl.textures.create_textures(target, counted_mut(textures, n)?));
    /// Deletes textures, and unbinds them from this context.
    "glDeleteTextures{,EXT}" => delete_names($name, n, textures, Context::delete_textures);
    /// Says whether a name is that of a texture.
    "glIsTexture{,EXT}" => is_object($name, texture, |gl, name| gl.textures.is_texture(name));
    /// Chooses the unit that texture commands work on.
    "glActiveTexture" => record_hot($name, move |gl| gl.textures.active_texture(texture));
    /// Binds a texture to a target of the active unit, creating it if need be.
    "glBindTexture" => record($name, move |gl| gl.textures.bind_texture(target, texture));
    /// Binds a texture to its own target of a unit.
    "glBindTextureUnit" => record($name, move |gl| gl.textures.bind_texture_unit(unit, texture));
    /// Binds textures to consecutive units.
    "glBindTextures" => bind_to_units($name, first, count, textures, Bindable::Textures);
    /// Sets the priorities of textures, which have no effect.
    "glPrioritizeTextures" => prioritize($name, n, slice(textures, n), slice(priorities, n));
    /// Says whether textures are resident, as they always are.
    "glAreTexturesResident{,EXT}" => are_resident($name, n, textures, residences);

    /// Creates sampler objects.
    "gl{Gen,Create}Samplers" => make_names($name, $1, samplers, |gl, names| gl.textures.create_samplers(names));
    /// Deletes samplers, and unbinds them from this context.
    "glDeleteSamplers" => delete_names($name, count, samplers, |gl, names| gl.textures.delete_samplers(names));
    /// Says whether a name is that of a sampler.
    "glIsSampler" => is_object($name, sampler, |gl, name| gl.textures.is_sampler(name));
    /// Makes a unit sample with a sampler's parameters, or with its textures' own if it is 0.
    "glBindSampler" => record($name, move |gl| gl.textures.bind_sampler(unit, sampler));
    /// Binds samplers to consecutive units.
    "glBindSamplers" => bind_to_units($name, first, count, samplers, Bindable::Samplers);

    /// Binds a level of a texture, or one layer of it, to an image unit, for shaders to load and store.
    "glBindImageTexture" => record($name, move |gl| gl.textures.bind_image_texture(unit, texture,
        ImageBinding { level, layered: layered != 0, layer, access, format }));
    /// Binds level 0 of textures, with all its layers, to consecutive image units.
    "glBindImageTextures" => bind_to_units($name, first, count, textures, Bindable::Images);
}

unsafe fn bind_to_units(
    name: &'static str,
    first: GLuint,
    count: GLsizei,
    names: *const GLuint,
    what: Bindable,
) {
    // SAFETY: the caller vouches for `count` names, unless the pointer is null.
    call(name, |gl| gl.textures.bind_to_units(what, first, count, unsafe { slice(names, count) }));
}

/// The array of answers is for when some texture is not resident, so it is never written.
unsafe fn are_resident(
    name: &'static str,
    count: GLsizei,
    textures: *const GLuint,
    _each: *mut GLboolean,
) -> GLboolean {
    // SAFETY: the caller vouches for `count` names.
    call_hot(name, |gl| gl.textures.are_textures_resident(unsafe { counted(textures, count) }?)).into()
}

fn prioritize(name: &'static str, count: GLsizei, textures: &[GLuint], priorities: &[GLfloat]) {
    let priorities = collect_in_room(textures.iter().copied().zip(priorities.iter().copied()));
    record_hot(name, move |gl| {
        non_negative("the count", count)?;
        priorities
            .as_ref()
            .map(|priorities| gl.textures.prioritize_textures(priorities))
            .map_err(Clone::clone)
    });
}
