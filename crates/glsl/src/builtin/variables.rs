//! Built-in variables, constants and structures.

use std::sync::Arc;
use vertigl_caps::limits;

use vertigl_ir::shader::{Stage, SystemValue, Varying, attribute};

use super::words::type_named;
use crate::dialect::{Dialect, Feature};
use crate::hir::{BuiltIn, Storage};
use crate::types::{Field, Kind, Struct, Type};
use crate::{Extension, Version};

const VEC4: Type = Type::vector(Kind::Float, 4);

/// The members that `gl_PerVertex` may have.
pub const PER_VERTEX: [&str; 10] = [
    "gl_Position",
    "gl_PointSize",
    "gl_ClipDistance",
    "gl_ClipVertex",
    "gl_FrontColor",
    "gl_BackColor",
    "gl_FrontSecondaryColor",
    "gl_BackSecondaryColor",
    "gl_TexCoord",
    "gl_FogFragCoord",
];

/// A member of `gl_PerVertex`.
pub fn per_vertex(name: &str, dialect: &Dialect) -> Option<(Type, Varying)> {
    Some(match name {
        "gl_Position" => (VEC4, Varying::POSITION),
        "gl_PointSize" => (Type::FLOAT, Varying::POINT_SIZE),
        "gl_ClipDistance" if dialect.has(Feature::CLIP_DISTANCES) => {
            (Type::FLOAT.array(0), Varying::CLIP_DISTANCE)
        }
        _ if !dialect.compatibility => return None,
        "gl_ClipVertex" => (VEC4, Varying::CLIP_VERTEX),
        "gl_FrontColor" => (VEC4, Varying::FRONT_COLOR),
        "gl_BackColor" => (VEC4, Varying::BACK_COLOR),
        "gl_FrontSecondaryColor" => (VEC4, Varying::FRONT_SECONDARY_COLOR),
        "gl_BackSecondaryColor" => (VEC4, Varying::BACK_SECONDARY_COLOR),
        "gl_TexCoord" => (VEC4.array(0), Varying::TEX_COORD),
        "gl_FogFragCoord" => (Type::FLOAT, Varying::FOG_COORD),
        _ => return None,
    })
}

/// The most elements that a built-in array without a size may be given.
pub fn length_limit(built_in: Option<BuiltIn>) -> Option<u32> {
    match built_in? {
        BuiltIn::Varying(Varying::CLIP_DISTANCE) => Some(limits::MAX_CLIP_DISTANCES as u32),
        BuiltIn::Varying(Varying::TEX_COORD) => Some(limits::MAX_TEXTURE_COORDS as u32),
        _ => None,
    }
}

type Variable = (Type, Storage, BuiltIn);

/// Any built-in variable but `gl_in`.
pub fn variable(name: &str, stage: Stage, dialect: &Dialect) -> Option<Variable> {
    let own = match stage {
        Stage::Vertex => vertex_input(name, dialect).map(|(ty, built_in)| (ty, Storage::In, built_in)),
        Stage::Geometry => match name {
            "gl_PrimitiveIDIn" => Some((Type::INT, Storage::In, BuiltIn::System(SystemValue::PrimitiveId))),
            "gl_PrimitiveID" => Some((Type::INT, Storage::Out, BuiltIn::Varying(Varying::PRIMITIVE_ID))),
            "gl_Layer" => Some((Type::INT, Storage::Out, BuiltIn::Varying(Varying::LAYER))),
            _ => None,
        },
        Stage::Fragment => fragment_variable(name, dialect),
        Stage::TessControl | Stage::TessEvaluation | Stage::Compute => None,
    };
    let output = || per_vertex(name, dialect).filter(|_| stage != Stage::Fragment);
    own.or_else(|| output().map(|(ty, varying)| (ty, Storage::Out, BuiltIn::Varying(varying))))
        .or_else(|| Some((state_uniform(name, dialect)?, Storage::Uniform, BuiltIn::State)))
}

fn vertex_input(name: &str, dialect: &Dialect) -> Option<(Type, BuiltIn)> {
    let system = |value, feature| dialect.has(feature).then_some((Type::INT, BuiltIn::System(value)));
    let array = |ty, slot| dialect.compatibility.then_some((ty, BuiltIn::Attribute(slot)));
    let draw_parameter =
        if name.ends_with("ARB") { Feature::only(Extension::DrawParameters) } else { Feature::desktop(460) };
    match name {
        "gl_VertexID" => system(SystemValue::VertexId, Feature::V130),
        "gl_InstanceID" => {
            let feature =
                Feature::since(140, 300).or(Extension::DrawInstanced).or(Extension::ExtDrawInstanced);
            system(SystemValue::InstanceId, feature)
        }
        "gl_InstanceIDARB" => system(SystemValue::InstanceId, Feature::only(Extension::DrawInstanced)),
        "gl_BaseVertex" | "gl_BaseVertexARB" => system(SystemValue::BaseVertex, draw_parameter),
        "gl_BaseInstance" | "gl_BaseInstanceARB" => system(SystemValue::BaseInstance, draw_parameter),
        "gl_DrawID" | "gl_DrawIDARB" => system(SystemValue::DrawId, draw_parameter),
        "gl_Vertex" => array(VEC4, 0),
        "gl_Normal" => array(Type::vector(Kind::Float, 3), attribute::NORMAL),
        "gl_Color" => array(VEC4, attribute::COLOR),
        "gl_SecondaryColor" => array(VEC4, attribute::SECONDARY_COLOR),
        "gl_FogCoord" => array(Type::FLOAT, attribute::FOG_COORD),
        _ => match name.strip_prefix("gl_MultiTexCoord")?.as_bytes() {
            [unit @ b'0'..=b'7'] => array(VEC4, attribute::TEX_COORD + usize::from(unit - b'0')),
            _ => None,
        },
    }
}

