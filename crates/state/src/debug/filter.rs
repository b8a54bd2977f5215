//! Which debug messages a program wants.

use rustc_hash::FxHashMap;
use vertigl_gl::{self as gl, GLenum, GLuint};

use super::Message;
use crate::{GlError, Result, ensure, ensure_room, table_bytes};

/// Source, type and severity, each of which may be `GL_DONT_CARE`.
type MessageClass = [GLenum; 3];
/// Source, type and id.
type Identity = [GLuint; 3];

/// The `glDebugMessageControl` calls that still matter. The latest that matches a message decides.
#[derive(Clone, Default)]
pub(super) struct Filter {
    /// Oldest first. No two have one selector, so they are few.
    by_selector: Vec<(MessageClass, Choice)>,
    by_id: FxHashMap<Identity, Choice>,
    calls: u64,
}

#[derive(Clone, Copy)]
struct Choice {
    call: u64,
    enabled: bool,
}

fn covers(wide: MessageClass, narrow: MessageClass) -> bool {
    wide.into_iter().zip(narrow).all(|(wide, narrow)| wide == gl::DONT_CARE || wide == narrow)
}

impl Filter {
    pub fn allows(&self, &Message { source, kind, id, severity, .. }: &Message) -> bool {
        let general = self.by_selector.iter().rfind(|rule| covers(rule.0, [source, kind, severity]));
        let choices = general.map(|rule| &rule.1).into_iter().chain(self.by_id.get(&[source, kind, id]));
        // Messages of low severity start out disabled (OpenGL 4.6, section 20.1).
        choices
            .max_by_key(|choice| choice.call)
            .map_or(severity != gl::DEBUG_SEVERITY_LOW, |choice| choice.enabled)
    }

    pub fn control(&mut self, selector: MessageClass, ids: &[GLuint], enabled: bool) -> Result {
        check_selector(selector, true)?;
        ensure!(
            ids.is_empty() || selector.map(|part| part == gl::DONT_CARE) == [false, false, true],
            INVALID_OPERATION,
            "a list of ids needs a source, a type, and GL_DONT_CARE as its severity"
        );
        ensure_room(ids.len() * table_bytes::<Identity, Choice>())?;
        self.calls += 1;
        let (choice, [source, kind, _]) = (Choice { call: self.calls, enabled }, selector);
        if ids.is_empty() {
            self.by_selector.retain(|older| !covers(selector, older.0));
            self.by_id.retain(|&[source, kind, _], _| !covers(selector, [source, kind, gl::DONT_CARE]));
            self.by_selector.push((selector, choice));
        }
        self.by_id.extend(ids.iter().map(|&id| ([source, kind, id], choice)));
        Ok(())
    }
}

pub(super) fn check_selector([source, kind, severity]: MessageClass, wildcards: bool) -> Result {
    let check = |what, value, known: bool| match known || (wildcards && value == gl::DONT_CARE) {
        true => Ok(()),
        false => Err(GlError::bad_enum(what, value)),
    };
    check("message source", source, matches!(source, gl::DEBUG_SOURCE_API..=gl::DEBUG_SOURCE_OTHER))?;
    let known_kind = matches!(
        kind,
        gl::DEBUG_TYPE_ERROR..=gl::DEBUG_TYPE_OTHER | gl::DEBUG_TYPE_MARKER..=gl::DEBUG_TYPE_POP_GROUP
    );
    check("message type", kind, known_kind)?;
    let known_severity = matches!(
        severity,
        gl::DEBUG_SEVERITY_HIGH..=gl::DEBUG_SEVERITY_LOW | gl::DEBUG_SEVERITY_NOTIFICATION
    );
    check("message severity", severity, known_severity)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_rule_that_matches_decides() {
        let (source, kind) = (gl::DEBUG_SOURCE_API, gl::DEBUG_TYPE_ERROR);
        let message = |id| Message { source, kind, id, severity: gl::DEBUG_SEVERITY_LOW, text: Vec::new() };
        let mut filter = Filter::default();
        assert!(!filter.allows(&message(1)));
        filter.control([source, kind, gl::DONT_CARE], &[1], true).unwrap();
        assert!(filter.allows(&message(1)) && !filter.allows(&message(2)));
        filter.control([source, gl::DONT_CARE, gl::DEBUG_SEVERITY_LOW], &[], false).unwrap();
        assert!(!filter.allows(&message(1)));
        assert!(filter.allows(&Message { severity: gl::DEBUG_SEVERITY_HIGH, ..message(1) }));
        filter.control([gl::DONT_CARE; 3], &[], false).unwrap();
        assert!(!filter.allows(&message(1)));
        assert_eq!((filter.by_selector.len(), filter.by_id.len()), (1, 0));
    }
}
