//! Generic attribute values (OpenGL 4.6, section 10.2).

use vertigl_gl::*;
use vertigl_state::Component;
use vertigl_state::vertex::{AttributeValue, ValueKind};

use super::call_anywhere;
use super::pointers::array;

families! {
    /// Sets a generic attribute's value from $n components, converted to floats.
    "glVertexAttrib{n:1,2,3,4}{s,f,d}{,v}" => floats($name, index, $values.map(Component::to_f32));
    /// Sets a generic attribute's value from integers, converted to floats without scaling.
    "glVertexAttrib{n:4}{b,i,ub,us,ui}v" => floats($name, index, $values.map(Component::to_f32));
    /// Sets a generic attribute's value from integers, scaled to [0, 1] or [-1, 1].
    "glVertexAttrib{n:4}N{b,s,i,ub,us,ui}{,v}" => floats($name, index, $values.map(Component::normalized));
    /// Sets a generic attribute's value from $n signed integers, which stay integers.
    "glVertexAttribI{n:1,2,3,4}{b,s,i}{,v}" => integers($name, index, ValueKind::Int, $values);
    /// Sets a generic attribute's value from $n unsigned integers, which stay integers.
    "glVertexAttribI{n:1,2,3,4}{ub,us,ui}{,v}" => integers($name, index, ValueKind::Uint, $values);
    /// Sets a generic attribute's value from $n doubles, which stay doubles.
    "glVertexAttribL{n:1,2,3,4}d{,v}" => set($name, index, AttributeValue::doubles(filled($values)));
    /// Sets a generic attribute's value from the first $n components of a packed word.
    "glVertexAttribP{n:1,2,3,4}ui" => packed($name, index, kind, normalized, $n, Some([value]));
    /// Sets a generic attribute's value from the first $n components of a packed word in memory.
    "glVertexAttribP{n:1,2,3,4}uiv" => packed($name, index, kind, normalized, $n, array(value));
}

/// Completes a vector from (0, 0, 0, 1).
#[inline]
pub(super) fn filled<T: Copy + From<u8>, const N: usize>(values: [T; N]) -> [T; 4] {
    std::array::from_fn(|index| values.get(index).copied().unwrap_or(u8::from(index == 3).into()))
}

fn floats<const N: usize>(name: &'static str, index: GLuint, values: [f32; N]) {
    set(name, index, AttributeValue::floats(filled(values)));
}

fn integers<T: Component, const N: usize>(
    name: &'static str,
    index: GLuint,
    kind: ValueKind,
    values: [T; N],
) {
    set(name, index, AttributeValue::from_words(kind, filled(values.map(|value| value.to_i32() as u32))));
}

fn packed(
    name: &'static str,
    index: GLuint,
    kind: GLenum,
    normalized: GLboolean,
    size: usize,
    word: Option<[u32; 1]>,
) {
    let Some([word]) = word else { return };
    call_anywhere(name, |gl| {
        gl.recorder().generic_attribute(index, AttributeValue::packed(kind, normalized != 0, size, word)?)
    });
}

#[inline(never)]
fn set(name: &'static str, index: GLuint, value: AttributeValue) {
    call_anywhere(name, |gl| gl.recorder().generic_attribute(index, value));
}
