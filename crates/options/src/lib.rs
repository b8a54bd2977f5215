//! The options of vertigl. Each is an environment variable that the library reads, and a flag of
//! the launcher that sets it.

#![forbid(unsafe_code)]

use std::ffi::{OsStr, OsString};
use std::str::FromStr;

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// Without its dashes.
    pub flag: &'static str,
    pub variable: &'static str,
    pub values: Values,
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// 0 or 1. The flag takes no value.
    Switch,
    /// From 1 to this number.
    Count(u32),
    OneOf(&'static [&'static str]),
    Path,
}

pub const THREADS: Setting = Setting {
    flag: "threads",
    variable: "VERTIGL_THREADS",
    values: Values::Count(256),
    help: "render on this many threads",
};
pub const BACKEND: Setting = Setting {
    flag: "backend",
    variable: "VERTIGL_BACKEND",
    values: Values::OneOf(&["avx2", "portable"]),
    help: "run shaders as machine code, or in the evaluator",
};
pub const GL_VERSION: Setting = Setting {
    flag: "gl-version",
    variable: "VERTIGL_GL_VERSION",
    values: Values::OneOf(&["3.3", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5", "4.6"]),
    help: "offer no later OpenGL version than this",
};
pub const LOOP_LIMIT: Setting = Setting {
    flag: "loop-limit",
    variable: "VERTIGL_LOOP_LIMIT",
    values: Values::Count(i32::MAX as u32),
    help: "stop a shader after this many iterations",
};
pub const FPS: Setting = Setting {
    flag: "fps",
    variable: "VERTIGL_FPS",
    values: Values::Switch,
    help: "print the frame rate on stderr every second",
};
pub const SAVE_FRAMES: Setting = Setting {
    flag: "save-frames",
    variable: "VERTIGL_SAVE_FRAMES",
    values: Values::Path,
    help: "save presented frames in this folder as PNG files",
};
pub const SAVE_EVERY: Setting = Setting {
    flag: "save-every",
    variable: "VERTIGL_SAVE_EVERY",
    values: Values::Count(1_000_000),
    help: "save only the first of every N frames",
};

/// The options of `vertigl run`.
pub const RUN: &[Setting] = &[THREADS, BACKEND, GL_VERSION, LOOP_LIMIT, FPS, SAVE_FRAMES, SAVE_EVERY];

impl Values {
    pub fn allows(self, value: &OsStr) -> bool {
        let text = value.to_str().unwrap_or_default();
        match self {
            Self::Switch => matches!(text, "0" | "1"),
            Self::Count(most) => text.parse().is_ok_and(|count| (1..=most).contains(&count)),
            Self::OneOf(names) => names.contains(&text),
            Self::Path => !value.is_empty(),
        }
    }

    /// The allowed values, in words that can follow "use".
    pub fn describe(self) -> String {
        match self {
            Self::Switch => "0 or 1".into(),
            Self::Count(most) => format!("a number from 1 to {most}"),
            Self::OneOf(names) => format!("one of {}", names.join(", ")),
            Self::Path => "a path".into(),
        }
    }
}

impl Setting {
    /// The variable's value; an empty one counts as unset. The error is a message for the user.
    pub fn read(&self) -> Result<Option<OsString>, String> {
        match std::env::var_os(self.variable).filter(|value| !value.is_empty()) {
            Some(value) if !self.values.allows(&value) => Err(self.refusal(self.variable, &value)),
            value => Ok(value),
        }
    }

    /// For the library, which cannot refuse to run: a bad value is named on stderr, and counts as unset.
    pub fn value(&self) -> Option<OsString> {
        self.read().map_err(|refusal| vertigl_guest::warn_once(format_args!("{refusal}"))).ok()?
    }

    /// Like [`Self::value`], parsed.
    pub fn parsed<T: FromStr>(&self) -> Option<T> {
        self.value()?.to_str()?.parse().ok()
    }

    /// Why `value` is wrong for this option, which the user spelled `name`.
    pub fn refusal(&self, name: &str, value: &OsStr) -> String {
        format!("{name} cannot be {value:?}: use {}", self.values.describe())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_bounds() {
        let allowed =
            ["0", "1", "256", "257", "-1", "two", ""].map(|text| THREADS.values.allows(text.as_ref()));
        assert_eq!(allowed, [false, true, true, false, false, false, false]);
    }

    #[test]
    fn a_refusal_names_the_value_and_the_allowed_ones() {
        let message = BACKEND.refusal("--backend", "gpu".as_ref());
        assert_eq!(message, r#"--backend cannot be "gpu": use one of avx2, portable"#);
    }
}
