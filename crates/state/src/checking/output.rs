//! Where findings go: to stderr and the journal when the user asked for checking, and through
//! KHR_debug in a debug context.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};
use std::io::IsTerminal;
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;
use vertigl_check::journal::{Journal, Record};
use vertigl_check::settings::Settings;
use vertigl_check::{Call, Finding, Kind, Layout, Problem, Severity, Step};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_guest::{Global, warn, warn_once};

use super::Review;
use crate::compatibility::fixed_function::FixedFunction;
use crate::debug::Message;
use crate::draw::Drawer;

/// A program that keeps making new mistakes does not get to fill the memory.
const MOST_FINDINGS: usize = 10_000;

static SETTINGS: LazyLock<Settings> =
    LazyLock::new(|| Settings::read(|complaint| warn(format_args!("{complaint}"))));

pub(super) fn is_checking() -> bool {
    SETTINGS.is_checking
}

pub(super) fn journal() -> Option<&'static Journal> {
    SETTINGS.journal.as_ref()
}

fn append(record: Record) {
    if let Some(Err(error)) = journal().map(|journal| journal.append(&record)) {
        warn_once(format_args!("cannot pass a finding to `vertigl check`: {error}"));
    }
}

pub(super) fn note_context() {
    append(Record::Context);
}

pub(super) fn note_draw() {
    append(Record::Draw);
}

pub(super) fn note_layout(layout: Layout) {
    append(Record::Layout(layout));
}

/// Such as `VAO 3 "terrain"`.
pub(super) fn name_object(drawer: &Drawer<FixedFunction>, kind: GLenum, name: GLuint) -> String {
    let (noun, label) = match kind {
        gl::BUFFER => ("buffer", drawer.buffers.names.lock().label(name).map(str::to_owned)),
        _ => ("VAO", drawer.vertex.arrays.label(name).map(str::to_owned)),
    };
    label.map_or(format!("{noun} {name}"), |label| format!("{noun} {name} \"{label}\""))
}

fn wants_color() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// What makes a finding distinct. Its numbers do not, since a count or a size may change in each frame;
/// its names do, since one helper function may draw with many shaders.
fn identity(problem: &Problem, call: Call) -> impl Hash {
    let words: String = problem
        .message
        .split(' ')
        .filter(|word| word.starts_with('`') || !word.contains(char::is_numeric))
        .collect();
    (problem.kind, problem.attribute, call, problem.causes.first().copied(), words)
}

impl Review<'_> {
    pub(super) fn step(&self, action: &str, call: Call) -> Step {
        Step { action: action.into(), function: call.function.into(), site: self.program.site(call.address) }
    }

    pub(super) fn report(&mut self, problem: Problem, layout: Option<u64>) {
        /// What other contexts have printed.
        static PRINTED: Global<BTreeSet<String>> = Global::new(BTreeSet::new());
        let call = self.call();
        let key = FxBuildHasher.hash_one(identity(&problem, call));
        let Problem { kind, buffer, message, causes, help, .. } = problem;
        // KHR_debug has already been told of the error itself.
        let is_for_debug = self.checker.is_debug_context && self.debug.output && kind != Kind::GlError;
        let is_wanted = (is_checking() || is_for_debug) && !SETTINGS.allowed.contains(&kind);
        let reported = &mut self.checker.reported;
        if !is_wanted || reported.len() == MOST_FINDINGS || !reported.insert(key) {
            return;
        }

        let array = self.draw.vertex.array.name;
        let mut objects = Vec::new();
        if self.is_draw() && array != 0 {
            objects.push(name_object(&self.draw, gl::VERTEX_ARRAY, array));
        }
        objects.extend(buffer.map(|name| name_object(&self.draw, gl::BUFFER, name)));
        let first = (if self.is_draw() { "drawn" } else { "raised" }, call);
        let finding = Finding {
            name: kind.name().into(),
            severity: kind.severity(),
            message,
            calls: [first].into_iter().chain(causes).map(|(action, call)| self.step(action, call)).collect(),
            objects,
            help,
            layout: layout.map(|id| format!("{id:016x}")),
        };
        let text = finding.to_string();
        if is_checking() && PRINTED.lock().insert(text.clone()) {
            if wants_color() {
                warn(format_args!("{finding:#}"))
            } else {
                warn(format_args!("{text}"))
            }
            append(Record::Finding(finding));
        }
        if let Some(error) = self.error.as_ref().filter(|_| is_for_debug) {
            // An error gets one message, as programs expect.
            self.debug.append_to(&error.describe(self.function), &text);
        } else if is_for_debug {
            // Programs stop at messages of the error type, so that is left to real GL errors.
            let (message_type, severity) = match kind.severity() {
                Severity::Error => (gl::DEBUG_TYPE_UNDEFINED_BEHAVIOR, gl::DEBUG_SEVERITY_HIGH),
                Severity::Warning => (gl::DEBUG_TYPE_OTHER, gl::DEBUG_SEVERITY_MEDIUM),
            };
            let (source, id) = (gl::DEBUG_SOURCE_API, kind as GLuint);
            self.debug.emit(Message { source, kind: message_type, id, severity, text: text.into_bytes() });
        }
    }
}
