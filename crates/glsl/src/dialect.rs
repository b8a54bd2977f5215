//! The language that one shader is written in, and which features that has.

use std::fmt;

use crate::Extension;

/// A shading language version, such as 330 or 300 es.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    pub number: u16,
    pub es: bool,
}

impl Version {
    /// Stands for the version that has a feature which none has.
    pub const NEVER: u16 = u16::MAX;

    /// Whether this is at least the given version of its own language.
    pub const fn reaches(self, desktop: u16, es: u16) -> bool {
        self.number >= if self.es { es } else { desktop }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.number / 100, self.number % 100)
    }
}

/// A set of [`Extension`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extensions(u128);

impl Extensions {
    pub const NONE: Self = Self(0);

    pub const fn contains(self, extension: Extension) -> bool {
        self.0 >> extension as u32 & 1 != 0
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn with(self, extension: Extension) -> Self {
        Self(self.0 | 1 << extension as u32)
    }

    pub const fn without(self, extension: Extension) -> Self {
        Self(self.0 & !(1 << extension as u32))
    }
}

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
    pub const PRECISION: Self = Self::since(130, 100);
    pub const DOUBLES: Self = Self::desktop(400).or(Extension::Fp64).or(Extension::VertexAttrib64);
    pub const PACK_420: Self = Self::desktop(420).or(Extension::Pack420);
    /// It came together with the bindings of samplers and uniform blocks.
    pub const ANY_QUALIFIER_ORDER: Self = Self::since(420, 310).or(Extension::Pack420);
    pub const ARRAYS_OF_ARRAYS: Self = Self::since(430, 310).or(Extension::ArraysOfArrays);
    pub const DESKTOP_SHADER_5: Self = Self::desktop(400).or(Extension::GpuShader5);
    /// The part of that which GLSL ES has too: `precise`, `fma`, all gathers, and any index into samplers.
    pub const SHADER_5: Self =
        Self::DESKTOP_SHADER_5.either(Self::es(320, [Extension::OesGpuShader5, Extension::ExtGpuShader5]));
    pub const INTEGER_FUNCTIONS: Self =
        Self::since(400, 310).or(Extension::GpuShader5).or(Extension::IntegerFunctions);
    /// With it comes the choice among overloads that all need conversions.
    pub const INT_TO_UINT: Self =
        Self::DESKTOP_SHADER_5.or(Extension::IntegerFunctions).or(Extension::EsImplicitConversions);
    pub const CONSERVATIVE_DEPTH: Self =
        Self::desktop(420).or(Extension::ConservativeDepth).or(Extension::AmdConservativeDepth);
    pub const CLIP_DISTANCES: Self = Self::desktop(130).or(Extension::EsClipDistance);
    pub const CULL_DISTANCES: Self = Self::desktop(450).or(Extension::CullDistance);
    pub const VIEWPORTS: Self = Self::desktop(410).or(Extension::ViewportArray);
    pub const ENHANCED_LAYOUTS: Self = Self::desktop(440).or(Extension::EnhancedLayouts);
    pub const UNIFORM_BLOCKS: Self = Self::since(140, 300).or(Extension::UniformBufferObject);
    pub const LOCATIONS: Self = Self::since(330, 300).or(Extension::ExplicitAttribLocation);
    pub const VARYING_LOCATIONS: Self = Self::since(410, 310).or(Extension::SeparatePrograms);
    pub const UNIFORM_LOCATIONS: Self = Self::since(430, 310).or(Extension::ExplicitUniformLocation);
    pub const COORD_CONVENTIONS: Self = Self::desktop(150).or(Extension::FragmentCoordConventions);
    pub const ES_GEOMETRY: Self = Self::es(320, [Extension::OesGeometryShader, Extension::ExtGeometryShader]);
    pub const GEOMETRY: Self = Self::desktop(150).either(Self::ES_GEOMETRY);
    pub const INVOCATIONS: Self = Self::DESKTOP_SHADER_5.either(Self::ES_GEOMETRY);
    const ES_TESSELLATION: Self = Self::es(320, [Extension::OesTessellation, Extension::ExtTessellation]);
    pub const TESSELLATION: Self =
        Self::desktop(400).or(Extension::Tessellation).either(Self::ES_TESSELLATION);
    /// In GLSL ES, the extensions of those stages imply it.
    pub const IO_BLOCKS: Self = Self::GEOMETRY
        .either(Self::ES_TESSELLATION)
        .either(Self::es(320, [Extension::OesIoBlocks, Extension::ExtIoBlocks]));
    pub const COMPUTE: Self = Self::since(430, 310).or(Extension::ComputeShader);
    pub const STORAGE_BLOCKS: Self = Self::since(430, 310).or(Extension::StorageBuffer);
    pub const COUNTERS: Self = Self::since(420, 310).or(Extension::AtomicCounters);
    pub const DESKTOP_IMAGES: Self = Self::desktop(420).or(Extension::Images);
    pub const IMAGES: Self = Self::since(420, 310).or(Extension::Images);
    /// `sample` and the `interpolateAt` functions.
    pub const SAMPLE_INTERPOLATION: Self =
        Self::since(400, 320).or(Extension::GpuShader5).or(Extension::OesMultisampleInterpolation);

    pub const fn since(desktop: u16, es: u16) -> Self {
        Self { desktop, es, extensions: Extensions::NONE }
    }

    pub const fn desktop(version: u16) -> Self {
        Self::since(version, NEVER)
    }

    /// Most of what GLSL ES 3.20 added was an extension under two names before.
    pub const fn es(version: u16, [oes, ext]: [Extension; 2]) -> Self {
        Self::since(NEVER, version).or(oes).or(ext)
    }

    /// What a shader has if it has one of the two.
    pub const fn either(self, other: Self) -> Self {
        Self {
            desktop: if self.desktop < other.desktop { self.desktop } else { other.desktop },
            es: if self.es < other.es { self.es } else { other.es },
            extensions: Extensions(self.extensions.0 | other.extensions.0),
        }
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
        let extension = Extension::ALL
            .iter()
            .filter(|&&e| e.extends(es) && feature.extensions.contains(e))
            // That one holds a little of everything, so one that is about this feature alone is better advice.
            .min_by_key(|&&e| (e == Extension::GpuShader5, e.name()))
            .map(|e| e.name());
        let ways: Vec<_> = version.into_iter().chain(extension.map(str::to_owned)).collect();
        if ways.is_empty() {
            format!("is not part of {}", self.version)
        } else {
            format!("needs {}, and this is {}", ways.join(" or "), self.version)
        }
    }
}
