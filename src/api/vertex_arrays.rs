//! Vertex array objects (OpenGL 4.6, sections 10.3 and 10.5).

use vertigl_gl::*;
use vertigl_state::Selector;
use vertigl_state::vertex::{AttributeFormat, Family};

use super::pointers::{counted, counted_mut, slice};
use super::{Effect, answer, answer_pointer, call_frequent, call_hot};

/// Reserves names for vertex array objects. Contexts do not share them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGenVertexArrays(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glGenVertexArrays", |gl| gl.vertex.generate_arrays(unsafe { counted_mut(names, count) }?));
}

/// Makes vertex array objects, ready for use without being bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glCreateVertexArrays(count: GLsizei, names: *mut GLuint) {
    // SAFETY: the program passes `count` names.
    call_hot("glCreateVertexArrays", |gl| gl.vertex.create_arrays(unsafe { counted_mut(names, count) }?));
}

/// Deletes vertex array objects. Deleting the bound one binds 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glDeleteVertexArrays(count: GLsizei, names: *const GLuint) {
    call_hot("glDeleteVertexArrays", |gl| {
        // SAFETY: the program passes `count` names.
        unsafe { counted(names, count) }.map(|names| gl.vertex.delete_arrays(names))
    });
}

/// Says whether a name is that of a vertex array object.
#[unsafe(no_mangle)]
pub extern "C" fn glIsVertexArray(name: GLuint) -> GLboolean {
    call_hot("glIsVertexArray", |gl| Ok(gl.vertex.is_array(name).into()))
}

/// Chooses the vertex array object that draws read and that the other vertex calls change.
#[unsafe(no_mangle)]
pub extern "C" fn glBindVertexArray(array: GLuint) {
    call_frequent("glBindVertexArray", Effect::Hot, |gl| gl.vertex.bind_array(array));
}

/// Sets the format of an attribute of floats, and its source: the array buffer bound now, at `pointer`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glVertexAttribPointer(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    stride: GLsizei,
    pointer: *const GLvoid,
) {
    let format = AttributeFormat::new(Family::Float, size, kind, normalized != 0);
    call_frequent("glVertexAttribPointer", Effect::Hot, |gl| {
        gl.vertex.attrib_pointer(&gl.buffers, index, format, stride, pointer as usize)
    });
}

/// Sets the format of an attribute of floats, and where it lies within an element of its binding.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexAttribFormat(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    offset: GLuint,
) {
    let format = AttributeFormat::new(Family::Float, size, kind, normalized != 0);
    call_hot("glVertexAttribFormat", |gl| gl.vertex.attrib_format(Selector::CURRENT, index, format, offset));
}

/// `glVertexAttribFormat` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayAttribFormat(
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    offset: GLuint,
) {
    let format = AttributeFormat::new(Family::Float, size, kind, normalized != 0);
    call_hot("glVertexArrayAttribFormat", |gl| {
        gl.vertex.attrib_format(Selector::Named(array), index, format, offset)
    });
}

/// Sets the format of an attribute of integers, and its source: the array buffer bound now, at `pointer`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glVertexAttribIPointer(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: *const GLvoid,
) {
    let format = AttributeFormat::new(Family::Integer, size, kind, false);
    call_hot("glVertexAttribIPointer", |gl| {
        gl.vertex.attrib_pointer(&gl.buffers, index, format, stride, pointer as usize)
    });
}

/// Sets the format of an attribute of integers, and where it lies within an element of its binding.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexAttribIFormat(index: GLuint, size: GLint, kind: GLenum, offset: GLuint) {
    let format = AttributeFormat::new(Family::Integer, size, kind, false);
    call_hot("glVertexAttribIFormat", |gl| gl.vertex.attrib_format(Selector::CURRENT, index, format, offset));
}

/// `glVertexAttribIFormat` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayAttribIFormat(
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) {
    let format = AttributeFormat::new(Family::Integer, size, kind, false);
    call_hot("glVertexArrayAttribIFormat", |gl| {
        gl.vertex.attrib_format(Selector::Named(array), index, format, offset)
    });
}

