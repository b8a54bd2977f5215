//! What the checker says, and how it looks on a terminal.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Call;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Certainly wrong.
    Error,
    /// Legal, but almost surely not meant.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Error { "error" } else { "warning" })
    }
}

macro_rules! kinds {
    ($($kind:ident $severity:ident $name:literal,)*) => {
        /// A finding's position here is its KHR_debug id, so add new ones at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kind { $($kind,)* }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Self::$kind => Severity::$severity,)* }
            }
        }
    };
}

kinds! {
    GlError Error "gl-error",
    NoVao Error "no-vao",
    NoElementBuffer Error "no-element-buffer",
    NoBuffer Error "no-buffer",
    IndexOverrun Error "index-overrun",
    VertexOverrun Error "vertex-overrun",
    TypeMismatch Error "type-mismatch",
    ForeignVao Error "foreign-vao",
    MappedBuffer Error "mapped-buffer",
    BadLocation Error "bad-location",
    BadFormat Error "bad-format",
    NotEnabled Warning "not-enabled",
    StrideTooSmall Warning "stride-too-small",
    ZeroStride Warning "zero-stride",
    OverlappingAttributes Warning "overlapping-attributes",
    MatrixColumns Warning "matrix-columns",
    StaleDivisor Warning "stale-divisor",
    IndexType Warning "index-type",
    BindingOverwritten Warning "binding-overwritten",
    NoArrays Warning "no-arrays",
    NoProgram Warning "no-program",
    TooFewVertices Warning "too-few-vertices",
    MisalignedIndices Warning "misaligned-indices",
}

/// A mistake as a rule sees it, before call sites and objects have their names.
#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: Kind,
    /// The attribute slot concerned.
    pub attribute: Option<usize>,
    pub buffer: Option<u32>,
    pub message: String,
    /// Earlier calls that led here, each with what it did: "set", "bound" and so on.
    pub causes: Vec<(&'static str, Call)>,
    pub help: Option<String>,
}

impl Problem {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, attribute: None, buffer: None, message: message.into(), causes: Vec::new(), help: None }
    }

    pub fn caused(mut self, action: &'static str, call: Option<Call>) -> Self {
        let is_new = |call: &Call| self.causes.iter().all(|cause| cause.1 != *call);
        self.causes.extend(call.filter(is_new).map(|call| (action, call)));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// Where the program made a call, as far as its debug information or symbols tell.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    pub caller: Option<String>,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// The executable or library, and the offset in it: `game+0x1a2b`.
    pub address: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Step {
    pub action: String,
    pub function: String,
    #[serde(flatten)]
    pub site: Site,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} by {}", self.action, self.function)?;
        if let Some(caller) = &self.site.caller {
            write!(f, " in {caller}")?;
        }
        match &self.site {
            Site { file: Some(file), line: Some(line), .. } => {
                write!(f, " ({}:{line})", file.rsplit('/').next().unwrap_or(file))
            }
            Site { address: Some(address), .. } => write!(f, " ({address})"),
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub name: String,
    pub severity: Severity,
    pub message: String,
    /// The call that showed the mistake, then those that led to it.
    pub calls: Vec<Step>,
    /// The vertex array and buffer concerned, with their labels.
    pub objects: Vec<String>,
    pub help: Option<String>,
    /// The [`Layout::id`](crate::Layout::id) of the draw.
    pub layout: Option<String>,
}

impl Finding {
    /// What follows the message, a line each.
    pub fn details(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.calls.iter().map(Step::to_string).collect();
        if let Some(first) = lines.first_mut() {
            first.extend(self.objects.iter().flat_map(|object| [", ", object]));
        }
        lines.extend(self.help.iter().map(|help| format!("help: {help}")));
        lines
    }
}

/// The alternate form, `{:#}`, is in colour.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [color, bold, plain] = match self.severity {
            _ if !f.alternate() => [""; 3],
            Severity::Error => ["\x1b[1;31m", "\x1b[39m", "\x1b[0m"],
            Severity::Warning => ["\x1b[1;33m", "\x1b[39m", "\x1b[0m"],
        };
        write!(f, "{color}{}[{}]{bold}: {}{plain}", self.severity, self.name, printable(&self.message))?;
        self.details().iter().try_for_each(|line| write!(f, "\n  {}", printable(line)))
    }
}

/// Escapes what a terminal would obey, or what would reorder the text around it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}