fn fragment_variable(name: &str, dialect: &Dialect) -> Option<Variable> {
    let system = |ty, value| (ty, Storage::In, BuiltIn::System(value));
    let input = |(ty, varying)| (ty, Storage::In, BuiltIn::Varying(varying));
    let has_frag_color = dialect.compatibility || !dialect.version.reaches(420, 300);
    let dual_source = has_frag_color && dialect.has(Feature::only(Extension::EsBlendFuncExtended));
    let depth = (Type::FLOAT, Storage::Out, BuiltIn::FragDepth);
    Some(match name {
        "gl_FragCoord" => system(VEC4, SystemValue::FragCoord(0)),
        "gl_FrontFacing" => system(Type::BOOL, SystemValue::FrontFacing),
        "gl_PointCoord" => system(Type::vector(Kind::Float, 2), SystemValue::PointCoord(0)),
        "gl_PrimitiveID" if dialect.has(Feature::desktop(150)) => system(Type::INT, SystemValue::PrimitiveId),
        "gl_ClipDistance" | "gl_TexCoord" | "gl_FogFragCoord" if !dialect.version.es => {
            input(per_vertex(name, dialect)?)
        }
        "gl_Color" => input(per_vertex("gl_FrontColor", dialect)?),
        "gl_SecondaryColor" => input(per_vertex("gl_FrontSecondaryColor", dialect)?),
        "gl_FragColor" if has_frag_color => (VEC4, Storage::Out, BuiltIn::FragColor { index: 0 }),
        "gl_FragData" if has_frag_color => {
            (VEC4.array(limits::MAX_DRAW_BUFFERS as u32), Storage::Out, BuiltIn::FragData { index: 0 })
        }
        "gl_SecondaryFragColorEXT" if dual_source => (VEC4, Storage::Out, BuiltIn::FragColor { index: 1 }),
        "gl_SecondaryFragDataEXT" if dual_source => (
            VEC4.array(limits::MAX_DUAL_SOURCE_DRAW_BUFFERS as u32),
            Storage::Out,
            BuiltIn::FragData { index: 1 },
        ),
        "gl_FragDepth" if dialect.has(Feature::since(0, 300)) => depth,
        "gl_FragDepthEXT" if dialect.has(Feature::only(Extension::EsFragDepth)) => depth,
        _ => return None,
    })
}

fn state_uniform(name: &str, dialect: &Dialect) -> Option<Type> {
    const MAT4: Type = Type::matrix(Kind::Float, 4, 4);
    let named = |name| structure(name, dialect);
    Some(match name.strip_prefix("gl_")? {
        "DepthRange" => named("gl_DepthRangeParameters")?,
        _ if !dialect.compatibility => return None,
        "NormalMatrix" => Type::matrix(Kind::Float, 3, 3),
        "NormalScale" => Type::FLOAT,
        "ClipPlane" => VEC4.array(limits::MAX_CLIP_DISTANCES as u32),
        "Point" => named("gl_PointParameters")?,
        "FrontMaterial" | "BackMaterial" => named("gl_MaterialParameters")?,
        "LightSource" => named("gl_LightSourceParameters")?.array(limits::MAX_LIGHTS as u32),
        "LightModel" => named("gl_LightModelParameters")?,
        "FrontLightModelProduct" | "BackLightModelProduct" => named("gl_LightModelProducts")?,
        "FrontLightProduct" | "BackLightProduct" => {
            named("gl_LightProducts")?.array(limits::MAX_LIGHTS as u32)
        }
        "TextureEnvColor" => VEC4.array(limits::MAX_TEXTURE_UNITS as u32),
        "EyePlaneS" | "EyePlaneT" | "EyePlaneR" | "EyePlaneQ" | "ObjectPlaneS" | "ObjectPlaneT"
        | "ObjectPlaneR" | "ObjectPlaneQ" => VEC4.array(limits::MAX_TEXTURE_COORDS as u32),
        "Fog" => named("gl_FogParameters")?,
        matrix => match matrix.split_once("Matrix")? {
            (_, form) if !matches!(form, "" | "Inverse" | "Transpose" | "InverseTranspose") => return None,
            ("ModelView" | "Projection" | "ModelViewProjection", _) => MAT4,
            ("Texture", _) => MAT4.array(limits::MAX_TEXTURE_COORDS as u32),
            _ => return None,
        },
    })
}