/// Sets the format of an attribute of doubles, and its source: the array buffer bound now, at `pointer`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glVertexAttribLPointer(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: *const GLvoid,
) {
    let format = AttributeFormat::new(Family::Double, size, kind, false);
    call_hot("glVertexAttribLPointer", |gl| {
        gl.vertex.attrib_pointer(&gl.buffers, index, format, stride, pointer as usize)
    });
}

/// Sets the format of an attribute of doubles, and where it lies within an element of its binding.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexAttribLFormat(index: GLuint, size: GLint, kind: GLenum, offset: GLuint) {
    let format = AttributeFormat::new(Family::Double, size, kind, false);
    call_hot("glVertexAttribLFormat", |gl| gl.vertex.attrib_format(Selector::CURRENT, index, format, offset));
}

/// `glVertexAttribLFormat` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayAttribLFormat(
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) {
    let format = AttributeFormat::new(Family::Double, size, kind, false);
    call_hot("glVertexArrayAttribLFormat", |gl| {
        gl.vertex.attrib_format(Selector::Named(array), index, format, offset)
    });
}

/// Makes an attribute read its array.
#[unsafe(no_mangle)]
pub extern "C" fn glEnableVertexAttribArray(index: GLuint) {
    call_frequent("glEnableVertexAttribArray", Effect::Hot, |gl| {
        gl.vertex.enable_attrib(Selector::CURRENT, index, true)
    });
}

/// `glEnableVertexAttribArray` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glEnableVertexArrayAttrib(array: GLuint, index: GLuint) {
    call_hot("glEnableVertexArrayAttrib", |gl| gl.vertex.enable_attrib(Selector::Named(array), index, true));
}

/// Makes an attribute read its generic value.
#[unsafe(no_mangle)]
pub extern "C" fn glDisableVertexAttribArray(index: GLuint) {
    call_frequent("glDisableVertexAttribArray", Effect::Hot, |gl| {
        gl.vertex.enable_attrib(Selector::CURRENT, index, false)
    });
}

/// `glDisableVertexAttribArray` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glDisableVertexArrayAttrib(array: GLuint, index: GLuint) {
    call_hot("glDisableVertexArrayAttrib", |gl| {
        gl.vertex.enable_attrib(Selector::Named(array), index, false)
    });
}

/// Chooses the binding that an attribute takes its buffer, offset, stride and divisor from.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexAttribBinding(index: GLuint, binding: GLuint) {
    call_hot("glVertexAttribBinding", |gl| gl.vertex.attrib_binding(Selector::CURRENT, index, binding));
}

/// `glVertexAttribBinding` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayAttribBinding(array: GLuint, index: GLuint, binding: GLuint) {
    call_hot("glVertexArrayAttribBinding", |gl| {
        gl.vertex.attrib_binding(Selector::Named(array), index, binding)
    });
}

/// Makes a binding advance once every `divisor` instances, or with each vertex for 0.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexBindingDivisor(binding: GLuint, divisor: GLuint) {
    call_hot("glVertexBindingDivisor", |gl| gl.vertex.binding_divisor(Selector::CURRENT, binding, divisor));
}

/// `glVertexBindingDivisor` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayBindingDivisor(array: GLuint, binding: GLuint, divisor: GLuint) {
    call_hot("glVertexArrayBindingDivisor", |gl| {
        gl.vertex.binding_divisor(Selector::Named(array), binding, divisor)
    });
}

/// Sets the buffer, offset and stride of a binding. With stride 0, every vertex reads one element.
#[unsafe(no_mangle)]
pub extern "C" fn glBindVertexBuffer(binding: GLuint, buffer: GLuint, offset: GLintptr, stride: GLsizei) {
    call_frequent("glBindVertexBuffer", Effect::Hot, |gl| {
        gl.vertex.bind_vertex_buffer(&gl.buffers, Selector::CURRENT, binding, buffer, offset, stride)
    });
}

