//! Whether each input is fed at all, and with the right kind of value.

use vertigl_format::{ComponentType, Conversion};

use super::{LOWEST_ADDRESS, Subject};
use crate::draw::describe;
use crate::{Family, Input, Kind, Problem, Store};

impl Subject<'_> {
    pub(super) fn no_buffer(&self, input: &Input) -> Option<Problem> {
        let array = input.array;
        if !(array.store == Store::Missing || array.store == Store::Client && array.offset < LOWEST_ADDRESS) {
            return None;
        }
        let (history, binding) =
            (self.draw.history.attribute(input.slot), self.draw.history.binding(array.binding));
        let help = match (history.described, binding.buffer) {
            (None, None) => "describe it with glVertexAttribPointer, or do not enable it".into(),
            (_, None) => {
                format!("it reads binding {}; give that a buffer with glBindVertexBuffer", array.binding)
            }
            (_, Some(call)) if call.function.contains("Pointer") => {
                format!(
                    "bind a buffer to GL_ARRAY_BUFFER before {}, and do not delete it before the draw",
                    call.function
                )
            }
            _ => format!("binding {} was given buffer 0, or its buffer has been deleted", array.binding),
        };
        let problem =
            self.about_binding(Kind::NoBuffer, input, format!("{input} is enabled, but has no buffer"));
        Some(problem.caused("set", history.described).caused("enabled", history.enabled).help(help))
    }

    /// A program that has set the current value, or has used the array before, means it to be off.
    pub(super) fn not_enabled(&self, input: &Input) -> Option<Problem> {
        let history = self.draw.history.attribute(input.slot);
        let is_wanted = if input.is_generic { history.enabled.is_none() } else { input.name == "gl_Vertex" };
        if history.described.is_none() || input.value.is_some() || !is_wanted {
            return None;
        }
        let message = format!("{input} has an array that is not enabled, so every vertex gets (0, 0, 0, 1)");
        let help = match input.is_generic {
            true => format!("call glEnableVertexAttribArray({}) while this VAO is bound", input.slot),
            false => "call glEnableClientState(GL_VERTEX_ARRAY)".into(),
        };
        Some(self.about_format(Kind::NotEnabled, input, message).help(help))
    }

    pub(super) fn no_arrays(&self) -> Option<Problem> {
        let draw = self.draw;
        let is_fed = |input: &Input| input.is_enabled || input.value.is_some();
        let input = draw
            .inputs
            .first()
            .filter(|_| draw.count > 1 && !draw.reads_ids && !draw.inputs.iter().any(is_fed))?;
        let message =
            format!("no array feeds {input} or any other input, so all {} vertices are the same", draw.count);
        let help =
            "bind the VAO that you set up, and check that its attribute numbers are the shader's locations";
        Some(Problem { attribute: Some(input.slot), ..Problem::new(Kind::NoArrays, message) }.help(help))
    }

    pub(super) fn type_mismatch(&self, input: &Input) -> Option<Problem> {
        let given = if input.is_enabled { Family::of(input.array.format) } else { input.value?.0 };
        if given == input.family {
            return None;
        }
        let words = |family| match family {
            Family::Float => ("a float", "floats", ""),
            Family::Integer => ("an integer", "integers", "I"),
            Family::Double => ("a double", "doubles", "L"),
        };
        let ((declared, _, letter), (_, supplied, _)) = (words(input.family), words(given));
        let source = if input.is_enabled { "its array supplies" } else { "its current value is" };
        let message = format!("{input} is {declared} input, but {source} {supplied}");
        if !input.is_enabled {
            return Some(
                self.about(Kind::TypeMismatch, input, message).help(format!("use glVertexAttrib{letter}*")),
            );
        }
        let function = self.draw.history.attribute(input.slot).described.map_or("", |call| call.function);
        let object = if function.contains("VertexArray") { "Array" } else { "" };
        let form = if function.contains("Format") { "Format" } else { "Pointer" };
        let help =
            format!("use glVertex{object}Attrib{letter}{form}; the call decides this, not its type argument");
        Some(self.about_format(Kind::TypeMismatch, input, message).help(help))
    }

    pub(super) fn not_normalized(&self, input: &Input) -> Option<Problem> {
        let format = input.array.format;
        let is_raw = format.component == ComponentType::U8
            && format.conversion == Conversion::Float
            && format.size >= 3;
        let is_color =
            || ["color", "colour"].iter().any(|word| input.name.to_ascii_lowercase().contains(word));
        (is_raw && input.family == Family::Float && is_color()).then(|| {
            let message =
                format!("{input} is {} and not normalized, so it runs from 0 to 255", describe(format));
            self.about_format(Kind::NotNormalized, input, message)
                .help("pass GL_TRUE for `normalized` to get 0 to 1")
        })
    }

    pub(super) fn binding_overwritten(&self, input: &Input) -> Option<Problem> {
        let history = self.draw.history.attribute(input.slot);
        let (untied, (chosen, tied)) = (history.untied.filter(|_| input.is_enabled)?, history.tied?);
        let message = format!(
            "{input} was tied to binding {chosen}, but {} moved it to binding {}",
            untied.function, input.slot
        );
        let help = match untied.function.contains("Divisor") {
            true => format!("use glVertexBindingDivisor({chosen}, ...), which leaves bindings alone"),
            false => "use glVertexAttribFormat and glBindVertexBuffer, which leave bindings alone".into(),
        };
        let problem = self.about(Kind::BindingOverwritten, input, message);
        Some(problem.caused("tied", Some(tied)).caused("undone", Some(untied)).help(help))
    }

    pub(super) fn stale_divisor(&self, input: &Input) -> Option<Problem> {
        let divisor = input.array.divisor;
        (divisor != 0 && !self.draw.is_instanced && self.draw.count > 1).then(|| {
            let message = format!(
                "{input} has divisor {divisor} in a draw that is not instanced, so every vertex gets its first element"
            );
            self.about(Kind::StaleDivisor, input, message)
                .caused("set", self.draw.history.binding(input.array.binding).divisor)
                .help("a divisor stays with the VAO: set it back to 0, or use an instanced draw")
        })
    }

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
