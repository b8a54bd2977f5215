//! Giving a buffer storage, and reading and writing it (OpenGL 4.6, sections 6.2 to 6.7).

use std::sync::Arc;

use vertigl_format::{ClientFormat, Format, PixelKind};
use vertigl_gl::{self as gl, GLbitfield, GLenum};
use vertigl_pipeline::{Memory, MemoryRange};

use super::orphaning::Old;
use super::{Buffer, Store, Which, overlap};
use crate::{
    ClientMemory, Context, GlError, Result, Value, ensure, invalid_value, non_negative, out_of_memory,
};

const READ_WRITE: GLbitfield = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;

impl Context {
    /// `glBufferData`. `data` is empty or has `size` bytes.
    pub fn buffer_data(&mut self, which: Which, size: isize, data: &[u8], usage: GLenum) -> Result {
        let buffer = self.find_buffer(which)?;
        let size = non_negative("the size", size)?;
        if !matches!(usage, gl::STREAM_DRAW..=gl::STREAM_COPY | gl::STATIC_DRAW..=gl::STATIC_COPY | gl::DYNAMIC_DRAW..=gl::DYNAMIC_COPY)
        {
            return Err(GlError::bad_enum("usage", usage));
        }
        let flags = READ_WRITE | gl::DYNAMIC_STORAGE_BIT;
        self.allocate(&buffer, size, data, Store { usage, flags, ..Store::default() })
    }

    /// `glBufferStorage`. `data` is empty or has `size` bytes.
    pub fn buffer_storage(&mut self, which: Which, size: isize, data: &[u8], flags: GLbitfield) -> Result {
        let buffer = self.find_buffer(which)?;
        ensure!(size > 0, INVALID_VALUE, "the size ({size}) is not positive");
        let (persistent, coherent) = (gl::MAP_PERSISTENT_BIT, gl::MAP_COHERENT_BIT);
        let known = READ_WRITE | persistent | coherent | gl::DYNAMIC_STORAGE_BIT | gl::CLIENT_STORAGE_BIT;
        let has = |bits| flags & bits != 0;
        ensure!(!has(!known), INVALID_VALUE, "the flags ({flags:#x}) have unknown bits");
        ensure!(!has(persistent) || has(READ_WRITE), INVALID_VALUE, "persistent storage must be mappable");
        ensure!(!has(coherent) || has(persistent), INVALID_VALUE, "coherent storage must be persistent");
        let store = Store { usage: gl::DYNAMIC_DRAW, flags, immutable: true, ..Store::default() };
        self.allocate(&buffer, size as usize, data, store)
    }

    fn allocate(&mut self, buffer: &Buffer, size: usize, data: &[u8], mut new: Store) -> Result {
        let mut store = buffer.store.lock();
        ensure!(!store.immutable, INVALID_OPERATION, "buffer {} has immutable storage", buffer.name);
        // Programs give a buffer the same size again and again, to be rid of the draws that read it.
        if size > 0 && size == store.size() && store.mapping.is_none() {
            self.writable(buffer, &mut store, &(0..data.len()), Old::Invalidated);
            (new.memory, new.snapshots) = (store.memory.clone(), store.snapshots.take());
            if let Some(memory) = &new.memory {
                self.queue.write_unordered(memory, data.len()..store.dirty_end).fill(0);
            }
        } else if size > 0 {
            new.memory =
                Some(Memory::zeroed(size).ok_or_else(|| out_of_memory!("no room for {size} bytes"))?);
        }
        if let Some(memory) = &new.memory {
            self.queue.write_unordered(memory, 0..data.len()).copy_from_slice(data);
        }
        *store = Store { defined: 0..data.len(), dirty_end: data.len(), ..new };
        self.note_new_memory(buffer);
        Ok(())
    }

    /// `glBufferSubData`. `data` has `size` bytes, or is empty if the program passed null.
    pub fn buffer_sub_data(&mut self, which: Which, offset: isize, size: isize, data: &[u8]) -> Result {
        let buffer = self.find_buffer(which)?;
        let mut store = buffer.store.lock();
        let range = store.unmapped_range(offset, size)?;
        ensure!(
            !store.immutable || store.flags & gl::DYNAMIC_STORAGE_BIT != 0,
            INVALID_OPERATION,
            "the buffer's storage lacks GL_DYNAMIC_STORAGE_BIT"
        );
        if !data.is_empty()
            && let Some(memory) = self.writable(&buffer, &mut store, &range, Old::Overwritten)
        {
            self.queue.write_unordered(memory, range).copy_from_slice(data);
        }
        Ok(())
    }

    /// `glGetBufferSubData`. `out` has `size` bytes, or is empty if the program passed null.
    pub fn get_buffer_sub_data(
        &mut self,
        which: Which,
        offset: isize,
        size: isize,
        out: &mut [u8],
    ) -> Result {
        let buffer = self.find_buffer(which)?;
        let store = buffer.store.lock();
        let range = store.range(offset, size)?;
        ensure!(!store.is_mapped(), INVALID_OPERATION, "buffer {} is mapped", buffer.name);
        if let Some(memory) = &store.memory {
            out.copy_from_slice(&self.queue.read(memory, range)[..out.len()]);
        }
        Ok(())
    }

