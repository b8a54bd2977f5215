//! Lighting, fog, texture environments and the other settings of the fixed-function stages.

use vertigl_gl::*;
use vertigl_state::compatibility::fixed_function::{Parameter, ParameterCommand};
use vertigl_state::{Component, Context, Result, Value};

use super::{call, record};
use crate::api::Effect::{Anywhere, Hot, State};
use crate::api::pointers::{QueryType, slice, write_value};

families! {
    /// Sets a single-valued parameter of a light.
    "glLight{f,i}" => set($name, |gl, target, parameter| gl.fixed_function.light(target, parameter), $1, scalar($2, $3));
    /// Sets a parameter of a light.
    "glLight{f,i}v" => set($name, |gl, target, parameter| gl.fixed_function.light(target, parameter), $1, vector(ParameterCommand::Light, $2, $3));
    /// Returns a parameter of a light.
    "glGetLight{f,i}v" => get($name, |gl, light, pname| gl.fixed_function.get_light(light, pname), $1, $2, $3);
    /// Sets a single-valued parameter of the lighting model.
    "glLightModel{f,i}" => set($name, |gl, _, parameter| gl.fixed_function.light_model(parameter), NONE, scalar($1, $2));
    /// Sets a parameter of the lighting model.
    "glLightModel{f,i}v" => set($name, |gl, _, parameter| gl.fixed_function.light_model(parameter), NONE, vector(ParameterCommand::LightModel, $1, $2));
    /// Sets the material's shininess.
    "glMaterial{f,i}" => material($name, $1, scalar($2, $3));
    /// Sets a property of the material.
    "glMaterial{f,i}v" => material($name, $1, vector(ParameterCommand::Material, $2, $3));
    /// Returns a property of the material.
    "glGetMaterial{f,i}v" => get($name, |gl, face, pname| gl.fixed_function.get_material(&gl.vertex, face, pname), $1, $2, $3);
    /// Chooses the material properties that follow the current colour.
    "glColorMaterial" => record($name, State, move |gl| gl.fixed_function.color_material(&gl.vertex, $1, $2));
    /// Chooses flat or smooth shading.
    "glShadeModel" => record($name, State, move |gl| gl.fixed_function.shade_model($1));

    /// Sets a single-valued parameter of fog.
    "glFog{f,i}" => set($name, |gl, _, parameter| gl.fixed_function.fog(parameter), NONE, scalar($1, $2));
    /// Sets a parameter of fog.
    "glFog{f,i}v" => set($name, |gl, _, parameter| gl.fixed_function.fog(parameter), NONE, vector(ParameterCommand::Fog, $1, $2));

    /// Sets a single-valued parameter of the active unit's texture environment.
    "glTexEnv{f,i}" => set($name, |gl, target, parameter| gl.fixed_function.tex_env(&mut gl.textures, target, parameter), $1, scalar($2, $3));
    /// Sets a parameter of the active unit's texture environment.
    "glTexEnv{f,i}v" => set($name, |gl, target, parameter| gl.fixed_function.tex_env(&mut gl.textures, target, parameter), $1, vector(ParameterCommand::TexEnv, $2, $3));
    /// Returns a parameter of the active unit's texture environment.
    "glGetTexEnv{f,i}v" => get($name, Context::get_tex_env, $1, $2, $3);
    /// Chooses how a texture coordinate is generated.
    "glTexGen{f,i,d}" => set($name, |gl, target, parameter| gl.fixed_function.tex_gen(&gl.textures, target, parameter), $1, scalar($2, $3));
    /// Sets the mode or a plane with which a texture coordinate is generated.
    "glTexGen{f,i,d}v" => set($name, |gl, target, parameter| gl.fixed_function.tex_gen(&gl.textures, target, parameter), $1, vector(ParameterCommand::TexGen, $2, $3));
    /// Returns the mode or a plane with which a texture coordinate is generated.
    "glGetTexGen{f,i,d}v" => get($name, |gl, axis, pname| gl.fixed_function.get_tex_gen(&gl.textures, axis, pname), $1, $2, $3);

    /// Sets the alpha test's comparison and reference value.
    "glAlphaFunc" => record($name, State, move |gl| gl.fixed_function.alpha_func($1, $2));
    /// Sets the pattern of stippled lines, and how many pixels each of its bits covers.
    "glLineStipple" => record($name, State, move |gl| gl.fixed_function.line_stipple($1, $2));
    /// Sets the index to which a colour-index buffer would be cleared.
    "glClearIndex" => record($name, Hot, move |gl| gl.fixed_function.clear_index($1));
    /// Sets the bits of a colour-index buffer that could be written.
    "glIndexMask" => record($name, Hot, move |gl| gl.fixed_function.index_mask($1));
}

fn scalar(pname: GLenum, value: impl Component) -> Option<Parameter> {
    Some(Parameter::scalar(pname, value))
}

unsafe fn vector<T: Component>(
    command: ParameterCommand,
    pname: GLenum,
    values: *const T,
) -> Option<Parameter> {
    // SAFETY: the program vouches for as many values as the parameter has.
    (!values.is_null()).then(|| Parameter::vector(pname, unsafe { slice(values, command.count(pname)) }))
}

#[inline(never)]
fn set(
    name: &'static str,
    setter: fn(&mut Context, GLenum, Parameter) -> Result,
    target: GLenum,
    parameter: Option<Parameter>,
) {
    if let Some(parameter) = parameter {
        record(name, State, move |gl| setter(gl, target, parameter));
    }
}

#[inline(never)]
fn material(name: &'static str, face: GLenum, parameter: Option<Parameter>) {
    if let Some(parameter) = parameter {
        call(name, Anywhere, |gl| gl.recorder().material(face, parameter));
    }
}

#[inline(never)]
unsafe fn get<T: QueryType>(
    name: &'static str,
    getter: fn(&mut Context, GLenum, GLenum) -> Result<Value>,
    target: GLenum,
    pname: GLenum,
    out: *mut T,
) {
    // SAFETY: the program vouches for as many values as the parameter has.
    call(name, Hot, |gl| getter(gl, target, pname).map(|value| unsafe { write_value(out, &value) }));
}
