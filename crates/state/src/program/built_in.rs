//! GLSL's built-in uniforms: which state each name stands for, and when it is read again.
//!
//! A stage keeps their values among its other uniform words, with the [`Serials`] of the state that they
//! show. A draw rewrites a group of them only if its serial has moved, or if another context drew last.

use vertigl_caps::limits::{MAX_CLIP_DISTANCES, MAX_LIGHTS, MAX_TEXTURE_COORDS};

/// Built-in uniforms are refreshed in groups, so that moving an object does not recompute the lights.
pub const GROUPS: usize = 2;
pub const MATRIX_GROUP: usize = 0;
pub const OTHER_GROUP: usize = 1;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Serials {
    pub context: u64,
    /// Each moves when one of its uniforms may have changed.
    pub groups: [u64; GROUPS],
}

/// Where the values come from.
pub trait BuiltInState {
    fn serials(&self) -> Serials;

    /// Writes as many floats as fit, packed tightly, a matrix by columns.
    fn write(&self, uniform: &BuiltInUniform, words: &mut [u32]);
}

/// One leaf of a built-in uniform, such as `gl_LightSource[0].position`.
#[derive(Clone, Copy, Debug)]
pub struct BuiltInUniform {
    pub quantity: Quantity,
    /// The array index.
    pub element: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Quantity {
    Matrix {
        matrix: Matrix,
        inverted: bool,
        transposed: bool,
    },
    NormalMatrix,
    NormalScale,
    Material {
        face: usize,
        property: MaterialProperty,
    },
    LightProduct {
        face: usize,
        property: MaterialProperty,
    },
    SceneColor {
        face: usize,
    },
    Plane {
        axis: usize,
        eye: bool,
    },
    /// The near value, the far one, or their difference.
    DepthRange(usize),
    ClipPlane,
    /// A member of `gl_Point`, in the order of [`POINT_MEMBERS`].
    Point(usize),
    SceneAmbient,
    Light(LightMember),
    TextureEnvColor,
    FogColor,
    /// The density, start, end or scale.
    Fog(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matrix {
    Modelview,
    Projection,
    ModelviewProjection,
    Texture,
}

/// A material's properties. Each face's are numbered [`MaterialProperty::of`] that face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaterialProperty {
    Emission,
    Ambient,
    Diffuse,
    Specular,
    Shininess,
    ColorIndexes,
}

impl MaterialProperty {
    /// `face` is 0 for the front and 1 for the back.
    pub const fn of(self, face: usize) -> usize {
        2 * self as usize + face
    }
}

#[derive(Clone, Copy, Debug)]
pub enum LightMember {
    Ambient,
    Diffuse,
    Specular,
    Position,
    HalfVector,
    SpotDirection,
    SpotExponent,
    SpotCutoff,
    SpotCosCutoff,
    /// Constant, linear or quadratic.
    Attenuation(usize),
}

const POINT_MEMBERS: [&str; 7] = [
    "size",
    "sizeMin",
    "sizeMax",
    "fadeThresholdSize",
    "distanceConstantAttenuation",
    "distanceLinearAttenuation",
    "distanceQuadraticAttenuation",
];

impl BuiltInUniform {
    pub fn parse(name: &str) -> Option<Self> {
        let name = name.strip_prefix("gl_")?;
        let (variable, member) = name.split_once('.').unwrap_or((name, ""));
        let (variable, element) = match variable.split_once('[') {
            Some((variable, index)) => (variable, index.strip_suffix(']')?.parse().ok()?),
            None => (variable, 0),
        };
        let quantity = parse_matrix(variable)
            .or_else(|| parse_face(variable, member))
            .or_else(|| parse_plane(variable))
            .or_else(|| parse_member(variable, member))?;
        // Every built-in array has the same length.
        const { assert!(MAX_LIGHTS == MAX_TEXTURE_COORDS && MAX_LIGHTS == MAX_CLIP_DISTANCES) };
        (element < MAX_LIGHTS).then_some(Self { quantity, element })
    }

    /// This one's index into [`Serials::groups`].
    pub fn group(&self) -> usize {
        match self.quantity {
            Quantity::Matrix { matrix: Matrix::Texture, .. } => OTHER_GROUP,
            Quantity::Matrix { .. } | Quantity::NormalMatrix | Quantity::NormalScale => MATRIX_GROUP,
            _ => OTHER_GROUP,
        }
    }
}

fn parse_matrix(variable: &str) -> Option<Quantity> {
    match variable {
        "NormalMatrix" => return Some(Quantity::NormalMatrix),
        "NormalScale" => return Some(Quantity::NormalScale),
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
    Some(Quantity::Matrix {
        matrix,
        inverted: form.starts_with("Inverse"),
        transposed: form.ends_with("Transpose"),
    })
}

fn parse_face(variable: &str, member: &str) -> Option<Quantity> {
    let front = variable.strip_prefix("Front").map(|rest| (0, rest));
    let (face, variable) = front.or_else(|| Some((1, variable.strip_prefix("Back")?)))?;
    let property = match member {
        "sceneColor" => return Some(Quantity::SceneColor { face }),
        "emission" => MaterialProperty::Emission,
        "ambient" => MaterialProperty::Ambient,
        "diffuse" => MaterialProperty::Diffuse,
        "specular" => MaterialProperty::Specular,
        "shininess" => MaterialProperty::Shininess,
        _ => return None,
    };
    match variable {
        "Material" => Some(Quantity::Material { face, property }),
        "LightProduct" => Some(Quantity::LightProduct { face, property }),
        _ => None,
    }
}

fn parse_plane(variable: &str) -> Option<Quantity> {
    let (space, axis) = variable.split_once("Plane")?;
    let axis = ["S", "T", "R", "Q"].iter().position(|&name| name == axis)?;
    Some(Quantity::Plane { axis, eye: space == "Eye" })
}

fn parse_member(variable: &str, member: &str) -> Option<Quantity> {
    let among = |members: &[&str]| members.iter().position(|&name| name == member);
    Some(match (variable, member) {
        ("DepthRange", _) => Quantity::DepthRange(among(&["near", "far", "diff"])?),
        ("ClipPlane", "") => Quantity::ClipPlane,
        ("Point", _) => Quantity::Point(among(&POINT_MEMBERS)?),
        ("LightModel", "ambient") => Quantity::SceneAmbient,
        ("LightSource", _) => Quantity::Light(match member {
            "ambient" => LightMember::Ambient,
            "diffuse" => LightMember::Diffuse,
            "specular" => LightMember::Specular,
            "position" => LightMember::Position,
            "halfVector" => LightMember::HalfVector,
            "spotDirection" => LightMember::SpotDirection,
            "spotExponent" => LightMember::SpotExponent,
            "spotCutoff" => LightMember::SpotCutoff,
            "spotCosCutoff" => LightMember::SpotCosCutoff,

            _ => LightMember::Attenuation(among(&[
                "constantAttenuation",
                "linearAttenuation",
                "quadraticAttenuation",
            ])?),
        }),
        ("TextureEnvColor", "") => Quantity::TextureEnvColor,
        ("Fog", "color") => Quantity::FogColor,
        ("Fog", _) => Quantity::Fog(among(&["density", "start", "end", "scale"])?),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_parsed() {
        let group = |name| BuiltInUniform::parse(name).map(|uniform| uniform.group());
        assert_eq!(group("gl_ModelViewMatrixInverseTranspose"), Some(MATRIX_GROUP));
        assert_eq!(group("gl_TextureMatrixInverse[7]"), Some(OTHER_GROUP));
        assert_eq!(group("gl_BackLightProduct[2].diffuse"), Some(OTHER_GROUP));
        assert_eq!(group("gl_ClipPlane[3]"), Some(OTHER_GROUP));
        assert_eq!(group("gl_LightSource[8].position"), None);
        assert_eq!(group("gl_Fog.colour"), None);
    }
}
