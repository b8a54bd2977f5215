//! The attribute stacks (OpenGL 4.6 compatibility, section 21.6).

use super::{call, record};
use crate::api::Effect::{Hot, State};

families! {
    /// Saves the groups of state that the mask names.
    "glPushAttrib" => record($name, Hot, move |gl| gl.attribute_groups().push_attrib($1));
    /// Restores what the last glPushAttrib saved.
    "glPopAttrib" => record($name, State, |gl| gl.attribute_groups().pop_attrib());
    /// Saves the vertex arrays, the pixel storage modes or both.
    "glPushClientAttrib" => call($name, Hot, |gl| gl.attribute_groups().push_client_attrib($1));
    /// Restores what the last glPushClientAttrib saved.
    "glPopClientAttrib" => call($name, Hot, |gl| gl.attribute_groups().pop_client_attrib());
}
