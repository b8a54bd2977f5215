//! Whether the columns of a matrix input agree.

use super::Subject;
use crate::draw::describe;
use crate::{Input, Kind, Problem, Store};

impl Subject<'_> {
    pub(super) fn matrix_columns(&self, columns: &[Input]) -> Option<Problem> {
        let [first, rest @ ..] = columns else { return None };
        let (odd, difference) =
            rest.iter().find_map(|column| Some((column, column_difference(first, column)?)))?;
        let message = format!("the columns of matrix `{}` are not set up alike: {difference}", first.name);
        let (last, bytes) =
            (first.slot + rest.len(), usize::from(first.components) * first.component_bytes());
        let help = format!(
            "it takes locations {} to {last}: enable, describe and set the divisor of each, {bytes} bytes apart",
            first.slot
        );
        let problem = self.about_format(Kind::MatrixColumns, first, message);
        Some(problem.caused("set", self.draw.history.attribute(odd.slot).described).help(help))
    }
}

fn column_difference(first: &Input, other: &Input) -> Option<String> {
    let (a, b) = (first.array, other.array);
    let contrast = |what: &str, x: String, y: String| {
        format!("column 0 {what} {x}, and column {} {what} {y}", other.column)
    };
    let state = |input: &Input| if input.is_enabled { "enabled" } else { "disabled" }.to_owned();
    let distance = a.offset.abs_diff(b.offset);
    Some(match () {
        () if first.is_enabled != other.is_enabled => contrast("is", state(first), state(other)),
        () if !first.is_enabled => return None,
        () if a.format != b.format => contrast("is", describe(a.format), describe(b.format)),
        () if a.divisor != b.divisor => contrast("has divisor", a.divisor.to_string(), b.divisor.to_string()),
        () if a.stride != b.stride => contrast("has stride", a.stride.to_string(), b.stride.to_string()),
        () if a.store != b.store || a.store == Store::Missing => return None,
        () if distance < first.bytes_read() => {
            contrast("starts at", a.offset.to_string(), b.offset.to_string())
        }
        () if distance == a.stride as usize => {
            format!("a stride of {} steps by one column, not one matrix", a.stride)
        }
        () => return None,
    })
}
