//! Giving a buffer storage, and reading and writing it (OpenGL 4.6, sections 6.2 to 6.7).

use vertigl_caps::{Caps, Feature};
use vertigl_format::{ClientFormat, Format, PixelKind};
use vertigl_gl::{self as gl, GLbitfield, GLenum};
use vertigl_pipeline::{Memory, MemoryRange, Queue};

use super::orphaning::Old;
use super::{Buffer, Store, overlap};
use crate::{ClientMemory, GlError, Result, Value, ensure, invalid_value, non_negative, out_of_memory};

const READ_WRITE: GLbitfield = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;

impl Buffer {
    /// `glBufferData`. `data` is empty or has `size` bytes.
    pub fn set_data(&self, queue: &Queue, size: isize, data: &[u8], usage: GLenum) -> Result {
        let size = non_negative("the size", size)?;
        if !matches!(usage, gl::STREAM_DRAW..=gl::STREAM_COPY | gl::STATIC_DRAW..=gl::STATIC_COPY | gl::DYNAMIC_DRAW..=gl::DYNAMIC_COPY)
        {
            return Err(GlError::bad_enum("usage", usage));
        }
        let flags = READ_WRITE | gl::DYNAMIC_STORAGE_BIT;
        self.allocate(queue, size, data, Store { usage, flags, ..Store::default() })
    }

    /// `glBufferStorage`. `data` is empty or has `size` bytes.
    pub fn set_storage(&self, queue: &Queue, size: isize, data: &[u8], flags: GLbitfield) -> Result {
        ensure!(size > 0, INVALID_VALUE, "the size ({size}) is not positive");
        let (persistent, coherent) = (gl::MAP_PERSISTENT_BIT, gl::MAP_COHERENT_BIT);
        let known = READ_WRITE | persistent | coherent | gl::DYNAMIC_STORAGE_BIT | gl::CLIENT_STORAGE_BIT;
        let has = |bits| flags & bits != 0;
        ensure!(!has(!known), INVALID_VALUE, "the flags ({flags:#x}) have unknown bits");
        ensure!(!has(persistent) || has(READ_WRITE), INVALID_VALUE, "persistent storage must be mappable");
        ensure!(!has(coherent) || has(persistent), INVALID_VALUE, "coherent storage must be persistent");
        let store = Store { usage: gl::DYNAMIC_DRAW, flags, immutable: true, ..Store::default() };
        self.allocate(queue, size as usize, data, store)
    }

    fn allocate(&self, queue: &Queue, size: usize, data: &[u8], mut new: Store) -> Result {
        let mut store = self.store.lock();
        ensure!(!store.immutable, INVALID_OPERATION, "buffer {} has immutable storage", self.name);
        // Programs give a buffer the same size again and again, to be rid of the draws that read it.
        if size > 0 && size == store.size() && store.mapping.is_none() {
            self.writable(queue, &mut store, &(0..data.len()), Old::Replaced);
            (new.memory, new.snapshots) = (store.memory.clone(), store.snapshots.take());
            if let Some(memory) = &new.memory {
                queue.write_unordered(memory, data.len()..store.dirty_end).fill(0);
            }
        } else if size > 0 {
            new.memory =
                Some(Memory::zeroed(size).ok_or_else(|| out_of_memory!("no room for {size} bytes"))?);
        }
        if let Some(memory) = &new.memory {
            queue.write_unordered(memory, 0..data.len()).copy_from_slice(data);
        }
        *store = Store { defined: 0..data.len(), dirty_end: data.len(), ..new };
        self.note_new_memory();
        Ok(())
    }

    /// `glBufferSubData`. `data` has `size` bytes, or is empty if the program passed null.
    pub fn write(&self, queue: &Queue, offset: isize, size: isize, data: &[u8]) -> Result {
        let mut store = self.store.lock();
        let range = store.unmapped_range(offset, size)?;
        ensure!(
            !store.immutable || store.flags & gl::DYNAMIC_STORAGE_BIT != 0,
            INVALID_OPERATION,
            "the buffer's storage lacks GL_DYNAMIC_STORAGE_BIT"
        );
        if !data.is_empty()
            && let Some(memory) = self.writable(queue, &mut store, &range, Old::Overwritten)
        {
            queue.write_unordered(memory, range).copy_from_slice(data);
        }
        Ok(())
    }

    /// `glGetBufferSubData`. `out` has `size` bytes, or is empty if the program passed null.
    pub fn read(&self, queue: &Queue, offset: isize, size: isize, out: &mut [u8]) -> Result {
        let store = self.store.lock();
        let range = store.range(offset, size)?;
        ensure!(!store.is_mapped(), INVALID_OPERATION, "buffer {} is mapped", self.name);
        if let Some(memory) = &store.memory {
            out.copy_from_slice(&queue.read(memory, range)[..out.len()]);
        }
        Ok(())
    }

