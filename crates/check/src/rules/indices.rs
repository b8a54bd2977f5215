//! The element buffer, and what is read from it.

use super::Subject;
use super::bounds::{buffer_cause, capacity};
use crate::draw::Offset;
use crate::{Call, History, Indices, Kind, Problem};

/// Explains an indexed draw from a vertex array with no element buffer. `elsewhere` is the last
/// time that the program bound one: to which vertex array, which buffer, and by which call.
pub fn missing_element_buffer(history: &History, elsewhere: Option<(u32, u32, Call)>) -> Problem {
    let problem = |reason: String| {
        Problem::new(Kind::NoElementBuffer, format!("this VAO has no element buffer{reason}"))
    };
    match (history.elements_bound, history.elements_unbound, elsewhere) {
        (Some((buffer, bound)), Some(unbound), _) => problem(format!(
            ": buffer {buffer} was unbound while the VAO was bound"
        ))
        .caused("bound", Some(bound))
        .caused("unbound", Some(unbound))
        .help("GL_ELEMENT_ARRAY_BUFFER is part of the VAO; unbind the VAO first, or leave the buffer bound"),
        (Some((buffer, bound)), None, _) => problem(format!(": buffer {buffer} has been deleted"))
            .caused("bound", Some(bound))
            .help("deleting a buffer detaches it from the bound VAO"),
        (None, _, Some((array, buffer, bound))) => {
            let then = if array == 0 { "no VAO".into() } else { format!("VAO {array}") };
            problem(format!(": buffer {buffer} was bound before the VAO, while {then} was bound"))
                .caused("bound", Some(bound))
                .help("GL_ELEMENT_ARRAY_BUFFER is part of the VAO; bind the VAO first, then the buffer")
        }
        (None, _, None) => {
            problem(String::new()).help("bind the indices to GL_ELEMENT_ARRAY_BUFFER while the VAO is bound")
        }
    }
}

fn type_name(size: u8) -> &'static str {
    ["GL_UNSIGNED_BYTE", "GL_UNSIGNED_SHORT", "GL_UNSIGNED_INT"][usize::from(size / 2)]
}

