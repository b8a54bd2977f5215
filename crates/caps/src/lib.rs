//! What a context offers: its API and version, and the features, extensions and limits that follow.
//!
//! One table decides it all, with a row for each [`Feature`]. A row names the versions that have the
//! feature, the extensions that stand for it, and its limits. Validation asks [`Caps::has`] or
//! [`Caps::require`], `glGetString` lists the rows' extensions, `#extension` takes those that extend the
//! shading language, and `glGet*` answers the rows' limits. So none of these can contradict another.
//!
//! A row is a promise: add one only together with all of its implementation.

#![forbid(unsafe_code)]

mod row;
mod table;
mod version;

use std::fmt;

use vertigl_gl::GLenum;

pub use row::Limit;
pub use table::{Feature, ShaderExtension, limits};
pub use version::{Api, Version};

use row::{CORE, ES, GL4};

/// For each axis. These two are asked for by index, and so stand outside the table.
pub const MAX_COMPUTE_WORK_GROUP_COUNT: [u32; 3] = [65535; 3];
pub const MAX_COMPUTE_WORK_GROUP_SIZE: [u32; 3] = [1024; 3];

/// The features of one version of one API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caps {
    api: Api,
    version: Version,
    reported: Version,
    /// A bit for each [`Feature`].
    features: [u64; Feature::ALL.len().div_ceil(64)],
}

/// A feature that a call needs and that the context lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Missing(pub Feature);

impl Caps {
    /// For [`Api::Es1`], `version` is that of the compatibility profile beneath it.
    pub fn new(api: Api, version: Version) -> Self {
        let mut caps = Self { api, version, reported: version, features: Default::default() };
        for &feature in Feature::ALL {
            let is_in = |api| feature.row().is_in(api, version);
            let is_offered = is_in(api) || is_in(api.profile());
            caps.features[feature as usize / 64] |= u64::from(is_offered) << (feature as usize % 64);
        }
        caps
    }

    /// The latest version of an API.
    pub fn complete(api: Api) -> Self {
        Self::new(api, Version::latest(api))
    }

    /// Ask for a feature instead, unless the answer is the API itself.
    #[inline]
    pub fn api(&self) -> Api {
        self.api
    }

    #[inline]
    pub fn version(&self) -> Version {
        self.version
    }

    /// The same features, as extensions of an earlier version.
    pub fn reporting(self, reported: Version) -> Self {
        Self { reported, ..self }
    }

    /// What `glGet*` and `glGetString` call it.
    pub fn reported_version(&self) -> Version {
        self.reported
    }

    #[inline(always)]
    pub fn has(&self, feature: Feature) -> bool {
        self.features[feature as usize / 64] >> (feature as usize % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn require(&self, feature: Feature) -> Result<(), Missing> {
        if self.has(feature) { Ok(()) } else { Err(Missing(feature)) }
    }

    /// The extensions to advertise, in an order that never changes. Those that the core profile dropped
    /// come first, for old programs that keep only the start of the string; those of OpenGL 4 come last.
    pub fn extensions(&self) -> Vec<&'static str> {
        let all = Feature::ALL.iter().flat_map(|feature| feature.row().extensions);
        let mut offered =
            Vec::from_iter(all.filter(|extension| extension.apis.contains(self.api, self.version)));
        offered.sort_unstable_by_key(|extension| {
            let group = [CORE, CORE.and(ES)].map(|apis| extension.apis.includes(apis));
            let is_new = extension.apis.includes(GL4) && !self.api.is_embedded();
            (is_new, group.map(|is_in| is_in && self.api != Api::Es1), extension.name)
        });
        offered.into_iter().map(|extension| extension.name).collect()
    }

    /// The limit that `glGet*` calls `pname`, if one of these features has it.
    pub fn limit(&self, pname: GLenum) -> Option<Limit> {
        table::limit(pname).filter(|&(feature, _)| self.has(feature)).map(|(_, limit)| limit)
    }

    /// The versions that `#version` takes, each with whether it is one of GLSL ES. The newest come first.
    pub fn shading_language_versions(&self) -> impl Iterator<Item = (u16, bool)> + use<> {
        let (highest, is_es) = (self.version.glsl(), self.api == Api::Es);
        let highest_es = if is_es { highest } else { self.version.embedded().glsl() };
        let desktop = [460, 450, 440, 430, 420, 410, 400, 330, 150, 140, 130, 120, 110];
        let desktop = desktop.into_iter().filter(move |&number| !is_es && number <= highest);
        let es = [320, 310, 300, 100].into_iter().filter(move |&number| number <= highest_es);
        desktop.map(|number| (number, false)).chain(es.map(|number| (number, true)))
    }
}

impl ShaderExtension {
    pub fn name(self) -> &'static str {
        self.extension().name
    }