    /// `glCopyBufferSubData`. The offsets are this buffer's, then the destination's.
    pub fn copy_to(&self, queue: &Queue, destination: &Buffer, offsets: [isize; 2], size: isize) -> Result {
        ensure!(!self.is_mapped() && !destination.is_mapped(), INVALID_OPERATION, "a buffer is mapped");
        // Another context may respecify either buffer meanwhile, so a range and its memory share a lock.
        let mut store = self.store.lock();
        let (from, mut source_memory) = (store.range(offsets[0], size)?, None);
        if !std::ptr::eq(self, destination) {
            source_memory = store.memory.clone();
            drop(store);
            store = destination.store.lock();
        }
        let to = store.range(offsets[1], size)?;
        ensure!(source_memory.is_some() || !overlap(&from, &to), INVALID_VALUE, "the two ranges overlap");
        if let Some(memory) = destination.writable(queue, &mut store, &to, Old::Overwritten) {
            queue.copy_bytes(source_memory.as_ref().unwrap_or(memory), from, memory, to.start);
        }
        Ok(())
    }

    /// `glClearBufferSubData`, or `glClearBufferData` if there is no offset and size. The formats are
    /// the internal one, and the format and type of the pixel at `address`.
    pub fn clear(
        &self,
        queue: &Queue,
        part: Option<(isize, isize)>,
        formats: [GLenum; 3],
        address: usize,
        client: &dyn ClientMemory,
    ) -> Result {
        let (stored, given) = clear_formats(formats)?;
        let mut store = self.store.lock();
        let (offset, size) = part.unwrap_or((0, store.size() as isize));
        let range = store.unmapped_range(offset, size)?;
        let step = stored.buffer_storage().unwrap_or(stored.storage).bytes();
        ensure!(
            range.start % step == 0 && range.end % step == 0,
            INVALID_VALUE,
            "the offset and size are not multiples of the format's {step} bytes"
        );
        let mut element = vec![0; stored.storage.bytes()];
        if address != 0 {
            let mut pixel = [[0.0; 4]];
            given.unpack_row(client.bytes(address, given.bytes()), &mut pixel);
            stored.write_row(&pixel, &mut element);
        }
        if let Some(memory) = self.writable(queue, &mut store, &range, Old::Overwritten) {
            queue
                .write_unordered(memory, range)
                .chunks_exact_mut(step)
                .for_each(|place| place.copy_from_slice(&element[..step]));
        }
        Ok(())
    }

    /// `glInvalidateBufferData` and its ranged form.
    pub fn invalidate(&self, queue: &Queue, part: Option<(isize, isize)>) -> Result {
        let mut store = self.store.lock();
        let (offset, size) = part.unwrap_or((0, store.size() as isize));
        // Programs take this for orphaning, and follow it with unsynchronized writes.
        if store.unmapped_range(offset, size)?.len() == store.size() && store.mapping.is_none() {
            self.writable(queue, &mut store, &(0..0), Old::Invalidated);
        }
        Ok(())
    }

    /// `glGetBufferParameter*`.
    pub fn parameter(&self, caps: &Caps, pname: GLenum) -> Result<Value> {
        let store = self.store.lock();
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
                0 if !caps.has(Feature::MapBufferForReading) => gl::WRITE_ONLY.into(),
                _ => gl::READ_WRITE.into(),
            },
            _ => return Err(GlError::bad_enum("buffer parameter", pname)),
        })
    }

    /// Stores the answer to a query. Unlike `glBufferSubData`, this may write to any storage.
    pub fn write_answer(&self, queue: &Queue, offset: isize, answer: &[u8]) -> Result {
        let offset = non_negative("the offset", offset)?;
        ensure!(!self.is_mapped(), INVALID_OPERATION, "query buffer {} is mapped", self.name);
        if let Some(range) = self.range_to_write(queue, offset, answer.len())? {
            queue.write_unordered(&range.memory, range.clamped()).copy_from_slice(answer);
        }
        Ok(())
    }

    /// Exactly these bytes, to write now without any queued draw seeing it; `None` if `len` is 0.
    pub(crate) fn range_to_write(
        &self,
        queue: &Queue,
        offset: usize,
        len: usize,
    ) -> Result<Option<MemoryRange>> {
        let mut store = self.store.lock();
        let range = store.transfer_range(offset, len)?;
        let memory = self.writable(queue, &mut store, &range, Old::Kept).cloned();
        Ok(memory.map(|memory| MemoryRange { memory, offset, len }))
    }
}

fn clear_formats([internal, format, kind]: [GLenum; 3]) -> Result<(&'static Format, ClientFormat)> {
    let stored = Format::find(internal).filter(|stored| stored.buffer_storage().is_some());
    let stored = stored.ok_or_else(|| GlError::bad_enum("format for a buffer", internal))?;
    let is_color = |given: &ClientFormat| matches!(given.kind, PixelKind::Color | PixelKind::Integer);
    let given = ClientFormat::new(format, kind).ok().filter(is_color);
    let given = given
        .ok_or_else(|| invalid_value!("{} and {} describe no colour", gl::name(format), gl::name(kind)))?;
    Ok((stored, given))
}
