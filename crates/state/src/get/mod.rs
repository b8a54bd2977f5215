//! `glGet*`, `glEnable` and `glGetString`: finding the state that an enumerant names.

mod implementation;
mod strings;
mod value;

use vertigl_gl::{self as gl, GLenum, GLuint};

pub use value::Value;

use crate::{Context, GlError, Result, buffer, feedback, image, legacy, program, query, raster, vertex};

impl Context {
    /// `glGetBooleanv` and its kin.
    pub fn get(&mut self, pname: GLenum) -> Result<Value> {
        let (compat, pname) = (self.is_compat(), self.desktop_name(pname));
        legacy::check_active_unit(self, pname)?;
        self.query_es1(pname)
            .or_else(|| raster::query(self, pname))
            .or_else(|| buffer::query(self, pname))
            .or_else(|| vertex::query(self, pname))
            .or_else(|| implementation::query(self, pname))
            .or_else(|| feedback::query(self, pname))
            .or_else(|| query::query(self, pname))
            .or_else(|| program::query(self, pname))
            .or_else(|| image::query(self, pname))
            .or_else(|| compat.then(|| legacy::query(self, pname))?)
            .or_else(|| self.flag(pname, None).map(Value::from))
            .ok_or_else(|| GlError::bad_enum("state to query", pname))
    }

    /// `glGetBooleani_v` and its kin.
    pub fn get_indexed(&mut self, pname: GLenum, index: GLuint) -> Result<Value> {
        raster::query_indexed(&self.raster, pname, index)
            .or_else(|| buffer::query_indexed(self, pname, index))
            .or_else(|| vertex::query_indexed(self, pname, index))
            .or_else(|| image::query_indexed(self, pname, index))
            .unwrap_or_else(|| Err(GlError::bad_enum("indexed state to query", pname)))
    }

    /// `glGetPointerv`.
    pub fn get_pointer(&self, pname: GLenum) -> Result<usize> {
        let pointer = match pname {
            gl::DEBUG_CALLBACK_FUNCTION => Some(self.debug.callback.map_or(0, |callback| callback as usize)),
            gl::DEBUG_CALLBACK_USER_PARAM => Some(self.debug.user_param),
            _ => legacy::pointer(self, self.desktop_name(pname)).filter(|_| self.is_compat()),
        };
        pointer.ok_or_else(|| GlError::bad_enum("pointer to query", pname))
    }

    /// `glEnable` and `glDisable`.
    pub fn set_enabled(&mut self, cap: GLenum, enabled: bool) -> Result {
        legacy::check_active_unit(self, cap)?;
        if cap == gl::BLEND {
            self.raster.color.blend.fill(enabled);
        }
        self.flag(cap, Some(enabled)).map(drop).ok_or_else(|| GlError::bad_enum("capability", cap))
    }

    pub fn is_enabled(&mut self, cap: GLenum) -> Result<bool> {
        legacy::check_active_unit(self, cap)?;
        self.flag(cap, None).ok_or_else(|| GlError::bad_enum("capability", cap))
    }

    /// The state of a capability, after setting it to `new` if that is given.
    fn flag(&mut self, cap: GLenum, new: Option<bool>) -> Option<bool> {
        let visit = |flag: &mut bool| {
            *flag = new.unwrap_or(*flag);
            *flag
        };
        let compat = self.is_compat();
        match cap {
            gl::DEBUG_OUTPUT => return Some(visit(&mut self.debug.output)),
            gl::DEBUG_OUTPUT_SYNCHRONOUS => return Some(visit(&mut self.debug.synchronous)),
            gl::PRIMITIVE_RESTART_FIXED_INDEX => return Some(visit(&mut self.vertex.restart.fixed_index)),
            gl::PRIMITIVE_RESTART if !self.is_es() => return Some(visit(&mut self.vertex.restart.enabled)),
            gl::PRIMITIVE_RESTART_NV if compat && new.is_none() => return Some(self.vertex.restart.enabled),
            _ => {}
        }
        (raster::capability(&mut self.raster, self.api, cap).map(visit))
            .or_else(|| image::capability(self, cap).map(visit))
            .or_else(|| compat.then(|| legacy::capability(self, cap).map(visit))?)
            .or_else(|| {
                // Old programs pass arrays to `glEnable`, and other implementations let them.
                let slot = self.vertex.client_state_slot(self.desktop_name(cap)).filter(|_| compat)?;
                let enabled = visit(&mut self.vertex.array.is_enabled(slot));
                self.vertex.array.set_enabled(slot, enabled);
                Some(enabled)
            })
    }
}