    /// Whether it extends GLSL ES, if `es`, and otherwise whether it extends desktop GLSL.
    pub fn extends(self, es: bool) -> bool {
        let api = if es { Api::Es } else { Api::Compat };
        self.extension().apis.contains(api, Version::latest(api))
    }

    /// Whether a shader may enable it. A desktop context offers GLSL ES what the ES that it includes does.
    pub fn is_offered(self, caps: &Caps, to_es_shader: bool) -> bool {
        let (api, version) = match caps.api {
            Api::Es => (Api::Es, caps.version),
            _ if to_es_shader => (Api::Es, caps.version.embedded()),
            api => (api.profile(), caps.version),
        };
        self.extension().apis.contains(api, version)
    }
}

/// Such as "this call needs OpenGL 4.0, OpenGL ES 3.1 or GL_ARB_draw_indirect".
impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = self.0.row();
        let versions = row.since.iter().map(ToString::to_string);
        let extension = row.extensions.first().filter(|_| row.since.iter().all(|since| !since.is_profile()));
        let ways = Vec::from_iter(versions.chain(extension.map(|extension| extension.name.to_owned())));
        match &ways[..] {
            [others @ .., last] if !others.is_empty() => {
                write!(f, "this call needs {} or {last}", others.join(", "))
            }
            _ => write!(f, "this call needs {}", ways.concat()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use vertigl_gl as gl;

    use super::*;

    #[test]
    fn a_feature_comes_with_a_version_or_with_an_extension() {
        let has = |api, version, feature| Caps::new(api, version).has(feature);
        assert!(!has(Api::Core, Version(4, 3), Feature::VertexStrideLimit));
        assert!(has(Api::Core, Version(4, 4), Feature::VertexStrideLimit));
        assert!(has(Api::Core, Version(3, 3), Feature::DrawIndirect));
        assert!(!has(Api::Es, Version(3, 0), Feature::DrawIndirect));
        assert!(has(Api::Es, Version(3, 1), Feature::DrawIndirect));
    }

    #[test]
    fn es_1_has_the_features_of_the_compatibility_profile_but_its_own_extensions() {
        let [es1, compat] = [Api::Es1, Api::Compat].map(|api| Caps::new(api, Version(3, 3)));
        assert!(Feature::ALL.iter().all(|&feature| es1.has(feature) || !compat.has(feature)));
        assert!(es1.has(Feature::PointSizeArray) && !compat.has(Feature::PointSizeArray));
        assert!(!es1.extensions().contains(&"GL_ARB_compatibility"));
    }

    #[test]
    fn a_limit_is_answered_only_with_its_feature() {
        let limit = |version| Caps::new(Api::Es, version).limit(gl::MAX_TEXTURE_BUFFER_SIZE);
        assert_eq!([Version(3, 2), Version(3, 0)].map(limit), [Some(Limit::Integer(1 << 26)), None]);
    }

    #[test]
    fn a_capped_version_lacks_the_extensions_of_later_ones() {
        let offers = |api, version, name| Caps::new(api, version).extensions().contains(&name);
        assert!(offers(Api::Core, Version(4, 0), "GL_ARB_compute_shader"));
        assert!(!offers(Api::Core, Version(3, 3), "GL_ARB_compute_shader"));
        assert!(offers(Api::Es, Version(3, 1), "GL_EXT_geometry_shader"));
        assert!(!offers(Api::Es, Version(3, 0), "GL_EXT_geometry_shader"));
    }

    #[test]
    fn old_extensions_come_first_and_those_of_opengl_4_last() {
        let extensions = Caps::complete(Api::Compat).extensions();
        let names = [
            "GL_ARB_multitexture",
            "GL_SGIS_texture_lod",
            "GL_ARB_ES2_compatibility",
            "GL_NV_conditional_render",
            "GL_EXT_texture_compression_s3tc",
            "GL_ARB_compute_shader",
        ];
        let positions = names.map(|name| extensions.iter().position(|&offered| offered == name).unwrap());
        assert!(positions.is_sorted(), "{positions:?}");
        assert!(Caps::complete(Api::Es1).extensions().is_sorted());
    }

    #[test]
    fn no_extension_is_in_two_rows() {
        let mut names = BTreeSet::new();
        for extension in Feature::ALL.iter().flat_map(|feature| feature.row().extensions) {
            assert!(names.insert(extension.name), "{}", extension.name);
        }
    }

    #[test]
    fn a_refusal_says_what_would_lift_it() {
        let refusal = |feature| Caps::new(Api::Es, Version(3, 0)).require(feature).unwrap_err().to_string();
        assert_eq!(
            refusal(Feature::DrawIndirect),
            "this call needs OpenGL 4.0, OpenGL ES 3.1 or GL_ARB_draw_indirect"
        );
        assert_eq!(refusal(Feature::Compatibility), "this call needs a compatibility context");
    }
}
