//! The conventional vertex arrays (OpenGL 4.6 compatibility, section 10.3).

use vertigl_gl::*;
use vertigl_state::vertex::slot;

use super::call;
use crate::api::Effect::{Anywhere, Hot};
use crate::api::pointers::Client;

families! {
    /// Says where the positions are.
    "glVertexPointer" => point($name, slot::POSITION, $1, $2, $3, $4 as usize);
    /// Says where the normals are.
    "glNormalPointer" => point($name, slot::NORMAL, 3, $1, $2, $3 as usize);
    /// Says where the colours are.
    "glColorPointer" => point($name, slot::COLOR, $1, $2, $3, $4 as usize);
    /// Says where the secondary colours are.
    "glSecondaryColorPointer" => point($name, slot::SECONDARY_COLOR, $1, $2, $3, $4 as usize);
    /// Says where the fog coordinates are.
    "glFogCoordPointer" => point($name, slot::FOG_COORD, 1, $1, $2, $3 as usize);
    /// Says where the colour indices are.
    "glIndexPointer" => point($name, slot::COLOR_INDEX, 1, $1, $2, $3 as usize);
    /// Says where the edge flags are.
    "glEdgeFlagPointer" => point($name, slot::EDGE_FLAG, 1, UNSIGNED_BYTE, $1, $2 as usize);
    /// Says where the coordinates of the client's active texture unit are.
    "glTexCoordPointer" => call($name, Hot, |gl| gl.client_arrays().tex_coord_pointer($1, $2, $3, $4 as usize));

    /// glVertexPointer, with a count that only queries read.
    "glVertexPointerEXT" => counted($name, VERTEX_ARRAY, $1, $2, [$3, $4], $5 as usize);
    /// glNormalPointer, with a count that only queries read.
    "glNormalPointerEXT" => counted($name, NORMAL_ARRAY, 3, $1, [$2, $3], $4 as usize);
    /// glColorPointer, with a count that only queries read.
    "glColorPointerEXT" => counted($name, COLOR_ARRAY, $1, $2, [$3, $4], $5 as usize);
    /// glIndexPointer, with a count that only queries read.
    "glIndexPointerEXT" => counted($name, INDEX_ARRAY, 1, $1, [$2, $3], $4 as usize);
    /// glEdgeFlagPointer, with a count that only queries read.
    "glEdgeFlagPointerEXT" => counted($name, EDGE_FLAG_ARRAY, 1, UNSIGNED_BYTE, [$1, $2], $3 as usize);
    /// glTexCoordPointer, with a count that only queries read.
    "glTexCoordPointerEXT" => counted($name, TEXTURE_COORD_ARRAY, $1, $2, [$3, $4], $5 as usize);

    /// Sets up and enables several arrays that share one block of memory.
    "glInterleavedArrays" => call($name, Hot, |gl| gl.client_arrays().interleaved_arrays($1, $2, $3 as usize));
    /// Enables a conventional array.
    "glEnableClientState" => call($name, Hot, |gl| gl.client_arrays().set_client_state($1, true));
    /// Disables a conventional array.
    "glDisableClientState" => call($name, Hot, |gl| gl.client_arrays().set_client_state($1, false));
    /// Chooses the texture unit that array calls refer to.
    "glClientActiveTexture" => call($name, Hot, |gl| gl.client_arrays().client_active_texture($1));
    /// Sets the index that restarts a primitive.
    "glPrimitiveRestartIndexNV" => call($name, Hot, |gl| { gl.vertex.restart.index = $1; Ok(()) });
    /// Promises that a range of the arrays will not change. Draws copy what they use all the same.
    "glLockArraysEXT" => call($name, Hot, |gl| gl.client_arrays().lock_arrays($1, $2));
    /// Ends the promise of glLockArraysEXT.
    "glUnlockArraysEXT" => call($name, Hot, |gl| gl.client_arrays().unlock_arrays());
    /// Takes one vertex from the enabled arrays.
    "glArrayElement" => call($name, Anywhere, |gl| gl.recorder().array_element($1, &Client::vouched_for()));
}

#[inline(never)]
fn point(name: &'static str, slot: usize, size: GLint, kind: GLenum, stride: GLsizei, pointer: usize) {
    call(name, Hot, |gl| gl.client_arrays().pointer(slot, size, kind, stride, pointer));
}

#[inline(never)]
fn counted(
    name: &'static str,
    array: GLenum,
    size: GLint,
    kind: GLenum,
    stride_and_count: [GLsizei; 2],
    pointer: usize,
) {
    call(name, Hot, |gl| gl.client_arrays().counted_pointer(array, size, kind, stride_and_count, pointer));
}
