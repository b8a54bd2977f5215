//! What the context lets a shader use: versions, extensions and limits.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    Compatibility,
    Core,
    Es,
}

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

macro_rules! extensions {
    ($($variant:ident $name:literal $es:literal,)*) => {
        /// An extension that `#extension` can name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Extension {
            $($variant,)*
        }

        impl Extension {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// Whether it extends GLSL ES, not desktop GLSL.
            pub const fn is_es(self) -> bool {
                match self {
                    $(Self::$variant => $es,)*
                }
            }
        }
    };
}

extensions! {
    Compatibility "GL_ARB_compatibility" false,
    DrawBuffers "GL_ARB_draw_buffers" false,
    DrawInstanced "GL_ARB_draw_instanced" false,
    ExplicitAttribLocation "GL_ARB_explicit_attrib_location" false,
    ExplicitUniformLocation "GL_ARB_explicit_uniform_location" false,
    FragmentCoordConventions "GL_ARB_fragment_coord_conventions" false,
    Fp64 "GL_ARB_gpu_shader_fp64" false,
    BitEncoding "GL_ARB_shader_bit_encoding" false,
    DrawParameters "GL_ARB_shader_draw_parameters" false,
    TextureLod "GL_ARB_shader_texture_lod" false,
    Pack420 "GL_ARB_shading_language_420pack" false,
    Packing "GL_ARB_shading_language_packing" false,
    TextureMultisample "GL_ARB_texture_multisample" false,
    TextureRectangle "GL_ARB_texture_rectangle" false,
    UniformBufferObject "GL_ARB_uniform_buffer_object" false,
    VertexAttrib64 "GL_ARB_vertex_attrib_64bit" false,
    ExtDrawInstanced "GL_EXT_draw_instanced" false,
    TextureArray "GL_EXT_texture_array" false,
    EsBlendFuncExtended "GL_EXT_blend_func_extended" true,
    EsClipDistance "GL_APPLE_clip_distance" true,
    EsDrawBuffers "GL_EXT_draw_buffers" true,
    EsFragDepth "GL_EXT_frag_depth" true,
    EsTextureLod "GL_EXT_shader_texture_lod" true,
    EsShadowSamplers "GL_EXT_shadow_samplers" true,
    EsStandardDerivatives "GL_OES_standard_derivatives" true,
}

/// A set of [`Extension`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extensions(u64);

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

/// The limits that shaders see as `gl_Max...` constants. They must agree with `glGetIntegerv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub lights: u32,
    /// Clip planes and clip distances alike.
    pub clip_distances: u32,
    /// Fixed-function texture units.
    pub texture_units: u32,
    pub texture_coords: u32,
    pub vertex_attribs: u32,
    /// For each stage.
    pub uniform_components: u32,
    pub uniform_locations: u32,
    pub uniform_buffer_bindings: u32,
    pub varying_components: u32,
    /// What one stage may read or write for a vertex.
    pub stage_components: u32,
    /// For each stage.
    pub texture_image_units: u32,
    pub combined_texture_image_units: u32,
    pub draw_buffers: u32,
    pub dual_source_draw_buffers: u32,
    pub geometry_output_vertices: u32,
    pub geometry_total_output_components: u32,
    pub min_texel_offset: i32,
    pub max_texel_offset: i32,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        lights: 8,
        clip_distances: 8,
        texture_units: 8,
        texture_coords: 8,
        vertex_attribs: 32,
        uniform_components: 16384,
        uniform_locations: 16384,
        uniform_buffer_bindings: 48,
        varying_components: 128,
        stage_components: 128,
        texture_image_units: 32,
        combined_texture_image_units: 96,
        draw_buffers: 8,
        dual_source_draw_buffers: 1,
        geometry_output_vertices: 256,
        geometry_total_output_components: 1024,
        min_texel_offset: -8,
        max_texel_offset: 7,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub api: Api,
    /// The highest desktop version, such as 330. An ES context takes none; all take those of ES.
    pub max_version: u16,
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self { api: Api::Compatibility, max_version: 330, limits: Limits::DEFAULT }
    }
}
