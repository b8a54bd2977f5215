//! The values of GLSL's built-in uniforms.

use glam::{Mat3, Mat4, Vec3, Vec4};
use vertigl_caps::limits::MAX_LIGHTS;

use super::lighting::Property;
use super::matrix::{inverse, sin_cos_degrees};
use super::{GROUPS, MATRIX_GROUP, OTHER_GROUP, TEXTURE_UNITS};
use crate::Context;

/// One leaf of a built-in uniform, such as `gl_LightSource[0].position`.
#[derive(Clone, Copy, Debug)]
pub struct StateUniform {
    source: Source,
    /// The array index.
    element: usize,
}

/// Reads a vector or a scalar, given the array index.
type Reader = fn(&Context, usize) -> Vec4;

#[derive(Clone, Copy, Debug)]
enum Source {
    Matrix { matrix: Matrix, inverted: bool, transposed: bool },
    NormalMatrix,
    NormalScale,
    Material { face: usize, property: Property },
    LightProduct { face: usize, property: Property },
    SceneColor { face: usize },
    Plane { axis: usize, eye: bool },
    Other(Reader),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Matrix {
    Modelview,
    Projection,
    ModelviewProjection,
    Texture,
}

impl StateUniform {
    pub fn parse(name: &str) -> Option<Self> {
        let name = name.strip_prefix("gl_")?;
        let (variable, member) = name.split_once('.').unwrap_or((name, ""));
        let (variable, element) = match variable.split_once('[') {
            Some((variable, index)) => (variable, index.strip_suffix(']')?.parse().ok()?),
            None => (variable, 0),
        };
        let source = parse_matrix(variable)
            .or_else(|| parse_face(variable, member))
            .or_else(|| parse_plane(variable))
            .or_else(|| reader(variable, member).map(Source::Other))?;
        // Every built-in array has the same length.
        const { assert!(MAX_LIGHTS == TEXTURE_UNITS && MAX_LIGHTS == vertigl_pipeline::MAX_CLIP_PLANES) };
        (element < MAX_LIGHTS).then_some(Self { source, element })
    }

    /// A number for each group of uniforms, which moves when one of them may have changed.
    #[inline]
    pub fn serials(gl: &Context) -> [u64; GROUPS] {
        let mut serials = gl.legacy.serials;
        serials[OTHER_GROUP] += gl.raster.uniform_serial;
        serials
    }

    /// This one's index into [`Self::serials`].
    pub fn group(&self) -> usize {
        match self.source {
            Source::Matrix { matrix: Matrix::Texture, .. } => OTHER_GROUP,
            Source::Matrix { .. } | Source::NormalMatrix | Source::NormalScale => MATRIX_GROUP,
            _ => OTHER_GROUP,
        }
    }

