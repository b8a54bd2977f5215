//! The language that one shader is written in, and which features that has.

use crate::{Extension, Extensions, Version};

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub version: Version,
    /// It has the fixed-function built-ins that GLSL 1.40 removed.
    pub compatibility: bool,
    /// Those that `#extension` has enabled.
    pub extensions: Extensions,
}

/// The desktop and ES versions that brought a feature, and the extensions that offer it earlier.
#[derive(Clone, Copy, Debug)]
pub struct Feature {
    desktop: u16,
    es: u16,
    extensions: Extensions,
}

const NEVER: u16 = Version::NEVER;

impl Feature {
    pub const ALWAYS: Self = Self::since(0, 0);
    pub const DESKTOP: Self = Self::desktop(0);
    pub const V120: Self = Self::since(120, 300);
    pub const V130: Self = Self::since(130, 300);
    pub const V400: Self = Self::desktop(400);
    pub const PRECISION: Self = Self::since(130, 100);
    pub const DOUBLES: Self = Self::V400.or(Extension::Fp64).or(Extension::VertexAttrib64);
    pub const PACK_420: Self = Self::desktop(420).or(Extension::Pack420);
    pub const ARRAYS_OF_ARRAYS: Self = Self::desktop(430);
    pub const CLIP_DISTANCES: Self = Self::desktop(130).or(Extension::EsClipDistance);
    pub const ENHANCED_LAYOUTS: Self = Self::desktop(440);
    pub const UNIFORM_BLOCKS: Self = Self::since(140, 300).or(Extension::UniformBufferObject);
    pub const LOCATIONS: Self = Self::since(330, 300).or(Extension::ExplicitAttribLocation);
    pub const COORD_CONVENTIONS: Self = Self::desktop(150).or(Extension::FragmentCoordConventions);

    pub const fn since(desktop: u16, es: u16) -> Self {
        Self { desktop, es, extensions: Extensions::NONE }
    }

    pub const fn desktop(version: u16) -> Self {
        Self::since(version, NEVER)
    }

    pub const fn only(extension: Extension) -> Self {
        Self::desktop(NEVER).or(extension)
    }

    pub const fn or(self, extension: Extension) -> Self {
        Self { extensions: self.extensions.with(extension), ..self }
    }
}

impl Dialect {
    pub fn has(&self, feature: Feature) -> bool {
        self.version.reaches(feature.desktop, feature.es) || self.extensions.intersects(feature.extensions)
    }

    /// Says how a shader could get a feature that it lacks.
    pub fn advice(&self, feature: Feature) -> String {
        let es = self.version.es;
        let number = if es { feature.es } else { feature.desktop };
        let version = (number != NEVER).then(|| Version { number, es }.to_string());
        let extension = Extension::ALL.iter().find(|&&e| e.is_es() == es && feature.extensions.contains(e));
        let ways: Vec<_> = version.into_iter().chain(extension.map(|e| e.name().to_owned())).collect();
        if ways.is_empty() {
            format!("is not part of {}", self.version)
        } else {
            format!("needs {}, and this is {}", ways.join(" or "), self.version)
        }
    }
}
