//! The built-in constants, which tell a shader the context's limits.

use vertigl_caps::limits::*;
use vertigl_caps::{MAX_COMPUTE_WORK_GROUP_COUNT, MAX_COMPUTE_WORK_GROUP_SIZE};

use crate::dialect::{Dialect, Feature};
use crate::{Extension, Version};

const ALL: Feature = Feature::ALWAYS;
const VECTORS: Feature = Feature::since(410, 100);
const ES_300: Feature = Feature::since(Version::NEVER, 300);
const V150: Feature = Feature::desktop(150);
const GEOMETRY: Feature = Feature::GEOMETRY;
const TESSELLATION: Feature = Feature::TESSELLATION;
const COMPUTE: Feature = Feature::COMPUTE;
const COUNTERS: Feature = Feature::COUNTERS;
const IMAGES: Feature = Feature::IMAGES;
const DESKTOP_IMAGES: Feature = Feature::DESKTOP_IMAGES;

/// The value of an `int`.
pub fn scalar(name: &str, dialect: &Dialect) -> Option<u32> {
    let (value, feature) = match name.strip_prefix("gl_")? {
        "MinProgramTexelOffset" => (MIN_PROGRAM_TEXEL_OFFSET as usize, Feature::V130),
        name => maximum(name.strip_prefix("Max")?, dialect)?,
    };
    dialect.has(feature).then_some(value as u32)
}

/// The value of an `ivec3`.
pub fn vector(name: &str, dialect: &Dialect) -> Option<[u32; 3]> {
    let value = match name {
        "gl_MaxComputeWorkGroupCount" => MAX_COMPUTE_WORK_GROUP_COUNT,
        "gl_MaxComputeWorkGroupSize" => MAX_COMPUTE_WORK_GROUP_SIZE,
        _ => return None,
    };
    dialect.has(COMPUTE).then_some(value)
}

