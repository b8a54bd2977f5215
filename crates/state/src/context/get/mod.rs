//! `glGet*` and `glEnable`: finding the part that has the state that an enumerant names.

mod implementation;

use vertigl_caps::Feature;
use vertigl_gl::{self as gl, GLenum, GLuint};

use super::Context;
use crate::compatibility::fixed_function::check_active_unit;
use crate::compatibility::{array_pointer, array_state, desktop_name, matrix_as_bits};
use crate::{GlError, Result, Selector, Value};
use implementation::{implementation_state, indexed_limit};

impl Context {
    /// `glGetBooleanv` and its kin.
    pub fn get(&mut self, pname: GLenum) -> Result<Value> {
        let pname = desktop_name(&self.settings.caps, pname);
        self.check_active_unit(pname)?;
        if let gl::COLOR_CLEAR_VALUE | gl::BLEND_COLOR = pname {
            let clamps = self.clamps_fragments();
            return Ok(self.raster.color_state(pname, clamps));
        }
        (self.raster.state(pname))
            .or_else(|| self.binding_points().state(pname))
            .or_else(|| self.vertex.state(pname))
            .or_else(|| self.settings.caps.limit(pname).map(Value::from))
            .or_else(|| implementation_state(&self.settings, pname))
            .or_else(|| self.debug.state(pname))
            .or_else(|| self.feedback.state(pname))
            .or_else(|| self.queries.state(pname))
            .or_else(|| self.programs.state(pname))
            .or_else(|| self.textures.state(pname))
            .or_else(|| self.framebuffers.state(pname))
            .or_else(|| self.pixel_modes.state(pname))
            .or_else(|| self.compatibility_state(pname))
            .or_else(|| self.flag(pname, None).map(Value::from))
            .ok_or_else(|| GlError::bad_enum("state to query", pname))
    }

    fn compatibility_state(&mut self, pname: GLenum) -> Option<Value> {
        if !self.settings.caps.has(Feature::Compatibility) {
            return None;
        }
        if let Some(matrix) = matrix_as_bits(&self.settings.caps, pname) {
            let matrix = self.compatibility_state(matrix)?;
            return Some(
                std::array::from_fn::<_, 16, _>(|index| (matrix.to_f64(index) as f32).to_bits()).into(),
            );
        }
        if let gl::FOG_COLOR | gl::ALPHA_TEST_REF = pname {
            self.update_clamping();
        }
        (self.fixed_function.state(&self.vertex, &self.textures, pname))
            .or_else(|| self.pixels.state(self.textures.active_unit, pname))
            .or_else(|| self.lists.state(pname))
            .or_else(|| self.stacks.state(pname))
            .or_else(|| array_state(&self.arrays, &self.vertex, pname))
    }

    /// Colours are reported as the draw framebuffer would use them.
    fn clamps_fragments(&mut self) -> bool {
        self.framebuffers.color_clamping(&self.raster, &self.queue).clamp_fragment_color
    }

    fn update_clamping(&mut self) {
        let clamps = self.clamps_fragments();
        self.fixed_function.set_clamping(clamps);
    }

    #[inline]
    fn check_active_unit(&self, name: GLenum) -> Result {
        if self.settings.caps.has(Feature::FixedFunction) {
            check_active_unit(&self.textures, name)
        } else {
            Ok(())
        }
    }

    /// `as_integers` is for `glGetTexParameterI`.
    pub fn get_texture_parameter(
        &mut self,
        selector: Selector,
        name: GLenum,
        as_integers: bool,
    ) -> Result<Value> {
        let clamps = name == gl::TEXTURE_BORDER_COLOR && self.clamps_fragments();
        self.textures.texture_parameter_value(selector, name, as_integers, clamps)
    }

    pub fn get_tex_env(&mut self, target: GLenum, name: GLenum) -> Result<Value> {
        self.update_clamping();
        self.fixed_function.tex_env_value(&self.textures, target, name)
    }

    /// `glGetBooleani_v` and its kin.
    pub fn get_indexed(&mut self, pname: GLenum, index: GLuint) -> Result<Value> {
        (self.raster.indexed_state(pname, index))
            .or_else(|| self.binding_points().indexed_state(pname, index))
            .or_else(|| self.vertex.indexed_state(pname, index))
            .or_else(|| indexed_limit(&self.settings.caps, pname, index))
            .or_else(|| self.textures.indexed_state(pname, index))
            .unwrap_or_else(|| Err(GlError::bad_enum("indexed state to query", pname)))
    }

    /// `glGetPointerv`.
    pub fn get_pointer(&self, pname: GLenum) -> Result<usize> {
        let pointer = match pname {
            gl::DEBUG_CALLBACK_FUNCTION => Some(self.debug.callback.map_or(0, |callback| callback as usize)),
            gl::DEBUG_CALLBACK_USER_PARAM => Some(self.debug.user_param),
            _ if !self.settings.caps.has(Feature::Compatibility) => None,
            _ => (self.fixed_function.result_pointer(pname)).or_else(|| {
                array_pointer(&self.arrays, &self.vertex, desktop_name(&self.settings.caps, pname))
            }),
        };
        pointer.ok_or_else(|| GlError::bad_enum("pointer to query", pname))
    }

    /// `glEnable` and `glDisable`.
    pub fn set_enabled(&mut self, cap: GLenum, enabled: bool) -> Result {
        self.check_active_unit(cap)?;
        self.flag(cap, Some(enabled)).map(drop).ok_or_else(|| GlError::bad_enum("capability", cap))
    }

    pub fn is_enabled(&mut self, cap: GLenum) -> Result<bool> {
        self.check_active_unit(cap)?;
        self.flag(cap, None).ok_or_else(|| GlError::bad_enum("capability", cap))
    }

    /// The state of a capability, after setting it to `new` if that is given.
    fn flag(&mut self, cap: GLenum, new: Option<bool>) -> Option<bool> {
        let visit = |flag: &mut bool| {
            *flag = new.unwrap_or(*flag);
            *flag
        };
        let compat = self.settings.caps.has(Feature::Compatibility);
        if cap == gl::PRIMITIVE_RESTART_NV
            && new.is_none()
            && self.settings.caps.has(Feature::PrimitiveRestartNv)
        {
            return Some(self.vertex.restart.enabled);
        }
        (self.raster.flag(cap, new))
            .or_else(|| self.debug.capability(cap).map(visit))
            .or_else(|| self.vertex.capability(cap).map(visit))
            .or_else(|| self.textures.capability(cap).map(visit))
            .or_else(|| self.framebuffers.capability(cap).map(visit))
            .or_else(|| {
                compat
                    .then(|| self.fixed_function.capability(&self.vertex, &self.textures, cap).map(visit))?
            })
            .or_else(|| {
                // Old programs pass arrays to `glEnable`, and other implementations let them.
                let slot = self.arrays.slot_of(desktop_name(&self.settings.caps, cap)).filter(|_| compat)?;
                let enabled = visit(&mut self.vertex.array.is_enabled(slot));
                self.vertex.array.set_enabled(slot, enabled);
                Some(enabled)
            })
    }
}
