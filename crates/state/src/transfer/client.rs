//! The far end of a pixel transfer: a program's memory, a pixel buffer or a display list.

use vertigl_gl::{GLenum, GLsizei};
use vertigl_pipeline::{Memory, MemoryRange, Queue, zeroed_vec};

use super::Transfers;
use super::store::{PixelLayout, PixelStore};
use crate::buffer::Buffer;
use crate::texture::{checked_size, client_format, no_memory};
use crate::{Result, ensure, ensure_room};

/// A pointer to pixels, or an offset into the bound pixel buffer. How many bytes it points to is
/// known only once the command has been validated.
pub trait ClientSource {
    fn address(&self) -> usize;
    fn bytes(&self, len: usize) -> &[u8];
}

/// The same for pixels that are returned.
pub trait ClientDestination {
    fn address(&self) -> usize;
    /// The size that a robust command was told of.
    fn capacity(&self) -> usize;
    fn bytes(&mut self, len: usize) -> &mut [u8];
}

#[derive(Clone, Copy)]
pub enum Pixels<'a> {
    Pointer(&'a dyn ClientSource),
    Recorded(&'a RecordedPixels),
}

/// Pixels that a display list owns.
pub struct RecordedPixels {
    /// `None` for a null pointer, or for a command that will fail before it needs them.
    bytes: Option<Vec<u8>>,
    store: PixelStore,
}

/// The size and format of a program's image, as a command gave them.
#[derive(Clone, Copy, Debug)]
pub struct PixelRect {
    pub size: [GLsizei; 3],
    pub is_volume: bool,
    pub format: GLenum,
    pub data_type: GLenum,
}

impl PixelRect {
    pub fn flat(width: GLsizei, height: GLsizei, format: GLenum, data_type: GLenum) -> Self {
        Self { size: [width, height, 1], is_volume: false, format, data_type }
    }
}

/// Bytes that are known to exist.
pub enum UnpackSource<'a> {
    Slice(&'a [u8]),
    Buffer(MemoryRange),
}

impl UnpackSource<'_> {
    /// Take any guard of an image before this one of a buffer.
    pub fn read<T>(&self, queue: &Queue, body: impl FnOnce(&[u8]) -> T) -> T {
        match self {
            Self::Slice(bytes) => body(bytes),
            Self::Buffer(range) => body(&queue.read(&range.memory, range.clamped())),
        }
    }
}

/// Room that is known to exist.
pub enum PackSink<'a> {
    Slice(&'a mut [u8]),
    Buffer(MemoryRange),
}

impl PackSink<'_> {
    /// Take any guard of an image before this one of a buffer.
    pub fn write<T>(&mut self, queue: &Queue, body: impl FnOnce(&mut [u8]) -> T) -> T {
        match self {
            Self::Slice(bytes) => body(bytes),
            Self::Buffer(range) => body(&mut queue.write(&range.memory, range.clamped())),
        }
    }
}

fn check_buffer(buffer: &Buffer, offset: usize, alignment: usize) -> Result {
    ensure!(!buffer.is_mapped(), INVALID_OPERATION, "pixel buffer {} is mapped", buffer.name);
    ensure!(
        offset.is_multiple_of(alignment),
        INVALID_OPERATION,
        "the offset {offset} is no multiple of {alignment}"
    );
    Ok(())
}

fn check_addressable(address: usize, len: usize) -> Result {
    ensure!(
        address.saturating_add(len) <= isize::MAX as usize,
        INVALID_OPERATION,
        "the image is larger than memory"
    );
    Ok(())
}

