//! The APIs, and their versions.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    /// The compatibility profile.
    Compat,
    Core,
    /// OpenGL ES 2.0 and later.
    Es,
    /// OpenGL ES 1.1: a compatibility context with a few additions, which gives ES's version string and
    /// extensions. What only desktop OpenGL has is not refused.
    Es1,
}

impl Api {
    /// The API whose rules a context follows.
    #[inline]
    pub fn profile(self) -> Self {
        if self == Self::Es1 { Self::Compat } else { self }
    }

    pub fn is_embedded(self) -> bool {
        matches!(self, Self::Es | Self::Es1)
    }
}

/// Major and minor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(pub u8, pub u8);

impl Version {
    /// The last version that Khronos published.
    pub const fn latest(api: Api) -> Self {
        if matches!(api, Api::Es) { Self(3, 2) } else { Self(4, 6) }
    }

    /// The version of OpenGL ES that is offered beside this version of desktop OpenGL.
    pub fn embedded(self) -> Self {
        match self {
            Self(4, 6..) => Self(3, 2),
            Self(4, 3..) => Self(3, 1),
            _ => Self(3, 0),
        }
    }

    /// Whether Khronos ever published this version.
    pub fn exists(self, api: Api) -> bool {
        let last_minors: &[u8] = if api.is_embedded() { &[1, 0, 2] } else { &[5, 1, 3, 6] };
        let last = usize::from(self.0).checked_sub(1).and_then(|major| last_minors.get(major));
        last.is_some_and(|&last| self.1 <= last)
    }

    /// The highest version on offer, given the desktop version that the user has capped it at, such as "4.5".
    pub fn highest(api: Api, asked: Option<&str>) -> Self {
        let desktop =
            asked.and_then(Self::parse).map_or(Self::latest(Api::Core), |asked| asked.max(Self(3, 3)));
        if api == Api::Es { desktop.embedded() } else { desktop }
    }

    /// The highest shading language version that goes with this one, as `#version` writes it.
    pub fn glsl(self) -> u16 {
        u16::from(self.0) * 100 + u16::from(self.1) * 10
    }

    fn parse(text: &str) -> Option<Self> {
        let (major, minor) = text.trim().split_once('.')?;
        Some(Self(major.parse().ok()?, minor.parse().ok()?)).filter(|version| version.exists(Api::Core))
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
    fn only_a_published_desktop_version_caps_and_not_below_3_3() {
        assert_eq!(Version::highest(Api::Core, Some("4.5")), Version(4, 5));
        assert_eq!(Version::highest(Api::Es, Some("4.5")), Version(3, 1));
        for text in ["4.7", "3.4", "4", "x.y", "0.0"] {
            assert_eq!(Version::highest(Api::Core, Some(text)), Version(4, 6), "{text}");
        }
        assert_eq!(Version::highest(Api::Core, Some("2.1")), Version(3, 3));
    }
}