impl Subject<'_> {
    fn about_indices(&self, kind: Kind, message: String) -> Problem {
        let buffer = self.draw.indices.and_then(|indices| indices.buffer).map(|buffer| buffer.name);
        let bound = self.draw.history.elements_bound.filter(|bound| Some(bound.0) == buffer);
        Problem { buffer, ..Problem::new(kind, message) }.caused("bound", bound.map(|bound| bound.1))
    }

    pub(super) fn index_overrun(&self) -> Option<Problem> {
        let (indices, count) = (self.draw.indices?, self.draw.count as usize);
        let (buffer, size, available) = (indices.buffer?, usize::from(indices.size), indices.bytes.len());
        if count * size <= available {
            return None;
        }
        let help = buffer_cause(buffer, indices.offset).unwrap_or_else(|| match () {
            () if count == available && available.is_multiple_of(size) => format!(
                "a count is in indices, not bytes ({} here); or glBufferData was given a count, not bytes",
                available / size
            ),
            () if count == available || count * 2 == available => {
                format!("that many indices would fit as {}", type_name((available / count) as u8))
            }
            () => "check the count and the byte offset against the size given to glBufferData".into(),
        });
        let message = format!(
            "{count} indices of {} from offset {} take {} bytes, but the element buffer has {}",
            type_name(indices.size),
            Offset(indices.offset),
            count * size,
            buffer.size
        );
        Some(self.about_indices(Kind::IndexOverrun, message).help(help))
    }

    pub(super) fn misaligned_indices(&self) -> Option<Problem> {
        let indices =
            self.draw.indices.filter(|indices| indices.buffer.is_some() && !indices.bytes.is_empty())?;
        let (offset, size) = (indices.offset, usize::from(indices.size));
        (!offset.is_multiple_of(size)).then(|| {
            let message =
                format!("the indices start at byte {offset}, in the middle of a {}", type_name(indices.size));
            self.about_indices(Kind::MisalignedIndices, message)
                .help(format!("the offset is in bytes; index {offset} is at byte {}", offset * size))
        })
    }

    pub(super) fn index_type(&self) -> Option<Problem> {
        let indices = self.draw.indices?;
        let mut other_sizes = [4, 2, 1].into_iter().filter(|&size| size != indices.size);
        let (size, evidence) = other_sizes.find_map(|size| {
            let evidence = if size > indices.size {
                self.seem_wider(indices, size)
            } else {
                self.seem_narrower(indices, size)
            };
            Some((size, evidence?))
        })?;
        let message = format!(
            "the indices seem to be {}-bit, but are read as {}: {evidence}",
            8 * size,
            type_name(indices.size)
        );
        Some(self.about_indices(Kind::IndexType, message).help(format!("draw with {}", type_name(size))))
    }

    /// Wide indices read as narrow ones are padded with zeros. Two triangles like that are proof enough.
    /// Lines or a strip may really keep going back to vertex 0, so for those the pattern must go on
    /// where the draw leaves off.
    fn seem_wider(&self, indices: Indices, size: u8) -> Option<String> {
        /// The start of a mesh tells enough, and its later indices may need their upper bytes.
        const SAMPLE: u32 = 24;
        let (count, ratio) = (self.draw.count, u32::from(size / indices.size));
        // The highest of some wide indices, if they are all padded.
        let highest = |skip: u32, take: u32| {
            let bytes = indices.bytes.get(skip as usize * usize::from(size)..)?;
            let is_padded = |index: &u32| index >> (8 * indices.size) == 0;
            let wide = Indices { size, bytes, ..indices };
            wide.values(take.min(SAMPLE))
                .try_fold(0, |high, index| Some(index).filter(is_padded).map(|index| index.max(high)))
        };
        let (read, whole) = (count.div_ceil(ratio), count as usize * usize::from(size));
        let in_draw = highest(0, read)?;
        let is_conclusive = self.draw.corners.is_some() && count >= 6 && in_draw > 0;
        let goes_on = || {
            let beyond = highest(read, count - read).filter(|_| count >= 3 && whole <= indices.bytes.len());
            beyond.is_some_and(|high| high.max(in_draw) >= 2 && (high > 0 || whole == indices.bytes.len()))
        };
        let zeros = if ratio == 2 { "every other one is 0" } else { "three in four are 0" };
        (is_conclusive || goes_on()).then(|| zeros.into())
    }

    /// Narrow indices read as wide ones name vertices that do not exist.
    fn seem_narrower(&self, indices: Indices, size: u8) -> Option<String> {
        let highest = Some(*self.vertices.as_ref()?.end()).filter(|highest| highest >> (8 * size) != 0)?;
        let per_vertex = self.draw.inputs.iter().filter(|input| input.is_enabled && input.array.divisor == 0);
        let vertices = per_vertex.filter_map(capacity).min().filter(|&vertices| highest >= vertices)?;
        let narrow =
            Indices { size, restart: indices.restart.map(|_| u32::MAX >> (32 - 8 * size)), ..indices };
        // Indices that really are wide, into too small a buffer, have zeros in their upper part.
        let ratio = usize::from(indices.size / size);
        if narrow.values(self.draw.count).skip(ratio - 1).step_by(ratio).all(|upper| upper == 0) {
            return None;
        }
        let all_exist = self.draw.first + i64::from(narrow.bounds(self.draw.count)?.1) < vertices;
        // A single wild index among good ones is another mistake.
        let wild = indices.values(self.draw.count).filter(|index| index >> (8 * size) != 0).count();
        let mostly_wild = 3 * wild >= indices.values(self.draw.count).count();
        (all_exist && mostly_wild).then(|| format!("they reach vertex {highest} of {vertices}"))
    }
}
