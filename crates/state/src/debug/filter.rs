//! Which debug messages a program wants.

use vertigl_gl::{self as gl, GLenum, GLuint};

use super::Message;
use crate::{GlError, Result, ensure};

/// The `glDebugMessageControl` calls that still matter, oldest first.
#[derive(Clone, Default)]
pub(super) struct Filter {
    rules: Vec<Rule>,
}

#[derive(Clone)]
struct Rule {
    /// Source, type and severity, each of which may be `GL_DONT_CARE`.
    selector: [GLenum; 3],
    id: Option<GLuint>,
    enabled: bool,
}

impl Rule {
    fn covers(&self, selector: [GLenum; 3], id: Option<GLuint>) -> bool {
        (self.id.is_none() || self.id == id)
            && self
                .selector
                .into_iter()
                .zip(selector)
                .all(|(own, other)| own == gl::DONT_CARE || own == other)
    }
}

impl Filter {
    pub fn allows(&self, message: &Message) -> bool {
        let selector = [message.source, message.kind, message.severity];
        let rule = self.rules.iter().rfind(|rule| rule.covers(selector, Some(message.id)));
        rule.map_or(message.severity != gl::DEBUG_SEVERITY_LOW, |rule| rule.enabled)
    }

    pub fn control(&mut self, selector: [GLenum; 3], ids: &[GLuint], enabled: bool) -> Result {
        check_selector(selector, true)?;
        ensure!(
            ids.is_empty() || selector.map(|part| part == gl::DONT_CARE) == [false, false, true],
            INVALID_OPERATION,
            "a list of ids needs a source, a type, and GL_DONT_CARE as its severity"
        );
        for id in ids.iter().copied().map(Some).chain(ids.is_empty().then_some(None)) {
            let rule = Rule { selector, id, enabled };
            self.rules.retain(|older| !rule.covers(older.selector, older.id));
            self.rules.push(rule);
        }
        Ok(())
    }
}

pub(super) fn check_selector([source, kind, severity]: [GLenum; 3], wildcards: bool) -> Result {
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
        filter.control([gl::DONT_CARE; 3], &[], false).unwrap();
        assert!(!filter.allows(&message(1)));
        assert_eq!(filter.rules.len(), 1);
    }
}
