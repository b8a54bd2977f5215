//! Built-in variables and structures.

use std::sync::Arc;
use vertigl_caps::limits;

use vertigl_ir::shader::{Stage, SystemValue, Varying, attribute};

use super::words::type_named;
use crate::Extension;
use crate::dialect::{Dialect, Feature};
use crate::hir::{BuiltIn, Storage};
use crate::types::{Field, Kind, Struct, Type};

const VEC4: Type = Type::vector(Kind::Float, 4);

/// The members that `gl_PerVertex` may have.
pub const PER_VERTEX: [&str; 11] = [
    "gl_Position",
    "gl_PointSize",
    "gl_ClipDistance",
    "gl_CullDistance",
    "gl_ClipVertex",
    "gl_FrontColor",
    "gl_BackColor",
    "gl_FrontSecondaryColor",
    "gl_BackSecondaryColor",
    "gl_TexCoord",
    "gl_FogFragCoord",
];

/// The members of `gl_PerFragment`.
pub const PER_FRAGMENT: [&str; 4] = ["gl_FogFragCoord", "gl_TexCoord", "gl_Color", "gl_SecondaryColor"];

/// GLSL ES has it in vertex shaders alone, unless an extension adds it.
fn has_point_size(stage: Stage, dialect: &Dialect) -> bool {
    dialect.has(match stage {
        Stage::Geometry => {
            Feature::DESKTOP.or(Extension::OesGeometryPointSize).or(Extension::ExtGeometryPointSize)
        }
        Stage::TessControl | Stage::TessEvaluation => {
            Feature::DESKTOP.or(Extension::OesTessellationPointSize).or(Extension::ExtTessellationPointSize)
        }
        _ => Feature::ALWAYS,
    })
}