pub fn structure(name: &str, dialect: &Dialect) -> Option<Type> {
    let members = match name.strip_prefix("gl_")? {
        "DepthRangeParameters" => "float near far diff",
        _ if !dialect.compatibility => return None,
        "PointParameters" => {
            "float size sizeMin sizeMax fadeThresholdSize distanceConstantAttenuation \
             distanceLinearAttenuation distanceQuadraticAttenuation"
        }
        "MaterialParameters" => "vec4 emission ambient diffuse specular float shininess",
        "LightSourceParameters" => {
            "vec4 ambient diffuse specular position halfVector vec3 spotDirection float spotExponent spotCutoff \
             spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation"
        }
        "LightModelParameters" => "vec4 ambient",
        "LightModelProducts" => "vec4 sceneColor",
        "LightProducts" => "vec4 ambient diffuse specular",
        "FogParameters" => "vec4 color float density start end scale",
        _ => return None,
    };
    let (mut fields, mut ty) = (Vec::new(), Type::Void);
    for word in members.split(' ') {
        match type_named(word) {
            Some(next) => ty = next,
            None => fields.push(Field { name: word.to_owned(), ty: ty.clone(), precision: None }),
        }
    }
    Some(Type::Struct(Arc::new(Struct { name: name.to_owned(), fields })))
}

pub fn constant(name: &str, dialect: &Dialect) -> Option<u32> {
    const VECTORS: Feature = Feature::since(410, 100);
    const ES_300: Feature = Feature::since(Version::NEVER, 300);
    const V130: Feature = Feature::desktop(130);
    const V150: Feature = Feature::desktop(150);
    let (value, feature) = match name.strip_prefix("gl_")? {
        "MaxVertexAttribs" => (limits::MAX_VERTEX_ATTRIBS, Feature::ALWAYS),
        "MaxTextureImageUnits" | "MaxVertexTextureImageUnits" => {
            (limits::MAX_TEXTURE_IMAGE_UNITS, Feature::ALWAYS)
        }
        "MaxCombinedTextureImageUnits" => (limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS, Feature::ALWAYS),
        "MaxDrawBuffers" => (limits::MAX_DRAW_BUFFERS, Feature::ALWAYS),
        "MaxDualSourceDrawBuffersEXT" => {
            (limits::MAX_DUAL_SOURCE_DRAW_BUFFERS, Feature::only(Extension::EsBlendFuncExtended))
        }
        "MaxVertexUniformComponents" | "MaxFragmentUniformComponents" => {
            (limits::MAX_VERTEX_UNIFORM_COMPONENTS, Feature::DESKTOP)
        }
        "MaxVertexUniformVectors" | "MaxFragmentUniformVectors" => {
            (limits::MAX_VERTEX_UNIFORM_COMPONENTS / 4, VECTORS)
        }
        "MaxVaryingFloats" => (limits::MAX_VARYING_COMPONENTS, Feature::DESKTOP),
        "MaxVaryingComponents" => (limits::MAX_VARYING_COMPONENTS, V130),
        "MaxVaryingVectors" if !dialect.has(ES_300) => (limits::MAX_VARYING_COMPONENTS / 4, VECTORS),
        "MaxVertexOutputVectors" | "MaxFragmentInputVectors" => {
            (limits::MAX_VERTEX_OUTPUT_COMPONENTS / 4, ES_300)
        }
        "MinProgramTexelOffset" => (limits::MIN_PROGRAM_TEXEL_OFFSET as usize, Feature::V130),
        "MaxProgramTexelOffset" => (limits::MAX_PROGRAM_TEXEL_OFFSET as usize, Feature::V130),
        "MaxClipDistances" => (limits::MAX_CLIP_DISTANCES, Feature::CLIP_DISTANCES),
        "MaxVertexOutputComponents"
        | "MaxGeometryInputComponents"
        | "MaxGeometryOutputComponents"
        | "MaxGeometryVaryingComponents"
        | "MaxFragmentInputComponents" => (limits::MAX_VERTEX_OUTPUT_COMPONENTS, V150),
        "MaxGeometryTextureImageUnits" => (limits::MAX_TEXTURE_IMAGE_UNITS, V150),
        "MaxGeometryOutputVertices" => (limits::MAX_GEOMETRY_OUTPUT_VERTICES, V150),
        "MaxGeometryTotalOutputComponents" => (limits::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, V150),
        "MaxGeometryUniformComponents" => (limits::MAX_VERTEX_UNIFORM_COMPONENTS, V150),
        _ if !dialect.compatibility => return None,
        "MaxLights" => (limits::MAX_LIGHTS, Feature::ALWAYS),
        "MaxClipPlanes" => (limits::MAX_CLIP_DISTANCES, Feature::ALWAYS),
        "MaxTextureUnits" => (limits::MAX_TEXTURE_UNITS, Feature::ALWAYS),
        "MaxTextureCoords" => (limits::MAX_TEXTURE_COORDS, Feature::ALWAYS),
        _ => return None,
    };
    dialect.has(feature).then_some(value as u32)
}