/// `glBindVertexBuffer` for a named vertex array.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayVertexBuffer(
    array: GLuint,
    binding: GLuint,
    buffer: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) {
    call_hot("glVertexArrayVertexBuffer", |gl| {
        gl.vertex.bind_vertex_buffer(&gl.buffers, Selector::Named(array), binding, buffer, offset, stride)
    });
}

/// Ties an attribute to the binding of the same number, and sets that binding's divisor.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexAttribDivisor(index: GLuint, divisor: GLuint) {
    call_hot("glVertexAttribDivisor", |gl| gl.vertex.attrib_divisor(index, divisor));
}

/// Sets the buffer that a vertex array's indices come from.
#[unsafe(no_mangle)]
pub extern "C" fn glVertexArrayElementBuffer(array: GLuint, buffer: GLuint) {
    call_hot("glVertexArrayElementBuffer", |gl| gl.vertex.set_element_buffer(&gl.buffers, array, buffer));
}

/// Sets the index that restarts a primitive while `GL_PRIMITIVE_RESTART` is enabled.
#[unsafe(no_mangle)]
pub extern "C" fn glPrimitiveRestartIndex(index: GLuint) {
    call_hot("glPrimitiveRestartIndex", |gl| {
        gl.vertex.restart.index = index;
        Ok(())
    });
}

/// Reads the pointer last given for an attribute.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glGetVertexAttribPointerv(index: GLuint, pname: GLenum, out: *mut *mut GLvoid) {
    // SAFETY: the program passes room for the answer.
    unsafe {
        answer_pointer("glGetVertexAttribPointerv", out, |gl| {
            gl.vertex.get_vertex_attrib_pointer(index, pname)
        })
    }
}

families! {
    /// Sets consecutive bindings. Null `buffers` resets them to no buffer, offset 0 and stride 16.
    "glBindVertexBuffers" => bind_buffers($name, Selector::CURRENT, first, count, buffers, offsets, strides);
    /// `glBindVertexBuffers` for a named vertex array.
    "glVertexArrayVertexBuffers" => bind_buffers($name, Selector::Named($1), first, count, buffers, offsets, strides);
    /// Reads the state of an attribute of the bound vertex array, or its generic value.
    "glGetVertexAttrib{i,f,d,Ld}v" => answer($name, $3, |gl| gl.vertex.get_vertex_attrib($1, $2, false));
    /// Reads the state of an attribute of the bound vertex array, or its generic value of integers.
    "glGetVertexAttribI{i,ui}v" => answer($name, $3, |gl| gl.vertex.get_vertex_attrib($1, $2, true));
    /// Reads which element buffer a vertex array has.
    "glGetVertexArrayiv" => answer($name, $3, |gl| gl.vertex.get_vertex_array($1, $2));
    /// Reads the state of an attribute or a binding of a vertex array.
    "glGetVertexArrayIndexediv" => answer($name, $4, |gl| gl.vertex.get_vertex_array_indexed($1, $2, $3));
    /// Reads the offset of a binding of a vertex array.
    "glGetVertexArrayIndexed64iv" => answer($name, $4, |gl| gl.vertex.get_vertex_array_offset($1, $2, $3));
}

unsafe fn bind_buffers(
    name: &'static str,
    array: Selector,
    first: GLuint,
    count: GLsizei,
    buffers: *const GLuint,
    offsets: *const GLintptr,
    strides: *const GLsizei,
) {
    // SAFETY: the program passes `count` of each, or null buffers, and then the rest is not touched.
    let source = |index| unsafe {
        Some((
            *slice(buffers, count).get(index)?,
            *slice(offsets, count).get(index)?,
            *slice(strides, count).get(index)?,
        ))
    };
    call_hot(name, |gl| gl.vertex.bind_vertex_buffers(&gl.buffers, array, first, count, source));
}
