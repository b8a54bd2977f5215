//! Client-side arrays. The program may change them once the call returns, so a draw takes a copy of just the
//! elements that it uses.
//!
//! Nothing says how long such an array is, and reading past its end may crash. So the elements come from the
//! draw's lowest and highest index, and arrays share a copy only where their spans touch or overlap, as
//! interleaved ones do.

use std::ops::{Range, RangeInclusive};

use smallvec::SmallVec;
use vertigl_pipeline::{Draw, MemoryRange, Queue, Vertices};

use super::Drawer;
use super::profile::Profile;
use crate::{ClientMemory, Result, ensure};

/// The indices in some bytes, of `index_bytes` each.
pub(super) fn indices(bytes: &[u8], index_bytes: u8) -> impl Iterator<Item = u32> {
    bytes.chunks_exact(index_bytes.into()).map(|index| match *index {
        [low, high] => u16::from_ne_bytes([low, high]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
        _ => index[0].into(),
    })
}

/// The lowest and the highest index, in a loop that the compiler vectorizes for each size.
fn index_bounds<const BYTES: u8>(bytes: &[u8], restart: Option<u32>) -> (u32, u32) {
    let widen = |(low, high): (u32, u32), index: u32| (low.min(index), high.max(index));
    match restart {
        Some(restart) => indices(bytes, BYTES).filter(|&index| index != restart).fold((u32::MAX, 0), widen),
        None => indices(bytes, BYTES).fold((u32::MAX, 0), widen),
    }
}

/// The elements of a per-vertex array that a draw reads, if it reads any.
fn used_vertices(queue: &Queue, vertices: &Vertices) -> Option<RangeInclusive<u32>> {
    let indices = match vertices {
        Vertices::Arrays { first, count } => {
            return Some(*first..=first.saturating_add(count.checked_sub(1)?));
        }
        Vertices::Indexed(indices) => indices,
    };
    let bytes = queue.read(&indices.range.memory, indices.range.clamped());
    let bytes = &bytes[..bytes.len().min(indices.count as usize * usize::from(indices.index_bytes))];
    let (low, high) = match indices.index_bytes {
        1 => index_bounds::<1>(bytes, indices.restart),
        2 => index_bounds::<2>(bytes, indices.restart),
        _ => index_bounds::<4>(bytes, indices.restart),
    };
    let [first, last] = [low, high].map(|index| i64::from(index) + i64::from(indices.base_vertex));
    (low <= high && last >= 0)
        .then(|| first.clamp(0, u32::MAX.into()) as u32..=last.min(u32::MAX.into()) as u32)
}

impl<P: Profile> Drawer<'_, P> {
    /// Fills in the buffers of a draw that stand for client arrays.
    pub(super) fn copy_client_arrays(&mut self, draw: &mut Draw, client: &dyn ClientMemory) -> Result {
        let (array, Some(vertices)) = (&self.vertex.array, used_vertices(self.queue, &draw.vertices)) else {
            return Ok(());
        };
        let mut spans = SmallVec::<[(Range<usize>, usize); 8]>::new();
        for (buffer, planned) in array.plan.iter().flat_map(|plan| &plan.bindings).enumerate() {
            let binding = array.binding(planned.index.into());
            if !binding.is_client {
                continue;
            }
            let (first, more) = match binding.divisor {
                0 => (*vertices.start(), vertices.end() - vertices.start()),
                divisor => (draw.base_instance, (draw.instances - 1) / divisor),
            };
            let stride = binding.stride as usize;
            let start = binding.offset.wrapping_add(first as usize * stride);
            let len = more as usize * stride + planned.reach as usize;
            ensure!(
                len <= i32::MAX as usize,
                OUT_OF_MEMORY,
                "the draw reads {len} bytes of one client array"
            );
            draw.buffers[buffer].first_element = first;
            spans.push((start..start.saturating_add(len), buffer));
        }

        // Interleaved arrays overlap, and share one copy.
        spans.sort_unstable_by_key(|(span, _)| span.start);
        let mut rest = &spans[..];
        while let Some((Range { start, end }, _)) = rest.first() {
            let mut end = *end;
            let overlaps = |(span, _): &&(Range<usize>, usize)| {
                let joins = span.start <= end;
                end = if joins { end.max(span.end) } else { end };
                joins
            };
            let (group, later) = rest.split_at(rest.iter().take_while(overlaps).count());
            let copy = self.stream(self.vertex.observer.read(client, *start, end - start)?)?;
            for (span, buffer) in group {
                let offset = copy.offset + (span.start - start);
                draw.buffers[*buffer].range =
                    Some(MemoryRange { memory: copy.memory.clone(), offset, len: span.len() });
            }
            rest = later;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use vertigl_pipeline::{Indices, Memory};

    use super::*;

    fn used(indices: &[u16], base_vertex: i32, restart: Option<u32>) -> Option<RangeInclusive<u32>> {
        let range = MemoryRange::whole(Memory::copy_of(bytemuck::cast_slice(indices)).unwrap());
        let count = indices.len() as u32;
        used_vertices(
            &Queue::default(),
            &Vertices::Indexed(Indices { range, index_bytes: 2, count, base_vertex, restart }),
        )
    }

    #[test]
    fn the_used_range_leaves_out_restarts_and_negative_elements() {
        assert_eq!(used(&[7, 0xFFFF, 5], 10, Some(0xFFFF)), Some(15..=17));
        assert_eq!(used(&[0xFFFF], 0, Some(0xFFFF)), None);
        assert_eq!(used(&[1, 9], -4, None), Some(0..=5));
        assert_eq!(used(&[1, 2], -4, None), None);
    }
}
