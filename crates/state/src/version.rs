//! Which OpenGL a context speaks, and which versions are on offer.

use std::fmt;
use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Api {
    #[default]
    Compat,
    Core,
    Es,
}

/// Major and minor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(pub u8, pub u8);

impl Version {
    /// The highest desktop version that is implemented in full.
    pub const COMPLETE: Self = Self(3, 3);

    /// Whether Khronos ever published this version.
    pub fn exists(self, api: Api) -> bool {
        let last_minors: &[u8] = if api == Api::Es { &[1, 0, 2] } else { &[5, 1, 3, 6] };
        let last = usize::from(self.0).checked_sub(1).and_then(|major| last_minors.get(major));
        last.is_some_and(|&last| self.1 <= last)
    }

    /// The highest version on offer. `VERTIGL_GL_VERSION` sets it for desktop OpenGL.
    pub fn highest(api: Api) -> Self {
        static DESKTOP: OnceLock<Version> = OnceLock::new();
        if api == Api::Es {
            return Self(3, 0);
        }
        *DESKTOP.get_or_init(|| {
            let asked = vertigl_options::GL_VERSION.value();
            asked.and_then(|text| Self::parse(text.to_str()?)).unwrap_or(Self::COMPLETE)
        })
    }

    /// The version that a request for at least this one gets. A refusal that `VERTIGL_GL_VERSION`
    /// would lift says so on stderr, once.
    pub fn granted(self, api: Api) -> Option<Self> {
        static HINT: std::sync::Once = std::sync::Once::new();
        let highest = Self::highest(api);
        if !self.exists(api) || (api == Api::Es && self.0 == 1) {
            return None;
        }
        if self > highest && api != Api::Es {
            HINT.call_once(|| {
                crate::debug::warn(format_args!(
                    "refused an OpenGL {self} context, because {highest} is on offer. \
                     VERTIGL_GL_VERSION={} will grant it, with the features that vertigl has.",
                    self.max(Self(4, 5))
                ));
            });
        }
        (self <= highest).then_some(highest)
    }

    /// The highest shading language version that goes with this one, as `#version` writes it.
    pub fn glsl(self) -> u32 {
        u32::from(self.0) * 100 + u32::from(self.1) * 10
    }

    fn parse(text: &str) -> Option<Self> {
        let (major, minor) = text.trim().split_once('.')?;
        Some(Self(major.parse().ok()?, minor.parse().ok()?))
            .filter(|&version| version.exists(Api::Core) && version >= Self::COMPLETE)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_published_versions_parse() {
        assert_eq!(Version::parse("4.5"), Some(Version(4, 5)));
        for text in ["4.7", "3.4", "2.1", "4", "x.y", "0.0"] {
            assert_eq!(Version::parse(text), None, "{text}");
        }
    }

    #[test]
    fn es_requests_get_3_0_or_nothing() {
        assert_eq!(Version(2, 0).granted(Api::Es), Some(Version(3, 0)));
        assert_eq!(Version(1, 1).granted(Api::Es), None);
        assert_eq!(Version(3, 1).granted(Api::Es), None);
    }
}