/// `name` is what follows `gl_Max`.
fn maximum(name: &str, dialect: &Dialect) -> Option<(usize, Feature)> {
    let has = |feature| dialect.has(feature);
    Some(match name {
        "VertexAttribs" => (MAX_VERTEX_ATTRIBS, ALL),
        "TextureImageUnits" => (MAX_TEXTURE_IMAGE_UNITS, ALL),
        "VertexTextureImageUnits" => (MAX_VERTEX_TEXTURE_IMAGE_UNITS, ALL),
        "CombinedTextureImageUnits" => (MAX_COMBINED_TEXTURE_IMAGE_UNITS, ALL),
        "DrawBuffers" => (MAX_DRAW_BUFFERS, ALL),
        "DualSourceDrawBuffersEXT" => {
            (MAX_DUAL_SOURCE_DRAW_BUFFERS, Feature::only(Extension::EsBlendFuncExtended))
        }
        "VertexUniformComponents" => (MAX_VERTEX_UNIFORM_COMPONENTS, Feature::DESKTOP),
        "FragmentUniformComponents" => (MAX_FRAGMENT_UNIFORM_COMPONENTS, Feature::DESKTOP),
        "VertexUniformVectors" => (MAX_VERTEX_UNIFORM_VECTORS, VECTORS),
        "FragmentUniformVectors" => (MAX_FRAGMENT_UNIFORM_VECTORS, VECTORS),
        "VaryingFloats" => (MAX_VARYING_COMPONENTS, Feature::DESKTOP),
        "VaryingComponents" => (MAX_VARYING_COMPONENTS, Feature::desktop(130)),
        "VaryingVectors" if !has(ES_300) => (MAX_VARYING_VECTORS, VECTORS),
        "VertexOutputVectors" => (MAX_VERTEX_OUTPUT_COMPONENTS / 4, ES_300),
        "FragmentInputVectors" => (MAX_FRAGMENT_INPUT_COMPONENTS / 4, ES_300),
        "VertexOutputComponents" => (MAX_VERTEX_OUTPUT_COMPONENTS, V150),
        "FragmentInputComponents" => (MAX_FRAGMENT_INPUT_COMPONENTS, V150),
        "ProgramTexelOffset" => (MAX_PROGRAM_TEXEL_OFFSET as usize, Feature::V130),
        "ClipDistances" => (MAX_CLIP_DISTANCES, Feature::CLIP_DISTANCES),
        "CullDistances" => (MAX_CULL_DISTANCES, Feature::CULL_DISTANCES),
        "CombinedClipAndCullDistances" => (MAX_COMBINED_CLIP_AND_CULL_DISTANCES, Feature::CULL_DISTANCES),
        "Viewports" => (MAX_VIEWPORTS, Feature::VIEWPORTS),
        "Samples" => {
            let feature = Feature::since(450, 320).or(Extension::Es31Compatibility);
            (MAX_SAMPLES as usize, feature.or(Extension::OesSampleVariables))
        }
        "TransformFeedbackBuffers" => (MAX_TRANSFORM_FEEDBACK_BUFFERS, Feature::ENHANCED_LAYOUTS),
        "TransformFeedbackInterleavedComponents" => {
            (MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS, Feature::ENHANCED_LAYOUTS)
        }

        "GeometryInputComponents" => (MAX_GEOMETRY_INPUT_COMPONENTS, GEOMETRY),
        "GeometryOutputComponents" => (MAX_GEOMETRY_OUTPUT_COMPONENTS, GEOMETRY),
        "GeometryVaryingComponents" => (MAX_GEOMETRY_OUTPUT_COMPONENTS, V150),
        "GeometryTextureImageUnits" => (MAX_GEOMETRY_TEXTURE_IMAGE_UNITS, GEOMETRY),
        "GeometryOutputVertices" => (MAX_GEOMETRY_OUTPUT_VERTICES, GEOMETRY),
        "GeometryTotalOutputComponents" => (MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, GEOMETRY),
        "GeometryUniformComponents" => (MAX_GEOMETRY_UNIFORM_COMPONENTS, GEOMETRY),

        "PatchVertices" => (MAX_PATCH_VERTICES, TESSELLATION),
        "TessGenLevel" => (MAX_TESS_GEN_LEVEL, TESSELLATION),
        "TessPatchComponents" => (MAX_TESS_PATCH_COMPONENTS, TESSELLATION),
        "TessControlInputComponents" => (MAX_TESS_CONTROL_INPUT_COMPONENTS, TESSELLATION),
        "TessControlOutputComponents" => (MAX_TESS_CONTROL_OUTPUT_COMPONENTS, TESSELLATION),
        "TessControlTotalOutputComponents" => (MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS, TESSELLATION),
        "TessControlTextureImageUnits" => (MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS, TESSELLATION),
        "TessControlUniformComponents" => (MAX_TESS_CONTROL_UNIFORM_COMPONENTS, TESSELLATION),
        "TessEvaluationInputComponents" => (MAX_TESS_EVALUATION_INPUT_COMPONENTS, TESSELLATION),
        "TessEvaluationOutputComponents" => (MAX_TESS_EVALUATION_OUTPUT_COMPONENTS, TESSELLATION),
        "TessEvaluationTextureImageUnits" => (MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS, TESSELLATION),
        "TessEvaluationUniformComponents" => (MAX_TESS_EVALUATION_UNIFORM_COMPONENTS, TESSELLATION),

        "ComputeUniformComponents" => (MAX_COMPUTE_UNIFORM_COMPONENTS, COMPUTE),
        "ComputeTextureImageUnits" => (MAX_COMPUTE_TEXTURE_IMAGE_UNITS, COMPUTE),
        "ComputeImageUniforms" => (MAX_COMPUTE_IMAGE_UNIFORMS, COMPUTE),
        "ComputeAtomicCounters" => (MAX_COMPUTE_ATOMIC_COUNTERS, COMPUTE),
        "ComputeAtomicCounterBuffers" => (MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS, COMPUTE),

        "ImageUnits" => (MAX_IMAGE_UNITS, IMAGES),
        "ImageSamples" => (MAX_IMAGE_SAMPLES as usize, DESKTOP_IMAGES),
        "VertexImageUniforms" => (MAX_VERTEX_IMAGE_UNIFORMS, IMAGES),
        "FragmentImageUniforms" => (MAX_FRAGMENT_IMAGE_UNIFORMS, IMAGES),
        "CombinedImageUniforms" => (MAX_COMBINED_IMAGE_UNIFORMS, IMAGES),
        "CombinedImageUnitsAndFragmentOutputs" => (MAX_COMBINED_SHADER_OUTPUT_RESOURCES, DESKTOP_IMAGES),
        "CombinedShaderOutputResources" => {
            (MAX_COMBINED_SHADER_OUTPUT_RESOURCES, Feature::since(430, 310).or(Extension::Es31Compatibility))
        }

        "AtomicCounterBindings" => (MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, COUNTERS),
        "AtomicCounterBufferSize" => (MAX_ATOMIC_COUNTER_BUFFER_SIZE, COUNTERS),
        "VertexAtomicCounters" => (MAX_VERTEX_ATOMIC_COUNTERS, COUNTERS),
        "FragmentAtomicCounters" => (MAX_FRAGMENT_ATOMIC_COUNTERS, COUNTERS),
        "CombinedAtomicCounters" => (MAX_COMBINED_ATOMIC_COUNTERS, COUNTERS),
        "VertexAtomicCounterBuffers" => (MAX_VERTEX_ATOMIC_COUNTER_BUFFERS, COUNTERS),
        "FragmentAtomicCounterBuffers" => (MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS, COUNTERS),
        "CombinedAtomicCounterBuffers" => (MAX_COMBINED_ATOMIC_COUNTER_BUFFERS, COUNTERS),

        "Lights" if dialect.compatibility => (MAX_LIGHTS, ALL),
        "ClipPlanes" if dialect.compatibility => (MAX_CLIP_DISTANCES, ALL),
        "TextureUnits" if dialect.compatibility => (MAX_TEXTURE_UNITS, ALL),
        "TextureCoords" if dialect.compatibility => (MAX_TEXTURE_COORDS, ALL),

        // Desktop GLSL declares the rest even where it lacks their stage.
        _ if dialect.version.es && !has(if name.starts_with("Tess") { TESSELLATION } else { GEOMETRY }) => {
            return None;
        }
        "GeometryImageUniforms" => (MAX_GEOMETRY_IMAGE_UNIFORMS, IMAGES),
        "TessControlImageUniforms" => (MAX_TESS_CONTROL_IMAGE_UNIFORMS, IMAGES),
        "TessEvaluationImageUniforms" => (MAX_TESS_EVALUATION_IMAGE_UNIFORMS, IMAGES),
        "GeometryAtomicCounters" => (MAX_GEOMETRY_ATOMIC_COUNTERS, COUNTERS),
        "TessControlAtomicCounters" => (MAX_TESS_CONTROL_ATOMIC_COUNTERS, COUNTERS),
        "TessEvaluationAtomicCounters" => (MAX_TESS_EVALUATION_ATOMIC_COUNTERS, COUNTERS),
        "GeometryAtomicCounterBuffers" => (MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS, COUNTERS),
        "TessControlAtomicCounterBuffers" => (MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS, COUNTERS),
        "TessEvaluationAtomicCounterBuffers" => (MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS, COUNTERS),
        _ => return None,
    })
}
