//! The values of uniforms, and the bindings of blocks (OpenGL 4.6, section 7.6).

use vertigl_gl::*;
use vertigl_state::program::{Component, UniformCall};
use vertigl_state::{Selector, Value};
use vertigl_state::{ensure, non_negative};

use crate::api::pointers::{self, QueryType};
use crate::api::{Effect, call_hot, record, record_slice};

families! {
    /// Sets a uniform of $n components in the current program.
    "glUniform{n:1,2,3,4}{f,d,i,ui}" => vector($name, Selector::CURRENT, $1, $values);
    /// Sets `count` uniforms of $n components in the current program.
    "glUniform{n:1,2,3,4}{f,d,i,ui}v" => array($name, Selector::CURRENT, $1, [1, $n], $2, 0, $3);
    /// Sets `count` square matrices of $n columns in the current program.
    "glUniformMatrix{n:2,3,4}{f,d}v" => array($name, Selector::CURRENT, $1, [$n, $n], $2, $3, $4);
    /// Sets `count` matrices of $c columns and $r rows in the current program.
    "glUniformMatrix{c:2,3,4}x{r:2,3,4}{f,d}v" => array($name, Selector::CURRENT, $1, [$c, $r], $2, $3, $4);

    /// Sets a uniform of $n components in the given program.
    "glProgramUniform{n:1,2,3,4}{f,d,i,ui}" => vector($name, Selector::Named($1), $2, $values);
    /// Sets `count` uniforms of $n components in the given program.
    "glProgramUniform{n:1,2,3,4}{f,d,i,ui}v" => array($name, Selector::Named($1), $2, [1, $n], $3, 0, $4);
    /// Sets `count` square matrices of $n columns in the given program.
    "glProgramUniformMatrix{n:2,3,4}{f,d}v" => array($name, Selector::Named($1), $2, [$n, $n], $3, $4, $5);
    /// Sets `count` matrices of $c columns and $r rows in the given program.
    "glProgramUniformMatrix{c:2,3,4}x{r:2,3,4}{f,d}v" => array($name, Selector::Named($1), $2, [$c, $r], $3, $4, $5);

    /// Returns the value of a uniform, or of one element of an array.
    "glGetUniform{f,d,i,ui}v" => get($name, $1, $2, GLsizei::MAX, $3);
    /// Returns the value of a uniform, if it fits in the given number of bytes.
    "glGetnUniform{f,d,i,ui}v{,ARB}" => get($name, $1, $2, $3, $4);
}

/// A type in which programs give the components of uniforms.
trait Number: bytemuck::Pod {
    const COMPONENT: Component;
}

impl Number for f32 {
    const COMPONENT: Component = Component::Float;
}

impl Number for f64 {
    const COMPONENT: Component = Component::Double;
}

impl Number for i32 {
    const COMPONENT: Component = Component::Int;
}

impl Number for u32 {
    const COMPONENT: Component = Component::Uint;
}

#[inline]
fn vector<T: Number, const N: usize>(name: &'static str, program: Selector, location: GLint, values: [T; N]) {
    set(name, UniformCall::new(program, location, T::COMPONENT, 1, N as u8), bytemuck::cast_slice(&values));
}

#[inline]
unsafe fn array<T: Number>(
    name: &'static str,
    program: Selector,
    location: GLint,
    [columns, rows]: [u8; 2],
    count: GLsizei,
    transpose: GLboolean,
    values: *const T,
) {
    let call = UniformCall::new(program, location, T::COMPONENT, columns, rows);
    let words = i64::from(count) * call.ty.words() as i64;
    // SAFETY: the program gives `count` values of the call's type.
    let words = unsafe { pointers::slice(values.cast::<u32>(), words) };
    set(name, UniformCall { count, transpose: transpose != 0, ..call }, words);
}

#[inline(never)]
fn set(name: &'static str, call: UniformCall, words: &[u32]) {
    record_slice(name, Effect::Hot, words, move |gl, words| gl.set_uniform(&call, words));
}

unsafe fn get<T: QueryType + Number>(
    name: &'static str,
    program: GLuint,
    location: GLint,
    capacity: GLsizei,
    out: *mut T,
) {
    call_hot(name, |gl| {
        let mut value = gl.programs.uniform_value(program, location)?;
        // Other state that looks negative is a mask or a name, and keeps its bits. A uniform is a number.
        if T::COMPONENT == Component::Uint {
            value = Value::Floats((0..value.len()).map(|at| value.to_f64(at).max(0.0)).collect());
        }
        non_negative("the buffer size", capacity)?;
        let needed = (value.len() * size_of::<T>()) as GLsizei;
        ensure!(
            needed <= capacity,
            INVALID_OPERATION,
            "the value takes {needed} bytes, and there are {capacity}"
        );
        // SAFETY: the program gives room for every component of the uniform.
        unsafe { pointers::write_value(out, &value) };
        Ok(())
    });
}

/// Chooses the binding point whose buffer backs a uniform block.
#[unsafe(no_mangle)]
pub extern "C" fn glUniformBlockBinding(program: GLuint, block: GLuint, binding: GLuint) {
    record("glUniformBlockBinding", move |gl| gl.programs.bind_uniform_block(program, block, binding));
}

/// Chooses the binding point whose buffer backs a shader storage block.
#[unsafe(no_mangle)]
pub extern "C" fn glShaderStorageBlockBinding(program: GLuint, block: GLuint, binding: GLuint) {
    record("glShaderStorageBlockBinding", move |gl| gl.programs.bind_storage_block(program, block, binding));
}
