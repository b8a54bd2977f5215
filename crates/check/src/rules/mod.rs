//! The rules. One mistake often has several symptoms, so the rules run from causes to
//! consequences, and an attribute that has been explained is left alone.

mod bounds;
mod indices;
mod matrices;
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
    problems.extend(subject.too_few_vertices());
    let garbled_indices = subject.misaligned_indices().or_else(|| subject.index_type());
    let garbled_by = garbled_indices.as_ref().map(|problem| problem.kind);
    problems.extend(garbled_indices);
    problems.extend(subject.index_overrun());

    // A bit for each slot that has had its say. Any number of inputs may share a slot.
    let mut explained = 0u64;
    let bit = |input: &Input| 1u64 << input.slot;
    for (index, input) in draw.inputs.iter().enumerate() {
        if draw.history.attribute(input.slot).was_refused {
            explained |= bit(input);
            continue;
        }
        if input.column == 0
            && let Some(columns) = draw.inputs.get(index..index + usize::from(input.columns))
            && let Some(problem) = subject.matrix_columns(columns)
        {
            problems.push(problem);
            columns.iter().for_each(|column| explained |= bit(column));
        }
        if subject.check_input(input, explained & bit(input) != 0, garbled_by, &mut problems) {
            explained |= bit(input);
        }
    }
    let sound = || draw.inputs.iter().filter(|input| input.is_enabled && explained & bit(input) == 0);
    for (earlier, second) in sound().enumerate() {
        problems.extend(sound().take(earlier).find_map(|first| subject.overlap(first, second)));
    }
    if explained == 0 {
        problems.extend(subject.no_arrays());
    }
    problems
}

/// Attributes that share a buffer overrun it together, those that share a binding have its stride,
/// and a matrix's columns fail alike.
#[cold]
fn is_echo(problem: &Problem, earlier: &Problem, input: &Input) -> bool {
    let has_same_source = match problem.kind {
        Kind::VertexOverrun => earlier.buffer == problem.buffer,
        Kind::ZeroStride => earlier.causes == problem.causes,
        _ => false,
    };
    let same_matrix = input.column > 0 && earlier.attribute == Some(input.slot - usize::from(input.column));
    earlier.kind == problem.kind && (has_same_source || same_matrix)
}

impl Subject<'_> {
    /// Adds the problems that one input has by itself, and returns whether it has any. `garbled_by` is
    /// what is wrong with the draw's indices.
    fn check_input(
        &self,
        input: &Input,
        was_explained: bool,
        garbled_by: Option<Kind>,
        problems: &mut Vec<Problem>,
    ) -> bool {
        let mut cause =
            if was_explained && input.columns > 1 { Some(Kind::MatrixColumns) } else { garbled_by };
        let mut has_problem = false;
        let mut add = |problem: Option<Problem>| {
            let Some(mut problem) = problem else { return };
            has_problem = true;
            match (problem.kind, cause) {
                (Kind::VertexOverrun, Some(cause))
                | (Kind::NoBuffer, Some(cause @ Kind::BindingOverwritten)) => {
                    problem = problem.help(format!("this may follow from `{}`; fix that first", cause.name()))
                }
                (Kind::BindingOverwritten, _) => cause = Some(problem.kind),
                _ => {}
            }
            if !problems.iter().any(|earlier| is_echo(&problem, earlier, input)) {
                problems.push(problem);
            }
        };
        add(self.type_mismatch(input));
        if input.is_enabled {
            add(self.binding_overwritten(input));
            if !was_explained {
                add(self.array_problem(input));
            }
            // A warning does not hide that the draw reads what is not there.
            add(self.vertex_overrun(input));
        } else if !was_explained {
            add(self.not_enabled(input));
        }
        has_problem
    }

    fn array_problem(&self, input: &Input) -> Option<Problem> {
        self.no_buffer(input)
            .or_else(|| self.stride_too_small(input))
            .or_else(|| self.zero_stride(input))
            .or_else(|| self.stale_divisor(input))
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
