//! The lighting equation.

use std::hash::Hash;

use vertigl_caps::limits::MAX_LIGHTS;
use vertigl_gl as gl;

use crate::bits;
use crate::compatibility::fixed_function::FixedFunction;
use crate::compatibility::fixed_function::lighting::{PROPERTIES, is_black};
use crate::program::MaterialProperty;

/// Material properties that change between `glBegin` and `glEnd` arrive as generic attributes, from
/// this location on. The fixed-function stage has no other use for those.
pub const MATERIAL_LOCATION: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct LightKey {
    positional: bool,
    attenuated: bool,
    spot: bool,
    ambient: bool,
    specular: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LightingKey {
    lights: [Option<LightKey>; MAX_LIGHTS],
    /// A bit for each material property that is the vertex's colour.
    tracked: u16,
    /// A bit for each material property that is an attribute of its own.
    per_vertex: u16,
    two_sided: bool,
    local_viewer: bool,
    separate_specular: bool,
}

impl LightingKey {
    pub fn new(fixed: &FixedFunction) -> Self {
        let lighting = &fixed.lighting;
        let tracked = fixed.tracked_material();
        let per_vertex = fixed.per_vertex_material & !tracked;
        let glossy = (0..=usize::from(lighting.two_sided)).any(|face| {
            let index = MaterialProperty::Specular.of(face);
            (tracked | per_vertex) >> index & 1 != 0 || !is_black(lighting.material[index])
        });
        let lights = std::array::from_fn(|i| {
            let light = &lighting.lights[i];
            let positional = light.position.w != 0.0;
            fixed.enables.lights[i].then(|| LightKey {
                positional,
                attenuated: positional && light.attenuation != [1.0, 0.0, 0.0],
                spot: light.spot_cutoff != 180.0,
                ambient: !is_black(light.ambient),
                specular: glossy && !is_black(light.specular),
            })
        });
        Self {
            lights,
            tracked,
            per_vertex,
            two_sided: lighting.two_sided,
            local_viewer: lighting.local_viewer && glossy,
            separate_specular: lighting.color_control == gl::SEPARATE_SPECULAR_COLOR,
        }
    }

    pub fn declare(&self, text: &mut String) {
        for index in bits(self.per_vertex.into()).filter(|&index| index < PROPERTIES) {
            glsl!(text, "layout(location = {}) in vec4 material{index};", MATERIAL_LOCATION + index);
        }
    }

    /// A property as a `vec4`; the shininess is its first component.
    fn material(&self, property: MaterialProperty, face: usize) -> String {
        let index = property.of(face);
        let member = ["emission", "ambient", "diffuse", "specular", "shininess"][property as usize];
        if self.tracked >> index & 1 != 0 {
            "gl_Color".into()
        } else if self.per_vertex >> index & 1 != 0 {
            format!("material{index}")
        } else {
            format!("vec4(gl_{}Material.{member})", FACES[face])
        }
    }

    fn faces(&self) -> impl Iterator<Item = usize> {
        0..=usize::from(self.two_sided)
    }

    /// Writes the colours, from `eye` and `normal`. The light that arrives is summed first, so that the
    /// material is applied once however many lights there are.
    pub fn write(&self, text: &mut String) {
        glsl!(text, "vec3 ambient = gl_LightModel.ambient.rgb;");
        for face in self.faces() {
            glsl!(text, "vec3 diffuse{face} = vec3(0.0), specular{face} = vec3(0.0);");
        }
        for (index, light) in self.lights.iter().enumerate() {
            if let Some(light) = light {
                self.add_light(text, &format!("gl_LightSource[{index}]"), light);
            }
        }
        let glossy = self.lights.iter().flatten().any(|light| light.specular);
        for face in self.faces() {
            let side = FACES[face];
            let [emission, ambient, diffuse, specular] = [
                MaterialProperty::Emission,
                MaterialProperty::Ambient,
                MaterialProperty::Diffuse,
                MaterialProperty::Specular,
            ]
            .map(|property| self.material(property, face));
            let mut primary =
                format!("{emission}.rgb + {ambient}.rgb * ambient + {diffuse}.rgb * diffuse{face}");
            let mut secondary = "vec3(0.0)".to_string();
            if glossy && self.separate_specular {
                secondary = format!("{specular}.rgb * specular{face}");
            } else if glossy {
                primary += &format!(" + {specular}.rgb * specular{face}");
            }
            glsl!(text, "gl_{side}Color = vec4({primary}, {diffuse}.a);");
            glsl!(text, "gl_{side}SecondaryColor = vec4({secondary}, 1.0);");
        }
    }

    fn add_light(&self, text: &mut String, source: &str, light: &LightKey) {
        glsl!(text, "{{\nvec4 place = {source}.position;");
        if light.positional {
            // The difference of two homogeneous points, with no division.
            glsl!(text, "vec3 toward = place.xyz / place.w * eye.w - eye.xyz;");
        } else {
            glsl!(text, "vec3 toward = place.xyz;");
        }
        glsl!(text, "vec3 direction = unit(toward);\nfloat strength = 1.0;");
        if light.attenuated {
            glsl!(text, "float range = dot(toward, direction) / abs(eye.w);");
            glsl!(text, "strength /= {source}.constantAttenuation");
            glsl!(
                text,
                "    + range * ({source}.linearAttenuation + range * {source}.quadraticAttenuation);"
            );
        }
        if light.spot {
            glsl!(text, "float spot = -dot(direction, unit({source}.spotDirection));");
            glsl!(text, "float beam = power(spot, {source}.spotExponent);");
            glsl!(text, "strength *= spot >= {source}.spotCosCutoff ? beam : 0.0;");
        }
        if light.ambient {
            glsl!(text, "ambient += strength * {source}.ambient.rgb;");
        }
        glsl!(text, "float facing = dot(normal, direction);");
        if light.specular {
            let viewer = if self.local_viewer { "-unit(eye.xyz)" } else { "vec3(0.0, 0.0, 1.0)" };
            glsl!(text, "float mirrored = dot(normal, unit(direction + {viewer}));");
        }
        for face in self.faces() {
            let sign = ["", "-"][face];
            glsl!(text, "diffuse{face} += strength * max({sign}facing, 0.0) * {source}.diffuse.rgb;");
            if light.specular {
                let shininess = self.material(MaterialProperty::Shininess, face);
                glsl!(text, "float shine{face} = strength * power({sign}mirrored, {shininess}.x);");
                glsl!(
                    text,
                    "specular{face} += ({sign}facing > 0.0 ? shine{face} : 0.0) * {source}.specular.rgb;"
                );
            }
        }
        glsl!(text, "}}");
    }
}

const FACES: [&str; 2] = ["Front", "Back"];
