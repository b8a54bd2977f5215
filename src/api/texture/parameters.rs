//! Parameters of textures, their levels and samplers (OpenGL 4.6, sections 8.2, 8.10 and 8.11).

use vertigl_gl::*;
use vertigl_state::Selector::{self, Bound, Named};
use vertigl_state::texture::TexParameter;
use vertigl_state::{Result, Value};

use crate::api::pointers::{QueryType, counted_mut, slice};
use crate::api::{answer, call_hot, record};

families! {
    /// Sets a parameter of a bound texture.
    "glTexParameter{f,i}" => set_texture($name, Bound(target), TexParameter::new(pname, &[param]));
    /// Sets a parameter of a bound texture from an array.
    "glTexParameter{f,i}v" => set_texture($name, Bound(target), TexParameter::new(pname, values(pname, params)));
    /// Sets a parameter of a bound texture, keeping a border colour in integers.
    "glTexParameterI{i,ui}v" => set_texture($name, Bound(target), TexParameter::integers(pname, values(pname, params)));
    /// Sets a parameter of a texture.
    "glTextureParameter{f,i}" => set_texture($name, Named(texture), TexParameter::new(pname, &[param]));
    /// Sets a parameter of a texture from an array.
    "glTextureParameter{f,i}v" => set_texture($name, Named(texture), TexParameter::new(pname, values(pname, $3)));
    /// Sets a parameter of a texture, keeping a border colour in integers.
    "glTextureParameterI{i,ui}v" => set_texture($name, Named(texture), TexParameter::integers(pname, values(pname, $3)));
    /// Sets a parameter of a sampler.
    "glSamplerParameter{f,i}" => set_sampler($name, sampler, TexParameter::new(pname, &[param]));
    /// Sets a parameter of a sampler from an array.
    "glSamplerParameter{f,i}v" => set_sampler($name, sampler, TexParameter::new(pname, sampler_values(pname, param)));
    /// Sets a parameter of a sampler, keeping a border colour in integers.
    "glSamplerParameterI{i,ui}v" => set_sampler($name, sampler, TexParameter::integers(pname, sampler_values(pname, param)));

    /// Returns a parameter of a bound texture.
    "glGetTexParameter{f,i}v" => answer($name, params, |gl| gl.get_texture_parameter(Bound(target), pname, false));
    /// Returns a parameter of a bound texture, with a border colour as the integers that it was given.
    "glGetTexParameterI{i,ui}v" => answer($name, params, |gl| gl.get_texture_parameter(Bound(target), pname, true));
    /// Returns a parameter of a texture.
    "glGetTextureParameter{f,i}v" => answer($name, params, |gl| gl.get_texture_parameter(Named(texture), pname, false));
    /// Returns a parameter of a texture, with a border colour as the integers that it was given.
    "glGetTextureParameterI{i,ui}v" =>
        answer($name, params, |gl| gl.get_texture_parameter(Named(texture), pname, true));
    /// Returns a parameter of a sampler.
    "glGetSamplerParameter{f,i}v" => answer($name, params, |gl| gl.textures.get_sampler_parameter(sampler, pname, false));
    /// Returns a parameter of a sampler, with a border colour as the integers that it was given.
    "glGetSamplerParameterI{i,ui}v" => answer($name, params, |gl| gl.textures.get_sampler_parameter(sampler, pname, true));
    /// Returns the size or format of a level of a bound texture or of a proxy.
    "glGetTexLevelParameter{f,i}v" =>
        answer($name, params, |gl| gl.textures.get_texture_level_parameter(Bound(target), level, pname));
    /// Returns the size or format of a level of a texture.
    "glGetTextureLevelParameter{f,i}v" =>
        answer($name, params, |gl| gl.textures.get_texture_level_parameter(Named(texture), level, pname));

    /// Returns a property of an internal format, such as the numbers of samples that it can have.
    "glGetInternalformat{i,i64}v" => call_hot($name, |gl| {
        gl.textures.get_internal_format(target, internalformat, pname).and_then(|value| write_some(&value, $4, params)) });
}

unsafe fn values<'a, T>(pname: GLenum, pointer: *const T) -> &'a [T] {
    // SAFETY: the caller vouches for as many values as the parameter has.
    unsafe { slice(pointer, TexParameter::count(pname)) }
}

/// A sampler has no swizzle, so that name is refused and no more than one value is read.
unsafe fn sampler_values<'a, T>(pname: GLenum, pointer: *const T) -> &'a [T] {
    // SAFETY: the caller vouches for as many values as the parameter has.
    unsafe { slice(pointer, if pname == TEXTURE_BORDER_COLOR { 4 } else { 1 }) }
}

fn set_texture(name: &'static str, texture: Selector, parameter: TexParameter) {
    record(name, move |gl| gl.textures.texture_parameter(texture, &parameter));
}

fn set_sampler(name: &'static str, sampler: GLuint, parameter: TexParameter) {
    record(name, move |gl| gl.textures.sampler_parameter(sampler, &parameter));
}

/// Stores as much of an answer as there is room for.
unsafe fn write_some<T: QueryType>(value: &Value, capacity: GLsizei, out: *mut T) -> Result {
    // SAFETY: the caller vouches for `capacity` elements.
    let out = unsafe { counted_mut(out, capacity.min(value.len() as GLsizei)) }?;
    out.iter_mut().enumerate().for_each(|(index, element)| *element = T::component(value, index));
    Ok(())
}
