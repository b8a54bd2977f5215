//! Mapping buffers (OpenGL 4.6, section 6.3). A program maps the very bytes that draws read.

use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLbitfield, GLenum};
use vertigl_pipeline::Queue;

use super::orphaning::Old;
use super::{Buffer, Mapping, Store};
use crate::{GlError, Result, ensure, invalid_operation};

const INVALIDATE: GLbitfield = gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_INVALIDATE_BUFFER_BIT;
/// The access bits that the storage must have been made with.
const NEEDS_STORAGE_FLAG: GLbitfield =
    gl::MAP_READ_BIT | gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;

impl Store {
    fn mapped_address(&self) -> usize {
        let mapped = self.memory.as_ref().zip(self.mapping.as_ref());
        mapped.map_or(0, |(memory, mapping)| memory.as_ptr() as usize + mapping.range.start)
    }
}

impl Buffer {
    /// `glMapBuffer`.
    pub fn map(&self, queue: &Queue, caps: &Caps, access: GLenum) -> Result<usize> {
        let access = match access {
            gl::WRITE_ONLY => gl::MAP_WRITE_BIT,
            gl::READ_ONLY if caps.has(Feature::MapBufferForReading) => gl::MAP_READ_BIT,
            gl::READ_WRITE if caps.has(Feature::MapBufferForReading) => gl::MAP_READ_BIT | gl::MAP_WRITE_BIT,
            _ => return Err(GlError::bad_enum("access", access)),
        };
        let size = self.size();
        self.map_range(queue, 0, size as isize, access)
    }

    /// `glMapBufferRange`: the address of the first mapped byte.
    pub fn map_range(&self, queue: &Queue, offset: isize, len: isize, access: GLbitfield) -> Result<usize> {
        let mut store = self.store.lock();
        let range = store.range(offset, len)?;
        check_access(access)?;
        ensure!(len > 0, INVALID_OPERATION, "there are no bytes to map");
        ensure!(store.mapping.is_none(), INVALID_OPERATION, "buffer {} is already mapped", self.name);
        let missing = access & NEEDS_STORAGE_FLAG & !store.flags;
        ensure!(missing == 0, INVALID_OPERATION, "the buffer's storage flags lack the bits {missing:#x}");

        let has = |bits| access & bits != 0;
        if has(gl::MAP_WRITE_BIT) {
            let old = match () {
                () if has(gl::MAP_INVALIDATE_BUFFER_BIT) => Old::Invalidated,
                () if has(gl::MAP_UNSYNCHRONIZED_BIT) => Old::Unsynchronized,
                () => Old::Kept,
            };
            self.writable(queue, &mut store, &range, old);
        } else if let Some(memory) = &store.memory {
            drop(queue.read(memory, range.clone()));
        }
        store.mapping = Some(Mapping { range, access });
        Ok(store.mapped_address())
    }

    pub fn unmap(&self) -> Result {
        let mapping = self.store.lock().mapping.take();
        mapping.map(drop).ok_or_else(|| invalid_operation!("buffer {} is not mapped", self.name))
    }

    /// `glFlushMappedBufferRange`, which has only its arguments to check.
    pub fn flush_mapped_range(&self, offset: isize, len: isize) -> Result {
        ensure!(
            offset >= 0 && len >= 0,
            INVALID_VALUE,
            "the offset ({offset}) or length ({len}) is negative"
        );
        let mapping = self.store.lock().mapping.clone().unwrap_or_default();
        ensure!(
            mapping.access & gl::MAP_FLUSH_EXPLICIT_BIT != 0,
            INVALID_OPERATION,
            "buffer {} is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT",
            self.name
        );
        let mapped = mapping.range.len();
        ensure!(offset as usize + len as usize <= mapped, INVALID_VALUE, "only {mapped} bytes are mapped");
        Ok(())
    }

    /// `glGetBufferPointerv`.
    pub fn pointer(&self, pname: GLenum) -> Result<usize> {
        if pname != gl::BUFFER_MAP_POINTER {
            return Err(GlError::bad_enum("buffer pointer", pname));
        }
        Ok(self.store.lock().mapped_address())
    }
}

fn check_access(access: GLbitfield) -> Result {
    let has = |bits| access & bits != 0;
    let known = NEEDS_STORAGE_FLAG | INVALIDATE | gl::MAP_FLUSH_EXPLICIT_BIT | gl::MAP_UNSYNCHRONIZED_BIT;
    ensure!(!has(!known), INVALID_VALUE, "the access ({access:#x}) has unknown bits");
    ensure!(
        has(gl::MAP_READ_BIT | gl::MAP_WRITE_BIT),
        INVALID_OPERATION,
        "the access neither reads nor writes"
    );
    ensure!(
        !has(gl::MAP_READ_BIT) || !has(INVALIDATE | gl::MAP_UNSYNCHRONIZED_BIT),
        INVALID_OPERATION,
        "a mapping for reading can be neither invalidated nor unsynchronized"
    );
    ensure!(
        has(gl::MAP_WRITE_BIT) || !has(gl::MAP_FLUSH_EXPLICIT_BIT),
        INVALID_OPERATION,
        "GL_MAP_FLUSH_EXPLICIT_BIT needs GL_MAP_WRITE_BIT"
    );
    Ok(())
}