impl Transfers<'_> {
    /// The first `len` bytes of `pixels`. `None` if there are none to read.
    pub(crate) fn source<'a>(
        &self,
        pixels: Pixels<'a>,
        len: usize,
        alignment: usize,
    ) -> Result<Option<UnpackSource<'a>>> {
        let source = match (pixels, &self.buffers.pixel_unpack) {
            (Pixels::Recorded(recorded), _) => {
                recorded.bytes.as_ref().and_then(|bytes| bytes.get(..len)).map(UnpackSource::Slice)
            }
            (Pixels::Pointer(pointer), Some(buffer)) => {
                check_buffer(buffer, pointer.address(), alignment)?;
                buffer.range_to_read(pointer.address(), len)?.map(UnpackSource::Buffer)
            }
            (Pixels::Pointer(pointer), None) if pointer.address() == 0 => None,
            (Pixels::Pointer(pointer), None) => {
                check_addressable(pointer.address(), len)?;
                Some(UnpackSource::Slice(pointer.bytes(len)))
            }
        };
        Ok(source.filter(|_| len > 0))
    }

    /// Room for `len` bytes at `destination`. `None` if there is nothing to write.
    pub(super) fn sink<'a>(
        &mut self,
        destination: &'a mut dyn ClientDestination,
        len: usize,
        alignment: usize,
    ) -> Result<Option<PackSink<'a>>> {
        let (address, capacity) = (destination.address(), destination.capacity());
        if let Some(buffer) = self.buffers.pixel_pack.clone() {
            check_buffer(&buffer, address, alignment)?;
            return Ok(buffer.range_to_write(self.queue, address, len)?.map(PackSink::Buffer));
        }
        ensure!(
            len <= capacity,
            INVALID_OPERATION,
            "the result takes {len} bytes, but there is room for {capacity}"
        );
        check_addressable(address, len)?;
        Ok((address != 0 && len > 0).then(|| PackSink::Slice(destination.bytes(len))))
    }

    /// A display list keeps the store that its pixels were given with.
    pub(super) fn unpack_store<'a>(&'a self, pixels: Pixels<'a>) -> &'a PixelStore {
        if let Pixels::Recorded(recorded) = pixels { &recorded.store } else { &self.pixel_modes.unpack }
    }

    /// Validates the size and format of pixels to unpack, and finds where their rows lie.
    pub(super) fn unpack_layout(&self, rect: PixelRect, pixels: Pixels) -> Result<PixelLayout> {
        let size = checked_size(rect.size)?;
        Ok(PixelLayout::new(
            self.unpack_store(pixels),
            client_format(self.caps, rect.format, rect.data_type)?,
            size,
            rect.is_volume,
        ))
    }

    pub(super) fn pixel_source<'a>(
        &self,
        layout: &PixelLayout,
        pixels: Pixels<'a>,
    ) -> Result<Option<UnpackSource<'a>>> {
        self.source(pixels, layout.len, layout.client.element_bytes())
    }

    /// Copies an image for a display list, without the gaps between its rows.
    pub fn record_pixels(&self, rect: PixelRect, pointer: &dyn ClientSource) -> Result<RecordedPixels> {
        let pixels = Pixels::Pointer(pointer);
        let layout = self.unpack_layout(rect, pixels).ok().filter(|layout| layout.len <= Memory::MAX_LEN);
        let Some(layout) = layout else {
            return Ok(RecordedPixels { bytes: None, store: PixelStore::default() });
        };
        let first_bit = layout.first_bit as u32;
        let row_length = layout.size[0] + first_bit;
        let store = PixelStore {
            row_length,
            image_height: 0,
            skip: [first_bit, 0, 0],
            alignment: 1,
            ..self.pixel_modes.unpack
        };
        let Some(source) = self.pixel_source(&layout, pixels)? else {
            return Ok(RecordedPixels { bytes: None, store });
        };
        let tight = PixelLayout::new(&store, layout.client, layout.size, rect.is_volume);
        let mut copy = zeroed_vec(tight.len).ok_or_else(no_memory)?;
        let [_, height, depth] = layout.size.map(|length| length as usize);
        source.read(self.queue, |bytes| {
            for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
                copy[tight.row(y, z)].copy_from_slice(&bytes[layout.row(y, z)]);
            }
        });
        Ok(RecordedPixels { bytes: Some(copy), store })
    }

    /// Copies compressed blocks or a pixel map for a display list.
    pub fn record_bytes(&self, len: usize, pointer: &dyn ClientSource) -> Result<RecordedPixels> {
        let source = self.source(Pixels::Pointer(pointer), len, 1)?;
        ensure_room(source.as_ref().map_or(0, |_| len))?;
        Ok(RecordedPixels {
            bytes: source.map(|source| source.read(self.queue, <[u8]>::to_vec)),
            store: self.pixel_modes.unpack,
        })
    }
}
