//! Queries of the conventional vertex arrays.

use super::ConventionalArrays;
use vertigl_gl::{self as gl, GLenum};

use crate::Value;
use crate::buffer::Buffer;
use crate::vertex::VertexArrays;

macro_rules! array_names {
    ($([$($name:ident)*])*) => { [$([$(gl::$name),*]),*] };
}

#[derive(Clone, Copy)]
enum Column {
    Enabled,
    Size,
    Type,
    Stride,
    Buffer,
    Pointer,
    Count,
}

const COLUMNS: [Column; 7] = [
    Column::Enabled,
    Column::Size,
    Column::Type,
    Column::Stride,
    Column::Buffer,
    Column::Pointer,
    Column::Count,
];

/// For each array, the name of each of [`COLUMNS`].
const ARRAYS: [[GLenum; COLUMNS.len()]; 8] = array_names! {
    [VERTEX_ARRAY VERTEX_ARRAY_SIZE VERTEX_ARRAY_TYPE VERTEX_ARRAY_STRIDE
        VERTEX_ARRAY_BUFFER_BINDING VERTEX_ARRAY_POINTER VERTEX_ARRAY_COUNT_EXT]
    [NORMAL_ARRAY NONE NORMAL_ARRAY_TYPE NORMAL_ARRAY_STRIDE NORMAL_ARRAY_BUFFER_BINDING NORMAL_ARRAY_POINTER NORMAL_ARRAY_COUNT_EXT]
    [COLOR_ARRAY COLOR_ARRAY_SIZE COLOR_ARRAY_TYPE COLOR_ARRAY_STRIDE
        COLOR_ARRAY_BUFFER_BINDING COLOR_ARRAY_POINTER COLOR_ARRAY_COUNT_EXT]
    [SECONDARY_COLOR_ARRAY SECONDARY_COLOR_ARRAY_SIZE SECONDARY_COLOR_ARRAY_TYPE SECONDARY_COLOR_ARRAY_STRIDE
        SECONDARY_COLOR_ARRAY_BUFFER_BINDING SECONDARY_COLOR_ARRAY_POINTER NONE]
    [FOG_COORD_ARRAY NONE FOG_COORD_ARRAY_TYPE FOG_COORD_ARRAY_STRIDE
        FOG_COORD_ARRAY_BUFFER_BINDING FOG_COORD_ARRAY_POINTER NONE]
    [INDEX_ARRAY NONE INDEX_ARRAY_TYPE INDEX_ARRAY_STRIDE INDEX_ARRAY_BUFFER_BINDING INDEX_ARRAY_POINTER INDEX_ARRAY_COUNT_EXT]
    [EDGE_FLAG_ARRAY NONE NONE EDGE_FLAG_ARRAY_STRIDE EDGE_FLAG_ARRAY_BUFFER_BINDING EDGE_FLAG_ARRAY_POINTER EDGE_FLAG_ARRAY_COUNT_EXT]
    [TEXTURE_COORD_ARRAY TEXTURE_COORD_ARRAY_SIZE TEXTURE_COORD_ARRAY_TYPE TEXTURE_COORD_ARRAY_STRIDE
        TEXTURE_COORD_ARRAY_BUFFER_BINDING TEXTURE_COORD_ARRAY_POINTER TEXTURE_COORD_ARRAY_COUNT_EXT]
};

/// The slot of the array that `pname` asks about, and the column of [`ARRAYS`] that it is in.
fn array_property(arrays: &ConventionalArrays, pname: GLenum) -> Option<(usize, Column)> {
    ARRAYS.iter().find_map(|names| {
        let column = names.iter().position(|&name| name == pname && name != gl::NONE)?;
        Some((arrays.slot_of(names[0])?, COLUMNS[column]))
    })
}

fn array_query(arrays: &ConventionalArrays, vertex: &VertexArrays, pname: GLenum) -> Option<Value> {
    let (slot, column) = array_property(arrays, pname)?;
    let array = &vertex.array;
    Some(match column {
        Column::Size => array.attribute(slot).format.size().into(),
        Column::Type => array.attribute(slot).format.kind.into(),
        Column::Stride => array.attribute(slot).given_stride.into(),
        Column::Buffer => Buffer::name_of(&array.binding_of(slot).buffer).into(),
        Column::Count => array.attribute(slot).given_count.into(),
        Column::Enabled | Column::Pointer => return None,
    })
}

pub fn array_state(arrays: &ConventionalArrays, vertex: &VertexArrays, pname: GLenum) -> Option<Value> {
    Some(match pname {
        gl::CLIENT_ACTIVE_TEXTURE => (gl::TEXTURE0 as usize + arrays.active_texture).into(),
        gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => arrays.locked_elements[0].into(),
        gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => arrays.locked_elements[1].into(),
        _ => return array_query(arrays, vertex, pname),
    })
}

/// The address that `glGetPointerv` calls `pname`, if it is that of an array.
pub fn array_pointer(arrays: &ConventionalArrays, vertex: &VertexArrays, pname: GLenum) -> Option<usize> {
    match array_property(arrays, pname)? {
        (slot, Column::Pointer) => Some(vertex.array.attribute(slot).given_pointer),
        _ => None,
    }
}
