//! Whether a draw takes too many vertices, or too few.

use super::Subject;
use crate::draw::Offset;
use crate::{Buffer, Input, Kind, Problem};

/// How many whole elements an input's buffer holds, if it has one. With stride 0 there is no end.
pub(super) fn capacity(input: &Input) -> Option<i64> {
    let (array, buffer) = (input.array, input.array.store.buffer()?);
    let room = buffer.size.checked_sub(array.offset.saturating_add(array.format.bytes()));
    Some(
        room.map_or(0, |room| {
            room.checked_div(array.stride as usize).map_or(i64::MAX, |more| more as i64 + 1)
        }),
    )
}

/// Whether an offset that lies beyond its buffer is more likely the address of the program's data.
fn looks_like_address(offset: usize, buffer_size: usize) -> bool {
    offset >= Offset::LOWEST_ADDRESS && offset > 4 * buffer_size
}

/// The likely cause of an overrun that lies with the buffer or the offset, whatever is read from it.
pub(super) fn buffer_cause(buffer: Buffer, offset: usize) -> Option<String> {
    Some(match buffer.size {
        0 => "the buffer has no storage; call glBufferData while it is bound".into(),
        size if looks_like_address(offset, size) => {
            "the offset looks like an address; with a buffer bound, give an offset into that buffer".into()
        }
        size if size == size_of::<usize>() => {
            format!(
                "{size} bytes is the size of a pointer; did glBufferData get `sizeof` of one, not of the array?"
            )
        }
        _ => return None,
    })
}

impl Subject<'_> {
    /// Strips and lines that are still growing are often this short. Separate polygons are not.
    pub(super) fn too_few_vertices(&self) -> Option<Problem> {
        let count = self.draw.count;
        let corners = self.draw.corners.filter(|&corners| count < corners)?;
        let shape = if corners == 3 { "triangle" } else { "quad" };
        let message = format!("a count of {count} makes no {shape}, so nothing is drawn");
        let help =
            format!("a count is in vertices, not {shape}s; {count} x {corners} is {}", count * corners);
        Some(Problem::new(Kind::TooFewVertices, message).help(help))
    }

    pub(super) fn vertex_overrun(&self, input: &Input) -> Option<Problem> {
        let (elements, capacity, buffer) =
            (self.elements(input)?, capacity(input)?, input.array.store.buffer()?);
        let reached = if *elements.start() < 0 { *elements.start() } else { *elements.end() };
        if (0..capacity).contains(&reached) {
            return None;
        }
        let (array, draw) = (input.array, self.draw);
        let unit = if array.divisor == 0 { "vertex" } else { "instance element" };
        let message = format!(
            "{input} is read at {unit} {reached}, but its buffer of {} bytes holds {capacity} (offset {}, stride {})",
            buffer.size,
            Offset(array.offset),
            array.stride
        );
        let (needed, component) = (reached.max(0) as usize + 1, input.component_bytes());
        let needed_bytes = needed.saturating_mul(array.stride as usize);
        let is_counted = draw.indices.is_none() || array.divisor != 0;
        let help = match buffer_cause(buffer, array.offset) {
            Some(cause) => cause,
            None if reached < 0 => "the base vertex takes an index below zero".into(),
            None if is_counted
                && needed == buffer.size
                && buffer.size.is_multiple_of(array.stride.max(1) as usize) =>
            {
                format!("the count is the buffer's size in bytes; it should count elements, {capacity} here")
            }
            None if is_counted && needed * component == buffer.size => {
                format!(
                    "the count is the number of components in the buffer; it should count elements, {capacity} here"
                )
            }
            None if needed == buffer.size || needed_bytes == buffer.size.saturating_mul(component) => {
                format!("glBufferData takes a size in bytes, not a number of elements; {needed_bytes} here")
            }
            None if array.divisor != 0 => format!("{} instances need {needed} elements", draw.instances),
            None if is_counted => {
                "check the count and the stride against the size given to glBufferData".into()
            }
            None if reached == capacity && self.vertices.as_ref().is_some_and(|used| *used.start() == 1) => {
                "indices count from 0; those of an OBJ file count from 1".into()
            }
            None => "check the indices, their type and the base vertex against the buffer's size".into(),
        };
        Some(self.about_binding(Kind::VertexOverrun, input, message).help(help))
    }
}