/// A member of `gl_PerVertex`.
pub fn per_vertex(name: &str, stage: Stage, dialect: &Dialect) -> Option<(Type, Varying)> {
    Some(match name {
        "gl_Position" => (VEC4, Varying::POSITION),
        "gl_PointSize" if has_point_size(stage, dialect) => (Type::FLOAT, Varying::POINT_SIZE),
        "gl_ClipDistance" if dialect.has(Feature::CLIP_DISTANCES) => {
            (Type::FLOAT.array(0), Varying::CLIP_DISTANCE)
        }
        "gl_CullDistance" if dialect.has(Feature::CULL_DISTANCES) => {
            (Type::FLOAT.array(0), Varying::CULL_DISTANCE)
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

/// A member of the stage's built-in block: `gl_PerFragment` or `gl_PerVertex`.
pub fn block_member(name: &str, stage: Stage, dialect: &Dialect) -> Option<(Type, Varying)> {
    if stage != Stage::Fragment {
        return per_vertex(name, stage, dialect);
    }
    match fragment_variable(name, dialect)? {
        (ty, _, BuiltIn::Varying(varying)) if PER_FRAGMENT.contains(&name) => Some((ty, varying)),
        _ => None,
    }
}

/// The most elements that a built-in array without a size may be given.
pub fn length_limit(built_in: Option<BuiltIn>) -> Option<u32> {
    match built_in? {
        BuiltIn::Varying(Varying::CLIP_DISTANCE) => Some(limits::MAX_CLIP_DISTANCES as u32),
        BuiltIn::Varying(Varying::CULL_DISTANCE) => Some(limits::MAX_CULL_DISTANCES as u32),
        BuiltIn::Varying(Varying::TEX_COORD) => Some(limits::MAX_TEXTURE_COORDS as u32),
        _ => None,
    }
}

type Variable = (Type, Storage, BuiltIn);

/// Any built-in variable but `gl_in` and `gl_out`.
pub fn variable(name: &str, stage: Stage, dialect: &Dialect) -> Option<Variable> {
    let own = match stage {
        Stage::Vertex => vertex_input(name, dialect).map(|(ty, built_in)| (ty, Storage::In, built_in)),
        Stage::TessControl | Stage::TessEvaluation => tessellation_variable(name, stage, dialect),
        Stage::Geometry => geometry_input(name, dialect),
        Stage::Fragment => fragment_variable(name, dialect),
        Stage::Compute => compute_input(name),
    };
    own.or_else(|| vertex_output(name, stage, dialect))
        .or_else(|| Some((state_uniform(name, dialect)?, Storage::Uniform, BuiltIn::State)))
}

fn system(ty: Type, value: SystemValue) -> Variable {
    (ty, Storage::In, BuiltIn::System(value))
}

/// An output of a stage that makes one vertex at a time.
fn vertex_output(name: &str, stage: Stage, dialect: &Dialect) -> Option<Variable> {
    const EARLY_CHOICE: Feature = Feature::only(Extension::VertexLayerViewport);
    let (layers, viewports) = match stage {
        Stage::Vertex | Stage::TessEvaluation => (EARLY_CHOICE, EARLY_CHOICE),
        Stage::Geometry => (Feature::ALWAYS, Feature::VIEWPORTS),
        Stage::TessControl | Stage::Fragment | Stage::Compute => return None,
    };
    let (ty, varying) = match name {
        "gl_PrimitiveID" if stage == Stage::Geometry => (Type::INT, Varying::PRIMITIVE_ID),
        "gl_Layer" if dialect.has(layers) => (Type::INT, Varying::LAYER),
        "gl_ViewportIndex" if dialect.has(viewports) => (Type::INT, Varying::VIEWPORT_INDEX),
        _ => per_vertex(name, stage, dialect)?,
    };
    Some((ty, Storage::Out, BuiltIn::Varying(varying)))
}

fn tessellation_variable(name: &str, stage: Stage, dialect: &Dialect) -> Option<Variable> {
    let is_control = stage == Stage::TessControl;
    let storage = if is_control { Storage::Out } else { Storage::In };
    let levels = |count, first| (Type::FLOAT.array(count), storage, BuiltIn::Varying(first));
    let bounding_box = |feature| {
        (is_control && dialect.has(feature)).then(|| (VEC4.array(2), Storage::Out, BuiltIn::BoundingBox))
    };
    Some(match name {
        "gl_PatchVerticesIn" => system(Type::INT, SystemValue::PatchVertices),
        "gl_PrimitiveID" => system(Type::INT, SystemValue::PrimitiveId),
        "gl_InvocationID" if is_control => system(Type::INT, SystemValue::InvocationId),
        "gl_TessCoord" if !is_control => system(Type::vector(Kind::Float, 3), SystemValue::TessCoord(0)),
        "gl_TessLevelOuter" => levels(4, Varying::TESS_LEVEL_OUTER),
        "gl_TessLevelInner" => levels(2, Varying::TESS_LEVEL_INNER),
        "gl_BoundingBox" => bounding_box(Feature::since(crate::Version::NEVER, 320))?,
        "gl_BoundingBoxOES" => bounding_box(Feature::only(Extension::OesBoundingBox))?,
        "gl_BoundingBoxEXT" => bounding_box(Feature::only(Extension::ExtBoundingBox))?,
        _ => return None,
    })
}

fn geometry_input(name: &str, dialect: &Dialect) -> Option<Variable> {
    match name {
        "gl_PrimitiveIDIn" => Some(system(Type::INT, SystemValue::PrimitiveId)),
        "gl_InvocationID" if dialect.has(Feature::INVOCATIONS) => {
            Some(system(Type::INT, SystemValue::InvocationId))
        }
        _ => None,
    }
}

fn compute_input(name: &str) -> Option<Variable> {
    let (components, value) = match name {
        "gl_NumWorkGroups" => (3, SystemValue::NumWorkGroups(0)),
        "gl_WorkGroupID" => (3, SystemValue::WorkGroupId(0)),
        "gl_LocalInvocationID" => (3, SystemValue::LocalInvocationId(0)),
        "gl_GlobalInvocationID" => (3, SystemValue::GlobalInvocationId(0)),
        "gl_LocalInvocationIndex" => (1, SystemValue::LocalInvocationIndex),
        _ => return None,
    };
    Some(system(Type::vector(Kind::Uint, components), value))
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
    const SAMPLES: Feature =
        Feature::since(400, 320).or(Extension::SampleShading).or(Extension::OesSampleVariables);
    const COVERAGE: Feature =
        Feature::since(400, 320).or(Extension::GpuShader5).or(Extension::OesSampleVariables);
    const VIEWPORT: Feature = Feature::desktop(430).or(Extension::FragmentLayerViewport);
    const HELPERS: Feature = Feature::since(450, 310).or(Extension::Es31Compatibility);
    let mask = || Type::INT.array(limits::MAX_SAMPLE_MASK_WORDS as u32);
    let output = |name| per_vertex(name, Stage::Vertex, dialect);
    let input = |(ty, varying)| (ty, Storage::In, BuiltIn::Varying(varying));
    let has_frag_color = dialect.compatibility || !dialect.version.reaches(420, 300);
    let dual_source = has_frag_color && dialect.has(Feature::only(Extension::EsBlendFuncExtended));
    let depth = (Type::FLOAT, Storage::Out, BuiltIn::FragDepth);
    Some(match name {
        "gl_FragCoord" => system(VEC4, SystemValue::FragCoord(0)),
        "gl_FrontFacing" => system(Type::BOOL, SystemValue::FrontFacing),
        "gl_PointCoord" => system(Type::vector(Kind::Float, 2), SystemValue::PointCoord(0)),
        "gl_PrimitiveID" if dialect.has(Feature::GEOMETRY) => system(Type::INT, SystemValue::PrimitiveId),
        "gl_Layer" if dialect.has(VIEWPORT.either(Feature::ES_GEOMETRY)) => {
            input((Type::INT, Varying::LAYER))
        }
        "gl_ViewportIndex" if dialect.has(VIEWPORT) => input((Type::INT, Varying::VIEWPORT_INDEX)),
        "gl_SampleID" if dialect.has(SAMPLES) => system(Type::INT, SystemValue::SampleId),
        "gl_SamplePosition" if dialect.has(SAMPLES) => {
            system(Type::vector(Kind::Float, 2), SystemValue::SamplePosition(0))
        }
        "gl_NumSamples" if dialect.has(SAMPLES) => system(Type::INT, SystemValue::NumSamples),
        "gl_SampleMask" if dialect.has(SAMPLES) => (mask(), Storage::Out, BuiltIn::SampleMask),
        "gl_SampleMaskIn" if dialect.has(COVERAGE) => system(mask(), SystemValue::SampleMaskIn),
        "gl_HelperInvocation" if dialect.has(HELPERS) => system(Type::BOOL, SystemValue::HelperInvocation),
        "gl_ClipDistance" | "gl_CullDistance" | "gl_TexCoord" | "gl_FogFragCoord" if !dialect.version.es => {
            input(output(name)?)
        }
        "gl_Color" => input(output("gl_FrontColor")?),
        "gl_SecondaryColor" => input(output("gl_FrontSecondaryColor")?),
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
