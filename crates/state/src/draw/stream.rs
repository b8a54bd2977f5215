//! Short-lived copies for draws: client arrays, immediate-mode vertices and generic values.

use std::collections::VecDeque;
use std::sync::Arc;

use vertigl_pipeline::{Memory, MemoryRange};

use super::Drawer;
use super::profile::Profile;
use crate::{Result, out_of_memory};

const CHUNK_BYTES: usize = 64 << 10;
/// Full chunks that are kept for reuse, which spares their pages from faulting in again.
const SPARE_CHUNKS: usize = 32;

/// Appends to the last of its chunks. Bytes that a draw has been given never change.
#[derive(Default)]
pub(super) struct Stream {
    chunks: VecDeque<Arc<Memory>>,
    used: usize,
}

impl Stream {
    fn reserve(&mut self, len: usize) -> Option<MemoryRange> {
        if len > CHUNK_BYTES / 2 {
            return Memory::zeroed(len).map(MemoryRange::whole);
        }
        if self.chunks.is_empty() || self.used + len > CHUNK_BYTES {
            let idle = self.chunks.pop_front_if(|oldest| Arc::strong_count(oldest) == 1);
            self.chunks.push_back(idle.or_else(|| Memory::zeroed(CHUNK_BYTES))?);
            self.used = 0;
            if self.chunks.len() > SPARE_CHUNKS {
                self.chunks.pop_front();
            }
        }
        let offset = self.used;
        self.used = (offset + len).next_multiple_of(16);
        Some(MemoryRange { memory: self.chunks.back()?.clone(), offset, len })
    }
}

impl<P: Profile> Drawer<'_, P> {
    /// A copy of some bytes, for draws to read.
    pub(crate) fn stream(&mut self, bytes: &[u8]) -> Result<MemoryRange> {
        let len = bytes.len();
        let range =
            self.cache.stream.reserve(len).ok_or_else(|| out_of_memory!("no room for {len} bytes"))?;
        self.queue.write(&range.memory, range.clamped()).copy_from_slice(bytes);
        Ok(range)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chunk_is_reused_only_when_no_draw_holds_it() {
        let mut stream = Stream::default();
        let mut reserve = || stream.reserve(CHUNK_BYTES / 2).unwrap();
        let held = [reserve(), reserve()];
        let first = held[0].memory.as_ptr();
        assert_eq!((held[1].memory.as_ptr(), held[1].offset), (first, CHUNK_BYTES / 2));
        let next = [reserve(), reserve()];
        assert_ne!(next[0].memory.as_ptr(), first);
        drop(held);
        assert_eq!(reserve().memory.as_ptr(), first);
    }
}