    /// Writes as many floats as fit, packed tightly, a matrix by columns.
    pub fn write(&self, gl: &Context, words: &mut [u32]) {
        let mut put = |floats: &[f32]| {
            let count = floats.len().min(words.len());
            words[..count].copy_from_slice(bytemuck::cast_slice(&floats[..count]));
        };
        let legacy = &gl.legacy;
        let (modelview, projection) = (&legacy.matrices.modelview.top, &legacy.matrices.projection.top);
        let material = |property: Property, face| gl.material_property(property.of(face));
        let vector = match self.source {
            Source::Matrix { matrix, inverted, transposed } => {
                let matrix = match matrix {
                    Matrix::Modelview => *modelview,
                    Matrix::Projection => *projection,
                    Matrix::ModelviewProjection => *projection * *modelview,
                    Matrix::Texture => legacy.matrices.texture[self.element].top,
                };
                let matrix = if inverted { inverse(&matrix) } else { matrix };
                return put(&if transposed { matrix.transpose() } else { matrix }.to_cols_array());
            }
            Source::NormalMatrix => return put(&normal_matrix(modelview).to_cols_array()),
            Source::NormalScale => Vec4::splat(normal_matrix(modelview).z_axis.length_recip()),
            Source::Material { face, property } => material(property, face),
            Source::LightProduct { face, property } => {
                let light = &legacy.lighting.lights[self.element];
                let color = match property {
                    Property::Ambient => light.ambient,
                    Property::Diffuse => light.diffuse,
                    _ => light.specular,
                };
                // As in lighting itself, alpha is the material's.
                material(property, face) * color.with_w(1.0)
            }
            Source::SceneColor { face } => {
                let ambient = material(Property::Ambient, face) * legacy.lighting.ambient;
                (material(Property::Emission, face) + ambient).with_w(material(Property::Diffuse, face).w)
            }
            Source::Plane { axis, eye } => {
                let generation = &legacy.texture.units[self.element].generation[axis];
                if eye { generation.eye_plane } else { generation.object_plane }
            }
            Source::Other(read) => read(gl, self.element),
        };
        put(&vector.to_array());
    }
}

/// The inverse transpose of the upper 3x3. A model flattened by a zero scale keeps its cofactors, which
/// still point the right way. A projective matrix is inverted whole, as drivers do.
fn normal_matrix(modelview: &Mat4) -> Mat3 {
    if modelview.row(3).truncate() != Vec3::ZERO && modelview.determinant() != 0.0 {
        return Mat3::from_mat4(inverse(modelview)).transpose();
    }
    let Mat3 { x_axis: x, y_axis: y, z_axis: z } = Mat3::from_mat4(*modelview);
    let cofactors = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let scale = x.dot(cofactors.x_axis).recip();
    if scale.is_finite() { cofactors * scale } else { cofactors }
}

fn parse_matrix(variable: &str) -> Option<Source> {
    match variable {
        "NormalMatrix" => return Some(Source::NormalMatrix),
        "NormalScale" => return Some(Source::NormalScale),
        _ => {}
    }
    let (matrix, form) = variable.split_once("Matrix")?;
    let matrix = match matrix {
        "ModelView" => Matrix::Modelview,
        "Projection" => Matrix::Projection,
        "ModelViewProjection" => Matrix::ModelviewProjection,
        "Texture" => Matrix::Texture,
        _ => return None,
    };
    Some(Source::Matrix {
        matrix,
        inverted: form.starts_with("Inverse"),
        transposed: form.ends_with("Transpose"),
    })
}

fn parse_face(variable: &str, member: &str) -> Option<Source> {
    let front = variable.strip_prefix("Front").map(|rest| (0, rest));
    let (face, variable) = front.or_else(|| Some((1, variable.strip_prefix("Back")?)))?;
    let property = match member {
        "sceneColor" => return Some(Source::SceneColor { face }),
        "emission" => Property::Emission,
        "ambient" => Property::Ambient,
        "diffuse" => Property::Diffuse,
        "specular" => Property::Specular,
        "shininess" => Property::Shininess,
        _ => return None,
    };
    match variable {
        "Material" => Some(Source::Material { face, property }),
        "LightProduct" => Some(Source::LightProduct { face, property }),
        _ => None,
    }
}

fn parse_plane(variable: &str) -> Option<Source> {
    let (space, axis) = variable.split_once("Plane")?;
    let axis = ["S", "T", "R", "Q"].iter().position(|&name| name == axis)?;
    Some(Source::Plane { axis, eye: space == "Eye" })
}

fn reader(variable: &str, member: &str) -> Option<Reader> {
    macro_rules! light {
        ($light:ident => $value:expr) => {
            |gl, index| {
                let $light = &gl.legacy.lighting.lights[index];
                $value
            }
        };
    }
    macro_rules! scalar {
        ($gl:ident => $value:expr) => {
            |$gl, _| Vec4::splat($value)
        };
    }
    Some(match (variable, member) {
        ("DepthRange", "near") => scalar!(gl => gl.raster.viewport.depth_range[0] as f32),
        ("DepthRange", "far") => scalar!(gl => gl.raster.viewport.depth_range[1] as f32),
        ("DepthRange", "diff") => {
            scalar!(gl => gl.raster.viewport.depth_range[1] as f32 - gl.raster.viewport.depth_range[0] as f32)
        }
        ("ClipPlane", "") => |gl, index| gl.legacy.transform.clip_planes[index],
        ("Point", "size") => scalar!(gl => gl.raster.point.size),
        ("Point", "sizeMin") => scalar!(gl => gl.raster.point.size_min),
        ("Point", "sizeMax") => scalar!(gl => gl.raster.point.size_max),
        ("Point", "fadeThresholdSize") => scalar!(gl => gl.raster.point.fade_threshold),
        ("Point", "distanceConstantAttenuation") => scalar!(gl => gl.raster.point.distance_attenuation[0]),
        ("Point", "distanceLinearAttenuation") => scalar!(gl => gl.raster.point.distance_attenuation[1]),
        ("Point", "distanceQuadraticAttenuation") => scalar!(gl => gl.raster.point.distance_attenuation[2]),
        ("LightModel", "ambient") => |gl, _| gl.legacy.lighting.ambient,
        ("LightSource", "ambient") => light!(light => light.ambient),
        ("LightSource", "diffuse") => light!(light => light.diffuse),
        ("LightSource", "specular") => light!(light => light.specular),
        ("LightSource", "position") => light!(light => light.position),
        ("LightSource", "halfVector") => light!(light => {
            (light.position.truncate().normalize_or_zero() + Vec3::Z).normalize_or_zero().extend(1.0)
        }),
        ("LightSource", "spotDirection") => light!(light => light.spot_direction.extend(0.0)),
        ("LightSource", "spotExponent") => light!(light => Vec4::splat(light.spot_exponent)),
        ("LightSource", "spotCutoff") => light!(light => Vec4::splat(light.spot_cutoff)),
        ("LightSource", "spotCosCutoff") => {
            light!(light => Vec4::splat(sin_cos_degrees(light.spot_cutoff).1))
        }
        ("LightSource", "constantAttenuation") => light!(light => Vec4::splat(light.attenuation[0])),
        ("LightSource", "linearAttenuation") => light!(light => Vec4::splat(light.attenuation[1])),
        ("LightSource", "quadraticAttenuation") => light!(light => Vec4::splat(light.attenuation[2])),
        ("TextureEnvColor", "") => |gl, unit| gl.fragment_constant(gl.legacy.texture.units[unit].color),
        ("Fog", "color") => |gl, _| gl.fragment_constant(gl.legacy.fog.color),
        ("Fog", "density") => scalar!(gl => gl.legacy.fog.density),
        ("Fog", "start") => scalar!(gl => gl.legacy.fog.start),
        ("Fog", "end") => scalar!(gl => gl.legacy.fog.end),
        ("Fog", "scale") => scalar!(gl => (gl.legacy.fog.end - gl.legacy.fog.start).recip()),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_parsed() {
        let group = |name| StateUniform::parse(name).map(|uniform| uniform.group());
        assert_eq!(group("gl_ModelViewMatrixInverseTranspose"), Some(MATRIX_GROUP));
        assert_eq!(group("gl_TextureMatrixInverse[7]"), Some(OTHER_GROUP));
        assert_eq!(group("gl_BackLightProduct[2].diffuse"), Some(OTHER_GROUP));
        assert_eq!(group("gl_ClipPlane[3]"), Some(OTHER_GROUP));
        assert_eq!(group("gl_LightSource[8].position"), None);
        assert_eq!(group("gl_Fog.colour"), None);
    }

    #[test]
    fn normals_stay_perpendicular() {
        let modelview = Mat4::from_scale(Vec3::new(2.0, 4.0, 1.0));
        assert_eq!(normal_matrix(&modelview) * Vec3::ONE, Vec3::new(0.5, 0.25, 1.0));
    }
}
