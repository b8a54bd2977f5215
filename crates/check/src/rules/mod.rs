//! The rules. One mistake often has several symptoms, so an attribute gets only its first finding,
//! and the rules run from causes to consequences.

mod bounds;
mod indices;
mod sources;
mod strides;

use std::ops::RangeInclusive;

pub use indices::missing_element_buffer;

use crate::{Draw, Input, Kind, Problem};

/// A draw, and the vertices that it uses.
struct Subject<'a> {
    draw: &'a Draw<'a>,
    vertices: Option<RangeInclusive<i64>>,
}

pub fn check(draw: &Draw) -> Vec<Problem> {
    let mut problems = Vec::new();
    if draw.count == 0 || draw.instances == 0 {
        return problems;
    }
    let bounds = draw.indices.map_or(Some((0, draw.count - 1)), |indices| indices.bounds(draw.count));
    let vertices = bounds.map(|(low, high)| draw.first + i64::from(low)..=draw.first + i64::from(high));
    let subject = Subject { draw, vertices };
    problems.extend(subject.index_type());
    problems.extend(subject.index_overrun());

    // A bit for each input that has had its say.
    let mut explained = 0u64;
    for (index, input) in draw.inputs.iter().enumerate() {
        let columns =
            draw.inputs.get(index..index + usize::from(input.columns)).filter(|_| input.column == 0);
        if let Some(problem) = columns.and_then(|columns| subject.matrix_columns(columns)) {
            problems.push(problem);
            explained |= ((1 << input.columns) - 1) << index;
        }
        let mut found = [subject.type_mismatch(input), subject.binding_overwritten(input), None];
        if explained >> index & 1 == 0 {
            found[2] =
                if input.is_enabled { subject.array_problem(input) } else { subject.not_enabled(input) };
        }
        // A warning does not hide that the draw reads what is not there.
        let overrun = input.is_enabled.then(|| subject.vertex_overrun(input)).flatten();
        for problem in found.into_iter().flatten().chain(overrun) {
            explained |= 1 << index;
            // Attributes that share a buffer overrun it together, and a matrix's columns fail alike.
            let is_echo = |earlier: &Problem| {
                let same_buffer = problem.kind == Kind::VertexOverrun && earlier.buffer == problem.buffer;
                let same_matrix =
                    input.column > 0 && earlier.attribute == Some(input.slot - usize::from(input.column));
                earlier.kind == problem.kind && (same_buffer || same_matrix)
            };
            if !problems.iter().any(is_echo) {
                problems.push(problem);
            }
        }
    }
    let sound =
        || draw.inputs.iter().enumerate().filter(|(i, input)| input.is_enabled && explained >> i & 1 == 0);
    for (index, second) in sound() {
        problems.extend(
            sound().take_while(|first| first.0 < index).find_map(|(_, first)| subject.overlap(first, second)),
        );
    }
    if problems.is_empty() {
        problems.extend(subject.no_arrays());
    }
    problems
}

impl Subject<'_> {
    fn array_problem(&self, input: &Input) -> Option<Problem> {
        self.no_buffer(input)
            .or_else(|| self.stride_too_small(input))
            .or_else(|| self.zero_stride(input))
            .or_else(|| self.stale_divisor(input))
            .or_else(|| self.not_normalized(input))
    }

    /// The elements of an input's array that the draw reads.
    fn elements(&self, input: &Input) -> Option<RangeInclusive<i64>> {
        let first = i64::from(self.draw.base_instance);
        match input.array.divisor {
            0 => self.vertices.clone(),
            divisor => Some(first..=first + i64::from((self.draw.instances - 1) / divisor)),
        }
    }

    /// A problem with one attribute, before any call is blamed.
    fn about(&self, kind: Kind, input: &Input, message: String) -> Problem {
        let buffer = input.array.store.buffer().map(|buffer| buffer.name);
        Problem { attribute: Some(input.slot), buffer, ..Problem::new(kind, message) }
    }

    /// A problem with an attribute's format.
    fn about_format(&self, kind: Kind, input: &Input, message: String) -> Problem {
        self.about(kind, input, message).caused("set", self.draw.history.attribute(input.slot).described)
    }

    /// A problem with the buffer, offset or stride that an attribute reads.
    fn about_binding(&self, kind: Kind, input: &Input, message: String) -> Problem {
        self.about(kind, input, message).caused("set", self.draw.history.binding(input.array.binding).buffer)
    }
}

/// No address is this low, so a pointer below it was meant as an offset.
const LOWEST_ADDRESS: usize = 1 << 12;

/// Whether an offset that lies beyond its buffer is more likely the address of the program's data.
fn looks_like_address(offset: usize, buffer_size: usize) -> bool {
    /// Where executables that are not position-independent are loaded.
    const PROGRAM_START: usize = 0x40_0000;
    offset >= PROGRAM_START && offset > 4 * buffer_size
}
