//! The values of GLSL's built-in uniforms.

use glam::{Mat3, Mat4, Vec3, Vec4};

use super::FixedFunction;
use super::lighting::Light;
use super::matrix::{inverse, sin_cos_degrees};
use crate::draw::CoreState;
use crate::program::{BuiltInUniform, LightMember, MaterialProperty, Matrix, Quantity};

impl FixedFunction {
    pub(crate) fn write_uniform(&self, core: &CoreState, uniform: &BuiltInUniform, words: &mut [u32]) {
        let mut put = |floats: &[f32]| {
            let count = floats.len().min(words.len());
            words[..count].copy_from_slice(bytemuck::cast_slice(&floats[..count]));
        };

        let (modelview, projection) = (&self.matrices.modelview.top, &self.matrices.projection.top);
        let material =
            |property: MaterialProperty, face| self.material_property(core.vertex, property.of(face));
        let vector = match uniform.quantity {
            Quantity::Matrix { matrix, inverted, transposed } => {
                let matrix = match matrix {
                    Matrix::Modelview => *modelview,
                    Matrix::Projection => *projection,
                    Matrix::ModelviewProjection => *projection * *modelview,
                    Matrix::Texture => self.matrices.texture[uniform.element].top,
                };
                let matrix = if inverted { inverse(&matrix) } else { matrix };
                return put(&if transposed { matrix.transpose() } else { matrix }.to_cols_array());
            }
            Quantity::NormalMatrix => return put(&normal_matrix(modelview).to_cols_array()),
            Quantity::NormalScale => Vec4::splat(normal_matrix(modelview).z_axis.length_recip()),
            Quantity::Material { face, property } => material(property, face),
            Quantity::LightProduct { face, property } => {
                let light = &self.lighting.lights[uniform.element];
                let color = match property {
                    MaterialProperty::Ambient => light.ambient,
                    MaterialProperty::Diffuse => light.diffuse,
                    _ => light.specular,
                };
                // As in lighting itself, alpha is the material's.
                material(property, face) * color.with_w(1.0)
            }
            Quantity::SceneColor { face } => {
                let ambient = material(MaterialProperty::Ambient, face) * self.lighting.ambient;
                (material(MaterialProperty::Emission, face) + ambient)
                    .with_w(material(MaterialProperty::Diffuse, face).w)
            }
            Quantity::Plane { axis, eye } => {
                let generation = &self.texture.units[uniform.element].generation[axis];
                if eye { generation.eye_plane } else { generation.object_plane }
            }
            Quantity::DepthRange(member) => {
                let [near, far] = core.raster.viewport.depth_range.first().map(|depth| depth as f32);
                Vec4::splat([near, far, far - near][member])
            }
            Quantity::ClipPlane => self.transform.clip_planes[uniform.element],
            Quantity::Point(member) => {
                let point = &core.raster.point;
                let [constant, linear, quadratic] = point.distance_attenuation;
                let members = [
                    point.size,
                    point.size_min,
                    point.size_max,
                    point.fade_threshold,
                    constant,
                    linear,
                    quadratic,
                ];
                Vec4::splat(members[member])
            }
            Quantity::SceneAmbient => self.lighting.ambient,
            Quantity::Light(member) => light_member(&self.lighting.lights[uniform.element], member),
            Quantity::TextureEnvColor => self.fragment_constant(self.texture.units[uniform.element].color),
            Quantity::FogColor => self.fragment_constant(self.fog.color),
            Quantity::Fog(member) => {
                let fog = &self.fog;
                Vec4::splat([fog.density, fog.start, fog.end, (fog.end - fog.start).recip()][member])
            }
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

fn light_member(light: &Light, member: LightMember) -> Vec4 {
    match member {
        LightMember::Ambient => light.ambient,
        LightMember::Diffuse => light.diffuse,
        LightMember::Specular => light.specular,
        LightMember::Position => light.position,
        LightMember::HalfVector => {
            (light.position.truncate().normalize_or_zero() + Vec3::Z).normalize_or_zero().extend(1.0)
        }
        LightMember::SpotDirection => light.spot_direction.extend(0.0),
        LightMember::SpotExponent => Vec4::splat(light.spot_exponent),
        LightMember::SpotCutoff => Vec4::splat(light.spot_cutoff),
        LightMember::SpotCosCutoff => Vec4::splat(sin_cos_degrees(light.spot_cutoff).1),
        LightMember::Attenuation(term) => Vec4::splat(light.attenuation[term]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normals_stay_perpendicular() {
        let modelview = Mat4::from_scale(Vec3::new(2.0, 4.0, 1.0));
        assert_eq!(normal_matrix(&modelview) * Vec3::ONE, Vec3::new(0.5, 0.25, 1.0));
    }
}
