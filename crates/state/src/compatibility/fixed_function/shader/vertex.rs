//! The fixed-function vertex stage.

use std::hash::Hash;

use vertigl_gl as gl;
use vertigl_ir::shader::{Interface, Stage, Varying};

use super::PREAMBLE;
use super::lighting::LightingKey;
use crate::compatibility::es1::has_point_sizes;
use crate::compatibility::fixed_function::matrix::MatrixKind;
use crate::compatibility::fixed_function::{FixedFunction, TEXTURE_UNITS};
use crate::draw::CoreState;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VertexKey {
    lighting: Option<LightingKey>,
    color: bool,
    secondary_color: bool,
    normal: Normal,
    coordinates: [Option<CoordinateKey>; TEXTURE_UNITS],
    fog: Option<FogInput>,
    clip_vertex: bool,
    has_point_sizes: bool,
    attenuates_points: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Normal {
    AsGiven,
    Rescaled,
    Normalized,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum FogInput {
    Coordinate,
    Distance,
    /// Interpolates correctly across the eye's plane; the fixed-function fragment stage drops the sign.
    SignedDistance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct CoordinateKey {
    generated: [Option<Generated>; 4],
    matrix: MatrixKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Generated {
    Object,
    Eye,
    Sphere,
    Reflection,
    Normal,
}

/// The primary and secondary colours of both faces.
const LIT_WORDS: usize = 16;

/// The key of a stage that writes what `next`, the stage after it, reads.
pub fn vertex_key(fixed: &FixedFunction, core: &CoreState, next: &Interface) -> VertexKey {
    let enables = &fixed.enables;
    // Feedback, transform feedback and the raster position read varyings that no shader does.
    let everything = fixed.reads_back_vertices(core.programs);
    let needs = |first: Varying, words: usize| {
        everything || next.inputs.iter().any(|input| input.varying.within(first, words).is_some())
    };
    let coordinate = |unit: usize| CoordinateKey {
        generated: std::array::from_fn(|axis| {
            enables.units[unit].generate[axis].then(|| {
                match fixed.texture.units[unit].generation[axis].mode {
                    gl::OBJECT_LINEAR => Generated::Object,
                    gl::EYE_LINEAR => Generated::Eye,
                    gl::SPHERE_MAP => Generated::Sphere,
                    gl::REFLECTION_MAP => Generated::Reflection,
                    _ => Generated::Normal,
                }
            })
        }),
        matrix: MatrixKind::of(&fixed.matrices.texture[unit].top),
    };
    VertexKey {
        lighting: (enables.lighting && needs(Varying::FRONT_COLOR, LIT_WORDS))
            .then(|| LightingKey::new(fixed)),
        color: needs(Varying::FRONT_COLOR, 4),
        secondary_color: needs(Varying::FRONT_SECONDARY_COLOR, 4),
        normal: match (enables.normalize, enables.rescale_normal) {
            (true, _) => Normal::Normalized,
            (false, true) => Normal::Rescaled,
            (false, false) => Normal::AsGiven,
        },
        coordinates: std::array::from_fn(|unit| {
            needs(Varying::TEX_COORD.plus(4 * unit), 4).then(|| coordinate(unit))
        }),
        fog: needs(Varying::FOG_COORD, 1).then(|| match fixed.fog.source {
            gl::FOG_COORD => FogInput::Coordinate,
            _ if everything || core.programs.has_stage(Stage::Fragment) => FogInput::Distance,
            _ => FogInput::SignedDistance,
        }),
        clip_vertex: core.raster.clip_plane_mask() != 0,
        has_point_sizes: has_point_sizes(core.vertex),
        attenuates_points: core.raster.attenuates_points(),
    }
}

/// Unlike `normalize` and `pow`, these are defined at zero, as the lighting equation needs.
const FUNCTIONS: &str = "\
vec3 unit(vec3 v) { return v * inversesqrt(max(dot(v, v), 1e-36)); }
float power(float x, float y) { return pow(max(x, 1e-36), y); }
";

pub fn vertex_source(key: &VertexKey) -> String {
    let mut text = format!("{PREAMBLE}{FUNCTIONS}");
    if let Some(lighting) = &key.lighting {
        lighting.declare(&mut text);
    }
    glsl!(text, "void main() {{\ngl_Position = ftransform();");

    // Naming a uniform or an attribute makes every draw supply it, so these are declared only if used.
    let body = body(key);
    let mentions = |name| body.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
    let reflects = mentions("reflection") || mentions("sphere");
    if reflects || mentions("eye") {
        glsl!(text, "vec4 eye = gl_ModelViewMatrix * gl_Vertex;");
    }
    if reflects || mentions("normal") {
        let normal = match key.normal {
            Normal::AsGiven => "gl_NormalMatrix * gl_Normal",
            Normal::Rescaled => "(gl_NormalMatrix * gl_NormalScale) * gl_Normal",
            Normal::Normalized => "unit(gl_NormalMatrix * gl_Normal)",
        };
        glsl!(text, "vec3 normal = {normal};");
    }
    if reflects {
        glsl!(text, "vec3 reflection = reflect(unit(eye.xyz), normal);");
        glsl!(text, "vec2 sphere = unit(reflection + vec3(0.0, 0.0, 1.0)).xy * 0.5 + 0.5;");
    }
    text + &body + "}\n"
}

fn body(key: &VertexKey) -> String {
    let mut text = String::new();
    match &key.lighting {
        Some(lighting) => lighting.write(&mut text),
        None => {
            if key.color {
                glsl!(text, "gl_FrontColor = gl_Color;");
            }
            if key.secondary_color {
                glsl!(text, "gl_FrontSecondaryColor = gl_SecondaryColor;");
            }
        }
    }
    for (unit, coordinate) in key.coordinates.iter().enumerate() {
        let Some(coordinate) = coordinate else { continue };
        let components: [String; 4] = std::array::from_fn(|axis| {
            let (plane, part) = (["S", "T", "R", "Q"][axis], ["x", "y", "z", "w"][axis]);
            match coordinate.generated[axis] {
                None => format!("gl_MultiTexCoord{unit}.{part}"),
                Some(Generated::Object) => format!("dot(gl_Vertex, gl_ObjectPlane{plane}[{unit}])"),
                Some(Generated::Eye) => format!("dot(eye, gl_EyePlane{plane}[{unit}])"),
                Some(Generated::Sphere) => format!("sphere.{part}"),
                Some(Generated::Reflection) => format!("reflection.{part}"),
                Some(Generated::Normal) => format!("normal.{part}"),
            }
        });
        let matrix = match coordinate.matrix {
            MatrixKind::Identity => String::new(),
            _ => format!("gl_TextureMatrix[{unit}] * "),
        };
        glsl!(text, "gl_TexCoord[{unit}] = {matrix}vec4({});", components.join(", "));
    }
    match key.fog {
        Some(FogInput::Coordinate) => glsl!(text, "gl_FogFragCoord = gl_FogCoord;"),
        Some(FogInput::Distance) => glsl!(text, "gl_FogFragCoord = abs(eye.z);"),
        Some(FogInput::SignedDistance) => glsl!(text, "gl_FogFragCoord = eye.z;"),
        None => {}
    }
    if key.clip_vertex {
        glsl!(text, "gl_ClipVertex = eye;");
    }
    // See `POINT_SIZE_SLOT`.
    let size = if key.has_point_sizes { "gl_FogCoord" } else { "gl_Point.size" };
    if key.attenuates_points {
        glsl!(text, "float away = length(eye.xyz);");
        glsl!(text, "gl_PointSize = {size} * inversesqrt(gl_Point.distanceConstantAttenuation + away");
        glsl!(
            text,
            "    * (gl_Point.distanceLinearAttenuation + away * gl_Point.distanceQuadraticAttenuation));"
        );
    } else if key.has_point_sizes {
        glsl!(text, "gl_PointSize = {size};");
    }
    text
}
