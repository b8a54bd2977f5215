//! What a row of the table is made of, and the notation that it is written in.

use std::fmt;

use crate::{Api, Version};

/// A set of APIs. Some extensions also need a version, so that capping the version takes them away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Apis(u8);

pub const COMPAT: Apis = Apis::only(Api::Compat);
pub const CORE: Apis = Apis::only(Api::Core);
pub const ES: Apis = Apis::only(Api::Es);
pub const ES1: Apis = Apis::only(Api::Es1);
pub const DESKTOP: Apis = COMPAT.and(CORE);
/// Both profiles, from OpenGL 4.0 on.
pub const GL4: Apis = Apis(1 << 4);
/// OpenGL ES 3.1 and later.
pub const ES31: Apis = Apis(1 << 5);

impl Apis {
    const fn only(api: Api) -> Self {
        Self(1 << api as u8)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn includes(self, other: Self) -> bool {
        self.and(other) == self
    }

    pub fn contains(self, api: Api, version: Version) -> bool {
        self.includes(Self::only(api))
            || match api {
                Api::Compat | Api::Core => self.includes(GL4) && version >= Version(4, 0),
                Api::Es => self.includes(ES31) && version >= Version(3, 1),
                Api::Es1 => false,
            }
    }
}

/// The first version of some APIs that has a feature.
pub struct Since(Apis, Version);

/// Both profiles of desktop OpenGL.
pub const fn gl(major: u8, minor: u8) -> Since {
    Since(DESKTOP, Version(major, minor))
}

pub const fn es(major: u8, minor: u8) -> Since {
    Since(ES, Version(major, minor))
}

/// What the core profile removed.
pub const DEPRECATED: Since = Since(COMPAT, Version(1, 0));
pub const ES_1: Since = Since(ES1, Version(1, 0));

impl Since {
    /// Whether it is the choice of a profile, and no version, that decides.
    pub fn is_profile(&self) -> bool {
        self.0 == COMPAT
    }
}

impl fmt::Display for Since {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            COMPAT => write!(f, "a compatibility context"),
            DESKTOP => write!(f, "OpenGL {}", self.1),
            _ => write!(f, "OpenGL ES {}", self.1),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Extension {
    pub name: &'static str,
    /// Those that advertise it.
    pub apis: Apis,
}

pub struct Row {
    pub since: &'static [Since],
    pub extensions: &'static [Extension],
}

impl Row {
    pub fn is_in(&self, api: Api, version: Version) -> bool {
        self.since.iter().any(|since| since.0.contains(api, version) && version >= since.1)
            || self.extensions.iter().any(|extension| extension.apis.contains(api, version))
    }
}

/// The value of a limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Integer(i64),
    Float(f32),
    Size([u32; 2]),
    Range([f32; 2]),
}

macro_rules! limits_from {
    ($($type:ty => $convert:expr,)+) => {$(
        impl From<$type> for Limit {
            fn from(value: $type) -> Self {
                $convert(value)
            }
        }
    )+};
}

limits_from! {
    i32 => |value| Self::Integer(i64::from(value)),
    u32 => |value| Self::Integer(i64::from(value)),
    usize => |value| Self::Integer(value as i64),
    i64 => Self::Integer,
    f32 => Self::Float,
    [u32; 2] => Self::Size,
    [f32; 2] => Self::Range,
}

/// Declares `Feature`, `ShaderExtension` and `limits` from rows of this form:
///
/// ```text
/// TextureRectangle [gl(3, 1)] {
///     "GL_ARB_texture_rectangle" in DESKTOP as TextureRectangle;
///     const MAX_RECTANGLE_TEXTURE_SIZE: u32 = MAX_TEXTURE_SIZE;
/// }
/// ```
///
/// The brackets hold the versions that have the feature. `as` makes an extension one of the shading
/// language too. A limit has the name of its enumerant.
macro_rules! features {
    ($(
        $(#[$about:meta])*
        $feature:ident [$($since:expr),*] {
            $($name:literal in $apis:ident $(| $more:ident)* $(as $in_shaders:ident)?;)*
            $(const $limit:ident: $type:ty = $value:expr;)*
        }
    )*) => {
        /// Something that a context may or may not be able to do.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $($(#[$about])* $feature,)*
        }

        impl Feature {
            pub const ALL: &[Self] = &[$(Self::$feature),*];

            pub(crate) fn row(self) -> &'static Row {
                static ROWS: &[Row] = &[$(Row {
                    since: &[$($since),*],
                    extensions: &[$(Extension { name: $name, apis: $apis$(.and($more))* }),*],
                }),*];
                &ROWS[self as usize]
            }
        }

        /// An extension that `#extension` can name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum ShaderExtension {
            $($($($in_shaders,)?)*)*
        }

        impl ShaderExtension {
            pub const ALL: &[Self] = &[$($($(Self::$in_shaders,)?)*)*];

            pub(crate) fn extension(self) -> Extension {
                $($(
                    let _extension = Extension { name: $name, apis: $apis$(.and($more))* };
                    $(if self == Self::$in_shaders {
                        return _extension;
                    })?
                )*)*
                unreachable!("every variant comes from a row")
            }
        }

        /// Every limit, under the name by which `glGet*` asks for it.
        pub mod limits {
            $($(pub const $limit: $type = $value;)*)*
        }

        pub(crate) fn limit(pname: vertigl_gl::GLenum) -> Option<(Feature, Limit)> {
            Some(match pname {
                $($(vertigl_gl::$limit => (Feature::$feature, limits::$limit.into()),)*)*
                _ => return None,
            })
        }
    };
}

pub(crate) use features;
