//! `glBegin`, `glEnd` and the values between them (OpenGL 4.6 compatibility, sections 10.2 and 10.7).

use vertigl_gl::*;
use vertigl_state::Component;
use vertigl_state::compatibility::coordinate_set;
use vertigl_state::vertex::{AttributeValue, slot};

use super::{call, filled, floats, require_compatibility};
use crate::api::pointers::array;
use crate::api::{Effect, call_anywhere};

families! {
    /// Starts a primitive, whose vertices follow.
    "glBegin" => call_anywhere($name, |gl| require_compatibility(gl).and_then(|()| gl.recorder().begin($1)));
    /// Ends the primitive that glBegin started.
    "glEnd" => call_anywhere($name, |gl| require_compatibility(gl).and_then(|()| gl.recorder().end()));
    /// Ends the primitive and starts another of its kind.
    "glPrimitiveRestartNV" => call($name, Effect::Anywhere, |gl| gl.recorder().restart());
    /// Draws a rectangle between two corners.
    "glRect{s,i,f,d}" => rect($name, floats([$1, $2, $3, $4]));
    /// Draws a rectangle between two corners.
    "glRect{s,i,f,d}v" => if let (Some([a, b]), Some([c, d])) = (array($1), array($2)) { rect($name, floats([a, b, c, d])) };

    /// Adds a vertex of $n coordinates, with the current attributes.
    "glVertex{n:2,3,4}{s,i,f,d}{,v}" => vertex($name, filled(floats($values)));
    /// Sets the current colour from $n components.
    "glColor{n:3,4}{b,s,i,f,d,ub,us,ui}{,v}" => set($name, slot::COLOR, scaled($values));
    /// Sets the current secondary colour.
    "glSecondaryColor{n:3}{b,s,i,f,d,ub,us,ui}{,v}" => set($name, slot::SECONDARY_COLOR, scaled($values));
    /// Sets the current normal.
    "glNormal{n:3}{b,s,i,f,d}{,v}" => set($name, slot::NORMAL, scaled($values));
    /// Sets $n texture coordinates of unit 0.
    "glTexCoord{n:1,2,3,4}{s,i,f,d}{,v}" => set($name, slot::TEX_COORD, filled(floats($values)));
    /// Sets $n texture coordinates of a unit.
    "glMultiTexCoord{n:1,2,3,4}{s,i,f,d}{,v}" => coordinates($name, $1, filled(floats($values)));
    /// Sets the current fog coordinate.
    "glFogCoord{f,d}" => set($name, slot::FOG_COORD, filled(floats([$1])));
    /// Sets the current fog coordinate.
    "glFogCoord{f,d}v" => if let Some([value]) = array($1) { set($name, slot::FOG_COORD, filled(floats([value]))) };
    /// Sets the current colour index.
    "glIndex{s,i,f,d,ub}" => set($name, slot::COLOR_INDEX, filled(floats([$1])));
    /// Sets the current colour index.
    "glIndex{s,i,f,d,ub}v" => if let Some([value]) = array($1) { set($name, slot::COLOR_INDEX, filled(floats([value]))) };
    /// Says whether the next vertices start edges that an outline shows.
    "glEdgeFlag" => set($name, slot::EDGE_FLAG, filled([f32::from($1 != 0)]));
    /// Says whether the next vertices start edges that an outline shows.
    "glEdgeFlagv" => if let Some([flag]) = array($1) { set($name, slot::EDGE_FLAG, filled([f32::from(flag != 0)])) };

    /// Adds a vertex of $c packed coordinates.
    "glVertexP{c:2,3,4}ui{,v}" => packed($name, Target::Slot(0), $c, $1, $2.word());
    /// Sets the current colour from $c packed components.
    "glColorP{c:3,4}ui{,v}" => packed($name, Target::Scaled(slot::COLOR), $c, $1, $2.word());
    /// Sets the current secondary colour from packed components.
    "glSecondaryColorP3ui{,v}" => packed($name, Target::Scaled(slot::SECONDARY_COLOR), 3, $1, $2.word());
    /// Sets the current normal from packed components.
    "glNormalP3ui{,v}" => packed($name, Target::Scaled(slot::NORMAL), 3, $1, $2.word());
    /// Sets $c packed texture coordinates of unit 0.
    "glTexCoordP{c:1,2,3,4}ui{,v}" => packed($name, Target::Slot(slot::TEX_COORD), $c, $1, $2.word());
    /// Sets $c packed texture coordinates of a unit.
    "glMultiTexCoordP{c:1,2,3,4}ui{,v}" => packed($name, Target::Unit($1), $c, $2, $3.word());
}

#[inline]
fn scaled<T: Component, const N: usize>(values: [T; N]) -> [f32; 4] {
    filled(values.map(T::normalized))
}

// Arrays are passed in memory, where four narrow stores would stall the wide load that follows. Separate
// floats are passed in registers.
#[inline(always)]
fn vertex(name: &'static str, [x, y, z, w]: [f32; 4]) {
    #[inline(never)]
    fn shared(name: &'static str, x: f32, y: f32, z: f32, w: f32) {
        call_anywhere(name, |gl| {
            gl.recorder().vertex([x, y, z, w]);
            Ok(())
        });
    }
    shared(name, x, y, z, w);
}

#[inline(always)]
fn set(name: &'static str, slot: usize, [x, y, z, w]: [f32; 4]) {
    #[inline(never)]
    fn shared(name: &'static str, slot: usize, x: f32, y: f32, z: f32, w: f32) {
        call_anywhere(name, |gl| {
            gl.recorder().attribute(slot, [x, y, z, w]);
            Ok(())
        });
    }
    shared(name, slot, x, y, z, w);
}

#[inline]
fn coordinates(name: &'static str, texture: GLenum, value: [f32; 4]) {
    match coordinate_set(texture) {
        Ok(unit) => set(name, slot::TEX_COORD + unit, value),
        Err(error) => fail(name, error),
    }
}

#[cold]
#[inline(never)]
fn fail(name: &'static str, error: vertigl_state::GlError) {
    call(name, Effect::Anywhere, |gl| gl.recorder().fail_when_run(name, error));
}

#[inline(never)]
fn rect(name: &'static str, corners: [f32; 4]) {
    call(name, Effect::Anywhere, |gl| gl.recorder().rect(corners));
}

/// Where a packed value goes.
enum Target {
    Slot(usize),
    Scaled(usize),
    Unit(GLenum),
}

/// A packed value, passed as it is or through a pointer.
trait Packed {
    unsafe fn word(self) -> Option<GLuint>;
}

impl Packed for GLuint {
    unsafe fn word(self) -> Option<GLuint> {
        Some(self)
    }
}

impl Packed for *const GLuint {
    unsafe fn word(self) -> Option<GLuint> {
        // SAFETY: the program vouches for one word.
        unsafe { array(self) }.map(|[word]| word)
    }
}

#[inline(never)]
fn packed(name: &'static str, target: Target, size: usize, kind: GLenum, word: Option<GLuint>) {
    let Some(word) = word else { return };
    let value = match kind {
        UNSIGNED_INT_10F_11F_11F_REV => {
            Err(vertigl_state::GlError::bad_enum("type for this attribute", kind))
        }
        _ => AttributeValue::packed(kind, matches!(target, Target::Scaled(_)), size, word),
    };
    match (value, target) {
        (Ok(value), Target::Slot(slot) | Target::Scaled(slot)) => set(name, slot, value.as_floats()),
        (Ok(value), Target::Unit(texture)) => coordinates(name, texture, value.as_floats()),
        (Err(error), _) => fail(name, error),
    }
}
