//! Whether each input is fed at all, and with the right kind of value.

use super::Subject;
use crate::{Family, Input, Kind, Problem, Store};

impl Subject<'_> {
    pub(super) fn no_buffer(&self, input: &Input) -> Option<Problem> {
        let array = input.array;
        if array.store != Store::Missing {
            return None;
        }
        let (history, binding) =
            (self.draw.history.attribute(input.slot), self.draw.history.binding(array.binding));
        let help = match (history.described, binding.buffer) {
            (None, None) => {
                let function = if input.is_generic { "glVertexAttribPointer" } else { "its pointer call" };
                format!("describe it with {function} while this VAO is bound, or do not enable it")
            }
            (_, None) => {
                format!("it reads binding {}; give that a buffer with glBindVertexBuffer", array.binding)
            }
            (_, Some(call)) if !call.function.contains("Buffer") => {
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
        let (history, value) = (self.draw.history.attribute(input.slot), input.value?);
        // A position has no current value.
        let is_position = input.name == "gl_Vertex";
        if history.described.is_none() || !is_position && (input.was_enabled || value.is_set) {
            return None;
        }
        // Multitexturing code often describes every set of coordinates, and enables those that it wants.
        let is_coordinates = |input: &Input| input.name.starts_with("gl_MultiTexCoord");
        if is_coordinates(input)
            && self.draw.inputs.iter().any(|other| other.is_enabled && is_coordinates(other))
        {
            return None;
        }
        let shown = value.components.map(|component| component.to_string());
        let effect = match is_position {
            true => "nothing is drawn".into(),
            false => format!("every vertex gets ({})", shown[..input.components.into()].join(", ")),
        };
        let help = match history.described.is_some_and(|call| call.function.starts_with("glVertexArray")) {
            true => format!("call glEnableVertexArrayAttrib(vao, {})", input.slot),
            false if input.is_generic => {
                format!("call glEnableVertexAttribArray({}) while this VAO is bound", input.slot)
            }
            false => format!("call glEnableClientState({})", client_state(input.name)),
        };
        let message = format!("{input} has an array that is not enabled, so {effect}");
        Some(self.about_format(Kind::NotEnabled, input, message).help(help))
    }

    pub(super) fn no_arrays(&self) -> Option<Problem> {
        let draw = self.draw;
        let is_fed = |input: &Input| input.is_enabled || input.is_generic && input.set_value().is_some();
        let input = (draw.inputs.first())
            .filter(|_| draw.count > 1 && !draw.reads_ids && !draw.inputs.iter().any(is_fed))?;
        let others = if draw.inputs.len() > 1 { " or any other input" } else { "" };
        let message = format!("no array feeds {input}{others}, so all {} vertices are the same", draw.count);
        let enabled: Vec<String> = (0..u32::BITS)
            .filter(|slot| draw.enabled >> slot & 1 != 0)
            .map(|slot| slot.to_string())
            .collect();
        let help = match enabled.is_empty() {
            true => "bind the VAO that you set up, or describe and enable an array".into(),
            false => format!(
                "the enabled arrays ({}) are not at the shader's locations; use layout(location) or glGetAttribLocation",
                enabled.join(", ")
            ),
        };
        Some(Problem { attribute: Some(input.slot), ..Problem::new(Kind::NoArrays, message) }.help(help))
    }

    pub(super) fn type_mismatch(&self, input: &Input) -> Option<Problem> {
        let given = if input.is_enabled { Family::of(input.array.format) } else { input.set_value()?.family };
        if given == input.family {
            return None;
        }
        let words = |family| match family {
            Family::Float => ("a float", "floats", "", "glVertexAttrib4f"),
            Family::Integer => ("an integer", "integers", "I", "glVertexAttribI4i"),
            Family::Double => ("a double", "doubles", "L", "glVertexAttribL4d"),
        };
        let ((declared, _, letter, setter), (_, supplied, ..)) = (words(input.family), words(given));
        let source = if input.is_enabled { "its array supplies" } else { "its current value holds" };
        let message = format!("{input} is {declared} input, but {source} {supplied}");
        if !input.is_enabled {
            return Some(
                self.about(Kind::TypeMismatch, input, message)
                    .help(format!("use {setter} or another of its family")),
            );
        }
        let function = self.draw.history.attribute(input.slot).described.map_or("", |call| call.function);
        let object = if function.contains("VertexArray") { "Array" } else { "" };
        let form = if function.contains("Format") { "Format" } else { "Pointer" };
        let help =
            format!("use glVertex{object}Attrib{letter}{form}; the call decides this, not its type argument");
        Some(self.about_format(Kind::TypeMismatch, input, message).help(help))
    }

    pub(super) fn binding_overwritten(&self, input: &Input) -> Option<Problem> {
        let history = self.draw.history.attribute(input.slot);
        let (untied, (chosen, tied)) = (history.untied?, history.tied?);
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
}

/// What `glEnableClientState` calls the array of a built-in input.
fn client_state(input: &str) -> &'static str {
    match input {
        "gl_Vertex" => "GL_VERTEX_ARRAY",
        "gl_Normal" => "GL_NORMAL_ARRAY",
        "gl_Color" => "GL_COLOR_ARRAY",
        "gl_SecondaryColor" => "GL_SECONDARY_COLOR_ARRAY",
        "gl_FogCoord" => "GL_FOG_COORD_ARRAY",
        _ => "GL_TEXTURE_COORD_ARRAY",
    }
}