    /// `glCopyBufferSubData`. Each pair is the source's, then the destination's.
    pub fn copy_buffer_sub_data(&mut self, which: [Which; 2], offsets: [isize; 2], size: isize) -> Result {
        let (source, destination) = (self.find_buffer(which[0])?, self.find_buffer(which[1])?);
        ensure!(!source.is_mapped() && !destination.is_mapped(), INVALID_OPERATION, "a buffer is mapped");
        // Another context may respecify either buffer meanwhile, so a range and its memory share a lock.
        let mut store = source.store.lock();
        let (from, mut source_memory) = (store.range(offsets[0], size)?, None);
        if !Arc::ptr_eq(&source, &destination) {
            source_memory = store.memory.clone();
            drop(store);
            store = destination.store.lock();
        }
        let to = store.range(offsets[1], size)?;
        ensure!(source_memory.is_some() || !overlap(&from, &to), INVALID_VALUE, "the two ranges overlap");
        if let Some(memory) = self.writable(&destination, &mut store, &to, Old::Overwritten) {
            self.queue.copy_bytes(source_memory.as_ref().unwrap_or(memory), from, memory, to.start);
        }
        Ok(())
    }

    /// `glClearBufferSubData`, or `glClearBufferData` if there is no offset and size. The formats are
    /// the internal one, and the format and type of the pixel at `address`.
    pub fn clear_buffer_data(
        &mut self,
        which: Which,
        part: Option<(isize, isize)>,
        formats: [GLenum; 3],
        address: usize,
        client: &dyn ClientMemory,
    ) -> Result {
        // Here alone, an empty binding point is a bad value.
        let buffer = self.find_buffer(which).map_err(|error| match (which, error.code()) {
            (Which::BoundTo(_), gl::INVALID_OPERATION) => invalid_value!("{}", error.reason()),
            _ => error,
        })?;
        let element = clear_element(formats, address, client)?;
        let mut store = buffer.store.lock();
        let (offset, size) = part.unwrap_or((0, store.size() as isize));
        let range = store.unmapped_range(offset, size)?;
        let step = element.len();
        ensure!(
            range.start % step == 0 && range.end % step == 0,
            INVALID_VALUE,
            "the offset and size are not multiples of the format's {step} bytes"
        );
        if let Some(memory) = self.writable(&buffer, &mut store, &range, Old::Overwritten) {
            self.queue
                .write_unordered(memory, range)
                .chunks_exact_mut(step)
                .for_each(|place| place.copy_from_slice(&element));
        }
        Ok(())
    }

    /// `glInvalidateBufferData` and its ranged form.
    pub fn invalidate_buffer(&mut self, name: gl::GLuint, part: Option<(isize, isize)>) -> Result {
        let buffer = self.buffer(name).map_err(|error| invalid_value!("{}", error.reason()))?;
        let mut store = buffer.store.lock();
        let (offset, size) = part.unwrap_or((0, store.size() as isize));
        // Programs take this for orphaning, and follow it with unsynchronized writes.
        if store.unmapped_range(offset, size)?.len() == store.size() && store.mapping.is_none() {
            self.writable(&buffer, &mut store, &(0..0), Old::Invalidated);
        }
        Ok(())
    }

    /// `glGetBufferParameter*`.
    pub fn buffer_parameter(&mut self, which: Which, pname: GLenum) -> Result<Value> {
        let buffer = self.find_buffer(which)?;
        let store = buffer.store.lock();
        let mapping = store.mapping.clone().unwrap_or_default();
        Ok(match pname {
            gl::BUFFER_SIZE => store.size().into(),
            gl::BUFFER_USAGE => store.usage.into(),
            gl::BUFFER_IMMUTABLE_STORAGE => store.immutable.into(),
            gl::BUFFER_STORAGE_FLAGS => store.flags.into(),
            gl::BUFFER_MAPPED => store.mapping.is_some().into(),
            gl::BUFFER_MAP_OFFSET => mapping.range.start.into(),
            gl::BUFFER_MAP_LENGTH => mapping.range.len().into(),
            gl::BUFFER_ACCESS_FLAGS => mapping.access.into(),
            gl::BUFFER_ACCESS => match mapping.access & READ_WRITE {
                gl::MAP_READ_BIT => gl::READ_ONLY.into(),
                gl::MAP_WRITE_BIT => gl::WRITE_ONLY.into(),
                0 if self.is_es() => gl::WRITE_ONLY.into(),
                _ => gl::READ_WRITE.into(),
            },
            _ => return Err(GlError::bad_enum("buffer parameter", pname)),
        })
    }

    /// Exactly these bytes, to write now without any queued draw seeing it; `None` if `len` is 0.
    pub(crate) fn range_to_write(
        &mut self,
        buffer: &Buffer,
        offset: usize,
        len: usize,
    ) -> Result<Option<MemoryRange>> {
        let mut store = buffer.store.lock();
        let range = store.transfer_range(offset, len)?;
        let memory = self.writable(buffer, &mut store, &range, Old::Kept).cloned();
        Ok(memory.map(|memory| MemoryRange { memory, offset, len }))
    }
}

fn clear_element(
    [internal, format, kind]: [GLenum; 3],
    address: usize,
    client: &dyn ClientMemory,
) -> Result<Vec<u8>> {
    let stored = Format::find(internal).filter(|stored| stored.suits_buffers());
    let stored = stored.ok_or_else(|| GlError::bad_enum("format for a buffer", internal))?;
    let is_color = |given: &ClientFormat| matches!(given.kind, PixelKind::Color | PixelKind::Integer);
    let given = ClientFormat::new(format, kind).ok().filter(is_color);
    let given = given
        .ok_or_else(|| invalid_value!("{} and {} describe no colour", gl::name(format), gl::name(kind)))?;
    let mut element = vec![0; stored.storage.bytes()];
    if address != 0 {
        let mut pixel = [[0.0; 4]];
        given.unpack_row(client.bytes(address, given.bytes()), &mut pixel);
        stored.write_row(&pixel, &mut element);
    }
    Ok(element)
}
